//! Where the instances of a point come from.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::changes::Changes;
use super::imported::Imported;
use super::plan::{hash_instance, hash_json};
use crate::base::error::{Error, Result, invalid};
use crate::caching::Instance;
use crate::formats::read_instance;
use crate::study::Scenario;

/// Parameters by name, each as it was typed.
pub type Named = BTreeMap<String, String>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Source {
    Scenario(Scenario),
    Import(Imported),
    File {
        path: PathBuf,
        /// Of the instance as the file has it.
        hash: String,
        #[serde(default, skip_serializing_if = "Named::is_empty")]
        changes: Named,
    },
}

/// A value as a study would have it, without quotes.
pub fn typed(value: impl ToString, text: Option<&str>) -> String {
    text.map_or_else(|| value.to_string(), String::from)
}

pub fn changed_meanwhile(path: &Path) -> Error {
    invalid!("{}: it changed while the study ran; run the sweep again", path.display())
}

impl Source {
    /// The instance and its hash.
    pub fn load(&self, seed: u64) -> Result<(Instance, String)> {
        let instance = match self {
            Self::Scenario(scenario) => scenario.generate(seed)?,
            Self::Import(imported) => imported.load(seed).map_err(Error::in_own_words)?.0,
            Self::File { path, hash, changes } => {
                let instance = read_instance(path)?;
                if hash_instance(&instance) != *hash {
                    return Err(changed_meanwhile(path));
                }
                if changes.is_empty() {
                    return Ok((instance, hash.clone()));
                }
                Changes::parse(changes)?.apply(&instance, seed).map_err(|error| error.at(path.display()))?
            }
        };
        let hash = hash_instance(&instance);
        Ok((instance, hash))
    }

    /// What decides the instance. Moving a file changes nothing.
    pub(super) fn identity(&self) -> String {
        match self {
            Self::Scenario(scenario) => hash_json(scenario),
            Self::Import(imported) => imported.identity(),
            Self::File { hash, changes, .. } if changes.is_empty() => hash.clone(),
            Self::File { hash, changes, .. } => hash_json(&(hash, changes)),
        }
    }

    pub(super) fn files(&self) -> Vec<&Path> {
        match self {
            Self::Scenario(_) => Vec::new(),
            Self::Import(imported) => imported.files().collect(),
            Self::File { path, .. } => vec![path],
        }
    }

    /// All that a reader needs to make the same instances.
    pub fn parameters(&self) -> Vec<(String, String)> {
        match self {
            Self::Scenario(scenario) => {
                let fields = serde_json::to_value(scenario.spelt_out()).unwrap_or_default();
                let fields = fields.as_object().into_iter().flatten();
                let in_force =
                    fields.filter(|(name, _)| *name != "users" || scenario.total_requests.is_none());
                in_force.map(|(name, value)| (name.clone(), typed(value, value.as_str()))).collect()
            }
            Self::Import(imported) => imported.parameters(),
            Self::File { path, hash, changes } => {
                [("instance".into(), described(path, hash))].into_iter().chain(changes.clone()).collect()
            }
        }
    }
}

/// A file's name without its folder, and the start of its hash.
pub fn described(path: &Path, hash: &str) -> String {
    format!("{} (SHA-256 {hash:.12}…)", path.file_name().unwrap_or_default().display())
}
