//! The best routing of a fixed placement, by the cheapest means that is exact for the instance.

use super::routing::Holders;
use super::{Instance, Placement, Routing, Solution, check, model};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::settings::Settings;
use crate::graph::Cost;

/// The nodes of branch and bound that an NP-hard routing gets. A count, so that a run repeats.
const NODES: u32 = 200;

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
    let greedy =
        check(instance, solution.clone()).map_err(|all| Error::wrong_answer("the routing", &all[0]))?;
    let (mut without_limits, mut variables) = (instance.cost_without_caches(), instance.entry_count());
    for offers in Holders::new(&solution.placement).offers(instance) {
        let savings = offers.inspect(|_| variables += 1).map(|it| it.saving * Cost::from(it.route.requests));
        without_limits -= savings.max().unwrap_or(0);
    }
    if without_limits == greedy.cost_ticks() || variables as u64 > limits::VARIABLES.most {
        return Ok(Routed { solution, bound: Some(without_limits) });
    }
    let solved = model::solve_within(instance, &greedy, NODES, settings)?;
    let routing = solved.checked().solution().routing.clone();
    Ok(Routed {
        solution: Solution { routing, ..solution },
        bound: solved.bound_ticks().max(Some(without_limits)),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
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
}
