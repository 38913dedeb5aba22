//! The numbers of the plan. Effort is counted in steps and never in seconds, so a run that no limit
//! stops is the same on every machine.

#[derive(Clone, Copy)]
pub struct Policy {
    /// With fewer links, threads cost more than they save.
    pub threads_from: u64,
    /// With fewer links, a solver is quicker than cuts and more rounds.
    pub cuts_from: usize,
    /// A solver settles a core of so many links in a moment.
    pub small_core: u64,
    /// A solver's first node takes as long as so many moves of annealing for each link of its core, and so does each later node.
    pub moves_for_a_link: u64,
    pub moves_for_a_node: u64,
    /// With fewer nodes, the work at the first would be wasted.
    pub first_nodes: u64,
    /// A solver starts afresh each time, so its turns grow by this factor.
    pub solver_spacing: u64,
    /// `local-search` stops after the first round, and `optimal` never for this reason.
    /// The tree's effort in the first round, about 7 ms. Each round doubles it.
    pub first_branching: u64,
    /// Planting a tree takes about this much effort for each link.
    pub branching_for_a_link: u64,
    /// Only a certificate counts as a proof.
    pub certifies: bool,
    pub rounds: u32,
    /// The relaxation's steps in the first round, which most networks converge in.
    pub first_steps: usize,
    /// Its steps after each batch of cuts, which starts warm, and how many more in each later round.
    pub cut_steps: (usize, usize),
    /// More batches of cuts in one round gain little.
    pub cut_batches: u32,
    /// The fewest and most steps between restarts: short runs adapt early, long ones converge.
    pub restart_steps: (usize, usize),
    /// A relaxation within this many requests of its bound has nothing left to gain.
    pub converged: f64,
    /// The sweeps of annealing in the first round, enough for an easy network. Each round doubles them.
    pub first_sweeps: usize,
    /// Annealing moves the items whose advantage is within a margin: narrow at first, then in turn wide.
    pub margins: (f32, f32),
}

impl Policy {
    pub const TUNED: Self = Self {
        threads_from: 5_000,
        cuts_from: 100,
        small_core: 150,
        moves_for_a_link: 5_000,
        moves_for_a_node: 2,
        solver_spacing: 4,
        first_nodes: 500,
        first_branching: 500_000,
        branching_for_a_link: 50,
        certifies: false,
        rounds: u32::MAX,
        first_steps: 400,
        cut_steps: (200, 50),
        cut_batches: 5,
        restart_steps: (25, 200),
        converged: 0.03,
        first_sweeps: 25,
        margins: (0.02, 0.3),
    };
}
