//! Cuts for a point that breaks a row of integer variables by less than a solver can see.
//!
//! Write each variable as its distance z ≥ 0 from the end of its range that is lightest for the row. A
//! *cover* is a set of distances that alone break the row, so any solution stays below one of them.
//! That statement has small coefficients, whatever the row's were.

use super::problem::{Column, Problem, Row};
use super::scaling::SHARP;

/// Up to here a double holds every whole number.
const EXACT: f64 = 9_007_199_254_740_992.0;

/// A term as `weight·z`, with `z = sign·(x − origin)` between 0 and `range`.
#[derive(Clone, Copy)]
struct Term {
    column: usize,
    weight: i128,
    sign: f64,
    origin: f64,
    range: i128,
    /// z at the point.
    distance: i128,
}

/// Cuts the rounded point off from each row that it breaks. Returns whether there was one.
pub fn cut_off(problem: &mut Problem, point: &[f64]) -> bool {
    let broken: Vec<_> = problem.rows.iter().filter_map(|row| broken(row, &problem.columns, point)).collect();
    for (terms, excess) in &broken {
        exclude(problem, terms, *excess);
    }
    if let Some(start) = &mut problem.start {
        start.resize(problem.columns.len(), 0.0);
    }
    !broken.is_empty()
}

/// The terms of an inequality in whole numbers that the point breaks, and by how much it does.
fn broken(row: &Row, columns: &[Column], point: &[f64]) -> Option<(Vec<Term>, i128)> {
    let whole = |number: f64| (number.fract() == 0.0 && number.abs() <= EXACT).then_some(number as i128);
    let (mut excess, mut terms) = (-whole(row.most)?, Vec::new());
    for &(column, coefficient) in &row.terms {
        let it = Some(columns[column]).filter(|it| it.integer && it.reach() <= SHARP)?;
        let (sign, origin) = if coefficient > 0.0 { (1.0, it.least) } else { (-1.0, it.most) };
        let (coefficient, value) = (whole(coefficient)?, point[column].round());
        excess += coefficient * value as i128;
        let (range, distance) = ((it.most - it.least) as i128, (sign * (value - origin)) as i128);
        terms.push(Term { column, weight: coefficient.abs(), sign, origin, range, distance });
    }
    (excess > 0).then_some((terms, excess))
}

fn exclude(problem: &mut Problem, terms: &[Term], mut excess: i128) {
    // The smaller the cover, the more it excludes: shed the lightest units while the row stays broken.
    let mut terms = terms.to_vec();
    terms.sort_by_key(|term| (term.weight, term.column));
    for term in &mut terms {
        let shed = term.distance.min((excess - 1) / term.weight);
        (term.distance, excess) = (term.distance - shed, excess - shed * term.weight);
    }
    let (cover, others): (Vec<Term>, Vec<Term>) = terms.iter().partition(|term| term.distance > 0);
    // Fewer than all members reach their distance.
    let mut cut = Row::at_most(Vec::new(), cover.len() as f64 - 1.0);
    let mut count = |term: &Term| {
        cut.terms.push((term.column, term.sign));
        cut.most += term.sign * term.origin;
    };
    let (binaries, counts): (Vec<Term>, Vec<Term>) = cover.iter().partition(|term| term.range == 1);
    binaries.iter().for_each(&mut count);
    // A binary that outweighs each member could stand in for it.
    let heaviest = cover.iter().map(|term| term.weight * term.distance).max().unwrap_or(i128::MAX);
    others.iter().filter(|term| term.range == 1 && term.weight >= heaviest).for_each(&mut count);
    for Term { column, sign, origin, range, distance, .. } in counts {
        // A new binary, which is 1 where z ≥ distance.
        let reached = problem.columns.len();
        problem.columns.push(Column::BINARY);
        let terms = vec![(column, sign), (reached, (distance - 1 - range) as f64)];
        problem.rows.push(Row::at_most(terms, (distance - 1) as f64 + sign * origin));
        cut.terms.push((reached, 1.0));
    }
    problem.rows.push(cut);
}
