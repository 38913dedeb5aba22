//! The nine bi-criteria algorithms of the paper's Table II. An (α, β) algorithm returns a cost of at
//! most α·Q* with every load at most β·C_j. Ties go to the earlier facility, then the earlier client.

mod exchange;
mod filter_round;
mod large_first;
mod local_search;
mod parts;
mod tree_model;
mod tree_program;

use super::{ClientId, FacilityId, Instance, Measured, Share, Solution, measure, split};
use crate::base::error::{Error, Result};
use crate::base::exact::{Rational, fraction, show_briefly};
use crate::base::ids::IdVec;
use crate::base::settings::{Random, Settings, random};
use crate::graph::Unsolved;
use parts::transport::Transport;

/// In the order of the table.
pub static ALL: [&Algorithm; 9] = [
    &filter_round::FIXED_LEVEL,
    &filter_round::RANDOM_LEVEL,
    &local_search::FIRST_MOVE,
    &exchange::MULTI_EXCHANGE,
    &local_search::BEST_MOVE,
    &tree_program::WITH_FLUID,
    &tree_program::BY_CLASSES,
    &large_first::HALVES,
    &large_first::THIRDS,
];

/// Why a run has no assignment.
pub const CUT_SHORT: &str = "cut short by its time limit, or cancelled, before it had an assignment";

/// A factor of a guarantee.
#[derive(Clone, Copy, Debug)]
pub enum Factor {
    Fraction(u32, u32),
    /// "log V", read as log₂ V and rounded up to six decimals.
    LogSize,
    /// This multiple of H_V = 1 + 1/2 + … + 1/V ≤ 1 + ln V.
    Harmonic(u32),
}

impl Factor {
    /// The value on an instance with V facilities and clients.
    pub fn at(self, size: u64) -> Rational {
        let rounded_up = |value: f64| fraction((value * 1e6).ceil() as i64, 1_000_000);
        match self {
            Self::Fraction(numerator, denominator) => fraction(numerator, denominator),
            Self::LogSize => rounded_up(libm::log2(size.max(1) as f64)),
            Self::Harmonic(times) => rounded_up(f64::from(times) * (1.0 + libm::log(size.max(1) as f64))),
        }
    }
}

impl std::fmt::Display for Factor {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Fraction(..) => f.write_str(&show_briefly(&self.at(0))),
            Self::LogSize => f.write_str("log V"),
            Self::Harmonic(times) => write!(f, "{times}·H_V"),
        }
    }
}

/// All that the rest of the program knows of an algorithm.
pub struct Algorithm {
    pub name: &'static str,
    pub summary: &'static str,
    /// (α, β) as Table II prints them; the claims judge these.
    pub promised: [Factor; 2],
    /// (α, β) of this procedure; the tests assert these.
    pub proven: [Factor; 2],
    /// The guarantee needs equal capacities. Every guarantee needs a metric and a feasible instance.
    pub uniform: bool,
    /// α holds in expectation over the seed.
    pub randomised: bool,
    /// It follows only the outline of the published procedure.
    pub reconstructed: bool,
    run: fn(&mut Job<'_>) -> Result<Vec<Share>, Stuck>,
}

/// One connected instance, and what the run has to admit afterwards.
struct Job<'a> {
    instance: &'a Instance,
    settings: &'a Settings,
    random: &'a mut Random,
    stopped: bool,
    misfit: Option<(ClientId, FacilityId)>,
}

enum Stuck {
    Flow(Unsolved),
    Error(Error),
}

impl From<Unsolved> for Stuck {
    fn from(cause: Unsolved) -> Self {
        Self::Flow(cause)
    }
}

impl From<Error> for Stuck {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

/// An algorithm's checked assignment.
#[derive(Clone, Debug)]
pub struct Placed {
    pub measured: Measured,
    /// A limit stopped the local search, so β stands but α does not.
    pub stopped: bool,
    /// A client was split onto a facility that it does not fit, which voids Algorithm 4's β.
    pub misfit: Option<(ClientId, FacilityId)>,
}

#[derive(Clone, Debug)]
pub enum Outcome {
    Placed(Placed),
    /// Not even split clients fit.
    Infeasible,
    /// With the reason.
    Unknown(String),
}

impl Algorithm {
    /// Runs on each connected component, and checks the result.
    pub fn place(&self, instance: &Instance, settings: &Settings) -> Result<Outcome> {
        let (mut shares, mut stopped, mut misfit) = (Vec::new(), false, None);
        let mut random = random(settings.seed, 0);
        for part in split::components(instance)? {
            let mut job =
                Job { instance: &part.instance, settings, random: &mut random, stopped: false, misfit: None };
            let result = if part.facilities.is_empty() {
                Err(Unsolved::Infeasible.into())
            } else {
                (self.run)(&mut job)
            };
            let found = match result {
                Ok(found) => found,
                Err(stuck) => return explain(stuck, instance, settings),
            };
            stopped |= job.stopped;
            misfit = misfit
                .or(job.misfit.map(|(client, facility)| (part.clients[client], part.facilities[facility])));
            shares.extend(found.into_iter().map(|it| Share {
                client: part.clients[it.client],
                facility: part.facilities[it.facility],
                ..it
            }));
        }
        let measured = measure(instance, Solution::new(shares))
            .map_err(|violations| Error::wrong_answer(self.name, &violations[0]))?;
        Ok(Outcome::Placed(Placed { measured, stopped, misfit }))
    }
}

/// The C by which each client counts as large or small: that of its nearest facility.
fn local_capacities(instance: &Instance) -> IdVec<ClientId, u64> {
    let mut lookup = instance.lookup();
    instance
        .clients
        .ids()
        .map(|client| lookup.nearest(client, |_| true).map_or(0, |(it, _)| instance.capacity(it)))
        .collect()
}

fn explain(stuck: Stuck, instance: &Instance, settings: &Settings) -> Result<Outcome> {
    Ok(match stuck {
        Stuck::Error(Error::TooLarge(reason)) => Outcome::Unknown(format!("too large: {reason}")),
        Stuck::Error(error) => return Err(error),
        Stuck::Flow(Unsolved::Stopped) => Outcome::Unknown(CUT_SHORT.into()),
        Stuck::Flow(_) => match Transport::of_all_demand(instance)?.solve(None, settings) {
            Err(Unsolved::Infeasible) => Outcome::Infeasible,
            _ => Outcome::Unknown("a step has no solution, as can happen outside the preconditions".into()),
        },
    })
}

#[cfg(test)]
mod tests;
