//! The best routing of a fixed placement, by the cheapest means that is exact for the instance.
//!
//! Where it is NP-hard, a solver gets this model. Requests for one file with the same offers form a group
//! g, and y_gn counts its steps at station n:
//!
//! ```text
//! maximise Σ saving_gn·y_gn   subject to   Σ_n y_gn ≤ λ_g,   Σ_g usage_gr·y_gn ≤ limit_nr
//! ```

use std::collections::HashMap;

use good_lp::{Expression, Variable, constraint, variable};
use indexmap::IndexMap;

use super::model::{Purpose, row};
use super::routing::Holders;
use super::{Checked, FileId, Instance, Placement, Route, Routing, Solution, StationId, UserId, check};
use crate::base::bounds::Bounds;
use crate::base::error::{Error, Result};
use crate::base::exact::whole;
use crate::base::ids::IdVec;
use crate::base::limits;
use crate::base::settings::Settings;
use crate::graph::Cost;
use crate::milp::{self, Model, Values};

/// The nodes of branch and bound times the variables. A count, so that a run repeats. A model that
/// would get no node is solved as an LP, and rounded down.
const EFFORT: usize = 20_000;

/// A placement with the best routing that was found.
pub struct Routed {
    pub solution: Solution,
    /// Where routing is NP-hard: no routing of this placement costs less.
    pub bound: Option<Cost>,
}

pub fn route(instance: &Instance, placement: Placement, settings: &Settings) -> Result<Routed> {
    // A placement that is overfull, or of another instance, has no cost; the checker will say why.
    let unrouted = Solution::new(placement, Vec::new());
    if check(instance, unrouted.clone()).is_err() {
        return Ok(Routed { solution: unrouted, bound: None });
    }
    let solution = Solution::routed_optimally(instance, unrouted.placement);
    if instance.routing() != Routing::Packing {
        return Ok(Routed { solution, bound: None });
    }
    let (groups, greedy) = (Groups::new(instance, &solution.placement), checked(instance, solution)?);
    let floor = groups.cost_without_limits();
    let (best, bound) = if floor == greedy.cost_ticks() || groups.variables() as u64 > limits::VARIABLES.most
    {
        (greedy, floor)
    } else {
        let bounds =
            |(best, bound): &(Checked, Cost)| Some(Bounds::between(*bound, best.cost_ticks()).map(whole));
        milp::on_chosen_solver(settings, |settings| groups.improve(&greedy, settings), bounds)?
    };
    Ok(Routed { solution: best.solution().clone(), bound: Some(bound.max(floor)) })
}

fn checked(instance: &Instance, solution: Solution) -> Result<Checked> {
    check(instance, solution).map_err(|violations| Error::wrong_answer("the routing", &violations[0]))
}

/// Stations that cache a file, each with what it saves on a step.
type Offers = Vec<(StationId, Cost)>;

struct Groups<'a> {
    instance: &'a Instance,
    /// Each user with its steps.
    members: IndexMap<(FileId, Offers), Vec<(UserId, u64)>>,
}

fn steps(members: &[(UserId, u64)]) -> u64 {
    members.iter().map(|&(_, steps)| steps).sum()
}

impl<'a> Groups<'a> {
    fn new(instance: &'a Instance, placement: &Placement) -> Self {
        let mut members = IndexMap::<_, Vec<_>>::new();
        for offers in Holders::new(placement).offers(instance).map(Vec::from_iter) {
            let Some(Route { user, file, requests, .. }) = offers.first().map(|it| it.route) else {
                continue;
            };
            let mut offers: Offers = offers.iter().map(|it| (it.route.station, it.saving)).collect();
            offers.sort_unstable();
            members.entry((file, offers)).or_default().push((user, requests));
        }
        Self { instance, members }
    }

    fn variables(&self) -> usize {
        self.members.keys().map(|(_, offers)| offers.len()).sum()
    }

    fn cost_without_limits(&self) -> Cost {
        let best = |offers: &Offers| offers.iter().fold(0, |best, &(_, saving)| saving.max(best));
        let saved =
            self.members.iter().map(|((_, offers), members)| best(offers) * Cost::from(steps(members)));
        self.instance.cost_without_caches() - saved.sum::<Cost>()
    }

    /// The better of `start` and the solver's routing, with a bound.
    fn improve(&self, start: &Checked, settings: &Settings) -> Result<(Checked, Cost)> {
        let (instance, (model, routed)) = (self.instance, self.model(start.solution()));
        let outcome = milp::solve(model, settings)?;
        let wanted = outcome.values.map(|values| self.routes(&routed, &values)).unwrap_or_default();
        let found = Solution::with_feasible_routes(instance, start.solution().placement.clone(), &wanted);
        let found = checked(instance, found.topped_up(instance))?;
        let best = if found.cost_ticks() < start.cost_ticks() { found } else { start.clone() };
        let bound = outcome.bound.map_or(0, |bound| instance.cost_without_caches() + bound);
        if outcome.infeasible || bound > best.cost_ticks() {
            return Err(Error::wrong_answer(
                settings.solver,
                "it rules out a routing that passed the checker",
            ));
        }
        Ok((best, bound))
    }

    /// The model, which minimises the negated saving, and its y by group and offer.
    fn model(&self, start: &Solution) -> (Model, Vec<Vec<Variable>>) {
        let (instance, nodes) = (self.instance, EFFORT / self.variables());
        let (mut model, mut values, mut routed) = (Model::new(false), Values::default(), Vec::new());
        let sent: HashMap<_, _> =
            start.routing.iter().map(|it| ((it.user, it.file, it.station), it.requests)).collect();
        let mut served =
            IdVec::<StationId, Vec<(FileId, Variable)>>::filled(instance.stations().len(), Vec::new());
        for (&(file, ref offers), members) in &self.members {
            let (lambda, mut own) = (steps(members) as f64, Vec::new());
            for &(station, saving) in offers {
                let amount = variable().clamp(0, lambda);
                let y = model.variable(
                    if nodes > 0 { amount.integer() } else { amount },
                    -saving as f64,
                    String::new,
                );
                let at_start = members.iter().filter_map(|&(user, _)| sent.get(&(user, file, station)));
                values.set(y, at_start.sum::<u64>() as f64);
                served[station].push((file, y));
                own.push(y);
            }
            if own.len() > 1 {
                model.require(constraint!(own.iter().sum::<Expression>() <= lambda), String::new);
            }
            routed.push(own);
        }
        for (station, served) in served.iter().filter(|(_, served)| !served.is_empty()) {
            for (resource, limit) in instance.limits(station) {
                let uses = served.iter().map(|&(file, y)| (instance.usage(file, resource), y));
                let (used, limit) = row(Purpose::Solve, uses, limit);
                model.require(constraint!(used <= limit), String::new);
            }
        }
        model.step = instance.tick().to_f64();
        model.offset = model.step * instance.cost_without_caches() as f64;
        (model.start, model.node_limit) = (nodes > 0).then_some((values, nodes as u32)).unzip();
        (model, routed)
    }

    /// Deals each group's steps at each station out to its users.
    fn routes(&self, routed: &[Vec<Variable>], values: &Values) -> Vec<Route> {
        let mut routes = Vec::new();
        for ((&(file, ref offers), members), routed) in self.members.iter().zip(routed) {
            let mut waiting = members.clone();
            for (&(station, _), &y) in offers.iter().zip(routed) {
                let mut left = values.count_down(y);
                for (user, steps) in &mut waiting {
                    let taken = left.min(*steps);
                    (left, *steps) = (left - taken, *steps - taken);
                    routes.extend((taken > 0).then(|| Route::new(*user, file, station, taken)));
                }
            }
        }
        routes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::caching::Draft;
    use crate::testing::{general_instances, least_cost_within, solvers};

    #[test]
    fn an_np_hard_routing_is_proven_best_on_tiny_instances_and_bounded_when_stopped() {
        let (stopped, mut improved) = (Settings::default(), 0);
        stopped.cancel();
        let hard = general_instances(1200).filter(|instance| instance.routing() == Routing::Packing);
        for (instance, settings) in hard.zip(solvers().iter().cycle()) {
            let mut placement = Placement::default();
            instance.stations().for_each(|station| placement.fill(&instance, station, instance.files()));
            let least = least_cost_within(&instance, |station, file| placement.holds(station, file));
            let [best, hasty] = [settings, &stopped].map(|settings| {
                let Routed { solution, bound } = route(&instance, placement.clone(), settings).unwrap();
                assert_eq!(solution.placement, placement);
                (bound.unwrap(), check(&instance, solution).unwrap().cost_ticks())
            });
            assert!(best == (least, least) && hasty.0 <= least, "{instance:?}");
            improved += usize::from(hasty.1 > least);
        }
        assert!(improved > 5, "{improved}");
    }

    #[test]
    fn a_routing_too_large_for_branching_is_rounded_from_its_relaxation() {
        // At each station the denser request shuts out two that together save more: 7 against 10, and 11 in the LP.
        let mut draft = Draft::new("", ["dense", "pair"]).unwrap();
        let (files, mut placement) = (Vec::from_iter(draft.files()), Placement::default());
        for (&file, (size, weight)) in files.iter().zip([(6, 7), (5, 5)]) {
            draft.set_size(file, size.into()).and(draft.set_weight(file, weight.into())).unwrap();
        }
        let stations = EFFORT as Cost / 2 + 1;
        for id in (0..stations).map(|n| n.to_string()) {
            let station = draft.add_station(&id, 11.into(), Some(10.into())).unwrap();
            draft
                .add_user(
                    &id,
                    1.into(),
                    &[(station, 0.into())],
                    &[(files[0], 1.into()), (files[1], 2.into())],
                )
                .unwrap();
            files.iter().for_each(|&file| _ = placement.insert(station, file));
        }
        let instance = draft.finish().unwrap();
        let Routed { solution, bound } = route(&instance, placement, &Settings::default()).unwrap();
        assert_eq!(
            (bound, check(&instance, solution).unwrap().cost_ticks()),
            (Some(6 * stations), 10 * stations)
        );
    }
}
