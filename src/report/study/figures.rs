//! The figures of one experiment.

use super::across::across;
use super::grid::{Caveat, Grid, Row};
use super::quantity::Quantity;
use crate::report::chart::{Axis, COLUMN, Chart, Line, Panel, Point, Style};
use crate::study::sweep::{Estimate, Plot, Scale, Series, USE_STEPS, paper};

const POINTS_A_MILLIMETRE: f64 = 72.0 / 25.4;

fn point(x: f64, estimate: Estimate) -> Point {
    Point { bar: estimate.interval().filter(|(low, high)| low < high), ..Point::at(x, estimate.mean) }
}

impl Grid<'_> {
    /// What the experiment plots.
    pub fn main_figure(&self) -> Chart {
        let look = &self.experiment.look;
        let mut chart = match self.experiment.plot {
            Plot::RatioBound => self.against_x(Axis::new("proven factor on the optimum"), |rows| {
                let points = along(rows, |x, row| Some(Point::at(x, paper::ratio_bound(&row.point.source)?)));
                vec![Line::new("Algorithm 7", Style::nth(0), points)]
            }),
            Plot::BandwidthUse => self.bandwidth_use(),
            _ => self.means(self.plotted().0),
        };
        chart.y.label = look.y_label.clone().unwrap_or(chart.y.label);
        (chart.y.range, chart.y.is_logarithmic) = (look.y_range, look.y_scale == Some(Scale::Log));
        chart
    }

    pub fn means(&self, quantity: Quantity) -> Chart {
        self.against_x(quantity.axis(), |rows| {
            let mut lines = self.lines(quantity, rows, |x, series| Some(point(x, quantity.mean(series)?)));
            let floor = along(rows, |x, row| {
                let uncovered =
                    |it: &Series<'_>| it.estimate(|run| Some(run.record.uncovered_requests.to_f64()));
                Some(Point::at(x, row.series.iter().find_map(uncovered)?.mean))
            });
            if quantity == Quantity::Load && floor.iter().any(|point| point.y > 0.0) {
                lines.push(Line::new("out of every range", Style::REFERENCE, floor));
            }
            lines
        })
    }

    /// Where an optimum is not proven, a bar covers the intervals of both ends of the gap.
    pub fn gap_figure(&self) -> Chart {
        let mut axis =
            Axis::new(format!("{} above the optimum (%)", self.objective_name())).within(0.0, f64::MAX);
        axis.range = self.experiment.look.gap_range;
        let gap = |x, series: &Series<'_>| {
            let [least, most] = series.gap()?;
            let (low, high) =
                (least.mean - least.margin.unwrap_or(0.0), most.mean + most.margin.unwrap_or(0.0));
            Some(Point {
                bar: (low < high).then_some((low, high)),
                ..Point::at(x, least.mean.midpoint(most.mean))
            })
        };
        let mut chart = self.against_x(axis, |rows| self.lines(Quantity::Cost, rows, gap));
        if self.series().any(|series| series.count() > 0 && series.gap().is_none()) {
            chart.notes.insert(0, "A point is missing where some seed has no bound above 0.".into());
        }
        if self.series().any(|series| series.unproven() > 0) {
            chart
                .notes
                .push("At ‡, each bar spans all that the gap can be; the marker is its middle.".into());
        }
        chart
    }

    /// One panel for each point.
    fn bandwidth_use(&self) -> Chart {
        let line = |series: &Series<'_>| {
            let at = |step: u64| {
                let share = series.estimate(|it| Some(100.0 * it.score.use_distribution()[step as usize]))?;
                Some(point(100.0 * step as f64 / USE_STEPS as f64, share))
            };
            self.line(&series.name, (0..=USE_STEPS).filter_map(at).collect())
        };
        let panel =
            |row: &Row<'_>| Panel { label: self.held(row, 0), lines: row.series.iter().map(line).collect() };
        let mut chart =
            Chart::of_bandwidth_use(&self.experiment.title, self.rows.iter().map(panel).collect());
        chart.x.label = self.experiment.look.x_label.clone().unwrap_or(chart.x.label);
        chart.x.range = self.experiment.look.x_range;
        self.finished(chart)
    }

    /// The first parameter is the x axis, and each combination of the others gets a panel.
    fn against_x(&self, y: Axis, lines: impl Fn(&[(f64, &Row<'_>)]) -> Vec<Line>) -> Chart {
        let (x, places) = across(self.experiment);
        let mut rows: Vec<(f64, &Row<'_>)> = places.into_iter().zip(&self.rows).collect();
        let panel = |rows: &mut [(f64, &Row<'_>)]| {
            rows.sort_by(|a, b| a.0.total_cmp(&b.0));
            Panel { label: self.held(rows[0].1, 1), lines: lines(rows) }
        };
        let panels = rows.chunk_by_mut(|a, b| a.1.point.values.get(1..) == b.1.point.values.get(1..));
        self.finished(Chart::of_panels(&self.experiment.title, x, y, panels.map(panel).collect()))
    }

    /// "zipf = 0.8, range = 80": the values of the parameters from the `first` on.
    fn held(&self, row: &Row<'_>, first: usize) -> String {
        let pairs = self.experiment.parameters.iter().zip(&row.point.values).skip(first);
        pairs.map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join(", ")
    }

    fn lines(
        &self,
        quantity: Quantity,
        rows: &[(f64, &Row<'_>)],
        at: impl Fn(f64, &Series<'_>) -> Option<Point>,
    ) -> Vec<Line> {
        let line = |name: &str| {
            let signed = |x, series| Some(Point { signs: Caveat::signs(series), ..at(x, series)? });
            self.line(name, rows.iter().filter_map(|&(x, row)| signed(x, row.find(name)?)).collect())
        };
        self.names(quantity).into_iter().map(line).collect()
    }

    /// Under the study's name for the method, with what is amiss anywhere in the experiment.
    pub fn line(&self, name: &str, points: Vec<Point>) -> Line {
        let applies =
            |caveat: &Caveat| self.rows.iter().filter_map(|row| row.find(name)).any(|it| caveat.applies(it));
        let mut label = self.experiment.look.name(name);
        for caveat in Caveat::ALL.into_iter().filter(applies) {
            label.extend(caveat.word().map(|word| format!(" ({word})")));
            label.push(caveat.sign());
        }
        let methods = self.results.plan.experiments.iter().flat_map(|it| &it.methods);
        Line::new(label, Style::of_method(name, methods.map(String::as_str)), points)
    }

    /// With the study's size, and with what a reader must know of the runs.
    pub fn finished(&self, mut chart: Chart) -> Chart {
        let look = &self.experiment.look;
        chart.width = look.width.map_or(COLUMN, |width| width * POINTS_A_MILLIMETRE);
        chart.height = look.height.map(|height| height * POINTS_A_MILLIMETRE);
        if self.results.missing > 0 {
            chart
                .notes
                .push("The study is incomplete; methods are compared on the seeds that all have.".into());
        }
        chart.notes.extend(self.footnotes());
        chart
    }
}

fn along(rows: &[(f64, &Row<'_>)], at: impl Fn(f64, &Row<'_>) -> Option<Point>) -> Vec<Point> {
    rows.iter().filter_map(|&(x, row)| at(x, row)).collect()
}
