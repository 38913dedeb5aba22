//! A comparison of either problem, for a reader and for a spreadsheet.

use std::io::{self, Write};

use super::{Block, Forms, Table, or_blank, or_dash, overload, rounded};
use crate::base::exact::show;
use crate::base::status::{Proof, Status};
use crate::base::text::{counted, grouped};
use crate::claims::Claim;
use crate::compare::{Comparison, FacilityComparison, FacilityModel, Factors, Gap, Remarks};
use crate::formats::json::{self, Exact};

fn money(value: Option<&Exact>) -> Option<String> {
    value.map(|value| show(&value.0))
}

fn percent(share: f64) -> String {
    format!("{:+.1}%", 100.0 * share)
}

fn gap(gap: &Gap) -> String {
    let range = gap
        .gap_range
        .map(|(least, most)| format!("{} to {}", percent(least), most.map_or("∞".into(), percent)));
    or_dash(gap.gap.map(percent).or(range))
}

/// The promised pair and the measured pair.
fn factors(factors: Option<&Factors>) -> [String; 2] {
    let pair =
        |alpha: Option<f64>, beta| format!("{}, {}", or_dash(alpha.map(|it| rounded(it, 3))), overload(beta));
    [
        factors.map(|it| pair(Some(it.promised_alpha), Some(it.promised_beta))),
        factors.map(|it| pair(it.measured_alpha, it.measured_beta)),
    ]
    .map(or_blank)
}

fn remarks<'a>(rows: impl Iterator<Item = (&'a str, &'a Remarks)>) -> impl Iterator<Item = Block> {
    rows.flat_map(|(method, remarks)| {
        remarks.lines().map(move |line| Block::Line(format!("{method}: {line}")))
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

/// Methods with the same verdict for the same reason share a row.
pub fn claims(claims: &[Claim]) -> Table {
    let mut merged = indexmap::IndexMap::<_, Vec<&str>>::new();
    claims.iter().for_each(|claim| {
        merged.entry((claim.statement, claim.verdict(), claim.detail())).or_default().extend(claim.method())
    });
    merged.sort_by_key(|key, _| key.0);
    let mut table = Table::new(["Claim", "Method", "Verdict", "Why"]);
    for ((statement, verdict, detail), methods) in merged {
        let numbers: Option<Vec<&str>> = methods.iter().map(|name| name.strip_prefix("facility-")).collect();
        let methods = numbers
            .filter(|all| all.len() > 1)
            .map_or_else(|| methods.join(", "), |numbers| format!("facility-{}", numbers.join(",")));
        table.push([statement.to_string(), methods, verdict.to_string(), detail.into()]);
    }
    table.without_empty_columns()
}

pub fn tell_bounds(load: u64, lower_bound: u64, proof: Option<Proof>) -> String {
    let by = match proof {
        Some(Proof::BranchAndBound) => " by branch and bound",
        Some(_) => " by a certificate that needs no solver",
        None => "",
    };
    match load - lower_bound {
        0 => format!("{load}, proven optimal{by}"),
        open => format!(
            "{load}, not proven optimal; at least {lower_bound}{by} (a gap of {:.2}%)",
            100.0 * open as f64 / load as f64
        ),
    }
}

/// Everything but the claims.
pub fn overview(comparison: &Comparison) -> Vec<Block> {
    let (facts, optimum, direct) = (&comparison.instance, &comparison.optimum, &comparison.exact.jrc_ur);
    let sizes = [
        (facts.stations as u64, "station"),
        (facts.users as u64, "user"),
        (facts.files as u64, "file"),
        (facts.requests, "request"),
    ];
    let sizes = sizes.map(|(count, noun)| counted(count, noun)).join(", ");
    let mut models = Table::new(["Exact model", "Solver", "Status", "MBS load", "Note"]);
    let note =
        direct.note.clone().or(unproven(direct.status, direct.lower_bound.map(|bound| bound.to_string())));
    models.push([
        "JRC-UR".into(),
        direct.solver.to_string(),
        direct.status.to_string(),
        or_dash(direct.mbs_load),
        or_blank(note),
    ]);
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
    let mut methods = Table::new([
        "Method",
        "MBS load",
        "Above optimum",
        "By Rules 1-3",
        "Repaired",
        "Promised α, β",
        "Measured α, β",
    ]);
    for row in comparison.methods() {
        let other = |load: Option<u64>| or_blank(load.filter(|_| row.repaired_mbs_load != row.mbs_load()));
        let loads = [
            row.method().into(),
            or_dash(row.mbs_load()),
            gap(&row.gap),
            or_blank(row.literal_mbs_load),
            other(row.repaired_mbs_load),
        ];
        methods.push(loads.into_iter().chain(factors(row.factors.as_ref())));
    }
    let mut blocks = vec![
        Block::Line(format!(
            "{}: {sizes} ({} out of every range)",
            facts.name,
            grouped(facts.uncovered_requests)
        )),
        Block::Line(format!(
            "Least MBS load: {}",
            tell_bounds(optimum.checked.mbs_load(), *comparison.bounds().start(), optimum.proof())
        )),
        Block::Table(models.without_empty_columns()),
    ];
    blocks.extend((!methods.is_empty()).then(|| Block::Table(methods.without_empty_columns())));
    blocks.extend(remarks(comparison.methods().iter().map(|row| (row.method(), &row.remarks))));
    blocks
}

pub fn facility_overview(comparison: &FacilityComparison) -> Vec<Block> {
    let facts = &comparison.instance;
    let sizes = format!(
        "{}, {}, a demand of {}",
        counted(facts.facilities, "facility"),
        counted(facts.clients, "client"),
        grouped(facts.demand)
    );
    let mut blocks = vec![Block::Line(format!("{}: {sizes}", facts.name))];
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
                .chain(factors(row.factors.as_ref())),
        );
    }
    blocks.extend((!methods.is_empty()).then(|| Block::Table(methods.without_empty_columns())));
    blocks.extend(remarks(comparison.methods.iter().map(|row| (&*row.method, &row.remarks))));
    blocks
}

/// One row for each model, method and claim; `value` and `extra` name the columns that differ by problem.
fn csv_table(value: &str, extra: &str, rows: Vec<[String; 9]>, claims: &[Claim]) -> Table {
    let mut table = Table::new([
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
    ]);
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
    let (direct, count) = (&comparison.exact.jrc_ur, |count: Option<u64>| count.map(|it| it.to_string()));
    let mut rows = vec![exact_row(
        "jrc-ur",
        direct.status,
        [direct.mbs_load, direct.lower_bound].map(count),
        direct.seconds,
        direct.note.as_ref(),
    )];
    rows.extend(comparison.exact.uhcmfl.iter().map(|it| {
        let bound = it
            .lower_bound
            .as_ref()
            .zip(it.offset.as_ref())
            .map(|(bound, offset)| show(&(&bound.0 - &offset.0)));
        exact_row("uhcmfl", it.status, [money(it.mbs_load.as_ref()), bound], it.seconds, it.note.as_ref())
    }));
    rows.extend(comparison.methods().iter().map(|it| {
        let values = [
            count(it.mbs_load()),
            count(it.lower_bound),
            it.gap().map(|gap| gap.to_string()),
            count(it.literal_mbs_load),
        ];
        method_row(it.method(), it.status, values, it.seconds, &it.remarks)
    }));
    csv_table("mbs_load", "literal_mbs_load", rows, comparison.claims())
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
    csv_table("cost", "max_overload", models.chain(methods).collect(), comparison.claims())
}

macro_rules! forms {
    ($comparison:ty, $overview:ident, $csv:ident) => {
        impl Forms for $comparison {
            fn text(&self) -> Vec<Block> {
                $overview(self).into_iter().chain([Block::Table(claims(self.claims()))]).collect()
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
