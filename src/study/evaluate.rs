//! A placement that was made for other demand, beside this demand's optimum.

use std::collections::HashSet;

use serde::Serialize;

use crate::base::error::{Error, Result};
use crate::base::exact::Decimal;
use crate::base::ids::Id;
use crate::base::names::Names;
use crate::base::settings::Settings;
use crate::base::status::{Proof, Status};
use crate::caching::{Checked, Instance, Placement};
use crate::formats::{Measures, NamedPlacement};
use crate::methods::{Failure, Problem};
use crate::search;

/// What [`evaluate`] found. It serialises to the JSON of `workbench evaluate`.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Evaluation {
    pub(crate) feasible: bool,
    #[serde(flatten)]
    pub(crate) measures: Measures,
    /// Only where it is proven.
    pub(crate) optimum: Option<Decimal>,
    pub(crate) lower_bound: Option<Decimal>,
    pub(crate) regret: Option<Decimal>,
    /// The best cost found, which is the optimum where that is proven.
    pub(crate) best_cost: Option<Decimal>,
    pub(crate) proof: Option<Proof>,
    /// What the bounds on the optimum, and on an NP-hard routing, allow.
    pub(crate) least_regret: Option<Decimal>,
    pub(crate) most_regret: Option<Decimal>,
    pub(crate) new_files: usize,
    pub(crate) vanished_files: usize,
    pub(crate) new_users: usize,
    pub(crate) vanished_users: usize,
    /// The earlier instance is known. Otherwise "new" means that the solution does not name it.
    pub(crate) counts_are_complete: bool,
    pub(crate) violations: Vec<String>,
    pub(crate) note: Option<String>,
    #[serde(skip)]
    checked: Option<Checked>,
}

impl Evaluation {
    /// The placement with its best routing for this demand, unless it overfills a cache.
    pub fn checked(&self) -> Option<&Checked> {
        self.checked.as_ref()
    }

    /// The cost less the optimum, where both the routing and the optimum are proven.
    pub fn regret(&self) -> Option<Decimal> {
        self.regret
    }
}

/// Scores a placement on this instance's demand, matching stations and files by id. A cached file
/// that the instance lacks leaves its room empty. The time limit is for the routing, and again for the optimum.
pub fn evaluate(instance: &Instance, named: &NamedPlacement, settings: &Settings) -> Result<Evaluation> {
    settings.check()?;
    let mut placement = Placement::default();
    for (station, files) in &named.cache {
        let station = instance.station_names.resolve(station).map_err(|error| error.at("cache"))?;
        let present = files.iter().filter_map(|file| instance.file_names.find(file));
        present.for_each(|file| _ = placement.insert(station, file));
    }
    let (new_files, vanished_files) =
        turnover(&named.files, &instance.file_names, instance.entries().map(|(_, file, _)| file));
    let (new_users, vanished_users) =
        turnover(&named.users, &instance.user_names, instance.entries().map(|(user, ..)| user));
    let counts_are_complete = named.is_complete;
    let counted = Evaluation {
        new_files,
        vanished_files,
        new_users,
        vanished_users,
        counts_are_complete,
        ..Default::default()
    };
    let routed = match instance.accept(placement.into(), &settings.start("routing")) {
        Ok(routed) => routed,
        Err(Failure::Rejected(violations)) => return Ok(Evaluation { violations, ..counted }),
        Err(failure) => return Err(Error::Solver(failure.to_string())),
    };
    let best = search::solve(instance, Some(routed.checked()), 0.0, &settings.start("optimal"))?;
    let cost = routed.checked().cost_ticks();
    let least = routed.routing_bound.unwrap_or(cost) - best.checked().cost_ticks();
    let [least, most] = [least, cost - best.bound_ticks().unwrap_or(0)].map(|it| instance.in_cost_units(it));
    Ok(Evaluation {
        feasible: true,
        measures: Measures::of(Some(routed.checked())),
        optimum: (best.status() == Status::Optimal).then(|| best.checked().cost()),
        lower_bound: best.cost_bound(),
        regret: (least == most).then_some(most),
        best_cost: Some(best.checked().cost()),
        proof: best.proof(),
        least_regret: Some(least),
        most_regret: Some(most),
        note: routed.note,
        checked: Some(routed.checked),
        ..counted
    })
}

/// How many of the `active` ids were not there `before`, and how many from before are active no more.
fn turnover<I: Id + std::hash::Hash>(
    before: &HashSet<String>,
    names: &Names<I>,
    active: impl Iterator<Item = I>,
) -> (usize, usize) {
    let active: HashSet<I> = active.collect();
    let stayed: HashSet<I> =
        before.iter().filter_map(|it| names.find(it)).filter(|it| active.contains(it)).collect();
    (active.len() - stayed.len(), before.len() - stayed.len())
}
