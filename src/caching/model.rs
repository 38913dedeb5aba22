//! Equations (3) to (10) as written. A variable exists only where (7) and λ_ki > 0 allow it to matter.

use std::collections::BTreeMap;

use good_lp::{Expression, Variable, VariableDefinition, constraint, variable};

use super::{Checked, FileId, Instance, Placement, Reach, Route, Solution, Solved, StationId, UserId, check};
use crate::base::error::{Error, Result};
use crate::base::ids::{Id, IdVec};
use crate::base::limits;
use crate::base::settings::Settings;
use crate::milp::{self, Model, Values, label};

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
pub struct Variables {
    /// x_ni.
    pub cached: BTreeMap<(StationId, FileId), Variable>,
    /// y_ni^k.
    routed: BTreeMap<(UserId, FileId, StationId), Variable>,
    /// y_Mi^k, for each entry.
    left: Vec<Variable>,
}

pub fn build(instance: &Instance, purpose: Purpose) -> Result<(Model, Variables)> {
    limits::VARIABLES.check(instance.link_count() + instance.entry_count() as u64)?;
    let mut model = Model::new(purpose == Purpose::Export);
    if purpose == Purpose::Solve {
        // With millions of requests in a row, both solvers have called a load optimal that was one too high.
        model.limit = Some(limits::SOLVER_REQUESTS);
    }
    let up_to = |most: u64| -> VariableDefinition {
        let real = variable().clamp(0, most as f64);
        if purpose == Purpose::Relax { real } else { real.integer() }
    };
    let n = |station: StationId| label(&instance.station_name(station), station.index());
    let i = |file: FileId| label(&instance.file_name(file), file.index());
    let k = |user: UserId| label(&instance.user_name(user), user.index());

    let mut variables = Variables { cached: BTreeMap::new(), routed: BTreeMap::new(), left: Vec::new() };
    let mut stored = IdVec::<StationId, Vec<Variable>>::filled(instance.stations().len(), Vec::new());
    let (mut sent, reach) = (stored.clone(), Reach::new(instance));
    for (user, file, requests) in instance.entries() {
        let lambda = requests as f64;
        let to_mbs = model.variable(up_to(requests), 1.0, || format!("mbs_{}_{}", k(user), i(file))); // (3)
        let mut served = Expression::from(to_mbs);
        for &station in instance.in_range(user) {
            let x = *variables.cached.entry((station, file)).or_insert_with(|| {
                let x = model.variable(up_to(1), 0.0, || format!("x_{}_{}", n(station), i(file)));
                stored[station].push(x);
                x
            });
            let link = || format!("{}_{}_{}", k(user), i(file), n(station));
            let y = model.variable(up_to(requests), 0.0, || format!("y_{}", link()));
            model.require(constraint!(y <= lambda * x), || format!("cached_{}", link())); // (6)
            variables.routed.insert((user, file, station), y);
            sent[station].push(y);
            served += y;
        }
        model.require(constraint!(served == lambda), || format!("demand_{}_{}", k(user), i(file))); // (8)
        variables.left.push(to_mbs);
    }
    for station in instance.stations().filter(|&station| !sent[station].is_empty()) {
        let sum = |terms: &[Variable]| terms.iter().sum::<Expression>();
        let storage = instance.storage(station) as f64;
        let bandwidth = instance.bandwidth(station).min(reach.total(station)) as f64;
        model.require(constraint!(sum(&stored[station]) <= storage), || format!("storage_{}", n(station))); // (4)
        model.require(constraint!(sum(&sent[station]) <= bandwidth), || format!("bandwidth_{}", n(station))); // (5)
    }
    Ok((model, variables))
}

impl Variables {
    fn placement(&self, values: &Values) -> Placement {
        self.cached.iter().filter(|&(_, &x)| values.count(x) > 0).map(|(&pair, _)| pair).collect()
    }

    pub fn solution(&self, values: &Values) -> Solution {
        let routes = self.routed.iter().map(|(&(k, i, n), &y)| Route::new(k, i, n, values.count(y)));
        Solution::new(self.placement(values), routes.filter(|route| route.requests > 0).collect())
    }

    fn values(&self, instance: &Instance, solution: &Solution) -> Values {
        let mut values = Values::default();
        for (&(station, file), &x) in &self.cached {
            values.set(x, solution.placement.holds(station, file).into());
        }
        for ((.., requests), &to_mbs) in instance.entries().zip(&self.left) {
            values.set(to_mbs, requests as f64);
        }
        for route in &solution.routing {
            let link = self.routed.get(&(route.user, route.file, route.station));
            if let Some((&y, (entry, _))) = link.zip(instance.entry(route.user, route.file)) {
                values.set(y, values.real(y) + route.requests as f64);
                values.set(self.left[entry], values.real(self.left[entry]) - route.requests as f64);
            }
        }
        values
    }
}

/// Hands the model to the solver. At a limit with no solution, the answer is `start`, or to cache nothing.
pub fn solve(instance: &Instance, start: Option<&Checked>, settings: &Settings) -> Result<Solved> {
    milp::on_chosen_solver(settings, |settings| solve_once(instance, start, settings), |it| Some(it.bounds()))
}

fn solve_once(instance: &Instance, start: Option<&Checked>, settings: &Settings) -> Result<Solved> {
    let (mut model, variables) = build(instance, Purpose::Solve)?;
    model.start = start.map(|start| variables.values(instance, start.solution()));
    let outcome = milp::solve(model, settings)?;
    let wrong = |what: String| Error::wrong_answer(settings.solver, what);
    if outcome.infeasible {
        return Err(wrong("it calls JRC-UR infeasible, yet the MBS can serve everything".into()));
    }
    let placement = outcome.values.map(|values| variables.placement(&values)).unwrap_or_default();
    // Within its tolerance a solver may route a request too many or too few; its placement still stands.
    let found = check(instance, Solution::routed_optimally(instance, placement))
        .map_err(|violations| wrong(violations[0].to_string()))?;
    let best = start.filter(|start| start.mbs_load() < found.mbs_load()).cloned().unwrap_or(found);
    let lower_bound = (outcome.bound.unwrap_or(0).max(0) as u64).max(instance.uncovered_requests());
    if lower_bound > best.mbs_load() {
        return Err(wrong(format!(
            "its bound of {lower_bound} is above a checked load of {}",
            best.mbs_load()
        )));
    }
    Ok(Solved::bounded(best, lower_bound))
}
