//! The problem of the [tree program](super::tree_program) as a small MILP, for where it has too many states.
//!
//! Facility j opens (y_j) and serves a_jk members of class k. The members that cross the edge above a
//! subtree are the difference between those that live in it and those that it serves.

use good_lp::{Expression, Variable, constraint, variable};

use super::parts::embedding::{FINENESS, Tree};
use super::tree_program::{Class, Served};
use super::{Job, Stuck};
use crate::base::ids::IdVec;
use crate::facility::FacilityId;
use crate::graph::{Cost, Unsolved};
use crate::milp::{self, Model};

/// The solver may stop this far from the optimum. A tree stretches by (8/ln 2)·H_V, and we state 12·H_V.
pub(super) const GAP: f64 = 0.03;

struct Builder<'a> {
    classes: &'a [Class],
    model: Model,
    open: IdVec<FacilityId, Variable>,
    counts: IdVec<FacilityId, Vec<Variable>>,
}

/// What a subtree holds, and the length of the path above it that has no branch.
struct Below {
    facilities: Vec<FacilityId>,
    living: Vec<u64>,
    length: Cost,
}

pub(super) fn solve(job: &mut Job<'_>, classes: &[Class], tree: &Tree) -> Result<Served, Stuck> {
    let mut builder =
        Builder { classes, model: Model::new(false), open: IdVec::default(), counts: IdVec::default() };
    for (id, facility) in job.instance.facilities.iter() {
        builder.add_facility(job.instance.capacity(id), facility.opening_cost << FINENESS);
    }
    builder.add_subtree(tree);
    let Builder { mut model, counts, .. } = builder;
    for (k, class) in classes.iter().enumerate() {
        let served: Expression = counts.values().map(|counts| counts[k]).sum();
        model.require(constraint!(served == class.members() as f64), String::new);
    }
    model.gap = GAP;
    let outcome = milp::solve(model, job.settings)?;
    job.stopped |= !outcome.finished;
    let values =
        outcome.values.ok_or(if outcome.infeasible { Unsolved::Infeasible } else { Unsolved::Stopped })?;
    Ok(counts.values().map(|counts| counts.iter().map(|&a| values.count(a)).collect()).collect())
}

impl Builder<'_> {
    fn add_facility(&mut self, capacity: u64, fee: Cost) {
        let y = self.model.variable(variable().integer().clamp(0, 1), fee as f64, String::new);
        let (mut counts, mut load) = (Vec::new(), Expression::default());
        for class in self.classes {
            let most = class.members().min(capacity / class.size) as f64;
            let a = self.model.variable(variable().integer().clamp(0, most), 0.0, String::new);
            self.model.require(constraint!(a <= most * y), String::new);
            load.add_mul(class.size as f64, a);
            counts.push(a);
        }
        self.model.require(constraint!(load <= capacity as f64 * y), String::new);
        self.open.push(y);
        self.counts.push(counts);
    }

    /// Adds the edges within the subtree.
    fn add_subtree(&mut self, tree: &Tree) -> Below {
        if let [only] = &tree.children[..] {
            let below = self.add_subtree(only);
            return Below { length: below.length + tree.length, ..below };
        }
        let living = self.classes.iter().map(|class| class.members_among(&tree.residents.clients)).collect();
        let mut all = Below { facilities: tree.residents.facilities.clone(), living, length: tree.length };
        for child in &tree.children {
            let below = self.add_subtree(child);
            // Without a facility below it, an edge costs the same in every solution.
            if !below.facilities.is_empty() {
                self.add_edge(&below);
            }
            all.facilities.extend(below.facilities);
            all.living.iter_mut().zip(below.living).for_each(|(all, more)| *all += more);
        }
        all
    }

    fn add_edge(&mut self, below: &Below) {
        let open: Expression = below.facilities.iter().map(|&facility| self.open[facility]).sum();
        for (k, class) in self.classes.iter().enumerate() {
            let (living, cost) = (below.living[k] as f64, below.length as f64 * class.size as f64);
            let leaving = self.model.variable(variable().clamp(0, living), cost, String::new);
            let entering =
                self.model.variable(variable().clamp(0, class.members() as f64 - living), cost, String::new);
            let served: Expression = below.facilities.iter().map(|&facility| self.counts[facility][k]).sum();
            self.model.require(constraint!(served + leaving - entering == living), String::new);
            if living > 0.0 {
                // All leave where nothing is open. The row above says so too, but its relaxation does not.
                self.model.require(constraint!(leaving + living * open.clone() >= living), String::new);
            }
        }
    }
}
