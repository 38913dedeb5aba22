//! Lemma 2: a caching solution of load C as a facility solution of cost C + D·h.

use super::{Reduction, Role};
use crate::base::ids::{Id, IdVec, ids};
use crate::caching::{self, FileId, StationId};
use crate::facility::{self, ClientId, FacilityId, Share};

impl Reduction {
    /// Requests sit at the facility of their station and file, or else at a_M. Each cache is topped up
    /// to S_n files; blockers take the other facilities, and fillers the room left in the cached ones.
    pub(crate) fn lift(&self, caching: &caching::Instance, checked: &caching::Checked) -> facility::Solution {
        let (reduced, solution) = (&self.instance, checked.solution());
        let mut seating = Seating {
            reduced,
            room: reduced.facilities.ids().map(|facility| reduced.capacity(facility)).collect(),
            waiting: reduced.clients.values().map(|client| client.count).collect(),
            shares: Vec::new(),
        };
        for route in &solution.routing {
            let seat =
                caching.entry(route.user, route.file).zip(self.layout.facility(route.station, route.file));
            seat.into_iter().for_each(|((entry, _), facility)| {
                seating.seat(ClientId::new(entry), facility, route.requests)
            });
        }
        let mut macros = ids::<FacilityId>(self.layout.macros).peekable();
        for (client, &role) in self.layout.roles.iter() {
            let (station, on_cached) = match role {
                Role::Blocker(station) => (station, false),
                Role::Filler(station) => (station, true),
                Role::Real(..) => {
                    while let Some(&facility) = macros.peek().filter(|_| seating.waiting[client] > 0) {
                        seating.seat(client, facility, u64::MAX);
                        macros.next_if(|_| seating.room[facility] == 0);
                    }
                    continue;
                }
            };
            let files =
                topped_up(caching, &solution.placement, station).filter(|&(_, cached)| cached == on_cached);
            files
                .filter_map(|(file, _)| self.layout.facility(station, file))
                .for_each(|it| seating.seat(client, it, u64::MAX));
        }
        facility::Solution::new(seating.shares)
    }
}

/// Each file, with whether it is cached once the earliest files have filled the free slots.
fn topped_up(
    caching: &caching::Instance,
    placement: &caching::Placement,
    station: StationId,
) -> impl Iterator<Item = (FileId, bool)> {
    let mut free = 0..caching.storage(station) - placement.files(station).count() as u64;
    caching.files().map(move |file| (file, placement.holds(station, file) || free.next().is_some()))
}

struct Seating<'a> {
    reduced: &'a facility::Instance,
    room: IdVec<FacilityId, u64>,
    waiting: IdVec<ClientId, u64>,
    shares: Vec<Share>,
}

impl Seating<'_> {
    /// Seats as many as wait and fit, up to `most`.
    fn seat(&mut self, client: ClientId, facility: FacilityId, most: u64) {
        let demand = self.reduced.clients[client].demand;
        let count = most.min(self.waiting[client]).min(self.room[facility] / demand);
        self.waiting[client] -= count;
        self.room[facility] -= count * demand;
        self.shares.push(Share { client, facility, count });
    }
}
