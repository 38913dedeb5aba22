//! Divides the working set among shards. The number of threads has no say in it, so it changes no answer.

use crate::search::cuts::OddCut;
use crate::search::network::{Group, Item, Network};

/// A shard with fewer links is not worth a thread's waking, nor one with fewer items for each station
/// its spare lanes.
struct Least {
    links: usize,
    items: usize,
}

/// The second shard halves a step. Further ones only pay where threads are left for them, so they must cost little.
const ONE_OF_TWO: Least = Least { links: 700, items: 4 };
const ONE_OF_MANY: Least = Least { links: 5_000, items: 12 };

/// Some working groups, each with its number of working links, and the working items of the same files.
type Portion<'a> = (&'a [(Group, u32)], &'a [Item]);

/// The shards that a working set is worth: a power of two, which shares out evenly among the usual numbers of threads.
pub fn count(network: &Network, (groups, items): Portion<'_>) -> usize {
    let links: usize = groups.iter().map(|group| group.1 as usize).sum();
    let fitting =
        |least: Least| (links / least.links).min(items.len() / (least.items * network.stations.len()));
    1 << fitting(ONE_OF_MANY).max(fitting(ONE_OF_TWO).clamp(1, 2)).ilog2()
}

/// Cuts between files, into at most `count` portions that take about equally long to step. A link, a group and an
/// item take about as long as each other, and a link's place in an odd cut half as long again. Rare files have more
/// groups and items for each link, and popular ones have most of the odd cuts.
pub fn share_out<'a>(
    network: &Network,
    (groups, items): Portion<'a>,
    odd_cuts: &[(OddCut, f32)],
    count: usize,
) -> Vec<Portion<'a>> {
    let mut before = Vec::from_iter([0].into_iter().chain(groups.iter().map(|group| 1 + group.1 as usize)));
    for (cut, _) in odd_cuts {
        let end = groups.partition_point(|group| group.0 <= cut.sets[0].0);
        before[end] += cut.sets.iter().map(|set| set.1.len()).sum::<usize>() * 3 / 2;
    }
    (0..groups.len()).for_each(|at| before[at + 1] += before[at]);
    // How many groups and items there are up to the end of an item's file.
    let ends = |&item: &Item| {
        let file = network.items[item].file;
        let groups = groups.partition_point(|group| network.file(group.0) <= file);
        (groups, items.partition_point(|&it| network.items[it].file <= file))
    };
    let work = |(groups, items): (usize, usize)| before[groups] + items;
    let cut = |nth: usize| {
        let due = work((groups.len(), items.len())) * nth / count;
        items.get(items.partition_point(|item| work(ends(item)) < due)).map(ends)
    };
    let mut cuts: Vec<_> = (0..=count).map(|nth| cut(nth).filter(|_| nth > 0).unwrap_or_default()).collect();
    cuts.dedup();
    cuts.windows(2).map(|pair| (&groups[pair[0].0..pair[1].0], &items[pair[0].1..pair[1].1])).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::tests::networks;
    use crate::study::Scenario;

    #[test]
    fn portions_hold_whole_files_and_about_equal_work() {
        let network = &networks(&Scenario::default().generate(1).unwrap())[0];
        let items: Vec<Item> = network.items.ids().collect();
        let groups: Vec<_> = network.links.iter().map(|(group, it)| (group, it.len() as u32)).collect();
        let all = network.link_count() + groups.len() + items.len();
        let work = |(groups, items): &Portion<'_>| {
            let links = || groups.iter().flat_map(|group| &network.links[group.0]);
            assert!(links().all(|item| items.contains(item)));
            links().count() + groups.len() + items.len()
        };
        let works: Vec<usize> = share_out(network, (&groups, &items), &[], 4).iter().map(work).collect();
        assert_eq!((works.len(), works.iter().sum()), (4, all));
        assert!(works.iter().all(|work| work.abs_diff(all / 4) < all / 40), "{works:?}");

        // This cut on the first file takes as long as all links, groups and items.
        let cut = OddCut { sets: [(groups[0].0, vec![items[0]; all * 2 / 3])].into() };
        let halves = share_out(network, (&groups, &items), &[(cut, 0.0)], 2);
        assert!(halves[0].1.iter().all(|&item| network.items[item].file == network.file(groups[0].0)));
    }
}
