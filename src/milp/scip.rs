//! SCIP, through russcip.

use std::sync::Arc;

use russcip::{
    Event, EventMask, Eventhdlr, ModelWithProblem, ProblemOrSolving, SCIPEventhdlr, Solution, Solving,
    Status, Variable, WithSolutions, WithSolvingStats,
};

use super::worker::{Board, End};
use super::{CLOSED_GAP, Model};
use crate::base::error::{Error, Result};

/// The largest time limit that SCIP accepts.
const FOREVER: f64 = 1e20;

fn failure(cause: impl std::fmt::Debug) -> Error {
    Error::Solver(format!("SCIP failed: {cause:?}"))
}

pub fn solve(model: Model, board: &Arc<Board>) -> Result<End> {
    let (start, tolerance) = (model.start_point(), model.tolerance());
    let mut problem = model.into_problem(good_lp::scip);
    // good_lp lends the model but will not give it up, and solving consumes it.
    let blank = russcip::Model::new().hide_output().include_default_plugins().create_prob("blank");
    let scip = std::mem::replace(problem.as_inner_mut(), blank);
    let seconds = board.settings.time_left().map_or(FOREVER, |left| left.as_secs_f64().min(FOREVER));
    let mut scip = (scip.set_real_param("limits/time", seconds))
        .and_then(|scip| scip.set_real_param("limits/gap", 0.0))
        .and_then(|scip| scip.set_real_param("limits/absgap", CLOSED_GAP))
        .and_then(|scip| scip.set_real_param("numerics/feastol", tolerance.max(1e-7)))
        // SCIP would take over Ctrl-C and print to standard output.
        .and_then(|scip| scip.set_bool_param("misc/catchctrlc", false))
        .map_err(failure)?;
    if let Some(start) = start {
        let solution = scip.create_orig_sol();
        columns(&scip).iter().zip(start).for_each(|(column, value)| solution.set_val(column, value));
        // A start is a hint: the search is as sound without it.
        let _ = scip.add_sol(solution);
    }
    scip.include_eventhdlr(
        "board",
        "posts progress and stops on request",
        Box::new(Watcher { board: Arc::clone(board), events: Events::of_this_version() }),
    );
    let solved = scip.solve();
    let end = match solved.status() {
        Status::Optimal | Status::GapLimit => End::Solved,
        // Every variable is bounded, so "infeasible or unbounded" is infeasible.
        Status::Infeasible | Status::Inforunbd => return Ok(End::Infeasible),
        Status::TimeLimit | Status::UserInterrupt => End::Stopped,
        status => return Err(failure(status)),
    };
    post_best(&solved, solved.best_sol(), board);
    board.post_bound(solved.best_bound());
    Ok(end)
}

/// The variables in the order of their creation; SCIP itself sorts them by type.
fn columns(scip: &impl ModelWithProblem) -> Vec<Variable> {
    let mut columns = scip.orig_vars();
    columns.sort_by_key(Variable::index);
    columns
}

fn post_best(scip: &impl ModelWithProblem, best: Option<Solution>, board: &Board) {
    if let Some(best) = best {
        board.post_point(columns(scip).iter().map(|column| best.val(column)).collect(), best.obj_val());
    }
}

/// The events that we watch. russcip's constants are those of SCIP 9, and SCIP 10 renumbered them.
struct Events {
    presolve_round: EventMask,
    best_solution: EventMask,
    /// A node or an LP is solved.
    progress: EventMask,
}

impl Events {
    fn of_this_version() -> Self {
        use EventMask as Old;
        // SAFETY: the call takes no argument and returns a constant.
        if unsafe { russcip::ffi::SCIPmajorVersion() } < 10 {
            let progress = Old::NODE_SOLVED | Old::LP_EVENT;
            return Self {
                presolve_round: Old::PRESOLVE_ROUND,
                best_solution: Old::BEST_SOL_FOUND,
                progress,
            };
        }
        // A mask cannot be made from its bits, so these are the old names of the new numbers in type_event.h.
        Self {
            presolve_round: Old::NODE_FOCUSED,
            best_solution: Old::ROW_DELETED_SEPA,
            progress: Old::NODE_INFEASIBLE | Old::NODE_BRANCHED | Old::NODE_DELETE | Old::SOL_FOUND,
        }
    }
}

struct Watcher {
    board: Arc<Board>,
    events: Events,
}

impl Eventhdlr for Watcher {
    fn get_type(&self) -> EventMask {
        self.events.presolve_round | self.events.best_solution | self.events.progress
    }

    fn execute(&mut self, scip: russcip::Model<Solving>, _: SCIPEventhdlr, event: Event) {
        let kind = event.event_type();
        if kind.matches(self.events.best_solution) {
            post_best(&scip, scip.best_sol(), &self.board);
            return;
        }
        if kind.matches(self.events.progress) {
            self.board.post_bound(scip.best_bound());
        }
        if self.board.settings.should_stop() {
            // SAFETY: the pointer is that of the solve which called this handler, on this thread,
            // while presolving or solving; the call only sets a flag.
            unsafe { russcip::ffi::SCIPinterruptSolve(scip.scip_ptr()) };
        }
    }
}
