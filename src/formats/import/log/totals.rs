//! Rows of totals in a table of counts.

use crate::base::error::{Result, invalid};
use crate::base::text::quoted;

/// What spreadsheets call a total, in lower case.
const WORDS: [&str; 16] = [
    "total",
    "totals",
    "grand total",
    "subtotal",
    "sum",
    "gesamt",
    "summe",
    "gesamtergebnis",
    "total général",
    "totale",
    "somme",
    "suma",
    "итого",
    "合计",
    "总计",
    "合計",
];

/// The running sums of the counts. Doubles serve, since a total is often rounded.
#[derive(Default)]
pub struct Totals {
    all: f64,
    since_total: f64,
    rows: u64,
    /// The label of the last row, if its count is the sum of the several above it.
    pub suspect: Option<String>,
}

impl Totals {
    /// Whether a row is a total: it has such a label, and its count is the sum of the rows above.
    pub fn is_total(&mut self, label: &str, count: f64) -> Result<bool> {
        let is_near = |sum: f64| (count - sum).abs() <= if sum.fract() == 0.0 { 0.0 } else { 1e-3 * sum };
        let is_sum = self.rows > 0 && (is_near(self.all) || is_near(self.since_total));
        let word = label.trim_end_matches(':').to_lowercase();
        match (WORDS.contains(&&*word), is_sum) {
            (true, false) => Err(invalid!(
                "{} looks like a total, but is not the sum of the rows above; remove the row, or rename the file",
                quoted(label)
            )),
            (is_word, true)
                if is_word || word == "all" || word.starts_with("total ") || word.ends_with(" total") =>
            {
                (self.since_total, self.suspect) = (0.0, None);
                Ok(true)
            }
            _ => {
                self.suspect = (is_sum && self.rows > 1).then(|| label.into());
                (self.all, self.since_total, self.rows) =
                    (self.all + count, self.since_total + count, self.rows + 1);
                Ok(false)
            }
        }
    }
}
