//! One case of the search: its branches, its best mix of spreads, and its bound.

use std::sync::Arc;

use super::bags::Set;
use super::market::{File, Scope, Spread};
use super::rows::{Count, Ground, Rows};
use super::survey::Survey;
use super::tableau::{Known, Tableau, Variable, Weight};
use crate::base::ids::IdVec;
use crate::base::settings::Settings;
use crate::search::answer::Answer;
use crate::search::network::{Item, Network};

/// The most surveys of one case, and the most pivots of either kind between two.
const MOST_SURVEYS: usize = 300;
const MOST_PIVOTS: usize = 1_000;
/// The most spreads that one survey adds, that wait outside the basis, and that a folded case keeps there.
const MOST_NEW: usize = 30;
const MOST_OUTER: usize = 400;
const MOST_FOLDED: usize = 250;
/// A smaller gain is noise, in units.
const LEAST_GAIN: f64 = 1e-4;
/// Routing an answer takes as long as so many additions for each link.
const ROUTING: usize = 200;
/// Each amount is raised by about this, so that ties between rows do not stall the simplex method.
const NUDGE: f64 = 1e-7;

/// What one thread works with.
pub struct Desk<'a> {
    pub ground: &'a Ground,
    /// What an answer must save to be worth finding, in units.
    pub target: f64,
    pub settings: &'a Settings,
    /// In additions.
    pub effort: usize,
    survey: Survey<'a>,
}

impl<'a> Desk<'a> {
    pub fn new(ground: &'a Ground, target: f64, settings: &'a Settings) -> Self {
        Self { ground, target, settings, effort: 0, survey: Survey::new(&ground.market) }
    }
}

#[derive(Clone, Copy)]
pub enum Branch {
    Narrow(File, Scope),
    Limit(Count),
}

/// A branch, and a tableau that has taken some steps beyond it.
pub struct Attempt {
    branch: Branch,
    pub tableau: Tableau,
}

#[derive(Clone)]
pub struct Outline {
    pub scopes: IdVec<File, Scope>,
    pub counts: Vec<Count>,
    /// The stations whose slots have a price. How the others are filled hardly matters.
    pub priced: Set,
    /// No answer of the case saves more, in units.
    pub bound: f64,
}

pub struct Case {
    pub outline: Outline,
    pub tableau: Tableau,
    known: IdVec<Known, Arc<Spread>>,
}

/// A case that waits, without the numbers of its tableau.
#[derive(Clone)]
pub struct Folded {
    pub outline: Outline,
    /// The keys, so many rivals, and some spreads that may soon enter the basis.
    spreads: Vec<Arc<Spread>>,
    rivals: usize,
    overflows: bool,
    /// The rows whose slack is not in the basis.
    tight: Vec<usize>,
}

impl Folded {
    /// It starts from an answer's placement, with no prices.
    pub fn root(ground: &Ground, network: &Network, answer: &Answer) -> Self {
        let (market, rows) = (&ground.market, Rows { ground, counts: &[] });
        let (tariff, station) = (rows.tariff(&vec![0.0; rows.len()]), |&it: &Item| network.items[it].station);
        let spreads = market.items.iter().map(|(file, items)| {
            let cached = items.iter().filter(|&&it| answer.choice[it]).map(station);
            Arc::new(market.spread(file, cached.collect(), &tariff))
        });
        let scope = |(_, items): (_, &[Item])| Scope {
            must: Set::default(),
            may: items.iter().map(station).collect(),
        };
        let scopes = market.items.iter().map(scope).collect();
        let outline = Outline { scopes, counts: Vec::new(), priced: Set::default(), bound: ground.total };
        Self { outline, spreads: spreads.collect(), rivals: 0, overflows: false, tight: Vec::new() }
    }

    pub fn unfolded(self, desk: &mut Desk<'_>) -> Case {
        let Self { outline, spreads, rivals, overflows, tight } = self;
        let (rows, known) =
            (Rows { ground: desk.ground, counts: &outline.counts }, IdVec::from_iter(spreads));
        let weights = Vec::from_iter(known.iter().map(|(id, spread)| outline.weight(id, spread)));
        let (keys, others) = weights.split_at(outline.scopes.len());
        let nudged = |(row, amount): (usize, f64)| amount + NUDGE * (1.0 + (row * 37 % 64) as f64 / 64.0);
        let mut left = Vec::from_iter(rows.amounts().enumerate().map(nudged).chain([0.0]));
        keys.iter().for_each(|key| rows.add(&known[key.spread], -1.0, &mut left));
        let overflow = Vec::from_iter(std::iter::repeat_n(-1.0, rows.len()).chain([desk.ground.total]));
        let mut case = Case { outline, tableau: Tableau::new(keys.iter().copied().collect(), &left), known };
        others[..rivals].iter().for_each(|&it| case.admit(it, desk.ground));
        case.tableau.add(Variable::Overflow, &overflow);
        others[rivals..].iter().for_each(|&it| case.admit(it, desk.ground));
        desk.effort += case.tableau.restore(rivals + usize::from(overflows), tight);
        case
    }
}

impl Outline {
    fn weight(&self, id: Known, &Spread { file, stations, .. }: &Spread) -> Weight {
        Weight { spread: id, file, stations, is_banned: !self.scopes[file].allows(stations) }
    }
}

impl Case {
    pub fn folded(mut self) -> Folded {
        self.tableau.prune(MOST_FOLDED);
        let Self { outline, tableau, known } = self;
        let rivals = Vec::from_iter(tableau.rivals().map(|it| it.own));
        let outer = tableau.outer.iter().filter_map(|it| it.weight());
        let weights = tableau.keys.values().chain(&rivals).copied().chain(outer);
        Folded {
            outline,
            spreads: weights.map(|it| Arc::clone(&known[it.spread])).collect(),
            rivals: rivals.len(),
            overflows: !tableau.outer.iter().any(|it| matches!(it, Variable::Overflow)),
            tight: tableau.outer.iter().filter_map(|it| it.slack()).collect(),
        }
    }

    fn key(&self, file: File) -> &Spread {
        &self.known[self.tableau.keys[file].spread]
    }

    fn admit(&mut self, weight: Weight, ground: &Ground) {
        let rows = Rows { ground, counts: &self.outline.counts };
        let mut takes = vec![0.0; rows.len() + 1];
        rows.add(&self.known[weight.spread], 1.0, &mut takes);
        rows.add(self.key(weight.file), -1.0, &mut takes);
        self.tableau.add(Variable::Weight(weight), &takes);
    }

    /// Tries a branch on the known spreads, for so many pivots or until the mix saves less than the `floor`.
    pub fn attempt(&self, branch: Branch, pivots: usize, floor: f64, desk: &mut Desk<'_>) -> Attempt {
        let mut tableau = self.tableau.clone();
        match branch {
            Branch::Narrow(file, scope) => tableau.narrow(file, scope),
            Branch::Limit(count) => tableau.limit(count),
        }
        desk.effort += tableau.mend(pivots, floor);
        Attempt { branch, tableau }
    }

    /// The case beyond a branch, which is not yet settled.
    pub fn child(&self, Attempt { branch, tableau }: Attempt) -> Self {
        let mut outline = self.outline.clone();
        match branch {
            Branch::Narrow(file, scope) => outline.scopes[file] = scope,
            Branch::Limit(count) => outline.counts.push(count),
        }
        Self { outline, tableau, known: self.known.clone() }
    }

    pub fn is_open(&self, desk: &Desk<'_>) -> bool {
        self.outline.bound >= desk.target
    }

    /// Lets the prices and the files answer each other until the case is closed, or its bound has little left to
    /// fall: less than a unit, and than this `share` of the way to the target.
    pub fn settle(&mut self, share: f64, desk: &mut Desk<'_>) {
        // Prices on the way to a far lower mix mostly close the case already.
        let floor = desk.target - 1.0 - (self.outline.bound - desk.target) / 2.0;
        desk.effort += self.tableau.mend(MOST_PIVOTS, floor);
        if self.tableau.saved() < floor {
            self.survey(desk);
        }
        for _ in 0..MOST_SURVEYS {
            if !self.is_open(desk) || desk.settings.should_stop() {
                return;
            }
            desk.effort +=
                self.tableau.mend(MOST_PIVOTS, f64::NEG_INFINITY) + self.tableau.improve(MOST_PIVOTS);
            let better = self.survey(desk);
            if better.is_empty() {
                return;
            }
            self.tableau.prune(MOST_OUTER);
            for spread in better {
                let id = self.known.push(Arc::new(spread));
                self.admit(self.outline.weight(id, &self.known[id]), desk.ground);
            }
            let saved = self.tableau.saved();
            if self.outline.bound - saved < f64::min(share * (saved - desk.target), 1.0) {
                desk.effort += self.tableau.improve(MOST_PIVOTS);
                return;
            }
        }
    }

    /// Lowers the bound by the tableau's prices. Unless that closes the case, it gives spreads that beat their keys.
    fn survey(&mut self, desk: &mut Desk<'_>) -> Vec<Spread> {
        let (ground, mut gains, mut better) = (desk.ground, 0.0, Vec::new());
        let rows = Rows { ground, counts: &self.outline.counts };
        let tariff = rows.tariff(&self.tableau.prices());
        desk.effort += desk.survey.run(&tariff, &self.outline.scopes, |file, gain, stations| {
            gains += gain;
            let lead = gain - tariff.gain(self.key(file));
            better.extend((lead > LEAST_GAIN).then(|| (lead, file, stations())));
        });
        self.outline.bound = self.outline.bound.min(rows.bound(&tariff, gains));
        self.outline.priced = tariff.rents.iter().filter(|it| *it.1 > LEAST_GAIN).map(|it| it.0).collect();
        better.sort_by(|a, b| b.0.total_cmp(&a.0));
        better.truncate(if self.is_open(desk) { MOST_NEW } else { 0 });
        better.into_iter().map(|(_, file, stations)| ground.market.spread(file, stations, &tariff)).collect()
    }

    /// Each station caches the files that it has most of in the mix.
    pub fn answer(&self, network: &Network, desk: &mut Desk<'_>) -> Answer {
        desk.effort += ROUTING * network.link_count();
        let mut shares = IdVec::filled(network.items.len(), 0.0);
        let rivals = self.tableau.rivals().flat_map(|it| [(it.own, it.share), (it.key, -it.share)]);
        for (weight, share) in self.tableau.keys.values().map(|&key| (key, 1.0)).chain(rivals) {
            let items = desk.ground.market.items[weight.file].iter();
            let cached = items.filter(|&&it| weight.stations.has(network.items[it].station));
            cached.for_each(|&item| shares[item] += share as f32);
        }
        network.route(network.densest(1.0, |item| shares[item]))
    }
}
