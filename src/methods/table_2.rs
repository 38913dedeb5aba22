//! An algorithm of Table II as a method. On a caching instance that is the paper's three stages:
//! reduce, run the algorithm, map back.

use super::task::Reply;
use super::{Answer, Failure, Method, Profile, Task};
use crate::base::error::{Error, Result};
use crate::base::exact::Rational;
use crate::caching::{self, Checked, Solved};
use crate::facility::algorithms::{Algorithm, Factor, Outcome, Placed};
use crate::facility::{self, Assignment, obstacle};
use crate::reduction::{Mapping, Reduction};

const STOPPED: &str = "cut short by its time limit, or cancelled, so the search was stopped early";

/// What one run of an algorithm of Table II achieved.
#[derive(Clone, Debug)]
pub struct Trial {
    /// (α, β) on this instance.
    pub promised: [Rational; 2],
    /// α is Table II's "log V", which needs a reading.
    pub reads_log: bool,
    /// The algorithm is our reconstruction.
    pub reconstructed: bool,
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
    pub fn new(algorithm: &Algorithm, instance: &facility::Instance, placed: &Placed) -> Self {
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
            reconstructed: algorithm.reconstructed,
            cost: instance.money(placed.measured.cost()),
            overload: placed.measured.max_overload(instance),
            fullest: placed
                .measured
                .fullest(instance)
                .map(|it| placed.measured.tell_load(instance, it))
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

impl Method for &'static Algorithm {
    fn name(&self) -> &str {
        self.name
    }

    fn profile(&self) -> Profile {
        let [promised, proven] =
            [self.promised, self.proven].map(|[alpha, beta]| format!("({alpha}, {beta})"));
        let (idea, capacities) = (self.summary, if self.uniform { "equal" } else { "any" });
        Profile {
            summary: format!(
                "{idea}. For {capacities} capacities, Table II has {promised} and this code {proven}"
            ),
            solves_facility_instances: true,
            is_built_in: true,
            algorithm: Some(self),
            ..Profile::default()
        }
    }

    fn answer(&self, task: &Task<'_>) -> Result<Answer> {
        let instance = task.instance;
        if let Err(refusal) = Reduction::applies_to(instance) {
            return Ok(Answer(Reply::Failed(Failure::NotApplicable(refusal.to_string()))));
        }
        let reduction = Reduction::for_algorithm(self, instance, task.parameters.c)?;
        let placed = match self.place(&reduction.instance, task.settings)? {
            Outcome::Placed(placed) => placed,
            Outcome::Unknown(reason) => return Ok(Answer::gave_up(reason)),
            Outcome::Infeasible => {
                return Err(Error::wrong_answer(self.name, "it calls a reduced instance infeasible"));
            }
        };
        let reading = reduction.read(instance, &placed.measured);
        let map = |mapping| {
            caching::check(instance, reading.map(instance, mapping))
                .map_err(|violations| Error::wrong_answer(self.name, &violations[0]))
        };
        let (literal, repaired) = (map(Mapping::Literal)?, map(Mapping::Repaired)?);
        let (trial, repaired_load) = (Trial::new(self, &reduction.instance, &placed), repaired.mbs_load());
        let chosen = if task.parameters.mapping == Mapping::Literal { literal.clone() } else { repaired };
        let steps = StageTwo { trial, by_rules: reading.by_rules, literal, repaired_load };
        Ok(Answer(Reply::Checked(
            Solved { note: placed.stopped.then(|| STOPPED.into()), ..Solved::new(chosen) },
            Some(steps),
        )))
    }

    fn assign(&self, task: &Task<'_, facility::Instance>) -> Result<Answer<facility::Instance>> {
        let (instance, obstacle) = (task.instance, obstacle::find(task.instance));
        let (assignment, notes, trial) = match self.place(instance, task.settings)? {
            Outcome::Infeasible => (
                Assignment::Impossible,
                vec![obstacle.or(Some("the clients do not fit even when split".into()))],
                None,
            ),
            Outcome::Unknown(reason) => (Assignment::NotFound, vec![Some(reason), obstacle], None),
            Outcome::Placed(placed) => {
                let (trial, checked) =
                    (Trial::new(self, instance, &placed), placed.measured.clone().checked(instance));
                let notes = vec![
                    checked.is_err().then(|| {
                        format!("past a capacity, as a bi-criteria answer may be: {}", trial.fullest)
                    }),
                    obstacle.map(|reason| format!("no solution is within the capacities: {reason}")),
                    placed.stopped.then(|| STOPPED.into()),
                ];
                (
                    checked.map_or(Assignment::Overloaded(placed.measured), Assignment::Feasible),
                    notes,
                    Some(trial),
                )
            }
        };
        let note = notes.into_iter().flatten().reduce(|all, next| format!("{all}; {next}"));
        Ok(Answer(Reply::Checked(facility::Solved::new(assignment, note), trial)))
    }
}
