//! A study as TOML, and its expansion into a plan.

use std::collections::HashSet;
use std::num::NonZeroU64;
use std::ops::Range;
use std::path::Path;
use std::time::Duration;

use indexmap::IndexMap;
use serde::Deserialize;
use toml::{Spanned, Table, Value};

use super::plan::{Conditions, Experiment, Plan, Plot, Point, Program, Source, VERSION, hash, hash_instance};
use crate::base::error::{Error, Result, invalid};
use crate::base::limits;
use crate::base::settings::{Solver, check_gap, time_limit};
use crate::base::text::quoted;
use crate::formats::json::{FORMAT, check_format, with_near_miss};
use crate::formats::{Input, excerpt, place, read_instance};
use crate::methods::{External, Methods};
use crate::reduction::{DEFAULT_C, Mapping, check_c};
use crate::study::Scenario;

const DEFAULT_METHODS: [&str; 4] = ["optimal", "greedy", "iterative", "facility-1"];
const DEFAULT_SEEDS: u64 = 10;
const DEFAULT_SECONDS: f64 = 60.0;

type Keyed<T> = IndexMap<Spanned<String>, T>;

/// The top level, or one `[[experiment]]`, which inherits from the top level.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Section {
    name: Option<Spanned<String>>,
    title: Option<String>,
    plot: Option<Plot>,
    methods: Option<Spanned<Vec<String>>>,
    scenario: Keyed<Value>,
    vary: Keyed<Vec<Value>>,
    instances: Vec<Spanned<String>>,
    // The rest is for the top level alone.
    format: Option<Spanned<u64>>,
    seeds: Option<Spanned<Value>>,
    time_limit: Option<Spanned<f64>>,
    solver: Option<Solver>,
    c: Option<Spanned<f64>>,
    mapping: Option<Mapping>,
    gap: Option<Spanned<f64>>,
    external: Keyed<String>,
    experiment: Vec<Spanned<Section>>,
}

/// What to change in a study, whatever its text says.
#[derive(Default)]
#[non_exhaustive]
pub struct Overrides {
    /// Names in place of the study's.
    pub methods: Option<Vec<String>>,
    /// Programs to add. They are stored with the plan, so that a cluster can run them.
    pub externals: Vec<External>,
    /// Methods of this process to add. See [`Profile::version`](crate::Profile::version).
    pub own: Methods,
    /// Seeds 1 to this.
    pub seeds: Option<NonZeroU64>,
    /// For each run.
    pub time_limit: Option<Duration>,
    /// The MILP solver.
    pub solver: Option<Solver>,
}

impl Plan {
    /// Expands a study's TOML. Paths and commands in it are relative to `folder`.
    pub fn new(input: &Input, folder: &Path, overrides: &Overrides) -> Result<Self> {
        input.parse(|text| {
            limits::STUDY_BYTES.check(text.len())?;
            let top: Section = toml::from_str(text).map_err(|error| {
                let at = error.span().map_or(0, |span| span.start);
                invalid!("{}: {}{}", place(text, at), with_near_miss(error.message()), excerpt(text, at))
            })?;
            Reader { text, folder, top: &top, overrides }.plan(&input.stem)
        })
    }
}

struct Reader<'a> {
    text: &'a str,
    folder: &'a Path,
    top: &'a Section,
    overrides: &'a Overrides,
}

impl Reader<'_> {
    fn at(&self, span: Range<usize>) -> impl Fn(Error) -> Error {
        move |error| error.at(place(self.text, span.start))
    }

    fn checked<T, R>(
        &self,
        value: Option<&Spanned<T>>,
        check: impl FnOnce(&T) -> Result<R>,
    ) -> Result<Option<R>> {
        value.map(|value| check(value.get_ref()).map_err(self.at(value.span()))).transpose()
    }

    fn plan(&self, stem: &str) -> Result<Plan> {
        let Self { top, overrides, .. } = *self;
        self.checked(top.format.as_ref(), |&format| check_format(format))?;
        let seconds =
            self.checked(top.time_limit.as_ref(), |&seconds| time_limit(seconds).map(|_| seconds))?;
        let conditions = Conditions {
            version: VERSION.into(),
            solver: overrides.solver.or(top.solver).unwrap_or_default(),
            time_limit: overrides
                .time_limit
                .map(|limit| limit.as_secs_f64())
                .or(seconds)
                .unwrap_or(DEFAULT_SECONDS),
            c: self
                .checked(top.c.as_ref(), |c| check_c(c.to_string().parse()?))?
                .unwrap_or(DEFAULT_C)
                .to_string(),
            mapping: top.mapping.unwrap_or_default(),
            gap: self.checked(top.gap.as_ref(), |&gap| check_gap(gap))?.unwrap_or(0.0),
        };
        let written = top.external.iter().map(|(name, command)| External {
            name: name.get_ref().clone(),
            command: command.clone(),
            folder: Some(self.folder.into()),
        });
        let externals: Vec<External> = written.chain(overrides.externals.iter().cloned()).collect();
        let (seeds, name) = (self.seeds()?, top.name.as_ref().map_or(stem, |name| name.get_ref()));
        let mut plan = Plan {
            format: FORMAT,
            name: name.into(),
            conditions,
            seeds,
            programs: externals.iter().map(program).collect(),
            versions: overrides.own.0.iter().map(|it| (it.name().into(), it.profile().version)).collect(),
            own: overrides.own.clone(),
            experiments: Vec::new(),
        };
        let own = plan.own_methods()?;
        if top.experiment.is_empty() {
            plan.experiments.push(self.experiment(&Section::default(), name, &own, &plan)?);
        }
        for (number, section) in (1..).zip(&top.experiment) {
            let it = section.get_ref();
            let name = it.name.as_ref().map_or(format!("experiment-{number}"), |name| name.get_ref().clone());
            let general = [
                it.format.is_some(),
                it.seeds.is_some(),
                it.time_limit.is_some(),
                it.solver.is_some(),
                it.c.is_some(),
                it.mapping.is_some(),
                it.gap.is_some(),
            ];
            if general.contains(&true) || !it.external.is_empty() || !it.experiment.is_empty() {
                return Err(self.at(section.span())(invalid!(
                    "seeds, limits, the solver and its parameters belong at the top, above the first table"
                )));
            }
            if plan.experiments.iter().any(|other| other.name == name) {
                return Err(self.at(section.span())(invalid!(
                    "the experiment name {} is repeated",
                    quoted(&name)
                )));
            }
            plan.experiments.push(self.experiment(it, &name, &own, &plan)?);
        }
        Ok(plan)
    }

    /// A count n means 1 to n. Instance files alone get one seed by default.
    fn seeds(&self) -> Result<Vec<u64>> {
        let up_to = |count: u64| limits::RUNS.check(count).map(|()| (1..=count).collect::<Vec<u64>>());
        let written = self.checked(self.top.seeds.as_ref(), |value| {
            let seeds = value
                .clone()
                .try_into()
                .map_or_else(|_| Ok(value.clone().try_into().unwrap_or_default()), up_to)?;
            let distinct = !seeds.is_empty() && seeds.iter().collect::<HashSet<_>>().len() == seeds.len();
            distinct.then_some(seeds).ok_or_else(|| {
                invalid!("`seeds` must be a count above 0, or a list of different whole numbers")
            })
        })?;
        let default = if self.top.instances.is_empty() { DEFAULT_SEEDS } else { 1 };
        self.overrides
            .seeds
            .map(|count| up_to(count.get()))
            .or(written.map(Ok))
            .unwrap_or_else(|| up_to(default))
    }

    fn experiment(&self, section: &Section, name: &str, own: &Methods, plan: &Plan) -> Result<Experiment> {
        let top = self.top;
        let plot = section.plot.or(top.plot).unwrap_or_default();
        let written = section.methods.as_ref().or(top.methods.as_ref());
        let methods = match (&self.overrides.methods, plot) {
            (_, Plot::RatioBound) => Methods::default(),
            (Some(names), _) => own.after(names)?,
            (None, _) => self
                .checked(written, |names| own.after(names))?
                .map_or_else(|| own.after(DEFAULT_METHODS), Ok)?,
        };
        let methods: Vec<String> = methods.names().map(String::from).collect();
        if methods.is_empty() && plot != Plot::RatioBound {
            return Err(invalid!("{} has no methods", quoted(name)));
        }
        let instances = if section.instances.is_empty() { &top.instances } else { &section.instances };
        let vary = if section.vary.is_empty() { &top.vary } else { &section.vary };
        let points = vary
            .values()
            .fold(instances.len().max(1) as u128, |count, values| count.saturating_mul(values.len() as u128));
        let earlier: usize =
            plan.experiments.iter().map(|it| it.points.len() * it.methods.len().max(1)).sum();
        limits::RUNS.check(
            points
                .saturating_mul(methods.len().max(1) as u128)
                .saturating_add(earlier as u128)
                .saturating_mul(plan.seeds.len() as u128),
        )?;
        let (parameters, points) = match instances.first() {
            None => (vary.keys().map(|key| key.get_ref().clone()).collect(), self.grid(section, vary)?),
            Some(_)
                if vary.is_empty()
                    && section.scenario.is_empty()
                    && plot != Plot::RatioBound
                    && (top.scenario.is_empty() || !section.instances.is_empty()) =>
            {
                (
                    vec!["instance".into()],
                    instances.iter().map(|path| self.file(path)).collect::<Result<_>>()?,
                )
            }
            Some(first) => {
                return Err(self.at(first.span())(invalid!(
                    "give `instances`, or a `scenario` and what to `vary`, but not both"
                )));
            }
        };
        let title = section.title.as_deref().or(top.title.as_deref()).unwrap_or(name).into();
        Ok(Experiment { name: name.into(), title, plot, methods, parameters, points })
    }

    fn file(&self, written: &Spanned<String>) -> Result<Point> {
        let path = self.folder.join(written.get_ref());
        let hash = hash_instance(&read_instance(&path).map_err(self.at(written.span()))?);
        Ok(Point { values: vec![written.get_ref().clone()], source: Source::File { path, hash } })
    }

    /// Every combination of the varied values, with the first parameter changing fastest.
    fn grid(&self, section: &Section, vary: &Keyed<Vec<Value>>) -> Result<Vec<Point>> {
        let mut base = Table::new();
        for (key, value) in self.top.scenario.iter().chain(&section.scenario) {
            self.set(&mut base, key, value)?;
        }
        let mut grid = vec![(Vec::new(), base)];
        for (key, values) in vary {
            let labels: Vec<String> = values
                .iter()
                .map(|value| value.as_str().map_or_else(|| value.to_string(), String::from))
                .collect();
            if labels.is_empty() || labels.iter().collect::<HashSet<_>>().len() < labels.len() {
                return Err(self.at(key.span())(invalid!(
                    "{} needs a list of different values",
                    quoted(key.get_ref())
                )));
            }
            let mut wider = Vec::new();
            for ((value, label), (earlier, table)) in
                values.iter().zip(&labels).flat_map(|it| grid.iter().map(move |point| (it, point)))
            {
                let mut table = table.clone();
                self.set(&mut table, key, value)?;
                wider.push(([&earlier[..], std::slice::from_ref(label)].concat(), table));
            }
            grid = wider;
        }
        if let Some(users) = vary
            .keys()
            .find(|key| key.get_ref() == "users")
            .filter(|_| grid[0].1.contains_key("total_requests"))
        {
            return Err(self.at(users.span())(invalid!(
                "`total_requests` decides the number of users, so `users` cannot vary"
            )));
        }
        let point = |(values, table): (Vec<String>, Table)| {
            let scenario = scenario(&table)?;
            scenario.check().map_err(|error| {
                error.at(if values.is_empty() {
                    "scenario".into()
                } else {
                    format!("the point {}", values.join(", "))
                })
            })?;
            Ok(Point { values, source: Source::Scenario(scenario) })
        };
        grid.into_iter().map(point).collect()
    }

    fn set(&self, table: &mut Table, key: &Spanned<String>, value: &Value) -> Result<()> {
        // A count may be typed 3.0.
        let whole = value
            .as_float()
            .filter(|it| it.fract() == 0.0 && it.abs() < 1e15)
            .map(|it| Value::Integer(it as i64));
        table.insert(key.get_ref().clone(), whole.unwrap_or_else(|| value.clone()));
        scenario(table).map(drop).map_err(|error| self.at(key.span())(error.at(key.get_ref())))
    }
}

fn scenario(table: &Table) -> Result<Scenario> {
    table.clone().try_into().map_err(|error: toml::de::Error| Error::Input(with_near_miss(error.message())))
}

/// Editing a script that the command names makes its stored runs stale. Other files that it names
/// may be its logs, so they do not count.
fn program(external: &External) -> Program {
    const SCRIPTS: [&str; 10] = ["py", "m", "jl", "r", "sh", "js", "rb", "pl", "lua", "jar"];
    let hash = hash(|out| {
        out.write_all(external.command.as_bytes())?;
        for (at, word) in shlex::split(&external.command).unwrap_or_default().iter().enumerate() {
            let path = external.folder.clone().unwrap_or_default().join(word);
            let is_script =
                path.extension().is_some_and(|it| SCRIPTS.iter().any(|known| it.eq_ignore_ascii_case(known)));
            if (at == 0 || is_script) && path.is_file() {
                std::io::copy(&mut std::fs::File::open(path)?, out)?;
            }
        }
        Ok(())
    });
    Program { external: external.clone(), hash }
}
