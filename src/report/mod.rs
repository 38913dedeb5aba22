//! Plain values as tables, CSV, LaTeX, SVG, HTML and DOT. Users' text stays text in each.

mod chart;
mod comparison;
mod comparison_page;
mod dot;
mod drawing;
mod evaluation;
mod explanation;
mod hunt;
mod latex;
mod legend;
mod map;
mod opening;
mod page;
mod render;
mod replay;
mod replay_plot;
mod solution;
mod study;
mod table;

pub use comparison_page::{comparison_page, facility_comparison_page};
pub use dot::draw_reduction;
pub use explanation::explanation_page;
pub(crate) use render::{Block, Forms};
pub use render::{Format, Render};
pub use replay_plot::{ReplayFigure, replay_plot};
pub use study::{Published, publish};
pub(crate) use table::Table;

pub use crate::base::text::{printable, printable_lines};

/// What a table shows for something undefined or unknown.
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
