//! What a method is given, and what it gives back.

use super::{Failure, Problem};
use crate::base::error::{Error, Result, invalid};
use crate::base::exact::Decimal;
use crate::base::settings::Settings;
use crate::base::status::ProofWanted;
use crate::caching::Instance;
use crate::reduction::{DEFAULT_C, Mapping};

/// The parameters of the built-in methods.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Parameters {
    /// The reduction's constant: an edge costs ½ + c. It is 0.01 by default.
    pub c: Decimal,
    /// How a `facility-*` method maps back to caching.
    pub mapping: Mapping,
    /// `optimal` stops once (cost − bound) / cost is this small; 0 by default.
    pub gap: f64,
    /// `optimal` goes on until its bound has this kind of proof; any by default.
    pub proof: ProofWanted,
}

impl Default for Parameters {
    fn default() -> Self {
        Self { c: DEFAULT_C, mapping: Mapping::default(), gap: 0.0, proof: ProofWanted::Any }
    }
}

/// An instance of either problem, with all else that a method needs to answer it.
pub struct Task<'a, P: Problem = Instance> {
    pub(crate) instance: &'a P,
    pub(crate) start: Option<P::Solved>,
    /// The solver, the limits and the seed.
    pub settings: &'a Settings,
    /// The parameters of the built-in methods.
    pub parameters: Parameters,
}

impl<'a, P: Problem> Task<'a, P> {
    /// A task without a start.
    pub fn new(instance: &'a P, parameters: Parameters, settings: &'a Settings) -> Self {
        Self { instance, start: None, settings, parameters }
    }

    /// The same with a solution to start from, which must be feasible.
    pub fn starting_from(self, solution: impl Into<P::Proposal>) -> Result<Self> {
        let start =
            self.instance.accept(solution.into(), self.settings).map_err(|failure| match failure {
                Failure::Rejected(violations) => invalid!("a start must be feasible, but {}", violations[0]),
                failure => Error::Solver(failure.to_string()),
            })?;
        Ok(Self { start: Some(start), ..self })
    }

    /// The instance to answer.
    pub fn instance(&self) -> &'a P {
        self.instance
    }

    /// A checked solution to improve on.
    pub fn start(&self) -> Option<&P::Solved> {
        self.start.as_ref()
    }

    pub(super) fn with<'b>(&self, settings: &'b Settings) -> Task<'b, P>
    where
        'a: 'b,
    {
        Task { instance: self.instance, start: self.start.clone(), settings, parameters: self.parameters }
    }
}

/// What a method returns. Nothing in it is believed before the checker has seen it.
pub struct Answer<P: Problem = Instance>(pub(super) Reply<P>);

pub(super) enum Reply<P: Problem> {
    Unchecked(P::Proposal),
    /// From a built-in method that needed the checker itself.
    Checked(P::Solved, Option<P::Steps>),
    Failed(Failure),
}

impl<P: Problem> Answer<P> {
    /// A placement or a solution, alone or [with a bound](crate::Proposal::with_lower_bound).
    pub fn new(solution: impl Into<P::Proposal>) -> Self {
        Self(Reply::Unchecked(solution.into()))
    }

    /// No solution, for a reason such as a time limit.
    pub fn gave_up(reason: impl Into<String>) -> Self {
        Self(Reply::Failed(Failure::GaveUp(reason.into())))
    }

    pub(super) fn checked(solved: P::Solved) -> Self {
        Self(Reply::Checked(solved, None))
    }
}
