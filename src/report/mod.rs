//! Plain values as tables, CSV, LaTeX, SVG, HTML and DOT. Users' text stays text in each.

mod chart;
pub mod comparison;
pub mod comparison_page;
pub mod dot;
mod map;
mod page;
pub mod solution;
pub mod study;
mod study_figures;
mod study_tables;
mod table;

pub use table::Table;

/// The cell of something undefined or unknown.
const DASH: &str = "–";

fn or_dash(value: Option<impl ToString>) -> String {
    value.map_or(DASH.into(), |value| value.to_string())
}

fn or_blank(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// To at most `decimals` places, without trailing zeros.
fn rounded(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    let text = if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    if text == "-0" { "0" } else { text }.into()
}

/// A load over a capacity, where a slight overload never shows as 1.
fn overload(ratio: Option<f64>) -> String {
    or_dash(ratio.map(|ratio| if ratio > 1.0 && ratio < 1.001 { "1.001".into() } else { rounded(ratio, 3) }))
}

/// A report is a sequence of these.
pub enum Block {
    Line(String),
    Table(Table),
}

pub fn write_text(out: &mut dyn std::io::Write, blocks: &[Block]) -> std::io::Result<()> {
    let mut was_table = false;
    for (at, block) in blocks.iter().enumerate() {
        let (text, is_table) = match block {
            Block::Line(line) => (crate::base::text::printable(line).into(), false),
            Block::Table(table) => (table.text(), true),
        };
        writeln!(out, "{}{text}", if at > 0 && (is_table || was_table) { "\n" } else { "" })?;
        was_table = is_table;
    }
    Ok(())
}
