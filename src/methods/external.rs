//! A user's program as a method. The shell sees only the user's own command; the instance goes to
//! standard input. All three streams are temporary files, so no pipe can fill up and block.

use std::fs::File;
use std::io::{BufWriter, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::settings::Settings;
use crate::formats::Input;
use crate::formats::output::Content;

/// How much of the end of standard error a failure shows.
const TAIL_BYTES: u64 = 600;
/// A program that stops at the limit needs a moment to print.
const GRACE: Duration = Duration::from_millis(500);

#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct External {
    pub name: String,
    pub command: String,
    /// Where it runs; the current folder by default.
    pub folder: Option<PathBuf>,
}

/// What a program that ended well printed.
pub struct Reply {
    output: Input,
    tail: String,
}

impl Reply {
    pub fn parse<T>(&self, parser: impl FnOnce(&Input) -> Result<T>) -> Result<T> {
        parser(&self.output).map_err(|error| Error::Method(format!("{error}{}", self.tail)))
    }
}

impl External {
    pub fn call(&self, instance: Content<'_>, settings: &Settings) -> Result<Reply> {
        let broken = |error: std::io::Error| Error::Method(format!("cannot run it: {error}"));
        let (mut child, [mut output, errors]) = self.spawn(instance, settings).map_err(broken)?;
        let ending = wait(&mut child, [&output, &errors], settings);
        end_group(&mut child);
        let tail = tail(errors).map_err(broken)?;
        match ending {
            Ok(status) if status.success() => output.rewind().map_err(broken)?,
            Ok(status) => return Err(Error::Method(format!("it ended with {status}{tail}"))),
            Err(cause) => return Err(Error::Method(format!("{cause}{tail}"))),
        }
        Ok(Reply { output: Input::from_reader("its output", output)?, tail })
    }

    fn spawn(&self, instance: Content<'_>, settings: &Settings) -> std::io::Result<(Child, [File; 2])> {
        let (mut input, streams) =
            (BufWriter::new(tempfile::tempfile()?), [tempfile::tempfile()?, tempfile::tempfile()?]);
        instance(&mut input)?;
        input.flush()?;
        input.rewind()?;
        let (shell, flag) = if cfg!(windows) { ("cmd", "/C") } else { ("sh", "-c") };
        let mut command = Command::new(shell);
        command
            .args([flag, &self.command])
            .stdin(input.into_inner()?)
            .stdout(streams[0].try_clone()?)
            .stderr(streams[1].try_clone()?);
        command.env("WORKBENCH_SEED", settings.seed.to_string());
        command.envs(
            settings.time_left().map(|left| ("WORKBENCH_TIME_LIMIT", format!("{:.3}", left.as_secs_f64()))),
        );
        self.folder.iter().for_each(|folder| _ = command.current_dir(folder));
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        Ok((command.spawn()?, streams))
    }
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

fn tail(mut errors: File) -> std::io::Result<String> {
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
