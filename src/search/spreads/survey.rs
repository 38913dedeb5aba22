//! Every file's best spread at a tariff, by dynamic programming over the [`bags`](super::bags).
//!
//! The files no longer affect each other, and each has a small problem of facility location on the same tree. So a
//! batch of them takes the same steps, in vector instructions.

use super::bags::{Set, Turn};
use super::market::{Batch, Block, Class, File, Market, Scope, Tariff};
use crate::base::ids::{Id, IdVec};
use crate::search::lanes::WIDTH;
use crate::search::network::Station;

/// The tables, which one survey after another uses.
pub struct Survey<'a> {
    market: &'a Market,
    /// For each cell: what a file pays there, and then what a step of each of the bag's classes gains.
    terms: Vec<f64>,
    /// For each pair of cells: the better one's gain with all below it, and by how much caching leads.
    gains: IdVec<Turn, Vec<(Block, Block)>>,
    /// At each station, for not caching and for caching: 0, or −∞ for a file whose scope rules that out.
    bars: IdVec<Station, [Block; 2]>,
}

impl<'a> Survey<'a> {
    pub fn new(market: &'a Market) -> Self {
        let bags = &market.tree.bags;
        let gains = bags.values().map(|it| vec![Default::default(); it.cells.len() / 2]).collect();
        Self { market, terms: Vec::new(), gains, bars: IdVec::filled(bags.len(), Default::default()) }
    }

    /// Tells `found` each file's best gain within its scope, with a way to ask for the stations of that spread.
    /// Returns the additions.
    pub fn run(
        &mut self,
        tariff: &Tariff,
        scopes: &IdVec<File, Scope>,
        mut found: impl FnMut(File, f64, &dyn Fn() -> Set),
    ) -> usize {
        self.write_terms(tariff);
        let (market, mut least_rents, mut additions) = (self.market, tariff.rents.clone(), 0);
        for &(set, fee) in &tariff.fees {
            set.stations().for_each(|it| least_rents[it] += fee.min(0.0));
        }
        // A station gains no more beside others than alone. So where none pays alone, the best spread is empty.
        let pays = |(it, steps): (Station, &f64)| {
            steps * (market.best_savings[it] - tariff.tolls[it]).max(0.0) > least_rents[it]
        };
        for (nth, batch) in market.batches.iter().enumerate() {
            let files = (nth * WIDTH..scopes.len()).take(WIDTH).map(File::new);
            if batch.most_steps.iter().any(pays) || files.clone().any(|it| !scopes[it].must.is_empty()) {
                self.write_bars(files.clone().map(|it| scopes[it]));
                let gains = pulp::Arch::new().dispatch(Ascent { survey: self, batch });
                files.enumerate().for_each(|(lane, file)| found(file, gains[lane], &|| self.descend(lane)));
                additions += WIDTH * market.additions;
            } else {
                files.for_each(|file| found(file, 0.0, &Set::default));
            }
        }
        additions
    }

    fn write_terms(&mut self, tariff: &Tariff) {
        let Market { tree, links, classes, .. } = self.market;
        self.terms.clear();
        for (turn, bag) in tree.bags.iter() {
            let rent = (bag.stations[0].into(), tariff.rents[bag.stations[0]]);
            let fees = tariff.fees.iter().filter(|it| it.1 != 0.0 && tree.holding(it.0) == Some(turn));
            let fees = Vec::from_iter(fees.copied().chain([rent]));
            for cell in &bag.cells {
                let margin = |&(it, saving): &(Station, f64)| {
                    if cell.has(it) { saving - tariff.tolls[it] } else { 0.0 }
                };
                let best = |class| links[Class::new(class)].iter().map(margin).fold(0.0, larger);
                self.terms.push(fees.iter().map(|it| if cell.covers(it.0) { it.1 } else { 0.0 }).sum());
                self.terms.extend(classes[turn].clone().map(best));
            }
        }
    }

    fn write_bars(&mut self, scopes: impl Iterator<Item = Scope>) {
        let all: Set = self.bars.ids().collect();
        self.bars.values_mut().for_each(|bars| *bars = Default::default());
        for (lane, Scope { must, may }) in scopes.enumerate() {
            must.stations().for_each(|it| self.bars[it][0][lane] = f64::NEG_INFINITY);
            all.without(may).stations().for_each(|it| self.bars[it][1][lane] = f64::NEG_INFINITY);
        }
    }

    /// From the roots down, each station takes the side that leads.
    fn descend(&self, lane: usize) -> Set {
        let bags = &self.market.tree.bags;
        bags.ids().rev().fold(Set::default(), |cached, turn| {
            let leads = self.gains[turn][bags[turn].pair(cached)].1[lane] > 0.0;
            if leads { cached.with(bags[turn].stations[0].into()) } else { cached }
        })
    }
}

/// Unlike [`f64::max`], this is one instruction.
#[inline(always)]
pub fn larger(a: f64, b: f64) -> f64 {
    if b > a { b } else { a }
}

/// Fills the tables from the leaves up, and gives each file's best gain.
struct Ascent<'a, 'b> {
    survey: &'a mut Survey<'b>,
    batch: &'a Batch,
}

impl pulp::WithSimd for Ascent<'_, '_> {
    type Output = Block;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> Block {
        let Survey { market, terms, gains, bars } = self.survey;
        let (mut terms, mut total) = (terms.as_slice(), [0.0; WIDTH]);
        for (turn, bag) in market.tree.bags.iter() {
            let demands = &self.batch.demand.values().as_slice()[market.classes[turn].clone()];
            let (earlier, own) = gains.values_mut().into_slice().split_at_mut(turn.index());
            for (pair, (best, lead)) in own[0].iter_mut().enumerate() {
                let mut sides = bars[bag.stations[0]];
                for (side, gain) in sides.iter_mut().enumerate() {
                    let cell;
                    (cell, terms) = terms.split_at(1 + demands.len());
                    (0..WIDTH).for_each(|at| gain[at] -= cell[0]);
                    for (margin, demand) in cell[1..].iter().zip(demands) {
                        (0..WIDTH).for_each(|at| gain[at] += margin * demand[at]);
                    }
                    for (child, pairs) in &bag.children {
                        let below = &earlier[child.index()][usize::from(pairs[2 * pair + side])].0;
                        (0..WIDTH).for_each(|at| gain[at] += below[at]);
                    }
                }
                let [without, with] = sides;
                for at in 0..WIDTH {
                    (best[at], lead[at]) = (larger(without[at], with[at]), with[at] - without[at]);
                }
            }
            if bag.stations.len() == 1 {
                (0..WIDTH).for_each(|at| total[at] += own[0][0].0[at]);
            }
        }
        total
    }
}
