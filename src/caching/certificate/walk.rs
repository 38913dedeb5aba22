//! The bound of a tree: the largest over its leaves and over the cases that its fixings leave out.
//!
//! Each branch divides a node's solutions between its children, so once every child has been
//! visited, every solution lies in a leaf or in a case left out.

use std::collections::HashMap;

use super::ledger::{Bound, Ledger};
use super::model::Item;
use super::{Branch, FileId, Flaw, Node, Row, StationId, Tree};

/// What to take back on the way up.
enum Change {
    /// With the price before.
    Price(Row, u128),
    Decision(StationId, Item),
    Split,
}

struct Walk<'a, 'b> {
    ledger: &'b mut Ledger<'a>,
    set: StationId,
    prices: HashMap<Row, u128>,
    changes: Vec<Change>,
    most: Bound,
}

/// Leaves the ledger as it found it, unless there is a flaw.
pub fn bound<'a>(ledger: &mut Ledger<'a>, tree: &'a Tree) -> Result<Bound, Flaw> {
    let set = ledger.model.set_of[tree.station];
    let mut walk = Walk { ledger, set, prices: HashMap::new(), changes: Vec::new(), most: None };
    // The branches whose second child is still to come, each with the changes made before it.
    let mut waiting: Vec<(&Branch, usize)> = Vec::new();
    let mut nodes = tree.nodes.iter();
    while let Some(node) = nodes.next() {
        walk.visit(node)?;
        match &node.branch {
            Branch::Again => {}
            Branch::Cache(..) | Branch::Split(_) => {
                waiting.push((&node.branch, walk.changes.len()));
                walk.descend(&node.branch, false)?;
            }
            Branch::Leaf => {
                let Some((branch, before)) = waiting.pop() else {
                    walk.undo(0)?;
                    return if nodes.len() == 0 { Ok(walk.most) } else { Err(Flaw::SpareNode) };
                };
                walk.undo(before)?;
                walk.descend(branch, true)?;
            }
        }
    }
    Err(Flaw::MissingNode)
}

impl<'a> Walk<'a, '_> {
    fn visit(&mut self, node: &Node) -> Result<(), Flaw> {
        for &(row, price) in &node.prices {
            let old = self.set_price(row, price)?;
            self.changes.push(Change::Price(row, old));
        }
        if !node.fixed.is_empty() {
            self.fix(node)?;
        }
        if node.branch == Branch::Leaf {
            let shares = self.ledger.shares(self.set, &node.exact)?;
            self.most = self.most.max(self.ledger.total(self.set, &shares)?);
        }
        Ok(())
    }

    /// Bounds the opposite of each fixing, which changes one station's share, and then makes them all.
    fn fix(&mut self, node: &Node) -> Result<(), Flaw> {
        let shares = self.ledger.shares(self.set, &node.exact)?;
        let total = self.ledger.total(self.set, &shares)?;
        for fixings in node.fixed.chunk_by(|a, b| a.0 == b.0) {
            let station = fixings[0].0;
            let place = self.ledger.model.sets[&self.set].binary_search(&station);
            let share = shares[place.map_err(|_| Flaw::UnknownVariable)?];
            let knapsack = self.ledger.knapsack(station)?;
            for &(_, file, cached) in fixings {
                let item = self.ledger.model.item_in(self.set, station, file)?;
                let piece = self.ledger.piece(station, item)?;
                if let (Some(total), Some(share), Some(forced)) =
                    (total, share, knapsack.forced(piece, !cached))
                {
                    self.most = self.most.max(Some(total - share + forced));
                }
            }
        }
        node.fixed.iter().try_for_each(|&(station, file, cached)| self.decide(station, file, cached))
    }

    fn descend(&mut self, branch: &'a Branch, second: bool) -> Result<(), Flaw> {
        match branch {
            Branch::Cache(station, file) => self.decide(*station, *file, second)?,
            Branch::Split(split) => {
                self.ledger.splits.push((split, second, self.set));
                self.changes.push(Change::Split);
            }
            Branch::Leaf | Branch::Again => {}
        }
        Ok(())
    }

    fn decide(&mut self, station: StationId, file: FileId, cached: bool) -> Result<(), Flaw> {
        let item = self.ledger.model.item_in(self.set, station, file)?;
        self.changes.push(Change::Decision(station, item));
        self.ledger.decide(station, item, Some(cached))
    }

    /// Returns the price before.
    fn set_price(&mut self, row: Row, price: u128) -> Result<u128, Flaw> {
        let old = self.prices.insert(row, price).unwrap_or_else(|| self.ledger.first_price(row));
        self.ledger.reprice(row, old, price)?;
        Ok(old)
    }

    /// Takes back all but the first `kept` changes, the latest first.
    fn undo(&mut self, kept: usize) -> Result<(), Flaw> {
        for change in self.changes.split_off(kept).into_iter().rev() {
            match change {
                Change::Price(row, old) => drop(self.set_price(row, old)?),
                Change::Decision(station, item) => self.ledger.decide(station, item, None)?,
                Change::Split => drop(self.ledger.splits.pop()),
            }
        }
        Ok(())
    }
}
