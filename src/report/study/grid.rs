//! One experiment's series, point by point, and the signs that tables and figures put on them.

use indexmap::IndexSet;

use super::quantity::Quantity;
use crate::methods::Methods;
use crate::report::opening::listed;
use crate::study::sweep::{Estimate, Experiment, Plot, Point, Results, Series};

pub struct Grid<'a> {
    pub results: &'a Results,
    pub experiment: &'a Experiment,
    pub rows: Vec<Row<'a>>,
}

pub struct Row<'a> {
    pub point: &'a Point,
    /// On the seeds that they have in common.
    pub series: Vec<Series<'a>>,
}

/// Why a mean is not to be taken at its face value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Caveat {
    Failed,
    Unproven,
    Noted,
}

impl Caveat {
    pub const ALL: [Self; 3] = [Self::Failed, Self::Unproven, Self::Noted];

    pub fn applies(self, series: &Series<'_>) -> bool {
        match self {
            Self::Failed => series.failed > 0,
            Self::Unproven => series.unproven() > 0,
            Self::Noted => series.observed().any(|it| it.record.note.is_some() && !it.is_unproven()),
        }
    }

    pub fn sign(self) -> char {
        match self {
            Self::Failed => '†',
            Self::Unproven => '‡',
            Self::Noted => '§',
        }
    }

    /// For a legend.
    pub fn word(self) -> Option<&'static str> {
        match self {
            Self::Failed => Some("failed runs"),
            Self::Unproven => Some("unproven"),
            Self::Noted => None,
        }
    }

    /// It fits one line of a figure.
    pub fn meaning(self) -> &'static str {
        match self {
            Self::Failed => "Some runs failed; methods are compared on the seeds that all finished.",
            Self::Unproven => "The optimum is not proven on some seeds.",
            Self::Noted => "Some runs have a note, such as that a limit cut them short.",
        }
    }

    pub fn signs(series: &Series<'_>) -> String {
        Self::ALL.into_iter().filter(|it| it.applies(series)).map(Self::sign).collect()
    }
}

impl<'a> Grid<'a> {
    pub fn new(results: &'a Results, experiment: &'a Experiment) -> Self {
        let row = |point| Row { point, series: results.series(experiment, point) };
        Self { results, experiment, rows: experiment.points.iter().map(row).collect() }
    }

    pub fn series(&self) -> impl Iterator<Item = &Series<'a>> {
        self.rows.iter().flat_map(|row| &row.series)
    }

    /// A literal mapping has no time of its own, so `Seconds` leaves its series out.
    pub fn names(&self, quantity: Quantity) -> IndexSet<&str> {
        let mut names: IndexSet<&str> = self.series().map(|series| &*series.name).collect();
        names.retain(|name| {
            quantity != Quantity::Seconds || self.experiment.methods.iter().any(|it| it == name)
        });
        names
    }

    /// The cost, which is the load in the paper's model.
    pub fn objective(&self) -> Quantity {
        let has_costs = self.series().flat_map(Series::observed).any(|it| it.record.has_costs);
        if has_costs { Quantity::Cost } else { Quantity::Load }
    }

    /// What a sentence calls it.
    pub fn objective_name(&self) -> &'static str {
        if self.objective() == Quantity::Load { "MBS load" } else { "cost" }
    }

    /// What the experiment asks to see, and its label.
    pub fn plotted(&self) -> (Quantity, &str) {
        let quantity = match self.experiment.plot {
            Plot::Load => Quantity::Load,
            Plot::HitRatio => Quantity::HitRatio,
            Plot::ByteHitRatio => Quantity::ByteHitRatio,
            Plot::MeanCost => Quantity::MeanCost,
            Plot::Cost | Plot::BandwidthUse | Plot::RatioBound => self.objective(),
        };
        let own =
            self.experiment.look.y_label.as_deref().filter(|_| self.experiment.plot != Plot::BandwidthUse);
        (quantity, own.unwrap_or(quantity.label()))
    }

    /// Says that some methods route worse than the others are routed, if any do.
    pub fn routing_note(&self) -> Option<String> {
        let is_nearest =
            |name: &&str| Methods::default().find(name).is_ok_and(|it| it.profile().routes_to_nearest);
        let nearest: Vec<&str> =
            self.experiment.methods.iter().map(String::as_str).filter(is_nearest).collect();
        let names: Vec<String> = nearest.iter().map(|name| self.experiment.look.name(name)).collect();
        (!nearest.is_empty() && nearest.len() < self.experiment.methods.len()).then(|| {
            format!(
                "Under {}, a request tries only the nearest station that has its file; \
                 a method that gives only a placement gets the best routing.",
                listed(&Vec::from_iter(names.iter().map(String::as_str)))
            )
        })
    }

    pub fn has_gaps(&self) -> bool {
        self.series().any(|series| series.gap().is_some())
    }

    /// Each sign that some series has, with its meaning.
    pub fn footnotes(&self) -> Vec<String> {
        let used = Caveat::ALL.into_iter().filter(|caveat| self.series().any(|it| caveat.applies(it)));
        used.map(|caveat| format!("{} {}", caveat.sign(), caveat.meaning())).collect()
    }
}

impl<'a> Row<'a> {
    pub fn find(&self, name: &str) -> Option<&Series<'a>> {
        self.series.iter().find(|series| series.name == name)
    }

    /// The seeds that the means are over.
    pub fn seeds(&self) -> usize {
        self.series.iter().map(Series::count).max().unwrap_or(0)
    }
}

/// The requests that no station covers, in per cent.
pub fn uncovered_share(all: &[Series<'_>]) -> Option<Estimate> {
    let share = |uncovered: f64, all: f64| if all > 0.0 { 100.0 * uncovered / all } else { 0.0 };
    all.iter().find_map(|series| {
        series.estimate(|it| Some(share(it.record.uncovered_requests.to_f64(), it.record.requests.to_f64())))
    })
}
