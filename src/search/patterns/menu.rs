//! What one station can do at given prices of demand: find its best pattern, or recall a good one.

use std::cmp::Reverse;
use std::iter::repeat_n;

use super::knapsack::{self, File, Problem};
use super::pool::Pool;
use super::scale::{Parts, Scaled};
use crate::base::ids::{Id, IdVec, Lists, id_type};
use crate::search::network::{Group, Item, Station};

// An item's position among those of its station.
id_type!(Place);

/// The steps that each cached item of a station has room for, in the order of the items.
pub type Counts = [(Place, u32)];
/// The least and the most steps that an item may have room for.
pub type Allowed = (u32, u32);

/// So many of the best patterns are returned from a search, and from a pool.
const SEARCHED: usize = 6;
const RECALLED: usize = 3;

/// What one station does.
pub struct Pattern {
    pub counts: Vec<(Place, u32)>,
    /// The steps that it takes of groups which other stations could serve too.
    pub shared: Vec<(Group, u32)>,
    pub saved: Parts,
}

impl Pattern {
    pub fn count(&self, place: Place) -> u32 {
        self.counts.binary_search_by_key(&place, |it| it.0).map_or(0, |at| self.counts[at].1)
    }

    pub fn gain(&self, prices: &IdVec<Group, Parts>) -> Parts {
        self.shared.iter().fold(self.saved, |gain, &(group, steps)| gain - prices[group] * steps as Parts)
    }
}

pub struct Searched {
    /// The best comes first.
    pub patterns: Vec<Pattern>,
    /// No pattern gains more.
    pub bound: Parts,
    pub effort: u64,
}

pub struct Menu<'a> {
    scaled: &'a Scaled<'a>,
    station: Station,
    allowed: &'a IdVec<Place, Allowed>,
    /// Each item's steps that gain and that it may have room for, the best first.
    gains: Lists<Place, Parts>,
    /// The group of each, and what it saves.
    steps: Vec<(Group, Parts)>,
}

impl<'a> Menu<'a> {
    pub fn new(
        scaled: &'a Scaled<'a>,
        station: Station,
        prices: &IdVec<Group, Parts>,
        allowed: &'a IdVec<Place, Allowed>,
    ) -> Self {
        let (mut gains, mut steps, mut links) = (Lists::default(), Vec::new(), Vec::new());
        for (&item, &(_, most)) in scaled.network.items_at[station].iter().zip(allowed.values()) {
            let (gain, first) = (|&(group, saving): &(Group, Parts)| saving - prices[group], steps.len());
            links.extend(scaled.links_to[item].iter().filter(|&it| most > 0 && gain(it) > 0));
            links.sort_by_key(|it| Reverse(gain(it)));
            let all = links.drain(..).flat_map(|it| repeat_n(it, scaled.network.demand[it.0] as usize));
            steps.extend(all.take(most as usize));
            gains.push(steps[first..].iter().map(gain));
        }
        Self { scaled, station, allowed, gains, steps }
    }

    fn item(&self, place: Place) -> Item {
        self.scaled.network.items_at[self.station][place.index()]
    }

    /// The pattern that fills the room for these counts best.
    fn filled(&self, counts: &Counts) -> Pattern {
        let (mut shared, mut saved) = (Vec::new(), 0);
        for &(place, count) in counts {
            let steps = &self.steps[self.gains.span(place)];
            for same in steps[..steps.len().min(count as usize)].chunk_by(|a, b| a.0 == b.0) {
                let (group, saving) = same[0];
                saved += saving * same.len() as Parts;
                shared.extend(self.scaled.is_shared(group).then_some((group, same.len() as u32)));
            }
        }
        Pattern { counts: counts.to_vec(), shared, saved }
    }

    /// The best patterns with counts from the pools that are allowed and gain more than `beaten`, the best first.
    pub fn recall(&self, pools: [&Pool; 2], beaten: Parts) -> Vec<Pattern> {
        // A count that is not allowed loses this much, and so does leaving out an item that must be there.
        const RULED_OUT: i64 = 1 << 32;
        let (mut worths, mut base) = (Lists::<Place, i64>::default(), 0);
        for (place, &(least, most)) in self.allowed.iter() {
            let (mut sum, mut gains) = (if least > 0 { RULED_OUT } else { 0 }, self.gains[place].iter());
            base -= sum;
            worths.push((1..=self.scaled.most_steps[self.item(place)]).map(|count| {
                sum += i64::from(*gains.next().unwrap_or(&0));
                if (least..=most).contains(&count) { sum } else { -RULED_OUT }
            }));
        }
        let (mut best, mut least) = (Vec::<(i64, &Counts)>::new(), i64::from(beaten));
        for pool in pools {
            for counts in pool.entries() {
                let gain =
                    counts.iter().fold(base, |sum, &(place, count)| sum + worths[place][count as usize - 1]);
                if gain > least {
                    best.insert(best.partition_point(|it| it.0 >= gain), (gain, counts));
                    best.truncate(RECALLED);
                    least = best.get(RECALLED - 1).map_or(least, |it| it.0);
                }
            }
        }
        best.into_iter().map(|it| self.filled(it.1)).collect()
    }

    /// Searches for patterns that gain more than `beaten`. There is no result if what must be there does not fit.
    pub fn search(&self, beaten: Parts, effort: u64) -> Option<Searched> {
        let (scaled, network) = (self.scaled, self.scaled.network);
        let mut problem = Problem {
            files: Vec::new(),
            storage: network.stations[self.station].storage,
            amounts: network.limits_at[self.station].iter().map(|&it| network.limits[it].amount).collect(),
            credit: scaled.credits[self.station],
        };
        let (mut certain, mut gained, mut open) = (Vec::new(), 0, Vec::new());
        for (place, &(least, _)) in self.allowed.iter() {
            let (item, all) = (self.item(place), &self.gains[place]);
            let (taken, gains) = all.split_at(all.len().min(least as usize));
            let mut file = File {
                size: network.size(item),
                uses: &scaled.uses[item],
                charge: scaled.charges[item],
                gains,
            };
            if least > 0 {
                problem.require(&mut file, least as usize)?;
                gained += taken.iter().sum::<Parts>();
                certain.push((place, least));
            }
            if !gains.is_empty() {
                problem.files.push(file);
                open.push(place);
            }
        }
        let found = problem.solve((beaten - gained).max(0), effort);
        let pattern = |choice: knapsack::Choice| {
            let mut counts = certain.clone();
            for (place, count) in choice.into_iter().map(|(at, count)| (open[at], count as u32)) {
                match counts.binary_search_by_key(&place, |it| it.0) {
                    Ok(at) => counts[at].1 += count,
                    Err(at) => counts.insert(at, (place, count)),
                }
            }
            self.filled(&counts)
        };
        let choices = (gained > beaten).then(Vec::new).into_iter().chain(found.choices);
        let patterns = choices.rev().take(SEARCHED).map(pattern).collect();
        Some(Searched { patterns, bound: gained + found.bound, effort: found.effort })
    }
}
