mod reference;

use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};

use super::knapsack::{Knapsack, Piece};
use super::*;
use crate::base::ids::Id;
use crate::base::settings::{Random, random};
use crate::testing::{caching_json, fixture, general_instances, least_cost, small_instances};
use reference::{Link, Place};

const ONE: u128 = 1 << Certificate::USUAL_PRECISION;

fn priced(instance: &Instance, bandwidth: &[u128], demand: &[u128]) -> Certificate {
    let resources = instance.stations().map(|n| (n, ResourceId::BANDWIDTH)).zip(bandwidth.iter().copied());
    Certificate { resources: resources.collect(), demand: demand.to_vec(), ..Certificate::zero(instance) }
}

#[test]
fn gives_the_formulas_value() {
    let bound = |name, bandwidth: &[u128], demand: &[u128]| {
        priced(&fixture(name), bandwidth, demand).audit(&fixture(name)).lower_bound
    };
    // Fig. 3 at v = 1 is bound (15): 10 − (2 + 2). A higher price counts as 1.
    assert_eq!(bound("fig3", &[ONE, ONE], &[0; 9]), 6);
    assert_eq!(bound("fig3", &[u128::MAX, 2 * ONE], &[0; 9]), 6);
    // Fig. 2 at u = (0, 0, 0.9): 9 + max(1, 1) + max(2, 1) = 12 of 13 requests.
    assert_eq!(bound("fig2", &[0, 0], &[0, 0, ONE / 10 * 9]), 1);
    // Fig. 3 at v = (3/4, 1): 1.5 + 2 + (3 + 1)/4 = 4.5 of 10 requests.
    assert_eq!(bound("fig3", &[ONE / 4 * 3, ONE], &[0; 9]), 6);
    // Fig. 3 at v = (1/4, 1), u = 1/2 for k3: 0.5 + 2 + 1 + (0.75 + 0.5) + 0.75 = 5.5.
    assert_eq!(bound("fig3", &[ONE / 4, ONE], &[0, 0, 0, 0, 0, 0, 0, 0, ONE / 2]), 5);
}

fn two_cells() -> Instance {
    let mut builder = Instance::builder("", ["a", "b"]).unwrap();
    builder.station("n1", 1, 1).unwrap().station("n2", 1, 1).unwrap();
    builder.user("k1", &["n1"], &[("a", 2)]).unwrap().user("k2", &["n2"], &[("a", 2)]).unwrap();
    builder.build()
}

#[test]
fn rounds_each_separate_set_of_stations_by_itself() {
    // Each station's sum is 1.5; together they would allow 3.
    assert_eq!(priced(&two_cells(), &[ONE / 2; 2], &[0; 2]).audit(&two_cells()).lower_bound, 2);
}

#[test]
fn a_cut_proves_what_prices_alone_cannot() {
    let instance = fixture("odd-cycle");
    let sets: Vec<_> =
        instance.users().map(|k| (instance.in_range(k).iter().copied().collect(), vec![k])).collect();
    let mut certificate = Certificate::zero(&instance);
    // Each file: ⌊3/2⌋, and a worth of 1 at each station. So 1 + 1 + 3 of the 6 requests.
    certificate.cuts = instance.files().map(|file| Cut { file, price: ONE, sets: sets.clone() }).collect();
    assert_eq!(certificate.audit(&instance).lower_bound, 1);
    // At twice the price: 2 + 2 + 3·2.
    certificate.cuts.iter_mut().for_each(|cut| cut.price *= 2);
    assert_eq!(certificate.audit(&instance).lower_bound, 0);
}

/// Draws certificates that are well formed, and otherwise arbitrary.
struct Forger<'a> {
    instance: &'a Instance,
    random: Random,
    certificate: Certificate,
}

impl Forger<'_> {
    fn price(&mut self) -> u128 {
        let most = 1 << self.random.random_range(0..self.certificate.precision + 4);
        if self.random.random() { 0 } else { self.random.random_range(0..=most) }
    }

    fn some<T>(&mut self, all: impl IntoIterator<Item = T>, chance: f64) -> Vec<T> {
        all.into_iter().filter(|_| self.random.random_bool(chance)).collect()
    }

    fn forge(&mut self) {
        let instance = self.instance;
        (self.certificate.precision, self.certificate.capped) =
            (self.random.random_range(0..5), self.random.random());
        self.certificate.demand = instance.entries().map(|_| self.price()).collect();
        let resources = instance.stations().flat_map(|n| instance.resources().map(move |r| (n, r)));
        self.certificate.resources = resources.map(|row| (row, self.price() / 2)).collect();
        for file in self.some(instance.files(), 0.2) {
            let users = || instance.users().chain(instance.users());
            let set =
                |_| (self.some(instance.stations(), 0.5).into_iter().collect(), self.some(users(), 0.3));
            let sets = (0..usize::from(file) + 2).map(set).collect();
            let cut = Cut { file, price: self.price(), sets };
            self.certificate.cuts.push(cut);
        }
        for station in self.some(instance.stations(), 0.7) {
            let set = reference::set_of(instance, &self.certificate, station);
            let mut links = reference::links(instance);
            links.retain(|link| set.contains(&link.station));
            let free: BTreeSet<_> = links.iter().map(|link| (link.station, link.file)).collect();
            let mut nodes = Vec::new();
            self.grow(&links, free.into_iter().collect(), 0, &mut nodes);
            self.certificate.trees.push(Tree { station, nodes });
        }
    }

    fn grow(
        &mut self,
        links: &[Link],
        mut free: Vec<(StationId, FileId)>,
        splits: usize,
        nodes: &mut Vec<Node>,
    ) {
        let instance = self.instance;
        let rows = (instance.entries().map(|(k, i, _)| Row::Demand(k, i)))
            .chain(instance.stations().flat_map(|n| instance.resources().map(move |r| Row::Resource(n, r))))
            .chain((0..self.certificate.cuts.len()).map(Row::Cut));
        let rows = self.some(rows, 0.2).into_iter().chain(self.some((0..splits).map(Row::Split), 0.8));
        let prices = rows.map(|row| (row, self.price())).collect();
        free.shuffle(&mut self.random);
        let fixed =
            free.split_off(free.len().saturating_sub(*[0, 0, 0, 1, 3].choose(&mut self.random).unwrap()));
        let fixed = fixed.into_iter().map(|(n, i)| (n, i, self.random.random())).collect();
        let branch = match self.random.random_range(0..6).min(9_usize.saturating_sub(nodes.len())) {
            2 => Branch::Again,
            3 => free.pop().map_or(Branch::Leaf, |(n, i)| Branch::Cache(n, i)),
            4 => {
                let (cached, routed) = (self.some(links, 0.3), self.some(links, 0.3));
                let mut weight = || self.random.random_range(-2..=3);
                Branch::Split(Split {
                    cached: cached.iter().map(|it| (it.station, it.file, weight())).collect(),
                    routed: routed.iter().map(|it| (it.user, it.file, it.station, weight())).collect(),
                    at_most: weight(),
                })
            }
            _ => Branch::Leaf,
        };
        let (children, splits) = match branch {
            Branch::Leaf => (0, splits),
            Branch::Again => (1, splits),
            Branch::Cache(..) => (2, splits),
            Branch::Split(_) => (2, splits + 1),
        };
        let mut exact = self.some(instance.stations(), 0.5);
        exact.shuffle(&mut self.random);
        nodes.push(Node { prices, exact, fixed, branch });
        (0..children).for_each(|_| self.grow(links, free.clone(), splits, nodes));
    }
}

#[test]
fn any_certificate_proves_what_its_definition_says_and_no_more_than_the_optimum() {
    let mut tight = 0;
    for (seed, instance) in (0..).zip(small_instances(100).chain(general_instances(500))) {
        let optimum = least_cost(&instance);
        for stream in 0..8 {
            let certificate = Certificate::zero(&instance);
            let mut forger = Forger { instance: &instance, random: random(seed, stream), certificate };
            forger.forge();
            let certificate = forger.certificate;
            let lower_bound = reference::lower_bound(&instance, &certificate);
            assert_eq!(
                certificate.audit(&instance),
                Audit { lower_bound, flaw: None },
                "{seed} {certificate:?}"
            );
            assert!(lower_bound <= optimum, "{seed} {certificate:?}");
            tight += usize::from(lower_bound == optimum);

            // Before rounding, too.
            let settings = Settings::default().with_threads(1 + seed as usize % 3);
            let model = Model::new(&instance, &settings).joined_by(&certificate.cuts);
            let mut ledger = Ledger::new(&model, &certificate).unwrap();
            for tree in &certificate.trees {
                let expected =
                    Place::root(&instance, &certificate, tree.station).subtree(&mut tree.nodes.iter());
                assert_eq!(walk::bound(&mut ledger, tree), Ok(expected), "{seed} {certificate:?}");
            }
        }
    }
    assert!(tight > 500, "{tight}");
}

#[test]
fn the_exact_knapsack_equals_a_table_of_sizes() {
    let mut random = random(3, 0);
    for round in 0..400 {
        let mut piece = |_| {
            let size = random.random_range(1..40);
            Piece { worth: [random.random_range(-5..60), size + 10, 3 * size][round % 3], size }
        };
        let pieces: Vec<Piece> = (0..round % 30).map(&mut piece).collect();
        let room = random.random_range(0..300);
        let mut best = vec![0; room + 1];
        for piece in &pieces {
            for size in (piece.size as usize..=room).rev() {
                best[size] = best[size].max(best[size - piece.size as usize] + piece.worth);
            }
        }
        // The products of these numbers need more than 128 bits.
        let scale = if round % 2 == 0 { 1 } else { 1 << 90 };
        let pieces =
            pieces.iter().map(|it| Piece { worth: it.worth * scale, size: it.size * scale }).collect();
        let knapsack = Knapsack::new(room as i128 * scale, &[], pieces).unwrap();
        assert_eq!(knapsack.exact(&mut Budget(u64::MAX)), Some(best[room] * scale));
    }
}

#[test]
fn a_knapsack_that_is_too_hard_counts_as_fractional() {
    // No subset of even sizes fills an odd room, and all have different sums.
    let pieces: Vec<_> =
        (0..60).map(|at| (1 << 70) + (2 << at)).map(|size| Piece { worth: size, size }).collect();
    let room = (61 << 69) + 1;
    let knapsack = Knapsack::new(room, &[], pieces).unwrap();
    for (given, left) in [(1000, 0), (1 << 22, (3 << 20) - 60 * 256)] {
        let mut budget = Budget(given);
        assert_eq!((knapsack.exact(&mut budget), budget.0), (Some(room), left));
    }
}

/// A tree on the first station of [`two_cells`], whose prices alone prove nothing there.
fn audit_of(nodes: Vec<Node>) -> Audit {
    let instance = two_cells();
    let trees = vec![Tree { station: StationId::new(0), nodes }];
    Certificate { trees, ..priced(&instance, &[0, ONE], &[0; 2]) }.audit(&instance)
}

#[test]
fn a_flawed_tree_adds_nothing() {
    let ([n1, n2], [a, b], [k1, k2]) =
        ([0, 1].map(StationId::new), [0, 1].map(FileId::new), [0, 1].map(UserId::new));
    let with = |prices| Node { prices, ..Node::default() };
    let leaf = || with(vec![(Row::Resource(n1, ResourceId::BANDWIDTH), ONE)]);
    let inner = |branch| Node { branch, ..Node::default() };
    let fixing = |fixed| Node { fixed, ..leaf() };
    let split = |cached, routed| {
        let branch = Branch::Split(Split { cached, routed, at_most: 0 });
        vec![inner(branch), with(vec![(Row::Split(0), 1)]), leaf()]
    };
    assert_eq!(
        audit_of(vec![inner(Branch::Cache(n1, a)), leaf(), leaf()]),
        Audit { lower_bound: 2, flaw: None }
    );
    for (flaw, nodes) in [
        (Flaw::MissingNode, vec![]),
        (Flaw::MissingNode, vec![inner(Branch::Again)]),
        (Flaw::MissingNode, vec![inner(Branch::Cache(n1, a)), leaf()]),
        (Flaw::SpareNode, vec![leaf(), leaf()]),
        (Flaw::UnknownRow, vec![with(vec![(Row::Cut(0), 1)])]),
        (Flaw::UnknownRow, vec![with(vec![(Row::Split(0), 1)])]),
        (Flaw::UnknownVariable, vec![inner(Branch::Cache(n1, b)), leaf(), leaf()]),
        (Flaw::UnknownVariable, vec![inner(Branch::Cache(n2, a)), leaf(), leaf()]),
        (Flaw::UnknownVariable, vec![fixing(vec![(n2, a, true)])]),
        (Flaw::UnknownVariable, split(vec![(n2, a, 1)], vec![])),
        (Flaw::UnknownVariable, split(vec![], vec![(k2, a, n2, 1)])),
        (Flaw::UnknownVariable, split(vec![], vec![(k1, b, n1, 1)])),
        (Flaw::DecidedTwice, vec![fixing(vec![(n1, a, true), (n1, a, false)])]),
        (Flaw::Overflow, vec![with(vec![(Row::Demand(k1, a), u128::MAX)])]),
        (Flaw::Overflow, vec![with(vec![(Row::Demand(k1, a), 1 << 123)])]),
    ] {
        assert_eq!(audit_of(nodes), Audit { lower_bound: 1, flaw: Some(flaw) });
    }
}

#[test]
fn no_precision_overflows() {
    let instance = fixture("fig3");
    for precision in (0..130).chain([u32::MAX]) {
        let one = 1_u128.checked_shl(precision).unwrap_or(1);
        let audit = Certificate { precision, ..priced(&instance, &[one; 2], &[0; 9]) }.audit(&instance);
        let expected = if precision < 122 { (6, None) } else { (0, Some(Flaw::Overflow)) };
        assert_eq!((audit.lower_bound, audit.flaw), expected, "{precision}");
    }
}

#[test]
fn precision_grows_with_the_counts_and_shrinks_with_the_costs() {
    let precision = |requests: u64, bandwidth: u64, cost: &str| {
        Certificate::precision_for(&caching_json(&format!(
            r#"{{"files": 1, "stations": [{{"id": "n", "storage": 1, "bandwidth": {bandwidth}}}], "users": [
                {{"id": "k", "in_range": ["n"], "costs": {{"n": 1}}, "mbs_cost": {cost}, "requests": {{"1": {requests}}}}}]}}"#
        )))
    };
    assert_eq!(precision(9, 5, "2"), 32);
    assert_eq!(precision(1 << 30, 1 << 40, "2"), 41);
    assert_eq!(precision(3 << 29, 1 << 30, "2"), 42);
    assert_eq!(precision(1, 1, "1e29"), 116 - 97);
}

#[test]
fn a_tree_may_be_as_deep_as_it_likes() {
    let split = Split { cached: vec![(StationId::new(0), FileId::new(0), 1)], routed: vec![], at_most: 1 };
    let mut nodes = vec![Node { branch: Branch::Split(split), ..Node::default() }; 100_000];
    nodes[0].prices = vec![(Row::Resource(StationId::new(0), ResourceId::BANDWIDTH), ONE)];
    nodes.resize(200_001, Node::default());
    assert_eq!(audit_of(nodes), Audit { lower_bound: 2, flaw: None });
}

#[test]
fn short_words_cannot_order_long_work() {
    let files: Vec<String> = (0..40_000).map(|file| file.to_string()).collect();
    let requests: Vec<(&str, u64)> = files.iter().map(|file| (&**file, 1)).collect();
    let mut builder = Instance::builder("", &files).unwrap();
    builder.station("n", 1, 1).unwrap().user("k", &["n"], &requests).unwrap();
    let (instance, station) = (builder.build(), StationId::new(0));
    // Each of these prices touches all the links twice.
    let prices = (1..10_000).map(|price| (Row::Resource(station, ResourceId::BANDWIDTH), price)).collect();
    let trees = vec![Tree { station, nodes: vec![Node { prices, ..Node::default() }] }];
    let audit = Certificate { trees, ..Certificate::zero(&instance) }.audit(&instance);
    assert_eq!(audit, Audit { lower_bound: 39_999, flaw: Some(Flaw::TooMuchWork) });
}

#[test]
fn what_a_flawed_tree_decided_does_not_carry_over_to_the_next() {
    let (instance, station) = (two_cells(), StationId::new(0));
    let unfinished = vec![Node { branch: Branch::Cache(station, FileId::new(0)), ..Node::default() }];
    let trees = [unfinished, vec![Node::default()]].map(|nodes| Tree { station, nodes }).into();
    let audit = Certificate { trees, ..Certificate::zero(&instance) }.audit(&instance);
    assert_eq!(audit, Audit { lower_bound: 0, flaw: Some(Flaw::MissingNode) });
}

#[test]
fn the_budgets_are_those_of_the_manual() {
    let (n, i, k) = (StationId::new(0), FileId::new(0), UserId::new(0));
    let split = Split { cached: vec![(n, i, 1); 2], routed: vec![(k, i, n, 1); 3], at_most: 0 };
    let (prices, fixed) = (vec![(Row::Cut(0), 1); 4], vec![(n, i, true); 5]);
    let nodes =
        vec![Node { prices, exact: vec![n; 6], fixed, branch: Branch::Split(split) }, Node::default()];
    let cuts = vec![Cut { file: i, price: 0, sets: vec![([n].into(), vec![k; 7])] }];
    let certificate =
        Certificate { cuts, trees: vec![Tree { station: n, nodes }], ..Certificate::zero(&two_cells()) };
    assert_eq!(Budget::for_sums(10, &certificate).0, (1 << 26) + 10 * 256 + 31 * 8192);
    let mut packings = Budget::for_packings(10, &certificate);
    assert_eq!(packings.spend((1 << 24) + 10 * 16 + 31 * 2048), Ok(()));
    assert_eq!(packings.spend(1), Err(Flaw::TooMuchWork));
}
