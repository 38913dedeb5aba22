//! The paper's figures under each plausible reading of its set-up, with what the lower bound says of them.
//!
//! A reading is a set-up, a way to count the load, and a way to route the rivals. No algorithm leads a
//! rival by more than the optimum does, so a published lead above that is out of anyone's reach.

use std::fmt::Write;

use super::paper::{self, MAPPINGS};
use super::{Estimate, Experiment, Observation, Results, Series};

pub const NAME: &str = "The paper's set-up, read in several ways";

/// A name, and how the scenario differs from the paper's as we read it.
const SETUPS: [(&str, &str); 6] = [
    ("as-written", ""),
    // Nearly half of the users are out of every range, so this leaves about 1,000 within one.
    ("1000-in-range", "users = 1900"),
    ("cell-diameter", "radius = 175"),
    ("range-diameter", "range = 40"),
    // One transmission serves all who want a file. No cache is above 50 files, so no bandwidth binds.
    ("multicast", "bandwidth = 1000"),
    // Five users stand at each place, which keeps the table of rates small.
    ("expected-rates", "users = 200, requests = \"5..5\", rates = true"),
];

/// Each figure at a few of the paper's points, its ends among them.
const FIGURES: [(&str, &str); 4] = [
    ("6a", "storage = [5, 15, 30, 50]"),
    ("6b", "bandwidth = [5, 25, 50]"),
    ("6c", "zipf = [0.2, 0.8, 1.4, 2.0]"),
    ("7", "requests = [\"1..1\", \"1..100\"]"),
];
/// Where Fig. 6a has the default scenario, which is that of Fig. 8.
const DEFAULT_POINT: usize = 2;

/// Greedy and Iterative under each rule of routing.
pub const ROUTINGS: [(&str, [&str; 2]); 2] =
    [("nearest", ["greedy", "iterative"]), ("optimal", ["greedy-flow", "iterative-flow"])];
/// Facility by Rules 1 to 3 with ties first come and favourable, and then repaired.
const FACILITY: [&str; 3] = [MAPPINGS[0], "literal-favourable", MAPPINGS[1]];
/// The figure, the rivals among the two, and the published lead.
pub const LEADS: [(&str, &[usize], f64); 4] =
    [("6a", &[0, 1], 38.0), ("6b", &[0, 1], 25.0), ("6c", &[0], 31.0), ("6c", &[1], 17.0)];

/// The study's text.
pub fn study() -> String {
    let mut text = format!("name = \"{NAME}\"\nseeds = 10\ntime_limit = 2\n");
    let rivals = ["optimal"].into_iter().chain(ROUTINGS.into_iter().flat_map(|routing| routing.1));
    for ((setup, changes), (figure, points)) in
        SETUPS.into_iter().flat_map(|it| FIGURES.map(|figure| (it, figure)))
    {
        let has_rates = changes.contains("rates");
        if figure == "6b" && changes.contains("bandwidth") || figure == "7" && has_rates {
            continue;
        }
        // The reduction needs whole requests.
        let methods: Vec<&str> =
            rivals.clone().chain(FACILITY[1..].iter().copied().filter(|_| !has_rates)).collect();
        let changes = match (figure, changes) {
            ("7", "") => "total_requests = 1000".into(),
            ("7", "users = 1900") => "total_requests = 1900".into(),
            ("7", _) => format!("{changes}, total_requests = 1000"),
            _ => changes.to_owned(),
        };
        let _ = write!(
            text,
            "\n[[experiment]]\nname = \"{setup}-{figure}\"\ntitle = \"Fig. {figure}, {setup}\"\n\
             methods = {methods:?}\nscenario = {{ {changes} }}\nvary = {{ {points} }}\n"
        );
    }
    text
}

/// A set-up with a way to count the load.
pub struct Reading<'a> {
    pub setup: &'static str,
    /// The load leaves out the requests that no station could hear.
    pub in_range_only: bool,
    results: &'a Results,
}

/// None, unless the results are of this study.
pub fn readings(results: &Results) -> Vec<Reading<'_>> {
    let setups = SETUPS.into_iter().filter(|_| results.plan.name == NAME);
    setups
        .flat_map(|(setup, _)| [false, true].map(|in_range_only| Reading { setup, in_range_only, results }))
        .collect()
}

/// A lead in per cent of the optimum, at the point where it is largest.
pub struct Lead {
    /// Of Facility, repaired.
    pub reached: Option<Estimate>,
    /// Of the lower bound, which no algorithm can pass.
    pub possible: Estimate,
}

/// From the first point of Fig. 7 to its last, in per cent.
pub struct Rises {
    pub facility: Estimate,
    /// Of the rival that rises more.
    pub rivals: Estimate,
    /// The least for any algorithm that begins within the paper's 10% of the optimum.
    pub least: Estimate,
}

fn largest(estimates: impl IntoIterator<Item = Estimate>) -> Option<Estimate> {
    estimates.into_iter().max_by(|a, b| a.mean.total_cmp(&b.mean))
}

/// The mean of `values − others`, in per cent of the mean of `base`; one seed's base may be 0.
fn excess(values: &[Option<f64>], others: &[Option<f64>], base: &[Option<f64>]) -> Option<Estimate> {
    let base = Estimate::of(base.iter().flatten().copied()).filter(|base| base.mean > 0.0)?;
    Estimate::paired(values, others, |value, other| Some(100.0 * (value - other) / base.mean))
}

/// The series at one point, counted as a reading does.
struct Loads<'a> {
    series: Vec<Series<'a>>,
    in_range_only: bool,
}

impl Loads<'_> {
    fn each(&self, method: &str, load: impl Fn(&Observation<'_>) -> Option<f64>) -> Vec<Option<f64>> {
        let ignored = |it: &Observation<'_>| {
            if self.in_range_only { it.record.uncovered_requests.to_f64() } else { 0.0 }
        };
        let observations =
            self.series.iter().filter(|series| series.name == method).flat_map(|it| &it.observations);
        observations.map(|it| it.as_ref().and_then(|it| Some(load(it)? - ignored(it)))).collect()
    }

    fn of(&self, method: &str) -> Vec<Option<f64>> {
        self.each(method, |it| Some(it.load()))
    }

    fn bounds(&self) -> Vec<Option<f64>> {
        self.each("optimal", |it| Some(it.bound?.to_f64()))
    }
}

impl Reading<'_> {
    fn experiment(&self, figure: &str) -> Option<&Experiment> {
        self.results.plan.experiments.iter().find(|it| it.name == format!("{}-{figure}", self.setup))
    }

    fn points(&self, figure: &str) -> Vec<Loads<'_>> {
        let series = self
            .experiment(figure)
            .into_iter()
            .flat_map(|it| it.points.iter().map(move |point| self.results.series(it, point)));
        series.map(|series| Loads { series, in_range_only: self.in_range_only }).collect()
    }

    pub fn lead(&self, figure: &str, rivals: &[&str]) -> Option<Lead> {
        let points = self.points(figure);
        let over = |ours: &dyn Fn(&Loads<'_>) -> Vec<Option<f64>>| {
            let pairs = points.iter().flat_map(|point| rivals.iter().map(move |rival| (point, rival)));
            largest(
                pairs.filter_map(|(point, rival)| excess(&point.of(rival), &ours(point), &point.bounds())),
            )
        };
        Some(Lead { reached: over(&|point| point.of(MAPPINGS[1])), possible: over(&|point| point.bounds())? })
    }

    /// How far each kind of Facility is above the bound, at its worst point of Figs. 6a and 6c.
    pub fn gaps(&self) -> [Option<Estimate>; 3] {
        let points: Vec<_> = ["6a", "6c"].into_iter().flat_map(|figure| self.points(figure)).collect();
        FACILITY.map(|name| {
            largest(points.iter().filter_map(|it| excess(&it.of(name), &it.bounds(), &it.bounds())))
        })
    }

    pub fn rises(&self) -> Option<Rises> {
        let [first, last] = &self.points("7")[..] else { return None };
        let rise = |name: &str| excess(&last.of(name), &first.of(name), &first.of(name));
        let generous: Vec<_> = first.of("optimal").into_iter().map(|load| Some(1.1 * load?)).collect();
        Some(Rises {
            facility: rise(MAPPINGS[1])?,
            rivals: largest(ROUTINGS[0].1.into_iter().filter_map(rise))?,
            least: excess(&last.bounds(), &generous, &generous)?,
        })
    }

    /// Fig. 8 for Facility with favourable ties, and repaired.
    pub fn resemblances(&self) -> [Option<Estimate>; 2] {
        let points = self.points("6a");
        [FACILITY[1], FACILITY[2]]
            .map(|name| paper::distance_beyond_rivals(&points.get(DEFAULT_POINT)?.series, name))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_excess_is_paired_and_survives_a_base_of_zero() {
        let (rival, optimum) = ([Some(2.0), Some(22.0), None], [Some(0.0), Some(20.0), None]);
        assert_eq!(
            excess(&rival, &optimum, &optimum),
            Some(Estimate { count: 2, mean: 20.0, margin: Some(0.0) })
        );
        assert_eq!(excess(&rival, &optimum, &[Some(0.0)]), None);
    }
}
