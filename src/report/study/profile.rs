//! The performance profile of Dolan and Moré (2002): for each factor τ, the share of the instances on
//! which a method is within τ of the best method. A failed run is within no factor, so every instance counts.

use indexmap::IndexMap;

use super::grid::{Caveat, Grid};
use super::quantity::Quantity;
use crate::report::chart::{Axis, Chart, Point};

/// A line has at most this many steps.
const STEPS: usize = 400;
/// The clock's resolution. No run took less.
const INSTANT: f64 = 1e-6;

impl Grid<'_> {
    /// Of the cost or of the time, over all points and seeds. It needs two methods.
    pub fn profile(&self, quantity: Quantity) -> Option<Chart> {
        let names = self.names(quantity);
        let least = if quantity == Quantity::Seconds { INSTANT } else { 0.0 };
        let mut factors: IndexMap<&str, Vec<f64>> = names.iter().map(|&name| (name, Vec::new())).collect();
        let mut instances = 0;
        for point in &self.experiment.points {
            let mut all = self.results.whole_series(self.experiment, point);
            all.retain(|series| names.contains(&*series.name));
            let stored: Vec<_> =
                self.experiment.methods.iter().map(|it| self.results.records(point, it)).collect();
            let is_complete = |&seed: &usize| stored.iter().all(|records| records[seed].is_some());
            for seed in (0..self.results.plan.seeds.len()).filter(is_complete) {
                let values = all
                    .iter()
                    .filter_map(|it| Some((&*it.name, quantity.of(&it.observations[seed]?)?.max(least))));
                let best = values.clone().map(|it| it.1).fold(f64::INFINITY, f64::min);
                values.for_each(|(name, value)| {
                    factors[name].push(if value == best { 1.0 } else { value / best })
                });
                instances += 1;
            }
        }
        let largest = factors.values().flatten().copied().filter(|it| it.is_finite()).reduce(f64::max)?;
        let end = if largest > 1.0 { largest + 0.02 * (largest - 1.0) } else { 1.1 };
        let lines =
            factors.into_iter().map(|(name, factors)| self.line(name, steps(factors, instances, end)));

        let measure = if quantity == Quantity::Seconds { "running time" } else { self.objective_name() };
        let mut x = Axis::new(format!("{measure} as a factor on the best method's"));
        (x.range, x.is_logarithmic) = (Some([1.0, end]), end > 5.0);
        let mut y = Axis::new("instances within that factor (%)");
        y.range = Some([0.0, 100.0]);
        let mut chart = self.finished(Chart::new(&self.experiment.title, x, y, lines.collect()));
        chart.has_steps = true;
        for note in chart.notes.iter_mut().filter(|note| note.starts_with(Caveat::Failed.sign())) {
            *note = format!("{} A failed run is within no factor.", Caveat::Failed.sign());
        }
        (names.len() > 1).then_some(chart)
    }
}

/// The distribution function of the factors, from 1 to `end`.
fn steps(mut factors: Vec<f64>, instances: usize, end: f64) -> Vec<Point> {
    factors.retain(|factor| factor.is_finite());
    factors.sort_by(f64::total_cmp);
    let mut places = vec![1.0];
    places.extend(factors.iter().step_by(factors.len().div_ceil(STEPS).max(1)).chain(factors.last()));
    places.push(end);
    places.dedup();
    let share = |x: f64| 100.0 * factors.partition_point(|&factor| factor <= x) as f64 / instances as f64;
    places.into_iter().map(|x| Point::at(x, share(x))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_method_that_fails_never_reaches_all_instances() {
        let line = steps(vec![2.0, 1.0, f64::INFINITY, 1.0], 5, 3.0);
        assert_eq!(
            Vec::from_iter(line.iter().map(|it| (it.x, it.y))),
            [(1.0, 40.0), (2.0, 60.0), (3.0, 60.0)]
        );
    }
}
