//! A caching instance from arrays, straight into the library's builder.

use std::borrow::Cow;

use pyo3::prelude::*;
use workbench::{Decimal, Draft, Error, FileId, Instance, Objective, Position, Result, StationId};

use crate::arrays::{Array, Numbers, Rows};

/// The arguments of `workbench.Instance`, with their shapes checked.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Arrays {
    name: String,
    file_count: usize,
    files: Option<Vec<String>>,
    stations: Vec<String>,
    users: Option<Vec<String>>,
    demand: Rows,
    /// The cost of each link; without it, the stations' ranges decide.
    links: Option<Rows>,
    storage: Numbers,
    bandwidth: Numbers,
    mbs_cost: Numbers,
    sizes: Option<Numbers>,
    weights: Option<Numbers>,
    /// Each with the files' uses and the stations' capacities.
    resources: Vec<(String, Numbers, Numbers)>,
    station_positions: Option<Array<f64>>,
    user_positions: Option<Array<f64>>,
    ranges: Option<Array<f64>>,
}

fn position(name: &str, positions: Option<&Array<f64>>, at: usize) -> Result<Option<Position>> {
    let position = positions.map(|all| Position::plane(all.0[2 * at], all.0[2 * at + 1])).transpose();
    position.map_err(|error| error.at(format_args!("{name}[{at}]")))
}

impl Arrays {
    pub fn build(&self, objective: Objective, step: Option<Decimal>) -> Result<Instance> {
        let mut draft = match &self.files {
            Some(ids) => Draft::new(&self.name, ids)?,
            None => Draft::numbered(&self.name, self.file_count)?,
        };
        draft.set_objective(objective);
        step.into_iter().try_for_each(|step| draft.set_step(step))?;
        let files: Vec<FileId> = draft.files().collect();
        for (at, &file) in files.iter().enumerate() {
            if let Some(sizes) = &self.sizes {
                draft
                    .set_size(file, sizes.of("sizes", at)?)
                    .map_err(|error| error.at(format!("sizes[{at}]")))?;
            }
            if let Some(weights) = &self.weights {
                draft.set_weight(file, weights.of("weights", at)?)?;
            }
        }
        let stations = self.add_stations(&mut draft)?;
        for (name, uses, capacities) in &self.resources {
            let resource = draft.add_resource(name)?;
            for (at, &file) in files.iter().enumerate() {
                draft.set_use(file, resource, uses.of("uses", at)?)?;
            }
            for (at, &station) in stations.iter().enumerate() {
                if let Some(capacity) = capacities.limit("resources", at)? {
                    draft.set_capacity(station, resource, capacity)?;
                }
            }
        }
        self.add_users(&mut draft, &files, &stations)?;
        draft.finish()
    }

    fn add_stations(&self, draft: &mut Draft) -> Result<Vec<StationId>> {
        let add = |(at, id): (usize, &String)| {
            let station = draft.add_station(
                id,
                self.storage.of("storage", at)?,
                self.bandwidth.limit("bandwidth", at)?,
            )?;
            draft.locate_station(station, self.site(at)?, self.ranges.as_ref().map(|ranges| ranges.0[at]))?;
            Ok(station)
        };
        self.stations.iter().enumerate().map(add).collect()
    }

    fn site(&self, station: usize) -> Result<Option<Position>> {
        position("station_positions", self.station_positions.as_ref(), station)
    }

    fn add_users(&self, draft: &mut Draft, files: &[FileId], stations: &[StationId]) -> Result<()> {
        let sites: Vec<_> = (0..stations.len()).map(|at| self.site(at)).collect::<Result<_>>()?;
        for at in 0..self.demand.len() {
            let home = position("user_positions", self.user_positions.as_ref(), at)?;
            let mut links = match (&self.links, home) {
                (Some(links), _) => links.row("costs", at, stations)?,
                (None, Some(home)) => {
                    draft.covering(home)?.into_iter().map(|it| (it, Decimal::ZERO)).collect()
                }
                (None, None) => return Err(Error::Input("give `coverage`, or positions and ranges".into())),
            };
            // A matrix does not say which station is nearest; the costs and the positions do.
            let distance =
                |station| sites[usize::from(station)].zip(home).map_or(0.0, |(a, b)| a.distance(b));
            links.sort_by(|a, b| a.1.cmp(&b.1).then_with(|| distance(a.0).total_cmp(&distance(b.0))));
            let id =
                self.users.as_ref().map_or_else(|| format!("k{}", at + 1).into(), |ids| Cow::from(&ids[at]));
            let requests = self.demand.row("demand", at, files)?;
            let user = draft.add_user(&id, self.mbs_cost.of("mbs_cost", at)?, &links, &requests)?;
            home.into_iter().try_for_each(|home| draft.locate_user(user, home))?;
        }
        Ok(())
    }
}
