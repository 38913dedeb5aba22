//! The search of one cell, in rounds of doubling effort. Effort is counted in steps and never in
//! seconds, so a run that no limit stops is the same on every machine.

use super::anneal::{Annealer, Role};
use super::cell::{Cell, Choice, Item};
use super::prices::{ONE, Prices};
use super::relaxation::Relaxation;
use super::{core, exhaust};
use crate::base::error::{Error, Result};
use crate::base::ids::IdVec;
use crate::base::settings::{Random, Settings, random};

/// A cell with fewer links goes from the first rounds straight to the solver.
const SMALL: usize = 100;
/// A solver is of no use on a cell with more links.
const HUGE: usize = 200_000;
pub const LAST_ROUND: u32 = 10;
/// The first round's steps of the relaxation and sweeps of annealing.
const FIRST_STEPS: usize = 400;
const FIRST_SWEEPS: usize = 25;
/// The relaxation stops where its value and its bound are this many requests apart.
const CONVERGED: f64 = 0.03;

pub struct Search<'a> {
    pub cell: &'a Cell,
    relaxation: Relaxation<'a>,
    random: Random,
    pub prices: Prices,
    pub choice: Choice,
    pub served: i64,
    /// No choice serves more. Only a solver brings this below what the prices prove.
    pub most_served: i64,
    /// The cell's numbers are too large for a solver.
    past_solvers: bool,
}

impl<'a> Search<'a> {
    pub fn new(cell: &'a Cell, start: Option<Choice>, seed: u64) -> Self {
        let choice = cell.best_items(|storage| storage, |item| cell.items[item].reach as f64);
        let relaxation = Relaxation::new(cell);
        let prices = relaxation.prices();
        let (served, most_served) = (cell.served(&choice), prices.most_served());
        let mut search = Self {
            cell,
            relaxation,
            random: random(seed, 0),
            prices,
            choice,
            served,
            most_served,
            past_solvers: false,
        };
        // The two plain bounds: all bandwidth, and all demand.
        let bandwidth = cell.sites.values().map(|site| u64::from(site.congested) * ONE as u64).collect();
        search.offer_prices(Prices::new(cell, IdVec::filled(cell.demand.len(), 0), bandwidth, Vec::new()));
        let demand = IdVec::filled(cell.demand.len(), ONE as u64);
        search.offer_prices(Prices::new(cell, demand, IdVec::filled(cell.sites.len(), 0), Vec::new()));
        start.into_iter().for_each(|start| search.offer(start));
        search
    }

    pub fn gap(&self) -> i64 {
        self.most_served - self.served
    }

    fn offer(&mut self, choice: Choice) {
        let served = self.cell.served(&choice);
        if served > self.served {
            (self.choice, self.served) = (choice, served);
        }
    }

    fn offer_prices(&mut self, prices: Prices) {
        if prices.bound <= self.prices.bound {
            self.most_served = self.most_served.min(prices.most_served());
            self.prices = prices;
        }
    }

    pub fn round(&mut self, round: u32, settings: &Settings) -> Result<()> {
        let links = self.cell.links.flat().len();
        if round == 0 {
            self.relax(FIRST_STEPS, settings);
        } else {
            self.tighten(round, settings);
        }
        self.anneal(round, settings);
        // A core is small while its slack is below one request, so that is tried first.
        let (first, all) = match self.gap() {
            _ if links > HUGE => (false, false),
            _ if links < SMALL => (false, round >= 1),
            1 | 2 => (round == 4, round >= 6),
            3..=5 => (false, round >= 7),
            _ => (false, round == LAST_ROUND),
        };
        if all {
            self.branch(self.served + 1, settings)?;
        } else if first {
            self.branch(self.most_served, settings)?;
        }
        Ok(())
    }

    /// Runs the relaxation until it has converged, or for about `budget` steps.
    fn relax(&mut self, budget: usize, settings: &Settings) {
        let (mut steps, mut spent) = (25, 0);
        while spent < budget && self.gap() > 0 && !settings.should_stop() {
            self.relaxation.run(steps, || settings.should_stop());
            spent += steps;
            steps = (steps * 4 / 3).min(200);
            let prices = self.relaxation.prices();
            let grown = self.relaxation.reprice(&prices);
            let error = (prices.bound as f64 / ONE as f64 - self.relaxation.value()).abs();
            self.offer_prices(prices);
            if !grown && error < CONVERGED {
                break;
            }
        }
    }

    fn tighten(&mut self, round: u32, settings: &Settings) {
        for _ in 0..=round.min(4) {
            let cut = self.cell.links.flat().len() >= SMALL
                && self.gap() > 0
                && !settings.should_stop()
                && self.relaxation.add_cuts();
            self.relax(FIRST_STEPS / 2 + 50 * round as usize, settings);
            if !cut {
                break;
            }
        }
    }

    /// Searches on and near the relaxation's optimal face: odd rounds look further from it.
    fn anneal(&mut self, round: u32, settings: &Settings) {
        if self.gap() <= 0 {
            return;
        }
        let (cell, shares) = (self.cell, self.relaxation.shares());
        let margin = if round >= 3 && round % 2 == 1 { 0.3 } else { 0.02 };
        let advantage = |item: Item| self.prices.advantage[item] as f32 / ONE as f32;
        let leaning = match round {
            0 => shares.clone(),
            _ => self.relaxation.polarised(&mut self.random, || settings.should_stop()).shares(),
        };
        let role = |item: Item| match advantage(item) {
            advantage if advantage > margin && leaning[item] >= 0.95 => Role::Always,
            _ if shares[item] > 0.01 || leaning[item] > 0.05 => Role::Free,
            advantage if advantage > margin || (advantage >= -margin && self.relaxation.works_on(item)) => {
                Role::Free
            }
            _ => Role::Never,
        };
        let start = cell.best_items(|storage| storage, |item| leaning[item].into());
        let annealer = Annealer::new(cell, &start, role, |item| {
            0.3 * leaning[item] + 2.0 * advantage(item).clamp(-1.0, 1.0)
        });
        let choice = annealer.run(
            cell,
            &self.prices,
            FIRST_SWEEPS << round,
            self.most_served,
            &mut self.random,
            || settings.should_stop(),
        );
        self.offer(choice);
    }

    /// Has the solver look for a choice that serves `target`.
    fn branch(&mut self, target: i64, settings: &Settings) -> Result<()> {
        if self.gap() <= 0 || self.past_solvers || settings.should_stop() {
            return Ok(());
        }
        match core::solve(self.cell, &self.prices, target, &settings.silent()) {
            Ok(finding) => {
                finding.choice.into_iter().for_each(|choice| self.offer(choice));
                self.most_served = self.most_served.min(finding.most_served.unwrap_or(i64::MAX));
            }
            Err(Error::TooLarge(_)) => {
                self.past_solvers = true;
                if let Some(best) = exhaust::solve(self.cell, &self.choice, settings) {
                    self.offer(best);
                    self.most_served = self.served;
                }
            }
            Err(error) => return Err(error),
        }
        Ok(())
    }
}
