//! What is left of a network once some items are decided: smaller networks, and the way back.

use super::answer::Answer;
use super::division::Division;
use super::network::{Candidate, Choice, Group, Item, Limit, Network, Station, Value};
use crate::base::ids::IdVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixing {
    Free,
    /// What it serves is still open.
    Cached,
    Absent,
    /// It is cached, and serves what it does in a given answer.
    Held,
}

pub type Fixings = IdVec<Item, Fixing>;

/// A connected part of what is left.
pub struct Part {
    pub network: Network,
    /// Its items, and the positions of its links, in the whole.
    items: IdVec<Item, Item>,
    links: Vec<u32>,
}

/// What the fixings leave of each storage, limit and item.
struct Remains<'a> {
    whole: &'a Network,
    fixings: &'a Fixings,
    held: Option<&'a Answer>,
    storage: IdVec<Station, i128>,
    amounts: IdVec<Limit, i128>,
    is_open: Choice,
}

impl Network {
    /// The cached and held items must fit. `held` is the answer that [`Fixing::Held`] refers to.
    pub fn restrict(&self, fixings: &Fixings, held: Option<&Answer>) -> Vec<Part> {
        let remains = Remains::new(self, fixings, held);
        let mut division = Division::new(self.stations.len());
        for group in self.demand.ids() {
            for (_, floor) in remains.portions(group) {
                division.connect(remains.links_above(group, floor).map(|(_, item)| self.items[item].station));
            }
        }
        remains.parts(division)
    }

    /// The answer that keeps the fixings and takes one answer for each part. It is the best that keeps them if theirs are.
    pub fn lift<'a>(
        &self,
        fixings: &Fixings,
        held: Option<&Answer>,
        answers: impl Iterator<Item = (&'a Part, Answer)>,
    ) -> Answer {
        let mut choice: Choice =
            fixings.values().map(|it| matches!(it, Fixing::Cached | Fixing::Held)).collect();
        let kept = |(link, &item)| held_steps(fixings, held, link, item);
        let mut sent: Vec<i64> = self.links.flat().iter().enumerate().map(kept).collect();
        for (part, answer) in answers {
            part.items.iter().for_each(|(own, &item)| choice[item] |= answer.choice[own]);
            part.links.iter().zip(&answer.sent).for_each(|(&link, steps)| sent[link as usize] += steps);
        }
        self.complete(choice, sent)
    }
}

impl Part {
    /// What an answer for the whole does in this part.
    pub fn share_of(&self, answer: &Answer) -> Answer {
        let choice = self.items.values().map(|&item| answer.choice[item]).collect();
        self.network.complete(choice, self.links.iter().map(|&link| answer.sent[link as usize]).collect())
    }
}

fn held_steps(fixings: &Fixings, held: Option<&Answer>, link: usize, item: Item) -> i64 {
    held.filter(|_| fixings[item] == Fixing::Held).map_or(0, |answer| answer.sent[link])
}

impl<'a> Remains<'a> {
    fn new(whole: &'a Network, fixings: &'a Fixings, held: Option<&'a Answer>) -> Self {
        let mut storage: IdVec<Station, _> = whole.stations.values().map(|cache| cache.storage).collect();
        for (item, _) in fixings.iter().filter(|(_, it)| matches!(it, Fixing::Cached | Fixing::Held)) {
            storage[whole.items[item].station] -= whole.size(item);
        }
        let mut amounts: IdVec<Limit, _> = whole.limits.values().map(|limit| limit.amount).collect();
        for (link, &item) in whole.links.flat().iter().enumerate().filter(|_| held.is_some()) {
            if let steps @ 1.. = held_steps(fixings, held, link, item) {
                whole.uses(item).for_each(|(limit, usage)| amounts[limit] -= usage * i128::from(steps));
            }
        }
        let carries = |item| whole.uses(item).all(|(limit, usage)| usage <= amounts[limit]);
        let is_open = |(item, fixing): (Item, &Fixing)| match fixing {
            Fixing::Free => whole.size(item) <= storage[whole.items[item].station] && carries(item),
            Fixing::Cached => carries(item),
            Fixing::Absent | Fixing::Held => false,
        };
        Self { is_open: fixings.iter().map(is_open).collect(), whole, fixings, held, storage, amounts }
    }

    /// A group in portions, each as its steps and the saving that they are sure of: that of the link
    /// which holds them, or of a cached item that no limit restrains.
    fn portions(&self, group: Group) -> impl Iterator<Item = (i64, Value)> {
        let (whole, links) = (self.whole, self.whole.links_of(group));
        let is_certain = |item| self.fixings[item] == Fixing::Cached && whole.uses(item).next().is_none();
        let floor =
            links.clone().find(|&(_, item)| is_certain(item)).map_or(0, |(link, _)| whole.saving(link));
        let held = links.map(|(link, item)| (held_steps(self.fixings, self.held, link, item), link));
        let rest = whole.demand[group] - held.clone().map(|(steps, _)| steps).sum::<i64>();
        let held = held
            .filter(|&(steps, _)| steps > 0)
            .map(move |(steps, link)| (steps, whole.saving(link).max(floor)));
        (rest > 0).then_some((rest, floor)).into_iter().chain(held)
    }

    fn links_above(&self, group: Group, floor: Value) -> impl Iterator<Item = (usize, Item)> {
        self.whole
            .links_of(group)
            .filter(move |&(link, item)| self.is_open[item] && self.whole.saving(link) > floor)
    }

    fn parts(&self, division: Division<Station>) -> Vec<Part> {
        let (whole, (count, places)) = (self.whole, division.places(self.whole.stations.ids()));
        let empty = |_| Part { network: whole.emptied(), items: IdVec::default(), links: Vec::new() };
        let mut parts: Vec<Part> = (0..count).map(empty).collect();
        for (station, place) in places.iter().filter_map(|(station, place)| Some((station, (*place)?))) {
            let limits =
                whole.limits_at[station].iter().map(|&it| (whole.limits[it].resource, self.amounts[it]));
            parts[place.network].network.add_station(
                whole.stations[station].id,
                self.storage[station],
                limits,
            );
        }
        let place = |item: Item| places[whole.items[item].station].expect("its group is in the division");
        let mut own_items = IdVec::<Item, Option<Item>>::filled(whole.items.len(), None);
        let mut links = Vec::new();
        for group in whole.demand.ids() {
            for (steps, floor) in self.portions(group) {
                let Some((_, first)) = self.links_above(group, floor).next() else { continue };
                let part = &mut parts[place(first).network];
                links.clear();
                for (link, item) in self.links_above(group, floor) {
                    let own = *own_items[item].get_or_insert_with(|| {
                        let candidate = whole.items[item];
                        let is_pinned = candidate.is_pinned || self.fixings[item] == Fixing::Cached;
                        let station = place(item).station;
                        part.network.items.push(Candidate { station, is_pinned, reach: 0.0, ..candidate });
                        part.items.push(item)
                    });
                    links.push((own, whole.saving(link) - floor));
                    part.links.push(link as u32);
                }
                part.network.add_group(steps, &links, whole.users[group].iter().copied());
            }
        }
        parts.into_iter().map(|part| Part { network: part.network.indexed(), ..part }).collect()
    }
}
