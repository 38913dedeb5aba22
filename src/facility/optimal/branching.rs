//! Where to branch: on what the mean of the relaxation's answers leaves most in doubt, weighted by how
//! much hangs on it. Facilities come first, since the bound is weakest while their fees are open.

use super::ascent::Ascent;
use super::core::{Core, Decision};
use super::network::PairId;
use super::relaxation::Relaxation;
use crate::base::ids::IdVec;

/// A facility that is open in a smaller share of the answers is left to fixing.
const NEGLIGIBLE: f64 = 0.02;

/// Two decisions that split the `core`, the likelier first; `None` where fixing has left no choice.
pub fn choose(relaxation: &Relaxation<'_>, ascent: &Ascent, core: &Core) -> Option<[Decision; 2]> {
    on_a_facility(relaxation, ascent, core).or_else(|| on_a_pair(relaxation, ascent, core))
}

fn on_a_facility(relaxation: &Relaxation<'_>, ascent: &Ascent, core: &Core) -> Option<[Decision; 2]> {
    let network = relaxation.network;
    let mut has_pairs = IdVec::filled(core.open.len(), false);
    core.pairs.iter().for_each(|&pair| has_pairs[network.pairs[pair].facility] = true);
    // One that is always open is still worth settling: fixing is stronger once it is.
    let doubt = |share: f64| share.min(1.0 - share) + 0.05 * share;
    let candidates = (relaxation.undecided.iter().copied())
        .filter(|&it| has_pairs[it] && !core.open[it] && ascent.opened[it] > NEGLIGIBLE)
        .map(|it| (it, doubt(ascent.opened[it]) * network.fees[it] as f64));
    let (facility, _) = candidates.max_by(|a, b| a.1.total_cmp(&b.1))?;
    let (open, close) = (Decision::Open(facility), Decision::Close(facility));
    Some(if ascent.opened[facility] >= 0.5 { [open, close] } else { [close, open] })
}

fn on_a_pair(relaxation: &Relaxation<'_>, ascent: &Ascent, core: &Core) -> Option<[Decision; 2]> {
    let (network, solved) = (relaxation.network, &relaxation.residual.core.pairs);
    let usage = |pair: &PairId| solved.binary_search(pair).map_or(0.0, |choice| ascent.usage[choice]);
    let favourites = core.rows(network).filter(|(_, row)| row.len() > 1).filter_map(|(client, row)| {
        let favourite = row.iter().min_by(|a, b| usage(b).total_cmp(&usage(a)))?;
        let elsewhere = row.iter().map(usage).sum::<f64>() - usage(favourite);
        let (doubt, demand) = (elsewhere.min(usage(favourite)) + 1e-3, network.demands[client] as f64);
        Some((*favourite, doubt * demand * demand))
    });
    let (pair, _) = favourites.max_by(|a, b| a.1.total_cmp(&b.1))?;
    Some([Decision::Use(pair), Decision::Avoid(pair)])
}
