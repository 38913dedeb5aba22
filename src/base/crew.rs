//! One pool of threads for all levels of a job. Results keep their order, so the number of
//! threads changes nothing but the time.

use std::ops::Range;

use rayon::prelude::*;

use super::error::{Error, Result};
use super::settings::Settings;

/// A pass over fewer small values is not worth a thread's waking.
const LEAST_SHARE: usize = 4_096;

/// Runs `work` in a pool of the settings' threads, for the functions below to use.
pub fn with_pool<T: Send>(
    settings: &Settings,
    work: impl FnOnce(&Settings) -> Result<T> + Send,
) -> Result<T> {
    let settings = &settings.with_threads(settings.thread_count());
    if settings.thread_count() == 1 {
        return work(settings);
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(settings.thread_count()).build();
    pool.map_err(|error| Error::Solver(format!("cannot start threads: {error}")))?.install(|| work(settings))
}

/// Any free thread may take any job: jobs differ in length, and the long ones tend to be neighbours.
pub fn map<T: Send, R: Send>(
    settings: &Settings,
    jobs: Vec<T>,
    work: impl Fn(T) -> R + Sync + Send,
) -> Vec<R> {
    match settings.thread_count().min(jobs.len()) {
        0 | 1 => jobs.into_iter().map(work).collect(),
        _ => jobs.into_par_iter().with_max_len(1).map(work).collect(),
    }
}

pub fn each<T: Send>(settings: &Settings, jobs: &mut [T], work: impl Fn(&mut T) + Sync + Send) {
    match settings.thread_count().min(jobs.len()) {
        0 | 1 => jobs.iter_mut().for_each(work),
        _ => jobs.par_iter_mut().for_each(work),
    }
}

/// The threads that a pass over `count` small values is worth.
pub fn threads_for(settings: &Settings, count: usize) -> usize {
    settings.thread_count().min(count / LEAST_SHARE).max(1)
}

/// Divides `count` small values among the threads, in order. No result may depend on the number of shares.
pub fn shares(settings: &Settings, count: usize) -> Vec<Range<usize>> {
    let shares = threads_for(settings, count);
    (0..shares).map(|nth| count * nth / shares..count * (nth + 1) / shares).collect()
}

/// Replaces `values` by so many new ones.
pub fn tabulate<T: Send>(
    settings: &Settings,
    values: &mut Vec<T>,
    count: usize,
    value: impl Fn(usize) -> T + Sync + Send,
) {
    values.clear();
    match threads_for(settings, count) {
        1 => values.extend((0..count).map(value)),
        _ => values.par_extend((0..count).into_par_iter().with_min_len(LEAST_SHARE).map(value)),
    }
}

pub fn join<A: Send, B: Send>(
    settings: &Settings,
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    if settings.thread_count() > 1 { rayon::join(a, b) } else { (a(), b()) }
}
