//! One call into the library, as a good guest in the interpreter.
//!
//! The work runs on a thread of its own. The caller's thread waits without the GIL, and wakes to let
//! Python handle signals, to show progress, and to run the user's functions. So these run where they
//! were written to run: Ctrl-C reaches them, and they see the caller's thread-local state.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use workbench::{Methods, Settings};

use crate::fault::{Fallible, SolverError};
use crate::function::{Function, Written};
use crate::keywords::Keywords;

const POLL: Duration = Duration::from_millis(50);
/// How long an interrupted call waits for its threads. One that is later ends by itself.
const GRACE: Duration = Duration::from_millis(800);
/// As much as the program's main thread has.
const STACK_BYTES: usize = 8 << 20;

/// Something for the caller's thread to do. Its exception ends the call.
pub type Errand = Box<dyn FnOnce(Python<'_>) -> PyResult<()> + Send>;

pub enum Message {
    Errand(Errand),
    Done,
}

/// What every call is given.
#[derive(FromPyObject)]
pub struct Call {
    keywords: Keywords,
    /// Takes a line of text.
    progress: Option<Py<PyAny>>,
    functions: Vec<Written>,
}

/// The same in the library's terms.
pub struct Job {
    pub keywords: Keywords,
    pub settings: Settings,
    /// The user's functions.
    pub own: Methods,
}

impl Call {
    pub fn perform<T: Send + 'static>(
        self,
        py: Python<'_>,
        work: impl FnOnce(Job) -> Fallible<T> + Send + 'static,
    ) -> Fallible<T> {
        let (mut settings, (sender, receiver)) = (self.keywords.settings()?, mpsc::channel());
        let progress = self.progress.map(|show| Progress::new(show, &mut settings));
        let (mut own, turn) = (Methods::default(), Arc::default());
        for written in self.functions {
            own = own.with(Function::new(written, sender.clone(), Arc::clone(&turn)))?;
        }
        let job = Job { keywords: self.keywords, settings: settings.clone(), own };
        let worker =
            thread::Builder::new().name("workbench".into()).stack_size(STACK_BYTES).spawn(move || {
                let result = without_panic(|| work(job));
                // The caller may have left.
                let _ = sender.send(Message::Done);
                result
            })?;
        if let Err(error) = serve(py, receiver, progress.as_ref(), &settings) {
            py.detach(|| wind_down(&worker));
            return Err(error.into());
        }
        py.detach(|| worker.join()).expect("the worker catches its panics")
    }

    /// For work of milliseconds that calls no function: waking a second thread can take longer than that.
    pub fn perform_here<T: Send>(
        self,
        py: Python<'_>,
        work: impl FnOnce(Job) -> Fallible<T> + Send,
    ) -> Fallible<T> {
        let job =
            Job { settings: self.keywords.settings()?, keywords: self.keywords, own: Methods::default() };
        py.detach(|| without_panic(|| work(job)))
    }
}

fn without_panic<T>(work: impl FnOnce() -> Fallible<T>) -> Fallible<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        Err(SolverError::new_err(format!("a bug in workbench: {text}")).into())
    })
}

/// Attends to the work until it is done. After an exception the work is cancelled, and only then do
/// waiting errands fail, so that a sweep does not store them as failed runs.
fn serve(
    py: Python<'_>,
    mut receiver: Receiver<Message>,
    progress: Option<&Progress>,
    settings: &Settings,
) -> PyResult<()> {
    let mut attend = || loop {
        let waiting = &mut receiver;
        match py.detach(move || waiting.recv_timeout(POLL)) {
            Ok(Message::Done) => return Ok(()),
            Ok(Message::Errand(errand)) => errand(py)?,
            Err(_) => {}
        }
        py.check_signals()?;
        progress.into_iter().try_for_each(|progress| progress.show(py))?;
    };
    attend().inspect_err(|_| settings.cancel())
}

fn wind_down<T>(worker: &JoinHandle<T>) {
    let began = Instant::now();
    while !worker.is_finished() && began.elapsed() < GRACE {
        thread::sleep(Duration::from_millis(2));
    }
    workbench::wait_for_solvers(GRACE.saturating_sub(began.elapsed()));
}

/// Waits for solvers that were told to stop, since the exit of the process would destroy their static objects.
#[pyfunction]
pub fn wait_for_solvers(py: Python<'_>) -> PyResult<()> {
    while !py.detach(|| workbench::wait_for_solvers(POLL)) {
        py.check_signals()?;
    }
    Ok(())
}

/// The latest line of progress, and who shows it.
struct Progress {
    line: Arc<Mutex<String>>,
    show: Py<PyAny>,
}

impl Progress {
    fn new(show: Py<PyAny>, settings: &mut Settings) -> Self {
        let line = Arc::<Mutex<String>>::default();
        let latest = Arc::clone(&line);
        settings.on_progress(move |text| {
            text.clone_into(&mut latest.lock().unwrap_or_else(PoisonError::into_inner))
        });
        Self { line, show }
    }

    fn show(&self, py: Python<'_>) -> PyResult<()> {
        let line = workbench::report::printable(&self.line.lock().unwrap_or_else(PoisonError::into_inner))
            .into_owned();
        self.show.call1(py, (line,)).map(drop)
    }
}
