//! Stage I: a caching instance as a facility instance, with h = ½ + c and no opening costs.
//!
//! | Part | Count | Size | Edges |
//! |---|---|---|---|
//! | facility a_M | 1 | unlimited | 1 + h to each real client |
//! | facility a_ni | one per station and file | capacity B_n | h to the real clients of i in range |
//! | real client | λ_ki | demand 1 | |
//! | cache blocker | I − S_n | demand B_n | h to each a_ni of n |
//! | bandwidth filler | (S_n − 1)·B_n | demand 1 | h to each a_ni of n |
//!
//! Every other pair costs its shortest path, and is forbidden where there is none. A station without
//! storage or bandwidth serves nothing and is left out: it would have a negative number of fillers,
//! or blockers of demand 0.

mod lift;
mod mapping;
mod ties;

pub use mapping::Mapping;
pub(crate) use ties::Ties;

use crate::base::error::{Error, Result, invalid};
use crate::base::exact::Decimal;
use crate::base::ids::{Id, IdVec, ids};
use crate::base::limits;
use crate::base::names::Names;
use crate::caching::{self, FileId, StationId, UserId};
use crate::facility::algorithms::Algorithm;
use crate::facility::{self, Client, ClientId, Costs, Facility, FacilityId, Parts, Roads};
use crate::graph::{Cost, Graph, Node};

pub const DEFAULT_C: Decimal = Decimal::hundredths(1);

pub fn check_c(c: Decimal) -> Result<Decimal> {
    if c == Decimal::ZERO || c.places() > 6 || c.rational() > crate::base::exact::whole(1_000_000) {
        return Err(invalid!("c is {c}; it must be above 0 and at most 10^6, with at most six decimals"));
    }
    Ok(c)
}

/// How the reduction writes the macro station.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Variant {
    /// As one facility of unlimited capacity.
    General,
    /// Where all B_n are B, a_M becomes ⌈Λ/B⌉ facilities of capacity B. Otherwise as `General`.
    Uniform,
}

/// What a group of clients stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Real(UserId, FileId),
    Blocker(StationId),
    Filler(StationId),
}

/// Which facility and which client is which.
#[derive(Clone, Debug)]
struct Layout {
    /// a_M and its copies come first; then I facilities for each of `stations`.
    macros: usize,
    stations: Vec<StationId>,
    files: usize,
    /// The real clients come first, in the order of the entries.
    roles: IdVec<ClientId, Role>,
}

/// The facility instance that a caching instance reduces to.
#[derive(Clone, Debug)]
pub struct Reduction {
    pub(crate) instance: facility::Instance,
    layout: Layout,
    /// D·h in ticks, with D = Λ + Σ B_n (I − 1) from the formula and not from `instance`.
    pub(crate) offset: Cost,
}

/// Σ B_n, over the stations that can serve.
pub fn total_bandwidth(caching: &caching::Instance) -> u128 {
    caching.stations().filter(|&n| caching.can_serve(n)).map(|n| u128::from(caching.bandwidth(n))).sum()
}

impl Reduction {
    /// Reduces with the constant `c`; see [`Parameters`](crate::Parameters) for the usual one.
    pub fn new(caching: &caching::Instance, c: Decimal, variant: Variant) -> Result<Self> {
        let paper = Self::applies_to(caching)?;
        Self::build(paper, check_c(c)?, variant).map_err(|error: Error| error.at("the reduced instance"))
    }

    pub(crate) fn applies_to(caching: &caching::Instance) -> Result<caching::Paper<'_>> {
        match (caching.paper(), caching.departure()) {
            (Some(paper), None) => Ok(paper),
            (_, why) => Err(invalid!(
                "the reduction is for the paper's model alone, and here {}",
                why.unwrap_or_default()
            )),
        }
    }

    /// The variant that the algorithm's guarantee needs.
    pub(crate) fn for_algorithm(
        algorithm: &Algorithm,
        caching: &caching::Instance,
        c: Decimal,
    ) -> Result<Self> {
        Self::new(caching, c, if algorithm.uniform { Variant::Uniform } else { Variant::General })
    }

    fn build(paper: caching::Paper<'_>, c: Decimal, variant: Variant) -> Result<Self> {
        let caching = &*paper;
        let stations: Vec<StationId> =
            caching.stations().filter(|&station| caching.can_serve(station)).collect();
        let (files, requests) = (caching.files().len(), caching.total_requests());
        let common = (stations.first().map(|&first| caching.bandwidth(first))).filter(|&first| {
            variant == Variant::Uniform && stations.iter().all(|&n| caching.bandwidth(n) == first)
        });
        let macros = common.map_or(1, |bandwidth| requests.div_ceil(bandwidth));
        let demand = u128::from(requests) + total_bandwidth(caching) * files.saturating_sub(1) as u128;
        limits::FACILITIES.check(u128::from(macros) + stations.len() as u128 * files as u128)?;
        limits::CLIENTS.check(caching.entry_count())?;
        limits::PAIRS.check(caching.link_count())?;
        limits::CAPACITY.check(demand)?;

        let scale = 10_i128.pow(c.places().max(1));
        let h = scale / 2 + c.ticks(scale)?;
        let mut layout = Layout { macros: macros as usize, stations, files, roles: IdVec::default() };
        let facilities: IdVec<FacilityId, Facility> = ids(layout.macros + layout.stations.len() * files)
            .map(|id| Facility {
                capacity: layout.site(id).map_or(common, |(n, _)| Some(caching.bandwidth(n))),
                opening_cost: 0,
            })
            .collect();
        // Node 0 is a_M and its copies; then come the other facilities, then the clients.
        let nodes: IdVec<FacilityId, Node> =
            facilities.ids().map(|id| Node::new((id.index() + 1).saturating_sub(layout.macros))).collect();
        let first_client = 1 + layout.stations.len() * files;
        let client_node = |client: ClientId| Node::new(first_client + client.index());
        let (mut clients, mut edges) = (IdVec::default(), Vec::new());
        for (user, file, count) in caching.entries() {
            let node = client_node(clients.push(Client { demand: 1, count }));
            layout.roles.push(Role::Real(user, file));
            edges.push((node, Node::new(0), scale + h));
            edges.extend(
                caching
                    .in_range(user)
                    .iter()
                    .filter_map(|&n| Some((node, nodes[layout.facility(n, file)?], h))),
            );
        }
        for n in layout.stations.clone() {
            let (storage, bandwidth) = (caching.storage(n), caching.bandwidth(n));
            let blockers = (Role::Blocker(n), Client { demand: bandwidth, count: files as u64 - storage });
            let fillers = (Role::Filler(n), Client { demand: 1, count: (storage - 1) * bandwidth });
            for (role, group) in [blockers, fillers].into_iter().filter(|(_, group)| group.count > 0) {
                let node = client_node(clients.push(group));
                layout.roles.push(role);
                edges.extend(
                    caching.files().filter_map(|file| Some((node, nodes[layout.facility(n, file)?], h))),
                );
            }
        }
        let roads = Roads::new(
            Graph::new(first_client + clients.len(), edges),
            nodes,
            clients.ids().map(client_node).collect(),
        );
        let (facility_names, client_names) = layout.names(caching)?;
        let (name, costs) = (format!("{}, reduced", caching.name()), Costs::Graph(Box::new(roads)));
        let parts = Parts { name, facility_names, client_names, facilities, clients, costs, scale, grain: 1 };
        Ok(Self { instance: facility::Instance::new(parts)?, layout, offset: demand as Cost * h })
    }

    /// The cost that Theorem 1 pairs with an MBS load.
    pub(crate) fn cost_of(&self, mbs_load: u64) -> Cost {
        self.offset + Cost::from(mbs_load) * self.instance.scale
    }

    /// The facility instance.
    pub fn instance(&self) -> &facility::Instance {
        &self.instance
    }

    /// Whether all facilities have one capacity, which [`Variant::Uniform`] needs equal bandwidths for.
    pub fn is_uniform(&self) -> bool {
        self.instance.unequal_capacities().is_none()
    }

    pub(crate) fn role(&self, client: ClientId) -> Role {
        self.layout.roles[client]
    }
}

impl Layout {
    /// a_ni, unless the station is left out.
    fn facility(&self, station: StationId, file: FileId) -> Option<FacilityId> {
        Some(FacilityId::new(
            self.macros + self.stations.binary_search(&station).ok()? * self.files + file.index(),
        ))
    }

    /// The n and i of a_ni; `None` for a_M.
    fn site(&self, facility: FacilityId) -> Option<(StationId, FileId)> {
        let at = facility.index().checked_sub(self.macros)?;
        Some((self.stations[at / self.files], FileId::new(at % self.files)))
    }

    fn names(&self, caching: &caching::Instance) -> Result<(Names<FacilityId>, Names<ClientId>)> {
        // Doubling the first id's slashes keeps the separator, and so the pair, recognisable.
        let pair = |first: &str, file| format!("{} / {}", first.replace('/', "//"), caching.file_name(file));
        let (mut facilities, mut clients) = (Names::new("facility"), Names::new("client"));
        for id in ids::<FacilityId>(self.macros + self.stations.len() * self.files) {
            facilities.add(&match self.site(id) {
                Some((station, file)) => format!("a({})", pair(&caching.station_name(station), file)),
                None if self.macros == 1 => "a(M)".into(),
                None => format!("a(M{})", id.index() + 1),
            })?;
        }
        for role in self.roles.values() {
            clients.add(&match *role {
                Role::Real(user, file) => format!("request({})", pair(&caching.user_name(user), file)),
                Role::Blocker(station) => format!("blocker({})", caching.station_name(station)),
                Role::Filler(station) => format!("filler({})", caching.station_name(station)),
            })?;
        }
        Ok((facilities, clients))
    }
}

#[cfg(test)]
mod tests;
