use std::path::PathBuf;
use std::time::Duration;

use workbench::formats;
use workbench::report::{Format, Render, comparison_page, facility_comparison_page};
use workbench::{
    AnyInstance, CompareOptions, Input, Methods, ProofWanted, Result, Saved, Uhcmfl, compare_facility_with,
    compare_with,
};

use super::arguments::{Conjecture, Externals, Pipeline, Printing, Running, Source, named, seconds};
use super::console::Console;
use super::{Exit, usage};

/// Solve both MILPs, run the methods beside them, and judge the paper's claims
#[derive(clap::Args)]
#[command(after_help = "Example:\n  workbench compare fixtures/fig3.json --methods all")]
pub struct Command {
    #[command(flatten)]
    source: Source,
    /// Names from `workbench methods`, or `all` [default: the paper's schemes; with sizes or costs, the usual baselines; for a facility instance, Table II]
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
    /// Run the methods alone: no MILP beside them, and no claims
    #[arg(long, conflicts_with_all = ["uhcmfl", "ratio"])]
    methods_only: bool,
    /// Show how ties change the load by Rules 1 to 3 [default: only on a small instance]
    #[arg(long, conflicts_with = "methods_only")]
    ties: bool,
    /// Exit with status 1 if a claim is violated, or a method crashes, hangs or gives an infeasible answer
    #[arg(long)]
    strict: bool,
    /// For each model and each method; the `facility-*` methods share one
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    time_limit: Duration,
    #[command(flatten)]
    conjecture: Conjecture,
    #[command(flatten)]
    pipeline: Pipeline,
    /// The proof that `optimal` on a caching instance must find
    #[arg(long, value_enum, default_value_t)]
    proof: ProofWanted,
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
            .chain(self.externals.files())
            .collect();
        self.printing.destination.check(&inputs)?;
        self.printing.destination.check_beside(self.html.as_deref(), &inputs)?;
        let mut options = CompareOptions::default();
        (options.parameters, options.uhcmfl, options.conjecture) =
            (self.pipeline.parameters(), self.uhcmfl, self.conjecture.guarantee()?);
        options.parameters.proof = self.proof;
        (options.methods_only, options.ties) = (self.methods_only, self.ties);
        match self.source.read(&self.printing.destination, self.running.threads)? {
            AnyInstance::Caching(instance) => {
                let methods = self.own_methods()?.to_compare(self.methods.as_deref(), &instance)?;
                let it = compare_with(&instance, &methods, &options, &console.watch(settings))?;
                self.show(console, &it, it.passes(), || comparison_page(&instance, &it))
            }
            AnyInstance::Facility(_) if options.conjecture.is_some() => {
                Err(usage("--ratio is about MBS loads, and this is a facility instance"))
            }
            AnyInstance::Facility(instance) => {
                let methods = self.own_methods()?.to_compare_facility(self.methods.as_deref())?;
                let it = compare_facility_with(&instance, &methods, &options, &console.watch(settings))?;
                self.show(console, &it, it.passes(), || facility_comparison_page(&it))
            }
        }
    }

    fn own_methods(&self) -> Result<Methods> {
        let mut own = self.externals.methods()?;
        for (name, path) in &self.solution {
            own = own.with(Saved(name.clone(), Input::read(path.as_ref())?))?;
        }
        Ok(own)
    }

    fn show(
        &self,
        console: &Console,
        it: &impl Render,
        passes: bool,
        page: impl Fn() -> String,
    ) -> Result<Exit> {
        self.printing.print(console, Format::Table, it)?;
        self.html
            .iter()
            .try_for_each(|path| formats::write(path, &|out| out.write_all(page().as_bytes())))?;
        Ok(if self.strict && !passes { Exit::CheckFailed } else { Exit::Done })
    }
}
