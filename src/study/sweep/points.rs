//! The points of an experiment: every combination of what varies, on a scenario, an import or files.

use std::collections::{BTreeMap, HashSet};

use toml::{Spanned, Table, Value};

use super::changes::Changes;
use super::definition::{Keyed, Reader, Section};
use super::imported::Imported;
use super::plan::{Plot, Point, hash_instance};
use super::source::{Named, Source, typed};
use crate::base::error::{Error, Result, invalid};
use crate::base::text::quoted;
use crate::formats::import::Account;
use crate::formats::json::with_near_miss;
use crate::formats::read_instance;
use crate::study::Scenario;

#[derive(Default)]
pub struct Points {
    pub parameters: Vec<String>,
    pub points: Vec<Point>,
    /// Each seed gives other instances.
    pub is_random: bool,
    pub account: Account,
}

/// The varied values of a point, and all its parameters.
type Setting = (Vec<String>, Table);

impl Section {
    /// How many ways to get instances it names.
    fn sources(&self) -> usize {
        [self.scenario.len(), self.import.len(), self.instances.len()]
            .into_iter()
            .filter(|&keys| keys > 0)
            .count()
    }

    /// An experiment's own list or table, or else the top's.
    pub(super) fn vary<'a>(&'a self, top: &'a Self) -> &'a Keyed<Vec<Value>> {
        if self.vary.is_empty() { &top.vary } else { &self.vary }
    }

    pub(super) fn instances<'a>(&'a self, top: &'a Self) -> &'a [Spanned<String>] {
        if self.instances.is_empty() { &top.instances } else { &self.instances }
    }
}

impl Reader<'_> {
    pub(super) fn points(&self, section: &Section, plot: Plot) -> Result<Points> {
        let top = self.top;
        // An experiment that names a source of its own takes none from the top.
        let origin = if section.sources() > 0 { section } else { top };
        if let Some(key) = origin.import.keys().next() {
            if origin.sources() > 1
                || !origin.change.is_empty()
                || !section.change.is_empty()
                || plot == Plot::RatioBound
            {
                let error = invalid!(
                    "[import] makes the instances, so no `scenario`, `instances` or [change] goes with it"
                );
                return Err(self.at(key.span())(error));
            }
            return self.of_import(section);
        }
        let Some(first) = section.instances(top).first() else {
            return match section.change.keys().chain(top.change.keys()).next() {
                Some(key) => Err(self.at(key.span())(invalid!("[change] needs `instances` to change"))),
                None => self.of_scenario(section),
            };
        };
        let has_scenario =
            !section.scenario.is_empty() || (section.instances.is_empty() && !top.scenario.is_empty());
        if has_scenario || plot == Plot::RatioBound {
            return Err(self.at(first.span())(invalid!(
                "give `instances` or a `scenario`, but not both; [change] and [vary] alter an instance"
            )));
        }
        self.of_files(section)
    }

    fn of_scenario(&self, section: &Section) -> Result<Points> {
        let (vary, fixed) = (section.vary(self.top), [&self.top.scenario, &section.scenario]);
        let grid = self.grid(fixed, vary, |table| scenario(table).map(drop))?;
        if let Some(users) = vary.keys().find(|key| key.get_ref() == "users")
            && grid[0].1.contains_key("total_requests")
        {
            return Err(self.at(users.span())(invalid!(
                "`total_requests` decides the number of users, so `users` cannot vary"
            )));
        }
        let point = |(values, table): Setting| {
            let scenario = scenario(&table)?;
            let place = if values.is_empty() {
                "scenario".into()
            } else {
                format!("the point {}", values.join(", "))
            };
            scenario.check().map_err(|error| error.at(place))?;
            Ok(Point { values, source: Source::Scenario(scenario) })
        };
        let points = grid.into_iter().map(point).collect::<Result<_>>()?;
        Ok(Points { parameters: keys(vary), points, is_random: true, ..Points::default() })
    }

    /// Only the first point is imported here: a long log would take as long as the study's runs.
    fn of_import(&self, section: &Section) -> Result<Points> {
        let (vary, fixed, mut known) =
            (section.vary(self.top), [&self.top.import, &section.import], BTreeMap::new());
        let mut imported = |table: &Table| Imported::new(named(table), self.folder, &mut known);
        let grid = self.grid(fixed, vary, |table| imported(table).map(drop))?;
        let first = imported(&grid[0].1)?;
        let (instance, account) = first.load(1)?;
        let is_random = hash_instance(&instance) != hash_instance(&first.load(2)?.0);
        let point =
            |(values, table): Setting| Ok(Point { values, source: Source::Import(imported(&table)?) });
        let points = grid.into_iter().map(point).collect::<Result<_>>()?;
        Ok(Points { parameters: keys(vary), points, is_random, account })
    }

    /// The instance is the x axis if nothing else varies. Otherwise each gets a panel.
    fn of_files(&self, section: &Section) -> Result<Points> {
        let (vary, instances) = (section.vary(self.top), section.instances(self.top));
        let fixed = [&self.top.change, &section.change];
        let grid = self.grid(fixed, vary, |table| Changes::parse(&named(table)).map(drop))?;
        let is_parameter = vary.is_empty() || instances.len() > 1;
        let mut all = Points { parameters: keys(vary), ..Points::default() };
        all.parameters.extend(is_parameter.then(|| "instance".into()));
        for written in instances {
            let path = self.folder.join(written.get_ref());
            let instance = read_instance(&path).map_err(self.at(written.span()))?;
            let hash = hash_instance(&instance);
            for (values, table) in &grid {
                let changes = Changes::parse(&named(table))?;
                changes
                    .check(&instance)
                    .map_err(|error| self.at(written.span())(error.at(written.get_ref())))?;
                all.is_random |= changes.is_random();
                all.points.push(Point {
                    values: values.iter().chain(is_parameter.then_some(written.get_ref())).cloned().collect(),
                    source: Source::File { path: path.clone(), hash: hash.clone(), changes: named(table) },
                });
            }
        }
        Ok(all)
    }

    /// Every combination of the varied values, with the first parameter changing fastest. `check` sees
    /// the table after each new key, so that an error names that key's line.
    fn grid(
        &self,
        fixed: [&Keyed<Value>; 2],
        vary: &Keyed<Vec<Value>>,
        mut check: impl FnMut(&Table) -> Result<()>,
    ) -> Result<Vec<Setting>> {
        let mut set = |table: &mut Table, key: &Spanned<String>, value: &Value| {
            // A count may be typed 3.0.
            let whole = value.as_float().filter(|it| it.fract() == 0.0 && it.abs() < 1e15);
            table.insert(
                key.get_ref().clone(),
                whole.map_or_else(|| value.clone(), |it| Value::Integer(it as i64)),
            );
            check(table).map_err(|error| self.at(key.span())(error.at(key.get_ref())))
        };
        let mut base = Table::new();
        fixed.into_iter().flatten().try_for_each(|(key, value)| set(&mut base, key, value))?;
        let mut grid = vec![(Vec::new(), base)];
        for (key, values) in vary {
            let labels: Vec<String> = values.iter().map(|value| typed(value, value.as_str())).collect();
            if labels.is_empty() || labels.iter().collect::<HashSet<_>>().len() < labels.len() {
                let error = invalid!("{} needs a list of different values", quoted(key.get_ref()));
                return Err(self.at(key.span())(error));
            }
            let mut wider = Vec::new();
            for (value, label) in values.iter().zip(labels) {
                for (mut labels, mut table) in grid.iter().cloned() {
                    set(&mut table, key, value)?;
                    labels.push(label.clone());
                    wider.push((labels, table));
                }
            }
            grid = wider;
        }
        Ok(grid)
    }
}

fn keys(vary: &Keyed<Vec<Value>>) -> Vec<String> {
    vary.keys().map(|key| key.get_ref().clone()).collect()
}

fn named(table: &Table) -> Named {
    table.iter().map(|(name, value)| (name.clone(), typed(value, value.as_str()))).collect()
}

fn scenario(table: &Table) -> Result<Scenario> {
    table.clone().try_into().map_err(|error: toml::de::Error| Error::Input(with_near_miss(error.message())))
}
