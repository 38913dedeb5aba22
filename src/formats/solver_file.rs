//! The values of named variables, from the `.sol` files of Gurobi, CPLEX, SCIP, HiGHS and CBC.

use std::collections::HashMap;

use super::input::{place, place_of};
use crate::base::error::{Result, invalid};
use crate::base::text::{quoted, suggestion};
use crate::milp::{Model, Values, export};

/// A value further than this from a whole number is not a rounding error.
const TOLERANCE: f64 = 1e-4;

pub struct SolverFile<'a> {
    text: &'a str,
    /// Each name with its value and its byte offset.
    entries: Vec<(String, String, usize)>,
}

impl<'a> SolverFile<'a> {
    pub fn parse(text: &'a str) -> Result<Self> {
        let entries = if text.trim_start().starts_with('<') { from_xml(text)? } else { from_lines(text)? };
        // SCIP lists no zeros, so its solution can be a heading alone.
        if entries.is_empty() && !text.contains("objective value:") {
            return Err(invalid!(
                "this is neither a JSON solution nor a solver's solution with variables in it"
            ));
        }
        Ok(Self { text, entries })
    }

    pub fn has_prefix(&self, prefix: &str) -> bool {
        self.entries.iter().any(|entry| entry.0.starts_with(prefix))
    }

    /// The values for `model`, which must have every name.
    pub fn values(&self, model: &Model) -> Result<Values> {
        let mut unset: HashMap<&str, _> =
            model.columns().map(|(variable, it)| (it.get_name(), Some(variable))).collect();
        let mut values = Values::default();
        for (name, value, offset) in self.entries.iter().filter(|entry| entry.0 != export::ONE) {
            let fault = |cause: String| invalid!("{}: {cause}", place(self.text, *offset));
            let Some(slot) = unset.get_mut(name.as_str()) else {
                let hint = suggestion(name, model.columns().map(|(_, it)| it.get_name()));
                return Err(fault(format!(
                    "the model of this instance has no variable {}{hint}",
                    quoted(name)
                )));
            };
            let variable =
                slot.take().ok_or_else(|| fault(format!("the variable {} is repeated", quoted(name))))?;
            let whole = value
                .parse::<f64>()
                .ok()
                .filter(|it| (it - it.round()).abs() <= TOLERANCE && (-TOLERANCE..1e15).contains(it));
            values.set(
                variable,
                whole.ok_or_else(|| {
                    fault(format!("{name} is {}, not a whole number of 0 or more", quoted(value)))
                })?,
            );
        }
        Ok(values)
    }
}

/// CPLEX's XML. A pool holds its incumbent first.
fn from_xml(text: &str) -> Result<Vec<(String, String, usize)>> {
    let document = roxmltree::Document::parse(text).map_err(|error| invalid!("not valid XML: {error}"))?;
    let list = document.descendants().find(|node| node.has_tag_name("variables"));
    let variables =
        list.iter().flat_map(roxmltree::Node::children).filter(|node| node.has_tag_name("variable"));
    let attribute =
        |node: roxmltree::Node<'_, '_>, key: &str| node.attribute(key).unwrap_or_default().to_owned();
    Ok(variables
        .map(|node| (attribute(node, "name"), attribute(node, "value"), node.range().start))
        .collect())
}

fn from_lines(text: &str) -> Result<Vec<(String, String, usize)>> {
    // HiGHS has a heading before its columns, and rows and duals after them.
    let body =
        text.find("# Columns").map_or(text, |start| text[start..].split("# Rows").next().unwrap_or_default());
    let mut entries = Vec::new();
    for line in
        body.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'))
    {
        let (name, value) = match line.split_whitespace().collect::<Vec<_>>()[..] {
            _ if line.contains("objective value") || line.starts_with("solution status:") => continue,
            [index, name, value, _] if index.parse::<u64>().is_ok() => (name, value),
            [name, value] => (name, value),
            [name, value, note] if note.starts_with("(obj:") => (name, value),
            _ => {
                return Err(invalid!(
                    "{}: expected JSON, or a variable and its value; found {}",
                    place_of(text, line),
                    quoted(line)
                ));
            }
        };
        entries.push((name.to_owned(), value.to_owned(), line.as_ptr().addr() - text.as_ptr().addr()));
    }
    Ok(entries)
}
