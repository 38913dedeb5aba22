//! A study's report as a set of files. The same results give the same bytes.

mod across;
mod figures;
mod files;
mod grid;
mod paper;
mod profile;
mod quantity;
mod readings;
mod setup;
mod sheets;
mod tables;

use std::path::PathBuf;

use files::Files;
use grid::Grid;
use indexmap::IndexSet;
use maud::{Markup, html};
use quantity::Quantity;

use super::page::{blocks, page};
use super::{Block, Forms, Table};
use crate::base::error::{Result, invalid};
use crate::base::text::{counted, printable};
use crate::study::sweep::{Plot, Results};

/// A study whose report has been written. It renders as its main tables.
pub struct Published<'a> {
    results: &'a Results,
    timings: bool,
    /// The page that shows every figure and table.
    pub page: PathBuf,
}

/// Writes the page, figures, CSV files and LaTeX tables into the study's folder. `timings` adds those
/// of running time; only they differ between two sweeps of one study.
pub fn publish(results: &Results, timings: bool) -> Result<Published<'_>> {
    let (files, store) = (report(results, timings).map_err(|error| invalid!("{error}"))?, &results.store);
    let _lock = store.lock();
    for (path, bytes) in &files.all {
        match bytes {
            Some(bytes) => store.write(path, &|out| out.write_all(bytes)).map(drop)?,
            None => store.remove(path)?,
        }
    }
    Ok(Published { results, timings, page: store.folder.join("report.html") })
}

impl Forms for Published<'_> {
    fn text(&self) -> Vec<Block> {
        let warnings = self.results.plan.experiments.iter().flat_map(|it| &it.warnings);
        let mut blocks = Vec::from_iter(
            IndexSet::<_>::from_iter(warnings).into_iter().map(|it| Block::Line(format!("warning: {it}"))),
        );
        if let [only] = &self.results.plan.experiments[..]
            && only.plot != Plot::RatioBound
        {
            let grid = Grid::new(self.results, only);
            blocks.push(Block::Line(grid.heading(grid.plotted().1)));
            blocks.push(Block::Table(grid.full_table()));
            blocks.extend(grid.footnotes().into_iter().map(Block::Line));
            blocks.extend(grid.routing_note().map(Block::Paragraph));
            if self.timings {
                blocks.extend([
                    Block::Line(grid.heading(Quantity::Seconds.label())),
                    Block::Table(grid.time_table()),
                ]);
            }
        }
        let paper = paper::beside_the_paper(self.results);
        blocks.extend((!paper.is_empty()).then_some(Block::Table(paper)));
        for (_, table) in readings::tables(self.results) {
            blocks.extend([Block::Line(table.caption.clone()), Block::Table(table)]);
        }
        blocks.extend(setup::failures(self.results).into_iter().chain(setup::notes(self.results)));
        blocks.push(Block::Line(format!("Report: {}", self.page.display())));
        blocks
    }

    fn json(&self, out: &mut dyn std::io::Write) -> std::io::Result<()> {
        crate::formats::json::write(
            out,
            &serde_json::json!({"page": self.page, "missing": self.results.missing}),
        )
    }

    /// One row for each run.
    fn csv(&self) -> std::io::Result<Table> {
        Ok(sheets::runs(self.results, true))
    }
}

fn report(results: &Results, timings: bool) -> std::io::Result<Files> {
    let (mut files, plan, paper) = (Files::default(), &results.plan, paper::beside_the_paper(results));
    files.sheet("runs.csv", &sheets::runs(results, timings))?;
    files.sheet("summary.csv", &sheets::summary(results, timings))?;
    files.sheet("differences.csv", &sheets::differences(results))?;
    if !paper.is_empty() {
        files.sheet("paper.csv", &paper)?;
    }
    let readings = readings::tables(results);
    readings.iter().try_for_each(|(name, table)| files.sheet(&format!("{name}.csv"), table))?;
    let (failures, notes) = (setup::failures(results), setup::notes(results));
    let body = html! {
        p {
            (counted(results.stored(), "run")) ". Every solution passed the checker. Each ± and each bar is a 95% interval over the seeds. "
            "All methods see the same instances, so gaps and differences are paired. "
            "The figures are in " code { "figures" } " as PDF and SVG, and the tables in " code { "tables" } " as LaTeX."
            @if !timings { " Running times are left out, as they differ from sweep to sweep; " code { "workbench report --timings" } " adds them." }
        }
        @if results.missing > 0 { p { strong { "Incomplete: " (counted(results.missing, "run")) " still to do." } } }
        (setup::conditions(plan))
        @if !failures.is_empty() {
            h2 { "Failed runs" }
            p { "A seed on which a method failed is left out for all methods at that point, unless the method failed on every seed." }
            (blocks(&failures))
        }
        @if !notes.is_empty() { h2 { "Notes" } (blocks(&notes)) }
        @if !paper.is_empty() {
            h2 { "Beside the paper" }
            (files.table("paper", "", Some(paper)))
        }
        @for (name, table) in readings { (files.table(name, "", Some(table))) }
        @for experiment in &plan.experiments { (section(&mut files, &Grid::new(results, experiment), timings)) }
    };
    // The page is last, so that it appears after what it names.
    files.all.push(("report.html".into(), Some(page(&plan.name, &body).into())));
    Ok(files)
}

fn section(files: &mut Files, grid: &Grid<'_>, timings: bool) -> Markup {
    let (experiment, name) = (grid.experiment, &grid.experiment.name);
    let (has_runs, has_gaps) = (experiment.plot != Plot::RatioBound, grid.has_gaps());
    let has_times = timings && has_runs;
    files.table(name, "", Some(grid.main_table()));
    html! {
        h2 { (printable(&experiment.title)) }
        (setup::fixed_parameters(experiment))
        @if !experiment.facts.is_empty() {
            details { summary { "What the import understood, at the first point with seed 1" } (blocks(&[Block::Listing(experiment.facts.join("\n"))])) }
        }
        @for warning in &experiment.warnings { p { strong { "Warning: " (printable(warning)) } } }
        @if let Some(note) = grid.routing_note() { p { (printable(&note)) } }
        div.figures {
            (files.figure(name, "", Some(grid.main_figure())))
            (files.figure(name, "-gap", has_gaps.then(|| grid.gap_figure())))
            (files.figure(name, "-profile", grid.profile(Quantity::Cost)))
            (files.figure(name, "-time", has_times.then(|| grid.means(Quantity::Seconds))))
            (files.figure(name, "-time-profile", grid.profile(Quantity::Seconds).filter(|_| has_times)))
        }
        (grid.full_table().html())
        (files.table(name, "-gap", has_gaps.then(|| grid.gap_table())))
        @if has_runs && !has_gaps {
            p { "No gap to the optimum is given, since no method proves a bound above 0 here. " code { "optimal" } " proves bounds." }
        }
        (files.table(name, "-differences", grid.difference_table()))
        (files.table(name, "-time", has_times.then(|| grid.time_table())))
    }
}
