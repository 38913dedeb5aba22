//! The numbers of the plan. Effort is counted in steps and never in seconds, so a run that no limit
//! stops is the same on every machine.

#[derive(Clone, Copy)]
pub struct Policy {
    /// With fewer links, threads cost more than they save.
    pub threads_from: u64,
    /// With fewer links, a solver is quicker than cuts and more rounds.
    pub cuts_from: usize,
    /// With more links, a solver is of no use.
    pub solver_up_to: usize,
    /// A solver's work grows steeply with the gap: a gap up to the first number goes to it from the second's round.
    pub solver_rounds: [(i64, u32); 2],
    /// In this round a solver tries a narrow gap's bound itself, whose core is small.
    pub probe_round: u32,
    /// In this round annealing takes longer than a solver would, whatever the gap.
    pub last_round: u32,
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
        solver_up_to: 200_000,
        solver_rounds: [(2, 6), (5, 7)],
        probe_round: 4,
        last_round: 10,
        rounds: 11,
        first_steps: 400,
        cut_steps: (200, 50),
        cut_batches: 5,
        restart_steps: (25, 200),
        converged: 0.03,
        first_sweeps: 25,
        margins: (0.02, 0.3),
    };
}
