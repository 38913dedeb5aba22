//! First answers, which take one pass. In all but the simplest, the stations pack their caches in turn.

use super::answer::{Answer, Spare};
use super::network::{Group, Item, Network, Value};
use crate::base::ids::IdVec;
use crate::base::settings::Settings;
use crate::caching::FileId;
use crate::graph::knapsack;

/// Each station caches what would save most if it stood alone.
pub fn by_reach(network: &Network) -> Answer {
    network.route(network.densest(1.0, |item| network.items[item].reach))
}

/// An item counts for what it would still save.
pub fn by_gain(network: &Network, settings: &Settings) -> Answer {
    in_turn(network, settings, |_, gain| gain)
}

/// Where stations stand in for each other, what matters is how well the files fit. So one knapsack
/// chooses files for all storage together, and each station then fills itself with as much of them as it can.
pub fn by_fit(network: &Network, settings: &Settings) -> Answer {
    let groups: Vec<Group> = network.demand.ids().collect();
    let pooled = |groups: &[Group]| {
        let value = groups.iter().map(|&it| Value::from(network.demand[it]) * network.best_saving(it)).sum();
        let size = network.links[groups[0]].iter().map(|&item| network.size(item)).max().unwrap_or(0);
        (network.file(groups[0]), knapsack::Item { value, size })
    };
    let (files, items): (Vec<FileId>, Vec<_>) =
        groups.chunk_by(|&a, &b| network.file(a) == network.file(b)).map(pooled).unzip();
    let all: i128 = items.iter().map(|item| item.size).sum();
    let storage = network.stations.values().fold(0, |sum, cache| all.min(sum + cache.storage));
    let chosen: Vec<FileId> = knapsack::solve(&items, storage, network.knapsack_effort())
        .chosen
        .iter()
        .map(|&at| files[at])
        .collect();
    let is_chosen = |item| chosen.binary_search(&network.items[item].file).is_ok();
    in_turn(network, settings, |item, gain| if gain > 0 && is_chosen(item) { network.size(item) } else { 0 })
}

fn in_turn(network: &Network, settings: &Settings, worth: impl Fn(Item, Value) -> i128) -> Answer {
    let links_of = network.links_to();
    let (mut choice, mut sent, mut spare) =
        (network.nothing(), vec![0; network.link_count()], Spare::new(network));
    // The highest saving that any step of each group has so far.
    let mut enjoyed = IdVec::<Group, Value>::filled(network.demand.len(), 0);
    for (station, items) in network.items_at.iter() {
        let gain = |&(group, link): &(Group, u32)| {
            let (saving, unserved) = (network.saving(link as usize), spare.demand[group]);
            let served = network.demand[group] - unserved;
            Value::from(unserved) * saving + Value::from(served) * (saving - enjoyed[group]).max(0)
        };
        let valued: Vec<_> =
            items.iter().map(|&item| (item, worth(item, links_of[item].iter().map(gain).sum()))).collect();
        let packing = network.pack(
            station,
            &valued,
            if settings.should_stop() { 0 } else { network.knapsack_effort() },
        );
        let mut served = Vec::new();
        for item in packing.chosen.into_iter().map(|at| items[at]) {
            choice[item] = true;
            served.extend(links_of[item].iter().map(|&(group, link)| (group, link as usize, item)));
        }
        // Of equal links, those of groups with few other stations go first.
        served.sort_by_cached_key(|&(group, link, item)| {
            (!network.density(link, item).to_bits(), network.links[group].len())
        });
        for (group, link, item) in served {
            sent[link] = spare.grant(group, item, i64::MAX);
            if sent[link] > 0 || network.uses(item).next().is_none() {
                enjoyed[group] = enjoyed[group].max(network.saving(link));
            }
        }
    }
    network.complete(choice, sent)
}
