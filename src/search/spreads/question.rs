//! The questions on which the spreads of a mix disagree.
//!
//! Files of nearly equal demand stand in for each other, so ruling one out often costs nothing. What does cost is to
//! make a *count* whole: how many files two neighbours both cache.

use super::bags::Set;
use super::case::{Branch, Case};
use super::market::{File, Market, Scope};
use super::rows::Count;
use super::tableau::Rival;
use crate::base::ids::Id;
use crate::search::network::Station;

/// A number that is so near to a whole one is whole.
const LEAST_FRACTION: f64 = 1e-4;
/// Each count is a row, so a case with so many is only asked about items.
const MOST_COUNTS: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Subject {
    Item(File, Station),
    Count(Set),
}

#[derive(Clone, Copy)]
pub struct Question {
    pub subject: Subject,
    /// The mix's answer less that of its keys.
    pub value: f64,
}

impl Question {
    /// Those about these stations whose answer in the mix is not whole.
    pub fn all(case: &Case, stations: Set, market: &Market) -> Vec<Self> {
        let (rivals, mut all) = (Vec::from_iter(case.tableau.rivals()), Vec::new());
        let change = |set: Set, it: &Rival| {
            it.share * (f64::from(it.own.stations.covers(set)) - f64::from(it.key.stations.covers(set)))
        };
        for rival @ Rival { own, key, .. } in &rivals {
            let Scope { must, may } = case.outline.scopes[own.file];
            let open = own.stations.differences(key.stations).among(stations).among(may).without(must);
            let about = |it| Self { subject: Subject::Item(own.file, it), value: change(it.into(), rival) };
            all.extend(open.stations().map(about));
        }
        all.sort_by_key(|it| it.subject);
        all.dedup_by(|later, first| {
            (later.subject == first.subject).then(|| first.value += later.value).is_some()
        });
        if case.outline.counts.len() < MOST_COUNTS {
            let value = |pair| rivals.iter().map(|it| change(pair, it)).sum();
            let pairs = market.pairs.iter().filter(|&&pair| stations.covers(pair));
            all.extend(pairs.map(|&pair| Self { subject: Subject::Count(pair), value: value(pair) }));
        }
        all.retain(|it| it.doubt() > LEAST_FRACTION);
        all
    }

    /// How far the mix's answer is from a whole one.
    fn doubt(self) -> f64 {
        (self.value - self.value.round()).abs()
    }

    /// A first guess at how much it matters: popular files do most, and a count is like the file of this rank.
    pub fn urgency(self, count_rank: f64) -> f64 {
        match self.subject {
            Subject::Item(file, _) => self.doubt() / (1 + file.index()) as f64,
            Subject::Count(_) => self.doubt() / count_rank,
        }
    }

    /// The branch to the whole answer above or below that of the mix. The two leave out no placement of the case.
    pub fn branch(self, case: &Case, is_above: bool) -> Branch {
        match self.subject {
            Subject::Item(file, station) => {
                let mut scope = case.outline.scopes[file];
                if is_above {
                    scope.must = scope.must.with(station.into());
                } else {
                    scope.may = scope.may.without(station.into());
                }
                Branch::Narrow(file, scope)
            }
            Subject::Count(stations) => {
                let keys =
                    case.tableau.keys.values().filter(|it| it.stations.covers(stations)).count() as f64;
                // Even a mix that rounding errors have ruined then gives whole numbers that differ by one.
                let below = (keys + self.value.floor()).clamp(0.0, (case.tableau.keys.len() - 1) as f64);
                let (sign, files) = if is_above { (-1.0, below + 1.0) } else { (1.0, below) };
                Branch::Limit(Count { stations, sign, files })
            }
        }
    }
}
