//! The requests of a period as an instance, on which placements are made, routed and checked.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use super::Score;
use super::catalogue::Catalogue;
use crate::base::error::{Error, Result};
use crate::base::exact::Decimal;
use crate::base::ids::Id;
use crate::base::settings::Settings;
use crate::caching::{
    Amount, Checked, Draft, FileId, Instance, Placement, ResourceId, Solved, UserId, check, route,
};
use crate::methods::{Method, Parameters, Task, run};

/// How often users asked for files of the catalogue, by user and then file.
pub type Demand = Vec<((UserId, FileId), u64)>;

pub fn sorted(entries: impl Iterator<Item = ((UserId, FileId), u64)>) -> Demand {
    let mut demand: Demand = entries.collect();
    demand.sort_unstable();
    demand
}

/// How placements are computed.
pub struct Solving<'a> {
    pub optimal: Arc<dyn Method>,
    pub parameters: Parameters,
    pub settings: &'a Settings,
}

/// The network with one period's demand. It has only the users and files that occur in that.
pub struct Snapshot {
    pub instance: Instance,
    /// The catalogue's id of each file, and the network's of each user; both rising.
    files: Vec<FileId>,
    users: Vec<UserId>,
    /// By method, since a period's optimum is both its yardstick and the next period's plan.
    answers: HashMap<String, Option<Solved>>,
}

impl Snapshot {
    /// With the stations' capacities for so many `periods`.
    pub fn new(
        demand: &Demand,
        storage: Option<Decimal>,
        periods: u64,
        catalogue: &Catalogue<'_>,
    ) -> Result<Self> {
        let (network, stated) = (catalogue.instance, catalogue.instance.stated());
        let asked: BTreeSet<FileId> = demand.iter().map(|&((_, file), _)| file).collect();
        let (files, mut users) = (Vec::from_iter(asked), Vec::new());
        let mut draft = Draft::new(network.name(), files.iter().map(|&file| catalogue.names.name(file)))?;
        draft.set_objective(network.objective());
        let others = || network.resources().filter(|&resource| resource != ResourceId::BANDWIDTH);
        for resource in others() {
            draft.add_resource(&network.resource_name(resource))?;
        }
        for (id, &file) in draft.files().zip(&files) {
            draft.set_size(id, catalogue.in_bytes(catalogue.files[file].size)?)?;
            if let Some(known) = catalogue.files[file].known {
                draft.set_weight(id, stated.weight(known))?;
                others()
                    .try_for_each(|resource| draft.set_use(id, resource, stated.usage(known, resource)))?;
            }
        }
        for station in network.stations() {
            draft.add_station(
                &network.station_name(station),
                storage.unwrap_or(stated.storage(station)),
                None,
            )?;
            draft.locate_station(
                station,
                network.station_position(station),
                network.station_range(station),
            )?;
            for resource in network.resources() {
                let capacity = stated.capacity(station, resource).and_then(|it| it.multiple(periods.into()));
                capacity.map(|capacity| draft.set_capacity(station, resource, capacity)).transpose()?;
            }
        }
        for entries in demand.chunk_by(|a, b| a.0.0 == b.0.0) {
            let user = entries[0].0.0;
            users.push(user);
            let requests: Vec<_> =
                entries.iter().map(|&((_, file), count)| (place(&files, file), count.into())).collect();
            let links: Vec<_> = stated.links(user).collect();
            let added = draft.add_user(&network.user_name(user), stated.mbs_cost(user), &links, &requests)?;
            network.user_position(user).map(|position| draft.locate_user(added, position)).transpose()?;
        }
        Ok(Self { instance: draft.finish()?, files, users, answers: HashMap::new() })
    }

    /// The method's answer; none if it was interrupted before it had one.
    pub fn solve(&mut self, method: &dyn Method, solving: &Solving<'_>) -> Result<Option<Solved>> {
        let Solving { parameters, settings, .. } = *solving;
        if !self.answers.contains_key(method.name()) {
            let answer = match run(method, &Task::new(&self.instance, parameters, settings))?.result {
                Err(failure) if !settings.is_cancelled() => {
                    return Err(Error::Method(format!("{}: {failure}", method.name())));
                }
                result => result.ok(),
            };
            self.answers.insert(method.name().into(), answer);
        }
        Ok(self.answers[method.name()].clone())
    }

    /// A placement of this instance, in the catalogue's ids.
    pub fn placement(&self, own: &Placement) -> Placement {
        own.pairs().map(|(station, file)| (station, self.files[file.index()])).collect()
    }

    /// This instance's ids of a user and a file that occur in it.
    pub fn own_ids(&self, user: UserId, file: FileId) -> (UserId, FileId) {
        (place(&self.users, user), place(&self.files, file))
    }

    /// A placement in the catalogue's ids with its best routing, and whether that is proven to be the best.
    pub fn route(&self, placement: &Placement, solving: &Solving<'_>) -> Result<(Checked, bool)> {
        let asked = placement.pairs().filter_map(|(station, file)| {
            Some((station, FileId::new(self.files.binary_search(&file).ok()?)))
        });
        let routed = route(&self.instance, asked.collect(), &solving.settings.start("routing"))?;
        let checked = check(&self.instance, routed.solution)
            .map_err(|violations| Error::wrong_answer("a routing", &violations[0]))?;
        let is_best = routed.bound.is_none_or(|bound| bound == checked.cost_ticks());
        Ok((checked, is_best))
    }

    /// The score of a solution, for which files of these sizes were `fetched`.
    pub fn score(&self, checked: &Checked, fetched: Amount, catalogue: &Catalogue<'_>) -> Result<Score> {
        let bytes = |requests: &mut dyn Iterator<Item = (FileId, u64)>| {
            let sizes = requests.map(|(file, count)| {
                catalogue.files[self.files[file.index()]].size.saturating_mul(count.into())
            });
            catalogue.in_bytes(sizes.fold(0, Amount::saturating_add))
        };
        let requests = self.instance.total_requests();
        Ok(Score {
            requests,
            hits: requests - checked.mbs_load(),
            bytes: bytes(&mut self.instance.entries().map(|(_, file, count)| (file, count)))?,
            hit_bytes: bytes(
                &mut checked.solution().routing.iter().map(|route| (route.file, route.requests)),
            )?,
            cost: checked.cost(),
            bytes_fetched: catalogue.in_bytes(fetched)?,
        })
    }
}

/// The place of an id in a rising list that has it.
fn place<I: Id>(rising: &[I], id: I) -> I {
    I::new(rising.partition_point(|other| other.index() < id.index()))
}

/// The sizes of the files that are `placed` now and were not `before`.
pub fn fetched(before: &Placement, placed: &Placement, catalogue: &Catalogue<'_>) -> Amount {
    let new = placed.pairs().filter(|&(station, file)| !before.holds(station, file));
    new.fold(0, |sum, (_, file)| sum.saturating_add(catalogue.files[file].size))
}
