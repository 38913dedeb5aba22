//! A caching solution as JSON, with its certificate and what `solve` says of it.

use std::io::{self, Write};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::caching_json::{GENERAL, format_of};
use super::certificate::Prices;
use super::json::{self, Count, Document, Entries, Lazy, Name, Number, Seq};
use super::{Input, Rounding, Summary, export, hashcode};
use crate::base::error::{Result, invalid};
use crate::base::exact::Decimal;
use crate::base::settings::Settings;
use crate::base::status::{Proof, Status};
use crate::base::text::quoted;
use crate::caching::{Certificate, Instance, Placement, Route, Solution, Solved, route};
use crate::graph::Cost;

/// What is cached where, and who is served by whom. The other keys are what `solve` adds.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "CachingSolution")]
pub struct File<'a, R, C> {
    /// The version of the format: 1 or 2, as the instance's is.
    format: Option<Count>,
    #[serde(skip_serializing_if = "Option::is_none")]
    method: Option<String>,
    status: Option<Status>,
    /// The objective. In the paper's model it is the MBS load.
    cost: Option<Number>,
    /// The requests left to the MBS.
    mbs_load: Option<Number>,
    /// No solution has a lower cost.
    lower_bound: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    proof: Option<Proof>,
    /// The share of the requests that stations serve.
    hit_ratio: Option<f64>,
    /// The same by size.
    byte_hit_ratio: Option<f64>,
    /// The cost of a request.
    mean_cost: Option<f64>,
    /// The score of Hash Code 2017, for one of its inputs.
    #[serde(skip_serializing_if = "Option::is_none")]
    score: Option<Number>,
    /// Where the best routing of the placement is NP-hard to find: no routing of it costs less.
    #[serde(skip_serializing_if = "Option::is_none")]
    routing_lower_bound: Option<Number>,
    /// The instance's step, unless it is 1 and no rate was rounded.
    #[serde(skip_serializing_if = "Option::is_none")]
    step: Option<Number>,
    /// The most that rounding rates to the step can move the cost.
    #[serde(skip_serializing_if = "Option::is_none")]
    rounding_error: Option<Number>,
    /// The load by the paper's Rules 1 to 3, for a `facility-*` method.
    #[serde(skip_serializing_if = "Option::is_none")]
    literal_mbs_load: Option<Count>,
    #[serde(skip_serializing_if = "Option::is_none")]
    note: Option<String>,
    seconds: Option<f64>,
    /// The files at each station.
    #[serde(borrow)]
    pub(super) cache: Entries<'a, Vec<Name<'a>>>,
    /// Requests not listed go to the MBS. If left out, the best routing for the placement is meant.
    pub(super) routing: Option<R>,
    #[serde(skip_serializing_if = "Option::is_none")]
    certificate: Option<C>,
}

pub type Parsed<'a> = File<'a, Vec<Lazy<'a, RouteEntry<'a>>>, Lazy<'a, Prices<'a>>>;

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct RouteEntry<'a> {
    #[serde(borrow)]
    pub(super) user: Name<'a>,
    file: Name<'a>,
    station: Name<'a>,
    /// A multiple of the instance's step.
    requests: Number,
}

/// A caching solution as a file or a method states it. Nothing in it is checked yet. One that is made
/// from a [`Placement`] alone gets the best routing.
#[derive(Clone, Debug)]
pub struct Proposal {
    pub(crate) solution: Solution,
    pub(crate) is_routed: bool,
    pub(crate) certificate: Option<Certificate>,
    pub(crate) cost: Option<Decimal>,
    pub(crate) mbs_load: Option<Decimal>,
    pub(crate) lower_bound: Option<Decimal>,
    pub(crate) note: Option<String>,
}

impl From<Solution> for Proposal {
    fn from(solution: Solution) -> Self {
        Self {
            solution,
            is_routed: true,
            certificate: None,
            cost: None,
            mbs_load: None,
            lower_bound: None,
            note: None,
        }
    }
}

impl From<Placement> for Proposal {
    fn from(placement: Placement) -> Self {
        Self { is_routed: false, ..Solution::new(placement, Vec::new()).into() }
    }
}

impl Proposal {
    /// Adds a method's own bound on the least cost. A comparison reports it, and says if a solution
    /// refutes it; without a certificate it never makes an answer optimal.
    pub fn with_lower_bound(self, bound: impl Into<Decimal>) -> Self {
        Self { lower_bound: Some(bound.into()), ..self }
    }

    /// Routes a placement that came alone. Where that is NP-hard, returns a bound on its cost in ticks.
    pub(crate) fn route(&mut self, instance: &Instance, settings: &Settings) -> Result<Option<Cost>> {
        if std::mem::replace(&mut self.is_routed, true) {
            return Ok(None);
        }
        let routed = route(instance, std::mem::take(&mut self.solution.placement), settings)?;
        self.solution = routed.solution;
        Ok(routed.bound)
    }
}

/// Our JSON, a Hash Code submission, or another solver's solution of an exported model.
pub fn read(input: &Input, instance: &Instance) -> Result<Proposal> {
    if is_json(input) {
        return read_json(input, instance);
    }
    input.parse(|text| {
        if hashcode::is_submission(text) {
            return hashcode::read_submission(text, instance).map(Proposal::from);
        }
        export::read_caching(text, instance)
    })
}

pub(super) fn is_json(input: &Input) -> bool {
    input.text.trim_start().starts_with(['{', '['])
}

pub fn read_json(input: &Input, instance: &Instance) -> Result<Proposal> {
    input.parse(|text| {
        let document = Document::of_any_format(text);
        document.check_format(GENERAL)?;
        let file: Parsed<'_> = document.root()?;
        let placement = placement(&file.cache, instance).map_err(|error| error.at("cache"))?;
        let mut routing = Vec::new();
        document.each("routing", file.routing.as_deref().unwrap_or_default(), |it| {
            let (user, file) =
                (instance.user_names.resolve(&it.user)?, instance.file_names.resolve(&it.file)?);
            let steps = instance.to_steps(it.requests.0).map_err(|error| error.at("requests"))?;
            routing.push(Route::new(user, file, instance.station_names.resolve(&it.station)?, steps));
            Ok(())
        })?;
        let prices =
            |lazy| document.with(&|| "certificate".into(), lazy, |prices: Prices<'_>| prices.read(instance));
        Ok(Proposal {
            solution: Solution::new(placement, routing),
            is_routed: file.routing.is_some(),
            certificate: file.certificate.as_ref().map(prices).transpose()?,
            cost: file.cost.map(|cost| cost.0),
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

/// Writes a solution file for an answer that does not come with a [`Run`](crate::Run).
pub fn write_solution(
    out: &mut dyn Write,
    instance: &Instance,
    method: &str,
    solved: &Solved,
) -> io::Result<()> {
    write(out, instance, &Summary::of(method, solved))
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
        requests: Number(instance.in_requests(route.requests)),
    });
    let (figures, rounding) = (solved.map(|it| it.checked.figures()), Rounding::of(instance));
    let file = File {
        format: Some(Count(format_of(instance))),
        method: Some(summary.method.into()),
        status: Some(solved.map_or(Status::Unknown, Solved::status)),
        cost: figures.map(|it| Number(it.cost)),
        mbs_load: figures.map(|it| Number(it.mbs_load)),
        lower_bound: solved.and_then(Solved::cost_bound).map(Number),
        hit_ratio: figures.and_then(|it| it.hit_ratio),
        byte_hit_ratio: figures.and_then(|it| it.byte_hit_ratio),
        mean_cost: figures.and_then(|it| it.mean_cost),
        score: figures.and_then(|it| it.score).map(Number),
        routing_lower_bound: solved.and_then(Solved::routing_bound).map(Number),
        step: rounding.step.map(Number),
        rounding_error: rounding.rounding_error.map(Number),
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
