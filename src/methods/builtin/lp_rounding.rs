//! Randomised rounding of the relaxation of (3) to (8).
//!
//! Each station lays its x_ni end to end and takes the files at U, U + 1, U + 2, … for one uniform U.
//! So it draws i with probability x_ni, and with equal sizes it never overfills. Otherwise the files
//! of least worth for their size are dropped. Free room gets the files of most worth.

use std::collections::HashSet;

use rand::Rng;

use super::Builtin;
use crate::base::error::Result;
use crate::base::ids::Id;
use crate::base::settings::random;
use crate::caching::{FileId, Placement, Reach, model};
use crate::methods::{Answer, Task};

pub static METHODS: &[Builtin] =
    &[Builtin::new("lp-rounding", "randomised rounding of the LP relaxation; routed optimally", run)];

/// Apart from the streams that draw a scenario from the same seed.
const STREAM: u64 = 101;

fn run(task: &Task<'_>) -> Result<Answer> {
    let Some(shares) = model::relaxed_placement(task.instance, task.settings)? else {
        return Ok(Answer::gave_up("stopped before the relaxation was solved"));
    };
    let (reach, mut random, mut placement) =
        (Reach::new(task.instance), random(task.settings.seed, STREAM), Placement::default());
    for station in task.instance.stations() {
        let own = shares.range((station, FileId::new(0))..).take_while(|(pair, _)| pair.0 == station);
        let mut ahead: f64 = random.random();
        let drawn = own.filter(|&(_, share)| {
            ahead -= share;
            let hit = ahead < 0.0;
            ahead += f64::from(hit);
            hit
        });
        let (drawn, ranked): (HashSet<FileId>, _) =
            (drawn.map(|(pair, _)| pair.1).collect(), reach.most_asked(station));
        placement.fill(
            task.instance,
            station,
            ranked.clone().filter(|file| drawn.contains(file)).chain(ranked),
        );
    }
    Ok(Answer::new(placement))
}
