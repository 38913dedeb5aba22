//! A facility solution as JSON, with what `solve` says of it.

use std::io::{self, Write};

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;

use super::json::{self, Count, Document, Entries, Exact, Name, nested};
use super::{Input, Summary, export, solution};
use crate::base::error::Result;
use crate::base::exact::float;
use crate::base::ids::IdVec;
use crate::base::status::{Proof, Status};
use crate::base::text::quoted;
use crate::facility::{Certificate, Instance, Measured, Proposal, Share, Solution, Solved};

/// Which facility serves each client. The other keys are what `solve` adds.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "FacilitySolution")]
pub struct File<'a> {
    /// The version of the format: 1.
    format: Option<Count>,
    #[serde(skip_serializing_if = "Option::is_none")]
    method: Option<String>,
    status: Option<Status>,
    cost: Option<Exact>,
    lower_bound: Option<Exact>,
    /// What the lower bound rests on.
    #[serde(skip_serializing_if = "Option::is_none")]
    proof: Option<Proof>,
    /// What the certificate proves.
    #[serde(skip_serializing_if = "Option::is_none")]
    certified_lower_bound: Option<Exact>,
    /// The largest load / capacity. An algorithm of Table II may pass 1, and `verify` then rejects.
    max_overload: Option<f64>,
    within_capacity: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    note: Option<String>,
    seconds: Option<f64>,
    /// If left out, the facilities that serve someone.
    #[serde(borrow)]
    open: Option<Vec<Name<'a>>>,
    assignment: Entries<'a, Seat<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    certificate: Option<Prices<'a>>,
}

/// Prices from which `verify` computes a lower bound.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "FacilityCertificate")]
struct Prices<'a> {
    /// For each client, or for one of its copies. One that is left out has the price 0.
    #[serde(borrow)]
    prices: Entries<'a, f64>,
}

impl Prices<'_> {
    fn resolve(self, instance: &Instance) -> Result<Certificate> {
        let mut prices = IdVec::filled(instance.clients.len(), 0.0);
        for (name, price) in self.prices.0 {
            prices[instance.client_names.resolve(&name).map_err(|error| error.at("certificate"))?] = price;
        }
        Ok(Certificate { prices })
    }
}

/// One facility for a client and all its copies, or the number of copies at each of several.
#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
enum Seat<'a> {
    Together(Name<'a>),
    Apart(Entries<'a, Count>),
}

impl<'de: 'a, 'a> Deserialize<'de> for Seat<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = <&RawValue>::deserialize(deserializer)?.get();
        if raw.starts_with('{') { nested(raw).map(Self::Apart) } else { nested(raw).map(Self::Together) }
    }
}

/// Our JSON, or another solver's solution of an exported model.
pub fn read(input: &Input, instance: &Instance) -> Result<Proposal> {
    if solution::is_json(input) {
        read_json(input, instance)
    } else {
        input.parse(|text| export::read_facility(text, instance)).map(Proposal::from)
    }
}

pub fn read_json(input: &Input, instance: &Instance) -> Result<Proposal> {
    input.parse(|text| {
        let file: File<'_> = Document::new(text)?.root()?;
        let mut shares = Vec::new();
        for (name, seat) in file.assignment.0 {
            let client = instance.client_names.resolve(&name).map_err(|error| error.at("assignment"))?;
            let seats = match seat {
                Seat::Together(facility) => vec![(facility, Count(instance.clients[client].count))],
                Seat::Apart(seats) => seats.0,
            };
            for (facility, Count(count)) in seats {
                let facility = instance
                    .facility_names
                    .resolve(&facility)
                    .map_err(|error| error.at(format!("assignment of {}", quoted(&name))))?;
                shares.push(Share { client, facility, count });
            }
        }
        let mut solution = Solution::new(shares);
        if let Some(open) = file.open {
            solution.open = open
                .iter()
                .map(|name| instance.facility_names.resolve(name))
                .collect::<Result<_>>()
                .map_err(|error| error.at("open"))?;
        }
        Ok(Proposal { solution, certificate: file.certificate.map(|it| it.resolve(instance)).transpose()? })
    })
}

pub fn write(out: &mut dyn Write, instance: &Instance, summary: &Summary<'_, Solved>) -> io::Result<()> {
    let (nothing, solved) = (Solution::default(), summary.solved);
    let measured = solved.and_then(Solved::measured);
    let solution = measured.map_or(&nothing, Measured::solution);
    let seat = |shares: &[Share]| match shares {
        [only] => Seat::Together(Name(instance.facility_name(only.facility))),
        _ => Seat::Apart(
            shares.iter().map(|share| (instance.facility_name(share.facility), Count(share.count))).collect(),
        ),
    };
    let certificate = solved.and_then(|it| it.certificate.as_ref());
    let named =
        |it: &Certificate| it.prices.iter().map(|(id, &price)| (instance.client_name(id), price)).collect();
    let file = File {
        format: Some(Count(json::FORMAT)),
        method: Some(summary.method.into()),
        status: Some(solved.map_or(Status::Unknown, Solved::status)),
        cost: measured.map(|it| Exact(instance.money(it.cost()))),
        lower_bound: solved.and_then(|it| it.lower_bound).map(|bound| Exact(instance.money(bound))),
        proof: solved.and_then(Solved::proof),
        certified_lower_bound: certificate.map(|it| Exact(instance.money(it.1))),
        certificate: certificate.map(|it| Prices { prices: named(&it.0) }),
        max_overload: measured.and_then(|it| it.max_overload(instance)).as_ref().map(float),
        within_capacity: measured.and(solved).map(|it| it.checked().is_some()),
        note: summary.note.clone(),
        seconds: Some(summary.seconds),
        open: Some(solution.open.iter().map(|&facility| Name(instance.facility_name(facility))).collect()),
        assignment: solution
            .by_client()
            .map(|(client, shares)| (instance.client_name(client), seat(shares)))
            .collect(),
    };
    json::write(out, &file)
}
