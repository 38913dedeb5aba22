//! The paper's Iterative, and FemtoCaching's greedy: add the (station, file) that lowers the
//! bandwidth-blind cost most for a unit of size, until all caches are full. Ties go to the earlier
//! station, then the earlier file.
//!
//! The cost saved is a submodular function of the placement. So a gain only falls, and needs computing
//! again only when it is at the top of the heap; and with equal sizes and no limit that can bind, the
//! result saves at least half of what the optimum does (Fisher, Nemhauser and Wolsey).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Builtin;
use super::premises::{ample_capacities, equal_sizes};
use crate::base::ids::{Id, IdVec};
use crate::caching::{Amount, Density, Instance, Placement, Reach, StationId, Wish};
use crate::graph::Cost;
use crate::methods::{Answer, Guarantee};

pub static METHODS: &[Builtin] = &[
    Builtin::new(
        "iterative",
        "add the file that lowers the bandwidth-blind cost most; requests go to the nearest holder",
        |task| task.routed_to_nearest(place(task.instance)),
    )
    .routing_to_nearest()
    .promising(half),
    Builtin::new("iterative-flow", "the placement of `iterative`, routed optimally", |task| {
        Ok(Answer::new(place(task.instance)))
    })
    .promising(half),
];

fn half(instance: &Instance) -> Guarantee {
    Guarantee::half_served()
        .provided("its factor of ½", equal_sizes(instance).and(ample_capacities(instance)))
}

fn place(instance: &Instance) -> Placement {
    let (reach, mut placement) = (Reach::new(instance), Placement::default());
    // What each entry's cheapest copy saves on a step.
    let mut saved: Vec<Cost> = vec![0; instance.entry_count()];
    let gain = |wishes: &[Wish], saved: &[Cost]| {
        let more =
            |it: &Wish| Cost::from(it.steps(instance)) * (it.saving(instance) - saved[it.entry()]).max(0);
        let gain: Cost = wishes.iter().map(more).sum();
        (gain > 0).then(|| Density::new(instance, wishes[0].file, gain))
    };
    let offers: Vec<_> =
        instance.stations().flat_map(|n| reach.by_file(n).map(move |wishes| (n, wishes))).collect();
    let mut heap: BinaryHeap<_> = offers
        .iter()
        .enumerate()
        .filter_map(|(at, offer)| Some((gain(offer.1, &saved)?, Reverse(at))))
        .collect();
    let mut free: IdVec<StationId, Amount> =
        instance.stations().map(|station| instance.room(station)).collect();
    while let Some((before, Reverse(at))) = heap.pop() {
        let (station, wishes) = offers[at];
        let size = instance.size(wishes[0].file);
        match (size <= free[station]).then(|| gain(wishes, &saved)).flatten() {
            None => {}
            Some(now) if now < before => heap.push((now, Reverse(at))),
            Some(_) => {
                placement.insert(station, wishes[0].file);
                free[station] -= size;
                wishes.iter().for_each(|it| saved[it.entry()] = saved[it.entry()].max(it.saving(instance)));
            }
        }
    }
    // What is left gains nothing, so the earliest files fill it. Only those asked for in range can matter.
    for station in instance.stations() {
        let asked = reach.by_file(station).map(|wishes| wishes[0].file);
        if !instance.has_equal_sizes() {
            placement.fill(instance, station, asked);
            continue;
        }
        let held: Vec<_> = placement.files(station).collect();
        for file in asked {
            if ((file.index() - held.partition_point(|&it| it < file)) as Amount) < free[station] {
                placement.insert(station, file);
            }
        }
    }
    placement
}
