//! Branch and bound in integers, for a small network whose numbers are too large for a solver.
//!
//! Caching every undecided item, storage or not, bounds what a branch can save.

use super::answer::Answer;
use super::core::Finding;
use super::network::{Choice, Network};
use crate::base::settings::Settings;
use crate::caching::Routing;

/// A larger network is hopeless for so weak a bound.
const MOST_ITEMS: usize = 64;
const MOST_NODES: u32 = 200_000;

/// An optimal answer, unless the network is too hard or a limit is reached.
pub fn solve(network: &Network, start: &Answer, settings: &Settings) -> Finding {
    let mut tree = Tree { network, best: start.clone(), nodes: 0, settings };
    let is_finished = network.items.len() <= MOST_ITEMS
        && network.routing != Routing::Packing
        && tree.visit(Choice::filled(network.items.len(), true), network.nothing()).is_some();
    Finding { most_saved: is_finished.then_some(tree.best.saved), answer: Some(tree.best), is_finished }
}

struct Tree<'a> {
    network: &'a Network,
    best: Answer,
    nodes: u32,
    settings: &'a Settings,
}

impl Tree<'_> {
    /// Searches the choices between `kept` and `allowed`.
    fn visit(&mut self, allowed: Choice, mut kept: Choice) -> Option<()> {
        self.nodes += 1;
        if self.nodes > MOST_NODES || self.settings.should_stop() {
            return None;
        }
        let network = self.network;
        if network.saved_by(&network.transported(&allowed)) <= self.best.saved {
            return Some(());
        }
        let fits = |choice: &Choice, station| {
            let cached = network.items_at[station].iter().filter(|&&item| choice[item]);
            cached.map(|&item| network.size(item)).sum::<i128>() <= network.stations[station].storage
        };
        let Some(station) = network.stations.ids().find(|&station| !fits(&allowed, station)) else {
            self.best = network.route(allowed);
            return Some(());
        };
        // Some allowed item of this station must go: branch on the first one that does.
        for &item in &network.items_at[station] {
            if allowed[item] && !kept[item] && fits(&kept, station) {
                let mut without = allowed.clone();
                without[item] = false;
                self.visit(without, kept.clone())?;
                kept[item] = true;
            }
        }
        Some(())
    }
}
