//! Runs a solver on its own thread, so that a limit holds even where the solver does not look at
//! its clock (in presolve, or in one long LP). The solver posts each incumbent and bound; if it is
//! late, the caller leaves with those, and the thread ends by itself at the solver's next check.
//! [`wait_for_solvers`] waits for that.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::scaling::Scaled;
use crate::base::error::{Error, Result};
use crate::base::settings::Settings;

const POLL: Duration = Duration::from_millis(50);
/// How long a solver that should stop is waited for.
const GRACE: Duration = Duration::from_millis(150);
/// Both solvers recurse; a thread's default of 2 MB is less than they get in their own programs.
const STACK_BYTES: usize = 64 << 20;

static RUNNING: AtomicUsize = AtomicUsize::new(0);
/// The threads whose callers have left.
static LATE: Mutex<Vec<JoinHandle<()>>> = Mutex::new(Vec::new());

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum End {
    Solved,
    Infeasible,
    #[default]
    Stopped,
}

#[derive(Debug, Default)]
pub struct State {
    pub point: Option<Vec<f64>>,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
    pub end: End,
}

/// What a solver's callbacks can reach.
pub struct Board {
    pub settings: Settings,
    state: Mutex<State>,
    interrupt: Mutex<Option<Box<dyn Fn() + Send>>>,
}

/// Withdraws a solver's interrupt when it is dropped.
pub struct Interruptible<'a>(&'a Board);

impl Drop for Interruptible<'_> {
    fn drop(&mut self) {
        *lock(&self.0.interrupt) = None;
    }
}

impl Board {
    fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    /// While the result lives, the waiting thread calls `interrupt` once the solver should stop. This
    /// reaches a solver in the long steps between two callbacks.
    pub fn interruptible(&self, interrupt: impl Fn() + Send + 'static) -> Interruptible<'_> {
        *lock(&self.interrupt) = Some(Box::new(interrupt));
        Interruptible(self)
    }

    pub fn post_point(&self, point: Vec<f64>, objective: f64) {
        let mut state = self.state();
        (state.point, state.objective) = (Some(point), Some(objective));
    }

    /// Ignores the solvers' stand-ins for infinity.
    pub fn post_bound(&self, bound: f64) {
        if bound.abs() < 1e18 {
            self.state().bound = Some(bound);
        }
    }
}

pub type Backend = fn(Scaled, &Arc<Board>) -> Result<End>;

/// `shown` turns a value of the objective into the user's terms, for the lines of progress.
pub fn run(
    backend: Backend,
    model: Scaled,
    settings: &Settings,
    shown: impl Fn(f64) -> f64,
) -> Result<State> {
    let board =
        Arc::new(Board { settings: settings.clone(), state: Mutex::default(), interrupt: Mutex::default() });
    let (sender, receiver) = mpsc::channel();
    let shared = Arc::clone(&board);
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        RUNNING.fetch_add(1, Ordering::SeqCst);
        let end = backend(model, &shared);
        RUNNING.fetch_sub(1, Ordering::SeqCst);
        // The caller may have left.
        let _ = sender.send(end);
    });
    let thread = thread.map_err(|error| Error::Solver(format!("cannot start the solver: {error}")))?;
    let mut stopping: Option<Instant> = None;
    let end = loop {
        match receiver.recv_timeout(POLL) {
            Ok(end) => {
                let _ = thread.join();
                break end?;
            }
            Err(RecvTimeoutError::Disconnected) => return Err(Error::Solver("the solver crashed".into())),
            Err(RecvTimeoutError::Timeout) => {}
        }
        if settings.should_stop() {
            lock(&board.interrupt).iter().for_each(|interrupt| interrupt());
            if stopping.get_or_insert_with(Instant::now).elapsed() >= GRACE {
                let mut late = lock(&LATE);
                late.retain(|thread| !thread.is_finished());
                late.push(thread);
                break End::Stopped;
            }
        }
        let state = board.state();
        settings.report_bounds(state.objective.map(&shown), state.bound.map(&shown));
    };
    Ok(State { end, ..std::mem::take(&mut *board.state()) })
}

/// Waits until no solver of a call that has returned is still running, for at most `timeout`, and
/// says whether that is so.
///
/// A call that is cancelled or out of time returns within a fraction of a second, even if its solver
/// has not yet noticed. A solver usually has; HiGHS cannot be interrupted in the first LP of a MILP or
/// inside one of its heuristics, which take seconds on a large model.
///
/// ```
/// assert!(workbench::wait_for_solvers(std::time::Duration::from_secs(1)));
/// ```
pub fn wait_for_solvers(timeout: Duration) -> bool {
    let began = Instant::now();
    loop {
        let mut late = lock(&LATE);
        late.extract_if(.., |thread| thread.is_finished()).for_each(|thread| _ = thread.join());
        if late.is_empty() || began.elapsed() >= timeout {
            return late.is_empty();
        }
        drop(late);
        std::thread::sleep(POLL.min(timeout));
    }
}

/// Whether a solver that was told to stop is still running. The usual exit of a process would destroy
/// its static objects under it, so a program should then wait, or leave by `_exit`.
pub fn solvers_are_busy() -> bool {
    RUNNING.load(Ordering::SeqCst) > 0
}
