//! A program that is started for one instance. Its streams are temporary files.

use std::io::{self, BufWriter, Seek};

use tempfile::NamedTempFile;

use super::program::{Program, TOO_MUCH, ending, is_too_long};
use super::{External, Fault, read_output};
use crate::formats::Summary;
use crate::formats::output::Content;
use crate::methods::{Problem, Task};

const ADVICE: &str = "standard output is for the solution alone, so print all else to standard error";

pub fn ask<P: Problem>(external: &External, task: &Task<'_, P>) -> Result<P::Proposal, Fault> {
    let (instance, settings) = (task.instance, task.settings);
    let start = task
        .start()
        .map(|start| temporary(&|out| instance.write_solution(out, &Summary::of("start", start))));
    let start = start.transpose()?;
    let (input, mut output) = (temporary(&|out| instance.write_json(out))?, tempfile::tempfile()?);
    let mut command = external.shell();
    command.stdin(input.reopen()?).stdout(output.try_clone()?);
    command.env("WORKBENCH_SEED", settings.seed.to_string());
    command.envs(start.as_ref().map(|file| ("WORKBENCH_START", file.path())));
    command.envs(
        settings.time_left().map(|left| ("WORKBENCH_TIME_LIMIT", format!("{:.3}", left.as_secs_f64()))),
    );

    let mut program = Program::start(&mut command)?;
    let status = program.watch(settings, |child, pause| {
        if is_too_long(&output) { Some(Err(TOO_MUCH.into())) } else { ending(child, pause) }
    });
    program.end();
    output.rewind()?;
    let proposal = status.and_then(|status| match status.success() {
        true => read_output(instance, output, ADVICE),
        false => Err(format!("it ended with {status}")),
    });
    proposal.map_err(|cause| program.failure(&cause))
}

fn temporary(content: Content<'_>) -> io::Result<NamedTempFile> {
    let mut out = BufWriter::new(NamedTempFile::new()?);
    content(&mut out)?;
    Ok(out.into_inner()?)
}
