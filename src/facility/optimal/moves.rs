//! Turns an answer of the relaxation into assignments, by local search with adaptive penalties
//! (after Yagiura, Ibaraki and Glover, 2004).
//!
//! The open facilities are given. A client moves, or two trade places, while that lowers the cost plus
//! a fine for each unit of overload. At a local optimum the fines rise where there is an overload. If
//! there is none, the assignment is offered and all fines fall, so the search keeps to the border.

use std::cmp::Reverse;

use super::network::{Incumbent, PairId};
use super::relaxation::{Answer, Relaxation};
use crate::base::ids::{Id, IdVec, Lists, id_type};
use crate::base::settings::Settings;
use crate::facility::FacilityId;

id_type!(
    /// A client that has a choice.
    Mover
);

/// A client considers this many of its cheapest open facilities.
const SEATS: usize = 16;
/// And this many partners at each.
const PARTNERS: usize = 256;
/// The local optima that one search visits, and the most passes over the clients to reach one.
const ROUNDS: usize = 40;
const SWEEPS: usize = 100;
/// The factors by which a fine changes.
const RISE: f64 = 1.5;
const FALL: f64 = 0.5;
/// About this many moves are weighed in the time that a knapsack takes for an item.
const MOVES_PER_ITEM: u64 = 16;

#[derive(Clone, Copy)]
struct Seat {
    facility: FacilityId,
    cost: f64,
    pair: PairId,
}

struct Site {
    /// Negative where it is overloaded.
    room: i64,
    fine: f64,
    members: Vec<Mover>,
}

impl Site {
    /// The change in its fines if its load grows by `added`.
    fn fines_after(&self, added: i64) -> f64 {
        self.fine * ((added - self.room).max(0) - (-self.room).max(0)) as f64
    }
}

struct Search {
    demands: IdVec<Mover, i64>,
    seats: Lists<Mover, Seat>,
    current: IdVec<Mover, Seat>,
    sites: IdVec<FacilityId, Site>,
    /// A smaller gain is a rounding error.
    noise: f64,
    work: u64,
}

/// Offers what it finds to the incumbent, and returns the work done. The relaxation opens barely enough,
/// so where the clients cannot be packed, it tries again with more of the next best facilities.
pub fn search(
    relaxation: &Relaxation<'_>,
    answer: &Answer,
    incumbent: &mut Incumbent,
    settings: &Settings,
) -> u64 {
    let net = |facility: FacilityId| relaxation.network.fees[facility] - answer.packings[facility].bound;
    let mut spare: Vec<FacilityId> =
        relaxation.undecided.iter().copied().filter(|&it| !answer.open[it]).collect();
    spare.sort_by_key(|&facility| net(facility));
    let (mut open, mut estimate, mut work) = (answer.open.clone(), answer.bound, 0);
    let (mut spare, mut batch) = (spare.into_iter().peekable(), 1);
    loop {
        let mut search = Search::new(relaxation, answer, open.clone());
        let is_packed = search.run(relaxation, incumbent, settings);
        work += search.work / MOVES_PER_ITEM;
        if is_packed || spare.peek().is_none() || settings.should_stop() {
            return work;
        }
        for facility in spare.by_ref().take(batch) {
            open[facility] = true;
            estimate += net(facility);
        }
        if estimate >= incumbent.cost {
            return work;
        }
        batch *= 2;
    }
}

impl Search {
    /// Each client that the answer serves stays at the cheapest such facility. The others follow,
    /// largest first, each where cost and fine are least.
    fn new(relaxation: &Relaxation<'_>, answer: &Answer, mut open: IdVec<FacilityId, bool>) -> Self {
        let network = relaxation.network;
        let mut is_taken = vec![false; relaxation.residual.core.pairs.len()];
        answer.taken.iter().for_each(|&choice| is_taken[choice] = true);
        let seat = |choice| {
            let pair = relaxation.pair(choice);
            Seat { facility: network.pairs[pair].facility, cost: network.pairs[pair].cost as f64, pair }
        };
        let (mut demands, mut seats, mut served) = (IdVec::default(), Lists::default(), Vec::new());
        for (client, choices) in &relaxation.clients {
            if !choices.clone().any(|choice| open[seat(choice).facility]) {
                open[seat(choices.start).facility] = true;
            }
            demands.push(network.demands[*client] as i64);
            seats.push(choices.clone().map(seat).filter(|it| open[it.facility]).take(SEATS));
            served.push(choices.clone().find(|&choice| is_taken[choice]).map(seat));
        }
        // The first fine is near what a unit of demand pays for its second choice.
        let regret = |(_, row): (Mover, &[Seat])| row.get(1).map_or(0.0, |second| second.cost - row[0].cost);
        let regrets = seats.iter().map(regret).sum::<f64>().max(network.step as f64);
        let fine = regrets / demands.values().sum::<i64>().max(1) as f64;
        let site = |&room: &u64| Site { room: room as i64, fine, members: Vec::new() };
        let mut search = Self {
            sites: relaxation.residual.room.values().map(site).collect(),
            current: seats.iter().map(|(_, row)| row[0]).collect(),
            noise: 1e-12 * seats.flat().iter().map(|it| it.cost).fold(regrets, f64::max),
            work: 2 * is_taken.len() as u64,
            demands,
            seats,
        };
        let mut order: Vec<_> = search.demands.ids().zip(served).collect();
        order.sort_by_key(|&(mover, served)| (served.is_none(), Reverse(search.demands[mover])));
        for (mover, served) in order {
            let price = |it: &Seat| it.cost + search.sites[it.facility].fines_after(search.demands[mover]);
            let cheapest =
                || search.seats[mover].iter().copied().min_by(|a, b| price(a).total_cmp(&price(b)));
            served.or_else(cheapest).into_iter().for_each(|seat| search.sit(mover, seat));
        }
        search
    }

    /// Whether any local optimum was within the capacities.
    fn run(&mut self, relaxation: &Relaxation<'_>, incumbent: &mut Incumbent, settings: &Settings) -> bool {
        let mut is_packed = false;
        for _ in 0..ROUNDS {
            (0..SWEEPS).find(|_| !self.sweep(settings));
            if self.sites.values().all(|site| site.room >= 0) {
                let pairs = self.current.values().map(|seat| seat.pair);
                incumbent.offer(
                    relaxation.network,
                    &Vec::from_iter(pairs.chain(relaxation.residual.seated.iter().copied())),
                );
                self.sites.values_mut().for_each(|site| site.fine *= FALL);
                is_packed = true;
            } else {
                self.sites.values_mut().filter(|site| site.room < 0).for_each(|site| site.fine *= RISE);
            }
        }
        is_packed
    }

    fn sit(&mut self, mover: Mover, seat: Seat) {
        let site = &mut self.sites[seat.facility];
        site.room -= self.demands[mover];
        site.members.push(mover);
        self.current[mover] = seat;
    }

    fn relocate(&mut self, mover: Mover, seat: Seat) {
        let site = &mut self.sites[self.current[mover].facility];
        site.room += self.demands[mover];
        site.members.retain(|&member| member != mover);
        self.sit(mover, seat);
    }

    /// Makes each client's best move, and says whether there was any.
    fn sweep(&mut self, settings: &Settings) -> bool {
        let mut moved = false;
        for mover in self.demands.ids().take_while(|it| it.index() % 256 > 0 || !settings.should_stop()) {
            if let Some((seat, partner)) = self.best_move(mover) {
                self.relocate(mover, seat);
                partner.into_iter().for_each(|(partner, seat)| self.relocate(partner, seat));
                moved = true;
            }
        }
        moved
    }

    /// A seat for the client, with the one who leaves that facility for the client's, if any.
    fn best_move(&mut self, mover: Mover) -> Option<(Seat, Option<(Mover, Seat)>)> {
        let (from, demand) = (self.current[mover], self.demands[mover]);
        let home = &self.sites[from.facility];
        let relief = home.fines_after(-demand);
        let (mut least, mut best) = (-self.noise + 1e-9 * relief, None);
        // In a trade that gains, one of the two would gain by leaving; it is tried from that side.
        let tempting = self.seats[mover].iter().take_while(|to| to.cost - from.cost + relief < 0.0);
        for &to in tempting.filter(|to| to.facility != from.facility) {
            let site = &self.sites[to.facility];
            let change =
                |added: i64| to.cost - from.cost + home.fines_after(-added) + site.fines_after(added);
            if change(demand) < least {
                (least, best) = (change(demand), Some((to, None)));
            }
            for &partner in site.members.iter().take(PARTNERS) {
                let Some(&back) = self.seats[partner].iter().find(|it| it.facility == from.facility) else {
                    continue;
                };
                let change = change(demand - self.demands[partner]) + back.cost - self.current[partner].cost;
                if change < least {
                    (least, best) = (change, Some((to, Some((partner, back)))));
                }
            }
            self.work += 2 * site.members.len().min(PARTNERS) as u64;
        }
        self.work += 1;
        best
    }
}
