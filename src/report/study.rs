//! A study's report as a set of files. The same results give the same bytes.

use std::collections::HashSet;
use std::path::PathBuf;

use maud::{Markup, html};

use super::page::page;
use super::study_figures::figures;
use super::study_tables::{beside_the_paper, failures, loads};
use super::{Block, Forms, Table, study_tables as tables};
use crate::base::error::{Result, invalid};
use crate::base::text::{counted, printable};
use crate::study::sweep::{Experiment, Plot, Results};

/// A study whose report has been written. It renders as its main tables.
pub struct Published<'a> {
    results: &'a Results,
    /// The page that shows every figure and table.
    pub page: PathBuf,
}

/// Writes the page, figures, CSV files and LaTeX tables into the study's folder. `timings` adds each
/// run's seconds; only they differ between two sweeps of one study.
pub fn publish(results: &Results, timings: bool) -> Result<Published<'_>> {
    let (report, store) =
        (Report::new(results, timings).map_err(|error| invalid!("{error}"))?, &results.store);
    let _lock = store.lock();
    for (path, bytes) in &report.files {
        store.write(path, &|out| out.write_all(bytes))?;
    }
    Ok(Published { results, page: store.folder.join("report.html") })
}

impl Forms for Published<'_> {
    fn text(&self) -> Vec<Block> {
        let mut tables = vec![beside_the_paper(self.results), failures(self.results)];
        if let [only] = &self.results.plan.experiments[..]
            && only.plot != Plot::RatioBound
        {
            tables.insert(0, loads(self.results, only));
        }
        let tables = tables.into_iter().filter(|table| !table.is_empty()).map(Block::Table);
        tables.chain([Block::Line(format!("Report: {}", self.page.display()))]).collect()
    }

    fn json(&self, out: &mut dyn std::io::Write) -> std::io::Result<()> {
        crate::formats::json::write(
            out,
            &serde_json::json!({"page": self.page, "missing": self.results.missing}),
        )
    }

    /// One row for each run.
    fn csv(&self) -> std::io::Result<Table> {
        Ok(tables::runs_csv(self.results, true))
    }
}

#[derive(Default)]
struct Report {
    /// Paths within the study's folder. The page is last, so that it appears after what it names.
    files: Vec<(PathBuf, Vec<u8>)>,
    names: HashSet<String>,
}

impl Report {
    fn new(results: &Results, timings: bool) -> std::io::Result<Self> {
        let (mut report, plan, paper, failures) =
            (Self::default(), &results.plan, beside_the_paper(results), failures(results));
        let mut sheets = vec![
            ("runs.csv", tables::runs_csv(results, timings)),
            ("summary.csv", tables::summary_csv(results)),
            ("differences.csv", tables::differences_csv(results)),
        ];
        let conditions = &plan.conditions;
        let body = html! {
            p {
                (counted(results.stored(), "run")) " with " (counted(plan.seeds.len(), "seed")) " a point; workbench " (conditions.version)
                ", solver " (conditions.solver) ", at most " (conditions.time_limit) " s a run. Every solution passed the checker. "
                "Each ± and each bar is a 95% interval over the seeds. All methods see the same instances, so gaps and differences are paired."
            }
            @if results.missing > 0 { p { strong { "Incomplete: " (counted(results.missing, "run")) " still to do." } } }
            @if !failures.is_empty() {
                h2 { "Failed runs" }
                p { "These are left out of the means, which then show how many seeds they have." }
                (failures.html())
            }
            @if !paper.is_empty() {
                h2 { "Beside the paper" }
                p {
                    "A figure is reproduced if our interval holds it, and \"under 10%\" if every interval lies below. A lead is in per cent of "
                    "the optimum, at the point where it is largest. For Fig. 8 we give how much further Facility's distribution is from the optimum's "
                    "than the nearer rival's. Rules 1-3 are the paper's way back from the facility solution; the repaired way routes by maximum flow."
                }
                (report.table("paper", "", &paper))
            }
            @for experiment in &plan.experiments { (report.section(results, experiment)) }
        };
        sheets.extend((!paper.is_empty()).then_some(("paper.csv", paper)));
        for (name, table) in sheets {
            let mut bytes = Vec::new();
            table.write_csv(&mut bytes)?;
            report.files.push((name.into(), bytes));
        }
        report.files.push(("report.html".into(), page(&plan.name, &body).into()));
        Ok(report)
    }

    /// Adds a file under a plain name that no other has, even where case does not count.
    fn add(&mut self, folder: &str, name: &str, ending: &str, content: String) {
        let plain: String = name
            .chars()
            .take(60)
            .map(|c| if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { '-' })
            .collect();
        let mut stem =
            Some(plain.trim_matches('-')).filter(|stem| !stem.is_empty()).unwrap_or("study").to_owned();
        while !self.names.insert(format!("{stem}{ending}")) {
            stem += "_";
        }
        self.files.push(([folder, &format!("{stem}{ending}")].iter().collect(), content.into()));
    }

    fn table(&mut self, name: &str, suffix: &str, table: &Table) -> Markup {
        self.add("tables", name, &format!("{suffix}.tex"), table.latex());
        table.html()
    }

    fn section(&mut self, results: &Results, experiment: &Experiment) -> Markup {
        let name = &experiment.name;
        let drawings: Vec<_> =
            figures(results, experiment).into_iter().map(|(suffix, chart)| (suffix, chart.svg())).collect();
        drawings.iter().for_each(|(suffix, svg)| {
            self.add("figures", name, &format!("{suffix}.svg"), format!("{}\n", svg.0))
        });
        html! {
            h2 { (printable(&experiment.title)) }
            div.figures { @for (_, svg) in &drawings { figure { (svg) } } }
            @if experiment.plot == Plot::RatioBound {
                p { "log₂V + (log₂V − 1)·c′, by equations (24) and (25) of the paper. It is a formula, so it has no interval." }
                (self.table(name, "", &tables::ratio_bounds(experiment)))
            } @else {
                p { "MBS load, and the share of requests that no station covers:" }
                (self.table(name, "", &tables::loads(results, experiment)))
                p { "Per cent above the optimum. A range means that the optimum is not proven; a dash, that it is 0 or that no method bounds it:" }
                (self.table(name, "-gap", &tables::gaps(results, experiment)))
                details {
                    summary { "Load minus that of the first method, paired by seed" }
                    (self.table(name, "-differences", &tables::differences(results, experiment)))
                }
            }
        }
    }
}
