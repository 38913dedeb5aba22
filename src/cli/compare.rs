use std::path::PathBuf;
use std::time::Duration;

use super::Exit;
use super::arguments::{
    Conjecture, Externals, Format, Forms, Pipeline, Printing, Running, Source, named, seconds,
};
use super::console::Console;
use crate::base::error::{Result, invalid};
use crate::claims::{Claim, Verdict};
use crate::compare::{self, Options, Uhcmfl};
use crate::facility::algorithms;
use crate::formats::{Input, Problem, json, output};
use crate::methods::{Entry, Methods};
use crate::report::{Block, comparison, comparison_page};

const CACHING_METHODS: [&str; 5] = ["optimal", "greedy", "iterative", "blind-optimal", "facility-1"];

/// Solve both MILPs, run the methods beside them, and judge the paper's claims
#[derive(clap::Args)]
#[command(after_help = "Example:\n  workbench compare fixtures/fig3.json --methods all")]
pub struct Command {
    #[command(flatten)]
    source: Source,
    /// Names from `workbench methods`, or `all` [default: the paper's schemes; for a facility instance, Table II]
    #[arg(long, alias = "method", value_name = "A,B", value_delimiter = ',')]
    methods: Option<Vec<String>>,
    #[command(flatten)]
    externals: Externals,
    /// A saved solution to score beside them
    #[arg(long, value_name = "NAME=FILE", value_parser = named)]
    solution: Vec<(String, String)>,
    /// Which facility MILP to solve
    #[arg(long, value_enum, default_value_t)]
    uhcmfl: Uhcmfl,
    /// Exit with status 1 if a claim is violated
    #[arg(long)]
    strict: bool,
    /// For each model and each method
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    time_limit: Duration,
    #[command(flatten)]
    conjecture: Conjecture,
    #[command(flatten)]
    pipeline: Pipeline,
    #[command(flatten)]
    running: Running,
    #[command(flatten)]
    printing: Printing,
    /// Also write a page with the claims, maps and use of bandwidth
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

impl Command {
    pub fn run(self, console: &Console) -> Result<Exit> {
        let settings = self.running.settings(console, Some(self.time_limit))?;
        let inputs: Vec<PathBuf> = self
            .solution
            .iter()
            .map(|saved| PathBuf::from(&saved.1))
            .chain([self.source.instance.clone()])
            .collect();
        self.printing.destination.check(&inputs)?;
        if let Some(page) = &self.html {
            if Some(&**page) == self.printing.destination.path() {
                return Err(invalid!("--html and --output name the same file"));
            }
            output::check_writable(page, inputs.iter().map(PathBuf::as_path))?;
        }
        let options = Options {
            parameters: self.pipeline.parameters(),
            uhcmfl: self.uhcmfl,
            conjecture: self.conjecture.guarantee()?,
        };
        let claims = match self.source.read()? {
            Problem::Caching(instance) => {
                let it = compare::compare_with(
                    &instance,
                    &self.methods(&CACHING_METHODS)?,
                    &options,
                    &console.watch(settings),
                )?;
                let text = || with_claims(comparison::overview(&it), it.claims());
                let forms =
                    Forms { text: &text, json: &|out| json::write(out, &it), csv: &|| comparison::csv(&it) };
                self.show(console, &forms, || comparison_page::caching(&instance, &it))?;
                it.claims().to_vec()
            }
            Problem::Facility(instance) => {
                if options.conjecture.is_some() {
                    return Err(invalid!("--ratio is about MBS loads, and this is a facility instance"));
                }
                let mut methods = self.methods(&algorithms::ALL.map(|algorithm| algorithm.name))?;
                if self.methods.iter().flatten().any(|name| name == "all") {
                    methods.0.retain(Entry::solves_facility_instances);
                }
                let it =
                    compare::facility::compare(&instance, &methods, self.uhcmfl, &console.watch(settings))?;
                let text = || with_claims(comparison::facility_overview(&it), &it.claims);
                let forms = Forms {
                    text: &text,
                    json: &|out| json::write(out, &it),
                    csv: &|| comparison::facility_csv(&it),
                };
                self.show(console, &forms, || comparison_page::facility(&it))?;
                it.claims
            }
        };
        Ok(if self.strict && claims.iter().any(|claim| claim.verdict() == Verdict::Violated) {
            Exit::CheckFailed
        } else {
            Exit::Done
        })
    }

    fn methods(&self, default: &[&str]) -> Result<Methods> {
        let mut own = self.externals.entries();
        for (name, path) in &self.solution {
            own.push(Entry::Saved(name.clone(), Input::read(path.as_ref())?.into()));
        }
        self.methods
            .as_ref()
            .map_or_else(|| Methods::select(default, &own), |names| Methods::select(names, &own))
    }

    fn show(&self, console: &Console, forms: &Forms<'_>, page: impl Fn() -> String) -> Result<()> {
        self.printing.print(console, Format::Table, forms)?;
        self.html.as_ref().map_or(Ok(()), |path| output::write(path, &|out| out.write_all(page().as_bytes())))
    }
}

fn with_claims(mut blocks: Vec<Block>, claims: &[Claim]) -> Vec<Block> {
    blocks.push(Block::Table(comparison::claims(claims)));
    blocks
}
