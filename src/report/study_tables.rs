//! A study's tables: short ones for readers, and tidy ones with one observation a row.

use indexmap::IndexSet;

use super::{DASH, Table, or_blank, or_dash, rounded};
use crate::study::sweep::{Estimate, Experiment, Point, Record, Results, Series, paper};

fn uncovered_share(record: &Record) -> f64 {
    100.0 * record.uncovered_requests as f64 / record.requests.max(1) as f64
}

fn difference(series: &Series<'_>, other: &Series<'_>) -> Option<Estimate> {
    Estimate::paired(&series.observations, &other.observations, |a, b| Some(a.load() - b.load()))
}

/// One row for each point and one column for each series.
fn by_point(
    results: &Results,
    experiment: &Experiment,
    extra: &[&str],
    cell: impl Fn(&Series<'_>, &[Series<'_>]) -> Option<String>,
    extras: impl Fn(&Point, &[Series<'_>]) -> Vec<String>,
) -> Table {
    let rows: Vec<_> =
        experiment.points.iter().map(|point| (point, results.series(experiment, point))).collect();
    let names: IndexSet<&str> = rows.iter().flat_map(|row| &row.1).map(|series| &*series.name).collect();
    let mut table = Table::new(
        experiment
            .parameters
            .iter()
            .map(String::as_str)
            .chain(names.iter().copied())
            .chain(extra.iter().copied()),
    );
    for (point, all) in &rows {
        let cells = names.iter().map(|name| {
            or_dash(all.iter().find(|series| series.name == *name).and_then(|series| cell(series, all)))
        });
        table.push(point.values.iter().cloned().chain(cells).chain(extras(point, all)));
    }
    table
}

pub fn loads(results: &Results, experiment: &Experiment) -> Table {
    let seeds = results.plan.seeds.len();
    let cell = |series: &Series<'_>, _: &[Series<'_>]| {
        series.load().map(|load| {
            load.show(1) + &or_blank((load.count < seeds).then(|| format!(" ({} of {seeds})", load.count)))
        })
    };
    by_point(results, experiment, &["uncovered (%)", "optima proven"], cell, |point, all| {
        let uncovered = results.of_instances(experiment, point, uncovered_share).map(|share| share.show(1));
        vec![or_dash(uncovered), format!("{}/{seeds}", all.iter().map(Series::proven).max().unwrap_or(0))]
    })
}

pub fn gaps(results: &Results, experiment: &Experiment) -> Table {
    let cell = |series: &Series<'_>, _: &[Series<'_>]| {
        series.gap().map(|[least, most]| {
            if series.proven() == least.count {
                least.show(2)
            } else {
                format!("{} to {}", least.show(2), most.show(2))
            }
        })
    };
    by_point(results, experiment, &[], cell, |_, _| Vec::new())
}

/// Each series against the first.
pub fn differences(results: &Results, experiment: &Experiment) -> Table {
    by_point(
        results,
        experiment,
        &[],
        |series, all| difference(series, &all[0]).map(|it| it.show(1)),
        |_, _| Vec::new(),
    )
}

pub fn ratio_bounds(experiment: &Experiment) -> Table {
    let mut table = Table::new(experiment.parameters.iter().map(String::as_str).chain(["factor"]));
    for point in &experiment.points {
        table.push(
            point
                .values
                .iter()
                .cloned()
                .chain([or_dash(paper::ratio_bound(&point.source).map(|factor| format!("{factor:.2}")))]),
        );
    }
    table
}

pub fn beside_the_paper(results: &Results) -> Table {
    let mut table = Table::new([
        "Figure",
        "The paper reports",
        "By Rules 1-3",
        "Verdict",
        "Repaired",
        "Verdict, repaired",
    ]);
    for row in paper::reported(results) {
        let cells = row.ours.map(|ours| match ours {
            Some((value, Some(true))) => [value, "reproduced".into()],
            Some((value, Some(false))) => [value, "not reproduced".into()],
            other => [other.map_or(DASH.into(), |it| it.0), "undecided".into()],
        });
        table.push([row.figure, row.statement.into()].into_iter().chain(cells.into_iter().flatten()));
    }
    table
}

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

/// The mean and the two ends of its interval.
fn cells(estimate: Option<Estimate>) -> [String; 3] {
    let interval = estimate.and_then(|it| it.interval());
    [estimate.map(|it| it.mean), interval.map(|it| it.0), interval.map(|it| it.1)]
        .map(|value| or_blank(value.map(|it| rounded(it, 4))))
}

pub fn runs_csv(results: &Results, timings: bool) -> Table {
    let columns = "seed method status mbs_load lower_bound literal_mbs_load all_requests uncovered_requests solver version instance_hash error note";
    tidy(results, &format!("{columns}{}", if timings { " seconds" } else { "" }), |experiment, point| {
        let row = |it: &Record| {
            let [load, literal] =
                [&it.score, &it.literal].map(|score| or_blank(score.as_ref().map(|score| score.mbs_load)));
            let result = [
                it.seed.to_string(),
                it.method.clone(),
                it.status.to_string(),
                load,
                or_blank(it.lower_bound),
                literal,
            ];
            let origin = [
                it.solver.to_string(),
                it.version.clone(),
                it.instance_hash.clone(),
                or_blank(it.error.as_ref()),
                or_blank(it.note.as_ref()),
                it.seconds.to_string(),
            ];
            [&result[..], &[it.requests, it.uncovered_requests].map(|count| count.to_string()), &origin]
                .concat()
        };
        experiment
            .methods
            .iter()
            .flat_map(|method| results.records(point, method))
            .flatten()
            .map(row)
            .collect()
    })
}

pub fn summary_csv(results: &Results) -> Table {
    let columns = "method runs optima_proven mean_load load_low load_high least_gap_percent least_gap_low least_gap_high most_gap_percent most_gap_low most_gap_high uncovered_percent";
    tidy(results, columns, |experiment, point| {
        let [uncovered, ..] = cells(results.of_instances(experiment, point, uncovered_share));
        let row = |series: &Series<'_>| {
            let counts = [
                series.name.clone(),
                series.load().map_or(0, |it| it.count).to_string(),
                series.proven().to_string(),
            ];
            let [least, most] = [0, 1].map(|end| cells(series.gap().map(|gap| gap[end])));
            [&counts[..], &cells(series.load()), &least, &most, std::slice::from_ref(&uncovered)].concat()
        };
        results.series(experiment, point).iter().map(row).collect()
    })
}

pub fn differences_csv(results: &Results) -> Table {
    tidy(results, "method minus pairs mean_difference difference_low difference_high", |experiment, point| {
        let all = results.series(experiment, point);
        let pairs = all.iter().enumerate().flat_map(|(at, series)| {
            all[..at].iter().map(move |other| (series, other, difference(series, other)))
        });
        pairs
            .map(|(series, other, it)| {
                [
                    [series.name.clone(), other.name.clone(), it.map_or(0, |it| it.count).to_string()],
                    cells(it),
                ]
                .concat()
            })
            .collect()
    })
}

/// Each distinct failure once, with its count.
pub fn failures(results: &Results) -> Table {
    let mut counts = std::collections::BTreeMap::<(&str, &str), usize>::new();
    results.failures().for_each(|failure| *counts.entry(failure).or_default() += 1);
    let mut table = Table::new(["Method", "Runs", "Failure"]);
    counts.into_iter().take(20).for_each(|((method, error), count)| {
        table.push([method.into(), count.to_string(), error.chars().take(400).collect()])
    });
    table
}
