//! Local search over the set S of open facilities, whose value is v = Σ_S f_j + the transport cost.
//!
//! It starts with everything open, and free facilities stay open. A move must lower v by more than
//! τ = η·v/(6m); that turns a local optimum's factor ρ ≤ 6 into ρ/(1 − ρη/6), and bounds the moves by
//! O((m/η)·log(first v / last v)).

use super::transport::Transport;
use crate::base::ids::IdVec;
use crate::facility::FacilityId;
use crate::facility::algorithms::Job;
use crate::graph::{Cost, Unsolved};

/// 1/η.
const PATIENCE: Cost = 100;

/// The facilities that a move opens or closes.
pub type Move = Vec<FacilityId>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rule {
    /// The first move that gains more than τ.
    First,
    /// The best move, however little it gains.
    Best,
}

#[derive(Clone)]
pub struct Search<'a> {
    pub transport: Transport,
    pub fees: &'a IdVec<FacilityId, Cost>,
    pub open: IdVec<FacilityId, bool>,
    pub value: Cost,
}

impl<'a> Search<'a> {
    pub fn new(
        mut transport: Transport,
        fees: &'a IdVec<FacilityId, Cost>,
        job: &Job<'_>,
    ) -> Result<Self, Unsolved> {
        let value = transport.solve(None, job.settings)? + fees.values().sum::<Cost>();
        Ok(Self { transport, fees, open: IdVec::filled(fees.len(), true), value })
    }

    /// ⌊τ⌋, which an integer gain exceeds exactly when it exceeds τ.
    pub fn threshold(&self) -> Cost {
        self.value / (6 * PATIENCE * self.fees.len() as Cost)
    }

    pub fn closable(&self) -> Vec<FacilityId> {
        self.open.ids().filter(|&facility| self.open[facility] && self.fees[facility] > 0).collect()
    }

    pub fn closed(&self) -> Vec<FacilityId> {
        self.open.ids().filter(|&facility| !self.open[facility]).collect()
    }

    /// The state after a move, if its value is below `cutoff`.
    pub fn after(&self, toggled: &[FacilityId], cutoff: Cost, job: &mut Job<'_>) -> Option<Self> {
        let mut open = self.open.clone();
        toggled.iter().for_each(|&facility| open[facility] ^= true);
        let opened = || open.ids().filter(|&facility| open[facility]);
        let fees: Cost = opened().map(|facility| self.fees[facility]).sum();
        let room: u128 = opened().map(|facility| u128::from(self.transport.room(facility))).sum();
        job.stopped |= job.settings.should_stop();
        if job.stopped || fees >= cutoff || room < self.transport.total().into() {
            return None;
        }
        let mut transport = self.transport.clone();
        toggled.iter().for_each(|&facility| transport.set_open(facility, open[facility]));
        let cost = transport.solve(Some(cutoff - fees), job.settings);
        job.stopped |= cost == Err(Unsolved::Stopped);
        Some(Self { transport, fees: self.fees, value: fees + cost.ok()?, open })
    }

    /// The state after the move that the rule picks, if any passes.
    pub fn step(&self, moves: impl Iterator<Item = Move>, rule: Rule, job: &mut Job<'_>) -> Option<Self> {
        job.settings.report(format_args!("local search, {} open", self.open.len() - self.closed().len()));
        let mut best: Option<Self> = None;
        for toggled in moves {
            let cutoff = match rule {
                Rule::First => self.value - self.threshold(),
                Rule::Best => best.as_ref().map_or(self.value, |best| best.value),
            };
            best = self.after(&toggled, cutoff, job).or(best);
            if job.stopped || (rule == Rule::First && best.is_some()) {
                break;
            }
        }
        best
    }

    /// Drops, adds and swaps, tried in that order, until none passes.
    pub fn settle(mut self, rule: Rule, job: &mut Job<'_>) -> Transport {
        loop {
            let (closable, closed) = (self.closable(), self.closed());
            let singles = closable.iter().chain(&closed).map(|&facility| vec![facility]);
            let swaps = closable.iter().flat_map(|&old| closed.iter().map(move |&new| vec![old, new]));
            match self.step(singles.chain(swaps), rule, job) {
                Some(next) => self = next,
                None => return self.transport,
            }
        }
    }
}
