//! What a figure or a table shows of each run.

use crate::report::chart::Axis;
use crate::study::sweep::{Estimate, Observation, Series};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quantity {
    Cost,
    Load,
    HitRatio,
    ByteHitRatio,
    MeanCost,
    Seconds,
}

impl Quantity {
    pub fn of(self, run: &Observation<'_>) -> Option<f64> {
        match self {
            Self::Cost => Some(run.cost()),
            Self::Load => Some(run.load()),
            Self::HitRatio => run.score.hit_ratio,
            Self::ByteHitRatio => run.score.byte_hit_ratio,
            Self::MeanCost => run.score.mean_cost,
            Self::Seconds => Some(run.record.seconds),
        }
    }

    pub fn mean(self, series: &Series<'_>) -> Option<Estimate> {
        series.estimate(|run| self.of(run))
    }

    pub fn is_ratio(self) -> bool {
        matches!(self, Self::HitRatio | Self::ByteHitRatio)
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Cost => "cost",
            Self::Load => "MBS load (requests)",
            Self::HitRatio => "hit ratio",
            Self::ByteHitRatio => "byte hit ratio",
            Self::MeanCost => "mean cost of a request",
            Self::Seconds => "running time (s)",
        }
    }

    pub fn axis(self) -> Axis {
        let mut axis = Axis::new(self.label()).within(0.0, if self.is_ratio() { 1.0 } else { f64::MAX });
        axis.is_logarithmic = self == Self::Seconds;
        axis
    }
}

/// The decimals that show so many digits of a value.
pub fn decimals(value: f64, digits: u8) -> usize {
    if value.abs() < 1e-12 { 0 } else { (f64::from(digits - 1) - libm::log10(value.abs()).floor()) as usize }
}
