//! A caching solution as JSON, with its certificate and what `solve` says of it.

use std::io::{self, Write};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::certificate::Prices;
use super::json::{self, Count, Document, Entries, Lazy, Name, Seq};
use super::{Input, Summary, export};
use crate::base::error::{Result, invalid};
use crate::base::status::{Proof, Status};
use crate::base::text::quoted;
use crate::caching::{Certificate, Instance, Placement, Route, Solution, Solved};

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
        let prices =
            |lazy| document.with(&|| "certificate".into(), lazy, |prices: Prices<'_>| prices.read(instance));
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
