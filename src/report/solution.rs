//! One method's answer, for a reader and for a spreadsheet.

use super::comparison::tell_bounds;
use super::{Block, Table, or_blank, or_dash};
use crate::base::exact::show;
use crate::base::text::counted;
use crate::formats::{facility_solution, solution};
use crate::{caching, facility};

/// A reader sees this many rows and cached files; the JSON has all.
const SHOWN: (usize, usize) = (40, 12);

fn with_rows(mut blocks: Vec<Block>, table: Table, all: usize) -> Vec<Block> {
    blocks.extend((!table.is_empty()).then_some(Block::Table(table)));
    blocks.extend(
        (all > SHOWN.0).then(|| Block::Line(format!("… and {} more; --format json has all", all - SHOWN.0))),
    );
    blocks
}

pub fn caching_text(
    instance: &caching::Instance,
    summary: &solution::Summary,
    checked: Option<&caching::Checked>,
) -> Vec<Block> {
    let result = match (summary.mbs_load, summary.lower_bound) {
        (Some(load), Some(bound)) => format!("MBS load {}", tell_bounds(load, bound, summary.proof)),
        (Some(load), None) => format!("MBS load {load} of {}", counted(instance.total_requests(), "request")),
        (None, _) => summary.status.to_string(),
    };
    let mut blocks = vec![Block::Line(format!("{} by {}: {result}", instance.name(), summary.method))];
    blocks.extend(
        summary
            .literal_mbs_load
            .map(|load| format!("By Rules 1 to 3 the load is {load}"))
            .into_iter()
            .chain(summary.note.clone())
            .map(Block::Line),
    );
    let Some(checked) = checked else { return blocks };
    let mut table = Table::new(["Station", "Serves", "Bandwidth", "Caches"]);
    for station in instance.stations().take(SHOWN.0) {
        let mut files: Vec<String> =
            checked.solution().placement.files(station).map(|file| instance.file_name(file).into()).collect();
        let rest = files.split_off(SHOWN.1.min(files.len())).len();
        let cache = files.join(", ") + &or_blank((rest > 0).then(|| format!(" and {rest} more")));
        table.push([
            instance.station_name(station).into(),
            checked.traffic(station).to_string(),
            instance.bandwidth(station).to_string(),
            cache,
        ]);
    }
    with_rows(blocks, table, instance.stations().len())
}

pub fn caching_csv(summary: &solution::Summary) -> Table {
    let mut table = Table::new([
        "method",
        "status",
        "mbs_load",
        "lower_bound",
        "proof",
        "literal_mbs_load",
        "seconds",
        "note",
    ]);
    let [load, bound, literal] =
        [summary.mbs_load, summary.lower_bound, summary.literal_mbs_load].map(or_blank);
    table.push([
        summary.method.clone(),
        summary.status.to_string(),
        load,
        bound,
        or_blank(summary.proof),
        literal,
        summary.seconds.to_string(),
        or_blank(summary.note.as_ref()),
    ]);
    table
}

/// The cost and the lower bound.
fn costs(instance: &facility::Instance, summary: &facility_solution::Summary<'_>) -> [Option<String>; 2] {
    [summary.checked.map(facility::Checked::cost), summary.lower_bound]
        .map(|ticks| ticks.map(|it| show(&instance.money(it))))
}

pub fn facility_text(instance: &facility::Instance, summary: &facility_solution::Summary<'_>) -> Vec<Block> {
    let [cost, bound] = costs(instance, summary);
    let bound = bound.filter(|bound| Some(bound) != cost.as_ref()).map(|bound| format!(", at least {bound}"));
    let line = format!(
        "{} by {}: {}{}{}",
        instance.name,
        summary.method,
        summary.status,
        or_blank(cost.map(|cost| format!(", cost {cost}"))),
        or_blank(bound)
    );
    let blocks = [line].into_iter().chain(summary.note.map(String::from)).map(Block::Line).collect();
    let Some(checked) = summary.checked else { return blocks };
    let mut table = Table::new(["Open facility", "Load", "Capacity"]);
    for &id in checked.solution().open.iter().take(SHOWN.0) {
        table.push([
            instance.facility_name(id).into(),
            checked.load(id).to_string(),
            or_dash(instance.facilities[id].capacity),
        ]);
    }
    with_rows(blocks, table, checked.solution().open.len())
}

pub fn facility_csv(instance: &facility::Instance, summary: &facility_solution::Summary<'_>) -> Table {
    let mut table =
        Table::new(["method", "status", "cost", "lower_bound", "max_overload", "seconds", "note"]);
    let [cost, bound] = costs(instance, summary).map(or_blank);
    let overload = summary.checked.and_then(|it| it.max_overload(instance)).map(|it| show(&it));
    table.push([
        summary.method.into(),
        summary.status.to_string(),
        cost,
        bound,
        or_blank(overload),
        summary.seconds.to_string(),
        or_blank(summary.note),
    ]);
    table
}
