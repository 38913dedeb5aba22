//! A study as TOML, and its expansion into a plan.

use std::collections::HashSet;
use std::num::NonZeroU64;
use std::ops::Range;
use std::path::Path;
use std::time::Duration;

use indexmap::IndexMap;
use serde::Deserialize;
use toml::{Spanned, Value};

use super::Look;
use super::plan::{Conditions, Experiment, Plan, Plot, Program, VERSION, hash};
use super::points::Points;
use crate::base::error::{Error, Result, invalid};
use crate::base::limits;
use crate::base::settings::{Solver, check_gap, time_limit};
use crate::base::status::ProofWanted;
use crate::base::text::quoted;
use crate::formats::json::{self, FORMAT, check_format, with_near_miss};
use crate::formats::{Input, excerpt, place};
use crate::methods::{External, Methods};
use crate::reduction::{DEFAULT_C, Mapping, check_c};

const DEFAULT_METHODS: [&str; 4] = ["optimal", "greedy", "iterative", "facility-1"];
/// Where nothing is drawn, one seed is the default.
const DEFAULT_SEEDS: u64 = 10;
const DEFAULT_SECONDS: f64 = 60.0;

pub type Keyed<T> = IndexMap<Spanned<String>, T>;

/// The top level, or one `[[experiment]]`, which inherits from the top level.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Section {
    name: Option<Spanned<String>>,
    title: Option<String>,
    plot: Option<Plot>,
    methods: Option<Spanned<Vec<String>>>,
    figure: Option<Spanned<Look>>,
    pub scenario: Keyed<Value>,
    pub import: Keyed<Value>,
    pub change: Keyed<Value>,
    pub vary: Keyed<Vec<Value>>,
    pub instances: Vec<Spanned<String>>,
    // The rest is for the top level alone.
    #[serde(deserialize_with = "json::whole")]
    format: Option<Spanned<u64>>,
    seeds: Option<Spanned<Value>>,
    #[serde(deserialize_with = "json::real")]
    time_limit: Option<Spanned<f64>>,
    solver: Option<Solver>,
    #[serde(deserialize_with = "json::real")]
    c: Option<Spanned<f64>>,
    mapping: Option<Mapping>,
    #[serde(deserialize_with = "json::real")]
    gap: Option<Spanned<f64>>,
    proof: Option<ProofWanted>,
    external: Keyed<Entry>,
    experiment: Vec<Spanned<Section>>,
}

/// One method of `[external]`.
#[derive(Deserialize)]
#[serde(
    untagged,
    deny_unknown_fields,
    expecting = "write a command, or { command = \"…\", keep_running = true }"
)]
enum Entry {
    Command(String),
    Table {
        command: String,
        #[serde(default)]
        keep_running: bool,
    },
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
    /// The command or call that runs the study, for the report to state.
    pub command: Option<String>,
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

pub struct Reader<'a> {
    text: &'a str,
    pub folder: &'a Path,
    pub top: &'a Section,
    overrides: &'a Overrides,
}

impl Reader<'_> {
    pub fn at(&self, span: Range<usize>) -> impl Fn(Error) -> Error {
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
            proof: top.proof.unwrap_or_default(),
        };
        let written = top.external.iter().map(|(name, entry)| {
            let (Entry::Command(command) | Entry::Table { command, .. }) = entry;
            let mut external = External::new(name.get_ref(), command);
            external.folder = Some(self.folder.into());
            external.keep_running = matches!(entry, Entry::Table { keep_running: true, .. });
            external
        });
        let externals: Vec<External> = written.chain(overrides.externals.iter().cloned()).collect();
        let (seeds, name) = (self.seeds()?, top.name.as_ref().map_or(stem, |name| name.get_ref()));
        let mut plan = Plan {
            format: FORMAT,
            name: name.into(),
            command: overrides.command.clone(),
            conditions,
            seeds: seeds.clone().unwrap_or(vec![1]),
            programs: externals.iter().map(program).collect(),
            versions: overrides.own.0.iter().map(|it| (it.name().into(), it.profile().version)).collect(),
            own: overrides.own.clone(),
            experiments: Vec::new(),
        };
        let own = plan.own_methods()?;
        let mut is_random =
            top.experiment.is_empty() && self.experiment(&Section::default(), name, &own, &mut plan)?;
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
                it.proof.is_some(),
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
            is_random |= self.experiment(it, &name, &own, &mut plan)?;
        }
        if seeds.is_none() && is_random {
            limits::RUNS.check(runs_a_seed(&plan) * u128::from(DEFAULT_SEEDS))?;
            plan.seeds = (1..=DEFAULT_SEEDS).collect();
        }
        Ok(plan)
    }

    /// A count n means 1 to n.
    fn seeds(&self) -> Result<Option<Vec<u64>>> {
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
        self.overrides.seeds.map(|count| up_to(count.get())).or(written.map(Ok)).transpose()
    }

    /// Adds an experiment to the plan, and says whether its instances differ from seed to seed.
    fn experiment(&self, section: &Section, name: &str, own: &Methods, plan: &mut Plan) -> Result<bool> {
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
        let vary = section.vary(top).values().map(|values| values.len() as u128);
        let count = vary.fold(section.instances(top).len().max(1) as u128, u128::saturating_mul);
        let runs = count.saturating_mul(methods.len().max(1) as u128).saturating_add(runs_a_seed(plan));
        limits::RUNS.check(runs.saturating_mul(plan.seeds.len() as u128))?;
        let Points { parameters, points, is_random, account } =
            self.points(section, plot).map_err(Error::in_own_words)?;
        let title = section.title.as_deref().or(top.title.as_deref()).unwrap_or(name).into();
        let look = self.look(section, own)?;
        plan.experiments.push(Experiment {
            name: name.into(),
            title,
            plot,
            methods,
            parameters,
            points,
            look,
            facts: account.facts,
            warnings: account.warnings.iter().map(ToString::to_string).collect(),
        });
        Ok(is_random)
    }

    fn look(&self, section: &Section, own: &Methods) -> Result<Look> {
        let mut look = Look::default();
        for written in self.top.figure.iter().chain(&section.figure) {
            look = written.get_ref().clone().or(look);
            look.check(own).map_err(self.at(written.span()))?;
        }
        Ok(look)
    }
}

fn runs_a_seed(plan: &Plan) -> u128 {
    plan.experiments.iter().map(|it| (it.points.len() * it.methods.len().max(1)) as u128).sum()
}

/// Editing a script that the command names makes its stored runs stale. Other files that it names
/// may be its logs, so they do not count.
fn program(external: &External) -> Program {
    const SCRIPTS: [&str; 10] = ["py", "m", "jl", "r", "sh", "js", "rb", "pl", "lua", "jar"];
    let hash = hash(|out| {
        out.write_all(external.command.as_bytes())?;
        out.write_all(if external.keep_running { b"\0keep_running" } else { b"" })?;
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
