//! The checker: constraints (4) to (8) in integers. It imports the instance and the solution and
//! nothing that makes a solution, and it is the one place that computes the objective (3).

use std::collections::BTreeMap;

use super::instance::{FileId, Instance, StationId, UserId};
use super::solution::{Route, Solution};
use crate::base::ids::{Id, IdVec};
use crate::base::text::counted;

/// A solution that passed the checker. Only [`check`] makes one.
#[derive(Clone, Debug)]
pub struct Checked {
    solution: Solution,
    mbs_load: u64,
    traffic: IdVec<StationId, u64>,
}

impl Checked {
    /// The solution itself.
    pub fn solution(&self) -> &Solution {
        &self.solution
    }

    /// The objective: the requests left to the macro station.
    pub fn mbs_load(&self) -> u64 {
        self.mbs_load
    }

    /// The requests that one station serves.
    pub fn traffic(&self, station: StationId) -> u64 {
        self.traffic[station]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Foreign,
    Storage,
    Bandwidth,
    NotCached,
    OutOfRange,
    Demand,
}

/// A broken constraint. It displays as a sentence with the ids and numbers.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Violation {
    kind: Kind,
    message: String,
}

impl Violation {
    pub(crate) fn is_bandwidth(&self) -> bool {
        self.kind == Kind::Bandwidth
    }
}

/// Scores a solution, or lists every constraint that it breaks. It uses no solver.
///
/// ```
/// use workbench::{Placement, Solution};
///
/// let instance = workbench::read_instance("fixtures/fig2.json")?;
/// let everything = instance.stations().flat_map(|n| instance.files().map(move |i| (n, i)));
/// let solution = Solution::routed_optimally(&instance, Placement::from_iter(everything));
/// let violations = workbench::check(&instance, solution).unwrap_err();
/// assert_eq!(violations[0].to_string(), "n1 caches 2 files but has room for 1 (4)");
/// # Ok::<(), workbench::Error>(())
/// ```
pub fn check(instance: &Instance, solution: Solution) -> Result<Checked, Vec<Violation>> {
    let mut violations = Vec::new();
    let mut broken = |kind, message| violations.push(Violation { kind, message });
    if !belongs(instance, &solution) {
        broken(Kind::Foreign, "the solution uses ids of another instance".into());
        return Err(violations);
    }
    for station in instance.stations() {
        let (held, room) = (solution.placement.files(station).count() as u64, instance.storage(station));
        if held > room {
            let name = instance.station_name(station);
            broken(
                Kind::Storage,
                format!("{name} caches {} but has room for {room} (4)", counted(held, "file")),
            );
        }
    }
    let mut traffic = IdVec::<StationId, u128>::filled(instance.stations().len(), 0);
    let mut served = BTreeMap::<(UserId, FileId), u128>::new();
    for &Route { user, file, station, requests } in solution.routing.iter().filter(|route| route.requests > 0)
    {
        let route = || {
            let (k, i, n) =
                (instance.user_name(user), instance.file_name(file), instance.station_name(station));
            format!("{n} serves file {i} to {k}")
        };
        if !solution.placement.holds(station, file) {
            broken(Kind::NotCached, format!("{} but does not cache it (6)", route()));
        }
        if !instance.in_range(user).contains(&station) {
            broken(Kind::OutOfRange, format!("{}, who is out of its range (7)", route()));
        }
        traffic[station] += u128::from(requests);
        *served.entry((user, file)).or_default() += u128::from(requests);
    }
    for (station, &sent) in traffic.iter() {
        let (name, most) = (instance.station_name(station), instance.bandwidth(station));
        if sent > most.into() {
            broken(
                Kind::Bandwidth,
                format!("{name} serves {} but has bandwidth for {most} (5)", counted(sent, "request")),
            );
        }
    }
    for ((user, file), sent) in served {
        let asked = instance.entry(user, file).map_or(0, |(_, count)| count);
        if sent > asked.into() {
            let (k, i) = (instance.user_name(user), instance.file_name(file));
            broken(
                Kind::Demand,
                format!(
                    "{k} is served file {i} {} but asks {} (8)",
                    counted(sent, "time"),
                    counted(asked, "time")
                ),
            );
        }
    }
    if !violations.is_empty() {
        return Err(violations);
    }
    let traffic: IdVec<StationId, u64> = traffic.values().map(|&sent| sent as u64).collect();
    let mbs_load = instance.total_requests() - traffic.values().sum::<u64>();
    Ok(Checked { solution, mbs_load, traffic })
}

fn belongs(instance: &Instance, solution: &Solution) -> bool {
    let known =
        |n: StationId, i: FileId| n.index() < instance.stations().len() && i.index() < instance.files().len();
    solution.placement.pairs().all(|(station, file)| known(station, file))
        && solution
            .routing
            .iter()
            .all(|it| known(it.station, it.file) && it.user.index() < instance.users().len())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::fixture;

    /// Checks a solution of Fig. 2, given by indices from 0.
    fn fig2(
        cache: &[(usize, usize)],
        routes: &[(usize, usize, usize, u64)],
    ) -> Result<Checked, Vec<Violation>> {
        let placement = cache.iter().map(|&(n, i)| (StationId::new(n), FileId::new(i))).collect();
        let routing = routes
            .iter()
            .map(|&(k, i, n, y)| Route::new(UserId::new(k), FileId::new(i), StationId::new(n), y));
        check(&fixture("fig2"), Solution::new(placement, routing.collect()))
    }

    fn kinds(result: Result<Checked, Vec<Violation>>) -> Vec<Kind> {
        result.unwrap_err().iter().map(|violation| violation.kind).collect()
    }

    #[test]
    fn accepts_the_papers_optimum_with_every_row_tight() {
        let checked =
            fig2(&[(0, 0), (1, 1)], &[(0, 0, 0, 1), (2, 1, 1, 4), (2, 1, 1, 6), (1, 1, 0, 0)]).unwrap();
        assert_eq!((checked.mbs_load(), checked.traffic(StationId::new(1))), (2, 10));
    }

    #[test]
    fn rejects_each_broken_constraint() {
        assert_eq!(kinds(fig2(&[(0, 0), (0, 1)], &[])), [Kind::Storage]);
        assert_eq!(kinds(fig2(&[(0, 1)], &[(2, 1, 0, 3), (2, 1, 0, 3)])), [Kind::Bandwidth]);
        assert_eq!(kinds(fig2(&[(0, 1)], &[(0, 0, 0, 1)])), [Kind::NotCached]);
        assert_eq!(kinds(fig2(&[(0, 0)], &[(1, 0, 0, 1)])), [Kind::OutOfRange]);
        assert_eq!(kinds(fig2(&[(0, 1), (1, 1)], &[(2, 1, 0, 1), (2, 1, 1, 10)])), [Kind::Demand]);
        assert_eq!(kinds(fig2(&[(0, 1)], &[(0, 1, 0, 1)])), [Kind::Demand]);
    }

    #[test]
    fn counts_do_not_wrap() {
        let routes = [(2, 1, 0, u64::MAX), (2, 1, 0, 2)];
        let violations = fig2(&[(0, 1)], &routes).unwrap_err();
        assert_eq!(violations.iter().map(Violation::is_bandwidth).collect::<Vec<_>>(), [true, false]);
    }

    #[test]
    fn rejects_ids_of_another_instance() {
        assert_eq!(kinds(fig2(&[(2, 0)], &[])), [Kind::Foreign]);
        assert_eq!(kinds(fig2(&[(0, 2)], &[])), [Kind::Foreign]);
        assert_eq!(kinds(fig2(&[], &[(3, 0, 0, 1)])), [Kind::Foreign]);
        assert_eq!(kinds(fig2(&[], &[(0, 0, 2, 1)])), [Kind::Foreign]);
    }
}
