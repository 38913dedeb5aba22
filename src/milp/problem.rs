//! A model as numbered columns and rows, which is what is scaled, cut and handed to a solver.

use std::collections::HashMap;

use good_lp::{Expression, IntoAffineExpression, Variable};

use super::Model;

#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub cost: f64,
    pub least: f64,
    pub most: f64,
    pub integer: bool,
}

impl Column {
    pub const BINARY: Self = Self { cost: 0.0, least: 0.0, most: 1.0, integer: true };

    /// The largest absolute value that it can take.
    pub fn reach(&self) -> f64 {
        self.least.abs().max(self.most.abs())
    }

    /// The least and the most that a term with this coefficient can be.
    pub fn span(&self, coefficient: f64) -> (f64, f64) {
        let ends = (coefficient * self.least, coefficient * self.most);
        (ends.0.min(ends.1), ends.0.max(ends.1))
    }
}

/// `least ≤ Σ coefficient·column ≤ most`.
#[derive(Clone, Debug)]
pub struct Row {
    pub terms: Vec<(usize, f64)>,
    pub least: f64,
    pub most: f64,
}

impl Row {
    pub fn at_most(terms: Vec<(usize, f64)>, most: f64) -> Self {
        Self { terms, least: f64::NEG_INFINITY, most }
    }

    pub fn largest_number(&self) -> f64 {
        self.terms.iter().fold(self.most.abs(), |largest, term| largest.max(term.1.abs()))
    }
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    /// A feasible point to start from.
    pub start: Option<Vec<f64>>,
    pub node_limit: Option<u32>,
    pub gap: f64,
    /// Points with a higher objective are of no interest.
    pub cutoff: Option<f64>,
}

impl Problem {
    /// With the variable of each column.
    pub fn new(model: Model) -> (Self, Vec<Variable>) {
        let variables: Vec<Variable> = model.columns().map(|(variable, _)| variable).collect();
        let number: HashMap<Variable, usize> = variables.iter().copied().zip(0..).collect();
        let terms = |sum: &Expression| -> Vec<(usize, f64)> {
            let present = sum.linear_coefficients().filter(|&(_, a)| a != 0.0);
            present.map(|(variable, a)| (number[&variable], a)).collect()
        };
        let mut columns: Vec<Column> = (model.columns())
            .map(|(_, it)| Column {
                cost: 0.0,
                least: it.get_min(),
                most: it.get_max(),
                integer: it.is_integer(),
            })
            .collect();
        for (column, cost) in terms(&model.objective) {
            columns[column].cost = cost;
        }
        let start = model.start.map(|start| variables.iter().map(|&it| start.real(it)).collect());
        // good_lp keeps every row as `expression ≤ 0` or `expression = 0`.
        let rows = model.rows.into_iter().map(|row| {
            let most = -row.expression().constant();
            let least = if row.is_equality() { most } else { f64::NEG_INFINITY };
            Row { terms: terms(row.expression()), least, most }
        });
        let cutoff = model.cutoff.map(|cutoff| cutoff as f64);
        (
            Self {
                columns,
                rows: rows.collect(),
                start,
                node_limit: model.node_limit,
                gap: model.gap,
                cutoff,
            },
            variables,
        )
    }

    pub fn has_integers(&self) -> bool {
        self.columns.iter().any(|column| column.integer)
    }

    /// The largest number in its rows and bounds.
    pub fn largest_number(&self) -> f64 {
        let bounds = self.columns.iter().map(Column::reach);
        self.rows.iter().map(Row::largest_number).chain(bounds).fold(0.0, f64::max)
    }

    pub fn objective(&self, point: &[f64]) -> f64 {
        self.columns.iter().zip(point).map(|(column, value)| column.cost * value).sum()
    }
}
