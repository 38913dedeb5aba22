//! Algorithm 4 (Zhang, Chen and Ye): local search with multi-exchanges, for any capacities.
//!
//! An exchange (r, t) closes r and a set X. X's load goes to t; r's load goes to t and a set Y. The
//! best X is a knapsack and the best Y a cheapest cover, both by tables as long as the loads. By the
//! triangle inequality, the flow then saves at least what the tables promise. A local optimum has
//! F + K ≤ 6F* + 5K*; that bound is the source's, and is not proved again here.

use std::collections::VecDeque;

use num_integer::Integer;

use super::Factor::Fraction;
use super::parts::rounding::round;
use super::parts::search::{Move, Rule, Search};
use super::parts::transport::Transport;
use super::{Algorithm, Job, Stuck};
use crate::base::error::Result;
use crate::base::ids::IdVec;
use crate::base::limits;
use crate::facility::{FacilityId, Instance, Share, metric};
use crate::graph::{self, Cost};

pub static MULTI_EXCHANGE: Algorithm = Algorithm {
    name: "facility-4",
    summary: "Zhang, Chen and Ye: local search that exchanges many facilities at once",
    promised: [Fraction(11, 1), Fraction(2, 1)],
    proven: [Fraction(200, 33), Fraction(2, 1)],
    uniform: false,
    randomised: false,
    reconstructed: false,
    run,
};

/// Above any true cost, and safe to add to one.
const NEVER: Cost = Cost::MAX / 4;

fn run(job: &mut Job<'_>) -> Result<Vec<Share>, Stuck> {
    let instance = job.instance;
    let fees = instance.facilities.values().map(|facility| facility.opening_cost).collect();
    let mut search = Search::new(Transport::of_all_demand(instance)?, &fees, job)?;
    if !search.closable().is_empty() {
        let geometry = Geometry::new(instance, &search.transport)?;
        while let Some(next) = step(&search, &geometry, job)? {
            search = next;
        }
    }
    let cohorts = search.transport.cohorts(instance);
    let mut pairs =
        cohorts.iter().flat_map(|cohort| cohort.portions.iter().map(|it| (cohort.client, it.facility)));
    job.misfit = pairs
        .find(|&(client, facility)| !instance.facilities[facility].holds(instance.clients[client].demand));
    Ok(round(instance, &cohorts)?)
}

/// The first add that passes, or else the first exchange.
fn step<'a>(search: &Search<'a>, geometry: &Geometry, job: &mut Job<'_>) -> Result<Option<Search<'a>>> {
    if let Some(next) =
        search.step(search.closed().into_iter().map(|facility| vec![facility]), Rule::First, job)
    {
        return Ok(Some(next));
    }
    for r in search.closable() {
        for t in search.open.ids().filter(|&t| t != r) {
            job.stopped |= job.settings.should_stop();
            if job.stopped {
                return Ok(None);
            }
            let toggled = Exchange { search, geometry, r, t }.best(&[], &[])?.map(|(_, toggled)| toggled);
            if let Some(next) =
                toggled.and_then(|it| search.after(&it, search.value - search.threshold(), job))
            {
                return Ok(Some(next));
            }
        }
    }
    Ok(None)
}

struct Geometry {
    /// Every load and capacity is a multiple of this; the tables count in it.
    unit: u64,
    /// The cost of moving one such unit between two facilities.
    moving: IdVec<FacilityId, IdVec<FacilityId, Cost>>,
}

impl Geometry {
    fn new(instance: &Instance, transport: &Transport) -> Result<Self> {
        limits::PAIRS.check(instance.facilities.len().pow(2))?;
        let rooms = instance.facilities.ids().map(|facility| transport.room(facility));
        let unit = instance
            .clients
            .values()
            .map(|client| client.demand)
            .chain(rooms)
            .fold(0, |unit, size| size.gcd(&unit));
        let roads = metric::roads(instance);
        let mut paths = graph::Search::new(&roads.graph);
        let from = |&source| {
            paths.everywhere([source]);
            roads
                .facility_nodes
                .values()
                .map(|&node| paths.distance(node).unwrap_or(0) * Cost::from(unit))
                .collect()
        };
        Ok(Self { unit, moving: roads.facility_nodes.values().map(from).collect() })
    }
}

struct Exchange<'a> {
    search: &'a Search<'a>,
    geometry: &'a Geometry,
    r: FacilityId,
    t: FacilityId,
}

/// A table's last row, and for each facility the units that it takes at each entry.
struct Table {
    values: Vec<Cost>,
    taken: Vec<(FacilityId, Vec<u32>)>,
}

impl Table {
    /// The facilities behind one entry.
    fn trace(&self, mut entry: usize) -> Vec<FacilityId> {
        let rows = self.taken.iter().rev().filter(|(_, row)| {
            let units = row[entry] as usize;
            entry -= units;
            units > 0
        });
        rows.map(|&(facility, _)| facility).collect()
    }
}

impl Exchange<'_> {
    fn load(&self, k: FacilityId) -> usize {
        (self.search.transport.load(k) / self.geometry.unit) as usize
    }

    fn room(&self, k: FacilityId) -> usize {
        (self.search.transport.room(k) / self.geometry.unit) as usize - self.load(k)
    }

    fn price(&self, k: FacilityId) -> Cost {
        if self.search.open[k] { 0 } else { self.search.fees[k] }
    }

    /// The saving and the move of the best exchange, if it saves more than τ. Where X and Y want the
    /// same facility, it is barred from each in turn.
    fn best(&self, not_in_x: &[FacilityId], not_in_y: &[FacilityId]) -> Result<Option<(Cost, Move)>> {
        let Self { search, geometry, r, t } = *self;
        let others = || search.open.ids().filter(|&k| k != r && k != t);
        let gain = |k: FacilityId| search.fees[k] - self.load(k) as Cost * geometry.moving[k][t];
        let closing: Vec<_> = others()
            .filter(|k| {
                search.open[*k] && gain(*k) > 0 && self.load(*k) <= self.room(t) && !not_in_x.contains(k)
            })
            .map(|k| (k, gain(k)))
            .collect();
        let (idle, closing): (Vec<_>, Vec<_>) = closing.into_iter().partition(|&(k, _)| self.load(k) == 0);
        let base = search.fees[r] - self.price(t) + idle.iter().map(|it| it.1).sum::<Cost>();
        let hope = base + closing.iter().map(|it| it.1).sum::<Cost>() - search.threshold();
        let taking: Vec<_> = others()
            .filter(|k| {
                self.room(*k) > 0 && self.price(*k) + geometry.moving[r][*k] < hope && !not_in_y.contains(k)
            })
            .collect();
        let nearest = taking.iter().chain([&t]).map(|&k| geometry.moving[r][k]).min().unwrap_or(0);
        if hope <= nearest * self.load(r) as Cost {
            return Ok(None);
        }
        let (x_table, y_table) = (self.knapsack(&closing)?, self.cover(&taking)?);
        let savings = (0..=self.load(r)).filter_map(|to_y| {
            let to_t = self.load(r) - to_y;
            let left = self.room(t).checked_sub(to_t)?.min(x_table.values.len() - 1);
            Some((
                base + x_table.values[left] - y_table.values[to_y] - to_t as Cost * geometry.moving[r][t],
                left,
                to_y,
            ))
        });
        let Some((saving, left, to_y)) = savings.max().filter(|best| best.0 > search.threshold()) else {
            return Ok(None);
        };
        let (mut x, y) = (x_table.trace(left), y_table.trace(to_y));
        x.extend(idle.iter().map(|it| it.0));
        if let Some(&both) = x.iter().find(|k| y.contains(k)) {
            let options = [
                self.best(&[not_in_x, &[both]].concat(), not_in_y)?,
                self.best(not_in_x, &[not_in_y, &[both]].concat())?,
            ];
            return Ok(options.into_iter().flatten().max());
        }
        let opened = y.into_iter().chain([t]).filter(|&k| !search.open[k]);
        Ok(Some((saving, x.into_iter().chain([r]).chain(opened).collect())))
    }

    /// A(u): the most that closing facilities gains, with at most u units moved to t.
    fn knapsack(&self, closing: &[(FacilityId, Cost)]) -> Result<Table> {
        let length = self.room(self.t).min(closing.iter().map(|it| self.load(it.0)).sum()) + 1;
        let mut table = empty_table(length, closing.len(), 0)?;
        for &(k, gain) in closing {
            let (load, mut row) = (self.load(k), vec![0; length]);
            for units in (load..length).rev() {
                if table.values[units - load] + gain > table.values[units] {
                    (table.values[units], row[units]) = (table.values[units - load] + gain, load as u32);
                }
            }
            table.taken.push((k, row));
        }
        Ok(table)
    }

    /// B(w): the least cost of placing w of r's units, by a sliding-window minimum for each facility.
    fn cover(&self, taking: &[FacilityId]) -> Result<Table> {
        let length = self.load(self.r) + 1;
        let mut table = empty_table(length, taking.len(), NEVER)?;
        for &k in taking {
            let (rate, room, price) = (self.geometry.moving[self.r][k], self.room(k), self.price(k));
            let (mut row, mut window) = (vec![0; length], VecDeque::<(usize, Cost)>::new());
            for (units, value) in table.values.iter_mut().enumerate() {
                let key = *value - units as Cost * rate;
                window.pop_front_if(|first| first.0 + room < units);
                if let Some(&(from, least)) = window.front().filter(|first| first.1 + price < key) {
                    (*value, row[units]) = (least + price + units as Cost * rate, (units - from) as u32);
                }
                while window.pop_back_if(|last| last.1 >= key).is_some() {}
                window.push_back((units, key));
            }
            table.taken.push((k, row));
        }
        Ok(table)
    }
}

/// 0 at no units, and `rest` at any other number.
fn empty_table(length: usize, rows: usize, rest: Cost) -> Result<Table> {
    // An entry of the last row takes the room of four others.
    limits::EXCHANGE_TABLE.check(length as u128 * (rows as u128 + 4))?;
    Ok(Table {
        values: (0..length).map(|units| if units == 0 { 0 } else { rest }).collect(),
        taken: Vec::new(),
    })
}
