//! The flags that several commands share.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::console::Console;
use crate::base::error::{Result, invalid};
use crate::base::exact::Decimal;
use crate::base::limits;
use crate::base::settings::{Settings, Solver, time_limit};
use crate::formats::{Input, Problem, benchmark, json, output};
use crate::methods::{Entry, External, Guarantee, Measure, Parameters};
use crate::reduction::{DEFAULT_C, Mapping, check_c};
use crate::report::{Block, Table, write_text};

#[derive(clap::Args)]
pub struct Source {
    /// A caching or a facility instance; `-` is standard input
    pub instance: PathBuf,
    #[command(flatten)]
    benchmark: benchmark::Options,
}

impl Source {
    pub fn read(&self) -> Result<Problem> {
        Problem::parse(&Input::read(&self.instance)?, self.benchmark)
    }
}

pub fn real(text: &str) -> Result<f64> {
    text.parse().map_err(|_| invalid!("this is not a number"))
}

pub fn seconds(text: &str) -> Result<Duration> {
    time_limit(real(text)?)
}

pub fn threads(text: &str) -> Result<NonZeroUsize> {
    let count: NonZeroUsize = text.parse().map_err(|_| invalid!("this must be a whole number above 0"))?;
    limits::THREADS.check(count.get()).map(|()| count)
}

#[derive(clap::Args)]
pub struct Running {
    /// The MILP solver
    #[arg(long, value_enum, default_value_t)]
    solver: Solver,
    /// The most threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = threads)]
    threads: Option<NonZeroUsize>,
    /// The seed of every random choice
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
}

impl Running {
    pub fn settings(&self, console: &Console, time_limit: Option<Duration>) -> Result<Settings> {
        crate::milp::check_available(self.solver)?;
        let mut settings = console.settings();
        (settings.solver, settings.threads, settings.seed, settings.time_limit) =
            (self.solver, self.threads, self.seed, time_limit);
        Ok(settings)
    }
}

#[derive(clap::Args)]
pub struct Constant {
    /// The reduction's constant: an edge costs h = 0.5 + c
    #[arg(long, default_value_t = DEFAULT_C, allow_negative_numbers = true, value_parser = |text: &str| check_c(text.parse()?))]
    pub c: Decimal,
}

#[derive(clap::Args)]
pub struct Pipeline {
    #[command(flatten)]
    constant: Constant,
    /// How a `facility-*` method maps back to caching
    #[arg(long, value_enum, default_value_t)]
    mapping: Mapping,
}

impl Pipeline {
    pub fn parameters(&self) -> Parameters {
        Parameters { c: self.constant.c, mapping: self.mapping, ..Parameters::default() }
    }
}

pub fn named(text: &str) -> Result<(String, String)> {
    let pair = text.split_once('=').filter(|(name, value)| !name.is_empty() && !value.trim().is_empty());
    pair.map(|(name, value)| (name.into(), value.into()))
        .ok_or_else(|| invalid!("write a name, `=`, and a value"))
}

#[derive(clap::Args)]
pub struct Externals {
    /// Your own method: the command gets the instance as JSON on standard input and prints a solution
    #[arg(long, value_name = "NAME=COMMAND", value_parser = named)]
    external: Vec<(String, String)>,
}

impl Externals {
    pub fn programs(&self, folder: Option<&Path>) -> Vec<External> {
        let program = |(name, command): &(String, String)| External {
            name: name.clone(),
            command: command.clone(),
            folder: folder.map(Path::to_owned),
        };
        self.external.iter().map(program).collect()
    }

    pub fn entries(&self) -> Vec<Entry> {
        self.programs(None).into_iter().map(Entry::External).collect()
    }

    /// The named method; without a name, the only external one, or else `default`.
    pub fn one(&self, name: Option<&str>, default: &str) -> Result<Entry> {
        let own = crate::methods::Methods::select([""; 0], &self.entries())?.0;
        match (name, &own[..]) {
            (None, [only]) => Ok(only.clone()),
            (None, [_, ..]) => Err(invalid!("there are several external methods; choose one by --method")),
            _ => Entry::named(name.unwrap_or(default), &own),
        }
    }
}

#[derive(clap::Args)]
pub struct Conjecture {
    /// A ratio that you believe: load ≤ RATIO × the optimum, or with `--measure served` a share such as 0.5
    #[arg(long)]
    ratio: Option<Decimal>,
    /// What ratios are taken of
    #[arg(long, value_enum, default_value_t)]
    pub measure: Measure,
}

impl Conjecture {
    pub fn guarantee(&self) -> Result<Option<Guarantee>> {
        self.ratio.map(|ratio| Guarantee::new(self.measure, ratio.rational())).transpose()
    }
}

#[derive(clap::Args)]
pub struct Destination {
    /// Write to this file, whole or not at all, in place of standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Destination {
    pub fn path(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| *path != Path::new("-"))
    }

    /// Called before any work, so that none is lost.
    pub fn check<'a>(&self, inputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<()> {
        let inputs: Vec<&Path> = inputs.into_iter().map(PathBuf::as_path).collect();
        if inputs.iter().filter(|path| **path == Path::new("-")).count() > 1 {
            return Err(invalid!("only one input can be standard input"));
        }
        self.path().map_or(Ok(()), |path| output::check_writable(path, inputs))
    }

    pub fn has_extension(&self, extension: &str) -> bool {
        self.path().and_then(Path::extension).is_some_and(|it| it.eq_ignore_ascii_case(extension))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Table,
    Json,
    Csv,
}

#[derive(clap::Args)]
pub struct Printing {
    /// The form of the result [default: by the ending of --output, if that is .json or .csv]
    #[arg(long, value_enum)]
    format: Option<Format>,
    #[command(flatten)]
    pub destination: Destination,
}

/// One result in its three forms. Only the one that is asked for is made.
pub struct Forms<'a> {
    pub text: &'a dyn Fn() -> Vec<Block>,
    pub json: output::Content<'a>,
    pub csv: &'a dyn Fn() -> Table,
}

impl Forms<'_> {
    pub fn print(&self, format: Format, path: Option<&Path>, console: &Console) -> Result<()> {
        console.deliver(path, &|out| match format {
            Format::Table => write_text(out, &(self.text)()),
            Format::Json => (self.json)(out),
            Format::Csv => (self.csv)().write_csv(out),
        })
    }
}

impl Printing {
    pub fn print(&self, console: &Console, default: Format, forms: &Forms<'_>) -> Result<()> {
        let by_ending = [("json", Format::Json), ("csv", Format::Csv)]
            .into_iter()
            .find(|it| self.destination.has_extension(it.0));
        forms.print(
            self.format.or(by_ending.map(|it| it.1)).unwrap_or(default),
            self.destination.path(),
            console,
        )
    }
}

/// A flat JSON object as one CSV row.
pub fn as_row(value: &impl serde::Serialize) -> Table {
    let object =
        serde_json::to_value(value).ok().and_then(|value| value.as_object().cloned()).unwrap_or_default();
    let text = |value: &serde_json::Value| value.as_str().map_or_else(|| value.to_string(), String::from);
    let mut table = Table::new(object.keys());
    table.push(object.values().map(|value| match value {
        serde_json::Value::Null => String::new(),
        serde_json::Value::Array(items) => items.iter().map(text).collect::<Vec<_>>().join("; "),
        other => text(other),
    }));
    table
}

/// Prints a value whose JSON is flat.
pub fn flat_forms<T: serde::Serialize>(
    value: &T,
    text: &dyn Fn() -> Vec<Block>,
    print: impl FnOnce(&Forms<'_>) -> Result<()>,
) -> Result<()> {
    print(&Forms { text, json: &|out| json::write(out, value), csv: &|| as_row(value) })
}
