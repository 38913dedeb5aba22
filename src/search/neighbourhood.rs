//! Large neighbourhoods of an answer: fixings that keep most of it, and leave a small network to search.

use foldhash::HashSet;
use rand::seq::{IndexedRandom, SliceRandom};

use super::answer::Answer;
use super::network::{Candidate, Choice, Item, Network, Station};
use super::restrict::{Fixing, Fixings};
use crate::base::ids::{IdVec, Lists};
use crate::base::settings::Random;
use crate::caching::FileId;

/// Frees the items on which good answers disagree, so that the best of each can be combined.
pub fn between<'a>(network: &Network, answers: impl Iterator<Item = &'a Answer>) -> Fixings {
    let answers: Vec<&Answer> = answers.collect();
    let fixing = |item| match answers.iter().filter(|answer| answer.choice[item]).count() {
        0 => Fixing::Absent,
        count if count == answers.len() => Fixing::Cached,
        _ => Fixing::Free,
    };
    network.items.ids().map(fixing).collect()
}

/// Keeps the popular files where they are: those of a `share` of the answer's items, taken by falling reach.
/// Frees the `promising` items of the others, which then get prices that suit the popular files' places.
pub fn rare_files(network: &Network, answer: &Answer, share: f32, promising: &Choice) -> Fixings {
    let cached = network.items.iter().filter(|&(item, _)| answer.choice[item]);
    let mut cached: Vec<&Candidate> = cached.map(|(_, candidate)| candidate).collect();
    cached.sort_by(|a, b| b.reach.total_cmp(&a.reach));
    let popular: HashSet<FileId> =
        cached[..(share * cached.len() as f32) as usize].iter().map(|it| it.file).collect();
    let fixing = |item: Item| match (popular.contains(&network.items[item].file), answer.choice[item]) {
        (false, is_cached) if is_cached || promising[item] => Fixing::Free,
        (_, true) => Fixing::Cached,
        (_, false) => Fixing::Absent,
    };
    network.items.ids().map(fixing).collect()
}

/// For each station, the others that it shares groups with, each about as often as it does.
pub struct Neighbours(Lists<Station, Station>);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Zone {
    Far,
    /// Next to a border, so that no other district may come here.
    Buffer,
    /// Next to a district. Its cache stays, but it may serve others.
    Border,
    District,
}

impl Neighbours {
    pub fn new(network: &Network, random: &mut Random) -> Self {
        let mut pairs = Vec::new();
        for (_, items) in network.links.iter().filter(|(_, items)| items.len() > 1) {
            let [a, b] = items
                .choose_multiple_array(random)
                .unwrap_or([items[0]; 2])
                .map(|item| network.items[item].station);
            pairs.extend([(a, b), (b, a)]);
        }
        Self(Lists::grouped(network.stations.len(), pairs.iter().copied()))
    }

    /// Frees the `promising` items in districts of about `size` neighbours, as many as fit side by side.
    pub fn districts(
        &self,
        network: &Network,
        answer: &Answer,
        size: usize,
        promising: &Choice,
        random: &mut Random,
    ) -> Fixings {
        /// A district that is hemmed in stops growing after so many draws for each station.
        const DRAWS: usize = 30;
        let mut zones = IdVec::<Station, Zone>::filled(network.stations.len(), Zone::Far);
        let mut seeds: Vec<Station> = network.stations.ids().collect();
        seeds.shuffle(random);
        for seed in seeds {
            if zones[seed] != Zone::Far {
                continue;
            }
            let mut members = vec![seed];
            zones[seed] = Zone::District;
            for _ in 0..DRAWS * size {
                let next = members.choose(random).and_then(|&member| self.0[member].choose(random));
                if let Some(&next) = next.filter(|&&next| zones[next] == Zone::Far && members.len() < size) {
                    zones[next] = Zone::District;
                    members.push(next);
                }
            }
            for zone in [Zone::Border, Zone::Buffer] {
                let around = members.iter().flat_map(|&member| &self.0[member]);
                members = around.copied().filter(|&station| zones[station] < zone).collect();
                members.sort_unstable();
                members.dedup();
                members.iter().for_each(|&station| zones[station] = zone);
            }
        }
        let fixing = |item: Item| match (zones[network.items[item].station], answer.choice[item]) {
            (Zone::District, is_cached) if is_cached || promising[item] => Fixing::Free,
            (_, false) => Fixing::Absent,
            (Zone::Border, _) => Fixing::Cached,
            _ => Fixing::Held,
        };
        network.items.ids().map(fixing).collect()
    }
}
