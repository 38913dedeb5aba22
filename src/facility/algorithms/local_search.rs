//! Algorithms 3 and 5: drop, add and swap facilities for the splittable problem, then round.
//!
//! With equal capacities a local optimum costs at most three times the splittable optimum (Aggarwal
//! et al.), which is at most Q*. Rounding adds at most one client, so at most C, to a load.

use super::Factor::Fraction;
use super::parts::rounding::round;
use super::parts::search::{Rule, Search};
use super::parts::transport::Transport;
use super::{Algorithm, Job, Stuck};
use crate::facility::Share;

pub static FIRST_MOVE: Algorithm = Algorithm {
    name: "facility-3",
    summary: "Korupolu, Plaxton and Rajaraman: local search by the first good move",
    // Table II says O(1); this is 3/(1 − η).
    promised: [Fraction(100, 33), Fraction(2, 1)],
    proven: [Fraction(100, 33), Fraction(2, 1)],
    uniform: true,
    randomised: false,
    reconstructed: false,
    run: |job| run(job, Rule::First),
};

pub static BEST_MOVE: Algorithm = Algorithm {
    name: "facility-5",
    summary: "Aggarwal et al.: local search by the best move, to a true local optimum",
    promised: [Fraction(5, 1), Fraction(2, 1)],
    proven: [Fraction(3, 1), Fraction(2, 1)],
    uniform: true,
    randomised: false,
    reconstructed: false,
    run: |job| run(job, Rule::Best),
};

fn run(job: &mut Job<'_>, rule: Rule) -> Result<Vec<Share>, Stuck> {
    let instance = job.instance;
    let fees = instance.facilities.values().map(|facility| facility.opening_cost).collect();
    let transport = Search::new(Transport::of_all_demand(instance)?, &fees, job)?.settle(rule, job);
    Ok(round(instance, &transport.cohorts(instance))?)
}
