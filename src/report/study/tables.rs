//! The tables of one experiment: a row for each point and a column for each method.

use indexmap::IndexSet;

use super::grid::{Caveat, Grid, Row, uncovered_share};
use super::quantity::{Quantity, decimals};
use crate::base::text::counted;
use crate::report::{DASH, Table, or_dash};
use crate::study::sweep::{Estimate, Plot, Series, paper};

/// A value as it is shown, and its rank: the lowest of a row is the best.
struct Cell {
    text: String,
    rank: Option<f64>,
}

impl Cell {
    /// Values that look the same rank the same.
    fn of(estimate: Estimate, decimals: usize, higher_is_better: bool) -> Self {
        let shown: Option<f64> = format!("{:.decimals$}", estimate.mean).parse().ok();
        Self { text: estimate.show(decimals), rank: shown.map(|it| if higher_is_better { -it } else { it }) }
    }
}

impl Grid<'_> {
    /// What the experiment plots.
    pub fn main_table(&self) -> Table {
        if self.experiment.plot == Plot::RatioBound {
            return self.ratio_bound_table();
        }
        let (quantity, label) = self.plotted();
        let places = self.decimals(quantity);
        self.table(label, &self.names(quantity), |series, _| {
            Some(Cell::of(quantity.mean(series)?, places, quantity.is_ratio()))
        })
    }

    /// The same with what a paper's column has no room for: the share of requests that no station
    /// covers, and the optima proven.
    pub fn full_table(&self) -> Table {
        let mut table = self.main_table();
        if self.series().next().is_none() {
            return table;
        }
        self.add_column(&mut table, "uncovered (%)", |row| {
            or_dash(uncovered_share(&row.series).map(|it| it.show(1)))
        });
        table.caption += " Uncovered requests are those out of every station's range.";
        if self.series().flat_map(Series::observed).any(|it| it.bound.is_some()) {
            self.add_column(&mut table, "optima proven", |row| {
                format!("{}/{}", row.series.iter().map(Series::proven).max().unwrap_or(0), row.seeds())
            });
        }
        if self.series().flat_map(Series::observed).any(|it| it.record.proof.is_some()) {
            self.add_column(&mut table, "by certificate", |row| {
                row.series.iter().map(Series::certified).max().unwrap_or(0).to_string()
            });
        }
        table
    }

    /// A method that proves every optimum is the yardstick, and has no column unless it is alone.
    pub fn gap_table(&self) -> Table {
        let is_yardstick = |name: &str| {
            let is_exact = |it: &Series<'_>| it.observed().all(|run| run.record.lower_bound.is_some());
            self.rows
                .iter()
                .filter_map(|row| row.find(name))
                .all(|it| is_exact(it) && Caveat::signs(it).is_empty())
        };
        let mut names = self.names(Quantity::Cost);
        if !names.iter().all(|name| is_yardstick(name)) {
            names.retain(|name| !is_yardstick(name));
        }
        let label = format!("{} above the optimum (%)", self.objective_name());
        let mut table = self.table(&label, &names, |series, _| {
            let [least, most] = series.gap()?.map(|end| Cell::of(end, 2, false));
            let mut text =
                if least.text == most.text { least.text } else { format!("{} to {}", least.text, most.text) };
            if series.proven() < series.count() && series.unproven() == 0 {
                text.push(Caveat::Unproven.sign());
            }
            Some(Cell { text, rank: most.rank })
        });
        if self.series().any(|series| series.proven() < series.count()) {
            table.caption +=
                " A range runs from the gap to the best solution found to the gap to the proven bound.";
        }
        if self.series().any(|series| series.count() > 0 && series.gap().is_none()) {
            table.caption += " A dash means that some seed has no bound above 0.";
        }
        table
    }

    /// Each series against the first.
    pub fn difference_table(&self) -> Option<Table> {
        let (quantity, label) = self.plotted();
        let (mut names, places) = (self.names(quantity), self.decimals(quantity));
        let first = names.shift_remove_index(0).filter(|_| !names.is_empty())?;
        let label = format!("{label} minus that of {} on the same seed", self.experiment.look.name(first));
        Some(self.table(&label, &names, |series, row| {
            Some(Cell::of(series.minus(row.find(first)?, |it| quantity.of(it))?, places, quantity.is_ratio()))
        }))
    }

    pub fn time_table(&self) -> Table {
        let seconds = Quantity::Seconds;
        self.table(seconds.label(), &self.names(seconds), |series, _| {
            seconds.mean(series).map(|it| Cell::of(it, decimals(it.mean, 2).min(6), false))
        })
    }

    fn ratio_bound_table(&self) -> Table {
        let mut table = self.of_points();
        self.add_column(&mut table, "factor", |row| {
            or_dash(paper::ratio_bound(&row.point.source).map(|it| format!("{it:.2}")))
        });
        table.caption = "The factor on the optimum that equations (24) and (25) of the paper give. \
                         It is a formula, so it has no interval."
            .into();
        table
    }

    /// Enough for three digits of the largest mean.
    fn decimals(&self, quantity: Quantity) -> usize {
        let largest = self.series().filter_map(|it| quantity.mean(it)).map(|it| it.mean).fold(0.0, f64::max);
        decimals(largest, 3).max(1)
    }

    fn of_points(&self) -> Table {
        let mut table = Table::new(&self.experiment.parameters);
        self.rows.iter().for_each(|row| table.push(row.point.values.iter().cloned()));
        table
    }

    fn add_column(&self, table: &mut Table, name: &str, cell: impl Fn(&Row<'_>) -> String) {
        table.add_column(name, self.rows.iter().map(cell));
    }

    fn table(
        &self,
        label: &str,
        names: &IndexSet<&str>,
        cell: impl Fn(&Series<'_>, &Row<'_>) -> Option<Cell>,
    ) -> Table {
        let cell = |row: &Row<'_>, name: &str| {
            let Some(series) = row.find(name) else { return Cell { text: DASH.into(), rank: None } };
            let (signs, has_failed) = (Caveat::signs(series), Caveat::Failed.applies(series));
            match cell(series, row) {
                // A method that fails is never the best.
                Some(it) => Cell { text: it.text + &signs, rank: it.rank.filter(|_| !has_failed) },
                None if has_failed && series.count() == 0 => {
                    Cell { text: format!("failed{signs}"), rank: None }
                }
                None => Cell { text: format!("{DASH}{signs}"), rank: None },
            }
        };
        let (mut table, first) = (self.of_points(), self.experiment.parameters.len());
        let cells: Vec<Vec<Cell>> =
            self.rows.iter().map(|row| names.iter().map(|name| cell(row, name)).collect()).collect();
        for (at, name) in names.iter().enumerate() {
            table.add_column(&self.experiment.look.name(name), cells.iter().map(|row| row[at].text.clone()));
        }
        for (at, row) in cells.iter().enumerate().filter(|_| names.len() > 1) {
            let best = row.iter().filter_map(|cell| cell.rank).reduce(f64::min);
            table.bold.extend(
                (0..row.len())
                    .filter(|&it| best.is_some() && row[it].rank == best)
                    .map(|it| (at, first + it)),
            );
        }
        let seeds = self.results.plan.seeds.len();
        if self.rows.iter().any(|row| row.seeds() < seeds) {
            self.add_column(&mut table, "seeds", |row| format!("{} of {seeds}", row.seeds()));
        }
        let bold = (!table.bold.is_empty()).then(|| "The best of each row is in bold.".into());
        let sentences = [self.heading(label)].into_iter().chain(bold);
        table.caption = sentences.chain(self.footnotes()).collect::<Vec<_>>().join(" ");
        table
    }

    /// The quantity, what its values are means of, and what their interval is.
    pub fn heading(&self, label: &str) -> String {
        format!("{}: {}", capitalised(label), self.sampling())
    }

    fn sampling(&self) -> String {
        let seeds = self.results.plan.seeds.len();
        if seeds == 1 {
            return "one run each, so there is no interval.".into();
        }
        let most = if self.rows.iter().any(|row| row.seeds() < seeds) { "up to " } else { "" };
        let mean = format!(
            "the mean over {most}{} ± its 95% confidence interval (Student's t).",
            counted(seeds, "seed")
        );
        if self.rows.iter().all(|row| row.seeds() < 2)
            || !self.series().filter(|it| it.count() > 1).all(Series::is_of_one_instance)
        {
            return mean;
        }
        mean + " All seeds share one instance, so only what varies from run to run has an interval."
    }
}

fn capitalised(text: &str) -> String {
    let mut chars = text.chars();
    chars.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(chars).collect()
}
