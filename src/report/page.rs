//! The frame of a self-contained HTML page.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::Block;
use crate::base::text::{printable, printable_lines};

const STYLE: &str = "
body { font: 15px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff; max-width: 70rem; margin: 2rem auto; padding: 0 1rem; }
h1, h2 { line-height: 1.2; overflow-wrap: anywhere; } h2 { margin-top: 2.5rem; }
.scroll { overflow-x: auto; margin: 1rem 0; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: 14px; }
th, td { padding: .2rem .6rem; text-align: left; vertical-align: top; border-bottom: 1px solid #ddd; }
td:not(.prose) { white-space: nowrap; }
th { border-bottom: 2px solid #333; } .number { text-align: right; white-space: nowrap; }
.figures { display: flex; flex-wrap: wrap; gap: 1rem; } figure { margin: 0; } svg { max-width: 100%; height: auto; }
svg[width$=pt] { zoom: 1.5; } .best { font-weight: bold; } code, pre { overflow-wrap: anywhere; white-space: pre-wrap; }
@media print { figure, table { break-inside: avoid; } }
";

pub fn page(title: &str, body: &Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:";
                link rel="icon" href="data:,";
                title { (printable(title)) }
                style { (PreEscaped(STYLE)) }
            }
            body { h1 { (printable(title)) } (body) }
        }
    };
    page.0 + "\n"
}

pub fn blocks(blocks: &[Block]) -> Markup {
    html! {
        @for block in blocks {
            @match block {
                Block::Line(line) | Block::Paragraph(line) => p { (printable(line)) },
                Block::Listing(text) => pre { (printable_lines(text)) },
                Block::Table(table) => (table.html()),
            }
        }
    }
}
