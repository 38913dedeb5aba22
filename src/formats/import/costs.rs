//! Costs from distance, by the rule of `generate`.

use super::Options;
use crate::base::exact::Decimal;
use crate::base::geo::{Disc, Position};
use crate::base::span::Span;

/// The MBS stands at the mean of the stations' positions, and its rim is the farthest point that any of them reaches.
pub struct Delays {
    at_station: Span,
    at_mbs: Span,
    cell: Disc,
}

impl Delays {
    /// None unless the options turn costs on. There is at least one disc.
    pub fn new(options: &Options, discs: &[Disc]) -> Option<Self> {
        options.delay.or(options.mbs_delay)?;
        let centre = Position::mean(discs.iter().map(|disc| disc.centre))?;
        let range = discs.iter().map(|disc| centre.distance(disc.centre) + disc.range).fold(0.0, f64::max);
        let (at_station, at_mbs) =
            (options.delay.unwrap_or(Span::DELAY), options.mbs_delay.unwrap_or(Span::MBS_DELAY));
        Some(Self { at_station, at_mbs, cell: Disc { centre, range } })
    }

    pub fn at_station(&self, station: Disc, user: Position) -> Decimal {
        self.at_station.at(user.distance(station.centre) / station.range)
    }

    pub fn at_mbs(&self, user: Position) -> Decimal {
        self.at_mbs.at(user.distance(self.cell.centre) / self.cell.range)
    }

    pub fn fact(&self) -> String {
        let Self { at_station, at_mbs, cell } = self;
        format!(
            "costs: {at_station} across a station's range, and {at_mbs} at the MBS across {:.0} m from the stations' centre",
            cell.range
        )
    }
}
