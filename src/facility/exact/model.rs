//! The UHCMFL MILP over a [`Shape`], with x_gj clients of class g at bundle j and y_j for "open":
//!
//! ```text
//! minimise Σ f_j y_j + Σ d_g c_gj x_gj   (11)     Σ_j x_gj = n_g
//!          Σ_g d_g x_gj ≤ C_j y_j                 x_gj ≤ u_gj (y_j − Σ_{l∈E} x_lj)
//! ```
//!
//! u_gj is the least of n_g and what fits. In the full form E is empty. In the compact form it holds
//! the large clients (2d > C) beside which g does not fit. At most one of them is at a facility, so
//! the row is valid; without it, the relaxation of a reduced instance ignores the size of the caches.

use std::collections::BTreeMap;

use good_lp::{Expression, Variable, constraint, variable};
use num_integer::Integer;

use super::Form;
use super::shape::{BundleId, ClassId, Counts, Shape};
use crate::base::error::Result;
use crate::base::exact::float;
use crate::base::ids::{Id, IdVec};
use crate::base::limits;
use crate::facility::Instance;
use crate::graph::Cost;
use crate::milp::{Model, Values, label};

/// Which variable is which.
pub struct Variables {
    assigned: BTreeMap<(BundleId, ClassId), Variable>,
    open: BTreeMap<BundleId, Variable>,
    /// The cost in ticks is `constant + step·objective`.
    constant: Cost,
    step: Cost,
}

struct Builder<'a> {
    instance: &'a Instance,
    shape: &'a Shape,
    model: Model,
    variables: Variables,
}

pub fn build(instance: &Instance, shape: &Shape, named: bool) -> Result<(Model, Variables)> {
    limits::VARIABLES.check(shape.bundles.values().map(|bundle| bundle.pairs.len()).sum::<usize>())?;
    let step = shape.step();
    let variables =
        Variables { assigned: BTreeMap::new(), open: BTreeMap::new(), constant: shape.constant, step };
    let mut builder = Builder { instance, shape, model: Model::new(named), variables };
    builder.model.offset = float(&instance.money(shape.constant));
    builder.model.step = float(&instance.money(step));
    shape.bundles.ids().for_each(|bundle| builder.add_bundle(bundle));
    builder.assign_everyone();
    Ok((builder.model, builder.variables))
}

impl Builder<'_> {
    fn class_label(instance: &Instance, shape: &Shape, class: ClassId) -> String {
        let client = shape.classes[class].members[0].0;
        // The full form has a class for each copy of a client. The mark makes their labels numbered.
        let mark = if shape.form == Form::Full && instance.clients[client].count > 1 { "#" } else { "" };
        label(&format!("{}{mark}", instance.client_name(client)), class.index())
    }

    fn add_bundle(&mut self, id: BundleId) {
        let Self { instance, shape, model, variables } = self;
        let bundle = &shape.bundles[id];
        let j = || label(&instance.facility_name(bundle.members[0]), id.index());
        let pair = |class| format!("{}_{}", Self::class_label(instance, shape, class), j());
        let price = |cost: Cost| (cost / variables.step) as f64;
        let (compact, members) = (shape.form == Form::Compact, bundle.members.len() as u64);
        let always_open = compact && bundle.facility.opening_cost == 0;
        let open = if always_open {
            Expression::from(members as f64)
        } else {
            let y =
                model.variable(variable().integer().clamp(0, 1), price(bundle.facility.opening_cost), || {
                    format!("open_{}", j())
                });
            variables.open.insert(id, y);
            y.into()
        };
        let capacity = bundle.facility.capacity.unwrap_or(u64::MAX);
        let mut terms = Vec::new();
        for &(class, cost) in &bundle.pairs {
            let (demand, count) = (shape.classes[class].demand, shape.classes[class].count);
            let most = if compact { count.min(capacity / demand) } else { 1 };
            let range = variable().integer().clamp(0, count.min(most.saturating_mul(members)) as f64);
            let x = model.variable(range, price(cost), || format!("{}{}", shape.form.prefix(), pair(class)));
            variables.assigned.insert((id, class), x);
            terms.push((class, x, demand, most));
        }
        let reach: u128 =
            terms.iter().map(|term| u128::from(term.2) * u128::from(shape.classes[term.0].count)).sum();
        if bundle.capacity().is_some_and(|capacity| capacity < reach) {
            let unit = terms.iter().fold(0, |unit, term| term.2.gcd(&unit));
            let load: Expression = terms.iter().map(|&(_, x, demand, _)| (demand / unit) as f64 * x).sum();
            model.require(constraint!(load <= (capacity / unit) as f64 * open.clone()), || {
                format!("capacity_{}", j())
            });
        }
        let is_large = |demand: u64| compact && demand > capacity / 2;
        let large: Vec<_> = terms.iter().filter(|term| is_large(term.2)).collect();
        if !large.is_empty() && (large.len() > 1 || !always_open) {
            let present: Expression = large.iter().map(|term| term.1).sum();
            model.require(constraint!(present <= open.clone()), || format!("large_{}", j()));
        }
        for &(class, x, demand, most) in terms.iter().filter(|term| !is_large(term.2)) {
            let excluding: Vec<Variable> =
                large.iter().filter(|term| term.2 + demand > capacity).map(|term| term.1).collect();
            if !(always_open && excluding.is_empty()) {
                let free = open.clone() - excluding.iter().sum::<Expression>();
                model.require(constraint!(x <= most as f64 * free), || format!("room_{}", pair(class)));
            }
        }
    }

    fn assign_everyone(&mut self) {
        let mut sums = IdVec::<ClassId, Expression>::filled(self.shape.classes.len(), Expression::default());
        self.variables.assigned.iter().for_each(|(&(_, class), &x)| sums[class] += x);
        for ((id, class), sum) in self.shape.classes.iter().zip(sums) {
            let name = || format!("assign_{}", Self::class_label(self.instance, self.shape, id));
            self.model.require(constraint!(sum == class.count as f64), name);
        }
    }
}

impl Variables {
    pub fn cost(&self, objective: i128) -> Cost {
        self.constant + self.step * objective
    }

    /// The highest objective that costs less.
    pub fn objective_below(&self, cost: Cost) -> i128 {
        (cost - self.constant - 1).div_euclid(self.step)
    }

    /// Within its tolerance, a solver may put a few of a million clients at a closed facility.
    pub fn counts_where_open(&self, values: &Values) -> Counts {
        let mut counts = self.counts(values);
        counts.retain(|pair, _| self.open.get(&pair.0).is_none_or(|&y| values.count(y) > 0));
        counts
    }

    pub fn counts(&self, values: &Values) -> Counts {
        self.assigned
            .iter()
            .map(|(&pair, &x)| (pair, values.count(x)))
            .filter(|&(_, count)| count > 0)
            .collect()
    }

    pub fn values(&self, counts: &Counts) -> Values {
        let mut values = Values::default();
        for (pair, &count) in counts {
            self.assigned.get(pair).into_iter().for_each(|&x| values.set(x, count as f64));
            self.open.get(&pair.0).into_iter().for_each(|&y| values.set(y, 1.0));
        }
        values
    }
}
