//! Solver, time limit, threads, seed, cancellation and progress, in one value.

use std::fmt;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rand::SeedableRng;
use rayon::iter::{ParallelBridge, ParallelIterator};

use super::error::{Result, invalid};
use super::limits;

/// The random number generator: the same stream on every platform.
pub type Random = rand_chacha::ChaCha8Rng;

/// The independent stream number `stream` of a seed.
pub fn random(seed: u64, stream: u64) -> Random {
    let mut random = Random::seed_from_u64(seed);
    random.set_stream(stream);
    random
}

/// Seconds as a [`Settings::time_limit`].
pub fn time_limit(seconds: f64) -> Result<Duration> {
    let limit = Duration::try_from_secs_f64(seconds).ok();
    limit.ok_or_else(|| invalid!("the time limit is {seconds}; it must be a number of seconds, 0 or more"))
}

/// A relative gap at which to stop.
pub fn check_gap(gap: f64) -> Result<f64> {
    (0.0..1.0)
        .contains(&gap)
        .then_some(gap)
        .ok_or_else(|| invalid!("the gap is {gap}; it must be a fraction from 0 to below 1"))
}

/// The MILP solver.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[derive(strum::VariantArray, strum::IntoStaticStr, strum::EnumMessage, strum::EnumString, strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Solver {
    /// HiGHS, which is always built in
    #[default]
    Highs,
    /// SCIP, in builds with the `scip` feature
    Scip,
    /// Both, with an error where they disagree
    Both,
}

type Listener = Arc<dyn Fn(&str) + Send + Sync>;
type BoundsListener = Arc<dyn Fn(Option<f64>, Option<f64>) + Send + Sync>;

/// How to run. Clones share one cancellation flag.
///
/// ```
/// let mut settings = workbench::Settings::default();
/// settings.time_limit = Some(std::time::Duration::from_secs(10));
/// assert!(!settings.should_stop());
/// settings.clone().cancel();
/// assert!(settings.should_stop());
/// ```
#[derive(Clone)]
pub struct Settings {
    /// The MILP solver; HiGHS by default.
    pub solver: Solver,
    /// The time that each method and each exact model may take; unlimited by default.
    pub time_limit: Option<Duration>,
    /// The most threads; all cores by default.
    pub threads: Option<NonZeroUsize>,
    /// The seed of every random choice; 1 by default.
    pub seed: u64,
    deadline: Option<Instant>,
    cancelled: Arc<AtomicBool>,
    /// Each stops one part of a run, which another part has made needless.
    halts: Vec<Arc<AtomicBool>>,
    listener: Option<Listener>,
    bounds_listener: Option<BoundsListener>,
    task: Arc<str>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            solver: Solver::default(),
            time_limit: None,
            threads: None,
            seed: 1,
            deadline: None,
            cancelled: Arc::default(),
            halts: Vec::new(),
            listener: None,
            bounds_listener: None,
            task: Arc::default(),
        }
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Settings");
        fields.field("solver", &self.solver).field("time_limit", &self.time_limit);
        fields.field("threads", &self.threads).field("seed", &self.seed).finish_non_exhaustive()
    }
}

impl Settings {
    /// Asks everything that runs with these settings to return its best answer now.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether time is up or [`Self::cancel`] was called. A long method should ask often.
    pub fn should_stop(&self) -> bool {
        let is_halted = self.halts.iter().any(|halt| halt.load(Ordering::Relaxed));
        is_halted || self.is_cancelled() || self.time_left() == Some(Duration::ZERO)
    }

    /// Refuses a solver that this build lacks, and a count of threads past the limit.
    pub fn check(&self) -> Result<()> {
        if self.solver != Solver::Highs && !cfg!(feature = "scip") {
            return Err(invalid!(
                "this build has no SCIP. To get it: \
                 `micromamba create -p DIR -c conda-forge scip=10 'libblas=*=*netlib'`, then \
                 `SCIPOPTDIR=DIR cargo install --path . --features scip`; `./run` in a checkout does both"
            ));
        }
        limits::THREADS.check(self.threads.map_or(1, NonZeroUsize::get))
    }

    /// Sends each line of progress to `listener`.
    pub fn on_progress(&mut self, listener: impl Fn(&str) + Send + Sync + 'static) {
        self.listener = Some(Arc::new(listener));
    }

    /// Tells `listener` the best cost and the lower bound that an exact method has, as it runs. They are
    /// for display: neither is checked yet.
    pub fn on_bounds(&mut self, listener: impl Fn(Option<f64>, Option<f64>) + Send + Sync + 'static) {
        self.bounds_listener = Some(Arc::new(listener));
    }

    pub(crate) fn silent(&self) -> Self {
        Self { listener: None, bounds_listener: None, ..self.clone() }
    }

    /// Whether [`Self::cancel`] was called.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    /// What remains of the running method's time limit.
    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Starts the clock for a named task. An earlier deadline stands.
    pub fn start(&self, task: &str) -> Self {
        let started = Self { task: task.into(), ..self.within(self.time_limit) };
        started.report(format_args!("running"));
        started
    }

    /// The same, with at most `time` from now.
    pub(crate) fn within(&self, time: Option<Duration>) -> Self {
        let end = time.and_then(|time| Instant::now().checked_add(time));
        Self { deadline: self.deadline.into_iter().chain(end).min(), ..self.clone() }
    }

    /// The same, with any deadline so much earlier.
    pub(crate) fn sooner_by(&self, time: Duration) -> Self {
        self.within(self.time_left().map(|left| left.saturating_sub(time)))
    }

    /// The same, and a function that stops only what runs with them.
    pub(crate) fn haltable(&self) -> (Self, impl Fn() + Sync + use<>) {
        let (mut settings, halt) = (self.clone(), Arc::<AtomicBool>::default());
        settings.halts.push(Arc::clone(&halt));
        (settings, move || halt.store(true, Ordering::Relaxed))
    }

    pub(crate) fn with_seed(&self, seed: u64) -> Self {
        Self { seed, ..self.clone() }
    }

    pub(crate) fn with_solver(&self, solver: Solver) -> Self {
        Self { solver, ..self.clone() }
    }

    pub(crate) fn with_threads(&self, threads: usize) -> Self {
        Self { threads: NonZeroUsize::new(threads.max(1)), ..self.clone() }
    }

    pub(crate) fn report(&self, message: fmt::Arguments<'_>) {
        if let Some(listener) = &self.listener {
            listener(&format!("{}: {message}", self.task));
        }
    }

    /// The best cost and the lower bound so far, in the instance's units.
    pub(crate) fn report_bounds(&self, best: Option<f64>, bound: Option<f64>) {
        let tell =
            |value: Option<f64>| value.map_or("none".into(), |it| ((it * 100.0).round() / 100.0).to_string());
        self.report(format_args!("best {}, bound {}", tell(best), tell(bound)));
        if let Some(listener) = &self.bounds_listener {
            listener(best, bound);
        }
    }

    pub(crate) fn thread_count(&self) -> usize {
        self.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get)
    }

    /// Maps `items` on all threads, starting them in order. Each call gets its share of the threads.
    pub(crate) fn in_parallel<T: Send, R: Send>(
        &self,
        items: Vec<T>,
        job: impl Fn(T, &Self) -> R + Sync,
    ) -> Vec<R> {
        let threads = self.thread_count();
        let workers = threads.min(items.len());
        let pool = (workers > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(workers).build().ok());
        let Some(pool) = pool.flatten() else {
            return items.into_iter().map(|item| job(item, self)).collect();
        };
        let share = self.with_threads(threads / workers);
        let numbered = items.into_iter().enumerate().par_bridge();
        let mut results: Vec<_> =
            pool.install(|| numbered.map(|(at, item)| (at, job(item, &share))).collect());
        results.sort_unstable_by_key(|&(at, _)| at);
        results.into_iter().map(|(_, result)| result).collect()
    }
}
