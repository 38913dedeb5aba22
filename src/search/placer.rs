//! The worker that raises the incumbent: chains of rounding and annealing beside searches among the rare files,
//! then searches of the neighbourhoods between their answers and round some stations.

use std::sync::atomic::{AtomicUsize, Ordering};

use rand::Rng;

use super::anneal::{Guide, anneal};
use super::answer::Answer;
use super::bound::Bound;
use super::incumbent::Incumbent;
use super::neighbourhood::{self, Neighbours};
use super::network::{Choice, Network};
use super::plan::search_within;
use super::policy::Policy;
use super::relaxation::Relaxation;
use crate::base::crew;
use crate::base::error::Result;
use crate::base::settings::{Random, Settings, random};

pub struct Placer<'a> {
    network: &'a Network,
    policy: &'a Policy,
    random: Random,
}

impl<'a> Placer<'a> {
    pub fn new(network: &'a Network, policy: &'a Policy, seed: u64) -> Self {
        Self { network, policy, random: random(seed, 0) }
    }

    pub fn turn(
        &mut self,
        round: u32,
        relaxation: &Relaxation<'_>,
        bound: &Bound,
        incumbent: &mut Incumbent,
        settings: &Settings,
    ) -> Result<()> {
        let is_open = |incumbent: &Incumbent| incumbent.saved() < bound.goal() && !settings.should_stop();
        let answers = self.anneal_beside_rare_files(round, relaxation, bound, incumbent, settings)?;
        let between = neighbourhood::between(self.network, answers.iter().chain([incumbent.answer()]));
        for answer in answers {
            if incumbent.saved() < bound.goal() {
                incumbent.offer(answer);
            }
        }
        if round >= self.policy.recombining_from && is_open(incumbent) {
            let (rounds, seed) = (round.saturating_sub(1).max(2), self.random.random());
            incumbent.offer(search_within(
                self.network,
                &between,
                incumbent.answer(),
                rounds,
                self.policy,
                &settings.with_seed(seed),
            )?);
        }
        let (batches, side_by_side) = self.policy.districts(self.network, round);
        if batches > 0 && is_open(incumbent) {
            let neighbours = Neighbours::new(self.network, &mut self.random);
            for _ in 0..batches {
                if is_open(incumbent) {
                    let found = self.search_districts(
                        &neighbours,
                        &relaxation.working,
                        incumbent.answer(),
                        side_by_side,
                        settings,
                    )?;
                    found.into_iter().for_each(|answer| incumbent.offer(answer));
                }
            }
        }
        Ok(())
    }

    fn seeds(&mut self, count: usize) -> Vec<u64> {
        (0..count).map(|_| self.random.random()).collect()
    }

    /// Each search of the rare files starts from the last, so they take one thread and leave the rest to the chains.
    /// Once they meet the goal, the chains' answers cannot matter, and the chains are stopped.
    fn anneal_beside_rare_files(
        &mut self,
        round: u32,
        relaxation: &Relaxation<'_>,
        bound: &Bound,
        incumbent: &mut Incumbent,
        settings: &Settings,
    ) -> Result<Vec<Answer>> {
        let chains = self.seeds(self.policy.chains_with_twin(self.network, round));
        let searches = self.seeds(self.policy.rare_searches(self.network, round));
        let (annealing, halt) = settings.haltable();
        let search = || -> Result<()> {
            for seed in searches.into_iter().take_while(|_| !settings.should_stop()) {
                incumbent.offer(self.search_rare_files(
                    &relaxation.working,
                    incumbent.answer(),
                    seed,
                    settings,
                )?);
                if incumbent.saved() >= bound.goal() {
                    halt();
                    break;
                }
            }
            Ok(())
        };
        let (searched, answers) =
            crew::join(settings, search, || self.anneal(round, chains, relaxation, bound, &annealing));
        searched.map(|()| answers)
    }

    /// The answers of some chains, up to the first that meets the goal.
    fn anneal(
        &self,
        round: u32,
        seeds: Vec<u64>,
        relaxation: &Relaxation<'_>,
        bound: &Bound,
        settings: &Settings,
    ) -> Vec<Answer> {
        let (network, policy, shares) = (self.network, self.policy, &relaxation.point.x);
        let first_at_goal = AtomicUsize::new(usize::MAX);
        let run = |(chain, seed): (usize, u64)| {
            let stop = || settings.should_stop() || first_at_goal.load(Ordering::Relaxed) < chain;
            let meets_goal = |answer: &Answer| {
                if answer.saved >= bound.goal() {
                    first_at_goal.fetch_min(chain, Ordering::Relaxed);
                }
                answer.saved >= bound.goal()
            };
            if stop() {
                return Vec::new();
            }
            let random = &mut random(seed, 0);
            let (schedule, margin) = policy.chain(network, round, chain, random);
            let polarised =
                policy.rounding(network, round, random).map(|it| relaxation.rounded(it, random, settings));
            let rounded = polarised.as_ref().filter(|_| network.is_settled_by_placement());
            let rounded = rounded.map(|shares| network.route(network.densest(1.0, |item| shares[item])));
            if rounded.as_ref().is_some_and(|it| meets_goal(it) || round == 0) {
                return Vec::from_iter(rounded);
            }
            let guide = Guide::near(
                network,
                &bound.prices,
                shares,
                polarised.as_ref().unwrap_or(shares),
                &relaxation.working,
                margin,
                settings,
            );
            let answer = anneal(network, &guide, schedule, bound.goal(), random, &stop);
            meets_goal(&answer);
            rounded.into_iter().chain([answer]).collect()
        };
        crew::map(settings, seeds.into_iter().enumerate().collect(), run).into_iter().flatten().collect()
    }

    fn search_rare_files(
        &self,
        promising: &Choice,
        from: &Answer,
        seed: u64,
        settings: &Settings,
    ) -> Result<Answer> {
        let share = random(seed, 1).random_range(self.policy.popular_shares.0..self.policy.popular_shares.1);
        let fixings = neighbourhood::rare_files(self.network, from, share, promising);
        let settings = &settings.with_seed(seed);
        search_within(self.network, &fixings, from, self.policy.neighbourhood_rounds, self.policy, settings)
    }

    fn search_districts(
        &mut self,
        neighbours: &Neighbours,
        promising: &Choice,
        from: &Answer,
        count: usize,
        settings: &Settings,
    ) -> Result<Vec<Answer>> {
        let seeds = self.seeds(count);
        let run = |seed| {
            let random = &mut random(seed, 1);
            let size = random.random_range(self.policy.district_sizes.0..=self.policy.district_sizes.1);
            let fixings = neighbours.districts(self.network, from, size, promising, random);
            search_within(
                self.network,
                &fixings,
                from,
                self.policy.neighbourhood_rounds,
                self.policy,
                &settings.with_seed(seed),
            )
        };
        crew::map(settings, seeds, run).into_iter().collect()
    }
}
