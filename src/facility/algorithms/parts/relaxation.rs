//! The LP relaxation, with x_gj the share of group g at facility j:
//!
//! ```text
//! minimise Σ f_j y_j + Σ n_g d_g c_gj x_gj
//! subject to Σ_j x_gj = 1,   0 ≤ x_gj ≤ y_j ≤ 1,   Σ_g n_g d_g x_gj ≤ C_j y_j
//! ```

use good_lp::{Expression, Variable, constraint, variable};

use super::rounding::{Cohort, Portion};
use crate::base::error::Result;
use crate::base::exact::{Rational, float, fraction};
use crate::base::ids::IdVec;
use crate::base::limits;
use crate::base::settings::Settings;
use crate::facility::algorithms::Stuck;
use crate::facility::{ClientId, FacilityId, Instance};
use crate::graph::{Cost, Unsolved};
use crate::milp::{self, Model};

/// A solver's value stands for a fraction this near.
const SNAP: f64 = 1e-9;

/// An optimal x, in exact fractions.
pub fn solve(instance: &Instance, settings: &Settings) -> Result<Vec<Cohort>, Stuck> {
    let (mut model, mut lookup, mut size) = (Model::new(false), instance.lookup(), 0);
    let rows: IdVec<ClientId, Vec<(FacilityId, Cost)>> = (instance.clients.ids())
        .map(|client| {
            let mut row = lookup.row(client);
            row.retain(|pair| instance.capacity(pair.0) > 0);
            size += row.len();
            limits::VARIABLES.check(size).map(|()| row)
        })
        .collect::<Result<_>>()?;
    // In the costs' common divisor, the solver gets the same numbers whatever the unit of money.
    let charges = rows.iter().flat_map(|(id, row)| row.iter().map(move |pair| instance.charge(id, pair.1)));
    let fees = instance.facilities.values().map(|it| it.opening_cost);
    let step = charges.chain(fees).fold(0, num_integer::gcd).max(1);
    model.step = float(&instance.money(step));
    let steps = |ticks: Cost| (ticks / step) as f64;
    let share = |model: &mut Model, cost: f64| model.variable(variable().clamp(0, 1), cost, String::new);
    let open: IdVec<FacilityId, Variable> =
        instance.facilities.values().map(|it| share(&mut model, steps(it.opening_cost))).collect();
    let mut loads = IdVec::<FacilityId, Expression>::filled(open.len(), Expression::default());
    let mut groups = Vec::new();
    for (id, client) in instance.clients.iter() {
        let (demand, mut options) = (client.demand * client.count, Vec::new());
        for &(facility, cost) in &rows[id] {
            let x = share(&mut model, steps(instance.charge(id, cost) * Cost::from(client.count)));
            model.require(constraint!(x <= open[facility]), String::new);
            loads[facility].add_mul(demand as f64 / instance.capacity(facility) as f64, x);
            options.push((facility, cost, x));
        }
        model.require(constraint!(options.iter().map(|it| it.2).sum::<Expression>() == 1), String::new);
        groups.push((id, client.count, options));
    }
    loads.into_iter().zip(open).for_each(|(load, y)| model.require(constraint!(load <= y), String::new));
    let outcome = milp::solve(model, settings)?;
    let unsolved = if outcome.infeasible { Unsolved::Infeasible } else { Unsolved::Stopped };
    let values = outcome.values.filter(|_| outcome.finished).ok_or(unsolved)?;
    let cohort = |(client, count, options): (_, _, Vec<(FacilityId, Cost, Variable)>)| {
        let used = options.into_iter().filter(|&(.., x)| values.real(x) > SNAP);
        let portions =
            used.map(|(facility, cost, x)| Portion { facility, share: snap(values.real(x)), cost });
        let mut cohort = Cohort { client, count, portions: portions.collect() };
        cohort.keep(|_| true);
        cohort
    };
    Ok(groups.into_iter().map(cohort).collect())
}

/// The first convergent of the continued fraction that is within [`SNAP`].
fn snap(value: f64) -> Rational {
    let (mut before, mut now, mut rest) = ((0_i128, 1_i128), (1_i128, 0_i128), value);
    loop {
        let term = rest.floor() as i128;
        (before, now) = (now, (term * now.0 + before.0, term * now.1 + before.1));
        if (now.0 as f64 / now.1 as f64 - value).abs() <= SNAP {
            return fraction(now.0, now.1);
        }
        rest = 1.0 / rest.fract();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_solvers_value_snaps_to_its_fraction() {
        assert_eq!(
            [0.333_333_333_4, 0.999_999_999_9, 5.0 / 12_912.0].map(snap),
            [fraction(1, 3), fraction(1, 1), fraction(5, 12_912)]
        );
    }
}
