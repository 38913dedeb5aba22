//! The paper's pipeline to the letter, with its ties broken in other ways than first come.

use super::task::Reply;
use super::{Answer, Failure, Method, Profile, Task};
use crate::base::error::{Error, Result};
use crate::base::settings::Settings;
use crate::caching::{self, Checked, Solved};
use crate::facility::algorithms::{self, Algorithm, Outcome};
use crate::reduction::{Mapping, Reduction, Ties};
use crate::{facility, search};

/// What Rules 1 to 3 make of the algorithm's assignment; `None` where a limit stopped it.
pub fn literal(
    algorithm: &Algorithm,
    instance: &caching::Instance,
    reduction: &Reduction,
    ties: Ties<'_>,
    settings: &Settings,
) -> Result<Option<Checked>> {
    let wrong = |what: &dyn std::fmt::Display| Error::wrong_answer(algorithm.name, what);
    let tilted = reduction.tilted(instance, ties)?;
    let Outcome::Placed(placed) = algorithm.place(&tilted.instance, settings)? else { return Ok(None) };
    let assignment = facility::measure(&reduction.instance, tilted.back(placed.measured.solution()))
        .map_err(|violations| wrong(&violations[0]))?;
    let solution = reduction.read(instance, &assignment).map(instance, Mapping::Literal);
    caching::check(instance, solution).map(Some).map_err(|violations| wrong(&violations[0]))
}

/// The paper's Facility by Rules 1 to 3, as a method that a study can name.
#[derive(Clone, Copy)]
pub enum Literal {
    Random,
    Adverse,
    Favourable,
}

impl Literal {
    pub const ALL: [Self; 3] = [Self::Random, Self::Adverse, Self::Favourable];
}

impl Method for Literal {
    fn name(&self) -> &str {
        match self {
            Self::Random => "literal-random",
            Self::Adverse => "literal-adverse",
            Self::Favourable => "literal-favourable",
        }
    }

    fn profile(&self) -> Profile {
        let summary = "`facility-1` by Rules 1 to 3, with its ties broken as the name says".into();
        Profile { summary, is_built_in: true, ..Profile::default() }
    }

    fn answer(&self, task: &Task<'_>) -> Result<Answer> {
        let (instance, settings, algorithm) = (task.instance, task.settings, algorithms::ALL[0]);
        if let Err(refusal) = Reduction::applies_to(instance) {
            return Ok(Answer(Reply::Failed(Failure::NotApplicable(refusal.to_string()))));
        }
        let reduction = Reduction::for_algorithm(algorithm, instance, task.parameters.c)?;
        let best;
        let ties = match self {
            Self::Random => Ties::Random(settings.seed),
            Self::Adverse => Ties::Adverse,
            Self::Favourable => {
                best = search::solve(
                    instance,
                    None,
                    0.0,
                    &settings.within(settings.time_left().map(|left| left / 2)),
                )?;
                Ties::Favouring(&best.checked.solution().placement)
            }
        };
        let checked = literal(algorithm, instance, &reduction, ties, settings)?;
        Ok(checked
            .map_or_else(|| Answer::gave_up(algorithms::CUT_SHORT), |it| Answer::checked(Solved::new(it))))
    }
}
