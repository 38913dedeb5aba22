//! A named model as CPLEX LP or free MPS text.
//!
//! Readers disagree on the sign of an objective's constant and on empty sections, so the constant
//! is the cost of a variable `one` that a row fixes to 1.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};

use good_lp::{Expression, IntoAffineExpression, Variable};
use sha2::{Digest, Sha256};

use super::Model;

/// The variable that carries the objective's constant.
pub const ONE: &str = "one";
/// The row that fixes it.
pub const ONE_ROW: &str = "constant";

/// A name as it stands in a file. CBC drops all names if one passes 100 characters, so a longer one
/// keeps its beginning and ends in its hash.
pub fn exported(name: &str) -> Cow<'_, str> {
    const LONGEST: usize = 100;
    if name.len() <= LONGEST {
        return name.into();
    }
    let ending = format!("..{:.16x}", Sha256::digest(name));
    format!("{}{ending}", &name[..name.floor_char_boundary(LONGEST - ending.len())]).into()
}

struct Column<'a> {
    name: Cow<'a, str>,
    integer: bool,
    bounds: (f64, f64),
}

struct Row<'a> {
    name: Cow<'a, str>,
    terms: BTreeMap<usize, f64>,
    equality: bool,
    side: f64,
}

/// A model with numbered columns and its objective in the user's terms.
pub struct Listing<'a> {
    columns: Vec<Column<'a>>,
    objective: BTreeMap<usize, f64>,
    rows: Vec<Row<'a>>,
}

impl<'a> Listing<'a> {
    pub fn new(model: &'a Model) -> Self {
        let number: HashMap<Variable, usize> =
            model.columns().map(|(variable, _)| variable).zip(0..).collect();
        let terms = |sum: &Expression| -> BTreeMap<usize, f64> {
            sum.linear_coefficients()
                .filter(|&(_, a)| a != 0.0)
                .map(|(variable, a)| (number[&variable], a))
                .collect()
        };
        let mut columns: Vec<Column<'_>> = (model.columns())
            .map(|(_, it)| Column {
                name: exported(it.get_name()),
                integer: it.is_integer(),
                bounds: (it.get_min(), it.get_max()),
            })
            .collect();
        let mut rows: Vec<Row<'_>> = (model.rows.iter())
            .map(|row| Row {
                name: exported(row.name().unwrap_or_default()),
                terms: terms(row.expression()),
                equality: row.is_equality(),
                side: 0.0 - row.expression().constant(),
            })
            .collect();
        let mut objective = terms(&model.objective);
        // Fifteen digits undo the rounding of the product, so that 51 steps of 0.01 read 0.51.
        objective.values_mut().for_each(|a| *a = format!("{:.14e}", *a * model.step).parse().unwrap_or(*a));
        if model.offset != 0.0 || objective.is_empty() || rows.is_empty() {
            objective.insert(columns.len(), model.offset);
            rows.push(Row {
                name: ONE_ROW.into(),
                terms: [(columns.len(), 1.0)].into(),
                equality: true,
                side: 1.0,
            });
            columns.push(Column { name: ONE.into(), integer: true, bounds: (0.0, 1.0) });
        }
        Self { columns, objective, rows }
    }

    pub fn write_lp(&self, out: &mut dyn Write) -> io::Result<()> {
        write!(out, "Minimize\n objective:")?;
        self.write_sum(&self.objective, out)?;
        writeln!(out, "\nSubject To")?;
        for row in &self.rows {
            write!(out, " {}:", row.name)?;
            self.write_sum(&row.terms, out)?;
            writeln!(out, " {} {}", if row.equality { "=" } else { "<=" }, row.side)?;
        }
        writeln!(out, "Bounds")?;
        for Column { name, bounds: (least, most), .. } in &self.columns {
            writeln!(out, " {least} <= {name} <= {most}")?;
        }
        writeln!(out, "Generals")?;
        for column in self.columns.iter().filter(|column| column.integer) {
            writeln!(out, " {}", column.name)?;
        }
        writeln!(out, "End")
    }

    fn write_sum(&self, terms: &BTreeMap<usize, f64>, out: &mut dyn Write) -> io::Result<()> {
        // Names have at most 100 characters, and some readers stop at lines of 560.
        const TERMS_PER_LINE: usize = 3;
        if terms.is_empty() {
            return write!(out, " 0 {}", self.columns[0].name);
        }
        for (at, (&column, &a)) in terms.iter().enumerate() {
            let gap = if at > 0 && at.is_multiple_of(TERMS_PER_LINE) { "\n   " } else { " " };
            let factor = if a.abs() == 1.0 { String::new() } else { format!("{} ", a.abs()) };
            write!(out, "{gap}{} {factor}{}", if a < 0.0 { '-' } else { '+' }, self.columns[column].name)?;
        }
        Ok(())
    }

    pub fn write_mps(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "NAME workbench\nROWS\n N objective")?;
        let cost = |column| self.objective.get(&column).copied().unwrap_or(0.0);
        let mut entries: Vec<_> =
            (0..self.columns.len()).map(|column| vec![("objective", cost(column))]).collect();
        for row in &self.rows {
            writeln!(out, " {} {}", if row.equality { 'E' } else { 'L' }, row.name)?;
            row.terms.iter().for_each(|(&column, &a)| entries[column].push((&row.name, a)));
        }
        writeln!(out, "COLUMNS")?;
        for integer in [false, true] {
            if integer {
                writeln!(out, "    MARKER 'MARKER' 'INTORG'")?;
            }
            for (column, entries) in self.columns.iter().zip(&entries).filter(|(it, _)| it.integer == integer)
            {
                entries.iter().try_for_each(|(row, a)| writeln!(out, "    {} {row} {a}", column.name))?;
            }
        }
        writeln!(out, "    MARKER 'MARKER' 'INTEND'\nRHS")?;
        for row in self.rows.iter().filter(|row| row.side != 0.0) {
            writeln!(out, "    right_side {} {}", row.name, row.side)?;
        }
        writeln!(out, "BOUNDS")?;
        for Column { name, bounds: (least, most), .. } in &self.columns {
            if *least != 0.0 {
                writeln!(out, " LO column_bound {name} {least}")?;
            }
            writeln!(out, " UP column_bound {name} {most}")?;
        }
        writeln!(out, "ENDATA")
    }
}
