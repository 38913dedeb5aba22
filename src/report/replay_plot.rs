//! A replay as a plot.

use indexmap::IndexSet;

use super::chart::{Axis, Chart, Line, Point, Style};
use crate::replay::{Outcome, Period, Replay, Score};

/// The most points of a line.
const SHOWN: usize = 48;

/// A figure of a replay that can be plotted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[derive(strum::VariantArray, strum::IntoStaticStr, strum::EnumMessage, strum::EnumString, strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum ReplayFigure {
    /// The share of requests that stations serve
    #[default]
    HitRatio,
    /// The share of bytes that stations send
    ByteHitRatio,
    /// The cost of a request, on average
    MeanCost,
    /// The bytes put into caches, as a share of those asked for
    Fetched,
}

impl ReplayFigure {
    fn of(self, score: &Score) -> f64 {
        match self {
            Self::HitRatio => 100.0 * score.hit_ratio(),
            Self::ByteHitRatio => 100.0 * score.byte_hit_ratio(),
            Self::MeanCost => score.cost.to_f64() / score.requests as f64,
            Self::Fetched => 100.0 * score.bytes_fetched.to_f64() / score.bytes.to_f64(),
        }
    }

    fn axis(self) -> Axis {
        match self {
            Self::HitRatio => Axis::new("hit ratio (%)").within(0.0, 100.0),
            Self::ByteHitRatio => Axis::new("byte hit ratio (%)").within(0.0, 100.0),
            Self::MeanCost => Axis::new("mean cost of a request"),
            Self::Fetched => Axis::new("bytes fetched (% of those asked for)"),
        }
    }
}

/// An SVG with a line for each policy: against the storage if the replay had several, and else against the period.
pub fn replay_plot(replay: &Replay, figure: ReplayFigure) -> String {
    let names: IndexSet<&str> = replay.policies.iter().map(|it| it.policy.as_str()).collect();
    let by_storage = names.len() < replay.policies.len();
    let points = |outcome: &Outcome| -> Vec<Point> {
        if by_storage {
            return vec![Point::at(outcome.storage.unwrap_or_default().to_f64(), figure.of(&outcome.total))];
        }
        // Neighbouring periods are pooled where there are too many to draw.
        let pools = outcome.periods.chunks(outcome.periods.len().div_ceil(SHOWN));
        let point = |pool: &[(Period, Score)]| {
            let score = Score::sum(pool.iter().map(|(_, score)| score)).ok()?;
            Some(Point::at(pool[0].0.number as f64, figure.of(&score)))
        };
        pools.filter_map(point).collect()
    };
    let line = |(at, name): (usize, &&str)| {
        Line::new(
            *name,
            Style::nth(at),
            replay.policies.iter().filter(|it| it.policy == *name).flat_map(points).collect(),
        )
    };
    let x = Axis::new(if by_storage { "storage of each station" } else { "period" });
    let lines = names.iter().enumerate().map(line).collect();
    Chart::new(format!("A log replayed on {}", replay.instance), x, figure.axis(), lines).svg().0
}
