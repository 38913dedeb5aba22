//! Runs a method of any origin, and checks its answer. A user's method that fails is a result; one of
//! ours that gives an infeasible answer is an error.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::builtin::Job;
use super::{Assigned, Entry, Failure, Parameters, Solved, Trial, pipeline};
use crate::base::error::{Error, Result, invalid};
use crate::base::settings::Settings;
use crate::base::status::Status;
use crate::facility::algorithms::{Algorithm, Outcome};
use crate::facility::{exact, obstacle};
use crate::formats::{caching_json, facility_json, facility_solution, solution};
use crate::{caching, facility};

impl Entry {
    pub fn solve(
        &self,
        instance: &caching::Instance,
        parameters: &Parameters,
        settings: &Settings,
    ) -> Result<Result<Solved, Failure>> {
        let job = Job { name: self.name(), instance, parameters, settings };
        let answer = match self {
            Self::Builtin(builtin) => return ours((builtin.run)(&job)),
            Self::Table(algorithm) => return ours(pipeline::run(algorithm, &job)),
            Self::External(external) => external
                .call(&|out| caching_json::write(out, instance), settings)
                .and_then(|reply| reply.parse(|output| solution::read_json(output, instance)))
                .map(|stated| stated.solution),
            Self::Saved(_, input) => solution::read(input, instance).map(|stated| stated.solution),
            Self::Custom(method) => catch_unwind(AssertUnwindSafe(|| method.solve(instance, settings)))
                .unwrap_or(Err(Error::Method("it panicked".into()))),
        };
        let rejected = |violations: Vec<caching::Violation>| {
            Failure::Rejected(violations.iter().map(ToString::to_string).collect())
        };
        Ok(answer
            .map_err(broke)
            .and_then(|solution| caching::check(instance, solution).map_err(rejected))
            .map(Solved::new))
    }

    pub fn assign(
        &self,
        instance: &facility::Instance,
        start: Option<&facility::Checked>,
        settings: &Settings,
    ) -> Result<Result<Assigned, Failure>> {
        let answer = match self {
            Self::Builtin(builtin) if let Some(form) = builtin.facility_model => {
                return Ok(Ok(exact::solve(instance, form, start, settings)?.into()));
            }
            Self::Table(algorithm) => return approximate(algorithm, instance, settings).map(Ok),
            Self::External(external) => external
                .call(&|out| facility_json::write(out, instance), settings)
                .and_then(|reply| reply.parse(|output| facility_solution::read_json(output, instance))),
            Self::Saved(_, input) => facility_solution::read(input, instance),
            _ => {
                return Err(invalid!(
                    "{} is a method for caching instances, and this is a facility instance",
                    self.name()
                ));
            }
        };
        let checked = answer
            .map_err(broke)
            .and_then(|solution| facility::check(instance, solution).map_err(Failure::Rejected));
        Ok(checked.and_then(|checked| match checked.overloads(instance) {
            overloads if overloads.is_empty() => Ok(Assigned {
                status: Status::Feasible,
                checked: Some(checked),
                lower_bound: None,
                trial: None,
                note: None,
            }),
            overloads => Err(Failure::Rejected(overloads)),
        }))
    }
}

fn broke(error: Error) -> Failure {
    Failure::Broke(error.to_string())
}

fn ours(result: Result<Solved>) -> Result<Result<Solved, Failure>> {
    match result {
        Err(Error::Method(reason)) => Ok(Err(Failure::GaveUp(reason))),
        other => other.map(Ok),
    }
}

fn approximate(
    algorithm: &Algorithm,
    instance: &facility::Instance,
    settings: &Settings,
) -> Result<Assigned> {
    let obstacle = obstacle::find(instance);
    Ok(match algorithm.solve(instance, settings)? {
        Outcome::Infeasible => Assigned::without_solution(
            Status::Infeasible,
            obstacle.unwrap_or("the clients do not fit even when split".into()),
        ),
        Outcome::Unknown(reason) => Assigned::without_solution(
            Status::Unknown,
            [reason].into_iter().chain(obstacle).collect::<Vec<_>>().join("; "),
        ),
        Outcome::Placed(placed) => {
            let trial = Trial::new(algorithm, instance, &placed);
            let notes = [
                (!placed.checked.is_feasible(instance))
                    .then(|| format!("past a capacity, as a bi-criteria answer may be: {}", trial.fullest)),
                obstacle.map(|reason| format!("no solution is within the capacities: {reason}")),
                placed.stopped.then(|| "the search was stopped early".into()),
            ];
            let note = notes.into_iter().flatten().reduce(|all, next| format!("{all}; {next}"));
            Assigned {
                status: Status::Feasible,
                checked: Some(placed.checked),
                lower_bound: None,
                trial: Some(trial),
                note,
            }
        }
    })
}
