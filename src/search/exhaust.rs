//! Branch and bound in integers, for a small network whose numbers are too large for a solver.
//!
//! Caching every undecided item, storage or not, bounds what a branch can serve.

use super::core::Finding;
use super::network::{Choice, Network};
use crate::base::settings::Settings;

/// A larger network is hopeless for so weak a bound.
const MOST_ITEMS: usize = 64;
const MOST_NODES: u32 = 200_000;

/// An optimal choice, unless the network is too hard or a limit is reached.
pub fn solve(network: &Network, start: &Choice, settings: &Settings) -> Finding {
    let all = |cached| Choice::filled(network.items.len(), cached);
    let mut tree = Tree { network, best: (network.served(start), start.clone()), nodes: 0, settings };
    let ended = network.items.len() <= MOST_ITEMS && tree.visit(all(true), all(false)).is_some();
    Finding { most_served: ended.then_some(tree.best.0), choice: ended.then_some(tree.best.1) }
}

struct Tree<'a> {
    network: &'a Network,
    best: (i64, Choice),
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
        let (network, bound) = (self.network, self.network.served(&allowed));
        if bound <= self.best.0 {
            return Some(());
        }
        let count =
            |choice: &Choice, station| network.items_at[station].iter().filter(|&&item| choice[item]).count();
        let Some(station) = network
            .stations
            .ids()
            .find(|&station| count(&allowed, station) > network.stations[station].storage)
        else {
            self.best = (bound, allowed);
            return Some(());
        };
        // Some allowed item of this station must go: branch on the first one that does.
        for &item in &network.items_at[station] {
            if allowed[item] && !kept[item] && count(&kept, station) <= network.stations[station].storage {
                let mut without = allowed.clone();
                without[item] = false;
                self.visit(without, kept.clone())?;
                kept[item] = true;
            }
        }
        Some(())
    }
}
