//! Runs a solver on its own thread, so that a limit holds even where the solver does not look at
//! its clock (in presolve, or in one long LP). The solver posts each incumbent and bound; if it is
//! late, the caller leaves with those, and the thread ends by itself at the solver's next check.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::Model;
use crate::base::error::{Error, Result};
use crate::base::settings::Settings;

const POLL: Duration = Duration::from_millis(50);
/// How long a solver that should stop is waited for.
const GRACE: Duration = Duration::from_millis(150);
/// Both solvers recurse; a thread's default of 2 MB is less than they get in their own programs.
const STACK_BYTES: usize = 64 << 20;

static RUNNING: AtomicUsize = AtomicUsize::new(0);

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
}

impl Board {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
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

pub type Backend = fn(Model, &Arc<Board>) -> Result<End>;

pub fn run(backend: Backend, model: Model, settings: &Settings) -> Result<State> {
    let board = Arc::new(Board { settings: settings.clone(), state: Mutex::default() });
    let (sender, receiver) = mpsc::channel();
    let (shared, offset, step) = (Arc::clone(&board), model.offset, model.step);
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
        if settings.should_stop() && stopping.get_or_insert_with(Instant::now).elapsed() >= GRACE {
            break End::Stopped;
        }
        let tell =
            |value: Option<f64>| value.map_or("none".into(), |value| format!("{:.2}", offset + step * value));
        let state = board.state();
        settings.report(format_args!("best {}, bound {}", tell(state.objective), tell(state.bound)));
    };
    Ok(State { end, ..std::mem::take(&mut *board.state()) })
}

/// Whether a solver that was told to stop is still running. The usual exit of a process would destroy
/// its static objects under it, so a program should then wait, or leave by `_exit`.
pub fn solvers_are_busy() -> bool {
    RUNNING.load(Ordering::SeqCst) > 0
}
