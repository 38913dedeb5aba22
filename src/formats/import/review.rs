//! The account that a reader gives of its inputs.

use crate::base::error::{Advice, Result};
use crate::base::exact::Decimal;
use crate::base::geo::Position;
use crate::base::text::{counted, grouped};
use crate::caching::Instance;

/// What was understood, and what looks wrong.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Account {
    /// Lines on each input. One that begins with spaces belongs to the line above it.
    pub facts: Vec<String>,
    /// What was read, but is probably a slip.
    pub warnings: Vec<Advice>,
}

impl Account {
    pub(crate) fn warn(&mut self, options: &[&'static str], text: impl Into<String>) {
        let warning = Advice { text: text.into(), options: options.into() };
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Tells how many users are covered, and warns of the usual slips.
    pub(super) fn review(&mut self, instance: &Instance) -> Result<()> {
        let (users, requests) = (instance.users().len(), instance.total_requests());
        let covered = instance.users().filter(|&user| !instance.in_range(user).is_empty()).count();
        let pairs: usize = instance.users().map(|user| instance.in_range(user).len()).sum();
        let share = 100.0 * (requests - instance.uncovered_requests()) as f64 / requests.max(1) as f64;
        self.facts.push(format!(
            "coverage: {} of {}, in {} of a user and a station; {share:.1}% of {}",
            grouped(covered as u64),
            counted(users, "user"),
            counted(pairs, "pair"),
            if instance.step() == Decimal::ONE {
                counted(requests, "request")
            } else {
                format!("{} requests", instance.in_requests(requests))
            }
        ));
        let positions = || instance.users().filter_map(|user| instance.user_position(user));
        if covered == 0 {
            let coverage = instance.coverage()?;
            let swapped = |position| match position {
                Position::Globe { lat, lon } => Position::globe(lon, lat).ok(),
                Position::Plane { .. } => None,
            };
            let is_swapped =
                positions().filter_map(swapped).any(|position| !coverage.at(position).is_empty());
            let hint = if is_swapped {
                "latitude and longitude look swapped in one of the two files"
            } else {
                "check the ranges and the units"
            };
            self.warn(&[], format!("no user is covered by any station; {hint}"));
        }
        let like_degrees =
            |position| matches!(position, Position::Plane { x, y } if x.abs().max(y.abs()) <= 180.0);
        let first = positions().next();
        if users > 1
            && positions().all(|it| like_degrees(it) && first.is_some_and(|first| first.distance(it) < 2.0))
        {
            let text = "x and y are read as metres but look like degrees; if so, name them by `lon_column` and `lat_column`";
            self.warn(&["lon_column", "lat_column"], text);
        }
        let idle = instance.stations().filter(|&station| !instance.can_serve(station)).count();
        if idle > 0 {
            self.warn(&[], format!("{} cannot hold or cannot send one whole file", counted(idle, "station")));
        }
        Ok(())
    }
}
