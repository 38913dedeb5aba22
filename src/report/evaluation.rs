//! A placement on other demand.

use std::io::{self, Write};

use super::{Block, Forms, or_dash};
use crate::base::text::counted;
use crate::formats::json;
use crate::study::Evaluation;

impl Forms for Evaluation {
    fn text(&self) -> Vec<Block> {
        let mut lines = if self.feasible {
            let optimum = match self.optimum {
                Some(optimum) => format!("The optimum for this demand is {}.", optimum),
                None => format!(
                    "The optimum for this demand is not proven; it lies between {} and {}.",
                    or_dash(self.lower_bound),
                    or_dash(self.best_cost)
                ),
            };
            let between =
                || format!("between {} and {}", or_dash(self.least_regret), or_dash(self.most_regret));
            vec![
                format!("On this demand the placement costs {}.", or_dash(self.measures.cost)),
                optimum,
                format!(
                    "The regret, cost less optimum, is {}.",
                    self.regret.map_or_else(between, |it| it.to_string())
                ),
            ]
        } else {
            let violations = self.violations.iter().map(|violation| format!("  {violation}"));
            ["The placement is infeasible here:".into()].into_iter().chain(violations).collect()
        };
        let pair = |files, users| format!("{} and {}", counted(files, "file"), counted(users, "user"));
        let (new, vanished) =
            (pair(self.new_files, self.new_users), pair(self.vanished_files, self.vanished_users));
        lines.push(match self.counts_are_complete {
            true => format!("New in this demand: {new}. Vanished from it: {vanished}."),
            false => {
                format!("Here but not in the solution: {new}. In the solution but vanished: {vanished}.")
            }
        });
        lines.into_iter().chain(self.note.clone()).map(Block::Line).collect()
    }

    fn json(&self, out: &mut dyn Write) -> io::Result<()> {
        json::write(out, self)
    }
}
