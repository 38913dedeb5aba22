//! The numbers of the plan. Effort is counted in steps and never in seconds, so a run that no limit
//! stops is the same on every machine.

use std::time::Duration;

use rand::Rng;

use super::anneal::Schedule;
use super::network::{Network, Value};
use super::relaxation::Rounding;
use crate::base::settings::Random;
use crate::caching::Routing;

/// Effort stops doubling after this round, which no run lives to see.
const LAST_DOUBLING: u32 = 30;
const NEVER: (u32, usize) = (u32::MAX, usize::MAX);

#[derive(Clone, Copy)]
pub struct Policy {
    /// `local-search` stops after the first round, and `optimal` never for this reason.
    pub rounds: u32,
    /// Only a certificate counts as a proof.
    pub certifies: bool,
    /// What checking and writing a tree take for each change of a price, and for each link at each node. Both
    /// are about twice the truth, as a round can double a tree.
    pub checking: (Duration, Duration),
    /// A tree that takes no longer than the first is always written. A finished one may take the second.
    pub checking_allowed: (Duration, Duration),
    /// With fewer links, threads cost more than they save, except from this round on.
    pub threads_from: u64,
    pub late_threads_from: u32,
    /// With at most so many, a second thread sets the certificate's checker up beside presolve, which adds a fifth
    /// to the peak of memory. Otherwise it waits for the search to give back its own.
    pub early_audit_up_to: u64,
    /// Earlier rounds are short and often the last, so their tree waits for what annealing finds.
    pub side_by_side_from: u32,
    /// With more links, greedy packing is slow, so it waits and is only tried where the gap exceeds
    /// one part in `greedy_gap` of the bound.
    pub greedy_up_to: usize,
    pub greedy_gap: i128,

    /// The relaxation's steps in the first round, which most networks converge in.
    pub first_steps: usize,
    /// Its steps after each batch of cuts, which starts warm, and how many more in each later round.
    pub cut_steps: (usize, usize),
    /// With fewer links, branching is quicker than cuts.
    pub cuts_from: usize,
    /// More batches of cuts in one round gain little.
    pub cut_batches: u32,
    /// Nor do any more once a batch closes less than one part in so many of the gap.
    pub least_progress: i128,
    /// With so many links, the first round anneals one chain, and the first batch is sought beside it.
    pub early_cuts_for: (usize, usize),
    /// Keeping files whole makes steps slow, so annealing gets its chance first.
    pub whole_files_from: u32,
    /// The fewest and most steps between restarts: short runs adapt early, long ones converge.
    pub restart_steps: (usize, usize),
    /// Exact prices and the new working set take as long as dozens of steps. So they wait for a restart that is so
    /// many steps later: in the first round, where that set changes most, and in the others.
    pub pricing_pause: (usize, usize),
    /// A relaxation within so many units of its bound has nothing left to gain: in the first round, whose
    /// prices mostly guide, and later. Nor has one within this share of the gap.
    pub converged: (f64, f64),
    pub converged_share: f64,
    /// That error is an estimate, and also looks small while the prices still drift. With at most so many links,
    /// steps cost far less than a tree, so the relaxation is *patient*: it asks for these errors, may take so many
    /// times the steps after the first round, and keeps files whole a round sooner.
    pub patient_up_to: usize,
    pub patiently_converged: (f64, f64),
    pub patience: usize,
    /// The working set is only revised for a gain of this share of the relaxation's error.
    pub least_gain: f64,

    /// With so many links, rounding takes the place of annealing in the first round.
    pub rounding_first_from: usize,
    /// Its stages double from this many, up to the most for equal and for unequal sizes.
    pub first_stages: usize,
    pub most_stages: (usize, usize),

    /// The sweeps of annealing in the first round, enough for an easy network.
    pub first_sweeps: usize,
    /// In each of these rounds the number of chains doubles, in place of their length: recombining needs variety.
    pub more_chains: &'static [u32],
    /// With so many links, a lone chain of annealing leaves a thread idle, and a second, its *twin*, is worth its work.
    pub twins_for: (usize, usize),
    /// Chains take turns to move the items within a narrow and a wide margin of paying their way, in grains.
    pub margins: (f32, f32),
    /// The first temperature, at which a parcel is easily lost, and the last for equal and for unequal savings.
    pub hot: f32,
    pub cold: (f32, f32),
    /// A packing gains by small changes of load, so it is annealed at this share of those temperatures.
    pub packing_heat: f32,
    /// A wide chain is up to so many times hotter and wider: little for equal sizes, much for knapsacks.
    pub most_heat: (f32, f32),
    /// The first θ, and the last for a flow and for a packing, which no later routing can mend.
    pub theta: (f32, f32, f32),

    /// From this round, there are answers worth recombining.
    pub recombining_from: u32,
    /// From this round, the incumbent's neighbourhoods are searched, twice as often in each later round.
    pub neighbourhoods_from: u32,
    /// So many rounds mostly settle one.
    pub neighbourhood_rounds: u32,
    /// The fewest and most stations of a district.
    pub district_sizes: (usize, usize),
    /// A search of the rare files keeps the popular ones, which have between these shares of the cached items.
    pub popular_shares: (f32, f32),

    /// From this round, a network of so many links is dived into. A smaller one is left to the tree.
    pub diving_from: (u32, usize),
    /// The diver's steps double from this many.
    pub first_diving: usize,
    /// A dive restarts once so many promising nodes have waited for a whole period. The first period has so many
    /// steps, and each restart adds one part in so many.
    pub lost_from: usize,
    pub first_period: usize,
    pub period_growth: usize,
    /// While it dives, the tree and the solver are so many rounds behind. So is the diver itself while the search
    /// of spreads gains.
    pub diving_lead: u32,
    /// Where the placement does not settle a network, a dive only tightens the bound. It then has no lead, starts
    /// so many rounds later, and leaves out a network of more links, whose steps are too slow.
    pub diving_lag: u32,
    pub lagging_up_to: usize,

    /// The tree's effort in the first round, in visits of a link: about as long as the annealing of a small network.
    pub first_branching: u64,
    /// Planting a tree takes about this much effort for each link.
    pub branching_for_a_link: u64,
    pub asks_solver: bool,
    /// The tree goes first, since what it settles has a certificate.
    pub solver_from: u32,
    /// Across a gap of so many units, a solver's cuts mostly settle a core at its first node, which
    /// then takes only `narrow_effort` for each link. A dive may settle it too, and so goes before the placer.
    pub narrow_gap: i128,
    pub narrow_effort: u64,
    /// A solver settles a core of so many links in a moment.
    pub small_core: u64,
    /// What a solver's first node, and each later one, takes for each link of its core, in the tree's effort.
    pub solver_effort: (u64, u64),
    /// With fewer nodes, the work at the first would be wasted.
    pub first_nodes: u64,
    /// A solver starts afresh each time, so its turns are this many rounds apart.
    pub solver_pause: u32,

    /// From this round, a packing gets the search of patterns. Its effort doubles from this much, in cells read.
    pub mixing_from: u32,
    pub first_mixing: u64,
    /// It closes a gap of so many units. Across a wider one it leaves more time to the placer: up to so many times.
    pub mixing_gap: i128,
    pub most_shrinking: i128,

    /// The search of spreads takes most of the diver's turns where the mean file has at least this share of the groups
    /// of the file with most, and where a survey of all files costs at most so many additions for each link.
    pub least_density: f32,
    pub most_surveying: usize,
    /// Its effort for each link in place of one of the diver's steps, in additions.
    pub spreading: u64,
}

impl Policy {
    pub const TUNED: Self = Self {
        rounds: u32::MAX,
        certifies: false,
        checking: (Duration::from_nanos(2_500), Duration::from_nanos(25)),
        checking_allowed: (Duration::from_millis(250), Duration::from_millis(1_500)),
        threads_from: 2_000,
        late_threads_from: 3,
        early_audit_up_to: 5_000_000,
        side_by_side_from: 4,
        greedy_up_to: 500_000,
        greedy_gap: 100,
        first_steps: 400,
        cut_steps: (200, 50),
        cuts_from: 100,
        cut_batches: 5,
        least_progress: 200,
        early_cuts_for: (20_000, 200_000),
        whole_files_from: 2,
        restart_steps: (25, 200),
        pricing_pause: (50, 100),
        converged: (0.3, 0.03),
        converged_share: 0.01,
        patient_up_to: 2_000,
        patiently_converged: (0.03, 0.001),
        patience: 4,
        least_gain: 0.2,
        rounding_first_from: 200_000,
        first_stages: 15,
        most_stages: (480, 120),
        first_sweeps: 25,
        more_chains: &[2, 4, 7],
        twins_for: (2_000, 20_000),
        margins: (0.02, 0.3),
        hot: 0.2,
        cold: (0.04, 0.01),
        packing_heat: 0.5,
        most_heat: (2.0, 12.0),
        theta: (0.1, 0.4, 1.0),
        recombining_from: 1,
        neighbourhoods_from: 4,
        neighbourhood_rounds: 3,
        district_sizes: (4, 12),
        popular_shares: (0.05, 0.5),
        diving_from: (2, 500),
        first_diving: 1_000,
        lost_from: 6,
        first_period: 4_000,
        period_growth: 5,
        diving_lead: 4,
        diving_lag: 3,
        lagging_up_to: 50_000,
        first_branching: 125_000,
        branching_for_a_link: 50,
        asks_solver: true,
        solver_from: 4,
        narrow_gap: 3,
        narrow_effort: 1_200,
        small_core: 100,
        solver_effort: (70_000, 70),
        first_nodes: 500,
        solver_pause: 2,
        mixing_from: 3,
        first_mixing: 8_000_000,
        mixing_gap: 8,
        most_shrinking: 8,
        least_density: 0.3,
        most_surveying: 100,
        spreading: 8,
    };

    /// For a proof that anyone can check. Most of the time then belongs to the tree.
    pub const CERTIFYING: Self = Self {
        certifies: true,
        diving_from: NEVER,
        asks_solver: false,
        first_branching: 500_000,
        mixing_from: u32::MAX,
        ..Self::TUNED
    };

    /// For a neighbourhood, whose bound only matters as a reason to stop. Whole files make its prices a better guide.
    pub fn nested(&self) -> Self {
        Self {
            first_steps: self.first_steps / 2,
            cut_batches: 1,
            early_cuts_for: (0, 0),
            patient_up_to: 0,
            whole_files_from: 1,
            rounding_first_from: usize::MAX,
            more_chains: &[],
            twins_for: (0, 0),
            recombining_from: u32::MAX,
            neighbourhoods_from: u32::MAX,
            side_by_side_from: u32::MAX,
            diving_from: NEVER,
            first_branching: 0,
            mixing_from: u32::MAX,
            asks_solver: false,
            ..*self
        }
    }

    /// Whether greedy packing comes before the first round. With equal sizes that round soon does better,
    /// unless groups have so many links that its steps are slow.
    pub fn is_greedy_first(&self, network: &Network) -> bool {
        let links = network.link_count();
        let is_outdone = network.has_equal_sizes()
            && (self.threads_from as usize..20 * network.demand.len()).contains(&links);
        links <= self.greedy_up_to && !is_outdone
    }

    fn is_patient(&self, network: &Network) -> bool {
        network.link_count() <= self.patient_up_to
    }

    /// The steps of one run of the relaxation, and the error at which it ends sooner.
    pub fn relaxing(&self, network: &Network, round: u32, gap: Value) -> (usize, f64) {
        let (unit, steps) = (network.unit as f64, self.cut_steps.0 + self.cut_steps.1 * round as usize);
        match (round, self.is_patient(network)) {
            (0, true) => (self.first_steps, self.patiently_converged.0 * unit),
            (0, false) => (self.first_steps, self.converged.0 * unit),
            (_, true) => (self.patience * steps, self.patiently_converged.1 * unit),
            (_, false) => (steps, (self.converged.1 * unit).max(self.converged_share * gap as f64)),
        }
    }

    pub fn seeks_cuts_early(&self, network: &Network, round: u32) -> bool {
        let (least, most) = self.early_cuts_for;
        round == 0 && self.rounds > 1 && (least..most).contains(&network.link_count())
    }

    pub fn keeps_files_whole(&self, network: &Network, round: u32) -> bool {
        round + u32::from(self.is_patient(network)) >= self.whole_files_from
    }

    /// The chains that share a round's effort.
    fn chains(&self, round: u32) -> usize {
        1 << self.more_chains.iter().filter(|&&from| round >= from).count()
    }

    pub fn chains_with_twin(&self, network: &Network, round: u32) -> usize {
        let has_twin = (self.twins_for.0..self.twins_for.1).contains(&network.link_count());
        self.chains(round).max(1 + usize::from(has_twin))
    }

    /// One chain's rounding. Chains differ in their haste, so that their answers do too.
    pub fn rounding(&self, network: &Network, round: u32, random: &mut Random) -> Option<Rounding> {
        if round == 0 {
            let is_due =
                network.is_settled_by_placement() && network.link_count() >= self.rounding_first_from;
            return is_due.then_some(Rounding { stages: 100, force: 0.25, haste: 0.8, shedding: Some(33) });
        }
        let stages = (self.first_stages << round.min(LAST_DOUBLING)) / self.chains(round);
        Some(if network.has_equal_sizes() {
            Rounding {
                stages: stages.min(self.most_stages.0),
                force: 0.35,
                haste: random.random_range(0.2..0.9),
                shedding: None,
            }
        } else {
            let haste = random.random_range(0.6..1.2);
            Rounding { stages: stages.min(self.most_stages.1), force: 0.3, haste, shedding: None }
        })
    }

    /// One chain's schedule and margin.
    pub fn chain(&self, network: &Network, round: u32, chain: usize, random: &mut Random) -> (Schedule, f32) {
        let is_wide = chain % 2 == 1;
        let most_heat = if network.has_equal_sizes() { self.most_heat.0 } else { self.most_heat.1 };
        let heat = if is_wide { libm::powf(most_heat, random.random()) } else { 1.0 };
        let cold = if network.has_equal_savings() { self.cold.0 } else { self.cold.1 };
        let (last_theta, share) = if network.routing == Routing::Packing {
            (self.theta.2, self.packing_heat)
        } else {
            (self.theta.1, 1.0)
        };
        let sweeps = (self.first_sweeps << round.min(LAST_DOUBLING)) / self.chains(round);
        let schedule = Schedule {
            sweeps,
            temperature: (share * heat * self.hot, share * cold),
            theta: (self.theta.0, last_theta),
        };
        (schedule, if is_wide { heat * self.margins.1 } else { self.margins.0 })
    }

    /// The batches of districts in a round, and the searches in each. A large network has room for
    /// many districts in one search; a small one needs several searches to keep the threads busy.
    pub fn districts(&self, network: &Network, round: u32) -> (u64, usize) {
        let (stations, (least, most)) = (network.stations.len(), self.district_sizes);
        let side_by_side = if stations > most * most { 1 } else { self.chains(round) };
        let searches = round
            .checked_sub(self.neighbourhoods_from)
            .filter(|_| stations > least)
            .map_or(0, |late| 2_u64 << late.min(LAST_DOUBLING));
        (searches.div_ceil(side_by_side as u64), side_by_side)
    }

    /// The searches of the rare files in a round. With equal sizes they gain nothing over districts.
    pub fn rare_searches(&self, network: &Network, round: u32) -> usize {
        let late = round.checked_sub(self.neighbourhoods_from).filter(|_| !network.has_equal_sizes());
        late.map_or(0, |late| 1 << late.min(LAST_DOUBLING))
    }

    /// The diver's steps, if it has a turn. Without ties or limits the prices leave a small core, on which
    /// the tree is quicker.
    pub fn diving(&self, network: &Network, round: u32) -> Option<usize> {
        let (lag, most_links) = if network.is_settled_by_placement() {
            (0, usize::MAX)
        } else {
            (self.diving_lag, self.lagging_up_to)
        };
        let (round, (first_round, least_links)) = (round.checked_sub(lag)?, self.diving_from);
        let is_due = round >= first_round && (least_links..=most_links).contains(&network.link_count());
        let has_large_core = network.has_equal_savings() || !network.limits.is_empty();
        (is_due && has_large_core).then(|| self.first_diving << round.min(LAST_DOUBLING))
    }

    /// Whether most users ask for most files, as they do with expected rates.
    pub fn has_dense_demand(&self, network: &Network) -> bool {
        let files = Vec::from_iter(network.demand.ids().map(|group| network.file(group)));
        let groups = files.chunk_by(PartialEq::eq).map(<[_]>::len);
        files.len() as f32 >= self.least_density * (groups.clone().count() * groups.max().unwrap_or(0)) as f32
    }

    /// The rounds that the tree and the solver are behind while the diver has turns.
    pub fn lead(&self, network: &Network) -> u32 {
        if network.is_settled_by_placement() { self.diving_lead } else { 0 }
    }

    pub fn branching(&self, round: u32) -> u64 {
        self.first_branching << round.min(LAST_DOUBLING)
    }

    pub fn is_narrow(&self, network: &Network, gap: Value) -> bool {
        gap <= self.narrow_gap * network.unit
    }

    /// The most links of a core that a solver gets in a round. A narrow gap does not make a packing easy.
    pub fn largest_core(&self, network: &Network, round: u32, is_narrow: bool) -> u64 {
        let (effort, links) = (self.branching(round), network.link_count() as u64);
        let is_easy = is_narrow && network.routing != Routing::Packing;
        let narrow = if is_easy { links.min(effort / self.narrow_effort) } else { 0 };
        self.small_core + narrow.max(effort / self.solver_effort.0)
    }

    /// The effort of the search of patterns, if it has a turn across this gap.
    pub fn mixing(&self, network: &Network, round: u32, gap: Value) -> Option<u64> {
        let is_due = round >= self.mixing_from && network.routing == Routing::Packing;
        let shrinking = (gap / network.unit / self.mixing_gap).clamp(1, self.most_shrinking) as u64;
        is_due.then(|| (self.first_mixing << round.min(LAST_DOUBLING)) / shrinking)
    }

    pub fn solver_nodes(&self, round: u32, links: u64) -> Option<u32> {
        (self.first_nodes + self.branching(round) / (self.solver_effort.1 * (links + 1))).try_into().ok()
    }
}
