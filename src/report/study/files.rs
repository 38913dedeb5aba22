//! The files of a report, gathered before any is written.

use std::collections::HashSet;
use std::path::PathBuf;

use maud::{Markup, html};

use crate::report::Table;
use crate::report::chart::Chart;
use crate::report::drawing::Drawing;

/// More panels than this are too small to share a figure.
const MOST_PANELS: usize = 12;

#[derive(Default)]
pub struct Files {
    /// Paths within the study's folder. `None` removes what an earlier report left there.
    pub all: Vec<(PathBuf, Option<Vec<u8>>)>,
    names: HashSet<String>,
}

impl Files {
    /// A plain name that no other file in the folder has, even where case does not count.
    fn stem(&mut self, folder: &str, name: &str, suffix: &str) -> String {
        let plain = |c: char| if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { '-' };
        let plain: String = name.chars().take(60).map(plain).collect();
        let mut stem =
            Some(plain.trim_matches('-')).filter(|it| !it.is_empty()).unwrap_or("study").to_owned();
        while !self.names.insert(format!("{folder}/{stem}{suffix}")) {
            stem += "_";
        }
        stem + suffix
    }

    pub fn sheet(&mut self, name: &str, table: &Table) -> std::io::Result<()> {
        let mut bytes = Vec::new();
        table.write_csv(&mut bytes)?;
        self.all.push((name.into(), Some(bytes)));
        Ok(())
    }

    pub fn table(&mut self, name: &str, suffix: &str, table: Option<Table>) -> Markup {
        let stem = self.stem("tables", name, suffix);
        let latex = table.as_ref().map(|table| table.latex(&stem).into());
        self.all.push((["tables", &format!("{stem}.tex")].iter().collect(), latex));
        table.map(|table| table.html()).unwrap_or_default()
    }

    /// The panels together, and each alone if there are several.
    pub fn figure(&mut self, name: &str, suffix: &str, chart: Option<Chart>) -> Markup {
        let chart = chart.filter(|chart| !chart.is_empty());
        let together = chart.as_ref().filter(|it| it.panels.len() <= MOST_PANELS).map(Chart::draw);
        let alone: Vec<Drawing> =
            chart.iter().filter(|it| it.panels.len() > 1).flat_map(Chart::draw_each).collect();
        self.drawing(name, suffix, together.as_ref());
        for (number, drawing) in (1..).zip(&alone) {
            self.drawing(name, &format!("-{number}{suffix}"), Some(drawing));
        }
        html! { @for drawing in together.map_or(alone, |it| vec![it]) { figure { (drawing.svg()) } } }
    }

    fn drawing(&mut self, name: &str, suffix: &str, drawing: Option<&Drawing>) {
        let stem = self.stem("figures", name, suffix);
        let path = |ending: &str| ["figures", &format!("{stem}.{ending}")].iter().collect();
        self.all.push((path("svg"), drawing.map(|it| (it.svg().0 + "\n").into())));
        self.all.push((path("pdf"), drawing.map(Drawing::pdf)));
    }
}
