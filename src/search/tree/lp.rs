//! The LP relaxation of a core. Its point suggests solutions, cuts and branches, and its duals become
//! prices. A link's column is the share of its bundle that it serves; the free items' columns come first.
//!
//! Only the rows of demand, limits, odd cuts and splits pass their duals on. The others hold in each
//! station's own choice, which the bound makes at least as well as they do.

use std::collections::{BTreeMap, HashMap};

use super::bound::{Bound, Duals, Region, Row};
use super::core::{Core, Free, Link};
use super::packing;
use super::rows::{self, CutRow, Sum};
use super::solve::Turn;
use crate::base::ids::{Id, IdVec};
use crate::milp::simplex::{Constraint, Ending, Simplex};
use crate::search::network::Value;

/// The largest gain of a column.
const MOST_GAIN: f64 = 1e4;
/// What a solve costs for each row, and an iteration for each hundred, in visits of a link.
const EFFORT: u64 = 30;

/// The value of each item's x, and the steps on each link.
pub struct Point {
    pub cached: IdVec<Free, f64>,
    pub sent: IdVec<Link, f64>,
}

impl Point {
    pub fn sum(&self, sum: &Sum) -> f64 {
        sum.items
            .iter()
            .map(|&item| self.cached[item])
            .chain(sum.links.iter().map(|&link| self.sent[link]))
            .sum()
    }
}

pub struct Lp {
    simplex: Simplex,
    pub cuts: Vec<CutRow>,
    pub sums: Vec<Sum>,
    /// The saving that the objective counts as 1, and that which it leaves out.
    scale: f64,
    settled: f64,
    link_columns: IdVec<Link, usize>,
    rows: usize,
    /// The rows with a price, each with its place and what it was divided by.
    priced: Vec<(Row, usize, f64)>,
    /// The same for the sums that have been branched on.
    sum_rows: HashMap<usize, (usize, f64)>,
    /// The region that the bounds describe.
    region: Region,
}

impl Lp {
    /// It starts with these cuts. Any later one has only links with a rival.
    pub fn new(core: &Core<'_>, cuts: Vec<CutRow>) -> Self {
        let network = core.network;
        let largest = core.links.values().map(|it| it.saving as f64 * it.steps as f64).fold(0.0, f64::max);
        let scale = (largest / MOST_GAIN).max(network.unit as f64);
        let (mut columns, mut rows) = (vec![(0.0, 1.0); core.items.len()], Vec::new());
        let mut is_tolled = IdVec::filled(core.links.len(), false);
        cuts.iter().flat_map(|cut| &cut.links).for_each(|&link| is_tolled[link] = true);
        let link_columns = core.links.iter().map(|(link, path)| {
            let gain = path.saving as f64 * path.steps as f64 / scale;
            let Some(free) = path.free else {
                columns.push((gain, 1.0));
                return columns.len() - 1;
            };
            let has_no_rival =
                core.links_of[path.bundle].len() == 1 && network.uses(path.item).next().is_none();
            if has_no_rival && core.routes_exactly() && !is_tolled[link] {
                // Such a link is full whenever its item is cached. Under a cut's toll, no prices could prove that.
                columns[free.index()].0 += gain;
                return free.index();
            }
            let share = path.steps.min(core.most_steps[free]) as f64 / path.steps as f64;
            rows.push(at_most(vec![(columns.len(), 1.0), (free.index(), -share)], 0.0));
            columns.push((gain, share));
            columns.len() - 1
        });
        let link_columns = link_columns.collect();
        let tolerance = if scale > network.unit as f64 { 1e-9 } else { 1e-7 };
        let mut lp = Self {
            simplex: Simplex::new(&columns, tolerance),
            cuts: Vec::new(),
            sums: rows::sums(core),
            scale,
            settled: core.settled as f64,
            link_columns,
            rows: 0,
            priced: Vec::new(),
            sum_rows: HashMap::new(),
            region: Region::whole(core),
        };
        lp.write_priced_rows(core, &mut rows);
        lp.write_stations(core, &mut rows);
        lp.add(&rows);
        lp.add_odd_cuts(cuts.into_iter());
        lp
    }

    fn add(&mut self, rows: &[Constraint]) {
        self.simplex.add_rows(rows);
        self.rows += rows.len();
    }

    /// A link's steps, as a term.
    fn steps(&self, core: &Core<'_>, link: Link) -> (usize, f64) {
        (self.link_columns[link], core.links[link].steps as f64)
    }

    fn write_priced_rows(&mut self, core: &Core<'_>, rows: &mut Vec<Constraint>) {
        for (bundle, links) in core.links_of.iter().filter(|(_, links)| links.len() > 1) {
            self.priced.push((Row::Demand(bundle), rows.len(), core.demand[bundle] as f64));
            rows.push(at_most(links.iter().map(|&link| (self.link_columns[link], 1.0)).collect(), 1.0));
        }
        let mut terms = IdVec::filled(core.network.limits.len(), Vec::new());
        for (link, path) in core.links.iter() {
            let (column, steps) = self.steps(core, link);
            core.network
                .uses(path.item)
                .for_each(|(limit, usage)| terms[limit].push((column, usage as f64 * steps)));
        }
        for ((limit, capacity), terms) in core.network.limits.iter().zip(terms) {
            let (row, divisor) = scaled(terms, capacity.amount as f64);
            self.priced.push((Row::Limit(limit), rows.len(), divisor));
            rows.push(row);
        }
    }

    /// Storage, and that an item serves no more than its station could carry.
    fn write_stations(&self, core: &Core<'_>, rows: &mut Vec<Constraint>) {
        for (station, items) in core.free_at.iter().filter(|(_, items)| !items.is_empty()) {
            let sizes = items.iter().map(|&free| (free.index(), core.size(free) as f64));
            rows.push(scaled(sizes.collect(), core.room[station] as f64).0);
        }
        for (free, links) in core.links_to.iter().filter(|(_, links)| links.len() > 1) {
            let most = core.most_steps[free];
            if links.iter().map(|&link| core.links[link].steps).sum::<i64>() > most {
                let sent = links.iter().map(|&link| self.steps(core, link));
                rows.push(scaled(sent.chain([(free.index(), -most as f64)]).collect(), 0.0).0);
            }
        }
    }

    pub fn add_packing_cuts(&mut self, core: &Core<'_>, cuts: &[packing::Cut]) {
        let row = |(weights, most): &packing::Cut| {
            let terms = weights.iter().filter_map(|&(item, weight)| Some((core.free(item)?.index(), weight)));
            let taken: f64 =
                weights.iter().filter(|(item, _)| core.cached[*item]).map(|(_, weight)| weight).sum();
            scaled(terms.collect(), most - taken).0
        };
        self.add(&cuts.iter().map(row).collect::<Vec<_>>());
    }

    pub fn add_odd_cuts(&mut self, cuts: impl Iterator<Item = CutRow>) {
        let mut rows = Vec::new();
        for cut in cuts {
            let mut terms = BTreeMap::<usize, f64>::new();
            cut.links.iter().for_each(|&link| *terms.entry(self.link_columns[link]).or_default() += 1.0);
            cut.items.iter().for_each(|&(free, a)| *terms.entry(free.index()).or_default() -= f64::from(a));
            self.priced.push((Row::Cut(cut.number), self.rows + rows.len(), 1.0));
            rows.push(at_most(terms.into_iter().collect(), cut.constant.into()));
            self.cuts.push(cut);
        }
        self.add(&rows);
    }

    /// What prices on this LP's rows prove.
    pub fn bound(&self, core: &Core<'_>, region: &Region, duals: &Duals) -> Bound {
        Bound::new(core, (&self.cuts, &self.sums), region, duals)
    }

    /// Changes the bounds to those of a region.
    pub fn enter(&mut self, core: &Core<'_>, region: &Region) {
        let changed = region.decided.iter().filter(|&(free, &it)| it != self.region.decided[free]);
        let bounds = changed
            .map(|(free, &it)| (free.index(), f64::from(it == Some(true)), f64::from(it != Some(false))));
        self.simplex.bound_columns(&bounds.collect::<Vec<_>>());
        let open = (f64::NEG_INFINITY, f64::INFINITY);
        let mut ranges: BTreeMap<usize, (f64, f64)> =
            self.region.splits.iter().map(|it| (it.sum, open)).collect();
        for side in &region.splits {
            let range = ranges.entry(side.sum).or_insert(open);
            if side.above {
                range.0 = (side.at_most + 1) as f64;
            } else {
                range.1 = side.at_most as f64;
            }
        }
        for (sum, (lower, upper)) in ranges {
            let (row, divisor) = self.sum_row(core, sum);
            self.simplex.bound_row(row, lower / divisor, upper / divisor);
        }
        self.region.clone_from(region);
    }

    fn sum_row(&mut self, core: &Core<'_>, number: usize) -> (usize, f64) {
        if !self.sum_rows.contains_key(&number) {
            let Sum { items, links } = &self.sums[number];
            let terms = items
                .iter()
                .map(|free| (free.index(), 1.0))
                .chain(links.iter().map(|&it| self.steps(core, it)));
            let (row, divisor) = scaled(terms.collect(), f64::INFINITY);
            self.sum_rows.insert(number, (self.rows, divisor));
            self.add(&[row]);
        }
        self.sum_rows[&number]
    }

    /// Stops early once the value is below `cutoff`, after so many iterations, or when the turn is over.
    pub fn solve(&mut self, cutoff: Option<f64>, iterations: u64, turn: &mut Turn<'_>) -> Ending {
        let cutoff = cutoff.map_or(f64::NEG_INFINITY, |saved| (saved - self.settled) / self.scale);
        let each = EFFORT * (20 + self.rows as u64 / 100);
        let (ending, iterations) =
            self.simplex.solve(cutoff, iterations.min(turn.effort / each + 1), turn.settings);
        turn.effort = turn.effort.saturating_sub(EFFORT * self.rows as u64 + each * (iterations + 10));
        ending
    }

    pub fn value(&self) -> f64 {
        self.settled + self.simplex.value() * self.scale
    }

    pub fn solution(&self, core: &Core<'_>) -> (Point, Duals) {
        let (values, duals) = self.simplex.solution();
        let cached = core.items.ids().map(|free| values[free.index()]);
        let sent = core.links.iter().map(|(link, path)| values[self.link_columns[link]] * path.steps as f64);
        (
            Point { cached: cached.collect(), sent: sent.collect() },
            self.moved(core, &Duals::zero(core), &duals, 1.0),
        )
    }

    /// For an infeasible region: a direction for the duals in which the bound falls without end.
    pub fn ray(&mut self) -> Option<Vec<f64>> {
        self.simplex.ray()
    }

    /// `start` plus so many `times` the prices that these duals stand for.
    pub fn moved(&self, core: &Core<'_>, start: &Duals, duals: &[f64], times: f64) -> Duals {
        let mut prices = start.clone();
        let mut add = |row: Row, dual: f64, divisor: f64| {
            if dual > 1e-12 {
                let price = prices.price(row);
                *price =
                    price.saturating_add(in_ticks(dual * times * self.scale / divisor, core.network.one));
            }
        };
        self.priced.iter().for_each(|&(row, at, divisor)| add(row, duals[at], divisor));
        let splits = &self.region.splits;
        for (depth, side) in splits.iter().enumerate() {
            // The last split on one side of a sum is the tightest.
            if !splits[depth + 1..].iter().any(|later| (later.sum, later.above) == (side.sum, side.above)) {
                let (at, divisor) = self.sum_rows[&side.sum];
                add(Row::Split(depth), if side.above { -duals[at] } else { duals[at] }, divisor);
            }
        }
        prices
    }
}

/// A price in ticks. One that is a whole saving but for rounding errors becomes exactly that.
fn in_ticks(price: f64, one: Value) -> i128 {
    let is_whole = (price - price.round()).abs() < 1e-11 * price;
    let ticks = if is_whole { price.round() * one as f64 } else { (price * one as f64).round() };
    ticks.min(2_f64.powi(122)) as i128
}

fn at_most(terms: Vec<(usize, f64)>, upper: f64) -> Constraint {
    Constraint { terms, lower: f64::NEG_INFINITY, upper }
}

/// The row divided by its largest coefficient, and that coefficient.
fn scaled(mut terms: Vec<(usize, f64)>, upper: f64) -> (Constraint, f64) {
    let divisor = terms.iter().map(|term| term.1.abs()).fold(1.0, f64::max);
    terms.iter_mut().for_each(|term| term.1 /= divisor);
    (at_most(terms, upper / divisor), divisor)
}
