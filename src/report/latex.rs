//! A table as a LaTeX float that needs no package.

use super::Table;
use crate::base::text::printable;

/// About the characters that a column of a paper holds in small type. A page holds twice as many.
const COLUMN: usize = 58;

const GREEK: [&str; 25] = [
    "\\alpha",
    "\\beta",
    "\\gamma",
    "\\delta",
    "\\varepsilon",
    "\\zeta",
    "\\eta",
    "\\theta",
    "\\iota",
    "\\kappa",
    "\\lambda",
    "\\mu",
    "\\nu",
    "\\xi",
    "o",
    "\\pi",
    "\\rho",
    "\\varsigma",
    "\\sigma",
    "\\tau",
    "\\upsilon",
    "\\phi",
    "\\chi",
    "\\psi",
    "\\omega",
];

impl Table {
    /// With its caption, and the label `tab:<label>`. A wide table spans both columns of a page.
    pub fn latex(&self, label: &str) -> String {
        let columns = 0..self.header.len();
        let widest =
            |at: usize| self.rows.iter().chain([&self.header]).map(|row| row[at].chars().count()).max();
        let width: usize = columns.clone().map(|at| widest(at).unwrap_or(0) + 2).sum();
        let float = if width > COLUMN { "table*" } else { "table" };
        let size = if width > 2 * COLUMN { "scriptsize" } else { "footnotesize" };
        let alignment: String = columns.map(|at| if self.is_numeric(at) { 'r' } else { 'l' }).collect();
        let line = |row: &[String], number: Option<usize>| {
            let cell =
                |(at, text): (usize, &String)| match number.is_some_and(|it| self.bold.contains(&(it, at))) {
                    true => format!("\\textbf{{{}}}", escaped(text)),
                    false => escaped(text),
                };
            // The empty group keeps a leading [ or * from joining the \\ before it.
            format!("{{}}{} \\\\\n", row.iter().enumerate().map(cell).collect::<Vec<_>>().join(" & "))
        };
        let body: String = self.rows.iter().enumerate().map(|(at, row)| line(row, Some(at))).collect();
        let (caption, header) = (escaped(&self.caption), line(&self.header, None));
        format!(
            "\\begin{{{float}}}\n\\centering\n\\caption{{{caption}}}\n\\label{{tab:{label}}}\n\
             \\{size}\n\\setlength{{\\tabcolsep}}{{4pt}}\n\\renewcommand{{\\arraystretch}}{{1.15}}\n\
             \\begin{{tabular}}{{{alignment}}}\n\\hline\n{header}\\hline\n{body}\\hline\n\\end{{tabular}}\n\\end{{{float}}}\n"
        )
    }
}

fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '<' | '>' | '|' => format!("${c}$"),
        '±' => "$\\pm$".into(),
        '–' => "--".into(),
        '−' => "$-$".into(),
        '†' => "$^\\dagger$".into(),
        '‡' => "$^\\ddagger$".into(),
        '§' => "$^\\S$".into(),
        'α'..='ω' => format!("${}$", GREEK[c as usize - 'α' as usize]),
        _ => c.into(),
    };
    printable(text).chars().map(escape).collect()
}
