//! Cuts that bring the LP nearer to each station's exact knapsack.
//!
//! The certificate needs none of them: its knapsack is exact, so prices that the LP finds with their
//! help prove at least as much without them. That is why floating point will do here.
//!
//! Each is a cover inequality, lifted one item at a time (Gu, Nemhauser and Savelsbergh, 1998).

use super::branching::WHOLE;
use super::core::Core;
use super::lp::Point;
use crate::search::network::{Item, Station};

/// A cut must be broken by this much.
const VIOLATION: f64 = 0.02;

/// Σ weight·x ≤ most.
pub type Cut = (Vec<(Item, f64)>, f64);

#[derive(Clone, Copy)]
struct Piece {
    item: Item,
    size: i128,
    x: f64,
}

/// An inequality on some of the items, for the room that the others leave.
struct Lifting {
    weights: Vec<(Piece, usize)>,
    most: usize,
    room: i128,
    /// The least size of a set of these items that weighs at least 0, 1, 2, ….
    least_size: Vec<i128>,
}

impl Lifting {
    fn heaviest(&self, room: i128) -> Option<usize> {
        self.least_size.partition_point(|&size| size <= room).checked_sub(1)
    }

    fn add(&mut self, piece: Piece, weight: usize) {
        let old = self.least_size.clone();
        let with = |total: usize| old[total.saturating_sub(weight)] + piece.size;
        let least = |total: usize| old.get(total).map_or(with(total), |&size| size.min(with(total)));
        self.least_size = (0..old.len() + weight).map(least).collect();
        self.weights.push((piece, weight));
    }

    /// Brings in an item that was held at 0.
    fn lift_up(&mut self, piece: Piece) {
        let weight = self.heaviest(self.room - piece.size).map_or(self.most, |others| self.most - others);
        if weight > 0 {
            self.add(piece, weight);
        }
    }

    /// Brings in an item that was held at 1.
    fn lift_down(&mut self, piece: Piece) {
        self.room += piece.size;
        let weight = self.heaviest(self.room).map_or(0, |heaviest| heaviest.saturating_sub(self.most));
        self.most += weight;
        if weight > 0 {
            self.add(piece, weight);
        }
    }
}

/// Broken cuts of one station, valid wherever the root's fixings hold.
pub fn separate(core: &Core<'_>, station: Station, point: &Point) -> Vec<Cut> {
    let piece = |&free| Piece { item: core.items[free], size: core.size(free), x: point.cached[free] };
    let (mut pieces, room): (Vec<_>, _) =
        (core.free_at[station].iter().map(piece).collect(), core.room[station]);
    let orders: [fn(&Piece) -> f64; 3] =
        [|it| -it.x, |it| (1.0 - it.x) / it.size as f64, |it| -it.x * it.size as f64];
    let mut cuts: Vec<Cut> = Vec::new();
    for order in orders {
        pieces.sort_by(|a, b| order(a).total_cmp(&order(b)).then(b.size.cmp(&a.size)));
        cuts.extend(lifted_cover(&pieces, room).filter(|cut| !cuts.contains(cut)));
    }
    cuts
}

fn lifted_cover(pieces: &[Piece], room: i128) -> Option<Cut> {
    let having = |test: fn(f64) -> bool| pieces.iter().copied().filter(|it| test(it.x)).collect::<Vec<_>>();
    let (mut full, mut rest) = (having(|x| x > 1.0 - WHOLE), having(|x| (WHOLE..=1.0 - WHOLE).contains(&x)));
    let left = room - full.iter().map(|piece| piece.size).sum::<i128>();
    let size = |pieces: &[Piece]| pieces.iter().map(|piece| piece.size).sum::<i128>();
    let count = (1..=rest.len()).find(|&count| size(&rest[..count]) > left).filter(|_| left >= 0)?;
    let mut cover: Vec<Piece> = rest.drain(..count).collect();
    cover.sort_by(|a, b| a.x.total_cmp(&b.x));
    while let Some(spare) = cover.iter().position(|piece| size(&cover) - piece.size > left) {
        rest.push(cover.remove(spare));
    }
    let mut lifting = Lifting { weights: Vec::new(), most: cover.len() - 1, room: left, least_size: vec![0] };
    cover.into_iter().for_each(|piece| lifting.add(piece, 1));
    rest.sort_by(|a, b| b.x.total_cmp(&a.x));
    full.sort_by_key(|piece| piece.size);
    for piece in rest {
        while piece.size > lifting.room {
            lifting.lift_down(full.pop()?);
        }
        lifting.lift_up(piece);
    }
    while let Some(piece) = full.pop() {
        lifting.lift_down(piece);
        // The weights can double with each item.
        if lifting.least_size.len() > 2_000 {
            return None;
        }
    }
    let weighed: f64 = lifting.weights.iter().map(|&(piece, weight)| piece.x * weight as f64).sum();
    if weighed < lifting.most as f64 + VIOLATION {
        return None;
    }
    for piece in having(|x| x < WHOLE) {
        lifting.least_size.truncate(lifting.most + 1);
        lifting.lift_up(piece);
    }
    lifting.weights.sort_by_key(|(piece, _)| piece.item);
    let weights = lifting.weights.iter().map(|&(piece, weight)| (piece.item, weight as f64));
    Some((weights.collect(), lifting.most as f64))
}
