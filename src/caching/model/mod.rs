//! Equations (3) to (10) as written, with sizes, costs and resources. A variable exists only where (7)
//! and λ_ki > 0 allow it to matter.
//!
//! The numbers are the instance's own whole ones, which [`milp::solve`] scales. Another solver gets no
//! such help, so an exported model has smaller ones. Where routing is a flow, a placement has an optimal
//! routing in whole steps anyway, so the y of a large demand can be real shares of it.

mod solve;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use good_lp::{Expression, Variable, VariableDefinition, constraint, variable};
pub use solve::{relaxed_placement, solve};

use super::{Amount, FileId, Instance, Placement, ResourceId, Route, Routing, Solution, StationId, UserId};
use crate::base::error::Result;
use crate::base::exact::Decimal;
use crate::base::ids::{Id, IdVec};
use crate::base::limits;
use crate::graph::Cost;
use crate::milp::{Model, Values, label};

/// Past this, a solver cannot tell one unit from none. An exported row is divided by the power of ten
/// that brings its coefficients down to it.
const LARGE: u64 = 1_000_000;
/// With a step below this, an exported y is a real number of requests.
const FINEST_EXPORTED: Decimal = Decimal::new(1, 3);

/// What a model is built for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Solve,
    /// Without (9) and (10).
    Relax,
    /// With names.
    Export,
}

/// Which variable is which.
#[derive(Default)]
pub struct Variables {
    /// x_ni.
    cached: BTreeMap<(StationId, FileId), Variable>,
    /// y_ni^k.
    routed: BTreeMap<(UserId, FileId, StationId), Variable>,
    /// For each entry: y_Mi^k, and the steps in one unit of its y.
    left: Vec<(Variable, u64)>,
    /// Whether an exported y counts steps, and not requests.
    pub counts_steps: bool,
}

/// A y of one station, which is at most `units` of `unit` steps each.
#[derive(Clone)]
struct Sent {
    file: FileId,
    unit: u64,
    units: u64,
    y: Variable,
}

pub fn build(instance: &Instance, purpose: Purpose) -> Result<(Model, Variables)> {
    limits::VARIABLES.check(instance.link_count() + instance.entry_count() as u64)?;
    let mut model = Model::new(purpose == Purpose::Export);
    let counts_steps = purpose != Purpose::Export || instance.step() >= FINEST_EXPORTED;
    // What one step is in y.
    let step = if counts_steps { 1.0 } else { instance.step().to_f64() };
    model.step = instance.tick().to_f64() / step;
    let up_to = |most: f64, is_whole: bool| -> VariableDefinition {
        let real = variable().clamp(0, most);
        if is_whole && purpose != Purpose::Relax { real.integer() } else { real }
    };
    let n = |station: StationId| label(&instance.station_name(station), station.index());
    let i = |file: FileId| label(&instance.file_name(file), file.index());
    let k = |user: UserId| label(&instance.user_name(user), user.index());

    let mut variables = Variables { counts_steps, ..Variables::default() };
    let mut stored =
        IdVec::<StationId, Vec<(FileId, Variable)>>::filled(instance.stations().len(), Vec::new());
    let mut sent = IdVec::<StationId, Vec<Sent>>::filled(stored.len(), Vec::new());
    for (user, file, requests) in instance.entries() {
        let is_shared =
            purpose != Purpose::Export && requests > LARGE && instance.routing() != Routing::Packing;
        let (unit, units) = if is_shared { (requests, 1) } else { (1, requests) };
        let lambda = if counts_steps { units as f64 } else { instance.in_requests(requests).to_f64() };
        let amount = up_to(lambda, counts_steps && !is_shared);
        let price = |cost| (instance.weight(file) * cost * Cost::from(unit)) as f64; // (3)
        let to_mbs = model.variable(amount.clone(), price(instance.mbs_cost(user)), || {
            format!("mbs_{}_{}", k(user), i(file))
        });
        let mut served = Expression::from(to_mbs);
        for (station, cost) in instance.links(user) {
            let x = *variables.cached.entry((station, file)).or_insert_with(|| {
                let x = model.variable(up_to(1.0, true), 0.0, || format!("x_{}_{}", n(station), i(file)));
                stored[station].push((file, x));
                x
            });
            let link = || format!("{}_{}_{}", k(user), i(file), n(station));
            let y = model.variable(amount.clone(), price(cost), || format!("y_{}", link()));
            model.require(constraint!(y <= lambda * x), || format!("cached_{}", link())); // (6)
            variables.routed.insert((user, file, station), y);
            sent[station].push(Sent { file, unit, units, y });
            served += y;
        }
        model.require(constraint!(served == lambda), || format!("demand_{}_{}", k(user), i(file))); // (8)
        variables.left.push((to_mbs, unit));
    }
    for station in instance.stations().filter(|&station| !sent[station].is_empty()) {
        let sizes = stored[station].iter().map(|&(file, x)| (instance.size(file), x));
        let (held, room) = row(purpose, sizes, instance.room(station));
        model.require(constraint!(held <= room), || format!("storage_{}", n(station))); // (4)
        for resource in instance.resources().filter(|&it| instance.capacity(station, it) < Amount::MAX) {
            let usage = |it: &Sent| instance.usage(it.file, resource) * Amount::from(it.unit);
            let wanted = sent[station].iter().map(|it| usage(it) * Amount::from(it.units)).sum();
            let uses = sent[station].iter().map(|it| (usage(it), it.y));
            let (used, capacity) = row(purpose, uses, instance.capacity(station, resource).min(wanted));
            model.require(constraint!(used <= capacity * step), || match resource {
                ResourceId::BANDWIDTH => format!("bandwidth_{}", n(station)), // (5)
                _ => format!(
                    "resource_{}_{}",
                    label(&instance.resource_name(resource), resource.index()),
                    n(station)
                ),
            });
        }
    }
    Ok((model, variables))
}

/// Both sides of Σ amount·variable ≤ `most` in doubles. Digits that a double lacks are cut from every
/// amount and from the side alike, which loses no solution in whole numbers.
pub(super) fn row(
    purpose: Purpose,
    terms: impl Iterator<Item = (Amount, Variable)> + Clone,
    most: Amount,
) -> (Expression, f64) {
    let largest = terms.clone().map(|(amount, _)| amount).max().unwrap_or(0);
    let as_double = |amount: Amount| {
        if purpose == Purpose::Export {
            let places =
                (largest.saturating_sub(1) / Amount::from(LARGE)).checked_ilog10().map_or(0, |it| it + 1);
            return Decimal::new(amount as i128, places).to_f64();
        }
        let cut = (Amount::BITS - largest.max(most).leading_zeros()).saturating_sub(f64::MANTISSA_DIGITS);
        (amount >> cut << cut) as f64
    };
    (
        terms.filter(|term| term.0 > 0).map(|(amount, variable)| as_double(amount) * variable).sum(),
        as_double(most),
    )
}

impl Variables {
    pub fn placement(&self, values: &Values) -> Placement {
        self.cached.iter().filter(|&(_, &x)| values.count(x) > 0).map(|(&pair, _)| pair).collect()
    }

    /// Its routing is meaningless where y are shares.
    pub fn solution(&self, values: &Values) -> Solution {
        let routes = self.routed.iter().map(|(&(k, i, n), &y)| Route::new(k, i, n, values.count(y)));
        Solution::new(self.placement(values), routes.filter(|route| route.requests > 0).collect())
    }

    fn values(&self, instance: &Instance, solution: &Solution) -> Values {
        let mut values = Values::default();
        for (&(station, file), &x) in &self.cached {
            values.set(x, solution.placement.holds(station, file).into());
        }
        for ((.., requests), &(to_mbs, unit)) in instance.entries().zip(&self.left) {
            values.set(to_mbs, (requests / unit) as f64);
        }
        for route in &solution.routing {
            let link = self.routed.get(&(route.user, route.file, route.station));
            if let Some((&y, (entry, _))) = link.zip(instance.entry(route.user, route.file)) {
                let (to_mbs, unit) = self.left[entry];
                let sent = route.requests as f64 / unit as f64;
                values.set(y, values.real(y) + sent);
                values.set(to_mbs, values.real(to_mbs) - sent);
            }
        }
        values
    }
}
