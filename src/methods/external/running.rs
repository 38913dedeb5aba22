//! A program that stays running: a line in, a line out. One that fails is ended, so that no answer can
//! be taken for another instance's, and the next instance starts it anew.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::Stdio;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::program::{Program, TOO_LATE, ending};
use super::{External, Fault, read_output};
use crate::base::limits;
use crate::base::settings::Settings;
use crate::formats::Summary;
use crate::methods::{Problem, Task};

const ADVICE: &str = "standard output is for one solution a line, so print all else to standard error";
/// How long a program may take to end by itself once its input is closed.
const FAREWELL: Duration = Duration::from_millis(200);

/// The programs that wait for an instance: at most one for each thread that has asked.
#[derive(Clone, Default)]
pub struct Pool(Arc<Mutex<Vec<Session>>>);

/// Two methods are the same whatever processes they have started.
impl PartialEq for Pool {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Pool {}

impl std::fmt::Debug for Pool {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Pool").finish_non_exhaustive()
    }
}

/// A thread serves each pipe, so that a program that neither reads nor writes cannot block the caller.
struct Session {
    /// The command and its folder, which a clone of the method may have changed.
    origin: (String, Option<PathBuf>),
    program: Program,
    requests: Option<Sender<Vec<u8>>>,
    lines: Receiver<Vec<u8>>,
}

pub fn ask<P: Problem>(external: &External, task: &Task<'_, P>) -> Result<P::Proposal, Fault> {
    let idle = || external.idle.0.lock().unwrap_or_else(PoisonError::into_inner);
    let origin = (external.command.clone(), external.folder.clone());
    let waiting = idle().pop().filter(|session| session.origin == origin);
    let mut session = waiting.map_or_else(|| Session::start(external), Ok)?;
    let line = session.exchange(request(task)?, task.settings);
    let proposal = line.and_then(|line| read_output(task.instance, &line[..], ADVICE));
    let proposal = proposal.map_err(|cause| session.program.failure(&cause))?;
    session.program.clear_errors()?;
    idle().push(session);
    Ok(proposal)
}

fn request<P: Problem>(task: &Task<'_, P>) -> io::Result<Vec<u8>> {
    let time_limit = serde_json::json!(task.settings.time_left().map(|left| left.as_secs_f64()));
    let mut line = Vec::new();
    write!(line, r#"{{"seed": {}, "time_limit": {time_limit}, "start": "#, task.settings.seed)?;
    match task.start() {
        Some(start) => task.instance.write_solution(&mut line, &Summary::of("start", start))?,
        None => line.extend(b"null"),
    }
    line.extend(br#", "instance": "#);
    task.instance.write_json(&mut line)?;
    // JSON escapes a line break within a string, so each that is left lies between two tokens.
    line.retain(|&byte| byte != b'\n');
    line.extend(b"}\n");
    Ok(line)
}

impl Session {
    fn start(external: &External) -> io::Result<Self> {
        let mut program = Program::start(external.shell().stdin(Stdio::piped()).stdout(Stdio::piped()))?;
        let pipes = program.child.stdin.take().zip(program.child.stdout.take());
        let (mut input, output) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        let ((requests, to_write), (read, lines)) = (channel::<Vec<u8>>(), sync_channel(1));
        std::thread::Builder::new()
            .spawn(move || to_write.iter().try_for_each(|line| input.write_all(&line)))?;
        std::thread::Builder::new().spawn(move || {
            let mut output = BufReader::new(output);
            let next_line = || {
                let mut line = Vec::new();
                let length = output.by_ref().take(limits::FILE_BYTES.most + 1).read_until(b'\n', &mut line);
                length.is_ok_and(|length| length > 0).then_some(line)
            };
            std::iter::from_fn(next_line)
                .filter(|line| !line.trim_ascii().is_empty())
                .try_for_each(|line| read.send(line))
        })?;
        Ok(Self {
            origin: (external.command.clone(), external.folder.clone()),
            program,
            requests: Some(requests),
            lines,
        })
    }

    fn exchange(&mut self, request: Vec<u8>, settings: &Settings) -> Result<Vec<u8>, String> {
        if self.lines.try_recv().is_ok() {
            return Err(format!("it printed a second line for the instance before; {ADVICE}"));
        }
        // A program that has closed its input shows below as one that ended or hangs.
        let _ = self.requests.as_ref().map(|requests| requests.send(request));
        let ended =
            |status| Err(format!("it ended with {status}, and was to answer every line of its input"));
        let line = self.program.watch(settings, |child, pause| match self.lines.recv_timeout(pause) {
            Ok(line) => Some(Ok(line)),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(ending(child, pause)?.and_then(ended)),
        });
        line.map_err(|cause| match cause == TOO_LATE {
            true => format!("{cause}; a program that keeps running must read one line, and flush its answer with a line break"),
            false => cause,
        })
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.requests = None;
        // Its output closes when it ends. Whatever is left by then is ended with `program`.
        let _ = self.lines.recv_timeout(FAREWELL);
    }
}
