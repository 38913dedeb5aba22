//! A study with nothing left open: every point, method and seed, and the key of each run.

use std::io::Write;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::{Look, Source};
use crate::base::error::Result;
use crate::base::settings::Solver;
use crate::base::status::ProofWanted;
use crate::caching::Instance;
use crate::formats::caching_json;
use crate::methods::{External, Methods, Parameters};
use crate::reduction::Mapping;

pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// A study with nothing left open: every point, method and seed.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    pub(crate) format: u64,
    pub(crate) name: String,
    /// How the study was started, in the words of the front end.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) command: Option<String>,
    pub(crate) conditions: Conditions,
    pub(crate) seeds: Vec<u64>,
    pub(crate) programs: Vec<Program>,
    /// Of each method that is part of the process that runs the study.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub(crate) versions: IndexMap<String, String>,
    #[serde(skip)]
    pub(crate) own: Methods,
    pub(crate) experiments: Vec<Experiment>,
}

/// What every run depends on besides its instance, method and seed. Stored runs are found by a hash
/// of this, so a field added later must be left out of the JSON while it has its default.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Conditions {
    pub version: String,
    pub solver: Solver,
    pub time_limit: f64,
    pub c: String,
    pub mapping: Mapping,
    pub gap: f64,
    #[serde(default, skip_serializing_if = "ProofWanted::is_any")]
    pub proof: ProofWanted,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Program {
    pub external: External,
    /// Of the command and the scripts that it names.
    pub hash: String,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Plot {
    #[default]
    Cost,
    #[serde(alias = "mbs_load")]
    Load,
    #[serde(rename = "hit_ratio", alias = "hit-ratio")]
    HitRatio,
    #[serde(rename = "byte_hit_ratio", alias = "byte-hit-ratio")]
    ByteHitRatio,
    #[serde(rename = "mean_cost", alias = "mean-cost")]
    MeanCost,
    #[serde(alias = "bandwidth_use")]
    BandwidthUse,
    #[serde(alias = "ratio_bound")]
    RatioBound,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Experiment {
    pub name: String,
    pub title: String,
    pub plot: Plot,
    pub methods: Vec<String>,
    /// What varies. The first is the x axis.
    pub parameters: Vec<String>,
    pub points: Vec<Point>,
    #[serde(default)]
    pub look: Look,
    /// What an import understood at the first point.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub facts: Vec<String>,
    /// What looked wrong to it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Point {
    /// One for each parameter.
    pub values: Vec<String>,
    pub source: Source,
}

/// One instance with all the methods that it needs, so that they see the same one.
pub struct Unit<'a> {
    pub source: &'a Source,
    pub seed: u64,
    /// Each method with the key of its run.
    pub runs: IndexMap<&'a str, String>,
}

pub fn hash(content: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) -> String {
    let mut hasher = std::io::BufWriter::new(Sha256::new());
    // A hasher takes any bytes, and all that is hashed here serialises.
    let _ = content(&mut hasher).and_then(|()| hasher.flush());
    format!("{:x}", hasher.into_parts().0.finalize())
}

pub fn hash_json(value: &impl Serialize) -> String {
    hash(|out| Ok(serde_json::to_writer(out, value)?))
}

/// The SHA-256 of the instance as `generate` writes it.
pub fn hash_instance(instance: &Instance) -> String {
    hash(|out| caching_json::write(out, instance))
}

impl Plan {
    /// A hash of all that the run's result depends on.
    pub(crate) fn key(&self, source: &Source, seed: u64, method: &str) -> String {
        let program = self.programs.iter().find(|it| it.external.name == method).map(|it| &it.hash);
        hash_json(&(&self.conditions, source.identity(), seed, method, program.or(self.versions.get(method))))
            [..32]
            .into()
    }

    /// Points that several experiments share come once.
    pub(crate) fn units(&self) -> Vec<Unit<'_>> {
        let mut units = IndexMap::new();
        for experiment in self.experiments.iter().filter(|it| !it.methods.is_empty()) {
            for Point { source, .. } in &experiment.points {
                for &seed in &self.seeds {
                    let unit = units.entry((source.identity(), seed)).or_insert_with(|| Unit {
                        source,
                        seed,
                        runs: IndexMap::new(),
                    });
                    unit.runs.extend(
                        experiment.methods.iter().map(|method| (&**method, self.key(source, seed, method))),
                    );
                }
            }
        }
        units.into_values().collect()
    }

    pub(crate) fn own_methods(&self) -> Result<Methods> {
        self.programs.iter().try_fold(self.own.clone(), |own, it| own.with(it.external.clone()))
    }

    pub(crate) fn parameters(&self) -> Result<Parameters> {
        let Conditions { c, mapping, gap, proof, .. } = &self.conditions;
        Ok(Parameters { c: c.parse()?, mapping: *mapping, gap: *gap, proof: *proof })
    }
}
