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
    /// With its caption, and the label `tab:<label>`. A wide table spans both columns of a page, and a
    /// wider one goes on below itself, under its first column.
    pub fn latex(&self, label: &str) -> String {
        let widest =
            |at: usize| self.rows.iter().chain([&self.header]).map(|row| row[at].chars().count()).max();
        let width = |columns: &[usize]| columns.iter().map(|&at| widest(at).unwrap_or(0) + 2).sum::<usize>();
        let mut parts: Vec<Vec<usize>> = Vec::new();
        for column in 0..self.header.len() {
            match parts.last_mut() {
                Some(part) if width(part) + width(&[column]) <= 2 * COLUMN => part.push(column),
                Some(_) => parts.push(vec![0, column]),
                None => parts.push(vec![column]),
            }
        }
        let float = if parts.iter().any(|part| width(part) > COLUMN) { "table*" } else { "table" };
        let body: String = parts.iter().map(|part| self.tabular(part)).collect();
        format!(
            "\\begin{{{float}}}\n\\centering\n\\caption{{{}}}\n\\label{{tab:{label}}}\n\\footnotesize\n\
             \\setlength{{\\tabcolsep}}{{4pt}}\n\\renewcommand{{\\arraystretch}}{{1.15}}\n{body}\\end{{{float}}}\n",
            escaped(&self.caption)
        )
    }

    fn tabular(&self, columns: &[usize]) -> String {
        let numeric: Vec<bool> = columns.iter().map(|&at| self.is_numeric(at)).collect();
        let alignment: String =
            numeric.iter().map(|&is_numeric| if is_numeric { 'r' } else { 'l' }).collect();
        // The empty group keeps a leading [ or * from joining the \\ before it.
        let line = |cells: Vec<String>| format!("{{}}{} \\\\\n", cells.join(" & "));
        let row = |(number, row): (usize, &Vec<String>)| {
            let cell = |(&at, &is_numeric): (&usize, &bool)| {
                let text = escaped(&if is_numeric { row[at].replace('-', "−") } else { row[at].clone() });
                if self.bold.contains(&(number, at)) { format!("\\textbf{{{text}}}") } else { text }
            };
            line(columns.iter().zip(&numeric).map(cell).collect())
        };
        let header = line(columns.iter().map(|&at| escaped(&self.header[at])).collect());
        let body: String = self.rows.iter().enumerate().map(row).collect();
        format!(
            "\\par\\smallskip\n\\begin{{tabular}}{{{alignment}}}\n\\hline\n{header}\\hline\n{body}\\hline\n\\end{{tabular}}\n"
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
