//! HiGHS, through the `highs` crate and, for its callbacks, its C interface.

use std::ffi::{c_char, c_int, c_void};
use std::sync::Arc;

use highs::{HighsModelStatus, HighsSolutionStatus};
use highs_sys::{HighsCallbackDataIn, HighsCallbackDataOut};

use super::worker::{Board, End};
use super::{CLOSED_GAP, Model};
use crate::base::error::{Error, Result};

// The `kHighsCallback…` constants of highs_c_api.h.
const SIMPLEX_INTERRUPT: c_int = 1;
const IPM_INTERRUPT: c_int = 2;
const IMPROVING_SOLUTION: c_int = 4;
const MIP_INTERRUPT: c_int = 6;

fn failure(cause: impl std::fmt::Debug) -> Error {
    Error::Solver(format!("HiGHS failed: {cause:?}"))
}

pub fn solve(model: Model, board: &Arc<Board>) -> Result<End> {
    let integer = model.columns().any(|(_, definition)| definition.is_integer());
    let (start, tolerance) = (model.start_point(), model.tolerance());
    // Options set through good_lp are lost here, so they are set on the inner model.
    let mut highs = model.into_problem(good_lp::highs).try_into_inner().map_err(failure)?;
    let settings = &board.settings;
    let seconds = settings.time_left().map_or(f64::INFINITY, |left| left.as_secs_f64());
    let reals = [
        // The default of 10⁻⁴ is 40 requests on the paper's reduced instance.
        ("mip_rel_gap", 0.0),
        ("mip_abs_gap", CLOSED_GAP),
        ("mip_feasibility_tolerance", tolerance),
        ("time_limit", seconds),
    ];
    for (option, value) in reals {
        highs.try_set_option(option, value).map_err(failure)?;
    }
    // HiGHS keeps one pool of workers for each calling thread, and this thread is new.
    highs
        .try_set_option("threads", settings.threads.map_or(1, |count| count.get() as i32))
        .map_err(failure)?;
    if let Some(start) = start {
        highs.try_set_solution(Some(&start), None, None, None).map_err(failure)?;
    }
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
    let solved = highs.try_solve().map_err(failure)?;
    let end = match solved.status() {
        HighsModelStatus::Optimal => End::Solved,
        // Every variable is bounded, so "unbounded or infeasible" is infeasible.
        HighsModelStatus::Infeasible | HighsModelStatus::UnboundedOrInfeasible => return Ok(End::Infeasible),
        HighsModelStatus::ReachedTimeLimit | HighsModelStatus::ReachedInterrupt => End::Stopped,
        status => return Err(failure(status)),
    };
    if solved.primal_solution_status() == HighsSolutionStatus::Feasible {
        board.post_point(solved.get_solution().columns().to_vec(), solved.objective_value());
    }
    // `mip_dual_bound` is a meaningless 0 unless branch and bound has set it: after an LP, say. So a
    // stopped run keeps the bound that its callback last posted.
    if end == End::Solved {
        board.post_bound(if integer {
            solved.double_info_value(c"mip_dual_bound").map_err(failure)?
        } else {
            solved.objective_value()
        });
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
