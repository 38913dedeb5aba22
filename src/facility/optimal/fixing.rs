//! Fixing by reduced cost: what would lift the bound past the cutoff is in no better solution.
//!
//! Each test solves the relaxation again at the same prices, with one more condition. To use the pair
//! (i, j), facility j must be open and pack i, and every other facility must do without i.

use std::collections::BTreeMap;

use super::core::Core;
use super::relaxation::{Answer, Prices, Relaxation, pack};
use crate::base::ids::IdVec;
use crate::base::settings::Settings;
use crate::facility::FacilityId;
use crate::graph::Cost;

/// A knapsack with more items is not solved again for each of them; a weaker test stands in.
const MOST_ITEMS: usize = 400;

/// The core of the solutions that cost at most `cutoff`.
pub fn shrink(relaxation: &mut Relaxation<'_>, prices: &Prices, cutoff: Cost, settings: &Settings) -> Core {
    let answer = relaxation.answer(prices);
    let (network, residual, slack) = (relaxation.network, relaxation.residual, cutoff - answer.bound);

    // What the bound gains where a facility is open, and the facilities that must be.
    let (mut if_open, mut needed) = (IdVec::<FacilityId, Cost>::filled(network.fees.len(), 0), Vec::new());
    for (&facility, gain) in relaxation.undecided.iter().zip(flips(relaxation, &answer)) {
        match gain {
            Some(gain) if !answer.open[facility] => if_open[facility] = gain,
            Some(gain) if gain <= slack => {}
            _ => needed.push(facility),
        }
    }
    let mut work = relaxation.undecided.len().min(MOST_ITEMS).pow(2);

    let mut best_without = |facility: FacilityId, at: Option<usize>, room: u64| {
        if at.is_some() && relaxation.offers[facility].items.len() > MOST_ITEMS || settings.should_stop() {
            return answer.packings[facility].bound;
        }
        let mut items = relaxation.offers[facility].items.clone();
        at.into_iter().for_each(|at| items[at].value = 0);
        work += items.len();
        pack(&items, room).bound
    };
    let mut with_less_room = BTreeMap::new();
    let mut kept = Vec::new();
    for (client, choices) in &relaxation.clients {
        let (price, demand) = (prices[*client] as Cost, network.demands[*client]);
        let pair = |choice| network.pairs[relaxation.pair(choice)];
        let offer = |choice| relaxation.offers[pair(choice).facility].choices.binary_search(&choice).ok();
        let is_packed = |choice| {
            offer(choice)
                .is_some_and(|at| answer.packings[pair(choice).facility].chosen.binary_search(&at).is_ok())
        };
        // What each facility that is open for certain loses without this client.
        let losses: Vec<(usize, Cost)> = (choices.clone())
            .filter(|&choice| residual.core.open[pair(choice).facility] && is_packed(choice))
            .map(|choice| {
                let facility = pair(choice).facility;
                let rest = best_without(facility, offer(choice), residual.room[facility]);
                (choice, (answer.packings[facility].bound - rest).max(0))
            })
            .collect();
        for choice in choices.clone() {
            let (facility, profit) = (pair(choice).facility, price - pair(choice).cost);
            let elsewhere: Cost = losses.iter().filter(|loss| loss.0 != choice).map(|loss| loss.1).sum();
            let allowed = slack - if_open[facility] - elsewhere;
            // What the facility loses by packing the client is at least 0 and at least −profit.
            if allowed < 0 || allowed < -profit {
                continue;
            }
            let (worth, room) = (answer.packings[facility].bound, residual.room[facility] - demand);
            let is_affordable = is_packed(choice) || worth - profit <= allowed || {
                let rest = match offer(choice) {
                    None => *with_less_room
                        .entry((facility, room))
                        .or_insert_with(|| best_without(facility, None, room)),
                    at => best_without(facility, at, room),
                };
                worth - (profit + rest) <= allowed
            };
            if is_affordable {
                kept.push(relaxation.pair(choice));
            }
        }
    }
    relaxation.work += work as u64;
    let mut core = residual.restricted(kept.into_iter());
    needed.into_iter().for_each(|facility| core.open[facility] = true);
    core
}

/// For each undecided facility, the least that the bound gains if it is open where the answer closes
/// it, or the reverse. `None` where the demand cannot do without it.
fn flips(relaxation: &Relaxation<'_>, answer: &Answer) -> Vec<Option<Cost>> {
    let undecided = relaxation.undecided.iter().copied();
    if undecided.len() <= MOST_ITEMS {
        let flipped = |it| relaxation.cheapest_opening(&answer.packings, Some((it, !answer.open[it])));
        return undecided.map(|facility| Some(flipped(facility)?.0 - answer.opening)).collect();
    }
    // With no demand to hold, each facility is open where that pays.
    let net = |facility: FacilityId| relaxation.network.fees[facility] - answer.packings[facility].bound;
    let unconstrained: Cost = undecided.clone().map(|facility| net(facility).min(0)).sum();
    let regret = |facility| (if answer.open[facility] { -net(facility) } else { net(facility) }).max(0);
    undecided.map(|facility| Some((unconstrained + regret(facility) - answer.opening).max(0))).collect()
}
