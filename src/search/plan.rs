//! The plan: the turns that the workers take on one network, in rounds of doubling effort.

use super::bound::Bound;
use super::core::Core;
use super::incumbent::Incumbent;
use super::network::Network;
use super::policy::Policy;
use super::prices::ONE;
use super::relaxation::Relaxation;
use super::{anneal::Annealer, exhaust};
use crate::base::error::Result;
use crate::base::settings::{Random, Settings, random};

pub struct Search<'a> {
    pub network: &'a Network,
    pub incumbent: Incumbent,
    pub bound: Bound,
    policy: &'a Policy,
    relaxation: Relaxation<'a>,
    random: Random,
}

impl<'a> Search<'a> {
    pub fn new(network: &'a Network, policy: &'a Policy, seed: u64) -> Self {
        let relaxation = Relaxation::new(network);
        let (incumbent, bound) = (Incumbent::new(network), Bound::new(network, relaxation.prices()));
        Self { network, incumbent, bound, policy, relaxation, random: random(seed, 0) }
    }

    pub fn gap(&self) -> i64 {
        self.bound.most_served - self.incumbent.served
    }

    fn is_open(&self, settings: &Settings) -> bool {
        self.gap() > 0 && !settings.should_stop()
    }

    pub fn round(&mut self, round: u32, settings: &Settings) -> Result<()> {
        match round {
            0 => self.relax(self.policy.first_steps, settings),
            _ => self.tighten(round, settings),
        }
        if self.gap() > 0 {
            self.anneal(round, settings);
        }
        self.target(round).filter(|_| self.is_open(settings)).map_or(Ok(()), |it| self.close(it, settings))
    }

    /// Runs the relaxation until it has converged, or for about `budget` steps.
    fn relax(&mut self, budget: usize, settings: &Settings) {
        let ((mut steps, most_steps), mut spent) = (self.policy.restart_steps, 0);
        while spent < budget && self.is_open(settings) {
            self.relaxation.run(steps, || settings.should_stop());
            spent += steps;
            steps = (steps * 4 / 3).min(most_steps);
            let prices = self.relaxation.prices();
            let grown = self.relaxation.reprice(&prices);
            let error = (prices.bound as f64 / ONE as f64 - self.relaxation.value()).abs();
            self.bound.offer(prices);
            if !grown && error < self.policy.converged {
                break;
            }
        }
    }

    fn tighten(&mut self, round: u32, settings: &Settings) {
        let Policy { cuts_from, cut_batches, cut_steps: (steps, growth), .. } = *self.policy;
        for _ in 0..cut_batches.min(round + 1) {
            let wanted = self.network.links.flat().len() >= cuts_from && self.is_open(settings);
            let cut = wanted && self.relaxation.add_cuts();
            self.relax(steps + growth * round as usize, settings);
            if !cut {
                break;
            }
        }
    }

    fn anneal(&mut self, round: u32, settings: &Settings) {
        let Self { network, bound, policy, relaxation, random, .. } = self;
        let margin = if round >= 3 && round % 2 == 1 { policy.margins.1 } else { policy.margins.0 };
        let stop = || settings.should_stop();
        let leaning =
            if round == 0 { relaxation.shares() } else { relaxation.polarised(random, stop).shares() };
        let annealer = Annealer::new(relaxation, &bound.prices, &leaning, margin);
        self.incumbent.offer(network, annealer.run(bound, policy.first_sweeps << round, random, settings));
    }

    /// What branching should try to serve in this round, if anything.
    fn target(&self, round: u32) -> Option<i64> {
        let (policy, links, gap) = (self.policy, self.network.links.flat().len(), self.gap());
        let by_gap = policy.solver_rounds.iter().find(|&&(widest, _)| gap <= widest);
        let due = if links < policy.cuts_from { 1 } else { by_gap.map_or(policy.last_round, |it| it.1) };
        let probes = round == policy.probe_round && gap <= policy.solver_rounds[0].0;
        let target = if round >= due { self.incumbent.served + 1 } else { self.bound.most_served };
        (links <= policy.solver_up_to && (round >= due || probes)).then_some(target)
    }

    /// Finds a choice that serves `target`, or proves that there is none.
    fn close(&mut self, target: i64, settings: &Settings) -> Result<()> {
        let core = Core::new(self.network, &self.bound.prices, target);
        let finding = match core.suits_a_solver() {
            true => core.solve(&settings.silent())?,
            false => exhaust::solve(self.network, &self.incumbent.choice, settings),
        };
        finding.choice.into_iter().for_each(|choice| self.incumbent.offer(self.network, choice));
        finding.most_served.into_iter().for_each(|most| self.bound.lower_to(most));
        Ok(())
    }
}
