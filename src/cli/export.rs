use workbench::facility::Form;
use workbench::formats::{ExportedModel, Syntax};
use workbench::{AnyInstance, Reduction, Result, Variant};

use super::arguments::{Constant, Destination, Source};
use super::console::Console;
use super::{Exit, usage};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Model {
    /// Equations (3) to (10)
    JrcUr,
    /// The facility problem; of a caching instance, its reduction
    Uhcmfl,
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
    format: Option<Syntax>,
    #[command(flatten)]
    destination: Destination,
}

impl Command {
    pub fn run(self, console: &Console) -> Result<Exit> {
        self.destination.check([&self.source.instance])?;
        let format = match (self.format, self.destination.path()) {
            (Some(format), _) => format,
            _ if self.destination.has_extension("mps") => Syntax::Mps,
            (_, Some(path)) if !self.destination.has_extension("lp") => {
                return Err(usage(format!(
                    "{}: end the name in .mps or .lp, or give --format",
                    path.display()
                )));
            }
            _ => Syntax::Lp,
        };
        let model = match (self.source.read(&self.destination, None)?, self.model) {
            (AnyInstance::Caching(instance), Some(Model::Uhcmfl)) => ExportedModel::facility(
                Reduction::new(&instance, self.constant.c, Variant::General)?.instance(),
                self.uhcmfl,
            )?,
            (AnyInstance::Caching(instance), _) => ExportedModel::caching(&instance)?,
            (AnyInstance::Facility(_), Some(Model::JrcUr)) => {
                return Err(usage("a facility instance has no JRC-UR model"));
            }
            (AnyInstance::Facility(instance), _) => ExportedModel::facility(&instance, self.uhcmfl)?,
        };
        console.deliver(self.destination.path(), &|out| model.write(format, out)).map(|()| Exit::Done)
    }
}
