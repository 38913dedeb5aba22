//! Lays the working items out in shards, with their step sizes, and reads the point back.
//!
//! A row that takes the share d_j of variable j's budget has the step ω / Σ_j a_j²/d_j, and the variable
//! has 1 / (ω · its budget). That keeps the method stable (Pock and Chambolle, 2011). A link's rows each
//! take W_g of it, so that the steps suit any scale of demand and cost.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use super::hull::Hull;
use super::shard::{CapRow, CutRow, Groups, Items, Links, Shard, Shelf};
use super::{Point, Relaxation, STORAGE, hold, portions};
use crate::base::crew;
use crate::base::ids::{Id, Lists};
use crate::base::settings::Settings;
use crate::search::lanes::{Anchored, Lanes, WIDTH};
use crate::search::network::{Group, Item, Station, Stretch, approximately};

/// So many groups at a time are sorted by their number of links. More would scatter a region's links.
const SORTED: usize = 256 * WIDTH;
/// The link of a spare lane.
const SPARE: u32 = u32::MAX;

/// What the layout notes about the items of one shard's files.
struct Notes {
    first: Item,
    /// Σ W_g over each item's links, and its column.
    items: Vec<(f32, u32)>,
    /// Σ a²/d for each row.
    norms: Vec<f64>,
}

impl Notes {
    fn reach(&self, item: Item) -> f32 {
        self.items[item.index() - self.first.index()].0
    }

    fn column(&self, item: Item) -> u32 {
        self.items[item.index() - self.first.index()].1
    }

    fn of(&mut self, item: Item) -> &mut (f32, u32) {
        &mut self.items[item.index() - self.first.index()]
    }
}

impl Relaxation<'_> {
    pub(super) fn lay_out(&mut self, settings: &Settings) {
        let network = self.network;
        let (groups, items): (Vec<_>, Vec<_>) =
            crew::map(settings, network.stretches().collect(), |it| self.working_in(it)).into_iter().unzip();
        let (groups, items) = (groups.concat(), items.concat());
        // A hull needs all of a station's items together.
        let count = if self.has_hulls { 1 } else { portions::count(network, (&groups, &items)) };
        let portions = portions::share_out(network, (&groups, &items), &self.cuts, count);
        let shards = crew::map(settings, portions, |(groups, items)| self.shard(groups, items));
        let norms: Vec<_>;
        (self.shards, norms) = shards.into_iter().unzip();
        for (at, row) in self.rows.iter_mut().enumerate() {
            let norm: f64 = norms.iter().map(|norms| norms[at]).sum();
            row.step = if norm > 0.0 { (f64::from(self.balance) / norm) as f32 } else { 0.0 };
        }
        self.decided.iter().for_each(|&(item, is_cached)| hold(&mut self.shards, item, is_cached));
    }

    /// The working groups, each with its number of working links, and the working items.
    fn working_in(&self, Stretch { groups, items }: Stretch) -> (Vec<(Group, u32)>, Vec<Item>) {
        let count = |group| self.network.links[group].iter().map(|&item| u32::from(self.working[item])).sum();
        let groups = groups.map(Group::new).map(|group| (group, count(group))).filter(|group| group.1 > 0);
        (groups.collect(), items.map(Item::new).filter(|&item| self.working[item]).collect())
    }

    /// Gives a further row so much of a variable's budget.
    fn shorten(&self, step: &mut f32, budget: f32) {
        *step = 1.0 / (1.0 / *step + self.balance * budget);
    }

    /// The shard of some files' working items and groups, with its part of each row's norm.
    fn shard(&self, groups: &[(Group, u32)], items: &[Item]) -> (Shard, Vec<f64>) {
        let (first, last) = (items[0], items[items.len() - 1]);
        let noted = vec![(0.0, 0); last.index() + 1 - first.index()];
        let mut notes = Notes { first, items: noted, norms: vec![0.0; self.rows.len()] };
        for &(group, _) in groups {
            let (weight, working) = (self.network.weight(group), self.working_links(group));
            working.for_each(|(_, item)| notes.of(item).0 += weight);
        }
        let (activity, z_step) = (vec![0.0; self.rows.len()], self.balance / 2.0);
        let mut shard =
            Shard { first: (first.index(), groups[0].0.index()), activity, z_step, ..Shard::default() };
        self.lay_out_items(&mut shard, items, &mut notes);
        self.lay_out_groups(&mut shard, groups, &notes);
        self.weigh_links(&mut shard, &mut notes);
        self.lay_out_caps(&mut shard, first..=last, &notes);
        self.lay_out_cuts(&mut shard, first..=last, &notes);
        if self.has_hulls {
            self.lay_out_hulls(&mut shard, &mut notes);
        }
        (shard, notes.norms)
    }

    fn lay_out_items(&self, shard: &mut Shard, items: &[Item], notes: &mut Notes) {
        let network = self.network;
        let located = items.iter().map(|&item| (network.items[item].station, item));
        let items_at = Lists::<Station, Item>::grouped(network.stations.len(), located);
        let blocks = items_at.iter().map(|(_, items)| items.len().div_ceil(WIDTH)).sum();
        shard.items.reserve(blocks);
        shard.item_ids.reserve(blocks * WIDTH);
        for (station, items) in items_at.iter() {
            let (storage, limits) =
                (approximately(network.stations[station].storage.max(1)), &network.limits_at[station]);
            let first_row = limits.first().map_or(0, |&limit| self.row_of(limit));
            let blocks = shard.items.len()..shard.items.len() + items.len().div_ceil(WIDTH);
            if !blocks.is_empty() {
                shard.shelves.push(Shelf {
                    station,
                    blocks,
                    limit_rows: first_row..first_row + limits.len(),
                    hull: None,
                });
            }
            for block in items.chunks(WIDTH) {
                let lanes = |value: &dyn Fn(Item) -> f32| {
                    Lanes::from_fn(|at| block.get(at).map_or(0.0, |&item| value(item)))
                };
                let size = lanes(&|item| approximately(network.size(item)) / storage);
                for (at, &item) in block.iter().enumerate() {
                    notes.of(item).1 = (shard.item_ids.len() + at) as u32;
                    notes.norms[station.index()] +=
                        f64::from(size.0[at]).powi(2) / f64::from(STORAGE * notes.reach(item));
                }
                for &limit in limits {
                    let amount = approximately(network.limits[limit].amount);
                    shard.uses.push(lanes(&|item| approximately(network.usage(item, limit)) / amount));
                }
                shard.item_ids.extend((0..WIDTH).map(|at| block.get(at).copied()));
                shard.items.push(Items {
                    x: Anchored::at(lanes(&|item| self.point.x[item])),
                    step: lanes(&|item| 1.0 / (self.balance * (1.0 + STORAGE) * notes.reach(item))),
                    size,
                    bonus: Lanes::default(),
                });
            }
        }
        // One block more, for the spare column.
        let blocks = shard.items.len() + 1;
        shard.offered = [(); 2].map(|()| vec![Default::default(); blocks]);
        (shard.collected, shard.worth) = (vec![Default::default(); blocks], vec![Lanes::default(); blocks]);
    }

    /// Where each group goes among the lanes: by region, and then beside those with about as many links.
    /// Gives the shard its blocks of groups, which are yet to be filled.
    fn seat_groups(&self, shard: &mut Shard, groups: &[(Group, u32)]) -> Vec<u32> {
        let mut order = self.network.by_region(groups.iter().zip(0..).map(|(it, nth)| (it.0, (nth, it.1))));
        order.chunks_mut(SORTED).for_each(|order| order.sort_by_key(|&(_, links)| Reverse(links)));
        let block = |block: &[(u32, u32)]| Groups { links: block[0].1 as usize, ..Groups::default() };
        shard.groups = order.chunks(WIDTH).map(block).collect();
        shard.group_ids = order.iter().map(|&(nth, _)| groups[nth as usize].0).collect();
        let mut seats = vec![0; groups.len()];
        order.iter().zip(0..).for_each(|(&(nth, _), seat)| seats[nth as usize] = seat);
        seats
    }

    /// The network is read in its own order, since scattered writes cost less than scattered reads.
    fn lay_out_groups(&self, shard: &mut Shard, groups: &[(Group, u32)], notes: &Notes) {
        let (network, point, seats) = (self.network, &self.point, self.seat_groups(shard, groups));
        let mut firsts = vec![0];
        shard.groups.iter().for_each(|block| firsts.push(firsts[firsts.len() - 1] + block.links));
        let spare = Links { column: [shard.item_ids.len() as u32; WIDTH], ..Links::default() };
        shard.links = vec![spare; firsts[shard.groups.len()]];
        shard.link_ids = vec![SPARE; shard.links.len() * WIDTH];
        shard.passed = vec![Default::default(); shard.groups.iter().map(|it| it.links).max().unwrap_or(0)];
        for (&(group, count), seat) in groups.iter().zip(seats) {
            let (block, lane) = (seat as usize / WIDTH, seat as usize % WIDTH);
            let own = &mut shard.groups[block];
            (own.weight.0[lane], own.demand.0[lane]) = (network.weight(group), network.demand[group] as f32);
            own.demand_by_weight.0[lane] = own.demand.0[lane] / own.weight.0[lane];
            (own.step.0[lane], own.u.value.0[lane]) = (self.balance / count as f32, point.u[group]);
            for (at, (link, item)) in (firsts[block]..).zip(self.working_links(group)) {
                let links = &mut shard.links[at];
                (links.f.value.0[lane], links.z.value.0[lane]) = (point.f[link], point.z[link]);
                (links.saving.0[lane], links.column[lane]) =
                    (network.share_of_best(group, link), notes.column(item));
                shard.link_ids[at * WIDTH + lane] = link as u32;
            }
        }
    }

    /// Anchors the groups and links, and finds the links' steps, the columns' worths and the limits' norms.
    fn weigh_links(&self, shard: &mut Shard, notes: &mut Notes) {
        // For each column: Σ λ_g² / W_g over its links, and how many limits it uses.
        let mut loads = vec![0.0; shard.item_ids.len()];
        let mut limits = vec![0_u16; loads.len()];
        shard.each_use(|column, _, _| limits[column] += 1);
        let mut rest = shard.links.as_mut_slice();
        for groups in &mut shard.groups {
            let own = rest.split_off_mut(..groups.links).unwrap_or_default();
            groups.step.fetch_ahead::<Groups>();
            own.iter().for_each(|links| links.step.fetch_ahead::<Links>());
            for lane in 0..WIDTH {
                let load = f64::from(groups.demand.0[lane]) * f64::from(groups.demand_by_weight.0[lane]);
                // The spare column comes after those of all items.
                for links in own.iter_mut().filter(|links| (links.column[lane] as usize) < limits.len()) {
                    let column = links.column[lane] as usize;
                    loads[column] += load;
                    links.step.0[lane] = 1.0 / (self.balance * (2.0 + f32::from(limits[column].min(1))));
                    shard.worth[column / WIDTH].0[column % WIDTH] +=
                        groups.weight.0[lane] * links.z.value.0[lane];
                }
            }
            own.iter_mut().for_each(|it| (it.f, it.z) = (Anchored::at(it.f.value), Anchored::at(it.z.value)));
            groups.u = Anchored::at(groups.u.value);
        }
        // Several limits rarely all bind, so together they take what one would.
        shard.each_use(|column, row, share| {
            notes.norms[row] += f64::from(share).powi(2) * f64::from(limits[column]) * loads[column];
        });
    }

    /// Gives each working item with a cap its row, which takes W_g of each link and a part of the item's reach.
    fn lay_out_caps(&self, shard: &mut Shard, items: RangeInclusive<Item>, notes: &Notes) {
        let caps = self.network.caps.iter().enumerate();
        let mut caps = caps.filter(|(_, (item, _))| items.contains(item) && self.working[*item]).peekable();
        if caps.peek().is_none() {
            return;
        }
        let (mut rows, mut norms) = (vec![None; shard.item_ids.len() + 1], Vec::new());
        for (index, &(item, cap)) in caps {
            let (column, budget) = (notes.column(item) as usize, STORAGE * notes.reach(item));
            self.shorten(&mut shard.items[column / WIDTH].step.0[column % WIDTH], budget);
            rows[column] = Some(norms.len());
            norms.push(cap as f32 * (cap as f32 / budget));
            let price = Anchored::at(self.cap_prices[index]);
            shard.caps.push(CapRow { index, price, step: 0.0, column, cap: cap as f32 });
        }
        let mut rest = shard.links.iter_mut();
        for groups in &shard.groups {
            for links in rest.by_ref().take(groups.links) {
                for lane in 0..WIDTH {
                    if let Some(row) = rows[links.column[lane] as usize] {
                        self.shorten(&mut links.step.0[lane], 1.0);
                        norms[row] += groups.demand.0[lane] * groups.demand_by_weight.0[lane];
                    }
                }
            }
        }
        shard.caps.iter_mut().zip(norms).for_each(|(row, norm)| row.step = self.balance / norm);
        shard.credit_caps();
    }

    /// Finds the links and columns of the cuts on the shard's `items`, and shortens their steps.
    fn lay_out_cuts(&self, shard: &mut Shard, items: RangeInclusive<Item>, notes: &Notes) {
        let network = self.network;
        let files = network.items[*items.start()].file..=network.items[*items.end()].file;
        let cuts = self.cuts.iter().enumerate();
        let cuts: Vec<_> =
            cuts.filter(|(_, (cut, _))| files.contains(&network.file(cut.sets[0].0))).collect();
        let Some(first) = shard.group_ids.iter().min().filter(|_| !cuts.is_empty()) else { return };
        let first = network.links.span(*first).start;
        let last = shard.group_ids.iter().max().map_or(first, |&last| network.links.span(last).end);
        let mut lane_of = vec![0_u32; last - first];
        shard.places().for_each(|(link, at)| lane_of[link - first] = at as u32);
        for (index, (cut, price)) in cuts {
            let mut links = Vec::new();
            for (group, items) in cut.sets.iter() {
                let own = self.working_links(*group).filter(|(_, item)| items.contains(item));
                links.extend(
                    own.map(|(link, _)| (lane_of[link - first] as usize, 1.0 / network.weight(*group))),
                );
            }
            let Some(budget) = links.iter().map(|link| 1.0 / link.1).reduce(f32::min) else { continue };
            let working = cut.coefficients().filter(|&(item, _)| self.working[item]);
            let columns: Vec<_> = working.map(|(item, a)| (notes.column(item) as usize, a as f32)).collect();
            links.iter().for_each(|&(at, share)| {
                self.shorten(&mut shard.links[at / WIDTH].step.0[at % WIDTH], budget * share)
            });
            columns.iter().for_each(|&(at, a)| {
                self.shorten(&mut shard.items[at / WIDTH].step.0[at % WIDTH], budget * a)
            });
            let step = self.balance * budget
                / (links.len() as f32 + columns.iter().map(|column| column.1).sum::<f32>());
            shard.cuts.push(CutRow {
                index,
                price: Anchored::at(*price),
                step,
                constant: cut.constant() as f32,
                links: links.into(),
                columns: columns.into(),
            });
        }
        let mut tolled: Vec<usize> =
            shard.cuts.iter().flat_map(|row| &*row.links).map(|link| link.0).collect();
        tolled.sort_unstable();
        tolled.dedup();
        shard.tolled =
            tolled.into_iter().map(|at| (at, shard.links[at / WIDTH].saving.0[at % WIDTH])).collect();
        shard.charge_cuts();
    }

    /// Gives each station with unequal sizes a hull in place of its storage row, with its last caches or new ones.
    fn lay_out_hulls(&self, shard: &mut Shard, notes: &mut Notes) {
        /// A new hull gets near the point with so many knapsacks.
        const FIRST_CACHES: usize = 6;
        let network = self.network;
        for shelf in shard.shelves.iter_mut().filter(|it| network.stations[it.station].slots.is_none()) {
            let (station, first, end) = (shelf.station, shelf.blocks.start, shelf.blocks.end);
            let blocks = &shard.items[first..end];
            notes.norms[station.index()] = 0.0;
            let metric =
                |items: &Items| Lanes(items.step.0.map(|step| if step > 0.0 { 1.0 / step } else { 0.0 }));
            let sizes =
                shard.item_ids[first * WIDTH..end * WIDTH].iter().flatten().map(|&item| network.size(item));
            let mut hull = Hull::new(
                blocks.iter().map(metric).collect(),
                sizes.collect(),
                network.stations[station].storage,
            );
            for (weight, items) in &self.point.caches[station] {
                let working = items.iter().filter(|&&item| self.working[item]);
                hull.add(working.map(|&item| notes.column(item) as usize - first * WIDTH), *weight);
            }
            if self.point.caches[station].is_empty() {
                hull.target = blocks.iter().map(|items| items.x.value).collect();
                (0..FIRST_CACHES).for_each(|_| hull.project(true));
            }
            shelf.hull = Some(hull.into());
        }
    }

    /// Copies the shards' variables to the point. A group that is in none of them has no price.
    pub(super) fn read_back(&mut self, settings: &Settings) {
        let Point { x, u, f, z, caches } = &mut self.point;
        let (mut x, mut u) = (x.values_mut().into_slice(), u.values_mut().into_slice());
        let (mut f, mut z) = (&mut f[..], &mut z[..]);
        u.fill(0.0);
        // From the last shard, each takes what is left from its first item, group and link on.
        let mut parts = Vec::new();
        for shard in self.shards.iter().rev() {
            let (item, group) = shard.first;
            let link = self.network.links.span(Group::new(group)).start;
            let rests = [(&mut x, item), (&mut u, group), (&mut f, link), (&mut z, link)];
            let own = rests.map(|(rest, first)| rest.split_off_mut(first..).unwrap_or_default());
            parts.push((shard, link, own));
        }
        // In the order of the steps, a shard mostly stays with its thread.
        parts.reverse();
        crew::each(settings, &mut parts, |(shard, first_link, [x, u, f, z])| {
            let (first_item, first_group) = shard.first;
            shard.shares().for_each(|(item, share)| x[item.index() - first_item] = share);
            let prices = shard.groups.iter().flat_map(|groups| groups.u.value.0);
            for (group, price) in shard.group_ids.iter().zip(prices) {
                u[group.index() - first_group] = price;
            }
            for (link, at) in shard.places() {
                let (links, link) = (&shard.links[at / WIDTH], link - *first_link);
                (f[link], z[link]) = (links.f.value.0[at % WIDTH], links.z.value.0[at % WIDTH]);
            }
        });
        for shard in &self.shards {
            for (shelf, hull) in shard.shelves.iter().filter_map(|it| Some((it, it.hull.as_ref()?))) {
                let items = &shard.item_ids[shelf.blocks.start * WIDTH..];
                let own = hull
                    .caches()
                    .map(|(weight, places)| (weight, places.filter_map(|at| items[at]).collect()));
                caches[shelf.station] = own.collect();
            }
            shard.caps.iter().for_each(|row| self.cap_prices[row.index] = row.price.value);
            shard.cuts.iter().for_each(|row| self.cuts[row.index].1 = row.price.value);
        }
    }
}

impl Shard {
    /// Visits each column with the row of each limit that it uses, and the share that a step takes of that.
    fn each_use(&self, mut visit: impl FnMut(usize, usize, f32)) {
        let mut uses = self.uses.iter();
        for Shelf { blocks, limit_rows, .. } in &self.shelves {
            for block in blocks.clone() {
                for (row, shares) in limit_rows.clone().zip(&mut uses) {
                    let used = (block * WIDTH..).zip(shares.0).filter(|&(_, share)| share > 0.0);
                    used.for_each(|(column, share)| visit(column, row, share));
                }
            }
        }
    }

    /// Each link of the network that is here, with its place among the lanes.
    fn places(&self) -> impl Iterator<Item = (usize, usize)> {
        self.link_ids
            .iter()
            .zip(0..)
            .filter(|(link, _)| **link != SPARE)
            .map(|(&link, at)| (link as usize, at))
    }

    pub fn shares(&self) -> impl Iterator<Item = (Item, f32)> {
        let shares = self.items.iter().flat_map(|items| items.x.value.0);
        self.item_ids.iter().zip(shares).filter_map(|(item, x)| Some(((*item)?, x)))
    }
}
