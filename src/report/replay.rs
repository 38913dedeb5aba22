//! A replay as a table, JSON and CSV.

use std::io::{self, Write};

use serde::Serialize;

use super::{Block, Forms, Table, or_blank, rounded};
use crate::base::exact::Decimal;
use crate::base::status::Status;
use crate::base::text::{counted, grouped};
use crate::formats::import::Time;
use crate::formats::json::{self, Seq};
use crate::replay::{Replay, Score};

/// The most periods that a table lists.
const SHOWN: usize = 48;

#[derive(Serialize)]
struct Figures {
    requests: u64,
    hits: u64,
    hit_ratio: f64,
    byte_hit_ratio: f64,
    cost: Decimal,
    bytes: Decimal,
    hit_bytes: Decimal,
    bytes_fetched: Decimal,
}

impl Figures {
    const NAMES: [&str; 8] =
        ["requests", "hits", "hit_ratio", "byte_hit_ratio", "cost", "bytes", "hit_bytes", "bytes_fetched"];

    fn of(score: &Score) -> Self {
        let Score { requests, hits, cost, bytes, hit_bytes, bytes_fetched } = *score;
        Self {
            requests,
            hits,
            hit_ratio: score.hit_ratio(),
            byte_hit_ratio: score.byte_hit_ratio(),
            cost,
            bytes,
            hit_bytes,
            bytes_fetched,
        }
    }

    fn cells(&self) -> [String; 8] {
        let cells: [&dyn ToString; 8] = [
            &self.requests,
            &self.hits,
            &self.hit_ratio,
            &self.byte_hit_ratio,
            &self.cost,
            &self.bytes,
            &self.hit_bytes,
            &self.bytes_fetched,
        ];
        cells.map(ToString::to_string)
    }
}

#[derive(Serialize)]
struct PeriodEntry {
    period: u64,
    start: Option<Time>,
    #[serde(flatten)]
    figures: Figures,
}

#[derive(Serialize)]
struct PolicyEntry<'a, P> {
    policy: &'a str,
    storage: Option<Decimal>,
    #[serde(flatten)]
    figures: Figures,
    status: Option<Status>,
    lower_bound: Option<Decimal>,
    periods: P,
}

#[derive(Serialize)]
struct Document<'a, P> {
    format: u64,
    instance: &'a str,
    warm_up_requests: u64,
    policies: P,
}

fn percent(share: f64) -> String {
    format!("{:.2}%", 100.0 * share)
}

impl Replay {
    fn totals(&self) -> Table {
        let mut table = Table::new([
            "Storage",
            "Policy",
            "Hits",
            "Hit ratio",
            "Byte hit ratio",
            "Cost",
            "Fetched",
            "Yardstick",
        ]);
        for it in &self.policies {
            let note = match (it.status(), it.lower_bound) {
                (Some(Status::Optimal), _) => "proven optimal".into(),
                (_, bound) => {
                    or_blank(bound.map(|bound| format!("unproven; the best costs at least {bound}")))
                }
            };
            let (ratios, total) = ([it.total.hit_ratio(), it.total.byte_hit_ratio()].map(percent), it.total);
            let amounts = [total.cost, total.bytes_fetched]
                .map(|it| it.as_count().map_or_else(|| rounded(it.to_f64(), 3), grouped));
            table.push(
                [or_blank(it.storage), it.policy.clone(), grouped(total.hits)]
                    .into_iter()
                    .chain(ratios)
                    .chain(amounts)
                    .chain([note]),
            );
        }
        table.without_empty_columns()
    }

    fn by_period(&self) -> Table {
        let mut table = Table::new(
            ["Period", "Start", "Requests"].into_iter().chain(self.policies.iter().map(|it| &*it.policy)),
        );
        for (at, (period, score)) in self.policies[0].periods.iter().enumerate() {
            let ratios = self.policies.iter().map(|it| percent(it.periods[at].1.hit_ratio()));
            table.push(
                [period.number.to_string(), or_blank(period.start), grouped(score.requests)]
                    .into_iter()
                    .chain(ratios),
            );
        }
        table.without_empty_columns()
    }
}

impl Forms for Replay {
    fn text(&self) -> Vec<Block> {
        let first = &self.policies[0];
        let (requests, periods) = (counted(first.total.requests, "request"), first.periods.len());
        let warm_up = or_blank(
            (self.warm_up_requests > 0)
                .then(|| format!(", after a warm-up of {}", grouped(self.warm_up_requests))),
        );
        let heading = format!("{}: {requests} in {}{warm_up}", self.instance, counted(periods, "period"));
        let mut blocks = vec![Block::Line(heading), Block::Table(self.totals())];
        if (2..=SHOWN).contains(&periods) && self.policies.iter().all(|it| it.storage == first.storage) {
            blocks.extend([
                Block::Line("The hit ratio in each period:".into()),
                Block::Table(self.by_period()),
            ]);
        } else if periods > 1 {
            blocks.push(Block::Line("The JSON and the CSV have each period.".into()));
        }
        if self.policies.iter().any(|it| it.lower_bound.is_some()) {
            let text = "A yardstick keeps its caches fixed within a period, so a policy that changes them sooner can beat it.";
            blocks.push(Block::Line(text.into()));
        }
        blocks
    }

    fn json(&self, out: &mut dyn Write) -> io::Result<()> {
        let policies = self.policies.iter().map(|it| PolicyEntry {
            policy: &it.policy,
            storage: it.storage,
            figures: Figures::of(&it.total),
            status: it.status(),
            lower_bound: it.lower_bound,
            periods: Seq(it.periods.iter().map(|(period, score)| PeriodEntry {
                period: period.number,
                start: period.start,
                figures: Figures::of(score),
            })),
        });
        json::write(
            out,
            &Document {
                format: 1,
                instance: &self.instance,
                warm_up_requests: self.warm_up_requests,
                policies: Seq(policies),
            },
        )
    }

    /// For each policy a row for the period `all`, and then one for each period if there are several.
    fn csv(&self) -> io::Result<Table> {
        let mut table = Table::new(
            ["policy", "storage", "period", "start"]
                .into_iter()
                .chain(Figures::NAMES)
                .chain(["status", "lower_bound"]),
        );
        for it in &self.policies {
            let row = |period: String, start: Option<Time>, score| {
                [it.policy.clone(), or_blank(it.storage), period, or_blank(start)]
                    .into_iter()
                    .chain(Figures::of(score).cells())
            };
            table.push(
                row("all".into(), None, &it.total).chain([or_blank(it.status()), or_blank(it.lower_bound)]),
            );
            for (period, score) in it.periods.iter().filter(|_| it.periods.len() > 1) {
                table.push(row(period.number.to_string(), period.start, score));
            }
        }
        Ok(table)
    }
}
