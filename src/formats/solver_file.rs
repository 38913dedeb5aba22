//! The values of named variables, from the solution files of Gurobi, CPLEX, SCIP, HiGHS, CBC, GLPK and MIPLIB.

use std::collections::{HashMap, HashSet};

use super::input::{offset_of, place, place_of};
use crate::base::error::{Error, Result, invalid};
use crate::base::text::{quoted, suggestion};
use crate::milp::export::{ONE, ONE_ROW, exported};
use crate::milp::{Model, Values};

/// A value further than this from a whole number is not a rounding error.
const TOLERANCE: f64 = 1e-4;

pub struct SolverFile<'a> {
    text: &'a str,
    entries: Vec<Entry>,
}

struct Entry {
    name: String,
    value: String,
    /// In bytes from the start of the file.
    offset: usize,
}

impl<'a> SolverFile<'a> {
    pub fn parse(text: &'a str) -> Result<Self> {
        if text.trim_start().starts_with('<') {
            return Ok(Self { text, entries: from_xml(text)? });
        }
        let lines: Vec<&str> =
            text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty()).collect();
        check_status(&lines)?;
        let pairs = if text.contains("Column name") {
            glpk_report(text)?
        } else if lines[0] == "Columns" {
            highs_table(text, &lines)?
        } else {
            one_a_line(text, &lines)?
        };
        // A solver may list no zeros, so a solution can be a heading alone.
        if pairs.is_empty() && !["objective value", "=obj=", "# Columns"].iter().any(|it| text.contains(it)) {
            return Err(no_variables());
        }
        let entry = |(name, value): (&str, &str)| Entry {
            name: name.into(),
            value: value.into(),
            offset: offset_of(text, name),
        };
        Ok(Self { text, entries: pairs.into_iter().map(entry).collect() })
    }

    pub fn has_prefix(&self, prefix: &str) -> bool {
        self.entries.iter().any(|entry| entry.name.starts_with(prefix))
    }

    /// The values for `model`, which must have every name. A long name may stand whole or as it is exported.
    pub fn values(&self, model: &Model) -> Result<Values> {
        let mut unset: HashMap<_, _> = model
            .columns()
            .map(|(variable, it)| (exported(it.get_name()), Some((variable, it.is_integer()))))
            .collect();
        // CBC can list the rows above the columns, in the same form.
        let rows: HashSet<_> = model.row_names().map(exported).collect();
        let mut values = Values::default();
        for Entry { name, value, offset } in &self.entries {
            let fault = |cause: String| invalid!("{}: {cause}", place(self.text, *offset));
            let key = exported(name);
            let Some(slot) = unset.get_mut(&key) else {
                if rows.contains(&key) || [ONE, ONE_ROW].contains(&&*key) {
                    continue;
                }
                let hint = suggestion(name, model.columns().map(|(_, it)| it.get_name()));
                return Err(fault(format!(
                    "the model of this instance has no variable {}{hint}",
                    quoted(name)
                )));
            };
            let (variable, is_integer) =
                slot.take().ok_or_else(|| fault(format!("the variable {} is repeated", quoted(name))))?;
            let is_whole = |it: &f64| {
                (!is_integer || (it - it.round()).abs() <= TOLERANCE) && (-TOLERANCE..1e15).contains(it)
            };
            let not_whole = || fault(format!("{name} is {}, not a whole number of 0 or more", quoted(value)));
            values.set(variable, value.parse().ok().filter(is_whole).ok_or_else(not_whole)?);
        }
        Ok(values)
    }
}

fn no_variables() -> Error {
    invalid!("this is neither a JSON solution nor a solver's solution with variables in it")
}

/// Refuses the file of a solver that found nothing, though it may list numbers all the same, and one without names.
fn check_status(lines: &[&str]) -> Result<()> {
    let after =
        |heading: &str| lines.iter().position(|line| *line == heading).and_then(|at| lines.get(at + 1));
    let labelled = |label: &str| lines.iter().find_map(|line| line.strip_prefix(label)).map(str::trim);
    let cbc = lines[0].split_once(" - objective value").map(|(status, _)| status);
    let glpk = labelled("Status:").or(labelled("c Status:"));
    let failed = [
        cbc.filter(|it| {
            !it.starts_with("Optimal") && (!it.starts_with("Stopped") || it.contains("no integer"))
        }),
        glpk.filter(|it| !it.ends_with("OPTIMAL") && *it != "FEASIBLE"),
        // SCIP, the two forms of HiGHS, and MIPLIB.
        labelled("no solution available").map(|_| labelled("solution status:").unwrap_or("unknown")),
        after("# Primal solution values").filter(|it| **it != "Feasible").and(after("Model status").copied()),
        labelled("Model status:")
            .filter(|it| it.contains("nfeasible") || labelled("Objective value:") == Some("inf")),
        labelled("=infeas=").map(|_| "infeasible"),
    ];
    if let Some(status) = failed.into_iter().flatten().next() {
        return Err(invalid!("there is no solution in it: the solver's status is {}", quoted(status)));
    }
    if labelled("c Status:").is_some() || lines[0].contains("Number of columns and rows") {
        return Err(invalid!(
            "this style has no names of variables; write glpsol's printable output, or HiGHS's default style"
        ));
    }
    Ok(())
}

fn unreadable(text: &str, line: &str) -> Error {
    invalid!("{}: expected JSON, or a variable and its value; found {}", place_of(text, line), quoted(line))
}

/// CPLEX's XML. A pool holds its incumbent first.
fn from_xml(text: &str) -> Result<Vec<Entry>> {
    let document = roxmltree::Document::parse(text).map_err(|error| invalid!("not valid XML: {error}"))?;
    let list = document.descendants().find(|node| node.has_tag_name("variables"));
    let variables =
        list.iter().flat_map(roxmltree::Node::children).filter(|node| node.has_tag_name("variable"));
    let entry = |node: roxmltree::Node<'_, '_>| {
        let [name, value] = ["name", "value"].map(|key| node.attribute(key).unwrap_or_default().to_owned());
        Entry { name, value, offset: node.range().start }
    };
    Some(variables.map(entry).collect::<Vec<_>>()).filter(|it| !it.is_empty()).ok_or_else(no_variables)
}

/// The styles with a name and its value on each line.
fn one_a_line<'a>(text: &str, lines: &[&'a str]) -> Result<Vec<(&'a str, &'a str)>> {
    const HEADINGS: [&str; 3] = ["#", "solution status:", "=obj="];
    // HiGHS has a heading before its columns, and rows and duals after them.
    let body = match lines.iter().position(|line| line.starts_with("# Columns")) {
        Some(at) => lines[at + 1..].split(|line| line.starts_with('#')).next().unwrap_or_default(),
        None => lines,
    };
    let is_heading = |line: &str| {
        HEADINGS.iter().any(|it| line.starts_with(it))
            || line.contains("objective value")
            || line == "name,solution"
    };
    let is_index = |word: &str| word.parse::<u64>().is_ok();
    let separators: &[char] = if lines[0] == "name,solution" { &[','] } else { &[' ', '\t'] };
    let pair = |line: &&'a str| {
        // CBC stars a value that is outside its bounds.
        let words = line.trim_start_matches("**").split(separators).map(str::trim);
        match words.filter(|word| !word.is_empty()).collect::<Vec<_>>()[..] {
            [index, name, value, _] if is_index(index) => Ok((name, value)),
            [name, value] => Ok((name, value)),
            [name, value, note] if note.starts_with("(obj:") || is_index(note) => Ok((name, value)),
            _ => Err(unreadable(text, line)),
        }
    };
    body.iter().filter(|line| !is_heading(line)).map(pair).collect()
}

/// HiGHS's pretty style: an index, perhaps a status, two bounds, the value, and at the end the name.
fn highs_table<'a>(text: &str, lines: &[&'a str]) -> Result<Vec<(&'a str, &'a str)>> {
    let pair = |line: &&'a str| {
        let mut words = line.split_whitespace();
        let (name, value) = (words.next_back(), words.filter(|word| word.parse::<f64>().is_ok()).nth(3));
        unrounded(text, name.zip(value).ok_or_else(|| unreadable(text, line))?)
    };
    lines.iter().skip(2).take_while(|line| **line != "Rows").map(pair).collect()
}

/// GLPK's printable output: a number, the name, a mark or a status, the value and the bounds. A long name ends its line.
fn glpk_report(text: &str) -> Result<Vec<(&str, &str)>> {
    let table = text.lines().skip_while(|line| !line.contains("Column name")).skip(2);
    let mut lines = table.take_while(|line| !line.trim().is_empty());
    let mut pairs = Vec::new();
    while let Some(line) = lines.next() {
        let mut words: Vec<&str> = line.split_whitespace().skip(1).collect();
        if words.len() == 1 {
            words.extend(lines.next().unwrap_or_default().split_whitespace());
        }
        let value = words.iter().skip(1).find(|word| word.parse::<f64>().is_ok());
        pairs.push(unrounded(
            text,
            value.map(|&value| (words[0], value)).ok_or_else(|| unreadable(text, line))?,
        )?);
    }
    Ok(pairs)
}

/// The styles that are meant for reading print six digits.
fn unrounded<'a>(text: &str, (name, value): (&'a str, &'a str)) -> Result<(&'a str, &'a str)> {
    if value.contains("e+") {
        let (place, name) = (place_of(text, value), quoted(name));
        return Err(invalid!(
            "{place}: this style rounds {name} to six digits; write one that keeps them all"
        ));
    }
    Ok((name, value))
}
