//! The command line: parse, call the library, print. Only this layer prints or exits, and it
//! uses the public API alone.

mod arguments;
#[cfg(not(test))]
mod choices;
mod compare;
mod console;
mod evaluate;
mod explain;
mod export;
mod generate;
mod hunt;
mod import;
mod reading;
mod reduce;
mod reference;
mod replay;
mod report;
#[allow(unsafe_code)]
mod signals;
mod solve;
mod sweep;
mod verify;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use workbench::{Error, Failure, Result};

use console::Console;

/// Check edge-caching algorithms against the proven optimum.
#[derive(Parser)]
#[command(name = "workbench", version, max_term_width = 110, after_help = AFTER_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "Example:
  workbench example fig2 | workbench compare -

Exit status: 0 done, 1 a check failed, 2 bad input, 3 a solver or a method broke, 130 interrupted.";

#[derive(clap::Subcommand)]
enum Command {
    Compare(compare::Command),
    Solve(solve::Command),
    Verify(verify::Command),
    Explain(explain::Command),
    Evaluate(evaluate::Command),
    Replay(Box<replay::Command>),
    Generate(generate::Command),
    Import(Box<import::Command>),
    Reduce(reduce::Command),
    Export(export::Command),
    Hunt(hunt::Command),
    Sweep(sweep::Command),
    Report(report::Command),
    #[command(flatten)]
    Reference(reference::Command),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Exit {
    Done = 0,
    CheckFailed = 1,
    BadInput = 2,
    Broken = 3,
    Interrupted = 130,
}

impl From<&Failure> for Exit {
    fn from(failure: &Failure) -> Self {
        match failure {
            Failure::GaveUp(_) => Self::Done,
            Failure::TooLarge(_) | Failure::NotApplicable(_) => Self::BadInput,
            Failure::Rejected(_) => Self::CheckFailed,
            _ => Self::Broken,
        }
    }
}

/// A fault in the arguments.
fn usage(message: impl Into<String>) -> Error {
    Error::Input(message.into())
}

impl Command {
    fn run(self, console: &Console, program: Option<PathBuf>) -> Result<Exit> {
        match self {
            Self::Compare(command) => command.run(console),
            Self::Solve(command) => command.run(console),
            Self::Verify(command) => command.run(console),
            Self::Explain(command) => command.run(console),
            Self::Evaluate(command) => command.run(console),
            Self::Replay(command) => command.run(console),
            Self::Generate(command) => command.run(console),
            Self::Import(command) => command.run(console),
            Self::Reduce(command) => command.run(console),
            Self::Export(command) => command.run(console),
            Self::Hunt(command) => command.run(console),
            Self::Sweep(command) => command.run(console, program),
            Self::Report(command) => command.run(console),
            Self::Reference(command) => command.run(console),
        }
    }
}

/// The flag for an option of the library.
fn flag(option: &str) -> String {
    format!("--{}", option.replace('_', "-"))
}

/// The whole program.
pub fn main() -> ExitCode {
    run(std::env::args_os(), None).into()
}

/// The same inside a host, such as Python, with the exit status. A cluster's jobs then start `program`,
/// since the running executable is the host.
pub fn run(arguments: impl IntoIterator<Item = OsString>, program: Option<PathBuf>) -> u8 {
    let (arguments, console) = (Arguments::parse_from(arguments), Console::default());
    let exit = arguments.command.run(&console, program).unwrap_or_else(|error| {
        let message =
            if let Error::Options(advice) = &error { advice.spelling(flag) } else { error.to_string() };
        console.say(format_args!("error: {message}"));
        if matches!(error, Error::Solver(_) | Error::Method(_)) { Exit::Broken } else { Exit::BadInput }
    });
    console.clear_progress();
    let status = if console.was_interrupted() { Exit::Interrupted } else { exit } as u8;
    if workbench::solvers_are_busy() {
        signals::leave_at_once(status);
    }
    status
}
