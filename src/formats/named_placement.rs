//! A placement by ids alone, so that it can be carried from one instance to another.

use std::collections::HashSet;

use super::json::{Document, Name};
use super::solution::{self, Parsed};
use super::{Input, caching_json};
use crate::base::error::Result;
use crate::caching::{Instance, Placement};

/// What is cached where, by id, with the files and users that it is known to have been made for.
#[derive(Clone, Debug)]
pub struct NamedPlacement {
    pub(crate) cache: Vec<(String, Vec<String>)>,
    pub(crate) files: HashSet<String>,
    pub(crate) users: HashSet<String>,
    /// The two sets come from an instance, and not only from what a solution names.
    pub(crate) is_complete: bool,
}

impl NamedPlacement {
    /// Files by station, with nothing else known.
    pub fn new(cache: Vec<(String, Vec<String>)>) -> Self {
        let files = cache.iter().flat_map(|(_, files)| files).cloned().collect();
        Self { cache, files, users: HashSet::new(), is_complete: false }
    }

    /// A placement of this instance.
    pub fn of(instance: &Instance, placement: &Placement) -> Self {
        let cache = instance.stations().map(|station| {
            let files = placement.files(station).map(|file| instance.file_name(file).into());
            (instance.station_name(station).into(), files.collect())
        });
        Self::new(cache.collect()).made_for(instance)
    }

    /// Reads a solution file. Our JSON needs no instance; a solver's file or a Hash Code submission
    /// is read against `instance`.
    pub fn read(input: &Input, instance: &Instance) -> Result<Self> {
        if !solution::is_json(input) {
            return Ok(Self::of(instance, &solution::read(input, instance)?.solution.placement));
        }
        input.parse(|text| {
            let document = Document::of_any_format(text);
            document.check_format(caching_json::GENERAL)?;
            let file: Parsed<'_> = document.root()?;
            let owned = |name: &Name<'_>| name.to_string();
            let cache = file
                .cache
                .0
                .iter()
                .map(|(station, files)| (owned(station), files.iter().map(owned).collect()));
            let mut named = Self::new(cache.collect());
            document.each("routing", file.routing.as_deref().unwrap_or_default(), |route| {
                named.users.insert(owned(&route.user));
                Ok(())
            })?;
            Ok(named)
        })
    }

    /// Says which instance the placement was made for, so that new files and users are counted exactly.
    pub fn made_for(self, instance: &Instance) -> Self {
        let (users, files) = instance
            .entries()
            .map(|(k, i, _)| (instance.user_name(k).into(), instance.file_name(i).into()))
            .unzip();
        Self { files, users, is_complete: true, ..self }
    }
}
