//! A plan's stored records, arranged by point, method and seed.

use std::collections::HashMap;
use std::path::Path;

use super::{Estimate, Experiment, Plan, Point, Record, Score, Store};
use crate::base::error::Result;

/// The runs that a study's folder holds.
pub struct Results {
    pub(crate) plan: Plan,
    pub(crate) store: Store,
    records: HashMap<String, Record>,
    /// The runs that are still to do.
    pub missing: usize,
}

/// One method at one point.
pub struct Series<'a> {
    pub name: String,
    /// For each seed.
    pub observations: Vec<Option<Observation<'a>>>,
}

#[derive(Clone, Copy)]
pub struct Observation<'a> {
    pub score: &'a Score,
    /// The best bound, if any, and the best load that the methods have on this instance.
    pub optimum: (Option<u64>, u64),
}

impl Observation<'_> {
    pub fn load(&self) -> f64 {
        self.score.mbs_load as f64
    }

    pub fn is_optimum_proven(&self) -> bool {
        self.optimum.0 == Some(self.optimum.1)
    }

    /// The least and the most that the load difference (26) can be, in per cent.
    pub fn gap(&self) -> Option<[f64; 2]> {
        let lower = self.optimum.0.filter(|&lower| lower > 0)?;
        Some([self.optimum.1, lower].map(|optimum| 100.0 * (self.load() - optimum as f64) / optimum as f64))
    }
}

impl Series<'_> {
    pub fn estimate(&self, measure: impl Fn(&Observation<'_>) -> Option<f64>) -> Option<Estimate> {
        Estimate::of(self.observations.iter().flatten().filter_map(measure))
    }

    pub fn load(&self) -> Option<Estimate> {
        self.estimate(|it| Some(it.load()))
    }

    /// The two ends of the gap, which are equal where every optimum is proven. It is undefined if it is so for any seed.
    pub fn gap(&self) -> Option<[Estimate; 2]> {
        let gaps: Vec<[f64; 2]> =
            self.observations.iter().flatten().map(Observation::gap).collect::<Option<_>>()?;
        Some([Estimate::of(gaps.iter().map(|gap| gap[0]))?, Estimate::of(gaps.iter().map(|gap| gap[1]))?])
    }

    pub fn proven(&self) -> usize {
        self.observations.iter().flatten().filter(|it| it.is_optimum_proven()).count()
    }
}

impl Results {
    /// Opens a folder that a sweep has written to, under its latest plan.
    pub fn open(folder: &Path) -> Result<Self> {
        Store::open(folder).map(|(store, plan)| Self::load(plan, store))
    }

    pub(crate) fn load(plan: Plan, store: Store) -> Self {
        let keys: Vec<String> = plan.units().into_iter().flat_map(|unit| unit.runs.into_values()).collect();
        let records: HashMap<_, _> =
            keys.iter().filter_map(|key| Some((key.clone(), store.get(key)?))).collect();
        Self { missing: keys.len() - records.len(), plan, store, records }
    }

    pub(crate) fn stored(&self) -> usize {
        self.records.len()
    }

    /// The method and the cause of each failed run, in no order.
    pub(crate) fn failures(&self) -> impl Iterator<Item = (&str, &str)> {
        self.records.values().filter_map(|record| Some((&*record.method, record.error.as_deref()?)))
    }

    /// For each seed.
    pub(crate) fn records(&self, point: &Point, method: &str) -> Vec<Option<&Record>> {
        self.plan
            .seeds
            .iter()
            .map(|&seed| self.records.get(&self.plan.key(&point.source, seed, method)))
            .collect()
    }

    /// One series for each method, and a second for the literal mapping of each `facility-*` method.
    pub(crate) fn series(&self, experiment: &Experiment, point: &Point) -> Vec<Series<'_>> {
        let records: Vec<_> = experiment.methods.iter().map(|method| self.records(point, method)).collect();
        let optimum = |seed: usize| {
            let all = || records.iter().filter_map(|records| records[seed]);
            let loads = all().flat_map(|it| it.score.iter().chain(&it.literal)).map(|score| score.mbs_load);
            (all().filter_map(|it| it.lower_bound).max(), loads.min().unwrap_or(0))
        };
        let mut series = Vec::new();
        for (method, own) in experiment.methods.iter().zip(&records) {
            let observe = |score: fn(&Record) -> Option<&Score>| {
                own.iter()
                    .enumerate()
                    .map(|(seed, &record)| {
                        Some(Observation { score: score(record?)?, optimum: optimum(seed) })
                    })
                    .collect()
            };
            series.push(Series { name: method.clone(), observations: observe(|it| it.score.as_ref()) });
            if own.iter().flatten().any(|record| record.literal.is_some()) {
                series.push(Series {
                    name: format!("{method} literal"),
                    observations: observe(|it| it.literal.as_ref()),
                });
            }
        }
        series
    }

    /// A mean over the seeds of something that is the same for every method.
    pub(crate) fn of_instances(
        &self,
        experiment: &Experiment,
        point: &Point,
        measure: impl Fn(&Record) -> f64,
    ) -> Option<Estimate> {
        let records: Vec<_> = experiment.methods.iter().map(|method| self.records(point, method)).collect();
        Estimate::of(
            (0..self.plan.seeds.len())
                .filter_map(|seed| records.iter().find_map(|records| records[seed]))
                .map(measure),
        )
    }
}
