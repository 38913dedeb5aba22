//! Why requests go to the MBS, what the stations use, and which upgrades help.

use std::io::{self, Write};

use maud::html;

use super::map::map_of_causes;
use super::page::{blocks, page};
use super::{Block, Forms, Table, or_blank, or_dash, rounded};
use crate::base::exact::{Decimal, show};
use crate::base::status::Status;
use crate::caching::Instance;
use crate::formats::json;
use crate::study::Explanation;
use crate::study::explain::{Upgrade, Use};

/// A terminal shows so many stations and upgrades; the JSON and the page have all.
const SHOWN: (usize, usize) = (20, 12);

impl Explanation {
    fn causes(&self) -> Vec<Block> {
        let load = self.mbs_load;
        let mut table = Table::new(["Requests", "Share", "Why they go to the MBS"]);
        for (cause, requests) in &self.causes {
            let share =
                (load > Decimal::ZERO).then(|| format!("{:.1}%", 100.0 * requests.to_f64() / load.to_f64()));
            table.push([requests.to_string(), or_dash(share), cause.in_words().into()]);
        }
        let cost = or_blank((self.cost != load).then(|| format!(", at a total cost of {}", self.cost)));
        let first = format!("{}: the macro station (MBS) serves {load} of the requests{cost}.", self.name);
        vec![Block::Line(first), Block::Table(table)]
    }

    fn uses(&self, most: usize) -> Vec<Block> {
        let Some(first) = self.stations.first() else { return Vec::new() };
        let mut table = Table::new(
            ["Station".into()].into_iter().chain(first.assets.keys().map(|it| format!("{it} used"))),
        );
        let tell = |it: &Use| {
            let share = or_blank(it.share().map(|share| format!(" ({:.0}%)", (100.0 * share).floor())));
            format!("{} / {}{share}", show(&it.used.0), it.capacity.map_or("∞".into(), |it| it.to_string()))
        };
        for station in self.stations.iter().take(most) {
            table.push([station.id.clone()].into_iter().chain(station.assets.values().map(tell)));
        }
        Block::first_rows(table, most, self.stations.len()).collect()
    }

    fn advice(&self, most: usize) -> Vec<Block> {
        if self.upgrades().is_empty() {
            return vec![Block::Line("No single upgrade was found that lowers the cost.".into())];
        }
        let best = self.best.checked().cost();
        let baseline = match self.best.status() {
            Status::Optimal => format!("The optimum is {best}"),
            _ => format!(
                "The best cost found is {best}, and the optimum is at least {}",
                or_dash(self.best.cost_bound())
            ),
        };
        let mut table = Table::new(["Station", "More", "From", "To", "Gain", "The gain is"]);
        for upgrade in self.upgrades().iter().take(most) {
            let [from, to] = [upgrade.from, upgrade.to].map(|it| it.to_string());
            table.push(
                [upgrade.station.clone(), upgrade.of.clone(), from, to].into_iter().chain(gain(upgrade)),
            );
        }
        let first = Block::Line(format!("{baseline}. Each upgrade by itself lowers that cost by its gain."));
        [first].into_iter().chain(Block::first_rows(table, most, self.upgrades().len())).collect()
    }
}

fn gain(upgrade: &Upgrade) -> [String; 2] {
    match upgrade.gain() {
        Some(gain) if upgrade.gain_is_exact => [gain.to_string(), "exact: both optima are proven".into()],
        Some(gain) => [gain.to_string(), "shown by a checked solution".into()],
        None => [format!("≈ {}", rounded(upgrade.estimated_gain, 2)), "only an estimate from prices".into()],
    }
}

impl Forms for Explanation {
    fn text(&self) -> Vec<Block> {
        [self.causes(), self.uses(SHOWN.0), self.advice(SHOWN.1)].into_iter().flatten().collect()
    }

    fn json(&self, out: &mut dyn Write) -> io::Result<()> {
        json::write(out, self)
    }

    /// One row for each station and each thing that it has.
    fn csv(&self) -> io::Result<Table> {
        let columns =
            ["station", "of", "used", "capacity", "upgraded_to", "gain", "gain_is_exact", "estimated_gain"];
        let mut table = Table::new(columns);
        let upgrades: std::collections::HashMap<_, _> =
            self.upgrades().iter().map(|it| ((&it.station, &it.of), it)).collect();
        for station in &self.stations {
            for (of, it) in &station.assets {
                let used = [station.id.clone(), of.clone(), show(&it.used.0), or_blank(it.capacity)];
                let upgrade = upgrades.get(&(&station.id, of)).map(|it| {
                    [
                        it.to.to_string(),
                        or_blank(it.gain()),
                        it.gain_is_exact.to_string(),
                        it.estimated_gain.to_string(),
                    ]
                });
                table.push(used.into_iter().chain(upgrade.into_iter().flatten()));
            }
        }
        Ok(table)
    }
}

/// An explanation as one HTML page, with a map where the instance has positions.
pub fn explanation_page(instance: &Instance, explanation: &Explanation) -> String {
    let body = html! {
        (blocks(&explanation.causes()))
        @if let Some(map) = map_of_causes(instance, explanation) { figure { (map) } }
        h2 { "Upgrades" }
        (blocks(&explanation.advice(usize::MAX)))
        h2 { "What the stations use" }
        (blocks(&explanation.uses(usize::MAX)))
    };
    page(instance.name(), &body)
}
