//! One placement x for all periods, and a routing y_p for each: the general model, with the rows of
//! demand and capacity written once a period.

use std::collections::BTreeMap;

use good_lp::{Expression, Variable, constraint, variable};

use super::History;
use crate::base::error::Result;
use crate::base::ids::Id;
use crate::base::limits;
use crate::base::settings::Settings;
use crate::caching::{Amount, FileId, Placement, ResourceId, StationId};
use crate::graph::Cost;
use crate::milp::{self, Model};
use crate::replay::period::Snapshot;

/// Up to here a double holds every whole number.
const EXACT: Amount = 1 << f64::MANTISSA_DIGITS;

/// In the ids and the ticks of the pooled instance.
#[derive(Default)]
pub struct Found {
    pub placement: Option<Placement>,
    pub bound: Cost,
}

/// Finds nothing where the model is too large, or has numbers that a double cannot hold.
pub fn solve(pooled: &Snapshot, history: &mut History, settings: &Settings) -> Result<Found> {
    let (instance, periods) = (&pooled.instance, history.periods() as Amount);
    let used = |resource| {
        instance
            .entries()
            .map(|(_, file, count)| instance.usage(file, resource) * Amount::from(count))
            .sum::<Amount>()
    };
    if instance.cost_without_caches() as Amount > EXACT
        || instance.resources().any(|resource| used(resource) > EXACT)
    {
        return Ok(Found::default());
    }
    let (mut model, mut links) = (Model::new(false), 0);
    let count = |model: &mut Model, most: u64, cost: Cost| {
        model.variable(variable().integer().clamp(0, most as f64), cost as f64, String::new)
    };
    let mut cached = BTreeMap::<(StationId, FileId), Variable>::new();
    for demand in history.again()? {
        let mut loads = BTreeMap::<(StationId, ResourceId), Expression>::new();
        for ((user, file), requests) in demand? {
            let (user, file) = pooled.own_ids(user, file);
            let (weight, mbs_cost) = (instance.weight(file), instance.mbs_cost(user));
            let mut served = Expression::from(count(&mut model, requests, weight * mbs_cost));
            for (station, saving) in instance.savings(user) {
                let x = *cached.entry((station, file)).or_insert_with(|| count(&mut model, 1, 0));
                let y = count(&mut model, requests, weight * (mbs_cost - saving));
                model.require(constraint!(y <= requests as f64 * x), String::new);
                for resource in instance.resources() {
                    loads
                        .entry((station, resource))
                        .or_default()
                        .add_mul(instance.usage(file, resource) as f64, y);
                }
                (served, links) = (served + y, links + 1);
            }
            model.require(constraint!(served == requests as f64), String::new);
            if limits::HINDSIGHT_LINKS.check(links).is_err() {
                return Ok(Found::default());
            }
        }
        for ((station, resource), load) in loads {
            // The pooled capacity is that of all periods, and ⌊⌊Pc⌋/P⌋ = ⌊c⌋.
            let capacity = instance.capacity(station, resource) / periods;
            if capacity < EXACT {
                model.require(constraint!(load <= capacity as f64), String::new);
            }
        }
    }
    let of = |station| {
        cached
            .range((station, FileId::new(0))..)
            .take_while(move |(pair, _)| pair.0 == station)
            .map(|(pair, &x)| (pair.1, x))
    };
    for station in instance.stations() {
        let held: Expression = of(station).map(|(file, x)| instance.size(file) as f64 * x).sum();
        model.require(constraint!(held <= instance.room(station) as f64), String::new);
    }
    let outcome = milp::solve(model, settings)?;
    let placement = outcome.values.map(|values| {
        let mut placement = Placement::default();
        for station in instance.stations() {
            placement.fill(
                instance,
                station,
                of(station).filter(|&(_, x)| values.count(x) > 0).map(|(file, _)| file),
            );
        }
        placement
    });
    Ok(Found { placement, bound: outcome.bound.unwrap_or(0) })
}
