//! A study's CSV files, with one observation a row. Scripts rely on the columns, so new ones go last.

use indexmap::IndexSet;

use super::grid::uncovered_share;
use super::quantity::{Quantity, decimals};
use crate::report::{Table, or_blank, rounded};
use crate::study::sweep::{Estimate, Experiment, Point, Record, Results, Series};

/// The measures besides the load, each under the name that a study plots it by.
const MEASURES: [(&str, Quantity); 4] = [
    ("cost", Quantity::Cost),
    ("hit_ratio", Quantity::HitRatio),
    ("byte_hit_ratio", Quantity::ByteHitRatio),
    ("mean_cost", Quantity::MeanCost),
];

/// Each row begins with its experiment and a column for every parameter that varies anywhere.
fn tidy(results: &Results, columns: &str, rows: impl Fn(&Experiment, &Point) -> Vec<Vec<String>>) -> Table {
    let parameters: IndexSet<&str> =
        results.plan.experiments.iter().flat_map(|it| &it.parameters).map(String::as_str).collect();
    let mut table =
        Table::new(["experiment"].into_iter().chain(parameters.iter().copied()).chain(columns.split(' ')));
    for experiment in &results.plan.experiments {
        for point in &experiment.points {
            let value = |name: &&str| {
                or_blank(experiment.parameters.iter().position(|it| it == name).map(|at| &point.values[at]))
            };
            let start: Vec<String> =
                [experiment.name.clone()].into_iter().chain(parameters.iter().map(value)).collect();
            rows(experiment, point).into_iter().for_each(|row| table.push(start.iter().cloned().chain(row)));
        }
    }
    table
}

/// The mean and the two ends of its interval, to four decimals; a tiny number keeps three digits.
fn cells(estimate: Option<Estimate>) -> [String; 3] {
    let interval = estimate.and_then(|it| it.interval());
    let values = [estimate.map(|it| it.mean), interval.map(|it| it.0), interval.map(|it| it.1)];
    values.map(|value| or_blank(value.map(|it| rounded(it, decimals(it, 3).max(4)))))
}

pub fn runs(results: &Results, timings: bool) -> Table {
    let columns = format!(
        "seed method status mbs_load lower_bound literal_mbs_load all_requests uncovered_requests solver version \
         instance_hash error note{} cost hit_ratio byte_hit_ratio mean_cost proof",
        if timings { " seconds" } else { "" }
    );
    let row = |it: &Record| {
        let score = it.score.as_ref();
        let mut row = vec![
            it.seed.to_string(),
            it.method.clone(),
            it.status.to_string(),
            or_blank(score.map(|score| score.mbs_load)),
            or_blank(it.lower_bound),
            or_blank(it.literal.as_ref().map(|score| score.mbs_load)),
            it.requests.to_string(),
            it.uncovered_requests.to_string(),
            it.solver.to_string(),
            it.version.clone(),
            it.instance_hash.clone(),
            or_blank(it.error.as_ref()),
            or_blank(it.note.as_ref()),
        ];
        row.extend(timings.then(|| it.seconds.to_string()));
        row.extend(score.map(|score| score.cost().to_string()));
        row.extend(
            score.into_iter().flat_map(|it| [it.hit_ratio, it.byte_hit_ratio, it.mean_cost].map(or_blank)),
        );
        row.extend(it.proof.map(|proof| proof.to_string()));
        row
    };
    tidy(results, &columns, |experiment, point| {
        experiment
            .methods
            .iter()
            .flat_map(|method| results.records(point, method))
            .flatten()
            .map(row)
            .collect()
    })
}

pub fn summary(results: &Results, timings: bool) -> Table {
    let measures = || MEASURES.into_iter().chain(timings.then_some(("seconds", Quantity::Seconds)));
    let columns = format!(
        "method runs optima_proven mean_load load_low load_high least_gap_percent least_gap_low least_gap_high \
         most_gap_percent most_gap_low most_gap_high uncovered_percent failed unproven{} optima_certified",
        measures().map(|(name, _)| format!(" {name} {name}_low {name}_high")).collect::<String>()
    );
    tidy(results, &columns, |experiment, point| {
        let all = results.series(experiment, point);
        let [uncovered, ..] = cells(uncovered_share(&all));
        let row = |series: &Series<'_>| {
            let mut row = vec![series.name.clone(), series.count().to_string(), series.proven().to_string()];
            row.extend(cells(Quantity::Load.mean(series)));
            row.extend([0, 1].into_iter().flat_map(|end| cells(series.gap().map(|gap| gap[end]))));
            row.extend([uncovered.clone(), series.failed.to_string(), series.unproven().to_string()]);
            row.extend(measures().flat_map(|(_, quantity)| cells(quantity.mean(series))));
            row.push(series.certified().to_string());
            row
        };
        all.iter().map(row).collect()
    })
}

/// Of the cost.
pub fn differences(results: &Results) -> Table {
    let row = |series: &Series<'_>, other: &Series<'_>| {
        let difference = series.minus(other, |it| Some(it.cost()));
        let pairs = difference.map_or(0, |it| it.count);
        [[series.name.clone(), other.name.clone(), pairs.to_string()], cells(difference)].concat()
    };
    tidy(results, "method minus pairs mean_difference difference_low difference_high", |experiment, point| {
        let all = results.series(experiment, point);
        all.iter()
            .enumerate()
            .flat_map(|(at, series)| all[..at].iter().map(|other| row(series, other)))
            .collect()
    })
}
