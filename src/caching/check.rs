//! The checker: constraints (4) to (8) in integers. It imports the instance and the solution and
//! nothing that makes a solution, and it is the one place that computes the objective (3).

use std::collections::BTreeMap;

use super::instance::{Amount, Cost, FileId, Instance, ResourceId, StationId, UserId};
use super::solution::{Route, Solution};
use crate::base::exact::{Decimal, Rational, float, show, whole};
use crate::base::ids::{Id, IdVec};
use crate::base::text::counted;

/// A solution that passed the checker. Only [`check`] makes one.
#[derive(Clone, Debug)]
pub struct Checked {
    solution: Solution,
    ticks: Cost,
    /// One tick in the user's units.
    tick: Decimal,
    /// A cost in ticks is an MBS load in steps.
    counts_steps: bool,
    figures: Figures,
    mbs_load: u64,
    traffic: IdVec<StationId, u64>,
}

impl Checked {
    /// The solution itself.
    pub fn solution(&self) -> &Solution {
        &self.solution
    }

    /// The objective, in the instance's units. In the paper's model it is the MBS load.
    pub fn cost(&self) -> Decimal {
        self.figures.cost
    }

    /// The cost with the other measures that papers plot.
    pub fn figures(&self) -> Figures {
        self.figures
    }

    /// A bound on this cost, in the user's units.
    pub(crate) fn in_cost_units(&self, bound: Cost) -> Decimal {
        self.tick.multiple(bound.clamp(0, self.ticks) as u128).expect("the cost itself is a decimal")
    }

    /// A bound on the cost as one on the MBS load, where the two are the same.
    pub(crate) fn as_load(&self, bound: Cost) -> Option<u64> {
        self.counts_steps.then(|| bound.max(0) as u64)
    }

    pub(crate) fn cost_ticks(&self) -> Cost {
        self.ticks
    }

    /// The requests left to the macro station, in [steps](Instance::step).
    pub fn mbs_load(&self) -> u64 {
        self.mbs_load
    }

    /// The requests that one station serves, in steps.
    pub fn traffic(&self, station: StationId) -> u64 {
        self.traffic[station]
    }
}

/// A checked solution's cost and its other measures, in the instance's units. The field names are
/// keys of the JSON output. A ratio is `None` where there are no requests.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Figures {
    /// The objective. In the paper's model it is the MBS load.
    pub cost: Decimal,
    /// The requests left to the macro station.
    pub mbs_load: Decimal,
    /// The share of the requests that small stations serve.
    pub hit_ratio: Option<f64>,
    /// The same with each request counted by its file's size.
    pub byte_hit_ratio: Option<f64>,
    /// The cost of one request, on average.
    pub mean_cost: Option<f64>,
    /// For a Hash Code input, ⌊1000 · cost saved / requests⌋.
    pub score: Option<Decimal>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Foreign,
    Storage,
    /// Or another resource.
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
        let held: Amount = solution.placement.files(station).map(|file| instance.size(file)).sum();
        if held > instance.room(station) {
            broken(Kind::Storage, overfull(instance, station, held));
        }
    }
    let routes = || solution.routing.iter().filter(|route| route.requests > 0);
    let link_cost =
        |route: &Route| instance.links(route.user).find(|link| link.0 == route.station).map(|link| link.1);
    let mut served = BTreeMap::<(UserId, FileId), u128>::new();
    for route @ &Route { user, file, station, requests } in routes() {
        let serves = || {
            let (k, i, n) =
                (instance.user_name(user), instance.file_name(file), instance.station_name(station));
            format!("{n} serves file {i} to {k}")
        };
        if !solution.placement.holds(station, file) {
            broken(Kind::NotCached, format!("{} but does not cache it (6)", serves()));
        }
        if link_cost(route).is_none() {
            broken(Kind::OutOfRange, format!("{}, who is out of its range (7)", serves()));
        }
        *served.entry((user, file)).or_default() += u128::from(requests);
    }
    for resource in instance.resources() {
        // Only routes past their demand can saturate a sum.
        let mut used = IdVec::<StationId, Amount>::filled(instance.stations().len(), 0);
        for route in routes() {
            let taken = instance.usage(route.file, resource).saturating_mul(route.requests.into());
            used[route.station] = used[route.station].saturating_add(taken);
        }
        for (station, &used) in
            used.iter().filter(|&(station, &used)| used > instance.capacity(station, resource))
        {
            broken(Kind::Bandwidth, overloaded(instance, station, resource, used));
        }
    }
    for ((user, file), sent) in served {
        let asked = instance.entry(user, file).map_or(0, |(_, count)| count);
        if sent > asked.into() {
            let (k, i) = (instance.user_name(user), instance.file_name(file));
            let [sent, asked] = [sent, asked.into()].map(|steps| times(instance, steps));
            broken(Kind::Demand, format!("{k} is served file {i} {sent} but asks {asked} (8)"));
        }
    }
    if !violations.is_empty() {
        return Err(violations);
    }
    let mut traffic = IdVec::<StationId, u64>::filled(instance.stations().len(), 0);
    let mut ticks = instance.cost_without_caches();
    for (route, cost) in routes().filter_map(|route| Some((route, link_cost(route)?))) {
        traffic[route.station] += route.requests;
        ticks +=
            Cost::from(route.requests) * instance.weight(route.file) * (cost - instance.mbs_cost(route.user));
    }
    let mbs_load = instance.total_requests() - traffic.values().sum::<u64>();
    let figures = figures(instance, &solution, ticks, mbs_load);
    let (tick, counts_steps) = (instance.tick(), instance.paper().is_some());
    Ok(Checked { solution, ticks, tick, counts_steps, figures, mbs_load, traffic })
}

fn figures(instance: &Instance, solution: &Solution, ticks: Cost, mbs_load: u64) -> Figures {
    let (cost, requests) = (instance.in_cost_units(ticks), instance.total_requests());
    let bytes = |file: FileId, steps: u64| instance.size(file) * Amount::from(steps);
    let asked: Amount = instance.entries().map(|(_, file, steps)| bytes(file, steps)).sum();
    let served: Amount = solution.routing.iter().map(|route| bytes(route.file, route.requests)).sum();
    let ratio = |part: Rational, all: Rational| (requests > 0).then(|| float(&(part / all)));
    let score = || {
        let saved = instance.in_cost_units(instance.cost_without_caches() - ticks).rational();
        show(&(saved * whole(1000) / whole(requests.max(1))).floor()).parse().ok()
    };
    Figures {
        cost,
        mbs_load: instance.in_requests(mbs_load),
        hit_ratio: ratio(whole(requests - mbs_load), whole(requests)),
        byte_hit_ratio: ratio(whole(served), whole(asked)),
        mean_cost: ratio(cost.rational(), instance.in_requests(requests).rational()),
        score: instance.is_scored().then(score).flatten(),
    }
}

fn overfull(instance: &Instance, station: StationId, held: Amount) -> String {
    let name = instance.station_name(station);
    if instance.has_equal_sizes() {
        return format!(
            "{name} caches {} but has room for {} (4)",
            counted(held, "file"),
            instance.room(station)
        );
    }
    let (held, storage) = (show(&instance.in_size_units(held)), instance.stated().storage(station));
    format!("{name} caches files of total size {held} but has room for {storage} (4)")
}

fn overloaded(instance: &Instance, station: StationId, resource: ResourceId, used: Amount) -> String {
    let name = instance.station_name(station);
    if resource == ResourceId::BANDWIDTH && instance.has_equal_sizes() && instance.step() == Decimal::ONE {
        let most = instance.capacity(station, resource);
        return format!("{name} serves {} but has bandwidth for {most} (5)", counted(used, "request"));
    }
    let used = show(&instance.in_resource_units(resource, used));
    let most = instance.stated().capacity(station, resource).unwrap_or_default();
    format!("{name} uses {used} of its {} but has {most} (5)", instance.resource_name(resource))
}

fn times(instance: &Instance, steps: u128) -> String {
    match instance.step() {
        Decimal::ONE => counted(steps, "time"),
        step => format!("{} times", show(&(step.rational() * whole(steps)))),
    }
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

    /// Checks a solution that is given by indices from 0.
    fn checked(
        name: &str,
        cache: &[(usize, usize)],
        routes: &[(usize, usize, usize, u64)],
    ) -> Result<Checked, Vec<Violation>> {
        let placement = cache.iter().map(|&(n, i)| (StationId::new(n), FileId::new(i))).collect();
        let routing = routes
            .iter()
            .map(|&(k, i, n, y)| Route::new(UserId::new(k), FileId::new(i), StationId::new(n), y));
        check(&fixture(name), Solution::new(placement, routing.collect()))
    }

    fn fig2(
        cache: &[(usize, usize)],
        routes: &[(usize, usize, usize, u64)],
    ) -> Result<Checked, Vec<Violation>> {
        checked("fig2", cache, routes)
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
    fn prices_each_route_and_weighs_sizes_and_resources() {
        let best =
            checked("general/video", &[(0, 0), (0, 2), (1, 1)], &[(0, 0, 0, 2), (0, 2, 0, 1), (0, 1, 1, 4)]);
        assert_eq!(
            best.as_ref().map(|it| (it.cost(), it.mbs_load())),
            Ok(((3 * 10 + 4 * 30 + 100).into(), 1))
        );
        let Figures { hit_ratio, byte_hit_ratio, mean_cost, .. } = best.unwrap().figures();
        assert_eq!([hit_ratio, byte_hit_ratio, mean_cost], [7.0 / 8.0, 29.0 / 37.0, 250.0 / 8.0].map(Some));
        let broken = checked("general/video", &[(0, 0), (0, 1)], &[(0, 0, 0, 2), (0, 1, 0, 3)]).unwrap_err();
        let expected = [
            "n1 caches files of total size 11 but has room for 9 (4)",
            "n1 uses 25 of its bandwidth but has 20 (5)",
            "n1 uses 6 of its cpu but has 5 (5)",
        ];
        assert_eq!(broken.iter().map(Violation::to_string).collect::<Vec<_>>(), expected);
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
