//! One station at a time takes the cache, and the requests, that save most of what is still to be saved.
//!
//! It saves at least half of what the optimum does. What the optimum saves at n was either taken by an
//! earlier station or still free when n chose its best. So the optimum is at most all that was taken,
//! plus what each station took. Routing optimally afterwards only helps. The station's choice is its
//! best in the paper's model, and wherever no limit can bind: it is then an exact knapsack.

use super::Builtin;
use super::premises::ample_capacities;
use crate::base::error::Result;
use crate::caching::{Headroom, Instance, Placement, Reach, Wish};
use crate::formats::Proposal;
use crate::graph::{Cost, knapsack};
use crate::methods::{Answer, Guarantee, Task};

pub static METHODS: &[Builtin] = &[Builtin::new(
    "station-greedy",
    "one station at a time takes its best cache for what is still to be saved; routed optimally",
    run,
)
.promising(half)];

/// The states that one knapsack may visit, which is about a second.
const EFFORT: u64 = 100_000_000;

fn half(instance: &Instance) -> Guarantee {
    let premise = if instance.paper().is_some() { Ok(()) } else { ample_capacities(instance) };
    Guarantee::half_served().provided("its factor of ½", premise)
}

/// What the earlier stations have done for one entry.
#[derive(Clone, Copy)]
struct Served {
    left: u64,
    saved: Cost,
}

impl Served {
    /// The gain of serving the steps that are left, and of taking over all of them.
    fn gains(self, instance: &Instance, wish: &Wish) -> (Cost, Cost) {
        (Cost::from(self.left) * wish.saving(instance), wish.worth(instance) - self.saved)
    }
}

fn run(task: &Task<'_>) -> Result<Answer> {
    let (instance, reach, mut placement) = (task.instance, Reach::new(task.instance), Placement::default());
    let mut served: Vec<Served> = instance.entries().map(|(.., left)| Served { left, saved: 0 }).collect();
    let mut is_exact = true;
    for station in instance.stations() {
        let gain = |wish: &Wish| {
            let (adding, taking_over) = served[wish.entry()].gains(instance, wish);
            adding.max(taking_over)
        };
        let ranked = reach.ranked(station, gain);
        if !instance.has_equal_sizes() {
            let item = |wishes: &&[Wish]| knapsack::Item {
                value: wishes.iter().map(gain).sum(),
                size: instance.size(wishes[0].file) as i128,
            };
            let effort = if task.settings.should_stop() { 0 } else { EFFORT };
            let packing = knapsack::solve(
                &Vec::from_iter(ranked.iter().map(item)),
                instance.room(station) as i128,
                effort,
            );
            is_exact &= packing.value == packing.bound;
            placement.fill(instance, station, packing.chosen.iter().map(|&at| ranked[at][0].file));
        }
        placement.fill(instance, station, ranked.iter().map(|wishes| wishes[0].file));
        let mut headroom = Headroom::new(instance, station);
        for wish in ranked.into_iter().flatten().filter(|wish| placement.holds(station, wish.file)) {
            let (entry, all) = (&mut served[wish.entry()], wish.steps(instance));
            let (adding, taking_over) = entry.gains(instance, wish);
            if taking_over > adding && headroom.fitting(instance, wish.file, all) == all {
                headroom.take(instance, wish.file, all);
                *entry = Served { left: 0, saved: wish.worth(instance) };
            } else {
                let taken = headroom.take(instance, wish.file, entry.left);
                *entry = Served {
                    left: entry.left - taken,
                    saved: entry.saved + Cost::from(taken) * wish.saving(instance),
                };
            }
        }
    }
    let note = (!is_exact).then(|| "some station's knapsack was stopped before it was proven best".into());
    Ok(Answer::new(Proposal { note, ..placement.into() }))
}
