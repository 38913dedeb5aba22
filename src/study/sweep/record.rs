//! The stored result of one run.

use serde::{Deserialize, Serialize};

use crate::base::exact::Decimal;
use crate::base::ids::IdVec;
use crate::base::settings::Solver;
use crate::base::status::{Proof, Status};
use crate::caching::{Amount, Checked, Instance, ResourceId, StationId};

/// Use of bandwidth is recorded in steps of 1/20.
pub const USE_STEPS: u64 = 20;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    pub format: u64,
    pub key: String,
    pub version: String,
    pub solver: Solver,
    pub seed: u64,
    pub method: String,
    pub instance_hash: String,
    pub requests: Decimal,
    pub uncovered_requests: Decimal,
    /// The instance's cost is something else than its MBS load.
    #[serde(default)]
    pub has_costs: bool,
    pub status: Status,
    /// `None` where the run failed.
    pub score: Option<Score>,
    /// The same by the paper's Rules 1 to 3, for a `facility-*` method.
    pub literal: Option<Score>,
    /// On the cost.
    pub lower_bound: Option<Decimal>,
    /// What that bound rests on.
    pub proof: Option<Proof>,
    pub error: Option<String>,
    /// Such as that a limit cut the method short.
    pub note: Option<String>,
    pub seconds: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Score {
    pub mbs_load: Decimal,
    cost: Option<Decimal>,
    pub hit_ratio: Option<f64>,
    pub byte_hit_ratio: Option<f64>,
    pub mean_cost: Option<f64>,
    /// For each step from 0 to 1: the stations that use at most that share of their bandwidth.
    pub stations_by_use: Vec<u64>,
}

impl Record {
    /// A score without a cost is of the paper's model, where all measures follow from the load.
    pub fn completed(mut self) -> Self {
        let requests = Some(self.requests.to_f64()).filter(|&requests| requests > 0.0);
        for score in self.score.iter_mut().chain(&mut self.literal).filter(|score| score.cost.is_none()) {
            let load = score.mbs_load.to_f64();
            score.mean_cost = requests.map(|requests| load / requests);
            score.hit_ratio = requests.map(|requests| (requests - load) / requests);
            score.byte_hit_ratio = score.hit_ratio;
        }
        self
    }
}

impl Score {
    pub fn new(instance: &Instance, checked: &Checked) -> Self {
        let mut used = IdVec::<StationId, Amount>::filled(instance.stations().len(), 0);
        for route in &checked.solution().routing {
            used[route.station] +=
                instance.usage(route.file, ResourceId::BANDWIDTH) * Amount::from(route.requests);
        }
        let within = |step: u64| {
            let is_within = |&(station, &used): &(StationId, &Amount)| {
                let capacity = instance.capacity(station, ResourceId::BANDWIDTH);
                capacity > 0 && used * Amount::from(USE_STEPS) <= capacity.saturating_mul(step.into())
            };
            used.iter().filter(is_within).count() as u64
        };
        let figures = checked.figures();
        Self {
            mbs_load: figures.mbs_load,
            cost: Some(figures.cost),
            hit_ratio: figures.hit_ratio,
            byte_hit_ratio: figures.byte_hit_ratio,
            mean_cost: figures.mean_cost,
            stations_by_use: (0..=USE_STEPS).map(within).collect(),
        }
    }

    pub fn cost(&self) -> Decimal {
        self.cost.unwrap_or(self.mbs_load)
    }

    /// The distribution function of the stations' use of their bandwidth.
    pub fn use_distribution(&self) -> Vec<f64> {
        let all = self.stations_by_use.last().map_or(1, |&all| all.max(1));
        (0..=USE_STEPS as usize)
            .map(|step| self.stations_by_use.get(step).map_or(1.0, |&count| count as f64 / all as f64))
            .collect()
    }
}
