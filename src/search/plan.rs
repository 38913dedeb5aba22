//! The plan: the turns that three workers take on one network, in rounds of doubling effort.
//!
//! The pricer lowers the bound, the placer raises the incumbent, and the brancher does both. Workers
//! that run side by side start from the same state and are merged in a fixed order, so the number of
//! threads changes no answer.

use super::answer::Answer;
use super::bound::Bound;
use super::brancher::Brancher;
use super::greedy;
use super::incumbent::Incumbent;
use super::network::{Network, Value};
use super::placer::Placer;
use super::policy::Policy;
use super::pricer::Pricer;
use super::restrict::{Fixings, Part};
use crate::base::crew;
use crate::base::error::Result;
use crate::base::settings::Settings;

pub struct Search<'a> {
    pub network: &'a Network,
    pub incumbent: Incumbent,
    pub bound: Bound,
    pub brancher: Brancher<'a>,
    pub pricer: Pricer<'a>,
    placer: Placer<'a>,
    policy: &'a Policy,
}

impl<'a> Search<'a> {
    pub fn new(network: &'a Network, policy: &'a Policy, settings: &Settings) -> Self {
        let from_above =
            || crew::join(settings, || Bound::new(network, settings), || Pricer::new(network, policy));
        let ((bound, pricer), first) = crew::join(settings, from_above, || greedy::by_reach(network));
        let brancher = Brancher::new(network, policy, settings.seed);
        let placer = Placer::new(network, policy, settings.seed);
        let mut search =
            Self { network, incumbent: Incumbent::new(first), bound, brancher, pricer, placer, policy };
        if policy.is_greedy_first(network) {
            search.pack_greedily(settings);
        }
        search
    }

    pub fn gap(&self) -> Value {
        self.bound.most_saved - self.incumbent.saved()
    }

    pub fn is_open(&self, settings: &Settings) -> bool {
        self.gap() > self.bound.tolerance && !self.brancher.is_exhausted && !settings.should_stop()
    }

    fn pack_greedily(&mut self, settings: &Settings) {
        if !self.network.has_equal_sizes() && self.is_open(settings) {
            self.incumbent.offer(greedy::by_fit(self.network, settings));
        }
        if self.is_open(settings) {
            self.incumbent.offer(greedy::by_gain(self.network, settings));
        }
    }

    /// A large network packs greedily only if it is far from its bound: after the first round or,
    /// where sizes differ and that round is slow, before it.
    fn is_greed_due(&self, round: u32) -> bool {
        let is_far = self.gap() > self.bound.most_saved / self.policy.greedy_gap;
        let due = if self.network.has_equal_sizes() { 1 } else { 0 };
        !self.policy.is_greedy_first(self.network) && round == due && is_far
    }

    pub fn round(&mut self, round: u32, settings: &Settings) -> Result<()> {
        if self.is_greed_due(round) {
            self.pack_greedily(settings);
        }
        self.pricer.turn(round, &mut self.bound, self.incumbent.saved(), settings);
        if !self.is_open(settings) {
            return Ok(());
        }
        let most_saved = if round < self.policy.side_by_side_from && self.brancher.diving(round).is_none() {
            self.place(round, settings)?;
            self.brancher.turn(round, &self.pricer.relaxation, &self.bound, &mut self.incumbent, settings)?
        } else {
            self.branch_beside_placer(round, settings)?
        };
        self.bound.lower_to(most_saved);
        Ok(())
    }

    /// Where the placer leaves a thread idle, that seeks the next round's cuts. They are the same as it would find then.
    fn place(&mut self, round: u32, settings: &Settings) -> Result<()> {
        let Self { network, incumbent, bound, pricer, placer, policy, .. } = self;
        if settings.thread_count() == 1 || !policy.seeks_cuts_early(network, round) {
            return placer.turn(round, &pricer.relaxation, bound, incumbent, settings);
        }
        let (seeking, halt) = settings.haltable();
        let place = || {
            let placed = placer.turn(round, &pricer.relaxation, bound, incumbent, settings);
            if incumbent.saved() >= bound.goal() {
                halt();
            }
            placed
        };
        let (placed, cuts) = crew::join(settings, place, || pricer.relaxation.broken_cuts(&seeking));
        pricer.next_cuts = Some(cuts).filter(|_| !seeking.should_stop());
        placed
    }

    /// The brancher's answer wins a tie. So once it has a proof, nothing that the placer finds can matter,
    /// and the placer is stopped. Returns the brancher's bound.
    fn branch_beside_placer(&mut self, round: u32, settings: &Settings) -> Result<Value> {
        let is_narrow = self.policy.is_narrow(self.network, self.gap());
        let Self { incumbent, bound, pricer, placer, brancher, .. } = self;
        // A proof would waste the placer's work. So a dive that may find one, and can use all threads, goes first.
        let takes_turns = is_narrow && brancher.mostly_dives(round) && pricer.relaxation.keeps_busy(settings);
        let (mut own, (placing, halt)) = (incumbent.clone(), settings.haltable());
        let mut branch = || {
            let most_saved = brancher.turn(round, &pricer.relaxation, bound, &mut own, settings);
            most_saved.inspect(|&most_saved| {
                if most_saved <= own.saved() {
                    halt();
                }
            })
        };
        let mut place = || placer.turn(round, &pricer.relaxation, bound, incumbent, &placing);
        let (branched, placed) =
            if takes_turns { (branch(), place()) } else { crew::join(settings, branch, place) };
        incumbent.offer(own.into_answer());
        placed.and(branched)
    }
}

/// Runs the plan for some rounds on each part that the fixings leave. The answer is no worse than `from`.
pub fn search_within(
    network: &Network,
    fixings: &Fixings,
    from: &Answer,
    rounds: u32,
    policy: &Policy,
    settings: &Settings,
) -> Result<Answer> {
    let (parts, policy) = (network.restrict(fixings, Some(from)), policy.nested());
    let run = |part: &Part| {
        let mut search = Search::new(&part.network, &policy, settings);
        search.incumbent.offer(part.share_of(from));
        for round in 0..rounds {
            if search.is_open(settings) {
                search.round(round, settings)?;
            }
        }
        Ok(search.incumbent.into_answer())
    };
    let answers = crew::map(settings, parts.iter().collect(), run).into_iter().collect::<Result<Vec<_>>>()?;
    Ok(network.lift(fixings, Some(from), parts.iter().zip(answers)))
}
