//! What a model is built from: classes of clients, bundles of facilities, and the pairs between them.
//!
//! In the full form each class is one client and each bundle one facility. The compact form takes
//! these steps, each of which keeps the optimum of any instance:
//!
//! 1. A pair goes if the client does not fit, or if a free unlimited facility is no dearer.
//! 2. Clients with the same demand and costs form one class.
//! 3. Each class's cheapest cost moves into a constant.
//! 4. Free facilities with the same capacity and costs form one bundle, if each demand that they may
//!    serve divides the next larger one and the capacity. Largest first then packs them without waste.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;

use super::Form;
use crate::base::error::Result;
use crate::base::ids::{Id, IdVec, Lists, id_type};
use crate::base::limits;
use crate::base::settings::Settings;
use crate::facility::{ClientId, Costs, Facility, FacilityId, Instance, Share, Solution};
use crate::graph::Cost;

id_type!(ClassId);
id_type!(BundleId);

pub struct Class {
    pub members: Vec<(ClientId, u64)>,
    pub demand: u64,
    pub count: u64,
}

pub struct Bundle {
    pub members: Vec<FacilityId>,
    /// Each member's.
    pub facility: Facility,
    /// The classes that it may serve, with the cost of one client beyond the constant.
    pub pairs: Vec<(ClassId, Cost)>,
}

impl Bundle {
    pub fn capacity(&self) -> Option<u128> {
        self.facility.capacity.map(|each| u128::from(each) * self.members.len() as u128)
    }
}

/// How many clients of a class are at a bundle. Only positive counts are listed.
pub type Counts = BTreeMap<(BundleId, ClassId), u64>;

pub struct Shape {
    pub form: Form,
    pub classes: IdVec<ClassId, Class>,
    pub bundles: IdVec<BundleId, Bundle>,
    pub constant: Cost,
}

/// The binaries of the full model, at most.
pub fn full_size(instance: &Instance) -> u128 {
    let options = |client| match &instance.costs {
        Costs::Table(table) => table[client].len().max(1),
        Costs::Graph(_) => instance.facilities.len().max(1),
    };
    instance.clients.iter().map(|(id, client)| u128::from(client.count) * options(id) as u128).sum()
}

impl Shape {
    /// `None` where a limit stopped the work.
    pub fn new(instance: &Instance, form: Form, settings: &Settings) -> Result<Option<Self>> {
        match form {
            Form::Full => Self::full(instance).map(Some),
            Form::Compact => Self::compact(instance, settings),
        }
    }

    /// Single clients, each with its group and its whole cost at some facilities that it fits.
    pub fn of_singles(
        instance: &Instance,
        rows: impl Iterator<Item = (ClientId, Vec<(FacilityId, Cost)>)>,
    ) -> Self {
        let mut shape = Self::unmerged(instance, Form::Compact);
        for (id, row) in rows {
            let class = Class { members: vec![(id, 1)], demand: instance.clients[id].demand, count: 1 };
            shape.add_class(class, row.into_iter());
        }
        shape
    }

    fn unmerged(instance: &Instance, form: Form) -> Self {
        let bundle = |(id, &facility)| Bundle { members: vec![id], facility, pairs: Vec::new() };
        Self {
            form,
            classes: IdVec::default(),
            bundles: instance.facilities.iter().map(bundle).collect(),
            constant: 0,
        }
    }

    fn add_class(&mut self, class: Class, row: impl Iterator<Item = (FacilityId, Cost)>) {
        let class = self.classes.push(class);
        row.for_each(|(facility, cost)| {
            self.bundles[BundleId::new(facility.index())].pairs.push((class, cost))
        });
    }

    fn full(instance: &Instance) -> Result<Self> {
        limits::FULL_PAIRS.check(full_size(instance))?;
        let (mut shape, mut lookup) = (Self::unmerged(instance, Form::Full), instance.lookup());
        for (id, client) in instance.clients.iter() {
            let row = lookup.row(id);
            for _ in 0..client.count {
                let class = Class { members: vec![(id, 1)], demand: client.demand, count: 1 };
                shape.add_class(
                    class,
                    row.iter().map(|&(facility, unit)| (facility, instance.charge(id, unit))),
                );
            }
        }
        Ok(shape)
    }

    fn compact(instance: &Instance, settings: &Settings) -> Result<Option<Self>> {
        let is_refuge = |facility: FacilityId| {
            instance.facilities[facility] == Facility { capacity: None, opening_cost: 0 }
        };
        let mut classes = IndexMap::<(u64, Vec<(FacilityId, Cost)>), Vec<(ClientId, u64)>>::new();
        let (mut lookup, mut pairs) = (instance.lookup(), 0);
        for (id, client) in instance.clients.iter() {
            if settings.should_stop() {
                return Ok(None);
            }
            let mut row = lookup.row_up_to(id, is_refuge);
            let refuge = row.iter().copied().find(|pair| is_refuge(pair.0));
            row.retain(|&pair| {
                instance.facilities[pair.0].holds(client.demand)
                    && refuge.is_none_or(|it| it == pair || pair.1 < it.1)
            });
            pairs += row.len();
            limits::PAIRS.check(pairs)?;
            row.iter_mut().for_each(|pair| pair.1 = instance.charge(id, pair.1));
            classes.entry((client.demand, row)).or_default().push((id, client.count));
        }
        let mut shape = Self::unmerged(instance, Form::Compact);
        for ((demand, row), members) in classes {
            let (cheapest, count) =
                (row.iter().map(|pair| pair.1).min().unwrap_or(0), members.iter().map(|it| it.1).sum());
            shape.constant += cheapest * Cost::from(count);
            shape.add_class(
                Class { members, demand, count },
                row.into_iter().map(|(facility, cost)| (facility, cost - cheapest)),
            );
        }
        shape.merge_bundles();
        Ok(Some(shape))
    }

    fn merge_bundles(&mut self) {
        let mut merged = IndexMap::<_, (Facility, Vec<FacilityId>)>::new();
        for Bundle { members, facility, pairs } in std::mem::take(&mut self.bundles) {
            let sizes: BTreeSet<u64> =
                pairs.iter().map(|pair| self.classes[pair.0].demand).chain(facility.capacity).collect();
            let packs =
                sizes.iter().zip(sizes.iter().skip(1)).all(|(small, large)| large.is_multiple_of(*small));
            let alone = (facility.opening_cost > 0 || !packs).then_some(members[0]);
            if !pairs.is_empty() {
                merged
                    .entry((alone, facility.capacity, pairs))
                    .or_insert((facility, Vec::new()))
                    .1
                    .extend(members);
            }
        }
        self.bundles = merged
            .into_iter()
            .map(|((.., pairs), (facility, members))| Bundle { members, facility, pairs })
            .collect();
    }

    fn options(&self) -> Lists<ClassId, (BundleId, Cost)> {
        let pairs = self
            .bundles
            .iter()
            .flat_map(|(id, it)| it.pairs.iter().map(move |&(class, cost)| (class, (id, cost))));
        Lists::grouped(self.classes.len(), pairs)
    }

    /// Every client at its cheapest facility, with nothing to open: a bound that needs no solver.
    pub fn least_cost(&self) -> Cost {
        let cheapest = |row: &[(BundleId, Cost)]| row.iter().map(|pair| pair.1).min().unwrap_or(0);
        self.constant
            + self
                .options()
                .iter()
                .map(|(id, row)| cheapest(row) * Cost::from(self.classes[id].count))
                .sum::<Cost>()
    }

    /// The greatest common divisor of the costs.
    pub fn step(&self) -> Cost {
        let costs = (self.bundles.values())
            .flat_map(|it| it.pairs.iter().map(|pair| pair.1).chain([it.facility.opening_cost]));
        costs.fold(0, num_integer::gcd).max(1)
    }

    /// Keeps as much of `wanted` as there are clients and room for. The other clients go, largest first,
    /// each where it is cheapest and still fits; some may be left over.
    pub fn fit(&self, wanted: &Counts) -> Counts {
        let (options, mut counts) = (self.options(), Counts::new());
        let mut room: IdVec<BundleId, u128> =
            self.bundles.values().map(|it| it.capacity().unwrap_or(u128::MAX)).collect();
        let mut left: IdVec<ClassId, u64> = self.classes.values().map(|class| class.count).collect();
        let mut seat = |bundle: BundleId, class: ClassId, most: u64| {
            let demand = u128::from(self.classes[class].demand);
            let count = (room[bundle] / demand).min(most.min(left[class]).into()) as u64;
            if count > 0 {
                *counts.entry((bundle, class)).or_default() += count;
                (room[bundle], left[class]) =
                    (room[bundle] - demand * u128::from(count), left[class] - count);
            }
            count > 0
        };
        let mut fee: IdVec<BundleId, Cost> =
            self.bundles.values().map(|it| it.facility.opening_cost).collect();
        let size = |class: ClassId| Reverse((self.classes[class].demand, self.classes[class].count));
        let mut kept: Vec<_> = wanted.iter().collect();
        kept.sort_by_key(|(pair, _)| size(pair.1));
        for (&(bundle, class), &count) in kept {
            if seat(bundle, class, count) {
                fee[bundle] = 0;
            }
        }
        let mut order: Vec<ClassId> = self.classes.ids().collect();
        order.sort_by_key(|&class| size(class));
        for class in order {
            let mut row = options[class].to_vec();
            row.sort_by_key(|&(bundle, cost)| (cost + fee[bundle], self.bundles[bundle].pairs.len()));
            for (bundle, _) in row {
                if seat(bundle, class, u64::MAX) {
                    fee[bundle] = 0;
                }
            }
        }
        counts
    }

    /// Deals out the members of each class, and packs each bundle largest first. Counts that break
    /// the model give a solution that the checker rejects.
    pub fn solution(&self, instance: &Instance, counts: &Counts) -> Solution {
        let mut waiting: IdVec<ClassId, Vec<(ClientId, u64)>> =
            self.classes.values().map(|class| class.members.iter().rev().copied().collect()).collect();
        let mut filling = IdVec::<BundleId, (usize, u64)>::filled(self.bundles.len(), (0, 0));
        let mut order: Vec<_> = counts.iter().collect();
        order.sort_by_key(|&(&(bundle, class), _)| (bundle, Reverse(self.classes[class].demand)));
        let mut shares = Vec::new();
        for (&(bundle, class), &count) in order {
            let (members, demand, mut left) =
                (&self.bundles[bundle].members, self.classes[class].demand, count);
            while left > 0 {
                let (at, load) = &mut filling[bundle];
                let facility = members[*at];
                let fits = if *at + 1 == members.len() {
                    left
                } else {
                    (instance.capacity(facility) - *load) / demand
                };
                if fits == 0 {
                    (*at, *load) = (*at + 1, 0);
                    continue;
                }
                let (client, ready) =
                    waiting[class].pop().unwrap_or((self.classes[class].members[0].0, left));
                let count = left.min(fits).min(ready);
                waiting[class].extend((count < ready).then(|| (client, ready - count)));
                shares.push(Share { client, facility, count });
                (*load, left) = (load.saturating_add(count.saturating_mul(demand)), left - count);
            }
        }
        Solution::new(shares)
    }

    /// A solution in the model's terms, as far as its pairs are in the model.
    pub fn counts(&self, solution: &Solution) -> Counts {
        let bundle_of: BTreeMap<FacilityId, BundleId> = self
            .bundles
            .iter()
            .flat_map(|(id, it)| it.members.iter().map(move |&member| (member, id)))
            .collect();
        let mut unseated: BTreeMap<ClientId, Vec<Share>> =
            solution.by_client().map(|(id, shares)| (id, shares.to_vec())).collect();
        let mut counts = Counts::new();
        for (id, class) in self.classes.iter() {
            for &(client, mut wanted) in &class.members {
                for share in unseated.entry(client).or_default() {
                    let count = wanted.min(share.count);
                    (wanted, share.count) = (wanted - count, share.count - count);
                    if let Some(&bundle) = bundle_of.get(&share.facility).filter(|_| count > 0) {
                        *counts.entry((bundle, id)).or_default() += count;
                    }
                }
            }
        }
        counts
    }
}
