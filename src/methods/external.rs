//! A user's program as a method. The shell sees only the user's own command; the instance goes to
//! standard input. All three streams are temporary files, so no pipe can fill up and block.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

use tempfile::NamedTempFile;

use super::{Answer, Method, Problem, Profile, Task};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::settings::Settings;
use crate::facility;
use crate::formats::output::Content;
use crate::formats::{Input, Summary};

/// How much of the end of standard error a failure shows.
const TAIL_BYTES: u64 = 600;
/// A program that stops at the limit needs a moment to print.
const GRACE: Duration = Duration::from_millis(500);

/// A program as a method. It gets the instance as JSON on standard input, and prints a solution.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct External {
    /// The name that reports show.
    pub name: String,
    /// A line for the shell.
    pub command: String,
    /// Where it runs; the current folder by default.
    pub folder: Option<PathBuf>,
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
    /// A command that runs in the current folder.
    pub fn new(name: &str, command: &str) -> Self {
        Self { name: name.into(), command: command.into(), folder: None }
    }

    fn state<P: Problem>(&self, task: &Task<'_, P>) -> Result<P::Proposal> {
        let broken = |error: io::Error| Error::Method(format!("cannot run it: {error}"));
        let start = task
            .start()
            .map(|start| temporary(&|out| task.instance.write_solution(out, &Summary::of("start", start))));
        let start = start.transpose().map_err(broken)?;
        let (mut child, [mut output, errors]) = self.spawn(task, start.as_ref()).map_err(broken)?;
        let ending = wait(&mut child, [&output, &errors], task.settings);
        end_group(&mut child);
        let tail = tail(errors).map_err(broken)?;
        let proposal = match ending {
            Ok(status) if status.success() => {
                output.rewind().map_err(broken)?;
                task.instance
                    .read_reply(&Input::from_reader("its output", output)?)
                    .map_err(|it| it.to_string())
            }
            Ok(status) => Err(format!("it ended with {status}")),
            Err(cause) => Err(cause),
        };
        proposal.map_err(|cause| Error::Method(format!("{cause}{tail}")))
    }

    fn spawn<P: Problem>(
        &self,
        task: &Task<'_, P>,
        start: Option<&NamedTempFile>,
    ) -> io::Result<(Child, [File; 2])> {
        let (input, settings) = (temporary(&|out| task.instance.write_json(out))?, task.settings);
        let streams = [tempfile::tempfile()?, tempfile::tempfile()?];
        let (shell, flag) = if cfg!(windows) { ("cmd", "/C") } else { ("sh", "-c") };
        let mut command = Command::new(shell);
        command.args([flag, &self.command]).stdin(input.reopen()?);
        command.stdout(streams[0].try_clone()?).stderr(streams[1].try_clone()?);
        command.env("WORKBENCH_SEED", settings.seed.to_string());
        command.envs(start.map(|file| ("WORKBENCH_START", file.path())));
        command.envs(
            settings.time_left().map(|left| ("WORKBENCH_TIME_LIMIT", format!("{:.3}", left.as_secs_f64()))),
        );
        self.folder.iter().for_each(|folder| _ = command.current_dir(folder));
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        Ok((command.spawn()?, streams))
    }
}

fn temporary(content: Content<'_>) -> io::Result<NamedTempFile> {
    let mut out = BufWriter::new(NamedTempFile::new()?);
    content(&mut out)?;
    Ok(out.into_inner()?)
}

fn wait(child: &mut Child, streams: [&File; 2], settings: &Settings) -> Result<ExitStatus, String> {
    let (began, mut late) = (Instant::now(), None);
    loop {
        if let Some(status) = child.try_wait().map_err(|error| error.to_string())? {
            return Ok(status);
        }
        if settings.is_cancelled() {
            return Err("it was interrupted".into());
        }
        if settings.should_stop() && late.get_or_insert_with(Instant::now).elapsed() > GRACE {
            return Err("it gave no answer within the time limit".into());
        }
        if streams.iter().any(|file| file.metadata().is_ok_and(|it| it.len() > limits::FILE_BYTES.most)) {
            return Err("it printed more than 1 GiB".into());
        }
        std::thread::sleep(
            (began.elapsed() / 20).clamp(Duration::from_micros(500), Duration::from_millis(20)),
        );
    }
}

/// Ends the program and whatever it started.
fn end_group(child: &mut Child) {
    // Each call fails only where there is nothing left to end.
    #[cfg(unix)]
    let _ = rustix::process::kill_process_group(
        rustix::process::Pid::from_child(child),
        rustix::process::Signal::KILL,
    );
    let _ = child.kill();
    let _ = child.wait();
}

fn tail(mut errors: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    errors.seek(SeekFrom::Start(errors.metadata()?.len().saturating_sub(TAIL_BYTES)))?;
    errors.take(TAIL_BYTES).read_to_end(&mut bytes)?;
    let text = String::from_utf8_lossy(&bytes);
    let lines: Vec<&str> = text.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
    Ok(if lines.is_empty() {
        String::new()
    } else {
        format!("; its standard error ends: {}", lines.join(" | "))
    })
}
