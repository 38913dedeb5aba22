//! What is left of a network once some items are decided: smaller networks, and the way back.

use super::answer::Answer;
use super::network::{Candidate, Choice, Group, Item, Limit, Network, Station, Value};
use crate::base::components::Components;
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
        let mut components = Components::new(self.stations.len());
        let mut is_used = IdVec::<Station, bool>::filled(self.stations.len(), false);
        for group in self.demand.ids() {
            for (_, floor) in remains.portions(group) {
                let mut first = None;
                for (_, item) in remains.links_above(group, floor) {
                    let station = self.items[item].station;
                    is_used[station] = true;
                    components.join(*first.get_or_insert(station), station);
                }
            }
        }
        remains.parts(components, &is_used)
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

    fn parts(&self, mut components: Components<Station>, is_used: &IdVec<Station, bool>) -> Vec<Part> {
        let (whole, mut parts) = (self.whole, Vec::<Part>::new());
        // Each station's part, and its id there. A component's root is its first station.
        let mut places = IdVec::<Station, (usize, Station)>::default();
        for (station, cache) in whole.stations.iter() {
            let root = components.root(station);
            if is_used[station] && root == station {
                parts.push(Part { network: whole.emptied(), items: IdVec::default(), links: Vec::new() });
            }
            let part = if root == station { parts.len().saturating_sub(1) } else { places[root].0 };
            let limits =
                whole.limits_at[station].iter().map(|&it| (whole.limits[it].resource, self.amounts[it]));
            let own = is_used[station]
                .then(|| parts[part].network.add_station(cache.id, self.storage[station], limits));
            places.push((part, own.unwrap_or(station)));
        }
        let mut own_items = IdVec::<Item, Option<Item>>::filled(whole.items.len(), None);
        let mut links = Vec::new();
        for group in whole.demand.ids() {
            for (steps, floor) in self.portions(group) {
                let Some((_, first)) = self.links_above(group, floor).next() else { continue };
                let part = &mut parts[places[whole.items[first].station].0];
                links.clear();
                for (link, item) in self.links_above(group, floor) {
                    let own = *own_items[item].get_or_insert_with(|| {
                        let candidate = whole.items[item];
                        let is_pinned = candidate.is_pinned || self.fixings[item] == Fixing::Cached;
                        let station = places[candidate.station].1;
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
