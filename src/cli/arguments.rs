//! The flags that several commands share.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use workbench::formats::{Layout, ReadOptions, check_writable};
use workbench::report::{Format, Render};
use workbench::{
    AnyInstance, Decimal, External, Guarantee, Input, Instance, Mapping, Measure, Method, Methods,
    Parameters, Result, Settings, Solver, Stream, time_limit,
};

use super::console::Console;
use super::usage;

#[derive(clap::Args)]
pub struct Source {
    /// A caching or a facility instance; `-` is standard input
    pub instance: PathBuf,
    /// Read a benchmark file in this layout; a facility file has n facilities and m clients
    #[arg(long, value_name = "LAYOUT")]
    input_format: Option<Layout>,
    /// The capacity, where a benchmark file has the word `capacity` in its place
    #[arg(long, requires = "input_format")]
    capacity: Option<u64>,
}

impl Source {
    pub fn read(&self, destination: &Destination, threads: Option<NonZeroUsize>) -> Result<AnyInstance> {
        let mut options = ReadOptions::default();
        (options.input_format, options.capacity, options.threads) =
            (self.input_format, self.capacity, threads);
        AnyInstance::parse(&destination.read(&self.instance)?, options)
    }

    pub fn read_caching(&self, destination: &Destination, threads: Option<NonZeroUsize>) -> Result<Instance> {
        self.read(destination, threads)?.into_caching().map_err(|error| error.at(self.instance.display()))
    }
}

pub fn seconds(text: &str) -> Result<Duration> {
    time_limit(text.parse().map_err(|_| usage("this is not a number"))?)
}

pub fn threads(text: &str) -> Result<NonZeroUsize> {
    text.parse().map_err(|_| usage("this must be a whole number above 0"))
}

#[derive(clap::Args)]
pub struct Running {
    /// The MILP solver
    #[arg(long, value_enum, default_value_t)]
    solver: Solver,
    /// The most threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = threads)]
    pub threads: Option<NonZeroUsize>,
    /// The seed of every random choice
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
}

impl Running {
    pub fn settings(&self, console: &Console, time_limit: Option<Duration>) -> Result<Settings> {
        let mut settings = console.settings();
        (settings.solver, settings.threads, settings.seed, settings.time_limit) =
            (self.solver, self.threads, self.seed, time_limit);
        settings.check().map(|()| settings)
    }
}

#[derive(clap::Args)]
pub struct Constant {
    /// The reduction's constant: an edge costs h = 0.5 + c
    #[arg(long, default_value_t = Parameters::default().c, allow_negative_numbers = true)]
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
        let mut parameters = Parameters::default();
        (parameters.c, parameters.mapping) = (self.constant.c, self.mapping);
        parameters
    }
}

pub fn named(text: &str) -> Result<(String, String)> {
    let pair = text.split_once('=').filter(|(name, value)| !name.is_empty() && !value.trim().is_empty());
    pair.map(|(name, value)| (name.into(), value.into()))
        .ok_or_else(|| usage("write a name, `=`, and a value"))
}

#[derive(clap::Args)]
pub struct Externals {
    /// Your own method: the command gets the instance as JSON on standard input and prints a solution
    #[arg(long, value_name = "NAME=COMMAND", value_parser = named)]
    external: Vec<(String, String)>,
    /// Start each --external once, and give it one instance a line; see examples/own_method_running.py
    #[arg(long, requires = "external")]
    pub keep_running: bool,
}

impl Externals {
    pub fn programs(&self) -> impl Iterator<Item = External> {
        self.external.iter().map(|(name, command)| {
            let mut program = External::new(name, command);
            program.keep_running = self.keep_running;
            program
        })
    }

    /// Every word of the commands, since any may name a script or its data.
    pub fn files(&self) -> Vec<PathBuf> {
        let words = self
            .external
            .iter()
            .flat_map(|(_, command)| command.split([';', '&', '|', '<']).flat_map(shlex::Shlex::new));
        words.filter(|word| word != "-").map(PathBuf::from).collect()
    }

    pub fn methods(&self) -> Result<Methods> {
        self.programs().try_fold(Methods::default(), Methods::with)
    }

    /// The named method; without a name, the only external one, or else `default`.
    pub fn one(&self, name: Option<&str>, default: &str) -> Result<Arc<dyn Method>> {
        match (name, &self.external[..]) {
            (None, [(only, _)]) => self.methods()?.find(only),
            (None, [_, ..]) => Err(usage("there are several external methods; choose one by --method")),
            _ => self.methods()?.find(name.unwrap_or(default)),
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
        self.ratio.map(|ratio| Guarantee::new(self.measure, ratio)).transpose()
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
            return Err(usage("only one input can be standard input"));
        }
        self.path().map_or(Ok(()), |path| check_writable(path, inputs))
    }

    /// The same for a page, a plot or a log that is written besides.
    pub fn check_beside<'a>(
        &self,
        page: Option<&Path>,
        inputs: impl IntoIterator<Item = &'a PathBuf>,
    ) -> Result<()> {
        if page.is_some() && page == self.path() {
            return Err(usage("--output and a second output name the same file"));
        }
        page.map_or(Ok(()), |page| check_writable(page, inputs.into_iter().map(PathBuf::as_path)))
    }

    /// Reads an input. A pipe does not say where its text comes from, so a file with the same text is spared.
    pub fn read(&self, path: &Path) -> Result<Input> {
        let input = Input::read(path)?;
        self.spare(path, |output| Input::read(output).is_ok_and(|it| it.text() == input.text()))
            .map(|()| input)
    }

    /// The same for a stream, of which only the beginning can be compared.
    pub fn stream(&self, path: &Path) -> Result<Stream<'static>> {
        let stream = Stream::open(path)?;
        self.spare(path, |output| Stream::open(output).is_ok_and(|it| it.beginning() == stream.beginning()))
            .map(|()| stream)
    }

    fn spare(&self, input: &Path, is_same: impl Fn(&Path) -> bool) -> Result<()> {
        match self.path().filter(|output| !input.is_file() && output.is_file() && is_same(output)) {
            Some(output) => Err(usage(format!(
                "{}: this is an input, and an output never replaces one",
                output.display()
            ))),
            None => Ok(()),
        }
    }

    pub fn has_extension(&self, extension: &str) -> bool {
        self.path().and_then(Path::extension).is_some_and(|it| it.eq_ignore_ascii_case(extension))
    }
}

#[derive(clap::Args)]
pub struct Printing {
    /// The form of the result [default: by the ending of --output, if that is .json or .csv]
    #[arg(long, value_enum)]
    format: Option<Format>,
    #[command(flatten)]
    pub destination: Destination,
}

impl Printing {
    pub fn print(&self, console: &Console, default: Format, result: &impl Render) -> Result<()> {
        let by_ending =
            [Format::Json, Format::Csv].into_iter().find(|it| self.destination.has_extension(it.into()));
        let format = self.format.or(by_ending).unwrap_or(default);
        console.deliver(self.destination.path(), &|out| result.render(format, out))
    }
}
