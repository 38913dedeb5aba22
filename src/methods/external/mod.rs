//! A user's program as a method. The shell sees only the user's own command; the instance goes to
//! standard input. The program is started for each instance, or stays running and takes one a line.

mod once;
mod program;
mod running;

use std::path::PathBuf;

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use super::{Answer, Method, Problem, Profile, Task};
use crate::base::error::{Error, Result};
use crate::facility;
use crate::formats::Input;

/// A program as a method. It gets the instance as JSON on standard input, and prints a solution.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct External {
    /// The name that reports show.
    pub name: String,
    /// A line for the shell.
    pub command: String,
    /// Where it runs; the current folder by default.
    pub folder: Option<PathBuf>,
    /// The program is started once. Each line of its input is then a JSON object with the keys
    /// `instance`, `seed`, `time_limit` and `start`, and it answers each with a solution on one line.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub keep_running: bool,
    #[serde(skip)]
    idle: running::Pool,
}

/// A solution file under a name, as a method that always gives that answer.
pub struct Saved(pub String, pub Input);

/// A method that reads a solution answers both problems alike.
macro_rules! for_both_problems {
    ($method:ty, $name:tt, takes_a_start: $starts:literal) => {
        impl Method for $method {
            fn name(&self) -> &str {
                &self.$name
            }
            fn answer(&self, task: &Task<'_>) -> Result<Answer> {
                self.state(task).map(Answer::new)
            }
            fn assign(&self, task: &Task<'_, facility::Instance>) -> Result<Answer<facility::Instance>> {
                self.state(task).map(Answer::new)
            }
            fn profile(&self) -> Profile {
                Profile { takes_a_start: $starts, solves_facility_instances: true, ..Profile::default() }
            }
        }
    };
}
for_both_problems!(External, name, takes_a_start: true);
for_both_problems!(Saved, 0, takes_a_start: false);

impl Saved {
    fn state<P: Problem>(&self, task: &Task<'_, P>) -> Result<P::Proposal> {
        task.instance.read_solution(&self.1)
    }
}

impl External {
    /// A command that runs in the current folder, once for each instance.
    pub fn new(name: &str, command: &str) -> Self {
        Self {
            name: name.into(),
            command: command.into(),
            folder: None,
            keep_running: false,
            idle: Default::default(),
        }
    }

    fn state<P: Problem>(&self, task: &Task<'_, P>) -> Result<P::Proposal> {
        let answer = if self.keep_running { running::ask(self, task) } else { once::ask(self, task) };
        answer.map_err(|fault| Error::Method(fault.to_string()))
    }
}

/// Why a program gave no solution.
#[derive(Debug, thiserror::Error)]
enum Fault {
    #[error("cannot run it: {0}")]
    System(#[from] std::io::Error),
    #[error("{0}")]
    Program(String),
}

/// The solution in a program's output, or why there is none.
fn read_output<P: Problem>(
    instance: &P,
    output: impl std::io::Read,
    advice: &str,
) -> Result<P::Proposal, String> {
    let output = Input::from_reader("its output", output).map_err(|error| error.to_string())?;
    instance.read_reply(&output).map_err(|error| {
        let is_one_object = || {
            output.text.trim_start().starts_with('{')
                && serde_json::from_str::<IgnoredAny>(&output.text).is_ok()
        };
        if output.text.trim().is_empty() || is_one_object() {
            error.to_string()
        } else {
            format!("{error}; {advice}")
        }
    })
}
