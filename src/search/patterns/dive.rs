//! The search for answers: hold some stations at one of their patterns, price the others again, and so on.

use std::sync::Arc;

use rand::Rng;

use super::case::{Case, Ground};
use crate::base::settings::{Random, Settings};
use crate::search::answer::Answer;
use crate::search::network::Station;

/// A dive has at most so many levels.
const LEVELS: usize = 12;
/// Dives differ because each weight is raised by a random factor of up to this.
const NOISE: f32 = 1.5;
/// The share of its gap that a level converges to.
const SHARE: f64 = 0.02;

pub struct Dive {
    pub case: Case,
    pub random: Random,
}

impl Dive {
    /// Holds the stations that are surest of their counts. There is no answer if all were already held.
    pub fn deepen(&mut self, ground: &Ground<'_>, settings: &Settings) -> Option<Answer> {
        let Self { case, random } = self;
        let is_free = |&station: &Station| case.allowed[station].values().any(|it| it.0 < it.1);
        let mut picks = Vec::new();
        for station in case.bundles.ids().filter(is_free) {
            let mix = case.bundles[station].iter().filter(|it| it.weight > 0.0);
            let scored = mix.clone().map(|it| {
                let alike = mix.clone().filter(|other| other.pattern.counts == it.pattern.counts);
                let weight: f32 = alike.map(|other| other.weight).sum();
                (weight * random.random_range(1.0..NOISE), station, Arc::clone(&it.pattern))
            });
            picks.extend(scored.max_by(|a, b| a.0.total_cmp(&b.0)));
        }
        picks.sort_by(|a, b| b.0.total_cmp(&a.0));
        picks.truncate(case.bundles.len().div_ceil(LEVELS));
        for (_, station, pattern) in &picks {
            for place in case.allowed[*station].ids() {
                case.narrow(*station, place, (pattern.count(place), pattern.count(place)));
            }
        }
        (!picks.is_empty()).then(|| {
            case.settle(ground, SHARE, settings);
            case.answer(ground)
        })
    }
}
