//! One method's runs at one point, seed by seed, and their means.

use super::{Estimate, Record, Score};
use crate::base::exact::Decimal;

pub struct Series<'a> {
    pub name: String,
    /// For each seed. In a comparison, only the seeds that all methods finished have one.
    pub observations: Vec<Option<Observation<'a>>>,
    /// The runs that gave no checked answer.
    pub failed: usize,
}

#[derive(Clone, Copy)]
pub struct Observation<'a> {
    pub record: &'a Record,
    pub score: &'a Score,
    /// The best bound that any method has on this instance.
    pub bound: Option<Decimal>,
    /// Whether a certificate proved that bound.
    pub is_certified: bool,
    /// The least cost that any method has on it.
    pub best: Decimal,
}

impl Observation<'_> {
    pub fn load(&self) -> f64 {
        self.score.mbs_load.to_f64()
    }

    pub fn cost(&self) -> f64 {
        self.score.cost().to_f64()
    }

    pub fn is_optimum_proven(&self) -> bool {
        self.bound == Some(self.best)
    }

    /// The method set out to prove its answer optimal, and no method has.
    pub fn is_unproven(&self) -> bool {
        self.record.lower_bound.is_some() && self.bound != Some(self.score.cost())
    }

    /// The least and the most that the cost can be above the optimum, in per cent: the paper's (26).
    pub fn gap(&self) -> Option<[f64; 2]> {
        let bound = self.bound.filter(|&bound| bound > Decimal::ZERO)?;
        Some([self.best, bound].map(|optimum| 100.0 * (self.cost() - optimum.to_f64()) / optimum.to_f64()))
    }
}

impl<'a> Series<'a> {
    pub fn observed(&self) -> impl Iterator<Item = &Observation<'a>> + Clone {
        self.observations.iter().flatten()
    }

    /// Whether all seeds gave the same instance.
    pub fn is_of_one_instance(&self) -> bool {
        let mut hashes = self.observed().map(|it| &it.record.instance_hash);
        hashes.next().is_some_and(|first| hashes.all(|hash| hash == first))
    }

    pub fn estimate(&self, measure: impl Fn(&Observation<'_>) -> Option<f64>) -> Option<Estimate> {
        Estimate::of(self.observed().filter_map(measure)).map(|it| self.honest(it))
    }

    /// Of this series' measure minus the other's, seed by seed.
    pub fn minus(&self, other: &Self, measure: impl Fn(&Observation<'_>) -> Option<f64>) -> Option<Estimate> {
        let difference =
            |own: &Observation<'_>, other: &Observation<'_>| Some(measure(own)? - measure(other)?);
        Estimate::paired(&self.observations, &other.observations, difference).map(|it| self.honest(it))
    }

    /// One answer to one instance is no sample, however many seeds repeat it; it has no interval.
    fn honest(&self, estimate: Estimate) -> Estimate {
        let margin = estimate.margin.filter(|&margin| margin > 0.0 || !self.is_of_one_instance());
        Estimate { margin, ..estimate }
    }

    /// The two ends of the gap, which are equal where every optimum is proven. It is undefined if it is so for any seed.
    pub fn gap(&self) -> Option<[Estimate; 2]> {
        let end = |end: usize| self.estimate(|it| Some(it.gap()?[end]));
        self.observed().all(|it| it.gap().is_some()).then(|| Some([end(0)?, end(1)?]))?
    }

    /// The seeds in the means.
    pub fn count(&self) -> usize {
        self.observed().count()
    }

    /// The seeds among them whose optimum is known.
    pub fn proven(&self) -> usize {
        self.observed().filter(|it| it.is_optimum_proven()).count()
    }

    /// Those among the proven whose proof is a certificate.
    pub fn certified(&self) -> usize {
        self.observed().filter(|it| it.is_optimum_proven() && it.is_certified).count()
    }

    pub fn unproven(&self) -> usize {
        self.observed().filter(|it| it.is_unproven()).count()
    }
}

/// Leaves out each seed that some method lacks, so that none gains by failing on the hard ones.
/// A method that has no seed at all takes none away.
pub fn keep_common_seeds(all: &mut [Series<'_>]) {
    let mut rivals: Vec<&mut Series<'_>> = all.iter_mut().filter(|series| series.count() > 0).collect();
    for seed in 0..rivals.first().map_or(0, |series| series.observations.len()) {
        if rivals.iter().any(|series| series.observations[seed].is_none()) {
            rivals.iter_mut().for_each(|series| series.observations[seed] = None);
        }
    }
}
