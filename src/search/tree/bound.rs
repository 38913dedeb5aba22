//! What prices prove about one node, exactly: the certificate's bound, and the items that it fixes.

use super::core::{Bundle, Core, Free, Link};
use super::rows::{CutRow, Sum};
use crate::base::ids::IdVec;
use crate::graph::knapsack;
use crate::search::network::{Limit, Station, Value};
use crate::search::prices::apply_cap;

/// The states that a station's knapsack may take at one node; far fewer than the checker allows.
const KNAPSACK_EFFORT: u64 = 1 << 14;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Row {
    Demand(Bundle),
    Limit(Limit),
    Cut(usize),
    Split(usize),
}

#[derive(Clone)]
pub struct Duals {
    /// Above the floor.
    pub demand: IdVec<Bundle, i128>,
    pub limits: IdVec<Limit, i128>,
    pub cuts: Vec<i128>,
    pub splits: Vec<i128>,
}

impl Duals {
    pub fn zero(core: &Core<'_>) -> Self {
        let (demand, limits) = (core.links_of.len(), core.network.limits.len());
        Self {
            demand: IdVec::filled(demand, 0),
            limits: IdVec::filled(limits, 0),
            cuts: vec![],
            splits: vec![],
        }
    }

    pub fn price(&mut self, row: Row) -> &mut i128 {
        fn grown(list: &mut Vec<i128>, at: usize) -> &mut i128 {
            list.resize(list.len().max(at + 1), 0);
            &mut list[at]
        }
        match row {
            Row::Demand(bundle) => &mut self.demand[bundle],
            Row::Limit(limit) => &mut self.limits[limit],
            Row::Cut(at) => grown(&mut self.cuts, at),
            Row::Split(at) => grown(&mut self.splits, at),
        }
    }

    pub fn changes_from(&self, old: &Self) -> Vec<(Row, i128)> {
        fn listed(new: &[i128], old: &[i128], row: fn(usize) -> Row) -> impl Iterator<Item = (Row, i128)> {
            let at = |list: &[i128], at: usize| list.get(at).copied().unwrap_or(0);
            let changed = (0..new.len().max(old.len())).filter(move |&i| at(new, i) != at(old, i));
            changed.map(move |i| (row(i), at(new, i)))
        }
        let demand = self.demand.iter().filter(|&(bundle, &u)| u != old.demand[bundle]);
        let limits = self.limits.iter().filter(|&(limit, &v)| v != old.limits[limit]);
        (demand.map(|(bundle, &u)| (Row::Demand(bundle), u)))
            .chain(limits.map(|(limit, &v)| (Row::Limit(limit), v)))
            .chain(listed(&self.cuts, &old.cuts, Row::Cut))
            .chain(listed(&self.splits, &old.splits, Row::Split))
            .collect()
    }
}

/// One side of a split on the sum with this number.
#[derive(Clone, Copy, Debug)]
pub struct Side {
    pub sum: usize,
    pub at_most: i64,
    pub above: bool,
}

/// The solutions of a node.
#[derive(Clone)]
pub struct Region {
    pub decided: IdVec<Free, Option<bool>>,
    pub splits: Vec<Side>,
}

impl Region {
    pub fn whole(core: &Core<'_>) -> Self {
        Self { decided: IdVec::filled(core.items.len(), None), splits: Vec::new() }
    }

    pub fn undecided(&self) -> impl Iterator<Item = Free> {
        self.decided.iter().filter(|(_, decided)| decided.is_none()).map(|(free, _)| free)
    }

    pub fn decide(&mut self, fixed: &[(Free, bool)]) {
        fixed.iter().for_each(|&(free, cached)| self.decided[free] = Some(cached));
    }
}

/// One station's undecided items of positive worth, by falling worth for their size.
struct Shelf {
    room: i128,
    /// The worth of the items that are decided to be cached.
    packed: i128,
    free: Vec<knapsack::Item>,
    /// The sums of the first 0, 1, 2, … free items.
    sums: Vec<knapsack::Item>,
}

impl Shelf {
    fn new(room: i128, packed: i128, mut free: Vec<knapsack::Item>) -> Option<Self> {
        free.sort_unstable_by(knapsack::denser_first);
        let mut sums = vec![knapsack::Item { value: 0, size: 0 }];
        for (at, item) in free.iter().enumerate() {
            sums.push(knapsack::Item {
                value: add(sums[at].value, 1, item.value)?,
                size: sums[at].size + item.size,
            });
        }
        Some(Self { room, packed, free, sums })
    }

    /// The fractional knapsack with `more` room, unless that leaves less than none.
    fn fractional(&self, more: i128) -> Option<i128> {
        let room = self.room + more;
        let whole = self.sums.partition_point(|sum| sum.size <= room).checked_sub(1)?;
        let rest = room - self.sums[whole].size;
        let part = self.free.get(whole).filter(|_| rest > 0).map_or(0, |next| next.value_of(rest));
        Some(self.packed + self.sums[whole].value + part)
    }
}

pub struct Bound {
    /// In ticks of a price, and −1 for a region without solutions.
    pub total: i128,
    /// The stations where an exact knapsack lowered it.
    pub exact: Vec<Station>,
    pub worth: IdVec<Free, i128>,
    /// Each station's shelf, with its share of the total.
    shelves: IdVec<Station, (Shelf, i128)>,
}

/// Sums stay below this, well within what the checker accepts.
const LARGEST: i128 = 1 << 122;

/// `sum + a·b`, unless that is too large.
fn add(sum: i128, a: i128, b: i128) -> Option<i128> {
    a.checked_mul(b)?.checked_add(sum).filter(|sum| (-LARGEST..LARGEST).contains(sum))
}

impl Bound {
    /// Prices so high that a sum would overflow prove nothing.
    pub fn new(core: &Core<'_>, rows: (&[CutRow], &[Sum]), region: &Region, duals: &Duals) -> Self {
        let worth = IdVec::filled(core.items.len(), 0);
        let mut bound = Self { total: 0, exact: Vec::new(), worth, shelves: IdVec::default() };
        let tolls = bound.add_rows(core, rows, region, duals);
        match tolls.and_then(|tolls| bound.add_stations(core, region, duals, &tolls)) {
            Some(()) => bound,
            None => Self { total: LARGEST, shelves: IdVec::default(), ..bound },
        }
    }

    /// Adds each row's price times its right side, and returns what cuts and splits charge a step on each link.
    fn add_rows(
        &mut self,
        core: &Core<'_>,
        (cuts, sums): (&[CutRow], &[Sum]),
        region: &Region,
        duals: &Duals,
    ) -> Option<IdVec<Link, i128>> {
        let mut tolls = IdVec::filled(core.links.len(), 0);
        let mut total = core.settled * core.network.one;
        for (bundle, &u) in duals.demand.iter().filter(|(_, u)| **u > 0) {
            total = add(total, u, core.demand[bundle].into())?;
        }
        for (limit, &v) in duals.limits.iter() {
            total = add(total, v, core.network.limits[limit].amount)?;
        }
        for cut in cuts {
            let Some(&price @ 1..) = duals.cuts.get(cut.number) else { continue };
            total = add(total, price, cut.constant.into())?;
            for &(free, coefficient) in &cut.items {
                self.worth[free] = add(self.worth[free], price, coefficient.into())?;
            }
            for &link in &cut.links {
                tolls[link] = add(tolls[link], 1, price / i128::from(core.links[link].steps))?;
            }
        }
        for (side, &price) in region.splits.iter().zip(&duals.splits).filter(|(_, price)| **price > 0) {
            let (sum, price) = (&sums[side.sum], if side.above { -price } else { price });
            total = add(total, price, (side.at_most + i64::from(side.above)).into())?;
            for &free in &sum.items {
                self.worth[free] = add(self.worth[free], -1, price)?;
            }
            for &link in &sum.links {
                tolls[link] = add(tolls[link], 1, price)?;
            }
        }
        self.total = total;
        Some(tolls)
    }

    fn add_stations(
        &mut self,
        core: &Core<'_>,
        region: &Region,
        duals: &Duals,
        tolls: &IdVec<Link, i128>,
    ) -> Option<()> {
        let offer = |link: Link| {
            let path = &core.links[link];
            let margin = path.saving * core.network.one - duals.demand[path.bundle] - tolls[link];
            let mut uses = core.network.uses(path.item);
            Some((
                uses.try_fold(margin, |margin, (limit, usage)| add(margin, duals.limits[limit], -usage))?,
                path.steps,
            ))
        };
        let mut offers = Vec::new();
        let mut worth = |bonus: i128, links: &[Link], most_steps: i64| {
            offers.clear();
            for &link in links {
                offers.extend(Some(offer(link)?).filter(|&(margin, _)| margin > 0));
            }
            apply_cap(&mut offers, most_steps);
            offers.iter().try_fold(bonus, |worth, &(margin, steps)| add(worth, margin, steps.into()))
        };
        for (station, items) in core.free_at.iter() {
            let (mut room, mut undecided) = (core.room[station], Vec::new());
            let mut packed = worth(0, &core.open_at[station], i64::MAX)?;
            for &free in items.iter().filter(|&&free| region.decided[free] != Some(false)) {
                let value = worth(self.worth[free], &core.links_to[free], core.most_steps[free])?;
                self.worth[free] = value;
                if region.decided[free].is_some() {
                    (room, packed) = (room - core.size(free), add(packed, 1, value)?);
                } else if value > 0 {
                    undecided.push(knapsack::Item { value, size: core.size(free) });
                }
            }
            let shelf = Shelf::new(room, packed, undecided)?;
            let Some(mut share) = shelf.fractional(0) else {
                self.total = -1;
                break;
            };
            if core.network.stations[station].slots.is_none() {
                let best = knapsack::solve(&shelf.free, room, KNAPSACK_EFFORT);
                if best.value == best.bound && packed + best.value < share {
                    share = packed + best.value;
                    self.exact.push(station);
                }
            }
            self.total = add(self.total, 1, share)?;
            self.shelves.push((shelf, share));
        }
        Some(())
    }

    /// The undecided items on which every solution agrees that saves more than `saved`.
    pub fn fixings(&self, core: &Core<'_>, region: &Region, saved: Value) -> Vec<(Free, bool)> {
        let needed = (saved + core.network.unit) * core.network.one;
        let mut fixed = Vec::new();
        for (station, (shelf, share)) in self.shelves.iter() {
            for &free in core.free_at[station].iter().filter(|&&free| region.decided[free].is_none()) {
                let falls_short = |sign: i128| {
                    let others = shelf.fractional(-sign * core.size(free));
                    others.is_none_or(|others| self.total - share + others + sign * self.worth[free] < needed)
                };
                if falls_short(1) {
                    fixed.push((free, false));
                } else if falls_short(-1) {
                    fixed.push((free, true));
                }
            }
        }
        fixed
    }
}
