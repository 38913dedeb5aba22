//! The paper's Greedy: each station by itself caches the files most asked for in its range.
//! In general those are the files on which it would save most, for a unit of size.

use super::Builtin;
use crate::caching::{Instance, Placement, Reach};
use crate::methods::Answer;

pub static METHODS: &[Builtin] = &[
    Builtin::new(
        "greedy",
        "each station caches what is most asked for in range; requests go to the nearest holder",
        |task| task.routed_to_nearest(place(task.instance)),
    )
    .routing_to_nearest(),
    Builtin::new("greedy-flow", "the placement of `greedy`, routed optimally", |task| {
        Ok(Answer::new(place(task.instance)))
    }),
];

fn place(instance: &Instance) -> Placement {
    let (reach, mut placement) = (Reach::new(instance), Placement::default());
    instance.stations().for_each(|station| placement.fill(instance, station, reach.most_asked(station)));
    placement
}
