//! The best answer that any worker has found for a network.

use super::answer::Answer;
use super::network::Value;

#[derive(Clone)]
pub struct Incumbent(Answer);

impl Incumbent {
    pub fn new(first: Answer) -> Self {
        Self(first)
    }

    pub fn saved(&self) -> Value {
        self.0.saved
    }

    pub fn answer(&self) -> &Answer {
        &self.0
    }

    pub fn into_answer(self) -> Answer {
        self.0
    }

    /// An equal answer replaces the old one, so that searching near it can cross a plateau.
    pub fn offer(&mut self, answer: Answer) {
        if answer.saved >= self.0.saved {
            self.0 = answer;
        }
    }
}
