//! Randomised rounding of the relaxation of (3) to (8).
//!
//! Each station lays its x_ni end to end and takes the files at U, U + 1, U + 2, … for one uniform U.
//! So it caches i with probability x_ni and never overfills. Free slots get the files most asked for.

use rand::Rng;

use super::Builtin;
use crate::base::error::Result;
use crate::base::ids::Id;
use crate::base::settings::random;
use crate::caching::model::{self, Purpose};
use crate::caching::{FileId, Placement, Reach};
use crate::methods::{Answer, Task};
use crate::milp;

pub static METHODS: &[Builtin] =
    &[Builtin::new("lp-rounding", "randomised rounding of the LP relaxation; routed optimally", run)];

/// Apart from the streams that draw a scenario from the same seed.
const STREAM: u64 = 101;

fn run(task: &Task<'_>) -> Result<Answer> {
    let (relaxed, variables) = model::build(task.instance, Purpose::Relax)?;
    let outcome = milp::solve(relaxed, task.settings)?;
    let Some(values) = outcome.values.filter(|_| outcome.finished) else {
        return Ok(Answer::gave_up("stopped before the relaxation was solved"));
    };
    let (reach, mut random, mut placement) =
        (Reach::new(task.instance), random(task.settings.seed, STREAM), Placement::default());
    for station in task.instance.stations() {
        let own =
            variables.cached.range((station, FileId::new(0))..).take_while(|(pair, _)| pair.0 == station);
        let mut ahead: f64 = random.random();
        let drawn = own.filter(|&(_, &x)| {
            ahead -= values.real(x);
            let hit = ahead < 0.0;
            ahead += f64::from(hit);
            hit
        });
        placement.fill(
            task.instance,
            station,
            drawn.map(|(pair, _)| pair.1).chain(reach.most_asked(station)),
        );
    }
    task.routed_optimally(placement)
}
