//! HiGHS, through the `highs` crate and, for its callbacks, its C interface.

use std::ffi::{c_char, c_int, c_void};
use std::sync::Arc;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::Relaxed;

use highs::{HighsModelStatus, RowProblem, Sense};
use highs_sys::{HighsCallbackDataIn, HighsCallbackDataOut};

use super::problem::Problem;
use super::scaling::Scaled;
use super::worker::{Board, End};
use crate::base::error::{Error, Result};

// The `kHighsCallback…` constants of highs_c_api.h.
const SIMPLEX_INTERRUPT: c_int = 1;
const IPM_INTERRUPT: c_int = 2;
const IMPROVING_SOLUTION: c_int = 4;
const MIP_INTERRUPT: c_int = 6;

fn failure(cause: impl std::fmt::Debug) -> Error {
    Error::Solver(format!("HiGHS failed: {cause:?}"))
}

fn load(problem: Problem) -> Result<highs::Model> {
    let mut matrix = RowProblem::default();
    let columns: Vec<_> = (problem.columns.iter())
        .map(|it| matrix.add_column_with_integrality(it.cost, it.least..=it.most, it.integer))
        .collect();
    for row in problem.rows {
        matrix.add_row(row.least..=row.most, row.terms.iter().map(|&(at, a)| (columns[at], a)));
    }
    let mut highs = matrix.try_optimise(Sense::Minimise).map_err(failure)?;
    if let Some(start) = problem.start {
        highs.try_set_solution(Some(&start), None, None, None).map_err(failure)?;
    }
    Ok(highs)
}

pub fn solve(Scaled { problem, tolerance, closed_gap }: Scaled, board: &Arc<Board>) -> Result<End> {
    let (integer, node_limit, cutoff) = (problem.has_integers(), problem.node_limit, problem.cutoff);
    let gap = problem.gap;
    let mut highs = load(problem)?;
    let settings = &board.settings;
    let seconds = settings.time_left().map_or(f64::INFINITY, |left| left.as_secs_f64());
    let reals = [
        // The default of 10⁻⁴ is 40 requests on the paper's reduced instance.
        ("mip_rel_gap", gap),
        ("mip_abs_gap", closed_gap),
        ("mip_feasibility_tolerance", tolerance),
        ("time_limit", seconds),
        ("objective_bound", cutoff.filter(|_| integer).unwrap_or(f64::INFINITY)),
    ];
    for (option, value) in reals {
        highs.try_set_option(option, value).map_err(failure)?;
    }
    let nodes = node_limit.and_then(|nodes| i32::try_from(nodes).ok()).unwrap_or(i32::MAX);
    highs.try_set_option("mip_max_nodes", nodes).map_err(failure)?;
    // HiGHS keeps one pool of workers for each calling thread, and this thread is new.
    highs
        .try_set_option("threads", settings.threads.map_or(1, |count| count.get() as i32))
        .map_err(failure)?;
    let events =
        if integer { [IMPROVING_SOLUTION, MIP_INTERRUPT] } else { [SIMPLEX_INTERRUPT, IPM_INTERRUPT] };
    // SAFETY: the pointer is this live model's. `board` outlives the model, which is dropped in
    // this function, and `callback` takes only a shared reference to it.
    unsafe {
        highs_sys::Highs_setCallback(
            highs.as_mut_ptr(),
            Some(callback),
            Arc::as_ptr(board).cast_mut().cast(),
        );
        for event in events {
            highs_sys::Highs_startCallback(highs.as_mut_ptr(), event);
        }
    }
    let pointer = AtomicPtr::new(highs.as_mut_ptr());
    let running = board.interruptible(move || {
        // Presolve has no callback, but it keeps comparing its clock with this option.
        // SAFETY: the model lives as long as `running`. The call stores one aligned double, which
        // the solver only compares, and moves nothing.
        unsafe { highs_sys::Highs_setDoubleOptionValue(pointer.load(Relaxed), c"time_limit".as_ptr(), 0.0) };
    });
    // SAFETY: the pointer is this live model's. (`try_solve` would free it on failure, under `running`.)
    let status = unsafe { highs_sys::Highs_run(highs.as_mut_ptr()) };
    drop(running);
    // Left to itself, HiGHS tells its workers to end and then detaches them, and glibc can crash on detaching
    // a thread that is just ending. This joins them.
    // SAFETY: the pool is this thread's own, and the run that used it is over.
    unsafe { highs_sys::Highs_resetGlobalScheduler(1) };
    if status == highs_sys::STATUS_ERROR {
        return Err(failure("its run ended in an error"));
    }
    conclude(&highs, integer, board)
}

/// Posts what the run ended with.
fn conclude(highs: &highs::Model, integer: bool, board: &Board) -> Result<End> {
    let (mut point, mut point_status, mut dual_bound) = (vec![0.0; highs.num_cols()], 0, 0.0);
    // SAFETY: the model is live and at rest; `point` has a value for each column, and null skips an array.
    let (status, objective) = unsafe {
        let (model, skip) = (highs.as_ptr(), std::ptr::null_mut());
        highs_sys::Highs_getIntInfoValue(model, c"primal_solution_status".as_ptr(), &mut point_status);
        highs_sys::Highs_getDoubleInfoValue(model, c"mip_dual_bound".as_ptr(), &mut dual_bound);
        highs_sys::Highs_getSolution(model, point.as_mut_ptr(), skip, skip, skip);
        (highs_sys::Highs_getModelStatus(model), highs_sys::Highs_getObjectiveValue(model))
    };
    let end = match HighsModelStatus::try_from(status).map_err(failure)? {
        HighsModelStatus::Optimal => End::Solved,
        // Every variable is bounded, so "unbounded or infeasible" is infeasible.
        HighsModelStatus::Infeasible | HighsModelStatus::UnboundedOrInfeasible => return Ok(End::Infeasible),
        HighsModelStatus::ReachedTimeLimit
        | HighsModelStatus::ReachedInterrupt
        | HighsModelStatus::ReachedSolutionLimit => End::Stopped,
        status => return Err(failure(status)),
    };
    if point_status == highs_sys::SOLUTION_STATUS_FEASIBLE {
        board.post_point(point, objective);
    }
    // `mip_dual_bound` is a meaningless 0 unless branch and bound has set it: after an LP, say. So a
    // stopped run keeps the bound that its callback last posted.
    if end == End::Solved {
        board.post_bound(if integer { dual_bound } else { objective });
    }
    Ok(end)
}

unsafe extern "C" fn callback(
    event: c_int,
    _message: *const c_char,
    output: *const HighsCallbackDataOut,
    input: *mut HighsCallbackDataIn,
    board: *mut c_void,
) {
    // SAFETY: `board` is the pointer that `solve` registered; HiGHS passes structures that are
    // valid during the call, or null.
    let (board, output, input) = unsafe { (&*board.cast::<Board>(), output.as_ref(), input.as_mut()) };
    match (event, output) {
        (IMPROVING_SOLUTION, Some(output)) if !output.mip_solution.is_null() => {
            // SAFETY: the array has `mip_solution_size` values, one for each original column.
            let point =
                unsafe { std::slice::from_raw_parts(output.mip_solution, output.mip_solution_size as usize) };
            board.post_point(point.to_vec(), output.objective_function_value);
        }
        (MIP_INTERRUPT, Some(output)) => board.post_bound(output.mip_dual_bound),
        _ => {}
    }
    // HiGHS allows an interrupt only from the events that ask for one.
    if let Some(input) = input {
        input.user_interrupt = (event != IMPROVING_SOLUTION && board.settings.should_stop()).into();
    }
}
