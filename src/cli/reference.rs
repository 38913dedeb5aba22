//! The commands that print what is built into the program.

use std::io::Write;

use clap::CommandFactory;

use workbench::formats::Kind;
use workbench::report::{Format, Render};
use workbench::{Methods, Result};

use super::console::Console;
use super::{Arguments, Exit};

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Example {
    /// The paper's Fig. 2, where ignoring bandwidth triples the load
    Fig2,
    /// The paper's Fig. 3, its example of the reduction
    Fig3,
    /// A cell at the paper's default parameters
    Paper,
    /// A small facility instance with opening costs
    Depots,
}

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print an example instance
    #[command(after_help = "Example:\n  workbench example fig3 | workbench compare -")]
    Example { name: Example },
    /// List the built-in methods
    #[command(after_help = "Example:\n  workbench methods")]
    Methods,
    /// Print the JSON Schema of a file format
    #[command(after_help = "Example:\n  workbench schema solution > solution.schema.json")]
    Schema {
        #[arg(default_value = "instance")]
        kind: Kind,
    },
    /// Print completions for a shell
    #[command(after_help = "Example:\n  workbench completions bash > workbench.bash")]
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    #[command(after_help = "Example:\n  workbench man > workbench.1")]
    Man,
}

impl Command {
    pub fn run(self, console: &Console) -> Result<Exit> {
        console.deliver(None, &|out| self.write(out)).map(|()| Exit::Done)
    }

    fn write(&self, out: &mut dyn Write) -> std::io::Result<()> {
        match *self {
            Self::Example { name } => out.write_all(match name {
                Example::Fig2 => include_bytes!("../../fixtures/fig2.json"),
                Example::Fig3 => include_bytes!("../../fixtures/fig3.json"),
                Example::Paper => include_bytes!("../../fixtures/paper.json"),
                Example::Depots => include_bytes!("../../fixtures/depots.json"),
            }),
            Self::Methods => Methods::built_in().render(Format::Table, out),
            Self::Schema { kind } => writeln!(out, "{}", kind.schema()),
            Self::Completions { shell } => {
                // The generator panics on a closed pipe, so it writes to memory.
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Arguments::command(), "workbench", &mut script);
                out.write_all(&script)
            }
            Self::Man => manual(out),
        }
    }
}

/// One page, with a section for each command.
fn manual(out: &mut dyn Write) -> std::io::Result<()> {
    let mut program = Arguments::command().disable_help_subcommand(true);
    program.build();
    clap_mangen::Man::new(program.clone()).render(out)?;
    for command in program.get_subcommands() {
        let (page, mut body) = (clap_mangen::Man::new(command.clone()), Vec::new());
        page.render_synopsis_section(&mut body)?;
        page.render_description_section(&mut body)?;
        page.render_options_section(&mut body)?;
        page.render_extra_section(&mut body)?;
        write!(
            out,
            ".SH \"WORKBENCH {}\"\n{}",
            command.get_name().to_uppercase(),
            String::from_utf8_lossy(&body).replace("\n.SH ", "\n.SS ")
        )?;
    }
    Ok(())
}
