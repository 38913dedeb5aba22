//! The worker that closes what the prices leave open: the diver, our own tree, the searches of spreads and of
//! patterns, and now and then a solver on the core.

use std::time::Duration;

use super::bound::Bound;
use super::core::Core;
use super::diver::Diver;
use super::incumbent::Incumbent;
use super::network::{Network, Value};
use super::patterns::Patterns;
use super::policy::Policy;
use super::relaxation::Relaxation;
use super::spreads::Spreads;
use super::tree::Tree;
use crate::base::error::Result;
use crate::base::settings::Settings;
use crate::caching::{Certificate, Instance};

pub struct Brancher<'a> {
    network: &'a Network,
    policy: &'a Policy,
    tree: Option<Tree<'a>>,
    diver: Diver<'a>,
    /// Once it has had a turn: the search of patterns, if that suits the network.
    patterns: Option<Option<Patterns<'a>>>,
    /// The same for the search of spreads.
    spreads: Option<Option<Spreads<'a>>>,
    /// The round from which a solver may have its next turn.
    solver_round: u32,
    /// The tree has ended. Any gap that remains is finer than its prices.
    pub is_exhausted: bool,
}

impl<'a> Brancher<'a> {
    pub fn new(network: &'a Network, policy: &'a Policy, seed: u64) -> Self {
        let diver = Diver::new(network, policy, seed);
        Self {
            network,
            policy,
            tree: None,
            diver,
            patterns: None,
            spreads: None,
            solver_round: policy.solver_from,
            is_exhausted: false,
        }
    }

    /// The diver's steps, if it has a turn in this round.
    pub fn diving(&self, round: u32) -> Option<usize> {
        self.policy.diving(self.network, round).filter(|_| !self.diver.is_stuck())
    }

    /// Whether the tree, which takes one thread, has little effort in this round, and a solver has no turn.
    pub fn mostly_dives(&self, round: u32) -> bool {
        self.diving(round).is_some() && round < self.policy.solver_from + self.policy.lead(self.network)
    }

    /// Returns the most that any answer saves, as far as it knows.
    pub fn turn(
        &mut self,
        mut round: u32,
        relaxation: &Relaxation<'a>,
        bound: &Bound,
        incumbent: &mut Incumbent,
        settings: &Settings,
    ) -> Result<Value> {
        let (mut effort, mut most_saved) = (self.policy.branching(round), bound.most_saved);
        if round == 0 || incumbent.saved() >= bound.goal() {
            return Ok(most_saved);
        }
        let is_open =
            |incumbent: &Incumbent, most_saved| incumbent.saved() < most_saved && !settings.should_stop();
        if let Some(mut steps) = self.diving(round) {
            let lead = self.policy.lead(self.network);
            if let Some(spreads) = self.spreads(bound, incumbent, settings) {
                let gap = most_saved - incumbent.saved();
                most_saved = spreads.turn(steps, most_saved, incumbent, settings)?;
                // The diver only stands back while they narrow the gap.
                steps >>= if spreads.is_ahead && most_saved - incumbent.saved() < gap { lead } else { 0 };
            }
            most_saved = self.diver.turn(steps, relaxation, most_saved, incumbent, settings);
            (effort, round) = (effort >> lead, round.saturating_sub(lead));
        }
        while is_open(incumbent, most_saved) && self.policy.asks_solver && round >= self.solver_round {
            let Some(found) = self.ask_solver(round, bound, most_saved, incumbent, settings)? else { break };
            // A solver that has lowered the bound by the one unit that it was asked about goes on.
            if found != most_saved - self.network.unit {
                self.solver_round = round + self.policy.solver_pause;
            }
            most_saved = most_saved.min(found);
        }
        if is_open(incumbent, most_saved)
            && effort / self.policy.branching_for_a_link >= self.network.link_count() as u64
        {
            most_saved = most_saved.min(self.grow_tree(effort, bound, incumbent, settings));
        }
        if is_open(incumbent, most_saved) {
            most_saved = self.mix_patterns(round, bound, most_saved, incumbent, settings);
        }
        Ok(most_saved)
    }

    fn spreads(
        &mut self,
        bound: &Bound,
        incumbent: &Incumbent,
        settings: &Settings,
    ) -> Option<&mut Spreads<'a>> {
        let begin =
            || Spreads::new(self.network, self.policy, &bound.prices, incumbent.answer(), settings.seed);
        let spreads = self.spreads.get_or_insert_with(begin);
        spreads.take_if(|it| it.is_over);
        spreads.as_mut()
    }

    /// Until the tree has an LP, it starts from the latest prices each time.
    fn grow_tree(
        &mut self,
        effort: u64,
        bound: &Bound,
        incumbent: &mut Incumbent,
        settings: &Settings,
    ) -> Value {
        let started = self.tree.take().filter(Tree::has_started);
        let tree = self.tree.insert(started.unwrap_or_else(|| Tree::new(self.network, &bound.prices)));
        tree.grow(incumbent, effort, settings);
        self.is_exhausted = !tree.is_open(incumbent);
        tree.most_saved()
    }

    /// Gives the search of patterns its turn, if it has one, and returns the lower of the two bounds.
    fn mix_patterns(
        &mut self,
        round: u32,
        bound: &Bound,
        most_saved: Value,
        incumbent: &mut Incumbent,
        settings: &Settings,
    ) -> Value {
        let gap = most_saved - incumbent.saved();
        let Some(effort) = self.policy.mixing(self.network, round, gap) else { return most_saved };
        let begin = || Patterns::new(self.network, &bound.prices, settings.seed);
        let patterns = self.patterns.get_or_insert_with(begin).as_mut();
        patterns.map_or(most_saved, |it| it.turn(effort, &bound.prices, most_saved, incumbent, settings))
    }

    /// Hands a solver a core, if that is small enough for this round, and returns its bound. The core is that
    /// of all better answers or, across a narrow gap, the much smaller one of those that meet the bound.
    fn ask_solver(
        &self,
        round: u32,
        bound: &Bound,
        most_saved: Value,
        incumbent: &mut Incumbent,
        settings: &Settings,
    ) -> Result<Option<Value>> {
        let is_narrow = self.policy.is_narrow(self.network, most_saved - incumbent.saved());
        let target = if is_narrow { most_saved } else { incumbent.saved() + self.network.unit };
        let largest = self.policy.largest_core(self.network, round, is_narrow);
        let Some(core) = Core::within(self.network, &bound.prices, target, largest) else { return Ok(None) };
        let finding =
            core.solve(self.policy.solver_nodes(round, core.size()), &settings.silent().with_threads(1))?;
        finding.answer.into_iter().for_each(|answer| incumbent.offer(answer));
        Ok(Some(finding.most_saved.unwrap_or(most_saved)))
    }

    /// The time that a limit must leave for the tree, where no other proof will do.
    pub fn time_owed(&self) -> Duration {
        let owed = self.tree.as_ref().filter(|_| self.policy.certifies);
        owed.map_or(Duration::ZERO, |tree| tree.checking_time(self.policy.checking))
    }

    /// How long checking the tree may take. Only one that closes the gap is worth more than a moment.
    pub fn checking_allowed(&self, is_closed: bool, settings: &Settings) -> Duration {
        let (least, most) = self.policy.checking_allowed;
        match (is_closed, self.policy.certifies) {
            (false, _) => least,
            (true, false) => settings.time_left().map_or(most, |left| left.clamp(least, most)),
            (true, true) => Duration::MAX,
        }
    }

    /// Writes what proves the most, and can be checked in the time `allowed`.
    pub fn record(
        &self,
        bound: &Bound,
        allowed: Duration,
        instance: &Instance,
        certificate: &mut Certificate,
    ) {
        let by_prices = bound.prices.most_saved(self.network);
        let is_whole = self.tree.as_ref().is_some_and(|it| it.checking_time(self.policy.checking) <= allowed);
        let proven = |tree: &Tree<'_>| if is_whole { tree.most_saved() } else { tree.trunk_bound() };
        match self.tree.as_ref().filter(|tree| proven(tree) < by_prices) {
            Some(tree) => tree.record(is_whole, instance, certificate),
            None => bound.prices.record(self.network, instance, certificate),
        }
    }
}
