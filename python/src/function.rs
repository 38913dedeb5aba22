//! A Python function as a method.

use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex};

use pyo3::prelude::*;
use workbench::{Answer, Error, Method, Profile, Result, Task, facility};

use crate::call::Message;
use crate::problem::{Bind, Stated};

/// What Python says of a function.
#[derive(FromPyObject)]
pub struct Written {
    name: String,
    version: String,
    /// Takes an instance, a seed and the seconds left. What it raises ends the whole call.
    answer: Py<PyAny>,
}

/// A solution, or why this one run failed.
#[derive(FromPyObject)]
enum Reply {
    Failure { failure: String },
    Solution(Stated),
}

pub struct Function {
    written: Arc<Written>,
    caller: Sender<Message>,
    turn: Arc<Mutex<()>>,
}

impl Function {
    pub fn new(written: Written, caller: Sender<Message>, turn: Arc<Mutex<()>>) -> Self {
        Self { written: written.into(), caller, turn }
    }

    fn ask<P: Bind>(&self, task: &Task<'_, P>) -> Result<Answer<P>> {
        let (sender, receiver) = mpsc::channel();
        let (written, instance, settings) =
            (Arc::clone(&self.written), task.instance().clone(), task.settings.clone());
        let errand = move |py: Python<'_>| {
            let seconds = settings.time_left().map(|left| left.as_secs_f64());
            let reply = written.answer.bind(py).call1((instance.shared(), settings.seed, seconds));
            let reply: Reply = reply.and_then(|it| it.extract()).inspect_err(|_| settings.cancel())?;
            // The method waits for this, and a closed channel in either direction means an interruption.
            let _ = sender.send(reply);
            Ok(())
        };
        let _ = self.caller.send(Message::Errand(Box::new(errand)));
        match receiver.recv() {
            Ok(Reply::Solution(stated)) => task.instance().proposal(&stated).map(Answer::new),
            Ok(Reply::Failure { failure }) => Err(Error::Method(failure)),
            Err(_) => Ok(Answer::gave_up("it was interrupted")),
        }
    }
}

impl Method for Function {
    fn name(&self) -> &str {
        &self.written.name
    }

    fn answer(&self, task: &Task<'_>) -> Result<Answer> {
        self.ask(task)
    }

    fn assign(&self, task: &Task<'_, facility::Instance>) -> Result<Answer<facility::Instance>> {
        self.ask(task)
    }

    fn profile(&self) -> Profile {
        let mut profile = Profile::default();
        profile.solves_facility_instances = true;
        profile.version.clone_from(&self.written.version);
        profile.turn = Some(Arc::clone(&self.turn));
        profile
    }
}
