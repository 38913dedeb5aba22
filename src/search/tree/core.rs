//! The core: what the fixings at the root leave of a network.
//!
//! A cached item that no limit restrains gives its groups a *floor*, a saving that they are sure of.
//! That part of their price is settled, and only their links above it remain. Groups that wait for no
//! free item, and that look the same to the stations, form one *bundle* with one price. Any other group
//! is a bundle by itself. None of this needs a rule in the certificate: it only restricts the prices.

use std::collections::HashMap;

use crate::base::ids::{IdVec, Lists, id_type};
use crate::caching::Routing;
use crate::search::network::{Choice, Group, Item, Network, Station, Value};

// An item that is not fixed.
id_type!(Free);
id_type!(Bundle);
id_type!(Link);

#[derive(Clone, Copy)]
pub struct Path {
    pub bundle: Bundle,
    /// The item for the bundle's first group.
    pub item: Item,
    /// `None` if it is fixed in the cache.
    pub free: Option<Free>,
    /// Above the floor.
    pub saving: Value,
    pub steps: i64,
}

pub struct Core<'a> {
    pub network: &'a Network,
    pub cached: Choice,
    /// What the cached items leave of each storage.
    pub room: IdVec<Station, i128>,
    pub items: IdVec<Free, Item>,
    pub free_at: Lists<Station, Free>,
    /// The steps that each free item's station could carry.
    pub most_steps: IdVec<Free, i64>,
    pub floors: IdVec<Group, Value>,
    /// What the floors save.
    pub settled: Value,
    pub bundle_of: IdVec<Group, Option<Bundle>>,
    pub members: Lists<Bundle, Group>,
    pub demand: IdVec<Bundle, i64>,
    pub links: IdVec<Link, Path>,
    pub links_of: Lists<Bundle, Link>,
    pub links_to: Lists<Free, Link>,
    /// The links of the cached items.
    pub open_at: Lists<Station, Link>,
}

impl<'a> Core<'a> {
    pub fn new(network: &'a Network, fixed: &IdVec<Item, Option<bool>>) -> Self {
        let station = |item: Item| network.items[item].station;
        let cached: Choice = fixed.values().map(|&it| it == Some(true)).collect();
        let mut items = IdVec::<Free, Item>::default();
        let free_of: IdVec<Item, _> =
            fixed.iter().map(|(item, it)| it.is_none().then(|| items.push(item))).collect();
        let floor = |group| {
            let certain =
                network.links_of(group).find(|&(_, it)| cached[it] && network.uses(it).next().is_none());
            certain.map_or(0, |(place, _)| network.saving(place))
        };
        let floors: IdVec<Group, Value> = network.demand.ids().map(floor).collect();

        let (mut links, mut links_of) = (IdVec::<Link, Path>::default(), Lists::default());
        let (mut demand, mut alike) = (IdVec::<Bundle, i64>::default(), HashMap::new());
        let mut bundle_of = IdVec::<Group, Option<Bundle>>::default();
        for (group, &steps) in network.demand.iter() {
            let live = network.links_of(group).filter(|&(_, item)| fixed[item] != Some(false));
            let above =
                live.map(|(place, item)| (item, network.saving(place) - floors[group])).filter(|it| it.1 > 0);
            let mut begin = || {
                let bundle = demand.push(0);
                let path = |(item, saving)| Path { bundle, item, free: free_of[item], saving, steps: 0 };
                links_of.push(above.clone().map(|link| links.push(path(link))))
            };
            let bundle = above.clone().next().map(|(first, _)| {
                if above.clone().any(|(item, _)| !cached[item]) {
                    return begin();
                }
                let looks: Vec<_> = above.clone().map(|(item, saving)| (station(item), saving)).collect();
                *alike.entry((network.items[first].shape, looks)).or_insert_with(begin)
            });
            bundle.into_iter().for_each(|bundle| demand[bundle] += steps);
            bundle_of.push(bundle);
        }
        links.values_mut().for_each(|path| path.steps = demand[path.bundle]);

        let stations = network.stations.len();
        let taken =
            |items: &[Item]| items.iter().filter(|&&it| cached[it]).map(|&it| network.size(it)).sum::<i128>();
        let open = links.iter().filter(|(_, path)| path.free.is_none());
        Self {
            network,
            room: network
                .items_at
                .iter()
                .map(|(at, items)| network.stations[at].storage - taken(items))
                .collect(),
            free_at: Lists::grouped(stations, items.iter().map(|(free, &item)| (station(item), free))),
            most_steps: items.values().map(|&item| network.carried(i64::MAX, item)).collect(),
            settled: network.demand.iter().map(|(group, &steps)| Value::from(steps) * floors[group]).sum(),
            members: Lists::grouped(
                demand.len(),
                bundle_of.iter().filter_map(|(group, &it)| Some((it?, group))),
            ),
            links_to: Lists::grouped(
                items.len(),
                links.iter().filter_map(|(link, it)| Some((it.free?, link))),
            ),
            open_at: Lists::grouped(stations, open.map(|(link, path)| (station(path.item), link))),
            cached,
            items,
            floors,
            bundle_of,
            demand,
            links,
            links_of,
        }
    }

    pub fn size(&self, free: Free) -> i128 {
        self.network.size(self.items[free])
    }

    pub fn station(&self, link: Link) -> Station {
        self.network.items[self.links[link].item].station
    }

    pub fn free(&self, item: Item) -> Option<Free> {
        let at = self.items.values().as_slice().binary_search(&item).ok()?;
        self.items.ids().nth(at)
    }

    /// The network's links that one of the core stands for: each group, with the link's place and item.
    pub fn originals(&self, link: Link) -> impl Iterator<Item = (Group, usize, Item)> {
        let (network, station) = (self.network, self.station(link));
        self.members[self.links[link].bundle].iter().flat_map(move |&group| {
            let own =
                network.links_of(group).filter(move |&(_, item)| network.items[item].station == station);
            own.map(move |(place, item)| (group, place, item))
        })
    }

    /// The most that a solution saves under a bound of so many ticks.
    pub fn most_saved(&self, total: i128) -> Value {
        let Network { one, unit, total: all, .. } = *self.network;
        total.div_euclid(one).min(all).div_euclid(unit) * unit
    }

    /// Whether the best routing of a placement is a flow, so that only placements need branching.
    pub fn routes_exactly(&self) -> bool {
        self.network.routing != Routing::Packing
    }
}
