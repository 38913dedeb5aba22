//! One method's answer, and the check of a stated one.

use std::io::{self, Write};

use super::comparison::{objective, tell_bounds, tell_gap, tell_measures, tell_requests};
use super::{Block, Forms, Table, or_blank, or_dash};
use crate::base::exact::show;
use crate::base::status::{Proof, Status};
use crate::formats::{Measures, Rounding, Summary, facility_solution, json, solution};
use crate::methods::{FacilityVerification, Problem, Run, Verification};
use crate::{caching, facility};

/// A reader sees this many rows and cached files; the JSON has all.
const SHOWN: (usize, usize) = (40, 12);

impl<P: Problem> Run<P> {
    fn summary(&self, note: impl Fn(&P::Solved) -> Option<String>) -> Summary<'_, P::Solved> {
        let note = self.result.as_ref().map_or_else(|failure| Some(failure.to_string()), note);
        Summary {
            method: &self.method,
            solved: self.result.as_ref().ok(),
            literal_mbs_load: None,
            note,
            seconds: self.seconds,
        }
    }
}

/// Blank where it is unlimited, or no number of requests since they differ in what they take.
pub fn bandwidth_in_requests(instance: &caching::Instance, station: caching::StationId) -> String {
    let is_stated = instance.stated().capacity(station, caching::ResourceId::BANDWIDTH).is_some();
    let is_count = instance.has_equal_sizes() && instance.routing() != caching::Routing::Packing;
    or_blank((is_stated && is_count).then(|| instance.in_requests(instance.bandwidth(station))))
}

fn caching_summary(run: &Run) -> Summary<'_, caching::Solved> {
    let unproven = |it: &caching::Solved| {
        let bound = it.stated_bound.filter(|&bound| Some(bound) > it.cost_bound())?;
        Some(format!("it states a lower bound of {bound}, which no certificate proves"))
    };
    let literal_mbs_load = run.steps().map(|it| it.literal.mbs_load());
    Summary { literal_mbs_load, ..run.summary(|it| it.note.clone().or(unproven(it))) }
}

impl Forms for (&caching::Instance, &Run) {
    fn text(&self) -> Vec<Block> {
        let (instance, summary) = (self.0, caching_summary(self.1));
        let (noun, requests) =
            (objective(instance.cost_is_load()), instance.in_requests(instance.total_requests()));
        let result = match summary.solved.map(|it| (it.checked.cost(), it.cost_bound(), it.proof())) {
            Some((cost, Some(bound), proof)) => format!("{noun} {}", tell_bounds(cost, bound, proof)),
            Some((load, None, _)) if instance.cost_is_load() => {
                format!("{noun} {load} of {}", tell_requests(requests))
            }
            Some((cost, None, _)) => format!("{noun} {cost}"),
            None => Status::Unknown.to_string(),
        };
        let first = format!("{} by {}: {result}", instance.name(), summary.method);
        let literal = summary.literal_mbs_load.map(|load| format!("By Rules 1 to 3 the load is {load}"));
        let measures = summary
            .solved
            .filter(|_| !instance.cost_is_load())
            .map(|it| tell_measures(&Measures::of(Some(&it.checked))));
        let mut blocks: Vec<_> =
            [Some(first), measures, literal, summary.note, Rounding::of(instance).note()]
                .into_iter()
                .flatten()
                .map(Block::Line)
                .collect();
        let Some(caching::Solved { checked, .. }) = summary.solved else { return blocks };
        let mut table = Table::new(["Station", "Serves", "Bandwidth", "Caches"]);
        for station in instance.stations().take(SHOWN.0) {
            let mut files: Vec<String> = checked
                .solution()
                .placement
                .files(station)
                .map(|file| instance.file_name(file).into())
                .collect();
            let rest = files.split_off(SHOWN.1.min(files.len())).len();
            let cache = files.join(", ") + &or_blank((rest > 0).then(|| format!(" and {rest} more")));
            let serves = instance.in_requests(checked.traffic(station)).to_string();
            let bandwidth = bandwidth_in_requests(instance, station);
            table.push([instance.station_name(station).into(), serves, bandwidth, cache]);
        }
        blocks.extend(Block::first_rows(table.without_empty_columns(), SHOWN.0, instance.stations().len()));
        blocks
    }

    fn json(&self, out: &mut dyn Write) -> io::Result<()> {
        solution::write(out, self.0, &caching_summary(self.1))
    }

    fn csv(&self) -> io::Result<Table> {
        let Summary { method, solved, literal_mbs_load, note, seconds } = caching_summary(self.1);
        let (measures, rounding) = (Measures::of(solved.map(|it| &it.checked)), Rounding::of(self.0).note());
        Ok(Table::of_row([
            ("method", method.into()),
            ("status", solved.map_or(Status::Unknown, |it| it.status()).to_string()),
            ("mbs_load", or_blank(measures.mbs_load)),
            ("lower_bound", or_blank(solved.and_then(|it| it.cost_bound()))),
            ("proof", or_blank(solved.and_then(|it| it.proof()))),
            ("literal_mbs_load", or_blank(literal_mbs_load)),
            ("seconds", seconds.to_string()),
            ("note", Vec::from_iter(note.into_iter().chain(rounding)).join("; ")),
            ("cost", or_blank(measures.cost)),
            ("hit_ratio", or_blank(measures.hit_ratio)),
            ("byte_hit_ratio", or_blank(measures.byte_hit_ratio)),
            ("mean_cost", or_blank(measures.mean_cost)),
            ("score", or_blank(measures.score)),
        ]))
    }
}

/// The status, the cost and the lower bound.
fn standing(
    instance: &facility::Instance,
    solved: Option<&facility::Solved>,
) -> (Status, [Option<String>; 2]) {
    let ticks = [solved.and_then(|it| Some(it.measured()?.cost())), solved.and_then(|it| it.lower_bound)];
    (solved.map_or(Status::Unknown, |it| it.status()), ticks.map(|it| Some(show(&instance.money(it?)))))
}

impl Forms for (&facility::Instance, &Run<facility::Instance>) {
    fn text(&self) -> Vec<Block> {
        let (instance, Summary { method, solved, note, .. }) = (self.0, self.1.summary(|it| it.note.clone()));
        let (status, [cost, bound]) = standing(instance, solved);
        let bound =
            or_blank(bound.filter(|bound| Some(bound) != cost.as_ref()).map(|it| format!(", at least {it}")));
        let cost = or_blank(cost.map(|cost| format!(", cost {cost}")));
        let bounds = solved.filter(|it| it.lower_bound.is_some()).and_then(|it| it.bounds(instance));
        let gap =
            bounds.filter(|it| it.exact().is_none()).and_then(|it| Some(tell_gap(&it.upper?, &it.lower)));
        let gap = or_blank(gap.map(|gap| format!(" ({gap})")));
        let first = format!("{} by {method}: {status}{cost}{bound}{gap}", instance.name);
        let mut blocks: Vec<_> = [first].into_iter().chain(note).map(Block::Line).collect();
        let Some(measured) = solved.and_then(|it| it.measured()) else { return blocks };
        let mut table = Table::new(["Open facility", "Load", "Capacity"]);
        for &id in measured.solution().open.iter().take(SHOWN.0) {
            let capacity = or_dash(instance.facilities[id].capacity);
            table.push([instance.facility_name(id).into(), measured.load(id).to_string(), capacity]);
        }
        blocks.extend(Block::first_rows(table, SHOWN.0, measured.solution().open.len()));
        blocks
    }

    fn json(&self, out: &mut dyn Write) -> io::Result<()> {
        facility_solution::write(out, self.0, &self.1.summary(|it| it.note.clone()))
    }

    fn csv(&self) -> io::Result<Table> {
        let Summary { method, solved, note, seconds, .. } = self.1.summary(|it| it.note.clone());
        let (status, [cost, bound]) = standing(self.0, solved);
        Ok(Table::of_row([
            ("method", method.into()),
            ("status", status.to_string()),
            ("cost", or_blank(cost)),
            ("lower_bound", or_blank(bound)),
            (
                "max_overload",
                or_blank(solved.and_then(|it| Some(show(&it.measured()?.max_overload(self.0)?)))),
            ),
            ("seconds", seconds.to_string()),
            ("note", or_blank(note)),
        ]))
    }
}

fn verdict(score: Option<String>, violations: &[String]) -> Vec<Block> {
    let word = if violations.is_empty() { "feasible" } else { "infeasible" };
    let first = score.map_or(word.into(), |score| format!("{word}: {score}"));
    [first].into_iter().chain(violations.iter().map(|it| format!("  {it}"))).map(Block::Line).collect()
}

impl Forms for Verification {
    fn text(&self) -> Vec<Block> {
        let (noun, measures) = (objective(self.cost_is_load), Measures::of(self.checked.as_ref()));
        let score = measures.cost.map(|cost| match self.certified_lower_bound {
            Some(bound) => format!("{noun} {}", tell_bounds(cost, bound, Some(Proof::Certificate))),
            None => format!("{noun} {cost}"),
        });
        let others = (self.feasible && !self.cost_is_load).then(|| tell_measures(&measures));
        let routing =
            self.routing_optimal.zip(self.routing_lower_bound).map(|(is_proven, bound)| match is_proven {
                true => "The routing is proven best for this placement".into(),
                false => format!(
                    "The routing is the best found, and not proven best; none costs less than {bound}"
                ),
            });
        let lines = [others, routing, self.rounding.note()].into_iter().flatten().map(Block::Line);
        verdict(score, &self.violations).into_iter().chain(lines).collect()
    }

    fn json(&self, out: &mut dyn Write) -> io::Result<()> {
        json::write(out, self)
    }
}

impl Forms for FacilityVerification {
    fn text(&self) -> Vec<Block> {
        let certified = (self.certified_lower_bound.as_ref()).map(|bound| {
            Block::Line(format!("Its certificate proves that no solution costs less than {}", show(&bound.0)))
        });
        let score = self.cost.as_ref().map(|cost| format!("cost {}", show(&cost.0)));
        verdict(score, &self.violations).into_iter().chain(certified).collect()
    }

    fn json(&self, out: &mut dyn Write) -> io::Result<()> {
        json::write(out, self)
    }
}
