//! What the symbols of a comparison mean. A report explains only those that it uses.

use super::{Block, Table};

/// The text that calls for an entry, the symbol, and its meaning.
const SYMBOLS: [(&str, &str, &str); 16] = [
    (
        "MBS load",
        "MBS load",
        "the requests left to the macro base station, which serves all that the small stations do not",
    ),
    (
        "Hit ratio",
        "Hit ratio",
        "the share of the requests that small stations serve; the byte hit ratio counts each by its size",
    ),
    ("Routing", "Routing", "best: the least cost for that placement, which a placement given alone gets too"),
    ("nearest", "nearest", "each request tries only the nearest station that has its file"),
    (" own ", "own", "the method's own routing"),
    (
        "Routed better",
        "Routed better",
        "what the method's placement would give if its routing were left to workbench",
    ),
    ("JRC-UR", "JRC-UR", "the paper's name for the caching problem, here solved as one integer program"),
    ("UHCMFL", "UHCMFL", "facility location with capacities, where each client goes to one facility"),
    ("Q*", "Q*", "the least cost of the facility problem"),
    (
        "D·h",
        "D·h",
        "the offset: the paper rewrites caching as a facility problem, whose cost is the MBS load plus this",
    ),
    ("Λ", "opt, Λ, ΣB", "the least MBS load, all requests, and the bandwidth of all stations"),
    (
        "Rules 1",
        "Rules 1-3",
        "the paper's way back from a facility solution to caching; the repaired way routes at best",
    ),
    (
        "α, β",
        "α, β",
        "a facility method's cost over the least cost Q*, and its highest load over capacity. α can be below 1 where β is above 1, since Q* keeps within the capacities",
    ),
    ("c′", "c′", "the paper's factor that carries α over to the MBS load"),
    ("c″", "c″", "the paper's factor for taking overloads back to the MBS"),
    (
        "vacuous",
        "vacuous",
        "the claim says nothing here: its factor is undefined, or caching nothing would meet it too",
    ),
];

/// For the tables among the blocks.
pub fn legend(blocks: &[Block]) -> Option<Block> {
    let tables =
        blocks.iter().filter_map(|block| if let Block::Table(table) = block { Some(table) } else { None });
    let cells = tables.flat_map(|table| table.rows.iter().chain([&table.header])).flatten();
    let text: String = cells.map(|cell| format!(" {cell} ")).collect();
    let mut legend = Table::new(["Term", "Meaning"]);
    for (_, symbol, meaning) in SYMBOLS.into_iter().filter(|entry| text.contains(entry.0)) {
        legend.push([symbol, meaning].map(String::from));
    }
    (!legend.is_empty()).then_some(Block::Table(legend))
}
