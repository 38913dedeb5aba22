//! A linear program that HiGHS keeps between solves, so that each starts from the last basis.
//!
//! It maximises. Nothing that it returns is trusted: it only guides a search that counts in integers.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::{NonNull, null, null_mut};

use highs_sys::{HighsCallbackDataIn, HighsCallbackDataOut};

use crate::base::settings::Settings;

/// The `kHighsCallbackSimplexInterrupt` of highs_c_api.h.
const SIMPLEX_INTERRUPT: c_int = 1;

/// `lower ≤ Σ coefficient·column ≤ upper`. No column may stand twice.
pub struct Constraint {
    pub terms: Vec<(usize, f64)>,
    pub lower: f64,
    pub upper: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Optimal,
    /// The value is known to be below the cutoff.
    CutOff,
    Infeasible,
    /// The iterations or the time ran out. Another solve goes on from here.
    Paused,
    Failed,
}

pub struct Simplex {
    highs: NonNull<c_void>,
    columns: usize,
    rows: usize,
}

// SAFETY: a HiGHS object on one thread shares nothing with another, and is tied to no thread between calls.
unsafe impl Send for Simplex {}

impl Drop for Simplex {
    fn drop(&mut self) {
        // SAFETY: the object is live, and nothing else points to it.
        unsafe { highs_sys::Highs_destroy(self.highs.as_ptr()) }
    }
}

impl Simplex {
    /// One column from 0 to `upper` for each `(gain, upper)`. The caller scales the numbers.
    pub fn new(columns: &[(f64, f64)], tolerance: f64) -> Self {
        // SAFETY: this takes no argument.
        let highs = NonNull::new(unsafe { highs_sys::Highs_create() }).expect("memory for HiGHS");
        let mut simplex = Self { highs, columns: columns.len(), rows: 0 };
        // HiGHS has a cutoff only when it minimises.
        let (costs, uppers): (Vec<f64>, Vec<f64>) =
            columns.iter().map(|&(gain, upper)| (-gain, upper)).unzip();
        let (lowers, count) = (vec![0.0; columns.len()], columns.len() as c_int);
        // SAFETY: the object is live, the texts end in NUL, and each array has `count` values.
        unsafe {
            let highs = highs.as_ptr();
            highs_sys::Highs_setBoolOptionValue(highs, c"output_flag".as_ptr(), 0);
            highs_sys::Highs_setStringOptionValue(highs, c"presolve".as_ptr(), c"off".as_ptr());
            let (costs, lowers, uppers) = (costs.as_ptr(), lowers.as_ptr(), uppers.as_ptr());
            highs_sys::Highs_addCols(highs, count, costs, lowers, uppers, 0, null(), null(), null());
        }
        simplex.set_whole(c"threads", 1);
        simplex.set_whole(c"simplex_scale_strategy", 0);
        // Devex: the steepest edge's weights would be computed anew after each added row.
        simplex.set_whole(c"simplex_dual_edge_weight_strategy", 1);
        simplex.set_real(c"primal_feasibility_tolerance", tolerance);
        simplex.set_real(c"dual_feasibility_tolerance", tolerance);
        simplex.set_real(c"small_matrix_value", 1e-12);
        simplex
    }

    fn set_whole(&mut self, option: &CStr, value: c_int) {
        // SAFETY: the object is live, and the name ends in NUL.
        unsafe { highs_sys::Highs_setIntOptionValue(self.highs.as_ptr(), option.as_ptr(), value) };
    }

    fn set_real(&mut self, option: &CStr, value: f64) {
        // SAFETY: as above.
        unsafe { highs_sys::Highs_setDoubleOptionValue(self.highs.as_ptr(), option.as_ptr(), value) };
    }

    pub fn add_rows(&mut self, rows: &[Constraint]) {
        let (mut starts, mut columns, mut values) = (Vec::new(), Vec::new(), Vec::new());
        for row in rows {
            starts.push(columns.len() as c_int);
            columns.extend(row.terms.iter().map(|&(column, _)| column as c_int));
            values.extend(row.terms.iter().map(|&(_, value)| value));
        }
        let (lowers, uppers): (Vec<f64>, Vec<f64>) = rows.iter().map(|row| (row.lower, row.upper)).unzip();
        // SAFETY: the object is live, and the arrays have the stated lengths. HiGHS checks the columns.
        self.rows = unsafe {
            highs_sys::Highs_addRows(
                self.highs.as_ptr(),
                rows.len() as c_int,
                lowers.as_ptr(),
                uppers.as_ptr(),
                values.len() as c_int,
                starts.as_ptr(),
                columns.as_ptr(),
                values.as_ptr(),
            );
            highs_sys::Highs_getNumRow(self.highs.as_ptr()) as usize
        };
    }

    /// Gives each `(column, lower, upper)` its bounds. No column may stand twice.
    pub fn bound_columns(&mut self, bounds: &[(usize, f64, f64)]) {
        let columns: Vec<c_int> = bounds.iter().map(|bound| bound.0 as c_int).collect();
        let (lowers, uppers): (Vec<f64>, Vec<f64>) = bounds.iter().map(|bound| (bound.1, bound.2)).unzip();
        // SAFETY: the object is live, and the arrays have the stated length. HiGHS checks the columns.
        unsafe {
            highs_sys::Highs_changeColsBoundsBySet(
                self.highs.as_ptr(),
                columns.len() as c_int,
                columns.as_ptr(),
                lowers.as_ptr(),
                uppers.as_ptr(),
            );
        }
    }

    pub fn bound_row(&mut self, row: usize, lower: f64, upper: f64) {
        // SAFETY: the object is live. HiGHS checks the row.
        unsafe { highs_sys::Highs_changeRowBounds(self.highs.as_ptr(), row as c_int, lower, upper) };
    }

    /// Runs the dual simplex method, and tells how it ended and how many iterations it took.
    pub fn solve(&mut self, cutoff: f64, most_iterations: u64, settings: &Settings) -> (Ending, u64) {
        self.set_real(c"objective_bound", -cutoff);
        self.set_whole(c"simplex_iteration_limit", most_iterations.try_into().unwrap_or(c_int::MAX));
        let (highs, mut iterations) = (self.highs.as_ptr(), 0);
        // SAFETY: the object is live. The callback is called only during the run, while `settings` is borrowed.
        let status = unsafe {
            highs_sys::Highs_setCallback(
                highs,
                Some(interrupt),
                std::ptr::from_ref(settings).cast_mut().cast(),
            );
            highs_sys::Highs_startCallback(highs, SIMPLEX_INTERRUPT);
            highs_sys::Highs_run(highs);
            highs_sys::Highs_stopCallback(highs, SIMPLEX_INTERRUPT);
            highs_sys::Highs_getIntInfoValue(highs, c"simplex_iteration_count".as_ptr(), &raw mut iterations);
            highs_sys::Highs_getModelStatus(highs)
        };
        let ending = match status {
            highs_sys::MODEL_STATUS_OPTIMAL | highs_sys::MODEL_STATUS_MODEL_EMPTY => Ending::Optimal,
            highs_sys::MODEL_STATUS_OBJECTIVE_BOUND => Ending::CutOff,
            highs_sys::MODEL_STATUS_INFEASIBLE => Ending::Infeasible,
            highs_sys::MODEL_STATUS_REACHED_ITERATION_LIMIT | highs_sys::MODEL_STATUS_REACHED_INTERRUPT => {
                Ending::Paused
            }
            _ => Ending::Failed,
        };
        (ending, iterations.max(0) as u64)
    }

    pub fn value(&self) -> f64 {
        // SAFETY: the object is live.
        -unsafe { highs_sys::Highs_getObjectiveValue(self.highs.as_ptr()) }
    }

    /// The columns' values, and what a unit more of each row's bound would gain.
    pub fn solution(&self) -> (Vec<f64>, Vec<f64>) {
        let (mut values, mut duals) = (vec![0.0; self.columns], vec![0.0; self.rows]);
        // SAFETY: the object is live. It writes at most a value a column and a dual a row, and skips null arrays.
        unsafe {
            let (values, duals) = (values.as_mut_ptr(), duals.as_mut_ptr());
            highs_sys::Highs_getSolution(self.highs.as_ptr(), values, null_mut(), null_mut(), duals);
        }
        (values, duals.iter().map(|dual| -dual).collect())
    }

    /// After [`Ending::Infeasible`], a direction for the duals in which the bound falls without end.
    pub fn ray(&mut self) -> Option<Vec<f64>> {
        let (mut found, mut ray) = (0, vec![0.0; self.rows]);
        // SAFETY: the object is live, and it writes at most a value a row.
        unsafe { highs_sys::Highs_getDualRay(self.highs.as_ptr(), &raw mut found, ray.as_mut_ptr()) };
        (found != 0).then(|| ray.iter().map(|value| -value).collect())
    }
}

unsafe extern "C" fn interrupt(
    _event: c_int,
    _message: *const c_char,
    _output: *const HighsCallbackDataOut,
    input: *mut HighsCallbackDataIn,
    settings: *mut c_void,
) {
    // SAFETY: `settings` is the pointer that `solve` registered, and `input` is valid during the call or null.
    let (settings, input) = unsafe { (&*settings.cast::<Settings>(), input.as_mut()) };
    if let Some(input) = input {
        input.user_interrupt = settings.should_stop().into();
    }
}
