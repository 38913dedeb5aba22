//! The worker that lowers the bound: it runs the relaxation, and tightens it in later rounds.

use super::bound::Bound;
use super::cuts::OddCut;
use super::network::{Network, Value};
use super::policy::Policy;
use super::prices::Prices;
use super::relaxation::Relaxation;
use crate::base::settings::Settings;

pub struct Pricer<'a> {
    pub relaxation: Relaxation<'a>,
    policy: &'a Policy,
    /// The next batch of cuts, if it was found between two turns.
    pub next_cuts: Option<Vec<OddCut>>,
}

impl<'a> Pricer<'a> {
    pub fn new(network: &'a Network, policy: &'a Policy) -> Self {
        Self { relaxation: Relaxation::new(network), policy, next_cuts: None }
    }

    /// It stops early if the bound's goal comes down to what is `saved`.
    pub fn turn(&mut self, round: u32, bound: &mut Bound, saved: Value, settings: &Settings) {
        let Policy { cuts_from, cut_batches, .. } = *self.policy;
        if round == 0 {
            return self.relax(round, bound, saved, settings);
        }
        if self.policy.keeps_files_whole(self.relaxation.network, round) {
            self.relaxation.keep_files_whole();
        }
        for _ in 0..cut_batches.min(round + 1) {
            let before = bound.prices.bound;
            let is_wanted = self.relaxation.network.link_count() >= cuts_from && bound.goal() > saved;
            let has_cuts = is_wanted && !settings.should_stop() && self.add_cuts(settings);
            self.relax(round, bound, saved, settings);
            let gap = before - saved * self.relaxation.network.one;
            if !has_cuts || before - bound.prices.bound < gap / self.policy.least_progress {
                break;
            }
        }
    }

    fn add_cuts(&mut self, settings: &Settings) -> bool {
        let found = self.next_cuts.take().unwrap_or_else(|| self.relaxation.broken_cuts(settings));
        self.relaxation.add_cuts(found)
    }

    /// Runs the relaxation until its error is small enough, or for about the round's budget of steps.
    fn relax(&mut self, round: u32, bound: &mut Bound, saved: Value, settings: &Settings) {
        let (network, (mut steps, most_steps)) = (self.relaxation.network, self.policy.restart_steps);
        let (budget, enough) = self.policy.relaxing(network, round, bound.most_saved - saved);
        let pause = if round == 0 { self.policy.pricing_pause.0 } else { self.policy.pricing_pause.1 };
        let (mut spent, mut due, mut prices) = (0, pause, Prices::default());
        while spent < budget && bound.goal() > saved && !settings.should_stop() {
            self.relaxation.run(steps, settings);
            spent += steps;
            steps = (steps * 4 / 3).min(most_steps);
            if spent < due.min(budget) && !settings.should_stop() {
                continue;
            }
            due = spent + pause;
            self.relaxation.reprice(&mut prices, settings);
            let error = (prices.bound as f64 / network.one as f64 - self.relaxation.value(settings)).abs();
            let has_grown = spent < budget
                && !settings.should_stop()
                && self.relaxation.revise(&prices, error * self.policy.least_gain, settings);
            bound.offer(network, &mut prices);
            if !has_grown && error < enough {
                break;
            }
        }
    }
}
