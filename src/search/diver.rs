//! The worker that closes a narrow gap by branching on the relaxation itself.
//!
//! It asks whether any answer saves a *target*, and goes depth first. A node is a copy of the relaxation
//! with one more item decided, which some dozens of warm steps settle. Estimates choose the branches, but
//! only exact [`Prices`](super::prices::Prices) close a node. They all change from node to node, so unlike the
//! [`tree`](super::tree), it keeps no certificate.
//!
//! Many early decisions cost nothing that the relaxation can see, and a wrong one can hold the search below it
//! for ever. So a dive that comes no nearer to its open cases starts again, with the records that it has gained.
//!
//! Where files differ in size or routing is a packing, it only tightens the bound. Its nodes round to poor
//! answers there, and it gives up at a whole placement whose routing still leaves a gap.

use foldhash::HashMap;

use super::incumbent::Incumbent;
use super::network::{Item, Network, Value};
use super::pace::Pace;
use super::policy::Policy;
use super::relaxation::{Relaxation, Rounding, is_split};
use crate::base::crew;
use crate::base::settings::{Random, Settings, random};

/// The open nodes together hold at most so many links, which take about 400 MB.
const MOST_LINKS: usize = 12_000_000;
/// With the caches of its hulls, a node takes so many times as much.
const HULLS: usize = 4;
/// The steps of one run of a node, and the most runs in which its prices may close it.
const STEPS: usize = 50;
const RUNS: usize = 8;
/// Exact prices take about as long as so many steps.
const PRICING: usize = 20;
/// The working set is only revised for a gain of this share of what keeps a node open.
const LEAST_GAIN: f64 = 0.3;
/// A node is rounded after so many steps, and later after each twentieth of those taken.
const ROUNDING_PAUSE: usize = 1_500;
const ROUNDING: Rounding = Rounding { stages: 50, force: 0.3, haste: 0.6, shedding: None };
/// Among so many split items, a node tries out one without a record, or four until `KNOWN` have one.
const CANDIDATES: usize = 60;
const KNOWN: usize = 20;
/// A smaller loss is noise, in grains.
const LEAST_LOSS: f64 = 0.003;
/// A node whose estimate is no more than so many units below the target seldom closes at once.
const DOUBT: f64 = 0.1;

/// What deciding an item has cost the estimate on each side, for a whole unit of change, and how often.
type Record = [(f64, f64); 2];

struct Node<'a> {
    relaxation: Relaxation<'a>,
    /// The estimate of its parent, and how far the last decision moves its item.
    from: Option<(f64, f32)>,
    /// Its own, once it has run.
    value: f64,
}

/// Steps at the end of which a dive is judged.
struct Period {
    steps: usize,
    end: usize,
    /// So many of the first open nodes have waited through all of it.
    waiting: usize,
}

pub struct Diver<'a> {
    network: &'a Network,
    policy: &'a Policy,
    target: Value,
    pace: Pace,
    open: Vec<Node<'a>>,
    /// For each decision on the way to the last node: whether closing any node below it has needed it.
    needed: Vec<bool>,
    records: HashMap<Item, Record>,
    random: Random,
    /// The steps taken, and the count at which the next rounding is due.
    steps: usize,
    rounding_at: usize,
    period: Period,
    /// It met a node that it can neither close nor divide, or went too deep.
    is_stuck: bool,
}

impl<'a> Diver<'a> {
    pub fn new(network: &'a Network, policy: &'a Policy, seed: u64) -> Self {
        let (open, records, random) = (Vec::new(), HashMap::default(), random(seed, 2));
        Self {
            network,
            policy,
            target: 0,
            pace: Pace::default(),
            open,
            needed: Vec::new(),
            records,
            random,
            steps: 0,
            rounding_at: 0,
            period: Period { steps: policy.first_period, end: 0, waiting: 0 },
            is_stuck: false,
        }
    }

    pub fn is_stuck(&self) -> bool {
        self.is_stuck
    }

    /// Works for about so many `steps`, and returns the most that any answer saves.
    pub fn turn(
        &mut self,
        steps: usize,
        root: &Relaxation<'a>,
        mut most_saved: Value,
        incumbent: &mut Incumbent,
        settings: &Settings,
    ) -> Value {
        let (end, unit) = (self.steps + steps, self.network.unit);
        while incumbent.saved() < most_saved && self.steps < end && !self.is_stuck && !settings.should_stop()
        {
            // Going on past a target that is met would search for any gain at all, which is far harder.
            if self.open.is_empty() || self.target > most_saved || self.target <= incumbent.saved() {
                let (gap, is_refuted) = ((most_saved - incumbent.saved()) / unit, self.target > most_saved);
                self.target = most_saved - self.pace.stride(gap, is_refuted, self.steps) * unit;
                self.open = vec![Node { relaxation: root.trimmed(), from: None, value: 0.0 }];
                self.rounding_at = self.steps + ROUNDING_PAUSE;
                (self.period.end, self.period.waiting) = (self.steps + self.period.steps, 0);
            }
            self.visit(incumbent, settings);
            self.is_stuck |= self.is_too_deep();
            if self.is_stuck {
                self.open.clear();
            } else if self.open.is_empty() && incumbent.saved() < self.target {
                most_saved = self.target - unit;
            } else if self.network.is_settled_by_placement() {
                self.restart_if_lost();
            }
        }
        most_saved
    }

    /// Periods grow with each restart, so that some dive has the time to finish.
    fn restart_if_lost(&mut self) {
        let period = &mut self.period;
        period.waiting = period.waiting.min(self.open.len());
        if self.steps >= period.end {
            let least = self.target as f64 - DOUBT * self.network.unit as f64;
            let promising = self.open[..period.waiting].iter().filter(|node| node.value > least);
            if promising.count() >= self.policy.lost_from {
                self.open.clear();
                period.steps += period.steps.div_ceil(self.policy.period_growth);
            }
            (period.end, period.waiting) = (self.steps + period.steps, self.open.len());
        }
    }

    /// For memory, or for 128 bits: each decision has a price of up to all that can be saved.
    fn is_too_deep(&self) -> bool {
        let network = self.network;
        let bulk = network.link_count() * if network.has_equal_sizes() { 1 } else { HULLS };
        let premiums = (network.total * network.one).saturating_mul(self.needed.len() as i128);
        self.open.len() * bulk > MOST_LINKS || premiums >= 1 << 123
    }

    fn visit(&mut self, incumbent: &mut Incumbent, settings: &Settings) {
        let Some(mut node) = self.open.pop() else { return };
        let depth = node.relaxation.decided.len();
        // What closed its sibling without that decision closes this node too.
        if depth > 0 && self.needed.get(depth - 1) == Some(&false) {
            return;
        }
        // A second child finds its decision marked, and has no sibling left to spare.
        self.needed.resize(depth, false);
        let is_closed = self.settle(&mut node, settings);
        self.note(&node);
        if is_closed {
            return;
        }
        let children = self.divide(&node, settings);
        if children.is_none() || (self.steps >= self.rounding_at && self.network.is_settled_by_placement()) {
            let shares = node.relaxation.rounded(ROUNDING, &mut self.random, settings);
            incumbent.offer(self.network.route(self.network.densest(1.0, |item| shares[item])));
            self.steps += ROUNDING.steps();
            self.rounding_at = self.steps + ROUNDING_PAUSE.max(self.steps / 20);
        }
        match children {
            Some(children) => self.open.extend(children),
            None => self.is_stuck = incumbent.saved() < self.target,
        }
    }

    /// Runs a node until its prices close it, which it then tells, or until it is clear that they will not.
    fn settle(&mut self, node: &mut Node<'a>, settings: &Settings) -> bool {
        for run in 0..RUNS {
            if node.value == 0.0 || run > 0 {
                node.run(settings);
                self.steps += STEPS;
            }
            let is_whole = || node.relaxation.shares().all(|(_, x)| !is_split(x));
            if node.value > self.target as f64 && !is_whole() {
                break;
            }
            let prices = node.relaxation.prices(settings);
            self.steps += PRICING;
            if prices.most_saved(self.network) < self.target {
                prices.blame(self.network, &node.relaxation.decided, self.target, &mut self.needed);
                return true;
            }
            let excess = prices.bound as f64 / self.network.one as f64 - self.target as f64;
            if node.relaxation.revise(&prices, LEAST_GAIN * excess, settings) {
                node.run(settings);
                self.steps += STEPS + PRICING;
            }
        }
        false
    }

    fn note(&mut self, node: &Node<'a>) {
        if let (Some((before, moved)), Some(&(item, side))) = (node.from, node.relaxation.decided.last()) {
            let (loss, count) = &mut self.records.entry(item).or_default()[usize::from(side)];
            (*loss, *count) = (*loss + (before - node.value).max(0.0) / f64::from(moved), *count + 1.0);
        }
    }

    /// The two children by the item that loses most on both sides, the better one last. Items without a
    /// record are tried out, those of the largest reach first.
    fn divide(&mut self, node: &Node<'a>, settings: &Settings) -> Option<[Node<'a>; 2]> {
        let network = self.network;
        let mut split: Vec<(Item, f32)> = node.relaxation.shares().filter(|&(_, x)| is_split(x)).collect();
        let weight = |&(item, x): &(Item, f32)| network.items[item].reach * x.min(1.0 - x);
        split.sort_by(|a, b| weight(b).total_cmp(&weight(a)));
        let least = LEAST_LOSS * f64::from(network.grain);
        let score = |losses: [f64; 2]| (losses[0] + least) * (losses[1] + least);
        let expected = |records: &HashMap<Item, Record>, &(item, x): &(Item, f32)| {
            let [below, above] = records.get(&item)?.map(|(loss, count)| loss / f64::max(count, 1.0));
            Some(score([below * f64::from(x), above * f64::from(1.0 - x)]))
        };
        let mut known: Vec<_> =
            split.iter().filter_map(|it| Some((expected(&self.records, it)?, *it))).collect();
        known.sort_by(|a, b| b.0.total_cmp(&a.0));
        let unknown = split.iter().take(CANDIDATES).filter(|it| !self.records.contains_key(&it.0));
        let unknown = unknown.take(if known.len() < KNOWN { 4 } else { 1 }).copied();
        let tried: Vec<_> = known.first().map(|it| it.1).into_iter().chain(unknown).collect();
        let mut best = None::<(f64, [Node<'a>; 2])>;
        for (item, x) in tried {
            let child = |is_cached: bool| {
                let from = Some((node.value, if is_cached { 1.0 - x } else { x }));
                let mut child = Node { relaxation: node.relaxation.clone(), from, value: 0.0 };
                child.relaxation.decide(item, is_cached);
                child.run(settings);
                child
            };
            let children: [Node<'a>; 2] = crew::join(settings, || child(false), || child(true)).into();
            self.steps += 2 * STEPS;
            children.iter().for_each(|child| self.note(child));
            let closes = children.iter().filter(|child| child.value < self.target as f64 - least).count();
            let score = score(children.each_ref().map(|child| (node.value - child.value).max(0.0)));
            let score = score * (1 + 3 * closes) as f64;
            if best.as_ref().is_none_or(|best| score > best.0) {
                best = Some((score, children));
            }
            if closes == 2 {
                break;
            }
        }
        let mut children = best?.1;
        children.sort_by(|a, b| a.value.total_cmp(&b.value));
        Some(children)
    }
}

impl Node<'_> {
    fn run(&mut self, settings: &Settings) {
        self.relaxation.run(STEPS, settings);
        self.value = self.relaxation.value(settings);
    }
}
