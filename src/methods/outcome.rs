//! What running a method gives.

use crate::base::exact::Rational;
use crate::base::status::{Proof, Status};
use crate::caching::{self, Certificate, Checked};
use crate::facility::algorithms::{Algorithm, Factor, Placed};
use crate::facility::{self, Instance};
use crate::graph::Cost;

/// A checked caching solution, with what is proven about it.
#[derive(Clone, Debug)]
pub struct Solved {
    pub(crate) checked: Checked,
    pub(crate) bound: Option<(u64, Proof)>,
    pub(crate) certificate: Option<Certificate>,
    pub(crate) stage_two: Option<StageTwo>,
    pub(crate) note: Option<String>,
}

impl Solved {
    pub(crate) fn new(checked: Checked) -> Self {
        Self { checked, bound: None, certificate: None, stage_two: None, note: None }
    }

    /// The solution and its score.
    pub fn checked(&self) -> &Checked {
        &self.checked
    }

    /// No solution has a lower MBS load. Only some methods prove one.
    pub fn lower_bound(&self) -> Option<u64> {
        self.bound.map(|(bound, _)| bound)
    }

    /// What the lower bound rests on.
    pub fn proof(&self) -> Option<Proof> {
        self.bound.map(|(_, proof)| proof)
    }

    /// `Optimal` only where the load meets the lower bound.
    pub fn status(&self) -> Status {
        Status::of(Some(self.checked.mbs_load()), self.lower_bound())
    }
}

/// Why a method has no checked answer.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Failure {
    /// It reached a limit.
    #[error("{0}")]
    GaveUp(String),
    /// It crashed, hung or printed no solution.
    #[error("{0}")]
    Broke(String),
    /// Its answer breaks these constraints.
    #[error("infeasible: {}", .0.join("; "))]
    Rejected(Vec<String>),
}

/// What one run of an algorithm of Table II achieved.
#[derive(Clone, Debug)]
pub struct Trial {
    /// (α, β) on this instance.
    pub promised: [Rational; 2],
    /// α is Table II's "log V", which needs a reading.
    pub reads_log: bool,
    pub cost: Rational,
    /// The measured β; `None` is unbounded.
    pub overload: Option<Rational>,
    /// The facility that has it.
    pub fullest: String,
    /// A precondition on the capacities that fails.
    pub unmet: Option<String>,
    pub stopped: bool,
}

impl Trial {
    pub fn new(algorithm: &Algorithm, instance: &Instance, placed: &Placed) -> Self {
        let capacity = |facility| {
            let size =
                instance.facilities[facility].capacity.map_or("no limit".into(), |size| size.to_string());
            format!("{} has {size}", instance.facility_name(facility))
        };
        let unequal = instance.unequal_capacities().filter(|_| algorithm.uniform);
        let unequal = unequal
            .map(|(a, b)| format!("it needs equal capacities, but {} and {}", capacity(a), capacity(b)));
        let misfit = placed.misfit.map(|(client, facility)| {
            let (name, demand) = (instance.client_name(client), instance.clients[client].demand);
            format!(
                "it needs each client to fit wherever it is split, but {name} has demand {demand} and {}",
                capacity(facility)
            )
        });
        Self {
            promised: algorithm.promised.map(|factor| factor.at(instance.size())),
            reads_log: matches!(algorithm.promised[0], Factor::LogSize),
            cost: instance.money(placed.checked.cost()),
            overload: placed.checked.max_overload(instance),
            fullest: placed
                .checked
                .fullest(instance)
                .map(|it| placed.checked.tell_load(instance, it))
                .unwrap_or_default(),
            unmet: unequal.or(misfit),
            stopped: placed.stopped,
        }
    }
}

/// The steps of a `facility-*` method on a caching instance.
#[derive(Clone, Debug)]
pub struct StageTwo {
    pub trial: Trial,
    /// What Rules 1 to 3 give before anything is mended.
    pub by_rules: caching::Solution,
    pub literal: Checked,
    pub repaired_load: u64,
}

/// A method's result on a facility instance.
#[derive(Clone, Debug)]
pub struct Assigned {
    pub status: Status,
    pub checked: Option<facility::Checked>,
    pub lower_bound: Option<Cost>,
    pub trial: Option<Trial>,
    pub note: Option<String>,
}

impl Assigned {
    pub fn without_solution(status: Status, reason: String) -> Self {
        Self { status, checked: None, lower_bound: None, trial: None, note: Some(reason) }
    }
}

impl From<facility::exact::Bounded> for Assigned {
    fn from(bounded: facility::exact::Bounded) -> Self {
        let (status, checked, lower_bound) =
            (bounded.status(), bounded.best().cloned(), bounded.lower_bound());
        match bounded {
            facility::exact::Bounded::Infeasible(reason) => Self::without_solution(status, reason),
            facility::exact::Bounded::Between { .. } => {
                Self { status, checked, lower_bound, trial: None, note: None }
            }
        }
    }
}
