//! How a study was run, and what went wrong.

use std::collections::BTreeMap;

use maud::{Markup, html};

use crate::base::text::{counted, printable};
use crate::report::{Block, Table};
use crate::study::sweep::{Experiment, Plan, Record, Results};

/// A report quotes no more different remarks on one method than this.
const LISTED: usize = 3;

/// The version, the command, and all that every run of the study shares.
pub fn conditions(plan: &Plan) -> Markup {
    let it = &plan.conditions;
    let seeds = match plan.seeds.len() as u64 {
        count @ 3.. if plan.seeds.iter().copied().eq(1..=count) => format!("1 to {count}"),
        _ => plan.seeds.iter().map(u64::to_string).collect::<Vec<_>>().join(", "),
    };
    let mut table = Table::new(["Setting", "Value"]);
    let mut add = |name: &str, value: String| table.push([name.into(), value]);
    add("version", format!("workbench {}", it.version));
    plan.command.iter().for_each(|command| add("command", command.clone()));
    add("seeds", seeds);
    add("time_limit", format!("{} s a run", it.time_limit));
    add("solver", it.solver.to_string());
    add("gap", format!("{} (`optimal` may stop this close to its bound)", it.gap));
    add("c, mapping", format!("{}, {} (for the `facility-*` methods)", it.c, it.mapping));
    for program in &plan.programs {
        let manner = if program.external.keep_running { " (kept running)" } else { "" };
        add(&format!("method {}", program.external.name), format!("{}{manner}", program.external.command));
    }
    for (name, version) in plan.versions.iter().filter(|it| !it.1.is_empty()) {
        add(&format!("method {name}"), format!("version {version}"));
    }
    table.html()
}

/// The parameters that do not vary, those at their defaults too.
pub fn fixed_parameters(experiment: &Experiment) -> Markup {
    let all = experiment.points.iter().flat_map(|point| point.source.parameters());
    let fixed: indexmap::IndexSet<_> =
        all.filter(|(name, _)| !experiment.parameters.contains(name)).collect();
    html! {
        @if !fixed.is_empty() {
            p { "Fixed: " @for (at, (name, value)) in fixed.iter().enumerate() {
                @if at > 0 { ", " } code { (printable(name)) " = " (printable(value)) }
            } "." }
        }
    }
}

pub fn failures(results: &Results) -> Vec<Block> {
    remarks(results, "failed in", |record| record.error.as_deref())
}

pub fn notes(results: &Results) -> Vec<Block> {
    remarks(results, "has a note on", |record| record.note.as_deref())
}

/// Each different remark once, with its count.
fn remarks(results: &Results, verb: &str, remark: fn(&Record) -> Option<&str>) -> Vec<Block> {
    let mut counts = BTreeMap::<&str, BTreeMap<&str, usize>>::new();
    for (method, text) in results.all_records().filter_map(|record| Some((&record.method, remark(record)?))) {
        *counts.entry(method).or_default().entry(text).or_default() += 1;
    }
    let mut blocks = Vec::new();
    for (method, texts) in counts {
        let method = printable(method);
        for (text, &runs) in texts.iter().take(LISTED) {
            blocks.push(Block::Listing(format!("{method} {verb} {}: {text}", counted(runs, "run"))));
        }
        let others: usize = texts.values().skip(LISTED).sum();
        if others > 0 {
            blocks.push(Block::Listing(format!(
                "{method} {verb} {}; see runs.csv",
                counted(others, "other run")
            )));
        }
    }
    blocks
}
