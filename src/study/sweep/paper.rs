//! The paper's study, and the figures that it reports set beside ours.
//!
//! A figure is reproduced if our 95% interval holds it; "under 10%" needs the whole interval below.
//! A lead is a difference of two load differences (26), so it counts in per cent of the optimum: the
//! most generous of the readings that the text allows.

use std::path::Path;

use super::{Estimate, Experiment, Observation, Overrides, Plan, Results, Series, Source};
use crate::formats::Input;
use crate::reduction::Mapping;
use crate::study::Scenario;

const STUDY: &str = include_str!("paper.toml");
const SECTION: &str = "\n[[experiment]]";
/// The paper's Facility under each mapping.
pub const MAPPINGS: [&str; 2] = ["facility-1 literal", "facility-1"];
const RIVALS: &[&str] = &["greedy", "iterative"];

/// `fig6` has all three parts.
pub fn study(name: &str) -> Option<Input> {
    let mut sections = STUDY.split(SECTION);
    let top = sections.next()?;
    let is_wanted = |section: &&str| {
        name == "paper" || (name.len() > 3 && section.starts_with(&format!("\nname = \"{name}")))
    };
    let chosen: String = sections.filter(is_wanted).flat_map(|section| [SECTION, section]).collect();
    (!chosen.is_empty()).then(|| Input {
        name: name.into(),
        stem: name.into(),
        text: format!("{top}{chosen}"),
        guessed_encoding: false,
    })
}

/// log₂V + (log₂V − 1)·c′ with c′ = ½(1 + I/(f − 1)) and f = Λ/(N·B), by (24) and (25). Undefined for f ≤ 1.
pub fn ratio_bound(source: &Source) -> Option<f64> {
    let Source::Scenario(it): &Source = source else { return None };
    let Scenario { stations, files, storage, bandwidth, .. } = *it;
    let [n, i, s, b] = [stations, files, storage.min(files), bandwidth.filter(|_| it.is_the_papers())?]
        .map(|count| count as f64);
    let requests = it.expected_requests();
    let log = libm::log2(1.0 + n * i + requests + n * (i - s) + n * (s - 1.0) * b);
    let congestion = requests / (n * b);
    (congestion > 1.0 && s > 0.0).then(|| log + (log - 1.0) * (1.0 + i / (congestion - 1.0)) / 2.0)
}

pub struct Reported {
    pub figure: String,
    pub statement: &'static str,
    /// Ours, and whether it reproduces the paper's, under each of [`MAPPINGS`].
    pub ours: [Option<(String, Option<bool>)>; 2],
}

enum Test {
    FactorGrowth,
    GapBelow(f64),
    LargestLead(&'static [&'static str], f64),
    /// From the first point to the last; of Facility, or else of the rival that rises most.
    Rise {
        rivals: bool,
        by: f64,
    },
    ResemblesOptimum,
}

const REPORTED: [(&str, &str, Test); 10] = [
    ("fig5", "six times the stations add 40% to the factor", Test::FactorGrowth),
    ("fig6a", "Facility is under 10% from the optimum", Test::GapBelow(10.0)),
    ("fig6a", "it is up to 38% better than the other two", Test::LargestLead(RIVALS, 38.0)),
    ("fig6b", "its lead grows to 25%", Test::LargestLead(RIVALS, 25.0)),
    ("fig6c", "it is up to 31% better than Greedy", Test::LargestLead(&["greedy"], 31.0)),
    ("fig6c", "it is up to 17% better than Iterative", Test::LargestLead(&["iterative"], 17.0)),
    ("fig6c", "it is under 10% from the optimum", Test::GapBelow(10.0)),
    ("fig7", "Facility's load rises by 7.2%", Test::Rise { rivals: false, by: 7.2 }),
    ("fig7", "the other two rise by up to 32.58%", Test::Rise { rivals: true, by: 32.58 }),
    ("fig8", "its use of bandwidth is nearest the optimum's", Test::ResemblesOptimum),
];

/// The rows for those experiments that have exactly the paper's points.
pub fn reported(results: &Results) -> Vec<Reported> {
    let original =
        study("paper").and_then(|input| Plan::new(&input, Path::new(""), &Overrides::default()).ok());
    let is_original = |it: &&Experiment| {
        original
            .iter()
            .flat_map(|plan| &plan.experiments)
            .any(|paper| paper.name == it.name && paper.points == it.points)
    };
    let names = if results.plan.conditions.mapping == Mapping::Literal {
        [Some("facility-1"), None]
    } else {
        MAPPINGS.map(Some)
    };
    let row = |(figure, statement, test): &(&str, &'static str, Test)| {
        let experiment = results.plan.experiments.iter().filter(is_original).find(|it| it.name == *figure)?;
        let points: Vec<_> =
            experiment.points.iter().map(|point| results.series(experiment, point)).collect();
        Some(Reported {
            figure: figure[3..].into(),
            statement,
            ours: names.map(|facility| test.judge(experiment, &points, facility?)),
        })
    };
    REPORTED.iter().filter_map(row).collect()
}

impl Test {
    fn judge(
        &self,
        experiment: &Experiment,
        points: &[Vec<Series<'_>>],
        facility: &str,
    ) -> Option<(String, Option<bool>)> {
        let of = |point: usize, name: &str| {
            points[point].iter().find(|series| series.name == name).map(|series| &series.observations[..])
        };
        let largest = |estimates: Vec<Option<Estimate>>| {
            estimates
                .into_iter()
                .collect::<Option<Vec<_>>>()?
                .into_iter()
                .max_by(|a, b| a.mean.total_cmp(&b.mean))
        };
        let holding = |estimate: Estimate, figure: f64| {
            (
                format!("{}%", estimate.show(1)),
                estimate.interval().map(|(low, high)| (low..=high).contains(&figure)),
            )
        };
        let proven_gap = |it: &Observation<'_>| it.gap().filter(|_| it.is_optimum_proven()).map(|gap| gap[0]);
        match *self {
            Self::FactorGrowth => {
                // From 5 to 30 stations. The paper's figure has one digit.
                let growth = 100.0
                    * (ratio_bound(&experiment.points[5].source)?
                        / ratio_bound(&experiment.points[0].source)?
                        - 1.0);
                Some((format!("{growth:.1}%"), Some((35.0..45.0).contains(&growth))))
            }
            Self::GapBelow(figure) => {
                let gaps: Vec<_> = (0..points.len())
                    .map(|at| Estimate::of(of(at, facility)?.iter().flatten().filter_map(proven_gap)))
                    .collect();
                let below = gaps
                    .iter()
                    .map(|gap| Some((*gap)?.interval()?.1 < figure))
                    .collect::<Option<Vec<bool>>>();
                Some((format!("{}%", largest(gaps)?.show(1)), below.map(|below| !below.contains(&false))))
            }
            Self::LargestLead(rivals, figure) => {
                let lead = |at, rival| {
                    Estimate::paired(of(at, rival)?, of(at, facility)?, |rival, ours| {
                        Some(proven_gap(rival)? - proven_gap(ours)?)
                    })
                };
                Some(holding(
                    largest(
                        (0..points.len())
                            .flat_map(|at| rivals.iter().map(move |rival| lead(at, rival)))
                            .collect(),
                    )?,
                    figure,
                ))
            }
            Self::Rise { rivals, by } => {
                let rise = |name: &&str| {
                    Estimate::paired(of(0, name)?, of(points.len() - 1, name)?, |first, last| {
                        Some(100.0 * (last.load() / first.load() - 1.0))
                    })
                };
                Some(holding(
                    largest(if rivals { RIVALS.iter().map(rise).collect() } else { vec![rise(&facility)] })?,
                    by,
                ))
            }
            Self::ResemblesOptimum => {
                let worst = distance_beyond_rivals(&points[0], facility)?;
                Some((format!("{} points", worst.show(1)), worst.interval().map(|(_, high)| high < 0.0)))
            }
        }
    }
}

/// How much further a method's distribution of use is from the optimum's than the nearer rival's. A
/// distance is the area between the two, in per cent.
pub(super) fn distance_beyond_rivals(series: &[Series<'_>], method: &str) -> Option<Estimate> {
    let of = |name: &str| series.iter().find(|series| series.name == name).map(|it| &it.observations);
    let area = |own: Option<Observation<'_>>, best: Option<Observation<'_>>| {
        let (own, best) = (own?.score.use_distribution(), best?.score.use_distribution());
        Some(100.0 * own.iter().zip(&best).map(|(a, b)| (a - b).abs()).sum::<f64>() / (own.len() - 1) as f64)
    };
    let distances = |name: &str| -> Option<Vec<Option<f64>>> {
        Some(of(name)?.iter().zip(of("optimal")?).map(|(&own, &best)| area(own, best)).collect())
    };
    let ours = distances(method)?;
    let beyond = |rival: &&str| Estimate::paired(&ours, &distances(rival)?, |ours, rival| Some(ours - rival));
    RIVALS
        .iter()
        .map(beyond)
        .collect::<Option<Vec<_>>>()?
        .into_iter()
        .max_by(|a, b| a.mean.total_cmp(&b.mean))
}
