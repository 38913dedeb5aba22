//! The rows that a tree adds to a core: odd cuts, and the sums that it branches on.

use std::collections::BTreeMap;

use super::core::{Core, Free, Link};
use crate::search::cuts::OddCut;

/// Σ (the share of its bundle that a link serves) − Σ coefficient·x ≤ constant.
pub struct CutRow {
    /// Its place among all the tree's cuts.
    pub number: usize,
    pub links: Vec<Link>,
    pub items: Vec<(Free, u32)>,
    pub constant: u32,
}

impl CutRow {
    /// Leaving out the links of cached items only weakens the row.
    pub fn new(core: &Core<'_>, number: usize, cut: &OddCut) -> Self {
        let mut row = Self { number, links: Vec::new(), items: Vec::new(), constant: cut.constant() };
        for (group, items) in cut.sets.iter() {
            let links = core.bundle_of[*group].iter().flat_map(|&bundle| &core.links_of[bundle]);
            let in_set =
                |link: &&Link| core.links[**link].free.is_some() && items.contains(&core.links[**link].item);
            row.links.extend(links.filter(in_set));
        }
        for (item, coefficient) in cut.coefficients() {
            row.items.extend(core.free(item).map(|free| (free, coefficient)));
            row.constant += if core.cached[item] { coefficient } else { 0 };
        }
        row
    }
}

/// A whole number in every solution: so many items cached, or so many steps routed.
pub struct Sum {
    pub items: Vec<Free>,
    pub links: Vec<Link>,
}

/// What to branch on, besides single items.
pub fn sums(core: &Core<'_>) -> Vec<Sum> {
    let counts = counts(core).into_iter().map(|items| Sum { items, links: Vec::new() });
    let loads = if core.routes_exactly() { Vec::new() } else { loads(core) };
    counts.chain(loads.into_iter().map(|links| Sum { items: Vec::new(), links })).collect()
}

/// The copies of each file, and how many of some interchangeable files a station holds. Branching on
/// one of those would only move the fraction to the next.
fn counts(core: &Core<'_>) -> Vec<Vec<Free>> {
    let (mut copies, mut alike) = (BTreeMap::<_, Vec<Free>>::new(), BTreeMap::<_, Vec<Free>>::new());
    for (free, &item) in core.items.iter() {
        let rivals = |&link: &Link| {
            let path = core.links[link];
            let stations: Vec<_> =
                core.links_of[path.bundle].iter().map(|&rival| core.station(rival)).collect();
            (path.saving, path.steps, stations)
        };
        let mut looks: Vec<_> = core.links_to[free].iter().map(rivals).collect();
        looks.sort_unstable();
        let candidate = core.network.items[item];
        copies.entry(candidate.file).or_default().push(free);
        alike.entry((candidate.station, candidate.shape, looks)).or_default().push(free);
    }
    copies.into_values().chain(alike.into_values()).filter(|items| items.len() > 1).collect()
}

/// The steps that each station serves, that it serves of each file, and that each link carries.
fn loads(core: &Core<'_>) -> Vec<Vec<Link>> {
    let (mut by_station, mut by_item) = (BTreeMap::<_, Vec<Link>>::new(), BTreeMap::<_, Vec<Link>>::new());
    for (link, path) in core.links.iter() {
        by_station.entry(core.station(link)).or_default().push(link);
        by_item.entry(path.item).or_default().push(link);
    }
    let several = by_station.into_values().chain(by_item.into_values()).filter(|links| links.len() > 1);
    several.chain(core.links.ids().map(|link| vec![link])).collect()
}
