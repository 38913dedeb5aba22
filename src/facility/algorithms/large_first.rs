//! Algorithms 8 and 9, after the outline of Behsaz, Salavatipour and Svitkina; not their published procedure.
//!
//! Seat the large clients first, at cost F_L + K_L. Their facilities become free, with the room that
//! is left, and local search places the small clients. Small demand that our seating pushes out of an
//! optimum can take the large clients' routes backwards, so the total is at most F_L + 4K_L + 3Q*.
//!
//! In 8, large means 2d > C. No two share a facility, so a matching is exact: (7, 3/2).
//! In 9, clients with 3d > 2C are matched, and those with C < 3d ≤ 2C go two to a facility by local
//! search, as if each had demand C/3: (27, 4/3). Each α is over 1 − η.

use super::Factor::Fraction;
use super::parts::rounding::round;
use super::parts::search::{Rule, Search};
use super::parts::transport::{Intake, Supply, Transport};
use super::{Algorithm, Job, Stuck, local_capacities};
use crate::base::ids::IdVec;
use crate::facility::{ClientId, FacilityId, Instance, Share};

pub static HALVES: Algorithm = Algorithm {
    name: "facility-8",
    summary: "clients above half a capacity first, then local search (not the published procedure)",
    promised: [Fraction(10_173, 1000), Fraction(3, 2)],
    proven: [Fraction(700, 99), Fraction(3, 2)],
    uniform: true,
    randomised: false,
    reconstructed: true,
    run: halves,
};

pub static THIRDS: Algorithm = Algorithm {
    name: "facility-9",
    summary: "clients above a third of a capacity first, then local search (not the published procedure)",
    promised: [Fraction(30_432, 1000), Fraction(4, 3)],
    proven: [Fraction(300, 11), Fraction(4, 3)],
    uniform: true,
    randomised: false,
    reconstructed: true,
    run: thirds,
};

fn halves(job: &mut Job<'_>) -> Result<Vec<Share>, Stuck> {
    let (instance, capacities) = (job.instance, local_capacities(job.instance));
    let (large, small): (Vec<_>, Vec<_>) =
        instance.clients.ids().partition(|&it| 2 * instance.clients[it].demand > capacities[it]);
    let seated = seat_alone(job, &large)?;
    finish(job, seated, &small)
}

fn thirds(job: &mut Job<'_>) -> Result<Vec<Share>, Stuck> {
    let (instance, capacities) = (job.instance, local_capacities(job.instance));
    let above =
        |thirds: u64, client: ClientId| 3 * instance.clients[client].demand > thirds * capacities[client];
    let (large, small): (Vec<_>, Vec<_>) = instance.clients.ids().partition(|&client| above(1, client));
    let (huge, medium): (Vec<_>, Vec<_>) = large.into_iter().partition(|&client| above(2, client));
    let mut seated = seat_alone(job, &huge)?;
    if !medium.is_empty() {
        let loads = loads(instance, &seated);
        let room = |facility| slots(instance, facility, if loads[facility] > 0 { 0 } else { 2 });
        // A client pays (C/3)·c, so all costs are tripled.
        let supplies = medium
            .iter()
            .map(|&client| Supply { weight: capacities[client], ..Supply::of_clients(instance, client) });
        let fees = instance
            .facilities
            .iter()
            .map(|(id, it)| if loads[id] > 0 { 0 } else { 3 * it.opening_cost })
            .collect();
        let transport =
            Transport::new(instance, supplies.collect(), |facility| Intake::free(room(facility)))?;
        seated.extend(Search::new(transport, &fees, job)?.settle(Rule::First, job).shares());
    }
    finish(job, seated, &small)
}

/// An unlimited facility has unlimited slots.
fn slots(instance: &Instance, facility: FacilityId, count: u64) -> u64 {
    instance.facilities[facility].capacity.map_or(u64::MAX, |_| count)
}

fn loads(instance: &Instance, shares: &[Share]) -> IdVec<FacilityId, u64> {
    let mut loads = IdVec::filled(instance.facilities.len(), 0);
    shares
        .iter()
        .for_each(|share| loads[share.facility] += share.count * instance.clients[share.client].demand);
    loads
}

/// The cheapest way to give each client a facility of its own.
fn seat_alone(job: &Job<'_>, clients: &[ClientId]) -> Result<Vec<Share>, Stuck> {
    let instance = job.instance;
    let supplies = clients.iter().map(|&client| Supply::of_clients(instance, client)).collect();
    let intake = |facility| Intake {
        room: slots(instance, facility, 1),
        fee: instance.facilities[facility].opening_cost,
    };
    let mut transport = Transport::new(instance, supplies, intake)?;
    transport.solve(None, job.settings)?;
    Ok(transport.shares())
}

fn finish(job: &mut Job<'_>, mut seated: Vec<Share>, small: &[ClientId]) -> Result<Vec<Share>, Stuck> {
    let (instance, loads) = (job.instance, loads(job.instance, &seated));
    if !small.is_empty() {
        let fees = instance
            .facilities
            .iter()
            .map(|(id, it)| if loads[id] > 0 { 0 } else { it.opening_cost })
            .collect();
        let supplies = small.iter().map(|&client| Supply::of_demand(instance, client)).collect();
        let transport = Transport::new(instance, supplies, |it| {
            Intake::free(instance.capacity(it).saturating_sub(loads[it]))
        })?;
        let settled = Search::new(transport, &fees, job)?.settle(Rule::First, job);
        seated.extend(round(instance, &settled.cohorts(instance))?);
    }
    Ok(seated)
}
