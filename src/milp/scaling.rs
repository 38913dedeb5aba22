//! From a problem with numbers of any size to one that a solver can be believed on, and back.
//!
//! A solver takes numbers within about one part in ten million for equal, in either direction. So a
//! row that tells 12,000,001 from 12,000,002 can make it discard the optimum. Past [`SHARP`] it gets a
//! relaxation instead: a large integer variable is continuous, and a large row is loosened by a margin
//! well above the tolerance. Every true solution is then clearly feasible, so the solver's bound and
//! its "infeasible" hold for the problem itself; its point may break a row by that margin.
//!
//! All factors are powers of two, which change no digit.

use super::problem::{Column, Problem, Row};

/// Up to here a solver tells one unit of a row from none. With a few million, both have failed to.
pub const SHARP: f64 = 1e6;
/// The share of its largest number by which a larger row is loosened: 20 times the solvers' tolerance.
const MARGIN: f64 = 2e-6;
/// What the largest number of such a row or column is scaled to.
const SCALED_SIZE: f64 = 1024.0;
/// A solver would drop a coefficient below this share of its row, without moving the side.
const NEGLIGIBLE: f64 = 1e-9;
/// The largest cost that a solver gets. Its absolute tolerances are then 10⁻¹³ of that.
const DEAREST: f64 = 1_048_576.0;
/// A bound is distrusted by this share of the objective's size, and by [`ABSOLUTE_DOUBT`] steps.
const RELATIVE_DOUBT: f64 = 1e-9;
const ABSOLUTE_DOUBT: f64 = 0.005;

/// What a solver gets.
pub struct Scaled {
    pub problem: Problem,
    /// On rows and on integrality.
    pub tolerance: f64,
    /// The absolute gap at which to stop: less than the objective's step.
    pub closed_gap: f64,
}

/// The way back.
pub struct Units {
    columns: Vec<f64>,
    /// The steps of the objective in one unit of the scaled one.
    pub objective: f64,
    /// The most that one variable can add to the objective, in steps.
    largest_term: f64,
}

/// The least power of two that divides `size` down to `target`.
fn unit(size: f64, target: f64) -> f64 {
    libm::exp2(libm::log2(size / target).ceil())
}

pub fn scale(problem: &Problem) -> (Scaled, Units) {
    let column_unit = |it: &Column| if it.reach() > SHARP { unit(it.reach(), SCALED_SIZE) } else { 1.0 };
    let column_units: Vec<f64> = problem.columns.iter().map(column_unit).collect();
    let with_units = || problem.columns.iter().zip(&column_units);
    let dearest = with_units().map(|(column, unit)| column.cost.abs() * unit).fold(0.0, f64::max);
    let is_ordinary = dearest == 0.0 || (1.0..=DEAREST).contains(&dearest);
    let objective_unit = if is_ordinary { 1.0 } else { unit(dearest, DEAREST) };
    let columns: Vec<Column> = with_units()
        .map(|(column, &unit)| Column {
            cost: column.cost * unit / objective_unit,
            least: column.least / unit,
            most: column.most / unit,
            integer: column.integer && unit == 1.0,
        })
        .collect();
    // The vertices of an LP move continuously with its sides, so it needs no margin.
    let margin = if problem.has_integers() { MARGIN } else { 0.0 };
    let rows =
        problem.rows.iter().filter_map(|row| scale_row(row, &columns, &column_units, margin)).collect();
    let start = (problem.start.as_ref())
        .map(|start| start.iter().zip(&column_units).map(|(value, unit)| value / unit).collect());

    let terms = problem.columns.iter().map(|column| column.cost.abs() * column.reach());
    // What the solver leaves open and what is distrusted must add up to less than a step.
    let gap = if RELATIVE_DOUBT * terms.clone().sum::<f64>() < ABSOLUTE_DOUBT { 0.98 } else { 0.25 };
    let largest_term = terms.fold(0.0, f64::max);
    let units = Units { columns: column_units, objective: objective_unit, largest_term };
    let cutoff = problem.cutoff.map(|cutoff| (cutoff + 0.5 + units.doubt(cutoff)) / objective_unit);
    let scaled = Scaled {
        problem: Problem { columns, rows, start, cutoff, ..*problem },
        // The solvers' usual 10⁻⁶, or less where that times a coefficient could hide a tenth of a unit.
        tolerance: (0.1 / problem.largest_number()).clamp(0.1 / SHARP, 1e-6),
        closed_gap: gap / objective_unit,
    };
    (scaled, units)
}

/// The row over the scaled `columns`; `None` for a large row that cannot bind.
fn scale_row(row: &Row, columns: &[Column], units: &[f64], margin: f64) -> Option<Row> {
    if row.largest_number() <= SHARP && row.terms.iter().all(|term| units[term.0] == 1.0) {
        return Some(row.clone());
    }
    let mut row = Row { terms: row.terms.iter().map(|&(at, a)| (at, a * units[at])).collect(), ..*row };
    let heaviest: f64 = row.terms.iter().map(|&(at, a)| columns[at].span(a).1).sum();
    if row.least == f64::NEG_INFINITY && heaviest <= row.most {
        return None;
    }
    let largest = row.largest_number();
    let (mut least, mut most) = (row.least - margin * largest, row.most + margin * largest);
    for (at, a) in row.terms.extract_if(.., |term| term.1.abs() < NEGLIGIBLE * largest) {
        let (low, high) = columns[at].span(a);
        (least, most) = (least - high, most - low);
    }
    let unit = unit(largest, SCALED_SIZE);
    row.terms.iter_mut().for_each(|term| term.1 /= unit);
    Some(Row { terms: row.terms, least: least / unit, most: most / unit })
}

impl Units {
    pub fn point(&self, scaled: &[f64]) -> Vec<f64> {
        scaled.iter().zip(&self.columns).map(|(value, unit)| value * unit).collect()
    }

    /// The whole number of steps that a solver's bound can be trusted for.
    pub fn trusted_bound(&self, scaled: f64) -> i128 {
        let bound = scaled * self.objective;
        (bound - self.doubt(bound)).ceil() as i128
    }

    /// By how many steps a solver may misjudge an objective near this value.
    fn doubt(&self, value: f64) -> f64 {
        ABSOLUTE_DOUBT + RELATIVE_DOUBT * value.abs().max(self.largest_term)
    }
}

/// Lowers the costs that dwarf the value of a known `point`, since beside them a solver cannot see the
/// others. No optimum takes a whole unit of such a variable before or after, and lower costs keep a
/// bound valid. Returns whether it is worth solving again.
pub fn cap_costs(problem: &mut Problem, point: &[f64]) -> bool {
    if problem.columns.iter().any(|column| column.cost < 0.0 || column.least < 0.0) {
        return false;
    }
    let value = problem.objective(point).max(1.0);
    let cap = |column: &Column| (if column.integer { 2.0 * value } else { SHARP * value }).ceil();
    let blinds = |column: &Column| column.cost > 16.0 * cap(column).max(DEAREST);
    if !problem.columns.iter().any(blinds) {
        return false;
    }
    problem.columns.iter_mut().for_each(|column| column.cost = column.cost.min(cap(column)));
    true
}
