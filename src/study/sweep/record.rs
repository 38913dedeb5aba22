//! The stored result of one run.

use serde::{Deserialize, Serialize};

use crate::base::settings::Solver;
use crate::base::status::Status;
use crate::caching::{Checked, Instance};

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
    pub requests: u64,
    pub uncovered_requests: u64,
    pub status: Status,
    /// `None` where the run failed.
    pub score: Option<Score>,
    /// The same by the paper's Rules 1 to 3, for a `facility-*` method.
    pub literal: Option<Score>,
    pub lower_bound: Option<u64>,
    pub error: Option<String>,
    /// Such as that a limit cut the method short.
    pub note: Option<String>,
    pub seconds: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Score {
    pub mbs_load: u64,
    /// For each step from 0 to 1: the stations that use at most that share of their bandwidth.
    pub stations_by_use: Vec<u64>,
}

impl Score {
    pub fn new(instance: &Instance, checked: &Checked) -> Self {
        let within = |step| {
            instance
                .stations()
                .filter(|&n| {
                    instance.bandwidth(n) > 0
                        && checked.traffic(n) * USE_STEPS <= step * instance.bandwidth(n)
                })
                .count()
        };
        Self {
            mbs_load: checked.mbs_load(),
            stations_by_use: (0..=USE_STEPS).map(|step| within(step) as u64).collect(),
        }
    }

    /// The distribution function of the stations' use of their bandwidth.
    pub fn use_distribution(&self) -> Vec<f64> {
        let all = self.stations_by_use.last().map_or(1, |&all| all.max(1));
        (0..=USE_STEPS as usize)
            .map(|step| self.stations_by_use.get(step).map_or(1.0, |&count| count as f64 / all as f64))
            .collect()
    }
}
