use super::mapping::Reading;
use super::*;
use crate::base::exact::show;
use crate::base::settings::Settings;
use crate::caching::{enumerate, model};
use crate::facility::exact::{self, Form};
use crate::facility::{Share, Solution};
use crate::testing::{caching_json, fixture, small_instances, solvers};

fn reduced(name: &str, variant: Variant) -> Reduction {
    Reduction::new(&fixture(name), DEFAULT_C, variant).unwrap()
}

#[test]
fn the_worked_examples_have_the_stated_size_and_optimum() {
    for (name, size, cost) in [("fig2", (5, 15, 28), "16.28"), ("fig3", (9, 18, 22), "17.22")] {
        let instance = reduced(name, Variant::General).instance;
        assert_eq!(instance.facility_names.len(), size.0);
        assert_eq!((instance.facilities.len(), instance.client_count(), instance.total_demand()), size);
        for (settings, form) in solvers().iter().flat_map(|it| [(it, Form::Full), (it, Form::Compact)]) {
            let solved = exact::solve(&instance, form, None, settings).unwrap();
            assert_eq!(solved.bounds(&instance).unwrap().to_string(), cost);
        }
    }
}

#[test]
fn a_derived_cost_is_the_shortest_path() {
    let instance = reduced("fig3", Variant::General).instance;
    let blocker = instance.client_names.resolve("blocker(n1)").unwrap();
    let facilities =
        ["a(n2 / i1)", "a(n1 / i4)", "a(M)"].map(|name| instance.facility_names.resolve(name).unwrap());
    assert_eq!(instance.lookup().costs(blocker, &facilities), [Some(153), Some(51), Some(253)]);
}

#[test]
fn the_uniform_variant_splits_the_macro_station_only_where_bandwidths_are_equal() {
    let uniform = reduced("fig3", Variant::Uniform).instance;
    assert_eq!((uniform.facilities.len(), uniform.unequal_capacities()), (8 + 5, None));
    assert_eq!([0, 4, 5].map(|at| uniform.facility_name(Id::new(at))), ["a(M1)", "a(M5)", "a(n1 / i1)"]);
    assert_eq!(reduced("fig2", Variant::Uniform).instance.facilities.len(), 5);
}

#[test]
fn c_must_be_positive_and_moves_only_the_offset() {
    for c in ["0", "0.0000001", "1000001"] {
        assert!(Reduction::new(&fixture("fig2"), c.parse().unwrap(), Variant::General).is_err());
    }
    for (c, cost) in [("2", "72"), ("0.000001", "16.000028"), ("1000000", "28000016")] {
        let reduction = Reduction::new(&fixture("fig2"), c.parse().unwrap(), Variant::General).unwrap();
        assert_eq!(show(&reduction.instance.money(reduction.cost_of(2))), cost);
    }
}

#[test]
fn too_many_facilities_or_clients_are_refused() {
    let station =
        |id: &str, bandwidth: u64| format!(r#"{{"id": "{id}", "storage": 9, "bandwidth": {bandwidth}}}"#);
    let refusal = |files: u64, stations: String| {
        let caching =
            caching_json(&format!(r#"{{"files": {files}, "stations": [{stations}], "users": []}}"#));
        Reduction::new(&caching, DEFAULT_C, Variant::General).unwrap_err().to_string()
    };
    assert!(refusal(2_000_000, station("m", 1) + "," + &station("n", 1)).contains("4,000,001 facilities"));
    // Only a check that comes before the building can answer this one.
    let many: Vec<String> = (0..1000).map(|id| station(&id.to_string(), 1)).collect();
    assert!(refusal(100_000_000, many.join(",")).contains("100,000,000,001 facilities"));
    assert!(refusal(11, station("n", 10_u64.pow(15))).contains("10,000,000,000,000,000 units"));
}

#[test]
fn ids_with_the_separator_stay_distinct() {
    let mut builder = caching::Instance::builder("", ["b / c", "c"]).unwrap();
    builder.station("a", 1, 1).unwrap().station("a / b", 1, 1).unwrap();
    assert_eq!(
        Reduction::new(&builder.build(), DEFAULT_C, Variant::General).unwrap().instance.facilities.len(),
        5
    );
}

#[test]
fn brute_force_and_all_three_models_agree_and_the_lemmas_hold() {
    for caching in small_instances(100) {
        let optimum = enumerate::optimum(&caching).unwrap();
        let [general, uniform] =
            [Variant::General, Variant::Uniform].map(|it| Reduction::new(&caching, DEFAULT_C, it).unwrap());
        for settings in solvers() {
            let direct = model::solve(&caching, None, &settings).unwrap();
            assert_eq!(
                (direct.lower_bound(), direct.checked.mbs_load()),
                (Some(optimum), optimum),
                "{caching:?}"
            );
            for (reduction, form) in
                [(&general, Form::Full), (&general, Form::Compact), (&uniform, Form::Compact)]
            {
                let cost = reduction.cost_of(optimum);
                let solved = exact::solve(&reduction.instance, form, None, &settings).unwrap();
                assert_eq!(
                    (solved.lower_bound, solved.checked().unwrap().cost()),
                    (Some(cost), cost),
                    "{form} {caching:?}"
                );
                let back = reduction.read(&caching, solved.checked().unwrap()).by_rules;
                assert_eq!(caching::check(&caching, back).unwrap().mbs_load(), optimum);
                let lifted =
                    facility::check(&reduction.instance, reduction.lift(&caching, direct.checked())).unwrap();
                assert_eq!(lifted.cost(), cost);
            }
        }
    }
}

#[test]
fn a_lift_seats_fillers_only_in_the_room_that_requests_leave() {
    let caching = caching_json(
        r#"{"files": 3, "stations": [{"id": "n", "storage": 2, "bandwidth": 5}],
            "users": [{"id": "k", "in_range": ["n"], "requests": {"1": 3, "2": 9}}]}"#,
    );
    let mut placement = caching::Placement::default();
    placement.fill(&caching, Id::new(0), caching.files());
    let checked =
        caching::check(&caching, caching::Solution::routed_to_nearest(&caching, placement)).unwrap();
    for variant in [Variant::General, Variant::Uniform] {
        let reduction = Reduction::new(&caching, DEFAULT_C, variant).unwrap();
        let lifted = facility::check(&reduction.instance, reduction.lift(&caching, &checked)).unwrap();
        assert_eq!(lifted.cost(), reduction.cost_of(7));
    }
}

#[test]
fn algorithm_1_is_within_its_factors_on_reduced_instances() {
    use crate::facility::algorithms::{ALL, Outcome};
    for caching in small_instances(300) {
        let reduction = Reduction::new(&caching, DEFAULT_C, Variant::Uniform).unwrap();
        let Outcome::Placed(placed) = ALL[0].place(&reduction.instance, &Settings::default()).unwrap() else {
            panic!()
        };
        // Here the proof gives (1, 2), well within (9, 4).
        assert!(placed.measured.cost() <= reduction.cost_of(enumerate::optimum(&caching).unwrap()));
        assert!(placed.measured.max_overload(&reduction.instance).unwrap() <= crate::base::exact::whole(2));
    }
}

#[test]
fn the_two_mappings_mend_what_the_rules_break() {
    let caching = caching_json(
        r#"{"files": 4, "stations": [{"id": "n", "storage": 2, "bandwidth": 9}, {"id": "m", "storage": 4, "bandwidth": 1}],
            "users": [{"id": "k", "in_range": ["n", "m"], "requests": {"1": 3, "2": 1, "3": 4, "4": 2}}]}"#,
    );
    let reduction = Reduction::new(&caching, DEFAULT_C, Variant::General).unwrap();
    let read = |seats: &[(&str, &str, u64)]| {
        let share = |&(client, facility, count): &(&str, &str, u64)| {
            let client = reduction.instance.client_names.resolve(client).unwrap();
            Share { client, facility: reduction.instance.facility_names.resolve(facility).unwrap(), count }
        };
        let rest =
            [("filler(n)", "a(n / 2)", 9), ("filler(m)", "a(m / 1)", 3), ("request(k / 3)", "a(M)", 4)];
        let solution = Solution::new(seats.iter().chain(&rest).map(share).collect());
        reduction.read(&caching, &facility::measure(&reduction.instance, solution).unwrap())
    };
    let cache_and_load = |reading: &Reading, mapping| {
        let checked = caching::check(&caching, reading.map(&caching, mapping)).unwrap();
        (
            checked.solution().placement.files(Id::new(0)).map(|file| file.index() + 1).collect::<Vec<_>>(),
            checked.mbs_load(),
        )
    };
    // Both blockers of n sit on file 1, beside its requests.
    let stacked = read(&[
        ("blocker(n)", "a(n / 1)", 2),
        ("request(k / 1)", "a(n / 1)", 3),
        ("request(k / 2)", "a(M)", 1),
        ("request(k / 4)", "a(n / 4)", 2),
    ]);
    assert_eq!(stacked.by_rules.placement.files(Id::new(0)).count(), 3);
    assert_eq!(cache_and_load(&stacked, Mapping::Literal), (vec![2, 4], 8));
    assert_eq!(cache_and_load(&stacked, Mapping::Repaired), (vec![1, 4], 4));
    // Of three files in use, the two busiest stay.
    let busy = read(&[
        ("blocker(n)", "a(n / 3)", 2),
        ("request(k / 1)", "a(n / 1)", 3),
        ("request(k / 2)", "a(n / 2)", 1),
        ("request(k / 4)", "a(n / 4)", 2),
    ]);
    assert_eq!(cache_and_load(&busy, Mapping::Literal), (vec![1, 4], 5));
    // Blockers at another station block nothing, and a free slot gets the file most asked for.
    let away = read(&[
        ("blocker(n)", "a(m / 2)", 2),
        ("request(k / 1)", "a(M)", 3),
        ("request(k / 2)", "a(n / 2)", 1),
        ("request(k / 4)", "a(M)", 2),
    ]);
    assert_eq!(away.by_rules.placement.pairs().count(), 8);
    assert_eq!(cache_and_load(&away, Mapping::Repaired), (vec![2, 3], 4));
}

#[test]
fn breaking_ties_keeps_the_optimum() {
    let settings = Settings::default();
    for instance in small_instances(60) {
        let reduction = Reduction::new(&instance, DEFAULT_C, Variant::General).unwrap();
        let best = |reduced| {
            exact::solve(reduced, Form::Compact, None, &settings).unwrap().checked().cloned().unwrap()
        };
        let (optimum, nothing) = (best(&reduction.instance).cost(), caching::Placement::default());
        let tilted = [Ties::Random(1), Ties::Adverse, Ties::Favouring(&nothing)]
            .map(|it| reduction.tilted(&instance, it).unwrap());
        for tilted in &tilted {
            let back = facility::check(&reduction.instance, tilted.back(best(&tilted.instance).solution()));
            assert_eq!(back.unwrap().cost(), optimum, "{instance:?}");
        }
    }
}
