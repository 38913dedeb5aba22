//! A caching solution as JSON, with its certificate and what `solve` says of it.

use std::io::{self, Write};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::json::{self, Count, Document, Entries, Lazy, Name, Seq};
use super::{Input, Summary, export};
use crate::base::error::{Result, invalid};
use crate::base::status::{Proof, Status};
use crate::base::text::quoted;
use crate::caching::{Certificate, Cut, Instance, Placement, Route, Solution, Solved};

/// What is cached where, and who is served by whom. The other keys are what `solve` adds.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "CachingSolution")]
pub struct File<'a, R, C> {
    /// The version of the format: 1.
    format: Option<Count>,
    #[serde(skip_serializing_if = "Option::is_none")]
    method: Option<String>,
    status: Option<Status>,
    mbs_load: Option<Count>,
    lower_bound: Option<Count>,
    #[serde(skip_serializing_if = "Option::is_none")]
    proof: Option<Proof>,
    /// The load by the paper's Rules 1 to 3, for a `facility-*` method.
    #[serde(skip_serializing_if = "Option::is_none")]
    literal_mbs_load: Option<Count>,
    #[serde(skip_serializing_if = "Option::is_none")]
    note: Option<String>,
    seconds: Option<f64>,
    /// The files at each station.
    #[serde(borrow)]
    cache: Entries<'a, Vec<Name<'a>>>,
    /// Requests not listed go to the MBS. If left out, the best routing for the placement is meant.
    routing: Option<R>,
    #[serde(skip_serializing_if = "Option::is_none")]
    certificate: Option<C>,
}

pub type Parsed<'a> = File<'a, Vec<Lazy<'a, RouteEntry<'a>>>, Lazy<'a, Prices<'a>>>;

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct RouteEntry<'a> {
    #[serde(borrow)]
    user: Name<'a>,
    file: Name<'a>,
    station: Name<'a>,
    requests: Count,
}

/// Prices that prove a lower bound, in units of 2^-32. A price left out is 0.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Prices<'a> {
    /// By station.
    #[serde(borrow)]
    bandwidth: Entries<'a, Count>,
    /// By user, then file.
    demand: Entries<'a, Entries<'a, Count>>,
    cuts: Vec<CutEntry<'a>>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct CutEntry<'a> {
    #[serde(borrow)]
    file: Name<'a>,
    price: Count,
    sets: Vec<SetEntry<'a>>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct SetEntry<'a> {
    #[serde(borrow)]
    stations: Vec<Name<'a>>,
    users: Vec<Name<'a>>,
}

/// A caching solution as a file or a method states it. Nothing in it is checked yet.
#[derive(Clone, Debug)]
pub struct Proposal {
    pub(crate) solution: Solution,
    pub(crate) certificate: Option<Certificate>,
    pub(crate) mbs_load: Option<u64>,
    pub(crate) lower_bound: Option<u64>,
    pub(crate) note: Option<String>,
}

impl From<Solution> for Proposal {
    fn from(solution: Solution) -> Self {
        Self { solution, certificate: None, mbs_load: None, lower_bound: None, note: None }
    }
}

impl Proposal {
    /// Adds a method's own bound on the optimum. A comparison reports it, and says if a solution
    /// refutes it; without a certificate it never makes an answer optimal.
    pub fn with_lower_bound(self, bound: u64) -> Self {
        Self { lower_bound: Some(bound), ..self }
    }
}

/// Our JSON, or another solver's solution of an exported model.
pub fn read(input: &Input, instance: &Instance) -> Result<Proposal> {
    if is_json(input) {
        return read_json(input, instance);
    }
    input.parse(|text| export::read_caching(text, instance)).map(Proposal::from)
}

pub(super) fn is_json(input: &Input) -> bool {
    input.text.trim_start().starts_with(['{', '['])
}

pub fn read_json(input: &Input, instance: &Instance) -> Result<Proposal> {
    input.parse(|text| {
        let document = Document::new(text)?;
        let file: Parsed<'_> = document.root()?;
        let placement = placement(&file.cache, instance).map_err(|error| error.at("cache"))?;
        let mut routing = Vec::new();
        document.each("routing", file.routing.as_deref().unwrap_or_default(), |it| {
            let (user, file) =
                (instance.user_names.resolve(&it.user)?, instance.file_names.resolve(&it.file)?);
            routing.push(Route::new(user, file, instance.station_names.resolve(&it.station)?, it.requests.0));
            Ok(())
        })?;
        let prices = |lazy| {
            document.with(&|| "certificate".into(), lazy, |prices: Prices<'_>| prices.certificate(instance))
        };
        Ok(Proposal {
            solution: if file.routing.is_some() {
                Solution::new(placement, routing)
            } else {
                Solution::routed_optimally(instance, placement)
            },
            certificate: file.certificate.as_ref().map(prices).transpose()?,
            mbs_load: file.mbs_load.map(|load| load.0),
            lower_bound: file.lower_bound.map(|bound| bound.0),
            note: None,
        })
    })
}

fn placement(cache: &Entries<'_, Vec<Name<'_>>>, instance: &Instance) -> Result<Placement> {
    let mut placement = Placement::default();
    for (name, files) in &cache.0 {
        let station = instance.station_names.resolve(name)?;
        for file in files {
            if !placement
                .insert(station, instance.file_names.resolve(file).map_err(|error| error.at(quoted(name)))?)
            {
                return Err(invalid!("{}: the file {} is repeated", quoted(name), quoted(file)));
            }
        }
    }
    Ok(placement)
}

impl<'a> Prices<'a> {
    fn certificate(&self, instance: &Instance) -> Result<Certificate> {
        let Instance { station_names, user_names, file_names, .. } = instance;
        let mut certificate = Certificate::zero(instance);
        for (station, price) in &self.bandwidth.0 {
            certificate.bandwidth[station_names.resolve(station)?] = price.0;
        }
        for (user, prices) in &self.demand.0 {
            for (file, price) in &prices.0 {
                // A price for what is never asked prices nothing.
                if let Some((entry, _)) = instance.entry(user_names.resolve(user)?, file_names.resolve(file)?)
                {
                    certificate.demand[entry] = price.0;
                }
            }
        }
        let set = |set: &SetEntry<'_>| {
            let stations =
                set.stations.iter().map(|name| station_names.resolve(name)).collect::<Result<_>>()?;
            Ok((stations, set.users.iter().map(|name| user_names.resolve(name)).collect::<Result<_>>()?))
        };
        for cut in &self.cuts {
            let sets = cut.sets.iter().map(set).collect::<Result<_>>()?;
            certificate.cuts.push(Cut { file: file_names.resolve(&cut.file)?, price: cut.price.0, sets });
        }
        Ok(certificate)
    }

    fn of(certificate: &Certificate, instance: &'a Instance) -> Self {
        let bandwidth = certificate.bandwidth.iter().filter(|(_, price)| **price > 0);
        let priced: Vec<_> =
            instance.entries().zip(&certificate.demand).filter(|(_, price)| **price > 0).collect();
        let demand = priced.chunk_by(|a, b| a.0.0 == b.0.0).map(|own| {
            (
                instance.user_name(own[0].0.0),
                own.iter().map(|&((_, file, _), &price)| (instance.file_name(file), Count(price))).collect(),
            )
        });
        let cut = |cut: &Cut| {
            let sets = cut.sets.iter().map(|(stations, users)| SetEntry {
                stations: stations.iter().map(|&station| Name(instance.station_name(station))).collect(),
                users: users.iter().map(|&user| Name(instance.user_name(user))).collect(),
            });
            CutEntry {
                file: Name(instance.file_name(cut.file)),
                price: Count(cut.price),
                sets: sets.collect(),
            }
        };
        Self {
            bandwidth: bandwidth
                .map(|(station, &price)| (instance.station_name(station), Count(price)))
                .collect(),
            demand: demand.collect(),
            cuts: certificate.cuts.iter().map(cut).collect(),
        }
    }
}

pub fn write(out: &mut dyn Write, instance: &Instance, summary: &Summary<'_, Solved>) -> io::Result<()> {
    let (solved, nothing) = (summary.solved, Solution::default());
    let solution = solved.map_or(&nothing, |it| it.checked.solution());
    let files =
        |station| solution.placement.files(station).map(|file| Name(instance.file_name(file))).collect();
    let routes = solution.routing.iter().map(|route| RouteEntry {
        user: Name(instance.user_name(route.user)),
        file: Name(instance.file_name(route.file)),
        station: Name(instance.station_name(route.station)),
        requests: Count(route.requests),
    });
    let file = File {
        format: Some(Count(json::FORMAT)),
        method: Some(summary.method.into()),
        status: Some(solved.map_or(Status::Unknown, Solved::status)),
        mbs_load: solved.map(|it| Count(it.checked.mbs_load())),
        lower_bound: solved.and_then(Solved::lower_bound).map(Count),
        proof: solved.and_then(Solved::proof),
        literal_mbs_load: summary.literal_mbs_load.map(Count),
        note: summary.note.clone(),
        seconds: Some(summary.seconds),
        cache: instance.stations().map(|station| (instance.station_name(station), files(station))).collect(),
        routing: Some(Seq(routes)),
        certificate: solved.and_then(|it| Some(Prices::of(it.certificate.as_ref()?, instance))),
    };
    json::write(out, &file)
}
