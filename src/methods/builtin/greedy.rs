//! The paper's Greedy: each station by itself caches the files most asked for in its range.

use super::Builtin;
use crate::caching::{Instance, Placement, Reach};

pub static METHODS: &[Builtin] = &[
    Builtin::new(
        "greedy",
        "each station caches what is most asked for in range; requests go to the nearest holder",
        |job| job.routed_to_nearest(place(job.instance)),
    ),
    Builtin::new("greedy-flow", "the placement of `greedy`, routed optimally", |job| {
        job.routed_optimally(place(job.instance))
    }),
];

fn place(instance: &Instance) -> Placement {
    let (reach, mut placement) = (Reach::new(instance), Placement::default());
    instance.stations().for_each(|station| placement.fill(instance, station, reach.most_asked(station)));
    placement
}
