use workbench::report::draw_reduction;
use workbench::{Problem, Reduction, Result, Variant};

use super::Exit;
use super::arguments::{Constant, Destination, Source};
use super::console::Console;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// A facility instance
    Json,
    /// A drawing for Graphviz, of a small instance
    Dot,
}

/// Write the facility instance that a caching instance reduces to
#[derive(clap::Args)]
#[command(after_help = "Example:\n  workbench reduce fixtures/fig2.json | workbench solve -")]
pub struct Command {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    constant: Constant,
    /// Split the macro station into facilities of the stations' common bandwidth
    #[arg(long)]
    uniform: bool,
    /// The form of the result [default: json, or dot if --output ends in .dot]
    #[arg(long, value_enum)]
    format: Option<Format>,
    #[command(flatten)]
    destination: Destination,
}

impl Command {
    pub fn run(self, console: &Console) -> Result<Exit> {
        self.destination.check([&self.source.instance])?;
        let variant = if self.uniform { Variant::Uniform } else { Variant::General };
        let reduction =
            Reduction::new(&self.source.read_caching(&self.destination, None)?, self.constant.c, variant)?;
        if self.uniform && !reduction.is_uniform() {
            console.say("warning: the stations' bandwidths differ, so there is no uniform variant; this is the general one");
        }
        let is_drawn =
            self.format.map_or(self.destination.has_extension("dot"), |format| format == Format::Dot);
        let drawing = is_drawn.then(|| draw_reduction(&reduction)).transpose()?;
        let content = |out: &mut dyn std::io::Write| match &drawing {
            Some(drawing) => out.write_all(drawing.as_bytes()),
            None => reduction.instance().write_json(out),
        };
        console.deliver(self.destination.path(), &content).map(|()| Exit::Done)
    }
}
