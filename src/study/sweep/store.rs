//! A study's folder: `plan.json`, and one small file for each finished run under `runs/`.
//!
//! A run's name is a hash of all that it depends on, and it appears by a rename. So a killed process
//! leaves only whole records, a changed study finds none of the old ones, and processes that share
//! the folder, even over a network, at worst do a run twice.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::{Plan, Record};
use crate::base::error::{Result, invalid};
use crate::formats::json::{self, Document, FORMAT};
use crate::formats::{Input, output};

#[derive(Clone)]
pub struct Store {
    pub folder: PathBuf,
}

impl Store {
    pub fn create(folder: &Path) -> Result<Self> {
        let made = std::fs::create_dir_all(folder.join("runs")).and_then(|()| std::path::absolute(folder));
        Ok(Self { folder: made.map_err(|error| output::failure(folder, error))? })
    }

    /// A folder that a sweep has written to, with its latest plan.
    pub fn open(folder: &Path) -> Result<(Self, Plan)> {
        let store = Self { folder: folder.into() };
        if !store.plan_path().is_file() {
            return Err(invalid!(
                "{}: there is no plan.json here; name the folder that a sweep wrote to",
                folder.display()
            ));
        }
        Self::read_plan(&store.plan_path()).map(|plan| (store, plan))
    }

    pub fn plan_path(&self) -> PathBuf {
        self.folder.join("plan.json")
    }

    pub fn read_plan(path: &Path) -> Result<Plan> {
        Input::read(path)?.parse(|text| {
            let plan: Plan = Document::new(text)?.root()?;
            let whole = plan.experiments.iter().all(|it| {
                !it.points.is_empty()
                    && it.points.iter().all(|point| point.values.len() == it.parameters.len())
            });
            whole
                .then_some(plan)
                .ok_or_else(|| invalid!("the plan is damaged: a point lacks its values; run the sweep again"))
        })
    }

    /// Writes a file of the folder whole, and returns its full path.
    pub fn write(&self, path: &Path, content: output::Content<'_>) -> Result<PathBuf> {
        let path = self.make_room(path)?;
        output::write(&path, content).map(|()| path)
    }

    /// Removes a file of the folder, if it is there.
    pub fn remove(&self, path: &Path) -> Result<()> {
        let path = self.folder.join(path);
        match std::fs::remove_file(&path) {
            Err(error) if error.kind() != std::io::ErrorKind::NotFound => Err(output::failure(&path, error)),
            _ => Ok(()),
        }
    }

    /// The full path, with its folder made.
    fn make_room(&self, path: &Path) -> Result<PathBuf> {
        let path = self.folder.join(path);
        path.parent()
            .map_or(Ok(()), std::fs::create_dir_all)
            .map_err(|error| output::failure(&path, error))?;
        Ok(path)
    }

    fn run_path(key: &str) -> PathBuf {
        ["runs", &key[..2], &format!("{key}.json")].iter().collect()
    }

    /// A record that is damaged, say by a power cut, counts as missing and is run again.
    pub fn get(&self, key: &str) -> Option<Record> {
        let record: Record =
            serde_json::from_slice(&std::fs::read(self.folder.join(Self::run_path(key))).ok()?).ok()?;
        (record.format == FORMAT && record.key == key).then(|| record.completed())
    }

    pub fn put(&self, record: &Record) -> Result<()> {
        output::write_unsynced(&self.make_room(&Self::run_path(&record.key))?, &|out| {
            Ok(serde_json::to_writer(out, record)?)
        })
    }

    pub fn put_plan(&self, plan: &Plan) -> Result<()> {
        self.write(Path::new("plan.json"), &|out| json::write(out, plan)).map(drop)
    }

    /// Keeps two processes from mixing their reports, until it is
    /// dropped. Some network file systems have no locks; every file is still whole there.
    pub fn lock(&self) -> Option<File> {
        File::create(self.folder.join(".lock")).ok().filter(|file| file.lock().is_ok())
    }
}
