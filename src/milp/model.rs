//! A minimisation model, written once in good_lp for both solvers, its relaxation and export.

use good_lp::{Constraint, Expression, ProblemVariables, Variable, VariableDefinition};

use super::Values;

pub struct Model {
    pub(super) variables: ProblemVariables,
    pub(super) rows: Vec<Constraint>,
    pub(super) objective: Expression,
    named: bool,
    /// The objective in the user's terms is `offset + step·objective`.
    pub offset: f64,
    pub step: f64,
    /// A feasible point to start from.
    pub start: Option<Values>,
    /// Stop after this many nodes of the tree. Unlike a time limit, this repeats.
    pub node_limit: Option<u32>,
    /// Stop at this relative gap, and call that finished.
    pub gap: f64,
    /// Look only for an objective of at most this. "Infeasible" then means that there is none.
    pub cutoff: Option<i128>,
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
            start: None,
            node_limit: None,
            gap: 0.0,
            cutoff: None,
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
}

/// An id as part of a name that every LP and MPS reader accepts. A plain id stands as it is; any
/// other keeps its letters and digits and gains its number after a dot, so that labels never clash.
pub fn label(id: &str, index: usize) -> String {
    const LONGEST: usize = 40;
    let kept: String = id.chars().filter(char::is_ascii_alphanumeric).take(LONGEST).collect();
    if kept == id { kept } else { format!("{kept}.{}", index + 1) }
}
