//! The sentences that open a comparison: the optimum, how far each method is from it, and what failed.

use indexmap::{IndexMap, IndexSet};

use super::comparison::{objective, tell_requests};
use super::{Block, rounded};
use crate::base::exact::{float, show};
use crate::base::status::Status;
use crate::base::text::grouped;
use crate::claims::{Claim, Fault, Statement, Verdict};
use crate::compare::{Comparison, FacilityComparison};

/// A method with its cost, unless it has none.
type Standing<'a> = (&'a str, Option<f64>);

pub fn of_caching(comparison: &Comparison) -> Block {
    let (facts, bounds) = (&comparison.instance, comparison.cost_bounds());
    let (bound, best) = (bounds.start(), bounds.end());
    let does = match facts.cost_is_load {
        true => {
            let load = best.as_count().map_or_else(|| best.to_string(), grouped);
            format!("leaves {load} of the {} to the macro station (MBS)", tell_requests(facts.requests))
        }
        false => format!("costs {best}"),
    };
    let first = match comparison.optimum.cost_bound() {
        _ if bound == best => format!("The optimum {does}, and this is proven."),
        Some(_) => format!(
            "The best solution found {does}; the optimum is not proven, but its {} is at least {bound}.",
            objective(facts.cost_is_load)
        ),
        None => {
            format!("The best solution found {does}; no method here bounds the optimum, as `optimal` would.")
        }
    };
    let rows = comparison.methods().iter().filter(|row| row.applies);
    let standings: Vec<Standing<'_>> =
        rows.map(|row| (row.method(), row.cost().map(|it| it.to_f64()))).collect();
    let third = comparison.note.as_ref().map(|note| format!("{note}."));
    let failed = failed_claims(comparison.claims(), third.is_none());
    paragraph([Some(first), distances(&standings, Some(best.to_f64())), third, failed])
}

pub fn of_facilities(comparison: &FacilityComparison) -> Block {
    let best = comparison.optimum.as_ref().and_then(|bounds| bounds.upper.as_ref());
    let is_infeasible = comparison.exact.uhcmfl.as_ref().is_some_and(|it| it.status == Status::Infeasible);
    let first = match best.zip(comparison.optimum.as_ref().map(|bounds| &bounds.lower)) {
        Some((best, bound)) if best == bound => {
            format!("The optimum costs {}, and this is proven.", show(best))
        }
        Some((best, bound)) => format!(
            "The best solution found within the capacities costs {}; the optimum is not proven, but costs at least {}.",
            show(best),
            show(bound)
        ),
        None if is_infeasible => "No solution keeps within the capacities, and this is proven.".into(),
        None => "No solution within the capacities was found.".into(),
    };
    let rows = comparison.methods.iter();
    let standings: Vec<Standing<'_>> =
        rows.map(|row| (&*row.method, row.cost.as_ref().map(|it| float(&it.0)))).collect();
    paragraph([Some(first), distances(&standings, best.map(float)), failed_claims(comparison.claims(), true)])
}

fn paragraph(sentences: impl IntoIterator<Item = Option<String>>) -> Block {
    Block::Paragraph(sentences.into_iter().flatten().collect::<Vec<_>>().join(" "))
}

/// "Of the methods, a reaches it; b is 5% above it, and c and d 20%; e gave no answer."
fn distances(standings: &[Standing<'_>], best: Option<f64>) -> Option<String> {
    let named =
        |wanted: Option<f64>| Vec::from_iter(standings.iter().filter(|it| it.1 == wanted).map(|it| it.0));
    let mut clauses = Vec::new();
    if let Some(best) = best {
        clauses.extend(subject(&named(Some(best)), ["reaches it", "reach it"]));
        clauses.extend(side(standings, best, 1.0, "above"));
        clauses
            .extend(side(standings, best, -1.0, "below").map(|it| format!("by exceeding capacities, {it}")));
    }
    clauses.extend(subject(&named(None), ["gave no feasible answer"; 2]));
    (!clauses.is_empty()).then(|| format!("Of the methods, {}.", clauses.join("; ")))
}

/// The methods on one side of the best cost, nearest first. A distance from 0 has no per cent.
fn side(standings: &[Standing<'_>], best: f64, sign: f64, word: &str) -> Option<String> {
    let mut apart: Vec<_> =
        standings.iter().filter_map(|&(name, cost)| Some((sign * (cost? - best), name))).collect();
    apart.retain(|it| it.0 > 0.0);
    apart.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut groups = IndexMap::<String, Vec<&str>>::new();
    for (distance, name) in apart {
        let text = match 100.0 * distance / best {
            _ if best == 0.0 => rounded(distance, 6),
            ..0.05 => "under 0.1%".into(),
            percent => format!("{}%", rounded(percent, 1)),
        };
        groups.entry(text).or_default().push(name);
    }
    let (nearest, names) = groups.shift_remove_index(0)?;
    let first = format!("{} {nearest} {word} it", subject(&names, ["is", "are"])?);
    let others = groups.iter().map(|(distance, names)| format!(", {} {distance}", listed(names)));
    Some(first + &others.collect::<String>())
}

/// `has_papers` is whether the paper's claims were judged at all.
fn failed_claims(claims: &[Claim], has_papers: bool) -> Option<String> {
    let ids = |wanted: &dyn Fn(&Claim) -> bool| -> IndexSet<String> {
        claims.iter().filter(|it| wanted(it)).map(claim_name).collect()
    };
    let list =
        |ids: &IndexSet<String>, verbs| subject(&Vec::from_iter(ids.iter().map(String::as_str)), verbs);
    let mut clauses = Vec::new();
    if has_papers && !claims.is_empty() {
        let failed = list(&ids(&|claim| claim.fault() == Some(Fault::Paper)), ["fails", "fail"]);
        clauses.push(format!("Of the paper's claims, {} here", failed.unwrap_or("none fails".into())));
        clauses.extend(list(
            &ids(&|claim| claim.verdict() == Verdict::Undecided),
            ["is undecided", "are undecided"],
        ));
    }
    let mut broken = IndexMap::<String, Vec<&str>>::new();
    for claim in claims.iter().filter(|claim| claim.fault() == Some(Fault::Method)) {
        broken.entry(claim.id()).or_default().extend(claim.method());
    }
    for (id, methods) in broken {
        let article = if clauses.is_empty() { "The" } else { "the" };
        clauses.push(format!("{article} claim \"{id}\" is broken by {}", listed(&methods)));
    }
    (!clauses.is_empty()).then(|| clauses.join("; ") + ".")
}

/// The others are named after the paper's own lemmas and theorems.
fn claim_name(claim: &Claim) -> String {
    let is_unnumbered = claim.statement == Statement::RulesFeasible;
    claim.id() + if is_unnumbered { " (that Rules 1-3 break nothing but bandwidth)" } else { "" }
}

/// The names with the verb for one or for several.
fn subject(names: &[&str], [one, several]: [&str; 2]) -> Option<String> {
    (!names.is_empty()).then(|| format!("{} {}", listed(names), if names.len() == 1 { one } else { several }))
}

/// "a, b and c".
pub fn listed(names: &[&str]) -> String {
    match names {
        [earlier @ .., last] if !earlier.is_empty() => format!("{} and {last}", earlier.join(", ")),
        _ => names.concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_method_has_its_place_in_the_sentence() {
        let all = [
            ("c", Some(12.0)),
            ("a", Some(10.0)),
            ("e", None),
            ("d", Some(12.0)),
            ("b", Some(10.001)),
            ("f", Some(9.0)),
        ];
        assert_eq!(
            distances(&all, Some(10.0)).unwrap(),
            "Of the methods, a reaches it; b is under 0.1% above it, c and d 20%; \
             by exceeding capacities, f is 10% below it; e gave no feasible answer."
        );
        assert_eq!(distances(&all[..1], Some(0.0)).unwrap(), "Of the methods, c is 12 above it.");
    }
}
