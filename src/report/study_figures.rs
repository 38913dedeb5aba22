//! The figures of one experiment.

use super::chart::{Chart, Line, Point};
use crate::study::sweep::{self, Estimate, Experiment, Plot, Results, Series, USE_STEPS, paper};

/// Each with the end of its file's name.
pub fn figures(results: &Results, experiment: &Experiment) -> Vec<(String, Chart)> {
    // The first parameter is the x axis; each combination of the others, or each point of a
    // distribution, gets a panel.
    let across = usize::from(experiment.plot != Plot::BandwidthUse).min(experiment.parameters.len());
    let panels: Vec<_> =
        experiment.points.chunk_by(|a, b| a.values[across..] == b.values[across..]).collect();
    let mut figures = Vec::new();
    for (number, points) in (1..).zip(&panels) {
        let held = experiment
            .parameters
            .iter()
            .zip(&points[0].values)
            .skip(across)
            .map(|(name, value)| format!(", {name} = {value}"));
        let panel = Panel {
            results,
            experiment,
            points,
            title: format!("{}{}", experiment.title, held.collect::<String>()),
        };
        let suffix = if panels.len() > 1 { format!("-{number}") } else { String::new() };
        match experiment.plot {
            Plot::Load => figures.extend(
                [(suffix.clone(), panel.loads())]
                    .into_iter()
                    .chain(panel.gaps().map(|chart| (suffix + "-gap", chart))),
            ),
            Plot::BandwidthUse => figures.push((suffix, panel.bandwidth_use())),
            Plot::RatioBound => figures.push((suffix, panel.ratio_bound())),
        }
    }
    figures
}

fn axis_label(parameter: &str) -> &str {
    match parameter {
        "storage" => "storage of a station (files)",
        "bandwidth" => "bandwidth of a station (requests)",
        "zipf" => "Zipf shape",
        "radius" => "radius of the cell (m)",
        "range" => "range of a station (m)",
        "requests" => "requests of a user",
        "total_requests" => "requests in all",
        other => other,
    }
}

fn point(x: f64, estimate: Estimate) -> Point {
    Point { x, y: estimate.mean, bar: estimate.interval() }
}

struct Panel<'a> {
    results: &'a Results,
    experiment: &'a Experiment,
    points: &'a [sweep::Point],
    title: String,
}

impl Panel<'_> {
    /// Each point's x, and the names of the categories if x is not a number.
    fn places(&self) -> (Vec<f64>, Vec<String>) {
        let labels: Vec<String> = self
            .points
            .iter()
            .map(|point| point.values.first().map_or("the scenario".into(), String::clone))
            .collect();
        match labels.iter().map(|label| label.parse().ok().filter(|x: &f64| x.is_finite())).collect() {
            Some(numbers) => (numbers, Vec::new()),
            None => ((0..labels.len()).map(|at| at as f64).collect(), labels),
        }
    }

    fn chart(&self, y_label: &str, mut lines: Vec<Line>) -> Chart {
        lines.iter_mut().for_each(|line| line.points.sort_by(|a, b| a.x.total_cmp(&b.x)));
        let x_label = self.experiment.parameters.first().map_or("nothing varies", |name| axis_label(name));
        Chart {
            title: self.title.clone(),
            x_label: x_label.into(),
            y_label: y_label.into(),
            categories: self.places().1,
            lines,
        }
    }

    fn lines(&self, at: impl Fn(f64, &Series<'_>) -> Option<Point>) -> Vec<Line> {
        let mut lines = indexmap::IndexMap::<String, Vec<Point>>::new();
        for (point, x) in self.points.iter().zip(self.places().0) {
            self.results
                .series(self.experiment, point)
                .iter()
                .for_each(|series| lines.entry(series.name.clone()).or_default().extend(at(x, series)));
        }
        lines.into_iter().map(|(name, points)| Line { name, points, is_reference: false }).collect()
    }

    fn own_line(&self, name: &str, is_reference: bool, y: impl Fn(&sweep::Point) -> Option<f64>) -> Line {
        let points = self
            .points
            .iter()
            .zip(self.places().0)
            .filter_map(|(point, x)| Some(Point { x, y: y(point)?, bar: None }));
        Line { name: name.into(), points: points.collect(), is_reference }
    }

    fn loads(&self) -> Chart {
        let mut lines = self.lines(|x, series| Some(point(x, series.load()?)));
        let unproven = self
            .points
            .iter()
            .flat_map(|point| self.results.records(point, "optimal"))
            .flatten()
            .any(|it| it.lower_bound != it.score.as_ref().map(|score| score.mbs_load));
        lines
            .iter_mut()
            .filter(|line| unproven && line.name == "optimal")
            .for_each(|line| line.name += " (unproven)");
        let uncovered = |point: &sweep::Point| {
            Some(self.results.of_instances(self.experiment, point, |it| it.uncovered_requests as f64)?.mean)
        };
        lines.push(self.own_line("out of every range", true, uncovered));
        self.chart("MBS load (requests)", lines)
    }

    /// Where an optimum is not proven, a bar covers the intervals of both ends of the gap.
    fn gaps(&self) -> Option<Chart> {
        let lines = self.lines(|x, series| {
            let [least, most] = series.gap()?;
            let bar = (least.mean - least.margin.unwrap_or(0.0), most.mean + most.margin.unwrap_or(0.0));
            Some(Point { x, y: f64::midpoint(least.mean, most.mean), bar: Some(bar) })
        });
        lines
            .iter()
            .any(|line| !line.points.is_empty())
            .then(|| self.chart("load above the optimum (%)", lines))
    }

    fn ratio_bound(&self) -> Chart {
        self.chart(
            "proven factor on the optimum",
            vec![self.own_line("Algorithm 7", false, |point| paper::ratio_bound(&point.source))],
        )
    }

    fn bandwidth_use(&self) -> Chart {
        let line = |series: Series<'_>| {
            let at = |step| {
                Some(point(
                    step as f64,
                    series.estimate(|it| Some(100.0 * it.score.use_distribution()[step]))?,
                ))
            };
            Line {
                points: (0..=USE_STEPS as usize).filter_map(at).collect(),
                name: series.name,
                is_reference: false,
            }
        };
        Chart::of_bandwidth_use(
            self.title.clone(),
            self.results.series(self.experiment, &self.points[0]).into_iter().map(line).collect(),
        )
    }
}
