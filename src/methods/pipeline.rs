//! The paper's three stages: reduce, run an algorithm of Table II, map back.

use super::builtin::Job;
use super::{Solved, StageTwo, Trial};
use crate::base::error::{Error, Result};
use crate::facility::algorithms::{Algorithm, Outcome};
use crate::reduction::{Mapping, Reduction, Variant};

pub fn run(algorithm: &Algorithm, job: &Job<'_>) -> Result<Solved> {
    let variant = if algorithm.uniform { Variant::Uniform } else { Variant::General };
    let reduction = Reduction::new(job.instance, job.parameters.c, variant)?;
    let placed = match algorithm.solve(&reduction.instance, job.settings)? {
        Outcome::Placed(placed) => placed,
        Outcome::Unknown(reason) => return Err(Error::Method(reason)),
        Outcome::Infeasible => {
            return Err(Error::wrong_answer(job.name, "it calls a reduced instance infeasible"));
        }
    };
    let reading = reduction.read(job.instance, &placed.checked);
    let literal = job.answer(reading.map(job.instance, Mapping::Literal))?;
    let repaired = job.answer(reading.map(job.instance, Mapping::Repaired))?;
    let stage_two = StageTwo {
        trial: Trial::new(algorithm, &reduction.instance, &placed),
        by_rules: reading.by_rules,
        literal: literal.checked.clone(),
        repaired_load: repaired.checked.mbs_load(),
    };
    let chosen = if job.parameters.mapping == Mapping::Literal { literal } else { repaired };
    Ok(Solved { stage_two: Some(stage_two), ..chosen })
}
