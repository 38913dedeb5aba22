//! An import as the source of a study's instances. Each seed draws or deals the requests anew.

use std::collections::BTreeMap;
use std::fs::File;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::plan::{hash, hash_json};
use super::source::{Named, changed_meanwhile, described};
use crate::base::error::{Result, invalid};
use crate::caching::Instance;
use crate::formats::import::{Account, Options, import};
use crate::formats::{Input, Stream, output};

/// The keys that name files. All others are options.
const INPUTS: [&str; 3] = ["stations", "users", "requests"];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Imported {
    inputs: BTreeMap<String, Hashed>,
    options: Named,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hashed {
    path: PathBuf,
    hash: String,
}

impl Hashed {
    fn new(path: PathBuf) -> Result<Self> {
        if path.exists() && !path.is_file() {
            return Err(invalid!(
                "{}: a study reads its tables many times, so this must be a plain file",
                path.display()
            ));
        }
        let mut copied = Ok(0);
        let hash = hash(|out| {
            copied = File::open(&path).and_then(|mut file| std::io::copy(&mut file, out));
            Ok(())
        });
        copied.map_err(|error| output::failure(&path, error))?;
        Ok(Self { path, hash })
    }

    /// Under its name alone, so that a report shows no folder of the machine that ran it.
    fn open(&self) -> Result<(String, File)> {
        if Self::new(self.path.clone())? != *self {
            return Err(changed_meanwhile(&self.path));
        }
        let file = File::open(&self.path).map_err(|error| output::failure(&self.path, error))?;
        Ok((self.path.file_name().unwrap_or_default().display().to_string(), file))
    }
}

impl Imported {
    /// `known` keeps the files that are hashed already.
    pub fn new(mut named: Named, folder: &Path, known: &mut BTreeMap<String, Hashed>) -> Result<Self> {
        let mut inputs = BTreeMap::new();
        for (key, written) in INPUTS.into_iter().filter_map(|key| named.remove_entry(key)) {
            let file = known.get(&written).cloned().map_or_else(|| Hashed::new(folder.join(&written)), Ok)?;
            known.insert(written, file.clone());
            inputs.insert(key, file);
        }
        let it = Self { inputs, options: named };
        it.options(1).map(|_| it)
    }

    fn options(&self, seed: u64) -> Result<Options> {
        let mut options = Options { seed, ..Options::default() };
        self.options.iter().try_for_each(|(name, text)| options.set(name, text))?;
        Ok(options)
    }

    pub fn load(&self, seed: u64) -> Result<(Instance, Account)> {
        let open = |key: &str| self.inputs.get(key).map(Hashed::open).transpose();
        let read = |key| open(key)?.map(|(name, file)| Input::from_reader(&name, file)).transpose();
        let stations =
            read("stations")?.ok_or_else(|| invalid!("[import] needs `stations`, the name of a table"))?;
        let requests = open("requests")?.map(|(name, file)| Stream::from_reader(&name, file)).transpose()?;
        import(&stations, read("users")?.as_ref(), requests, &self.options(seed)?)
    }

    pub fn identity(&self) -> String {
        let hashes: Vec<_> = self.inputs.iter().map(|(key, file)| (key, &file.hash)).collect();
        hash_json(&(hashes, &self.options))
    }

    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.inputs.values().map(|file| &*file.path)
    }

    /// With the defaults of the Zipf law, where requests are drawn from it.
    pub fn parameters(&self) -> Vec<(String, String)> {
        let mut options = Named::new();
        if !self.inputs.contains_key("requests") {
            let Options { files, zipf, requests_per_user, .. } = Options::default();
            let law = [
                ("files", files.to_string()),
                ("zipf", zipf.to_string()),
                ("requests_per_user", requests_per_user.to_string()),
            ];
            options.extend(law.map(|(name, value)| (name.into(), value)));
        }
        options.extend(self.options.clone());
        let inputs = self.inputs.iter().map(|(key, file)| (key.clone(), described(&file.path, &file.hash)));
        inputs.chain(options).collect()
    }
}
