//! Branch and bound in integers, for a small cell whose numbers are too large for a solver.
//!
//! Caching every undecided item, storage or not, bounds what a branch can serve.

use super::cell::{Cell, Choice};
use crate::base::settings::Settings;

/// A larger cell is hopeless for so weak a bound.
const MOST_ITEMS: usize = 64;
const MOST_NODES: u32 = 200_000;

/// An optimal choice, unless the cell is too hard or a limit is reached.
pub fn solve(cell: &Cell, start: &Choice, settings: &Settings) -> Option<Choice> {
    if cell.items.len() > MOST_ITEMS {
        return None;
    }
    let mut tree = Tree { cell, best: (cell.served(start), start.clone()), nodes: 0, settings };
    tree.visit(Choice::filled(cell.items.len(), true), Choice::filled(cell.items.len(), false))?;
    Some(tree.best.1)
}

struct Tree<'a> {
    cell: &'a Cell,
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
        let (cell, bound) = (self.cell, self.cell.served(&allowed));
        if bound <= self.best.0 {
            return Some(());
        }
        let count = |choice: &Choice, site| cell.items_at[site].iter().filter(|&&item| choice[item]).count();
        let Some(site) = cell.sites.ids().find(|&site| count(&allowed, site) > cell.sites[site].storage)
        else {
            self.best = (bound, allowed);
            return Some(());
        };
        // Some allowed item of this station must go: branch on the first one that does.
        for &item in &cell.items_at[site] {
            if allowed[item] && !kept[item] && count(&kept, site) <= cell.sites[site].storage {
                let mut without = allowed.clone();
                without[item] = false;
                self.visit(without, kept.clone())?;
                kept[item] = true;
            }
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::caching::enumerate;
    use crate::caching::search::cell::split;
    use crate::testing::small_instances;

    #[test]
    fn it_equals_brute_force() {
        for instance in small_instances(300) {
            let best = |cell: &Cell| {
                cell.served(
                    &solve(cell, &Choice::filled(cell.items.len(), false), &Settings::default()).unwrap(),
                )
            };
            let served: i64 = split(&instance).iter().map(best).sum();
            assert_eq!(Some(instance.total_requests() - served as u64), enumerate::optimum(&instance));
        }
    }
}
