//! One station at a time takes the cache, and the requests, that serve most of what is still unserved.
//!
//! It serves at least half of what the optimum does. Of the requests that the optimum serves at n,
//! each was either taken by an earlier station or still free when n chose its best. So the optimum is
//! at most all that was taken, plus what each station took. Routing optimally afterwards only helps.

use super::Builtin;
use crate::base::error::Result;
use crate::caching::{Placement, Reach};
use crate::methods::{Answer, Guarantee, Task};

pub static METHODS: &[Builtin] = &[Builtin::new(
    "station-greedy",
    "one station at a time takes its best cache for the unserved requests; routed optimally",
    run,
)
.promising(|_| Guarantee::half_served())];

fn run(task: &Task<'_>) -> Result<Answer> {
    let (instance, reach, mut placement) = (task.instance, Reach::new(task.instance), Placement::default());
    let mut unserved: Vec<u64> = instance.entries().map(|(.., requests)| requests).collect();
    for station in instance.stations() {
        let ranked = reach.ranked(station, |wish| unserved[wish.entry as usize]);
        placement.fill(instance, station, ranked.iter().map(|wishes| wishes[0].file));
        let mut spare = instance.bandwidth(station);
        for wish in ranked.into_iter().flatten().filter(|wish| placement.holds(station, wish.file)) {
            let taken = spare.min(unserved[wish.entry as usize]);
            unserved[wish.entry as usize] -= taken;
            spare -= taken;
        }
    }
    task.routed_optimally(placement)
}
