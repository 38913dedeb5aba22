//! The worker for dense demand on a sparse map: branch and price on what happens to each file as a whole.
//!
//! The relaxation lets a ring of stations hold half a file each. Here a file mixes *spreads*, each a set of stations
//! that cache it with the steps that they serve. Only slots and bandwidth have prices, and at those a [`survey`] of the
//! [`market`] finds every file's best spread exactly. That needs equal sizes, a flow, and small [`bags`].
//!
//! A *full* station is one whose bandwidth has the price of its best saving. It adds all that its bandwidth could
//! save to the bound and is then left out, so the rest falls into parts that each have a [`quest`]. Where the parts'
//! answers leave too little to fill such a station, it comes back. No certificate is kept.

mod bags;
mod branching;
mod case;
mod dive;
mod market;
mod quest;
mod question;
mod rows;
mod survey;
mod tableau;
#[cfg(test)]
mod tests;

use super::answer::Answer;
use super::incumbent::Incumbent;
use super::network::{Item, Network, Station, Value};
use super::plan::search_within;
use super::policy::Policy;
use super::prices::Prices;
use super::restrict::{Fixing, Fixings};
use crate::base::crew;
use crate::base::error::Result;
use crate::base::ids::IdVec;
use crate::base::settings::{Random, Settings, random};
use quest::Quest;

/// A station seems full if a step there is charged this share of its best saving.
const FULL: f64 = 0.97;
/// While its bound is behind, it gets one part in so many of its effort. That happens where one file could take all of a
/// station's bandwidth, which only the relaxation's caps prevent.
const BEHIND: u64 = 8;

pub struct Spreads<'a> {
    network: &'a Network,
    policy: &'a Policy,
    /// For each station that is taken to be full: the most that a step saves there.
    full: IdVec<Station, Option<Value>>,
    quests: Vec<Quest>,
    random: Random,
    /// The effort that it may still take.
    budget: i64,
    /// After its last turn, no other worker had a better bound.
    pub is_ahead: bool,
    /// It has nothing more to give.
    pub is_over: bool,
}

impl<'a> Spreads<'a> {
    /// There is no search unless every part suits one.
    pub fn new(
        network: &'a Network,
        policy: &'a Policy,
        prices: &Prices,
        start: &Answer,
        seed: u64,
    ) -> Option<Self> {
        let takes_slots = || network.items.values().all(|it| !it.is_pinned);
        if !(network.is_settled_by_placement() && policy.has_dense_demand(network) && takes_slots()) {
            return None;
        }
        let is_full = |(station, &saving): (Station, &Value)| {
            let charge = prices.charge(network, network.items_at[station][0]);
            (charge as f64 >= FULL * (saving * network.one) as f64).then_some(saving)
        };
        let full = network.best_savings().iter().map(is_full).collect();
        Self::with_full(network, policy, full, start, seed)
    }

    fn with_full(
        network: &'a Network,
        policy: &'a Policy,
        full: IdVec<Station, Option<Value>>,
        start: &Answer,
        seed: u64,
    ) -> Option<Self> {
        let mut spreads = Self {
            network,
            policy,
            full,
            quests: Vec::new(),
            random: random(seed, 4),
            budget: 0,
            is_ahead: true,
            is_over: false,
        };
        spreads.quests = spreads.quests_for_parts(start)?;
        Some(spreads)
    }

    /// A part that had a quest keeps it.
    fn quests_for_parts(&mut self, start: &Answer) -> Option<Vec<Quest>> {
        let parts = self.network.restrict(&self.fixings(|_| Fixing::Absent, |_| Fixing::Free), None);
        let ids = |network: &Network| Vec::from_iter(network.stations.values().map(|it| it.id));
        let quests = parts.into_iter().map(|part| {
            match self.quests.iter().position(|it| ids(&it.part.network) == ids(&part.network)) {
                Some(at) => Some(self.quests.swap_remove(at)),
                None => Quest::new(part, start, self.policy.most_surveying, &mut self.random),
            }
        });
        quests.collect()
    }

    fn fixings(&self, at_full: impl Fn(Item) -> Fixing, elsewhere: impl Fn(Item) -> Fixing) -> Fixings {
        let is_full = |item| self.full[self.network.items[item].station].is_some();
        self.network.items.ids().map(|it| if is_full(it) { at_full(it) } else { elsewhere(it) }).collect()
    }

    fn full_stations(&self) -> impl Iterator<Item = (Station, Value)> {
        self.full.iter().filter_map(|(station, saving)| Some((station, (*saving)?)))
    }

    /// The most that the full stations save, and so much for each part.
    fn total(&self, of_part: impl Fn(&Quest) -> Value) -> Value {
        let full = self.full_stations().map(|(it, saving)| saving * Value::from(self.network.throughput(it)));
        full.chain(self.quests.iter().map(of_part)).sum()
    }

    /// Works in place of so many of the diver's `steps`, and returns the most that any answer saves.
    pub fn turn(
        &mut self,
        steps: usize,
        mut most_saved: Value,
        incumbent: &mut Incumbent,
        settings: &Settings,
    ) -> Result<Value> {
        let effort = (steps as u64).saturating_mul(self.policy.spreading * self.network.link_count() as u64);
        self.budget =
            self.budget.saturating_add_unsigned(if self.is_ahead { effort } else { effort / BEHIND });
        self.quests.iter_mut().for_each(|it| it.incumbent.offer(it.part.share_of(incumbent.answer())));
        loop {
            while self.budget > 0 && self.quests.iter().any(Quest::is_open) && !settings.should_stop() {
                let open = self.quests.iter_mut().filter(|it| it.is_open()).collect();
                self.budget -=
                    crew::map(settings, open, |it| it.wave(settings) as i64).into_iter().sum::<i64>();
            }
            let own = self.total(Quest::most_saved);
            (self.is_ahead, most_saved) = (own <= most_saved, most_saved.min(own));
            let hoped = self.total(|it| it.incumbent.saved());
            let answer =
                (hoped > incumbent.saved()).then(|| self.completed(incumbent.answer(), hoped, settings));
            let answer = answer.transpose()?;
            let short = answer.as_ref().filter(|it| it.saved < hoped);
            let short = short.map_or(Vec::new(), |answer| self.short_in(answer, settings));
            answer.into_iter().for_each(|answer| incumbent.offer(answer));
            if short.is_empty() {
                self.is_over = !self.quests.iter().any(Quest::is_open);
                return Ok(most_saved);
            }
            short.into_iter().for_each(|station| self.full[station] = None);
            let Some(quests) = self.quests_for_parts(incumbent.answer()) else {
                self.is_over = true;
                return Ok(most_saved);
            };
            self.quests = quests;
        }
    }

    /// The parts' answers, with the full stations' caches of another answer or, if those fail, new ones.
    fn completed(&self, other: &Answer, hoped: Value, settings: &Settings) -> Result<Answer> {
        let kept = |answer: &Answer, item| if answer.choice[item] { Fixing::Cached } else { Fixing::Absent };
        let answers = self.quests.iter().map(|it| (&it.part, it.incumbent.answer().clone()));
        let answer =
            self.network.lift(&self.fixings(|it| kept(other, it), |_| Fixing::Absent), None, answers);
        if answer.saved >= hoped {
            return Ok(answer);
        }
        let fixings = self.fixings(|_| Fixing::Free, |it| kept(&answer, it));
        search_within(
            self.network,
            &fixings,
            &answer,
            self.policy.neighbourhood_rounds,
            self.policy,
            settings,
        )
    }

    /// The stations that are not full after all: their last step adds less than their best saving. The saving of a
    /// flow is concave in each bandwidth, so an answer that saves less than was hoped has such a station.
    fn short_in(&self, answer: &Answer, settings: &Settings) -> Vec<Station> {
        let network = self.network;
        let is_short = |&(station, saving): &(Station, Value)| {
            let room = network.stations.ids().map(|it| network.throughput(it) - i64::from(it == station));
            let sent = network.transported_into(&answer.choice, room, |it| network.items[it].station.into());
            answer.saved - network.saved_by(&sent) < saving
        };
        self.full_stations().take_while(|_| !settings.should_stop()).filter(is_short).map(|it| it.0).collect()
    }
}
