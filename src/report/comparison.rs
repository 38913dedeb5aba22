//! A comparison of either problem, for a reader and for a spreadsheet.

use std::io::{self, Write};

use super::legend::legend;
use super::{Block, Forms, Table, opening, or_blank, or_dash, overload, rounded};
use crate::base::exact::{Decimal, Rational, float, show};
use crate::base::status::{Proof, Status};
use crate::base::text::{counted, grouped, printable};
use crate::claims::Claim;
use crate::compare::{Comparison, FacilityComparison, FacilityModel, Factors, Gap, Remarks, TieLoads};
use crate::formats::Measures;
use crate::formats::json::{self, Exact};

/// A reader sees this many broken constraints of one method.
const VIOLATIONS: usize = 10;

fn money(value: Option<&Exact>) -> Option<String> {
    value.map(|value| show(&value.0))
}

/// Only 0 shows as 0.
fn percent(share: f64) -> String {
    match 100.0 * share {
        0.0 => "+0.0%".into(),
        0.0..0.05 => "+<0.1%".into(),
        -0.05..0.0 => "-<0.1%".into(),
        percent => format!("{percent:+.1}%"),
    }
}

fn gap(gap: &Gap) -> String {
    let range = gap.gap_range.map(|(least, most)| match (percent(least), most.map(percent)) {
        (least, None) => format!("≥ {least}"),
        (least, Some(most)) if least == most => format!("≈ {least}"),
        (least, Some(most)) => format!("{least} to {most}"),
    });
    or_dash(gap.gap.map(percent).or(range))
}

/// The promised pair, where it applies, and the measured pair. They go with the claims.
fn factors(factors: Option<&Factors>, claims: &[Claim]) -> [String; 2] {
    let factors = factors.filter(|_| !claims.is_empty());
    let pair =
        |alpha: Option<f64>, beta| format!("{}, {}", or_dash(alpha.map(|it| rounded(it, 3))), overload(beta));
    [
        factors
            .filter(|it| it.promise_applies)
            .map(|it| pair(Some(it.promised_alpha), Some(it.promised_beta))),
        factors.map(|it| pair(it.measured_alpha, it.measured_beta)),
    ]
    .map(or_blank)
}

fn remarks<'a>(rows: impl Iterator<Item = (&'a str, &'a Remarks)>) -> impl Iterator<Item = Block> {
    rows.flat_map(|(method, remarks)| {
        let error =
            remarks.error.iter().map(move |error| Block::Listing(format!("{}: {error}", printable(method))));
        let all = remarks.violations.len();
        let rest = (all > VIOLATIONS)
            .then(|| format!("these are the first of {}; the JSON has all", grouped(all as u64)));
        let others =
            remarks.violations.iter().take(VIOLATIONS).cloned().chain(rest).chain(remarks.note.clone());
        error.chain(others.map(move |line| Block::Line(format!("{method}: {line}"))))
    })
}

fn facility_model(model: &FacilityModel) -> [String; 3] {
    [
        format!("UHCMFL{}", or_blank(model.model.map(|form| format!(", {form}")))),
        model.solver.to_string(),
        model.status.to_string(),
    ]
}

fn unproven(status: Status, bound: Option<String>) -> Option<String> {
    bound.filter(|_| status != Status::Optimal).map(|bound| format!("stopped with the bound at {bound}"))
}

fn why(claim: &Claim) -> String {
    format!("{}{}", or_blank(claim.fault().map(|fault| format!("the {fault}'s fault: "))), claim.detail())
}

/// Methods with the same verdict for the same reason share a row.
fn claims(claims: &[Claim]) -> Table {
    let mut merged = indexmap::IndexMap::<_, Vec<&str>>::new();
    claims.iter().for_each(|claim| {
        merged.entry((claim.statement, claim.verdict(), why(claim))).or_default().extend(claim.method())
    });
    merged.sort_by_key(|key, _| key.0);
    let mut table = Table::new(["Claim", "Method", "Verdict", "Why"]);
    for ((statement, verdict, detail), methods) in merged {
        let numbers: Option<Vec<&str>> = methods.iter().map(|name| name.strip_prefix("facility-")).collect();
        let methods = numbers
            .filter(|all| all.len() > 1)
            .map_or_else(|| methods.join(", "), |numbers| format!("facility-{}", numbers.join(",")));
        table.push([statement.to_string(), methods, verdict.to_string(), detail]);
    }
    table.without_empty_columns()
}

/// What a report calls the objective.
pub fn objective(cost_is_load: bool) -> &'static str {
    if cost_is_load { "MBS load" } else { "cost" }
}

/// A count with its thousands marked, or a rate as it is.
pub fn tell_requests(requests: Decimal) -> String {
    requests.as_count().map_or_else(|| format!("{requests} requests"), |count| counted(count, "request"))
}

const MEASURES: [&str; 4] = ["Hit ratio", "Byte hit ratio", "Mean cost", "Score"];

/// The values under [`MEASURES`].
fn measures(measures: &Measures) -> [Option<String>; 4] {
    let share = |ratio: Option<f64>| ratio.map(|it| format!("{:.1}%", 100.0 * it));
    let mean = measures.mean_cost.and_then(|it| Decimal::rounded(it, 5).ok());
    [
        share(measures.hit_ratio),
        share(measures.byte_hit_ratio),
        mean.map(|it| it.to_string()),
        measures.score.map(|it| it.to_string()),
    ]
}

/// The measures besides the cost, as one line.
pub fn tell_measures(all: &Measures) -> String {
    let named = MEASURES
        .iter()
        .zip(measures(all))
        .filter_map(|(name, value)| Some(format!(", {} {}", name.to_lowercase(), value?)));
    format!("MBS load {}{}", or_dash(all.mbs_load), named.collect::<String>())
}

pub fn by_proof(proof: Option<Proof>) -> &'static str {
    match proof {
        Some(Proof::BranchAndBound) => " by branch and bound",
        Some(_) => " by a certificate that needs no solver",
        None => "",
    }
}

pub fn tell_bounds(cost: Decimal, lower_bound: Decimal, proof: Option<Proof>) -> String {
    let by = by_proof(proof);
    if cost <= lower_bound {
        return format!("{cost}, proven optimal{by}");
    }
    let gap = tell_gap(&cost.rational(), &lower_bound.rational());
    format!("{cost}, not proven optimal; at least {lower_bound}{by} ({gap})")
}

/// How much of a cost above its bound is unproven.
pub fn tell_gap(cost: &Rational, lower_bound: &Rational) -> String {
    match 100.0 * float(&((cost - lower_bound) / cost)) {
        ..0.005 => "a gap of under 0.01%".into(),
        percent => format!("a gap of {percent:.2}%"),
    }
}

fn ties(loads: &TieLoads) -> Table {
    Table::of_row([
        ("By Rules 1-3, with ties", loads.method.clone()),
        ("First come", loads.first_come.to_string()),
        ("At random", or_dash(loads.random.map(|it| it.show(1)))),
        ("Adverse", or_dash(loads.adverse)),
        ("Favourable", or_dash(loads.favourable)),
    ])
}

/// Everything but the claims.
fn overview(comparison: &Comparison) -> Vec<Block> {
    let (facts, optimum, direct) = (&comparison.instance, &comparison.optimum, &comparison.exact.jrc_ur);
    let sizes =
        [(facts.stations as u64, "station"), (facts.users as u64, "user"), (facts.files as u64, "file")];
    let sizes = sizes.map(|(count, noun)| counted(count, noun)).join(", ");
    let heading = if facts.cost_is_load { "MBS load" } else { "Cost" };
    let mut models = Table::new(["Exact model", "Solver", "Status", heading, "Note"]);
    if let Some(direct) = direct {
        let note = direct
            .note
            .clone()
            .or(unproven(direct.status, direct.lower_bound.map(|bound| bound.to_string())));
        models.push([
            "JRC-UR".into(),
            direct.solver.to_string(),
            direct.status.to_string(),
            or_dash(direct.cost),
            or_blank(note),
        ]);
    }
    if let Some(model) = &comparison.exact.uhcmfl {
        let sum = money(model.cost.as_ref())
            .zip(money(model.offset.as_ref()))
            .map(|(cost, offset)| format!("cost {cost} − offset {offset}"));
        let notes: Vec<String> =
            [sum, unproven(model.status, money(model.lower_bound.as_ref())), model.note.clone()]
                .into_iter()
                .flatten()
                .collect();
        models.push(
            facility_model(model)
                .into_iter()
                .chain([or_dash(money(model.mbs_load.as_ref())), notes.join("; ")]),
        );
    }
    let headings = [
        "Method",
        heading,
        "Above optimum",
        "Routing",
        "Routed better",
        "By Rules 1-3",
        "Repaired",
        "Promised α, β",
        "Measured α, β",
    ];
    let mut methods = Table::new(headings.into_iter().chain(MEASURES));
    for row in comparison.methods().iter().filter(|row| row.applies) {
        let other = |load: Option<u64>| or_blank(load.filter(|_| row.repaired_mbs_load != row.mbs_load()));
        let loads = [
            row.method().into(),
            or_dash(row.cost()),
            gap(&row.gap),
            or_blank(row.routing),
            or_blank(row.rerouted_cost),
            or_blank(row.literal_mbs_load),
            other(row.repaired_mbs_load),
        ];
        // In the paper's model the load says it all.
        let measures = measures(&row.measures).map(|it| or_blank(it.filter(|_| !facts.cost_is_load)));
        methods.push(
            loads.into_iter().chain(factors(row.factors.as_ref(), comparison.claims())).chain(measures),
        );
    }
    let uncovered =
        facts.uncovered_requests.as_count().map_or_else(|| facts.uncovered_requests.to_string(), grouped);
    let mut blocks = vec![
        opening::of_caching(comparison),
        Block::Line(format!(
            "{}: {sizes}, {} ({uncovered} out of every range)",
            facts.name,
            tell_requests(facts.requests)
        )),
    ];
    blocks.extend(optimum.cost_bound().map(|bound| {
        let least = tell_bounds(optimum.checked.cost(), bound, optimum.proof());
        Block::Line(format!("Least {}: {least}", objective(facts.cost_is_load)))
    }));
    blocks.extend((!models.is_empty()).then(|| Block::Table(models.without_empty_columns())));
    blocks.extend((!methods.is_empty()).then(|| Block::Table(methods.without_empty_columns())));
    blocks.extend(comparison.ties.as_ref().map(|it| Block::Table(ties(it))));
    let applying = comparison.methods().iter().filter(|row| row.applies);
    blocks.extend(remarks(applying.map(|row| (row.method(), &row.remarks))));
    blocks.extend(facts.rounding.note().map(Block::Line));
    blocks
}

fn facility_overview(comparison: &FacilityComparison) -> Vec<Block> {
    let facts = &comparison.instance;
    let sizes = format!(
        "{}, {}, a demand of {}",
        counted(facts.facilities, "facility"),
        counted(facts.clients, "client"),
        grouped(facts.demand)
    );
    let mut blocks =
        vec![opening::of_facilities(comparison), Block::Line(format!("{}: {sizes}", facts.name))];
    if let Some(model) = &comparison.exact.uhcmfl {
        let mut table = Table::new(["Exact model", "Solver", "Status", "Cost", "Note"]);
        let note = model.note.clone().or(unproven(model.status, money(model.lower_bound.as_ref())));
        table.push(
            facility_model(model).into_iter().chain([or_dash(money(model.cost.as_ref())), or_blank(note)]),
        );
        blocks.push(Block::Table(table.without_empty_columns()));
    }
    let mut methods =
        Table::new(["Method", "Cost", "Above optimum", "Load/capacity", "Promised α, β", "Measured α, β"]);
    for row in &comparison.methods {
        let overload = overload(row.max_overload);
        methods.push(
            [row.method.clone(), or_dash(money(row.cost.as_ref())), gap(&row.gap), overload]
                .into_iter()
                .chain(factors(row.factors.as_ref(), comparison.claims())),
        );
    }
    blocks.extend((!methods.is_empty()).then(|| Block::Table(methods.without_empty_columns())));
    blocks.extend(remarks(comparison.methods.iter().map(|row| (&*row.method, &row.remarks))));
    blocks
}

/// One row for each model, method and claim; `value`, `extra` and `last` name the columns that differ by problem.
fn csv_table(value: &str, extra: &str, last: &[&str], rows: Vec<Vec<String>>, claims: &[Claim]) -> Table {
    let mut table = Table::new(
        [
            "kind",
            "method",
            "status",
            value,
            "lower_bound",
            "gap",
            extra,
            "seconds",
            "detail",
            "claim",
            "verdict",
        ]
        .iter()
        .chain(last),
    );
    rows.into_iter().for_each(|row| table.push(row));
    for claim in claims {
        let start =
            ["claim".into(), or_blank(claim.method())].into_iter().chain([const { String::new() }; 6]);
        table.push(start.chain([claim.detail().into(), claim.id(), claim.verdict().to_string()]));
    }
    table
}

fn exact_row(
    name: &str,
    status: Status,
    [value, bound]: [Option<String>; 2],
    seconds: f64,
    note: Option<&String>,
) -> [String; 9] {
    [
        "exact".into(),
        name.into(),
        status.to_string(),
        or_blank(value),
        or_blank(bound),
        String::new(),
        String::new(),
        seconds.to_string(),
        or_blank(note),
    ]
}

fn method_row(
    name: &str,
    status: Status,
    values: [Option<String>; 4],
    seconds: f64,
    remarks: &Remarks,
) -> [String; 9] {
    let ([value, bound, gap, extra], detail) =
        (values.map(or_blank), remarks.lines().cloned().collect::<Vec<_>>().join("; "));
    ["method".into(), name.into(), status.to_string(), value, bound, gap, extra, seconds.to_string(), detail]
}

fn csv(comparison: &Comparison) -> Table {
    let (direct, text) =
        (&comparison.exact.jrc_ur, |number: Option<Decimal>| number.map(|it| it.to_string()));
    let with_measures = |row: [String; 9], it: Measures| {
        let ratios = [it.hit_ratio, it.byte_hit_ratio, it.mean_cost].map(or_blank);
        let no_claim = [String::new(), String::new()];
        row.into_iter()
            .chain(no_claim)
            .chain([or_blank(it.cost)])
            .chain(ratios)
            .chain([or_blank(it.score)])
            .collect()
    };
    let mut rows = Vec::from_iter(direct.iter().map(|it| {
        let values = [it.mbs_load, it.lower_bound].map(text);
        let row = exact_row("jrc-ur", it.status, values, it.seconds, it.note.as_ref());
        with_measures(row, Measures { cost: it.cost, ..Measures::default() })
    }));
    rows.extend(comparison.exact.uhcmfl.iter().map(|it| {
        let bound = it
            .lower_bound
            .as_ref()
            .zip(it.offset.as_ref())
            .map(|(bound, offset)| show(&(&bound.0 - &offset.0)));
        exact_row("uhcmfl", it.status, [money(it.mbs_load.as_ref()), bound], it.seconds, it.note.as_ref())
            .into()
    }));
    rows.extend(comparison.methods().iter().map(|it| {
        let values = [
            text(it.measures.mbs_load),
            text(it.lower_bound),
            it.gap().map(|gap| gap.to_string()),
            it.literal_mbs_load.map(|load| load.to_string()),
        ];
        with_measures(method_row(it.method(), it.status, values, it.seconds, &it.remarks), it.measures)
    }));
    let last = ["cost", "hit_ratio", "byte_hit_ratio", "mean_cost", "score"];
    csv_table("mbs_load", "literal_mbs_load", &last, rows, comparison.claims())
}

fn facility_csv(comparison: &FacilityComparison) -> Table {
    let models = comparison.exact.uhcmfl.iter().map(|it| {
        exact_row(
            "uhcmfl",
            it.status,
            [it.cost.as_ref(), it.lower_bound.as_ref()].map(money),
            it.seconds,
            it.note.as_ref(),
        )
    });
    let methods = comparison.methods.iter().map(|it| {
        let [gap, overload] = [it.gap.gap, it.max_overload].map(|value| value.map(|it| it.to_string()));
        method_row(
            &it.method,
            it.status,
            [money(it.cost.as_ref()), None, gap, overload],
            it.seconds,
            &it.remarks,
        )
    });
    csv_table(
        "cost",
        "max_overload",
        &[],
        models.chain(methods).map(Vec::from).collect(),
        comparison.claims(),
    )
}

macro_rules! forms {
    ($comparison:ty, $overview:ident, $csv:ident) => {
        impl Forms for $comparison {
            fn text(&self) -> Vec<Block> {
                let claims = Some(claims(self.claims())).filter(|table| !table.is_empty());
                let mut blocks = $overview(self);
                blocks.extend(claims.map(Block::Table));
                blocks.extend(legend(&blocks));
                blocks
            }
            fn json(&self, out: &mut dyn Write) -> io::Result<()> {
                json::write(out, self)
            }
            fn csv(&self) -> io::Result<Table> {
                Ok($csv(self))
            }
        }
    };
}
forms!(Comparison, overview, csv);
forms!(FacilityComparison, facility_overview, facility_csv);
