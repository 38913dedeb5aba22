//! Simulated annealing on a placement and its routing together, guided by the prices.
//!
//! Each parcel of requests is sent to one station that caches its file, even past a limit. A move sends
//! one parcel elsewhere, which is one step of an augmenting path, or changes one station's cache and
//! resends only the parcels that this touches.
//!
//! The search maximises what the parcels save, less a charge for each limit: (1 − θ)·v_r for each unit
//! in use, and θ·ρ_r more for each unit too many, where ρ_r is about what a unit saves. With θ = 0 this is
//! the Lagrangian, and with θ = 1 the true saving. So the prices tell a move what a request is worth
//! once the routing has had time to adjust.

mod moves;
mod setup;

use rand::{Rng, RngCore};

use super::answer::Answer;
use super::network::{Choice, Group, Item, Limit, Network, Station, Value, approximately};
use crate::base::ids::{IdVec, Lists, id_type};
use crate::base::settings::Random;
use crate::caching::Routing;
pub use setup::Guide;

id_type!(Parcel);
// An item that is cached, or may be.
id_type!(Pick);

/// The most resources that moves weigh. The dearest are taken, and the others only bind the final routing.
const MOST_RESOURCES: usize = 4;

/// The shifts of each parcel in a sweep: few for a flow, which is routed again at the end, and more for a packing.
const SHIFTS: (f32, f32) = (0.5, 2.0);

/// The share of a step's load that any excess counts for at the end.
const OVERSHOOT: f32 = 0.7;

/// How long and how hot one run is.
#[derive(Clone, Copy)]
pub struct Schedule {
    /// Passes through the free items.
    pub sweeps: usize,
    /// The first and the last, in grains.
    pub temperature: (f32, f32),
    pub theta: (f32, f32),
}

/// The best answer seen, at once if it seems to save `goal`.
pub fn anneal(
    network: &Network,
    guide: &Guide,
    schedule: Schedule,
    goal: Value,
    random: &mut Random,
    stop: &dyn Fn() -> bool,
) -> Answer {
    let resources = setup::dearest_resources(network, &guide.limit_prices);
    match resources.len() {
        0 => Annealer::<0>::new(network, guide, &resources).run(schedule, goal, random, stop),
        1 => Annealer::<1>::new(network, guide, &resources).run(schedule, goal, random, stop),
        _ => Annealer::<MOST_RESOURCES>::new(network, guide, &resources).run(schedule, goal, random, stop),
    }
}

/// A station's `R` resources. Loads are whole numbers below 2²⁴, so that their sums do not drift.
#[derive(Clone, Copy)]
struct Meter<const R: usize> {
    /// The load less the amount.
    excess: [f32; R],
    /// The charge for each unit, and the further one for each unit of excess.
    charge: [f32; R],
    fine: [f32; R],
    /// What any excess counts for beyond itself.
    overshoot: [f32; R],
}

/// v_r and ρ_r of a station's resources.
#[derive(Clone, Copy)]
struct Tariff<const R: usize> {
    price: [f32; R],
    rate: [f32; R],
    /// In a packing, even a small excess is only mended by dropping a step, whose load is about this.
    step: [f32; R],
}

/// Where a parcel may go, and what it saves there.
#[derive(Clone, Copy)]
struct Way {
    pick: Pick,
    station: Station,
    value: f32,
}

#[derive(Clone, Copy)]
struct ParcelState<const R: usize> {
    load: [f32; R],
    /// Where it is sent, and what it saves there. The last station is the MBS.
    station: Station,
    value: f32,
}

/// One station's picks that may change, the cached ones first.
struct Shelf {
    station: Station,
    free: Vec<Pick>,
    cached: usize,
    /// The storage that is left.
    room: i128,
    has_equal_sizes: bool,
}

/// Values count in the network's unit.
struct Annealer<'a, const R: usize> {
    network: &'a Network,
    items: IdVec<Pick, Item>,
    is_cached: IdVec<Pick, bool>,
    /// How much the guide favours each pick. This fades as the search cools.
    bias: IdVec<Pick, f32>,
    /// What evicting each cached pick, or admitting each other one, gained when it was last tried.
    last_gain: IdVec<Pick, f32>,
    parcels_of: Lists<Pick, (Parcel, f32)>,
    parcels: IdVec<Parcel, ParcelState<R>>,
    ways: Lists<Parcel, Way>,
    /// Each parcel's group and steps.
    contents: IdVec<Parcel, (Group, i64)>,
    /// The parcels that a limit could turn elsewhere.
    movable: Vec<Parcel>,
    /// With equal savings and a flow, the fine is all that the excess saves, so no parcel need leave for the MBS.
    may_leave: bool,
    meters: IdVec<Station, Meter<R>>,
    tariffs: IdVec<Station, Tariff<R>>,
    mbs: Station,
    shelves: Vec<Shelf>,
    /// The sum of the parcels' values.
    sent_value: f64,
    fade: f32,
    undo: Vec<(Parcel, Station, f32)>,
}

impl<const R: usize> Annealer<'_, R> {
    fn run(
        mut self,
        schedule: Schedule,
        goal: Value,
        random: &mut Random,
        stop: &dyn Fn() -> bool,
    ) -> Answer {
        let Schedule { sweeps, temperature: (hot, cold), theta } = schedule;
        let (grain, goal) =
            (self.network.grain / approximately(self.network.unit), (goal / self.network.unit) as f64);
        self.set_charges(theta.0);
        self.parcels.ids().for_each(|parcel| _ = self.send_to_best(parcel));
        let mut best = (self.saved(), self.is_cached.clone(), self.parcels.clone());
        for sweep in 0..sweeps {
            if best.0 >= goal || stop() {
                break;
            }
            let progress = sweep as f32 / sweeps as f32;
            self.fade = grain * (1.0 - progress);
            self.set_charges(theta.0 + (theta.1 - theta.0) * progress);
            self.sweep(grain * hot * libm::powf(cold / hot, progress), random, stop);
            let saved = self.saved();
            if saved > best.0 {
                best.0 = saved;
                best.1.clone_from(&self.is_cached);
                if self.network.routing == Routing::Packing {
                    best.2.clone_from(&self.parcels);
                }
            }
        }
        self.answer(&best.1, &best.2)
    }

    fn sweep(&mut self, temperature: f32, random: &mut Random, stop: &dyn Fn() -> bool) {
        // Metropolis: a move passes if it loses no more than T·ln(1/U). A move's top six bits choose U.
        let offset = random.random_range(f32::EPSILON..1.0);
        let least_gains: [f32; 64] =
            std::array::from_fn(|at| temperature * libm::logf((at as f32 + offset) / 64.0));
        for shelf in 0..self.shelves.len() {
            if shelf % 64 == 63 && stop() {
                return;
            }
            if !self.shelves[shelf].has_equal_sizes {
                self.try_repack(shelf, &least_gains, random);
            }
            if self.shelves[shelf].has_equal_sizes || R > 0 {
                for _ in 0..self.shelves[shelf].free.len() {
                    let bits = random.next_u64();
                    self.try_swap(shelf, bits, least_gains[(bits >> 58) as usize]);
                }
            }
        }
        let shifts = if self.network.routing == Routing::Packing { SHIFTS.1 } else { SHIFTS.0 };
        for _ in 0..(self.movable.len() as f32 * shifts) as usize {
            let bits = random.next_u64();
            self.try_shift(bits, least_gains[(bits >> 58) as usize]);
        }
    }

    fn set_charges(&mut self, theta: f32) {
        for (meter, tariff) in self.meters.values_mut().zip(self.tariffs.values()) {
            meter.charge = tariff.price.map(|price| (1.0 - theta).max(0.0) * price);
            meter.fine = tariff.rate.map(|rate| theta * rate);
            meter.overshoot = tariff.step.map(|step| theta * OVERSHOOT * step);
        }
    }

    /// About what is saved once the excess is dropped. In the paper's model it is exact.
    fn saved(&self) -> f64 {
        let lost = |(meter, tariff): (&Meter<R>, &Tariff<R>)| {
            let over = (0..R).filter(|&r| meter.excess[r] > 0.0);
            over.map(|r| tariff.rate[r] * meter.excess[r].max(tariff.step[r])).sum::<f32>()
        };
        self.sent_value
            - self.meters.values().zip(self.tariffs.values()).map(lost).map(f64::from).sum::<f64>()
    }

    fn answer(&self, is_cached: &IdVec<Pick, bool>, parcels: &IdVec<Parcel, ParcelState<R>>) -> Answer {
        let network = self.network;
        let (mut choice, mut sent): (Choice, _) = (network.nothing(), Vec::new());
        self.items.iter().for_each(|(pick, &item)| choice[item] = is_cached[pick]);
        if network.routing == Routing::Packing {
            sent.resize(network.link_count(), 0);
            for (parcel, &(group, steps)) in parcels.values().zip(self.contents.values()) {
                let taken =
                    network.links_of(group).find(|&(_, item)| network.items[item].station == parcel.station);
                taken.into_iter().for_each(|(link, _)| sent[link] += steps);
            }
        }
        network.complete(choice, sent)
    }
}

/// What all of each limit is worth, in grains.
type LimitPrices = IdVec<Limit, f32>;
