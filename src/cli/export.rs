use super::Exit;
use super::arguments::{Constant, Destination, Source};
use super::console::Console;
use crate::base::error::{Result, invalid};
use crate::facility::exact::Form;
use crate::formats::{Problem, export};
use crate::milp::export::Listing;
use crate::reduction::{Reduction, Variant};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Model {
    /// Equations (3) to (10)
    JrcUr,
    /// The facility problem; of a caching instance, its reduction
    Uhcmfl,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// Free MPS
    Mps,
    /// CPLEX LP
    Lp,
}

/// Write a MILP for another solver; `verify` reads its solution back
#[derive(clap::Args)]
#[command(after_help = "Example:\n  workbench export fixtures/fig2.json --model jrc-ur --output fig2.lp")]
pub struct Command {
    #[command(flatten)]
    source: Source,
    /// Which problem [default: the instance's own]
    #[arg(long, value_enum)]
    model: Option<Model>,
    /// Which form of the facility problem
    #[arg(long, value_enum, default_value = "compact")]
    uhcmfl: Form,
    #[command(flatten)]
    constant: Constant,
    /// The file format [default: by the ending of --output; lp on standard output]
    #[arg(long, value_enum)]
    format: Option<Format>,
    #[command(flatten)]
    destination: Destination,
}

impl Command {
    pub fn run(self, console: &Console) -> Result<Exit> {
        self.destination.check([&self.source.instance])?;
        let format = match (self.format, self.destination.path()) {
            (Some(format), _) => format,
            _ if self.destination.has_extension("mps") => Format::Mps,
            (_, Some(path)) if !self.destination.has_extension("lp") => {
                return Err(invalid!("{}: end the name in .mps or .lp, or give --format", path.display()));
            }
            _ => Format::Lp,
        };
        let model = match (self.source.read()?, self.model) {
            (Problem::Caching(instance), Some(Model::Uhcmfl)) => export::facility_model(
                &Reduction::new(&instance, self.constant.c, Variant::General)?.instance,
                self.uhcmfl,
            )?,
            (Problem::Caching(instance), _) => export::caching_model(&instance)?,
            (Problem::Facility(_), Some(Model::JrcUr)) => {
                return Err(invalid!("a facility instance has no JRC-UR model"));
            }
            (Problem::Facility(instance), _) => export::facility_model(&instance, self.uhcmfl)?,
        };
        let listing = Listing::new(&model);
        let content = |out: &mut dyn std::io::Write| {
            if format == Format::Mps { listing.write_mps(out) } else { listing.write_lp(out) }
        };
        console.deliver(self.destination.path(), &content).map(|()| Exit::Done)
    }
}
