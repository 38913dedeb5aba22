//! A started program: its time limit, its end, and what it wrote to standard error.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

use super::{External, Fault};
use crate::base::limits;
use crate::base::settings::Settings;

/// A failure shows at most this much of the end of standard error.
const TAIL_BYTES: u64 = 4_000;
const TAIL_LINES: usize = 30;
/// A program that stops at the limit needs a moment to print.
const GRACE: Duration = Duration::from_millis(500);
pub const TOO_LATE: &str = "it gave no answer within the time limit";
pub const TOO_MUCH: &str = "it printed more than 1 GiB";

pub struct Program {
    pub child: Child,
    /// A file, so that no pipe can fill up and block.
    errors: File,
    is_ended: bool,
}

impl External {
    pub(super) fn shell(&self) -> Command {
        let (shell, flag) = if cfg!(windows) { ("cmd", "/C") } else { ("sh", "-c") };
        let mut command = Command::new(shell);
        command.args([flag, &self.command]);
        self.folder.iter().for_each(|folder| _ = command.current_dir(folder));
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        command
    }
}

impl Program {
    pub fn start(command: &mut Command) -> io::Result<Self> {
        let errors = tempfile::tempfile()?;
        let child = command.stderr(errors.try_clone()?).spawn()?;
        Ok(Self { child, errors, is_ended: false })
    }

    /// Calls `poll` until it has a result or the program must be given up. `poll` may wait as long as it is told.
    pub fn watch<T>(
        &mut self,
        settings: &Settings,
        mut poll: impl FnMut(&mut Child, Duration) -> Option<Result<T, String>>,
    ) -> Result<T, String> {
        let (began, mut late) = (Instant::now(), None);
        loop {
            let pause = (began.elapsed() / 20).clamp(Duration::from_micros(500), Duration::from_millis(20));
            if let Some(result) = poll(&mut self.child, pause) {
                return result;
            }
            if settings.is_cancelled() {
                return Err("it was interrupted".into());
            }
            if settings.should_stop() && late.get_or_insert_with(Instant::now).elapsed() > GRACE {
                return Err(TOO_LATE.into());
            }
            if is_too_long(&self.errors) {
                return Err(TOO_MUCH.into());
            }
        }
    }

    /// Forgets what it has written to standard error so far.
    pub fn clear_errors(&mut self) -> io::Result<()> {
        // The program shares the position in the file.
        if self.errors.stream_position()? > 0 {
            self.errors.set_len(0)?;
            self.errors.rewind()?;
        }
        Ok(())
    }

    /// Ends the program, and gives the cause with the last lines of its standard error.
    pub fn failure(&mut self, cause: &str) -> Fault {
        self.end();
        match self.last_errors().as_deref() {
            Ok([]) | Err(_) => Fault::Program(cause.into()),
            Ok([only]) => Fault::Program(format!("{cause}; its standard error ends: {}", only.trim_start())),
            Ok(lines) => {
                Fault::Program(format!("{cause}; its standard error ends:\n    {}", lines.join("\n    ")))
            }
        }
    }

    fn last_errors(&self) -> io::Result<Vec<String>> {
        let (mut errors, mut bytes) = (&self.errors, Vec::new());
        let start = errors.seek(SeekFrom::Start(errors.metadata()?.len().saturating_sub(TAIL_BYTES)))?;
        errors.take(TAIL_BYTES).read_to_end(&mut bytes)?;
        let text = String::from_utf8_lossy(&bytes).replace('\t', "    ");
        let lines: Vec<&str> = text.lines().map(str::trim_end).filter(|line| !line.is_empty()).collect();
        let is_first_cut = start > 0 && lines.len() > 1;
        let first = lines.len().saturating_sub(TAIL_LINES).max(is_first_cut.into());
        Ok(lines[first..].iter().map(|&line| line.into()).collect())
    }

    /// Ends the program and whatever it started.
    pub fn end(&mut self) {
        if std::mem::replace(&mut self.is_ended, true) {
            return;
        }
        // Each call fails only where there is nothing left to end.
        #[cfg(unix)]
        let _ = rustix::process::kill_process_group(
            rustix::process::Pid::from_child(&self.child),
            rustix::process::Signal::KILL,
        );
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        self.end();
    }
}

pub fn is_too_long(file: &File) -> bool {
    file.metadata().is_ok_and(|it| it.len() > limits::FILE_BYTES.most)
}

/// The program's status if it has ended; otherwise it pauses.
pub fn ending(child: &mut Child, pause: Duration) -> Option<Result<ExitStatus, String>> {
    let status = child.try_wait().map_err(|error| error.to_string()).transpose();
    if status.is_none() {
        std::thread::sleep(pause);
    }
    status
}
