//! The bandwidth-blind LP relaxation, rounded by pipage steps (Ageev and Sviridenko, 2004), as in
//! FemtoCaching (Shanmugam, Golrezaei, Dimakis, Molisch and Caire, 2013).
//!
//! Let F(x) be the expected saving if each station caches each file with probability x_ni. It is at
//! least 1 − (1 − 1/d)^d of the LP's value, where no user has more than d stations: a user's best saving
//! is a sum of coverage terms, and that holds for each. A pipage step moves storage between two of a
//! station's fractional files until one is whole. F is linear in one station's x, so all of its steps
//! together keep the fractional files of the steepest slope, and with equal sizes F never falls.

use std::collections::BTreeMap;

use super::Builtin;
use super::premises::{ample_capacities, equal_sizes};
use crate::base::error::Result;
use crate::base::exact::{Rational, fraction, whole};
use crate::caching::{FileId, Instance, Placement, Reach, StationId, Wish, model};
use crate::methods::{Answer, Guarantee, Task};

pub static METHODS: &[Builtin] =
    &[Builtin::new("pipage", "pipage rounding of the bandwidth-blind LP relaxation; routed optimally", run)
        .promising(guarantee)];

/// A share this near to 0 or 1 is whole.
const TOLERANCE: f64 = 1e-6;
/// Past this many stations in a range, the factor is taken at its limit, just below 1 − 1/e.
const MOST_EXACT: usize = 1000;

type Shares = BTreeMap<(StationId, FileId), f64>;

fn guarantee(instance: &Instance) -> Guarantee {
    let d = instance.users().map(|user| instance.in_range(user).len()).fold(1, usize::max);
    let share: Rational = match d {
        ..=MOST_EXACT => whole(1) - fraction(d - 1, d).pow(d as i32),
        _ => fraction(632, 1000),
    };
    Guarantee::served(share).provided("its factor", equal_sizes(instance).and(ample_capacities(instance)))
}

fn run(task: &Task<'_>) -> Result<Answer> {
    let instance = task.instance;
    let Some(mut shares) = model::relaxed_placement(&instance.without_bandwidth(), task.settings)? else {
        return Ok(Answer::gave_up("stopped before the relaxation was solved"));
    };
    let (reach, mut placement) = (Reach::new(instance), Placement::default());
    for station in instance.stations() {
        let rank = |wishes: &[Wish]| {
            let file = wishes[0].file;
            let share = shares.get(&(station, file)).copied().unwrap_or(0.0);
            let slope: f64 = wishes.iter().map(|wish| slope(instance, &shares, station, wish)).sum();
            // Whole files stay, fractional ones compete, and the others take what room is left.
            ((share > 1.0 - TOLERANCE, share > TOLERANCE), slope / instance.size(file) as f64, file)
        };
        let mut files: Vec<_> = reach.by_file(station).map(rank).collect();
        files.sort_by(|a, b| b.0.cmp(&a.0).then(b.1.total_cmp(&a.1)));
        placement.fill(instance, station, files.iter().map(|&(.., file)| file));
        files.iter().for_each(|&(.., file)| _ = shares.remove(&(station, file)));
        shares.extend(placement.files(station).map(|file| ((station, file), 1.0)));
    }
    Ok(Answer::new(placement))
}

/// What one wish adds to ∂F/∂x_ni: by how much the station beats the best other copy, on average.
fn slope(instance: &Instance, shares: &Shares, station: StationId, wish: &Wish) -> f64 {
    let others = instance.savings(wish.user).filter(|&(other, _)| other != station);
    let mut copies: Vec<_> =
        others.filter_map(|(other, saving)| Some((saving, *shares.get(&(other, wish.file))?))).collect();
    copies.sort_by_key(|&(saving, _)| -saving);
    let (own, mut none_better, mut gain) = (wish.saving(instance), 1.0, 0.0);
    for (saving, share) in copies {
        gain += none_better * share * (own - saving * instance.weight(wish.file)).max(0) as f64;
        none_better *= 1.0 - share;
    }
    (gain + none_better * own as f64) * wish.steps(instance) as f64
}
