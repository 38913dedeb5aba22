//! A minimisation model, written once in good_lp for both solvers, its relaxation and export.

use good_lp::{Constraint, Expression, IntoAffineExpression, ProblemVariables, Variable, VariableDefinition};

use super::Values;
use crate::base::error::Result;
use crate::base::limits::{self, Limit};

pub struct Model {
    pub(super) variables: ProblemVariables,
    pub(super) rows: Vec<Constraint>,
    pub(super) objective: Expression,
    named: bool,
    /// The objective in the user's terms is `offset + step·objective`.
    pub offset: f64,
    pub step: f64,
    /// On the numbers in its rows and bounds.
    pub limit: Limit,
    /// A feasible point to start from.
    pub start: Option<Values>,
}

impl Model {
    /// Names cost time and memory, so only a model for export asks for them.
    pub fn new(named: bool) -> Self {
        Self {
            variables: ProblemVariables::new(),
            rows: Vec::new(),
            objective: Expression::default(),
            named,
            offset: 0.0,
            step: 1.0,
            limit: limits::SOLVER_NUMBER,
            start: None,
        }
    }

    /// Adds a variable with its cost in the objective. Both of its bounds must be finite.
    pub fn variable(
        &mut self,
        definition: VariableDefinition,
        cost: f64,
        name: impl FnOnce() -> String,
    ) -> Variable {
        let variable = self.variables.add(if self.named { definition.name(name()) } else { definition });
        if cost != 0.0 {
            self.objective.add_mul(cost, variable);
        }
        variable
    }

    pub fn require(&mut self, row: Constraint, name: impl FnOnce() -> String) {
        self.rows.push(if self.named { row.set_name(name()) } else { row });
    }

    pub fn columns(&self) -> impl Iterator<Item = (Variable, &VariableDefinition)> {
        self.variables.iter_variables_with_def()
    }

    pub fn row_names(&self) -> impl Iterator<Item = &str> {
        self.rows.iter().filter_map(Constraint::name)
    }

    pub(super) fn start_point(&self) -> Option<Vec<f64>> {
        self.start.as_ref().map(|start| self.columns().map(|(variable, _)| start.real(variable)).collect())
    }

    fn largest_number(&self) -> f64 {
        let coefficients =
            self.rows.iter().flat_map(|row| row.expression().linear_coefficients().map(|(_, a)| a));
        let sides = self.rows.iter().map(|row| row.expression().constant());
        let bounds = self.columns().map(|(_, definition)| definition.get_max());
        coefficients.chain(sides).chain(bounds).fold(0.0, |largest, number| number.abs().max(largest))
    }

    /// Past the limit, one unit is within a solver's tolerance of nothing.
    pub(super) fn check_numbers(&self) -> Result<()> {
        let refusal = self.limit.check(self.largest_number() as u128);
        refusal.map_err(|error| error.at("too large for a solver's tolerances"))
    }

    /// The solvers' usual 10⁻⁶, or less where that times a coefficient could hide a tenth of a unit.
    pub(super) fn tolerance(&self) -> f64 {
        (0.1 / self.largest_number()).clamp(1e-9, 1e-6)
    }

    pub(super) fn into_problem<M: good_lp::SolverModel>(self, solver: impl good_lp::Solver<Model = M>) -> M {
        self.variables.minimise(self.objective).using(solver).with_all(self.rows)
    }
}

/// good_lp keeps every row as `expression ≤ 0` or `expression = 0`.
pub(super) fn holds_at_zero(row: &Constraint) -> bool {
    let constant = row.expression().constant();
    constant == 0.0 || (constant < 0.0 && !row.is_equality())
}

/// An id as part of a name that every LP and MPS reader accepts. A plain id stands as it is; any
/// other keeps its letters and digits and gains its number after a dot, so that labels never clash.
pub fn label(id: &str, index: usize) -> String {
    const LONGEST: usize = 40;
    let kept: String = id.chars().filter(char::is_ascii_alphanumeric).take(LONGEST).collect();
    if kept == id { kept } else { format!("{kept}.{}", index + 1) }
}
