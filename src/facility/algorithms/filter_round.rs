//! Algorithms 1 and 2 (Shmoys, Tardos and Aardal): relax, filter, round the facilities, round the clients.
//!
//! At a level a, the cost is at most (2/a)·F_LP + 3·Σ n_g d_g R_g and each load at most (2/a + 1)·C,
//! where R_g is the least distance within which g has a share of a. Since Σ n_g d_g R_g ≤ K_LP/(1 − a),
//! a = 2/3 gives (9, 4). For a uniform in (e^−½, 1), R_g averages to at most g's mean distance over
//! 1 − e^−½, which gives (7.625 in expectation, 4.298).

use std::collections::{BTreeMap, BTreeSet};

use num_traits::{Signed, ToPrimitive, Zero};
use rand::Rng;

use super::Factor::Fraction;
use super::parts::relaxation;
use super::parts::rounding::{Cohort, Portion, round};
use super::parts::transport::Transport;
use super::{Algorithm, Job, Stuck};
use crate::base::exact::{Rational, fraction, whole};
use crate::facility::{FacilityId, Instance, Share};
use crate::graph::Cost;

pub static FIXED_LEVEL: Algorithm = Algorithm {
    name: "facility-1",
    summary: "Shmoys, Tardos and Aardal: filter and round the relaxation (the paper's Facility)",
    promised: [Fraction(9, 1), Fraction(4, 1)],
    proven: [Fraction(9, 1), Fraction(4, 1)],
    uniform: true,
    randomised: false,
    reconstructed: false,
    run: |job| run(job, &fraction(2, 3)),
};

pub static RANDOM_LEVEL: Algorithm = Algorithm {
    name: "facility-2",
    summary: "the same, filtered at a random level",
    promised: [Fraction(762, 100), Fraction(429, 100)],
    proven: [Fraction(7625, 1000), Fraction(4298, 1000)],
    uniform: true,
    randomised: true,
    reconstructed: false,
    run: |job| {
        // e^−½ = 0.6065306597…
        let level = fraction(job.random.random_range(606_530_660..1_000_000_000_u32), 1_000_000_000);
        run(job, &level)
    },
};

fn run(job: &mut Job<'_>, level: &Rational) -> Result<Vec<Share>, Stuck> {
    let instance = job.instance;
    if instance.facilities.values().all(|facility| facility.opening_cost == 0) {
        // The relaxation is then a flow with y = 1, and no facility is left to round.
        let mut transport = Transport::of_all_demand(instance)?;
        transport.solve(None, job.settings)?;
        let mut cohorts = transport.laid_out(instance);
        cohorts.iter_mut().for_each(|cohort| _ = filter(cohort, level));
        return Ok(round(instance, &cohorts)?);
    }
    let cohorts = relaxation::solve(instance, job.settings)?;
    Ok(round(instance, &round_facilities(instance, cohorts, level))?)
}

/// Cuts a cohort down to its radius R_g, which it returns.
fn filter(cohort: &mut Cohort, level: &Rational) -> Cost {
    cohort.portions.sort_by_key(|portion| (portion.cost, portion.facility));
    let mut within = Rational::zero();
    let edge = cohort.portions.iter().find(|portion| {
        within += &portion.share;
        within >= *level
    });
    let radius = edge.map_or(0, |portion| portion.cost);
    cohort.keep(|portion| portion.cost <= radius);
    radius
}

/// The least y that the rows of the relaxation allow, where it is positive.
fn openings(instance: &Instance, cohorts: &[Cohort]) -> BTreeMap<FacilityId, Rational> {
    let mut rows = BTreeMap::<FacilityId, (Rational, Rational)>::new();
    for cohort in cohorts {
        for Portion { facility, share, .. } in &cohort.portions {
            let (largest, used) = rows.entry(*facility).or_default();
            *largest = share.max(largest).clone();
            *used += share * cohort.total_demand(instance) / whole(instance.capacity(*facility));
        }
    }
    rows.into_iter().map(|(facility, (largest, used))| (facility, largest.max(used))).collect()
}

/// Filters, then opens facilities until half of each cohort is on open ones, and drops the rest.
pub(super) fn round_facilities(
    instance: &Instance,
    mut cohorts: Vec<Cohort>,
    level: &Rational,
) -> Vec<Cohort> {
    let half = fraction(1, 2);
    let y: BTreeMap<_, _> =
        openings(instance, &cohorts).into_iter().map(|(facility, y)| (facility, y / level)).collect();
    let radii: Vec<Cost> = cohorts.iter_mut().map(|cohort| filter(cohort, level)).collect();
    let mut open: BTreeSet<FacilityId> =
        y.iter().filter(|&(_, y)| *y >= half).map(|(&facility, _)| facility).collect();
    loop {
        let on_open = |cohort: &Cohort| {
            cohort
                .portions
                .iter()
                .filter(|it| open.contains(&it.facility))
                .map(|it| &it.share)
                .sum::<Rational>()
        };
        let needy: Vec<usize> = (0..cohorts.len()).filter(|&at| on_open(&cohorts[at]) < half).collect();
        let Some(&leader) = needy.iter().min_by_key(|&&at| radii[at]) else { break };
        let mut pending: Vec<FacilityId> =
            cohorts[leader].portions.iter().map(|it| it.facility).filter(|it| !open.contains(it)).collect();
        pending.sort_by_key(|&facility| (instance.facilities[facility].opening_cost, facility));
        let least = pending
            .iter()
            .map(|facility| &y[facility])
            .sum::<Rational>()
            .ceil()
            .to_integer()
            .to_usize()
            .unwrap_or(1);
        // The first count is enough unless the capacities differ or pairs are forbidden.
        let moved = (least..=pending.len())
            .find_map(|count| Some((count, pour(instance, &cohorts, &needy, &pending, count)?)));
        let Some((count, poured)) = moved else {
            open.extend(pending);
            continue;
        };
        cohorts.iter_mut().for_each(|cohort| cohort.portions.retain(|it| !pending.contains(&it.facility)));
        poured.into_iter().for_each(|(at, portion)| cohorts[at].portions.push(portion));
        open.extend(&pending[..count]);
    }
    cohorts.iter_mut().for_each(|cohort| cohort.keep(|portion| open.contains(&portion.facility)));
    cohorts
}

/// Puts the needy cohorts' shares of `pending` on the first `count` of it, nearest first, if they fit.
fn pour(
    instance: &Instance,
    cohorts: &[Cohort],
    needy: &[usize],
    pending: &[FacilityId],
    count: usize,
) -> Option<Vec<(usize, Portion)>> {
    let opened = &pending[..count];
    let mut room: BTreeMap<FacilityId, Rational> =
        opened.iter().map(|&it| (it, whole(instance.capacity(it)))).collect();
    let (mut lookup, mut poured) = (instance.lookup(), Vec::new());
    for &at in needy {
        let (cohort, demand) = (&cohorts[at], cohorts[at].total_demand(instance));
        let mut rest: Rational =
            cohort.portions.iter().filter(|it| pending.contains(&it.facility)).map(|it| &it.share).sum();
        let costs = lookup.costs(cohort.client, opened).into_iter().zip(opened);
        for (cost, facility) in
            costs.filter_map(|(cost, &facility)| Some((cost?, facility))).collect::<BTreeSet<_>>()
        {
            let room = room.entry(facility).or_default();
            let share = rest.clone().min(&*room / &demand);
            if share.is_positive() {
                *room -= &share * &demand;
                rest -= &share;
                poured.push((at, Portion { facility, share, cost }));
            }
        }
        if rest.is_positive() {
            return None;
        }
    }
    Some(poured)
}
