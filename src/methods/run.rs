//! Runs a method of any origin, and checks its answer. A user's method that fails is a result; one of
//! ours that gives an infeasible answer is an error.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use super::task::Reply;
use super::{Guarantee, Method, Methods, Parameters, Problem, Task};
use crate::base::error::{Error, Result, invalid};
use crate::base::settings::{Settings, check_gap};
use crate::caching::{Instance, Solved};
use crate::reduction::check_c;

/// The seeds over which a guarantee in expectation is judged.
const DRAWS: u64 = 8;

/// Why a method has no checked answer.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// It was stopped, or found nothing.
    #[error("{0}")]
    GaveUp(String),
    /// The instance is past one of its stated limits.
    #[error("too large: {0}")]
    TooLarge(String),
    /// It is not for this kind of instance.
    #[error("{0}")]
    NotApplicable(String),
    /// It crashed, hung or printed no solution.
    #[error("{0}")]
    Broke(String),
    /// Its answer breaks these constraints.
    #[error("infeasible: {}", .0.join("; "))]
    Rejected(Vec<String>),
}

/// One method's result on one instance.
pub struct Run<P: Problem = Instance> {
    /// The method's name.
    pub method: String,
    /// Its checked answer, or why there is none.
    pub result: Result<P::Solved, Failure>,
    /// The time that it took.
    pub seconds: f64,
    /// For an algorithm of Table II: the steps of this run, then of any with further seeds.
    pub(crate) draws: Option<Vec<P::Steps>>,
    /// Its α holds in expectation.
    pub(crate) randomised: bool,
    pub(crate) guarantee: Option<Guarantee>,
}

impl<P: Problem> Run<P> {
    pub(crate) fn steps(&self) -> Option<&P::Steps> {
        self.draws.as_ref()?.first()
    }
}

/// Runs one built-in method, by a name of [`Methods::built_in`], with its default parameters.
///
/// ```
/// use workbench::{Settings, Status};
///
/// let instance = workbench::read_instance("fixtures/fig2.json")?;
/// let solved = workbench::solve(&instance, "optimal", &Settings::default())?;
/// assert_eq!((solved.status(), solved.checked().mbs_load()), (Status::Optimal, 2));
/// # Ok::<(), workbench::Error>(())
/// ```
pub fn solve(instance: &Instance, method: &str, settings: &Settings) -> Result<Solved> {
    let task = Task::new(instance, Parameters::default(), settings);
    run(&*Methods::default().find(method)?, &task)?.result.map_err(|failure| match failure {
        Failure::TooLarge(reason) => Error::TooLarge(reason),
        Failure::NotApplicable(reason) => invalid!("{method}: {reason}"),
        failure => Error::Method(format!("{method}: {failure}")),
    })
}

/// Runs any method on a task of either problem, within the time limit, and checks its answer.
pub fn run<P: Problem>(method: &dyn Method, task: &Task<'_, P>) -> Result<Run<P>> {
    let (name, profile) = (method.name(), method.profile());
    task.settings.check()?;
    check_gap(task.parameters.gap).and(check_c(task.parameters.c))?;
    if P::IS_FACILITY && !profile.solves_facility_instances {
        return Err(invalid!("{name} is a method for caching instances, and this is a facility instance"));
    }
    if task.start.is_some() && !profile.takes_a_start {
        return Err(invalid!("{name} cannot start from a solution"));
    }
    let _turn = profile.turn.as_ref().map(|turn| turn.lock());
    let (settings, mut draws) = (task.settings.start(name), profile.algorithm.map(|_| Vec::new()));
    let (result, seconds) = timed(|| {
        let answer = catch_unwind(AssertUnwindSafe(|| P::ask(method, &task.with(&settings))))
            .unwrap_or_else(|_| Err(Error::Method("it panicked".into())));
        Ok(match answer.map(|answer| answer.0) {
            Ok(Reply::Unchecked(proposal)) => task.instance.accept(proposal, &settings),
            Ok(Reply::Checked(solved, steps)) => {
                draws = draws.take().map(|_| Vec::from_iter(steps));
                Ok(solved)
            }
            Ok(Reply::Failed(failure)) => Err(failure),
            Err(error) if !profile.is_built_in => Err(Failure::Broke(error.to_string())),
            Err(Error::TooLarge(reason)) => Err(Failure::TooLarge(reason)),
            Err(error) => return Err(error),
        })
    });
    let result = result?;
    if let (true, Err(Failure::Rejected(violations))) = (profile.is_built_in, &result) {
        return Err(Error::wrong_answer(name, &violations[0]));
    }
    let randomised = profile.algorithm.is_some_and(|algorithm| algorithm.randomised);
    Ok(Run { method: name.into(), result, seconds, draws, randomised, guarantee: None })
}

/// The same with the method's guarantee and, if it `repeats`, the further seeds that its claims need.
pub fn run_for_claims<P: Problem>(method: &dyn Method, task: &Task<'_, P>, repeats: bool) -> Result<Run<P>> {
    let settings = task.settings.start(method.name());
    let mut first = run(method, &task.with(&settings))?;
    if let Some(draws) = first.draws.as_mut().filter(|it| repeats && first.randomised && !it.is_empty()) {
        for step in (1..DRAWS).take_while(|_| !settings.should_stop()) {
            let settings = settings.with_seed(settings.seed.wrapping_add(step));
            let further = run(method, &task.with(&settings))?.draws;
            // A run that the limit cut short promises nothing, and must not void the finished ones.
            draws.extend(further.filter(|_| !settings.should_stop()).into_iter().flatten());
        }
    }
    Ok(Run { guarantee: task.instance.promise(method), ..first })
}

/// The result, and the seconds that it took.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let began = Instant::now();
    (work(), began.elapsed().as_micros() as f64 / 1e6)
}
