//! The checker, and the one place that computes the cost (11). It imports the instance and the
//! solution and nothing that makes a solution.
//!
//! An assignment that leaves a client out, or uses a closed or forbidden facility, is rejected. One
//! that only overloads can still be [`measure`]d, because an (α, β) algorithm may return it.

use super::instance::{ClientId, FacilityId, Instance};
use super::solution::Solution;
use crate::base::exact::{Decimal, Rational, fraction, whole};
use crate::base::ids::IdVec;

/// A complete assignment with its cost and loads, which may pass the capacities.
#[derive(Clone, Debug)]
pub struct Measured {
    solution: Solution,
    cost: i128,
    loads: IdVec<FacilityId, u64>,
}

/// A complete assignment within every capacity. Only the checker makes one.
#[derive(Clone, Debug)]
pub struct Checked(Measured);

impl std::ops::Deref for Checked {
    type Target = Measured;
    fn deref(&self) -> &Measured {
        &self.0
    }
}

/// Scores a solution, or lists every constraint that it breaks. It uses no solver.
pub fn check(instance: &Instance, solution: Solution) -> Result<Checked, Vec<String>> {
    measure(instance, solution)?.checked(instance)
}

/// The same, but an overload is measured and not rejected.
pub fn measure(instance: &Instance, solution: Solution) -> Result<Measured, Vec<String>> {
    let mut violations = Vec::new();
    let mut cost: i128 =
        solution.open.iter().map(|&facility| instance.facilities[facility].opening_cost).sum();
    let mut loads = IdVec::<FacilityId, u64>::filled(instance.facilities.len(), 0);
    let mut assigned = IdVec::<ClientId, u128>::filled(instance.clients.len(), 0);
    let mut lookup = instance.lookup();
    for (client, shares) in solution.by_client() {
        assigned[client] = shares.iter().map(|share| u128::from(share.count)).sum();
        let facilities: Vec<FacilityId> = shares.iter().map(|share| share.facility).collect();
        for (share, unit_cost) in shares.iter().zip(lookup.costs(client, &facilities)) {
            let pair = || {
                format!("{} goes to {}", instance.client_name(client), instance.facility_name(share.facility))
            };
            if !solution.open.contains(&share.facility) {
                violations.push(format!("{}, which is closed", pair()));
            }
            if unit_cost.is_none() {
                violations.push(format!("{}, which may not serve it", pair()));
            }
            // A surplus is reported below; leaving it out here keeps the sums within their types.
            if assigned[client] <= instance.clients[client].count.into() {
                cost += i128::from(share.count) * instance.charge(client, unit_cost.unwrap_or(0));
                loads[share.facility] += share.count * instance.clients[client].demand;
            }
        }
    }
    for (id, client) in instance.clients.iter().filter(|&(id, client)| assigned[id] != client.count.into()) {
        violations.push(format!(
            "{} has {} assigned, of {}",
            instance.client_name(id),
            assigned[id],
            client.count
        ));
    }
    let measured = Measured { solution, cost, loads };
    if violations.is_empty() {
        return Ok(measured);
    }
    violations.extend(measured.overloads(instance));
    Err(violations)
}

impl Measured {
    /// The solution itself.
    pub fn solution(&self) -> &Solution {
        &self.solution
    }

    /// Q: the opening costs and the clients' costs together.
    pub fn total_cost(&self, instance: &Instance) -> Decimal {
        Decimal::new(self.cost, instance.scale.ilog10())
    }

    /// Q, in ticks.
    pub(crate) fn cost(&self) -> i128 {
        self.cost
    }

    /// The demand that a facility serves.
    pub fn load(&self, facility: FacilityId) -> u64 {
        self.loads[facility]
    }

    /// The same as a feasible solution, or a sentence for each overloaded facility.
    pub fn checked(self, instance: &Instance) -> Result<Checked, Vec<String>> {
        let overloads = self.overloads(instance);
        if overloads.is_empty() { Ok(Checked(self)) } else { Err(overloads) }
    }

    fn overloads(&self, instance: &Instance) -> Vec<String> {
        let past = self.loads.iter().filter(|&(facility, &load)| !instance.facilities[facility].holds(load));
        past.map(|(facility, _)| self.tell_load(instance, facility)).collect()
    }

    pub(crate) fn tell_load(&self, instance: &Instance, facility: FacilityId) -> String {
        let (name, capacity) = (instance.facility_name(facility), instance.capacity(facility));
        format!("{name} carries {} but has capacity {capacity}", self.loads[facility])
    }

    /// The facility with the largest load / capacity among the limited ones in use.
    pub(crate) fn fullest(&self, instance: &Instance) -> Option<FacilityId> {
        let used = self
            .solution
            .open
            .iter()
            .copied()
            .filter(|&it| self.loads[it] > 0 && instance.facilities[it].capacity.is_some());
        let cross =
            |a: FacilityId, b: FacilityId| u128::from(self.loads[a]) * u128::from(instance.capacity(b));
        used.min_by(|&a, &b| cross(b, a).cmp(&cross(a, b)))
    }

    /// The measured β: the largest load / capacity. `None` where a facility of capacity 0 is in use.
    pub(crate) fn max_overload(&self, instance: &Instance) -> Option<Rational> {
        let Some(facility) = self.fullest(instance) else { return Some(whole(0)) };
        let capacity = instance.capacity(facility);
        (capacity > 0).then(|| fraction(self.loads[facility], capacity))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::ids::Id;
    use crate::facility::Share;
    use crate::testing::facility_json;

    fn instance() -> Instance {
        facility_json(
            r#"{"facilities": [{"id": "f", "capacity": 6, "opening_cost": 5}, {"id": "g", "capacity": 4, "opening_cost": 1},
                               {"id": "h", "capacity": 0}, {"id": "u", "capacity": null}],
                "clients": [{"id": "a", "demand": 3, "count": 2, "unit_costs": {"f": 2, "g": 7, "h": 0, "u": 1}},
                            {"id": "b", "demand": 4, "unit_costs": {"g": 3}}]}"#,
        )
    }

    fn solution(shares: &[(usize, usize, u64)]) -> Solution {
        Solution::new(
            shares
                .iter()
                .map(|&(i, j, count)| Share { client: Id::new(i), facility: Id::new(j), count })
                .collect(),
        )
    }

    #[test]
    fn scores_a_solution_that_fills_every_capacity() {
        let instance = instance();
        let checked = check(&instance, solution(&[(0, 0, 1), (0, 0, 1), (1, 1, 1)])).unwrap();
        assert_eq!(checked.cost(), 5 + 1 + 2 * 3 * 2 + 4 * 3);
        assert_eq!(checked.max_overload(&instance), Some(whole(1)));
    }

    #[test]
    fn an_overload_is_measured() {
        let instance = instance();
        let checked = measure(&instance, solution(&[(0, 0, 1), (0, 1, 1), (1, 1, 1)])).unwrap();
        assert_eq!(
            check(&instance, checked.solution.clone()).unwrap_err(),
            ["g carries 7 but has capacity 4"]
        );
        assert_eq!((checked.load(Id::new(1)), checked.max_overload(&instance)), (7, Some(fraction(7, 4))));
        // 30 of 40 is fuller than both 70 of 100, with more load, and 1 of 2, with less left.
        let uneven = crate::testing::line(&[(0, 100, 0), (0, 40, 0), (0, 2, 0)], &[(0, 70), (0, 30), (0, 1)]);
        let spread = check(&uneven, solution(&[(0, 0, 1), (1, 1, 1), (2, 2, 1)])).unwrap();
        assert_eq!(spread.max_overload(&uneven), Some(fraction(3, 4)));
        assert_eq!(
            measure(&instance, solution(&[(0, 2, 2), (1, 1, 1)])).unwrap().max_overload(&instance),
            None
        );
    }

    #[test]
    fn an_idle_or_unlimited_facility_is_never_the_fullest() {
        let instance = instance();
        let mut idle = solution(&[(0, 3, 2), (1, 1, 1)]);
        idle.open.extend([FacilityId::new(0), FacilityId::new(2)]);
        let checked = check(&instance, idle).unwrap();
        assert_eq!((checked.cost(), checked.fullest(&instance)), (5 + 1 + 6 + 12, Some(Id::new(1))));
        let nobody = facility_json(r#"{"facilities": [{"id": "f", "capacity": 0}], "clients": []}"#);
        let mut open = solution(&[]);
        open.open.insert(Id::new(0));
        assert_eq!(check(&nobody, open).unwrap().max_overload(&nobody), Some(whole(0)));
    }

    #[test]
    fn rejects_each_broken_constraint() {
        let rejected = |solution| check(&instance(), solution).unwrap_err();
        assert_eq!(rejected(solution(&[(0, 0, 1), (1, 1, 1)])), ["a has 1 assigned, of 2"]);
        assert_eq!(
            rejected(solution(&[(0, 0, u64::MAX), (1, 1, 1)])),
            [format!("a has {} assigned, of 2", u64::MAX)]
        );
        assert_eq!(
            rejected(solution(&[(0, 0, 2), (1, 0, 1)])),
            ["b goes to f, which may not serve it", "f carries 10 but has capacity 6"]
        );
        let mut closed = solution(&[(0, 0, 2), (1, 1, 1)]);
        closed.open.pop_first();
        assert_eq!(rejected(closed), ["a goes to f, which is closed"]);
    }
}
