//! SCIP, through russcip.

use std::sync::Arc;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::Relaxed;

use russcip::{
    Event, EventMask, Eventhdlr, Model, ProblemCreated, ProblemOrSolving, Retcode, SCIPEventhdlr, Solving,
    Status, VarType, ffi,
};

use super::problem::Problem;
use super::scaling::Scaled;
use super::worker::{Board, End};
use crate::base::error::{Error, Result};

/// The largest limit that SCIP accepts.
const INFINITY: f64 = 1e20;

fn failure(cause: impl std::fmt::Debug) -> Error {
    Error::Solver(format!("SCIP failed: {cause:?}"))
}

/// The model and its columns; `None` if the solve should stop first, as loading takes seconds on a large one.
fn load(problem: Problem, board: &Board) -> Option<(Model<ProblemCreated>, Columns)> {
    let mut scip = Model::new().hide_output().include_default_plugins().create_prob("model");
    // SAFETY: the pointer is this live model's, and SCIP takes no function to mean "print no errors".
    unsafe {
        ffi::SCIPsetMessagehdlrQuiet(scip.scip_ptr(), 1);
        ffi::SCIPmessageSetErrorPrinting(None, std::ptr::null_mut());
        ffi::SCIPsetObjlimit(scip.scip_ptr(), problem.cutoff.unwrap_or(INFINITY));
    }
    let go_on = || (!board.settings.should_stop()).then_some(());
    let mut columns = Vec::new();
    for it in problem.columns {
        let kind = if it.integer { VarType::Integer } else { VarType::Continuous };
        columns.push(scip.add_var(it.least, it.most, it.cost, "", kind));
        go_on()?;
    }
    for row in problem.rows {
        let (variables, coefficients): (_, Vec<f64>) =
            row.terms.iter().map(|&(at, a)| (&columns[at], a)).unzip();
        scip.add_cons(variables, &coefficients, row.least, row.most, "");
        go_on()?;
    }
    if let Some(start) = problem.start {
        let solution = scip.create_orig_sol();
        columns.iter().zip(start).for_each(|(column, value)| solution.set_val(column, value));
        // A start is a hint: the search is as sound without it.
        let _ = scip.add_sol(solution);
    }
    Some((scip, Columns(columns.iter().map(russcip::Variable::inner).collect())))
}

pub fn solve(Scaled { problem, tolerance, closed_gap }: Scaled, board: &Arc<Board>) -> Result<End> {
    let (nodes, gap) = (problem.node_limit.map_or(-1, i64::from), problem.gap);
    let Some((scip, columns)) = load(problem, board) else { return Ok(End::Stopped) };
    let seconds = board.settings.time_left().map_or(INFINITY, |left| left.as_secs_f64().min(INFINITY));
    let mut scip = (scip.set_real_param("limits/time", seconds))
        .and_then(|scip| scip.set_longint_param("limits/totalnodes", nodes))
        .and_then(|scip| scip.set_real_param("limits/gap", gap))
        .and_then(|scip| scip.set_real_param("limits/absgap", closed_gap))
        .and_then(|scip| scip.set_real_param("numerics/feastol", tolerance))
        // SCIP would take over Ctrl-C and print to standard output.
        .and_then(|scip| scip.set_bool_param("misc/catchctrlc", false))
        .map_err(failure)?;
    let watcher =
        Watcher { board: Arc::clone(board), columns: columns.clone(), events: Events::of_this_version() };
    scip.include_eventhdlr("board", "posts progress and stops on request", Box::new(watcher));
    run(&scip, board)?;
    let end = match scip.status() {
        Status::Optimal | Status::GapLimit => End::Solved,
        // Every variable is bounded, so "infeasible or unbounded" is infeasible.
        Status::Infeasible | Status::Inforunbd => return Ok(End::Infeasible),
        Status::TimeLimit | Status::UserInterrupt | Status::TotalNodeLimit => End::Stopped,
        status => return Err(failure(status)),
    };
    columns.post_best(&scip, board);
    post_bound(&scip, board);
    Ok(end)
}

/// russcip's own `solve` panics where SCIP reports an error.
fn run(scip: &Model<ProblemCreated>, board: &Board) -> Result<()> {
    let checked =
        |code| if Retcode::from(code) == Retcode::Okay { Ok(()) } else { Err(failure(Retcode::from(code))) };
    // SAFETY: the pointer is this live model's. From here until the model is dropped, it has an LP.
    checked(unsafe { ffi::SCIPtransformProb(scip.scip_ptr()) })?;
    let pointer = AtomicPtr::new(scip.scip_ptr());
    let _running = board.interruptible(move || {
        // SAFETY: the model outlives `_running`. The call sets two flags, which the LP solver and
        // SCIP poll; it is SCIP's way to stop a solve from another thread.
        unsafe { ffi::SCIPinterruptLP(pointer.load(Relaxed), 1) };
    });
    // SAFETY: as above.
    checked(unsafe { ffi::SCIPsolve(scip.scip_ptr()) })
}

/// A model's variables in the order of their creation; SCIP itself sorts them by type.
#[derive(Clone)]
struct Columns(Vec<*mut ffi::SCIP_VAR>);

impl Columns {
    fn post_best<Stage>(&self, scip: &Model<Stage>, board: &Board) {
        let scip = scip.scip_ptr();
        // SAFETY: the model is live and transformed, and owns both the variables and the solution.
        unsafe {
            let best = ffi::SCIPgetBestSol(scip);
            if !best.is_null() {
                let point = self.0.iter().map(|&column| ffi::SCIPgetSolVal(scip, best, column)).collect();
                board.post_point(point, ffi::SCIPgetSolOrigObj(scip, best));
            }
        }
    }
}

fn post_bound<Stage>(scip: &Model<Stage>, board: &Board) {
    // SAFETY: the model is live and transformed.
    board.post_bound(unsafe { ffi::SCIPgetDualbound(scip.scip_ptr()) });
}

/// The events that we watch. russcip's constants are those of SCIP 9, and SCIP 10 renumbered them.
struct Events {
    presolve_round: EventMask,
    best_solution: EventMask,
    /// A node or an LP is solved, or a cut is found. Not "the bound has risen": SCIP also says that while
    /// it frees an unfinished tree, and its bound then reads as the best cost.
    progress: EventMask,
}

impl Events {
    fn of_this_version() -> Self {
        use EventMask as Old;
        // SAFETY: the call takes no argument and returns a constant.
        if unsafe { ffi::SCIPmajorVersion() } < 10 {
            let progress = Old::NODE_SOLVED | Old::LP_EVENT | Old::ROW_ADDED_SEPA;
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
            progress: Old::NODE_INFEASIBLE
                | Old::NODE_BRANCHED
                | Old::NODE_DELETE
                | Old::ROW_ADDED_LP
                | Old::SOL_FOUND,
        }
    }
}

struct Watcher {
    board: Arc<Board>,
    columns: Columns,
    events: Events,
}

impl Eventhdlr for Watcher {
    fn get_type(&self) -> EventMask {
        self.events.presolve_round | self.events.best_solution | self.events.progress
    }

    fn execute(&mut self, scip: russcip::Model<Solving>, _: SCIPEventhdlr, event: Event) {
        let kind = event.event_type();
        if kind.matches(self.events.best_solution) {
            self.columns.post_best(&scip, &self.board);
            return;
        }
        if kind.matches(self.events.progress) {
            post_bound(&scip, &self.board);
        }
        if self.board.settings.should_stop() {
            // SAFETY: the pointer is that of the solve which called this handler, on this thread,
            // while presolving or solving; the call only sets a flag.
            unsafe { ffi::SCIPinterruptSolve(scip.scip_ptr()) };
        }
    }
}
