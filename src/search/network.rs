//! A connected part of an instance, in the terms that every worker of the search shares.
//!
//! A *group* is all requests for one file from users with the same stations and savings. An *item* is a
//! file that a station might cache. A *link* joins a group to an item, and saves some cost for each step
//! sent over it. A *limit* is a station's bandwidth, or another resource, that could run out. An item
//! has a *cap* if its groups ask for more steps than its station could carry.
//!
//! The search maximises what is saved. All savings together stay below 2¹¹⁰, and so do a station's
//! sizes and what all requests use of a resource.

use std::ops::Range;
use std::sync::Arc;

use num_integer::Integer;

use crate::base::ids::{Id, IdVec, Lists, id_type};
use crate::caching::{FileId, ResourceId, Routing, StationId, UserId};

id_type!(Station);
id_type!(Group);
id_type!(Item);
id_type!(Limit);
// What files of the same size and the same use of each resource have in common.
id_type!(Shape);

/// A heuristic moves a group in at most this many parcels.
pub const PARCELS: i64 = 6;

/// A cost saved, in the instance's ticks.
pub type Value = i128;

/// Which items are cached.
pub type Choice = IdVec<Item, bool>;

#[derive(Clone, Copy, Debug)]
pub struct Cache {
    pub id: StationId,
    pub storage: i128,
    /// How many items fit, where all have one size. Pinned items do not count.
    pub slots: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub station: Station,
    pub file: FileId,
    pub shape: Shape,
    /// It is known to be cached, and the station's storage is what remains beside it.
    pub is_pinned: bool,
    /// What it would save if it served every group in range.
    pub reach: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct Capacity {
    pub station: Station,
    pub resource: ResourceId,
    pub amount: i128,
}

/// The positions of the groups and items of some files in a row. Its links lead to no other items.
pub struct Stretch {
    pub groups: Range<usize>,
    pub items: Range<usize>,
}

/// Groups and items are in the order of their files, so that a pass over the links stays in cache.
#[derive(Clone)]
pub struct Network {
    pub stations: IdVec<Station, Cache>,
    pub items: IdVec<Item, Candidate>,
    pub items_at: Lists<Station, Item>,
    pub limits: IdVec<Limit, Capacity>,
    pub limits_at: Lists<Station, Limit>,
    /// The items with a cap, in order, each with the steps that it could serve.
    pub caps: Vec<(Item, i64)>,
    /// In steps.
    pub demand: IdVec<Group, i64>,
    /// By falling saving.
    pub links: Lists<Group, Item>,
    pub users: Lists<Group, UserId>,
    /// Every answer saves a multiple of this.
    pub unit: Value,
    /// What is saved if every group takes its best link.
    pub total: Value,
    /// The ticks of a price in one tick of cost: a power of two.
    pub one: i128,
    pub routing: Routing,
    /// What a typical parcel saves: the scale of all that is not exact.
    pub grain: f32,
    has_pinned: bool,
    /// For each link; empty where all save `unit`.
    savings: Vec<Value>,
    /// The use of each resource. The first is bandwidth, whose use is the size.
    shapes: Arc<Lists<Shape, i128>>,
}

impl Network {
    pub fn empty(shapes: Arc<Lists<Shape, i128>>, one: i128) -> Self {
        Self {
            stations: IdVec::default(),
            items: IdVec::default(),
            items_at: Lists::default(),
            limits: IdVec::default(),
            limits_at: Lists::default(),
            caps: Vec::new(),
            demand: IdVec::default(),
            links: Lists::default(),
            users: Lists::default(),
            unit: 0,
            total: 0,
            one,
            routing: Routing::Free,
            grain: 1.0,
            has_pinned: false,
            savings: Vec::new(),
            shapes,
        }
    }

    /// An empty network for some of the same files.
    pub fn emptied(&self) -> Self {
        Self::empty(Arc::clone(&self.shapes), self.one)
    }

    pub fn add_station(
        &mut self,
        id: StationId,
        storage: i128,
        limits: impl Iterator<Item = (ResourceId, i128)>,
    ) {
        let station = self.stations.push(Cache { id, storage, slots: None });
        self.limits_at
            .push(limits.map(|(resource, amount)| self.limits.push(Capacity { station, resource, amount })));
    }

    /// Makes room for so many users' entries and links.
    pub fn reserve(&mut self, entries: usize, links: usize) {
        self.items.reserve(links);
        self.demand.reserve(entries);
        self.links.reserve(entries, links);
        self.users.reserve(entries, entries);
    }

    pub fn add_group(&mut self, demand: i64, links: &[(Item, Value)], users: impl Iterator<Item = UserId>) {
        if self.demand.is_empty() {
            self.unit = links[0].1;
        }
        if !self.savings.is_empty() || links.iter().any(|link| link.1 != self.unit) {
            self.savings.resize(self.link_count(), self.unit);
            self.savings.extend(links.iter().map(|link| link.1));
        }
        links
            .iter()
            .for_each(|&(item, saving)| self.items[item].reach += demand as f32 * approximately(saving));
        self.total += Value::from(demand) * links[0].1;
        self.demand.push(demand);
        self.links.push(links.iter().map(|link| link.0));
        self.users.push(users);
    }

    /// Completes a network whose groups are all added.
    pub fn indexed(mut self) -> Self {
        self.unit = gcd(self.savings.iter().copied().chain([self.unit]));
        self.has_pinned = self.items.values().any(|candidate| candidate.is_pinned);
        let located = self.items.iter().map(|(item, candidate)| (candidate.station, item));
        self.items_at = Lists::grouped(self.stations.len(), located);
        for station in self.stations.ids() {
            let sizes = self.items_at[station].iter().map(|&item| self.size(item)).filter(|&size| size > 0);
            let (grain, all) = (gcd(sizes.clone()).max(1), sizes.clone().sum::<i128>());
            let storage = self.stations[station].storage.min(all) / grain * grain;
            let slots = (all == grain * sizes.count() as i128).then_some((storage / grain) as usize);
            self.stations[station] = Cache { storage, slots, ..self.stations[station] };
        }
        if !self.limits.is_empty() {
            let mut asked = IdVec::<Item, i64>::filled(self.items.len(), 0);
            for (group, items) in self.links.iter() {
                items.iter().for_each(|&item| asked[item] += self.demand[group]);
            }
            self.keep_limits_that_bind(&asked);
            let exceeds = |item, steps: i64| {
                self.uses(item).any(|(limit, usage)| usage * i128::from(steps) > self.limits[limit].amount)
            };
            let capped = asked.iter().filter(|&(item, &steps)| steps > 1 && exceeds(item, steps));
            self.caps = capped.map(|(item, &steps)| (item, self.carried(steps, item))).collect();
        }
        let parcel = |(group, demand): (Group, &i64)| {
            ((demand + PARCELS - 1) / PARCELS) as f32 * approximately(self.best_saving(group))
        };
        let mut parcels: Vec<f32> = self.demand.iter().map(parcel).collect();
        self.grain = *parcels.select_nth_unstable_by(self.demand.len() / 2, f32::total_cmp).1;
        self
    }

    fn keep_limits_that_bind(&mut self, asked: &IdVec<Item, i64>) {
        let mut wanted = IdVec::<Limit, i128>::filled(self.limits.len(), 0);
        for (item, &steps) in asked.iter() {
            self.uses(item).for_each(|(limit, usage)| wanted[limit] += usage * i128::from(steps));
        }
        let mut kept = IdVec::<Limit, Capacity>::default();
        for (limit, capacity) in self.limits.iter().filter(|(limit, it)| it.amount < wanted[*limit]) {
            let uses = self.items_at[capacity.station].iter().map(|&item| self.usage(item, limit));
            let grain = gcd(uses.clone());
            let is_uniform = uses.into_iter().all(|usage| usage == grain);
            self.routing = self.routing.max(if is_uniform { Routing::Flow } else { Routing::Packing });
            kept.push(Capacity { amount: capacity.amount / grain * grain, ..*capacity });
        }
        self.limits_at =
            Lists::grouped(self.stations.len(), kept.iter().map(|(limit, it)| (it.station, limit)));
        self.limits = kept;
    }

    pub fn link_count(&self) -> usize {
        self.links.flat().len()
    }

    /// All groups and items, in stretches that are each worth a thread's waking.
    pub fn stretches(&self) -> impl Iterator<Item = Stretch> {
        // Each stretch also takes some work for every station.
        let least = (2 * self.stations.len()).max(768);
        let (groups, items) = (self.demand.len(), self.items.values().as_slice());
        let from = move |group: usize, item: usize| {
            let last = self.file(Group::new((group + least).min(groups) - 1));
            let end = (group + least..groups).find(|&it| self.file(Group::new(it)) > last).unwrap_or(groups);
            Stretch { groups: group..end, items: item..items.partition_point(|it| it.file <= last) }
        };
        let next = move |it: &Stretch| (it.groups.end < groups).then(|| from(it.groups.end, it.items.end));
        std::iter::successors(Some(from(0, 0)), next)
    }

    pub fn has_equal_sizes(&self) -> bool {
        self.stations.values().all(|cache| cache.slots.is_some())
    }

    /// Whether the relaxation is exact once each item is in or out: slots are whole, and routing is a flow.
    pub fn is_settled_by_placement(&self) -> bool {
        self.has_equal_sizes() && self.routing != Routing::Packing
    }

    pub fn has_equal_savings(&self) -> bool {
        self.savings.is_empty()
    }

    pub fn file(&self, group: Group) -> FileId {
        self.items[self.links[group][0]].file
    }

    /// An item in the instance's terms.
    pub fn pair(&self, item: Item) -> (StationId, FileId) {
        (self.stations[self.items[item].station].id, self.items[item].file)
    }

    /// The storage that the item takes.
    #[inline(always)]
    pub fn size(&self, item: Item) -> i128 {
        if self.has_pinned && self.items[item].is_pinned {
            0
        } else {
            self.use_of(item, ResourceId::BANDWIDTH)
        }
    }

    /// What a step served by the item takes of one limit of its station.
    #[inline(always)]
    pub fn usage(&self, item: Item, limit: Limit) -> i128 {
        self.use_of(item, self.limits[limit].resource)
    }

    #[inline(always)]
    pub fn use_of(&self, item: Item, resource: ResourceId) -> i128 {
        // A station's items lie far apart, so with one shape it pays not to look at the item.
        let uses =
            if self.shapes.len() == 1 { self.shapes.flat() } else { &self.shapes[self.items[item].shape] };
        uses[resource.index()]
    }

    /// Each [`Self::usage`] that is above 0.
    #[inline]
    pub fn uses(&self, item: Item) -> impl Iterator<Item = (Limit, i128)> + Clone {
        let limits = self.limits_at[self.items[item].station].iter();
        limits.map(move |&limit| (limit, self.usage(item, limit))).filter(|&(_, usage)| usage > 0)
    }

    /// For a step on the link at this position of `links.flat()`.
    #[inline]
    pub fn saving(&self, link: usize) -> Value {
        self.savings.get(link).copied().unwrap_or(self.unit)
    }

    #[inline]
    pub fn best_saving(&self, group: Group) -> Value {
        self.saving(self.links.span(group).start)
    }

    /// The most that a step saves at each station.
    pub fn best_savings(&self) -> IdVec<Station, Value> {
        let mut savings = IdVec::<Station, Value>::filled(self.stations.len(), 0);
        for (link, &item) in self.links.flat().iter().enumerate() {
            let best = &mut savings[self.items[item].station];
            *best = self.saving(link).max(*best);
        }
        savings
    }

    /// A link's saving as a share of its group's best.
    #[inline]
    pub fn share_of_best(&self, group: Group, link: usize) -> f32 {
        self.savings.get(link).map_or(1.0, |&it| approximately(it) / approximately(self.best_saving(group)))
    }

    /// W_g: what all of a group saves on its best link, in grains.
    #[inline]
    pub fn weight(&self, group: Group) -> f32 {
        self.demand[group] as f32 * (approximately(self.best_saving(group)) / self.grain)
    }

    /// A group's links, each as its position and its item.
    #[inline]
    pub fn links_of(&self, group: Group) -> impl Iterator<Item = (usize, Item)> + Clone {
        self.links.span(group).zip(self.links[group].iter().copied())
    }

    /// Each item's links, as their groups and positions.
    pub fn links_to(&self) -> Lists<Item, (Group, u32)> {
        let own = |group| self.links_of(group).map(move |(link, item)| (item, (group, link as u32)));
        Lists::grouped(self.items.len(), self.demand.ids().flat_map(own))
    }

    /// The most that an answer saves under a bound of so many ticks of a price.
    pub fn most_saved(&self, bound: i128) -> Value {
        bound / self.one / self.unit * self.unit
    }

    /// How many of so many steps the item's station could carry if it served nothing else.
    pub fn carried(&self, steps: i64, item: Item) -> i64 {
        let fitting = self.uses(item).map(|(limit, usage)| self.limits[limit].amount / usage);
        fitting.fold(steps.into(), i128::min) as i64
    }

    /// The steps that a station can carry, where routing is a flow.
    pub fn throughput(&self, station: Station) -> i64 {
        self.carried(i64::MAX, self.items_at[station][0])
    }

    pub fn nothing(&self) -> Choice {
        Choice::filled(self.items.len(), false)
    }
}

/// A close float. `as` would call a slow library routine on all 128 bits.
#[inline]
pub fn approximately(number: i128) -> f32 {
    const SPLIT: u32 = 32;
    let low = number as i64;
    let wide = || match number >> SPLIT {
        high if high == (high as i64).into() => high as i64 as f32 * (1_u64 << SPLIT) as f32,
        _ => (number >> 64) as i64 as f32 * u64::MAX as f32,
    };
    if number == low.into() { low as f32 } else { wide() }
}

fn gcd(numbers: impl Iterator<Item = i128>) -> i128 {
    numbers.fold(0, |gcd, number| if gcd == 1 || gcd == number { gcd } else { gcd.gcd(&number) })
}
