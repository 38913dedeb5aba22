//! The plan: the turns that the workers take on one network, in rounds of doubling effort.

use super::anneal::{Guide, Role, Schedule, anneal};
use super::ascent::Ascent;
use super::bound::Bound;
use super::core::Core;
use super::greedy;
use super::incumbent::Incumbent;
use super::network::{Network, Value};
use super::policy::Policy;
use super::prices::knapsack_effort;
use super::relaxation::Relaxation;
use super::tree::Tree;
use crate::base::error::Result;
use crate::base::settings::{Random, Settings, random};
use crate::caching::{Certificate, Instance, Routing};

pub struct Search<'a> {
    pub network: &'a Network,
    pub incumbent: Incumbent,
    pub bound: Bound,
    /// Branching has ended and left a gap.
    pub is_beyond_precision: bool,
    policy: &'a Policy,
    relaxation: Relaxation<'a>,
    ascent: Option<Ascent<'a>>,
    tree: Option<Tree<'a>>,
    random: Random,
    /// The moves that annealing has tried, and how many it had when a solver last had a turn.
    moves: u64,
    moves_at_solver: u64,
}

impl<'a> Search<'a> {
    pub fn new(network: &'a Network, policy: &'a Policy, settings: &Settings) -> Self {
        let (effort, bound) = (knapsack_effort(network), Bound::new(network));
        let mut incumbent = Incumbent::new(greedy::by_gain(network, effort, settings));
        if !network.has_equal_sizes() && incumbent.saved() < bound.most_saved && !settings.should_stop() {
            incumbent.offer(greedy::by_fit(network, effort, settings));
        }
        let (relaxation, random) = (Relaxation::new(network), random(settings.seed, 0));
        let search = Self {
            network,
            incumbent,
            bound,
            is_beyond_precision: false,
            policy,
            relaxation,
            ascent: None,
            tree: None,
            moves: 0,
            moves_at_solver: 0,
            random,
        };
        search
    }

    pub fn gap(&self) -> Value {
        self.bound.most_saved - self.incumbent.saved()
    }

    fn is_open(&self, settings: &Settings) -> bool {
        self.gap() > 0 && !settings.should_stop()
    }

    pub fn round(&mut self, round: u32, settings: &Settings) -> Result<()> {
        match round {
            0 => self.relax(self.policy.first_steps, settings),
            _ if self.network.has_equal_sizes() => self.tighten(round, settings),
            _ => self.ascend(round, settings),
        }
        if self.is_open(settings) {
            self.anneal(round, settings);
        }
        if self.is_open(settings) && round > 0 {
            self.branch(round, settings);
        }
        if self.is_open(settings) && round > 0 && !self.policy.certifies {
            self.close(settings)?;
        }
        Ok(())
    }

    /// Runs the relaxation until it has converged, or for about `budget` steps.
    fn relax(&mut self, budget: usize, settings: &Settings) {
        let (network, (mut steps, most_steps), mut spent) = (self.network, self.policy.restart_steps, 0);
        while spent < budget && self.is_open(settings) {
            self.relaxation.run(steps, settings);
            spent += steps;
            steps = (steps * 4 / 3).min(most_steps);
            let prices = self.relaxation.prices();
            let has_grown = self.relaxation.revise(&prices);
            let error = (prices.bound as f64 / network.one as f64 - self.relaxation.value()).abs();
            self.bound.offer(network, prices);
            if !has_grown && error < self.policy.converged * network.unit as f64 {
                break;
            }
        }
    }

    fn tighten(&mut self, round: u32, settings: &Settings) {
        let Policy { cuts_from, cut_batches, cut_steps: (steps, growth), .. } = *self.policy;
        for _ in 0..cut_batches.min(round + 1) {
            let is_wanted = self.network.link_count() >= cuts_from && self.is_open(settings);
            let has_cuts = is_wanted && self.relaxation.add_cuts(settings);
            self.relax(steps + growth * round as usize, settings);
            if !has_cuts {
                break;
            }
        }
    }

    fn ascend(&mut self, round: u32, settings: &Settings) {
        let mut prices = self.ascent.as_ref().map_or_else(|| self.relaxation.prices(), Ascent::prices);
        let mut ascent = self.ascent.take().unwrap_or_else(|| Ascent::new(&self.relaxation));
        for _ in 0..round.min(4) {
            if self.is_open(settings) {
                ascent.run(&prices, 100.0 as usize, self.incumbent.saved(), settings);
                prices = ascent.prices();
                self.bound.offer(self.network, prices.clone());
            }
        }
        self.ascent = Some(ascent);
    }

    fn anneal(&mut self, round: u32, settings: &Settings) {
        let Self { network, bound, policy, relaxation, random, .. } = self;
        let margin = if round >= 3 && round % 2 == 1 { policy.margins.1 } else { policy.margins.0 };
        let near = |shares, leaning: &_, working| {
            Guide::near(network, &bound.prices, shares, leaning, working, margin)
        };
        let guide = match &self.ascent {
            Some(ascent) => near(&ascent.shares, &ascent.shares, &ascent.working),
            None if round == 0 => near(&relaxation.point.x, &relaxation.point.x, &relaxation.working),
            None => near(&relaxation.point.x, &relaxation.polarised(random, settings), &relaxation.working),
        };
        let is_packing = network.routing == Routing::Packing;
        let schedule = Schedule {
            sweeps: policy.first_sweeps << round.min(24),
            temperature: (0.2, if network.has_equal_savings() { 0.04 } else { 0.01 }),
            theta: (0.1, if is_packing { 1.0 } else { 0.4 }),
        };
        let answer = anneal(network, &guide, schedule, bound.most_saved, random, settings);
        let free = guide.roles.values().filter(|&&role| role == Role::Free).count() + network.stations.len();
        self.moves += (schedule.sweeps * free) as u64;
        self.incumbent.offer(answer);
    }

    /// Gives our own branch and bound a turn. Until it has an LP, it starts from the latest prices each time.
    fn branch(&mut self, round: u32, settings: &Settings) {
        let effort = self.policy.first_branching << round.min(32);
        if effort / self.policy.branching_for_a_link < self.network.link_count() as u64 {
            return;
        }
        let started = self.tree.take().filter(Tree::has_started);
        let tree = self.tree.insert(started.unwrap_or_else(|| Tree::new(self.network, &self.bound.prices)));
        tree.grow(&mut self.incumbent, effort, settings);
        self.bound.lower_to(tree.most_saved());
        self.is_beyond_precision = !tree.is_open(&self.incumbent) && self.gap() > 0;
    }

    /// Writes what proves the most. A large tree takes long to write and check, so it must be asked for, and finished.
    pub fn record(&self, instance: &Instance, certificate: &mut Certificate) {
        let by_prices = self.bound.prices.most_saved(self.network);
        let whole = |tree: &Tree<'_>| tree.is_small() || (self.policy.certifies && self.gap() == 0);
        let proven = |tree: &Tree<'_>| if whole(tree) { tree.most_saved() } else { tree.trunk_bound() };
        match self.tree.as_ref().filter(|tree| proven(tree) < by_prices) {
            Some(tree) => tree.record(whole(tree), instance, certificate),
            None => self.bound.prices.record(self.network, instance, certificate),
        }
    }

    /// Hands the core of the better answers to a solver, for about as long as the annealing has taken.
    fn close(&mut self, settings: &Settings) -> Result<()> {
        let (network, policy) = (self.network, self.policy);
        if self.moves < policy.solver_spacing.saturating_mul(self.moves_at_solver) {
            return Ok(());
        }
        let target = self.incumbent.saved() + network.unit;
        let most = policy.small_core.saturating_add(self.moves / policy.moves_for_a_link);
        let Some(core) = Core::within(network, &self.bound.prices, target, most) else { return Ok(()) };
        let size = core.size();
        let nodes = policy.first_nodes + self.moves / (policy.moves_for_a_node * (size + 1));
        let finding = core.solve(nodes.try_into().ok(), &settings.silent())?;
        self.moves_at_solver = self.moves;
        finding.answer.into_iter().for_each(|answer| self.incumbent.offer(answer));
        finding.most_saved.into_iter().for_each(|most| self.bound.lower_to(most));
        Ok(())
    }
}
