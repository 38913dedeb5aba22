//! The paper's Iterative: add the (station, file) that lowers the bandwidth-blind load most, until
//! all caches are full. Ties go to the earlier station, then the earlier file.
//!
//! Covered requests are a submodular function of the placement. So a gain only falls, and needs
//! computing again only when it is at the top of the heap; and where no bandwidth can bind, the
//! result serves at least half of what the optimum does (Fisher, Nemhauser and Wolsey).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Builtin;
use crate::base::ids::{Id, IdVec};
use crate::caching::{Instance, Placement, Reach, StationId, Wish};
use crate::methods::Guarantee;

pub static METHODS: &[Builtin] = &[
    Builtin::new(
        "iterative",
        "add the file that lowers the bandwidth-blind load most; requests go to the nearest holder",
        |task| task.routed_to_nearest(place(task.instance)),
    )
    .promising(half_if_uncongested),
    Builtin::new("iterative-flow", "the placement of `iterative`, routed optimally", |task| {
        task.routed_optimally(place(task.instance))
    })
    .promising(half_if_uncongested),
];

fn half_if_uncongested(instance: &Instance) -> Guarantee {
    let reach = Reach::new(instance);
    match instance.stations().find(|&n| instance.storage(n) > 0 && reach.total(n) > instance.bandwidth(n)) {
        None => Guarantee::half_served(),
        Some(n) => {
            let (name, asked, bandwidth) = (instance.station_name(n), reach.total(n), instance.bandwidth(n));
            Guarantee::half_served().void_because(format!(
                "its factor of ½ needs ample bandwidth, but {name} has {bandwidth} for {asked} in range"
            ))
        }
    }
}

fn place(instance: &Instance) -> Placement {
    let (reach, mut placement) = (Reach::new(instance), Placement::default());
    let mut covered = vec![false; instance.entry_count()];
    let gain = |wishes: &[Wish], covered: &[bool]| -> u64 {
        wishes.iter().filter(|it| !covered[it.entry as usize]).map(|it| it.requests).sum()
    };
    let offers: Vec<_> =
        instance.stations().flat_map(|n| reach.by_file(n).map(move |wishes| (n, wishes))).collect();
    let mut heap: BinaryHeap<_> =
        offers.iter().enumerate().map(|(at, offer)| (gain(offer.1, &covered), Reverse(at))).collect();
    let mut free: IdVec<StationId, u64> =
        instance.stations().map(|station| instance.storage(station)).collect();
    while let Some((before, Reverse(at))) = heap.pop() {
        let (station, wishes) = offers[at];
        match if free[station] > 0 { gain(wishes, &covered) } else { 0 } {
            0 => {}
            now if now < before => heap.push((now, Reverse(at))),
            _ => {
                placement.insert(station, wishes[0].file);
                free[station] -= 1;
                wishes.iter().for_each(|wish| covered[wish.entry as usize] = true);
            }
        }
    }
    // What is left gains nothing, so the earliest files fill it. Only those asked for in range can matter.
    for station in instance.stations() {
        let held: Vec<_> = placement.files(station).collect();
        for file in reach.by_file(station).map(|wishes| wishes[0].file) {
            if ((file.index() - held.partition_point(|&it| it < file)) as u64) < free[station] {
                placement.insert(station, file);
            }
        }
    }
    placement
}
