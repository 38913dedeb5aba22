//! What a hunt found.

use std::io::{self, Write};

use super::comparison::by_proof;
use super::{Block, Forms};
use crate::base::text::{counted, grouped};
use crate::formats::{caching_json, json};
use crate::study::hunt::Catch;

impl Catch {
    fn witness_json(&self) -> io::Result<Vec<u8>> {
        let mut text = Vec::new();
        self.witness.iter().try_for_each(|it| caching_json::write(&mut text, &it.instance)).map(|()| text)
    }
}

impl std::fmt::Display for Catch {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let tried = counted(self.tried, "instance");
        let caveat = |usual| {
            if self.is_cut_short { "Time ran out after so few tries that this says little." } else { usual }
        };
        let Some(witness) = &self.witness else {
            let verdicts =
                self.verdicts.iter().map(|(verdict, &count)| format!("{} {verdict}", grouped(count)));
            let verdicts =
                verdicts.reduce(|all, next| format!("{all}, {next}")).map(|all| format!(" ({all})"));
            return write!(
                f,
                "Nothing found in {tried}{}. {}",
                super::or_blank(verdicts),
                caveat("That is evidence, not a proof.")
            );
        };
        match witness.ratio {
            Some(ratio) => {
                write!(
                    f,
                    "Worst ratio in {tried}: {ratio:.3}; {}. {}",
                    witness.detail,
                    caveat("A worse one may exist.")
                )
            }
            None => write!(f, "Found after {tried}: {}", witness.detail),
        }?;
        witness.proof.map_or(Ok(()), |proof| {
            write!(f, "\nThe optimum of this instance is proven{}.", by_proof(Some(proof)))
        })
    }
}

impl Forms for Catch {
    fn text(&self) -> Vec<Block> {
        vec![Block::Listing(self.to_string())]
    }

    /// The ratio is `null` also where it is infinite.
    fn json(&self, out: &mut dyn Write) -> io::Result<()> {
        let (witness, detail) = (self.witness.as_ref(), self.to_string());
        let mut summary = serde_json::json!({
            "found": witness.is_some(), "tried": self.tried, "seconds": self.seconds,
            "ratio": witness.and_then(|it| it.ratio), "detail": detail, "cut_short": self.is_cut_short,
        "proof": witness.and_then(|it| it.proof),
        });
        if witness.is_some() {
            summary["instance"] = serde_json::from_slice(&self.witness_json()?)?;
        }
        json::write(out, &summary)
    }
}
