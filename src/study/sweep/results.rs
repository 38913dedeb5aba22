//! A plan's stored records, arranged by point, method and seed.

use std::collections::HashMap;
use std::path::Path;

use super::series::keep_common_seeds;
use super::{Experiment, Observation, Plan, Point, Record, Score, Series, Store};
use crate::base::error::Result;
use crate::base::status::Proof;

/// The runs that a study's folder holds.
pub struct Results {
    pub(crate) plan: Plan,
    pub(crate) store: Store,
    records: HashMap<String, Record>,
    /// The runs that are still to do.
    pub missing: usize,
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

    /// In no order.
    pub(crate) fn all_records(&self) -> impl Iterator<Item = &Record> {
        self.records.values()
    }

    /// For each seed.
    pub(crate) fn records(&self, point: &Point, method: &str) -> Vec<Option<&Record>> {
        self.plan
            .seeds
            .iter()
            .map(|&seed| self.records.get(&self.plan.key(&point.source, seed, method)))
            .collect()
    }

    /// The series of a point on the seeds that they have in common.
    pub(crate) fn series(&self, experiment: &Experiment, point: &Point) -> Vec<Series<'_>> {
        let mut series = self.whole_series(experiment, point);
        keep_common_seeds(&mut series);
        series
    }

    /// One series for each method, and a second for the literal mapping of each `facility-*` method.
    pub(crate) fn whole_series(&self, experiment: &Experiment, point: &Point) -> Vec<Series<'_>> {
        let records: Vec<_> = experiment.methods.iter().map(|method| self.records(point, method)).collect();
        let mut series = Vec::new();
        for (method, own) in experiment.methods.iter().zip(&records) {
            let failed = own.iter().flatten().filter(|record| record.score.is_none()).count();
            let mut add = |name: String, score: fn(&Record) -> Option<&Score>| {
                let observe = |seed: usize| {
                    let (record, all) = (own[seed]?, records.iter().filter_map(|records| records[seed]));
                    let bound = all.clone().filter_map(|it| it.lower_bound).max();
                    let certifies =
                        |it: &Record| it.lower_bound == bound && it.proof == Some(Proof::Certificate);
                    let is_certified = all.clone().any(certifies);
                    let best =
                        all.flat_map(|it| it.score.iter().chain(&it.literal)).map(Score::cost).min()?;
                    Some(Observation { record, score: score(record)?, bound, is_certified, best })
                };
                series.push(Series { name, observations: (0..own.len()).map(observe).collect(), failed });
            };
            add(method.clone(), |it| it.score.as_ref());
            if own.iter().flatten().any(|record| record.literal.is_some()) {
                add(format!("{method} literal"), |it| it.literal.as_ref());
            }
        }
        series
    }
}
