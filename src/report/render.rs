//! Every result in three forms: for a reader, for a program, and for a spreadsheet.

use std::io::{self, Write};

use indexmap::IndexMap;
use serde_json::value::RawValue;

use super::table::WIDTH;
use super::{Table, printable, printable_lines};
use crate::methods::Methods;

/// The form of a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[derive(strum::VariantArray, strum::IntoStaticStr, strum::EnumMessage, strum::EnumString, strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Format {
    /// For a reader
    Table,
    /// For a program
    Json,
    /// For a spreadsheet
    Csv,
}

/// A result that can be written out as the command line prints it: a comparison, a verification, a
/// hunt's catch, a published study, a list of methods, or a pair of an instance and a [`Run`](crate::Run).
pub trait Render: Forms {
    /// Writes one form.
    fn render(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Table => write_text(out, &self.text()),
            Format::Json => self.json(out),
            Format::Csv => self.csv()?.write_csv(out),
        }
    }

    /// What the form for a reader opens with: for a run, its cost and how far that is proven.
    fn headline(&self) -> Option<String> {
        match self.text().into_iter().next()? {
            Block::Line(text) | Block::Paragraph(text) | Block::Listing(text) => Some(text),
            Block::Table(_) => None,
        }
    }
}

impl<T: Forms> Render for T {}

pub trait Forms {
    fn text(&self) -> Vec<Block>;
    fn json(&self, out: &mut dyn Write) -> io::Result<()>;

    /// By default the JSON object, as one row.
    fn csv(&self) -> io::Result<Table> {
        let mut json = Vec::new();
        self.json(&mut json)?;
        // Numbers stay text, so that they keep all their digits.
        let object: IndexMap<String, &RawValue> = serde_json::from_slice(&json)?;
        let mut table = Table::new(object.keys());
        table.push(object.values().map(|value| {
            let (raw, text) = (value.get(), serde_json::from_str::<Option<String>>(value.get()));
            let list = || serde_json::from_str::<Vec<String>>(raw).map(|items| items.join("; "));
            text.map(Option::unwrap_or_default).or_else(|_| list()).unwrap_or_else(|_| raw.into())
        }));
        Ok(table)
    }
}

/// A report is a sequence of these.
pub enum Block {
    Line(String),
    /// Sentences that are wrapped, and stand apart like a table.
    Paragraph(String),
    /// Lines that keep their breaks and indentation, such as a traceback.
    Listing(String),
    Table(Table),
}

impl Block {
    /// A table of the first `shown` rows, and a line on the rest of `all`.
    pub fn first_rows(table: Table, shown: usize, all: usize) -> impl Iterator<Item = Self> {
        let rest = (all > shown).then(|| Self::Line(format!("… and {} more; the JSON has all", all - shown)));
        (!table.is_empty()).then_some(Self::Table(table)).into_iter().chain(rest)
    }
}

fn write_text(out: &mut dyn Write, blocks: &[Block]) -> io::Result<()> {
    let wrapping = textwrap::Options::new(WIDTH.into()).word_splitter(textwrap::WordSplitter::NoHyphenation);
    let mut was_apart = false;
    for (at, block) in blocks.iter().enumerate() {
        let (text, is_apart) = match block {
            Block::Line(line) => (printable(line).into(), false),
            Block::Paragraph(text) => (textwrap::fill(&printable(text), &wrapping), true),
            Block::Listing(text) => (printable_lines(text), false),
            Block::Table(table) => (table.text(), true),
        };
        writeln!(out, "{}{text}", if at > 0 && (is_apart || was_apart) { "\n" } else { "" })?;
        was_apart = is_apart;
    }
    Ok(())
}

impl Forms for Methods {
    fn text(&self) -> Vec<Block> {
        let mut table = Table::new(["Method", "Instances", "What it does"]);
        for (name, profile) in self.0.iter().map(|method| (method.name(), method.profile())) {
            let instances = if profile.solves_facility_instances { "both" } else { "caching" };
            table.push([name.into(), instances.into(), profile.summary]);
        }
        vec![Block::Table(table)]
    }

    fn json(&self, out: &mut dyn Write) -> io::Result<()> {
        crate::formats::json::write(out, &serde_json::json!({"methods": Vec::from_iter(self.names())}))
    }
}
