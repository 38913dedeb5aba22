use std::cmp::Reverse;

use super::*;
use crate::base::exact::whole;
use crate::base::status::{Proof, Status};
use crate::caching::{Placement, check, enumerate};
use crate::testing::{
    caching_json, fixture, general_instances, least_cost, small_instances, solvers, wide_instances,
};

fn load(instance: &Instance, method: &str) -> u64 {
    solve(instance, method, &Settings::default()).unwrap().checked().mbs_load()
}

#[test]
fn fig_2_gives_the_papers_loads() {
    assert_eq!(["optimal", "milp", "blind-optimal"].map(|method| load(&fixture("fig2"), method)), [2, 2, 6]);
    // Both stations cache i2. The nearest takes 5 of its 10 requests; a flow serves all 10.
    assert_eq!(["greedy", "greedy-flow", "popular"].map(|method| load(&fixture("fig2"), method)), [8, 3, 3]);
    // n1 takes i2 and n2 then takes i1; `station-greedy` sees the 5 requests for i2 that are left.
    assert_eq!(
        ["iterative", "iterative-flow", "station-greedy"].map(|method| load(&fixture("fig2"), method)),
        [6, 6, 3]
    );
}

#[test]
fn optimal_equals_brute_force_and_no_method_beats_it() {
    for (instance, settings) in small_instances(400).zip(solvers().iter().cycle()) {
        let optimum = enumerate::optimum(&instance).unwrap();
        let solved = solve(&instance, "optimal", settings).unwrap();
        assert_eq!(
            (solved.checked().mbs_load(), solved.lower_bound()),
            (optimum, Some(optimum)),
            "{instance:?}"
        );
        for method in Methods::built_in().0.iter().filter(|method| method.name() != "milp") {
            let task = Task::new(&instance, Parameters::default(), settings);
            let Ok(solved) = run(&**method, &task).unwrap().result else { continue };
            let load = solved.checked().mbs_load();
            assert!(
                solved.lower_bound().unwrap_or(0) <= optimum && optimum <= load,
                "{} {instance:?}",
                method.name()
            );
            if method.guarantee(&instance).is_some_and(|it| it.unmet.is_none()) {
                let total = instance.total_requests();
                assert!(2 * (total - load) >= total - optimum, "{} {instance:?}", method.name());
            }
        }
    }
}

#[test]
fn every_baseline_is_feasible_on_the_general_model_and_keeps_its_guarantee() {
    let promising = ["iterative", "iterative-flow", "station-greedy", "pipage"];
    let methods =
        Methods::named(promising.into_iter().chain(["popular", "greedy", "random", "lp-rounding"])).unwrap();
    let (settings, mut judged, mut short) = (Settings::default(), [0; 8], [0; 8]);
    for instance in general_instances(500).chain(wide_instances(100)) {
        let most = instance.cost_without_caches() - least_cost(&instance);
        for (at, method) in methods.0.iter().enumerate() {
            let solved = solve(&instance, method.name(), &settings).unwrap();
            let saved = instance.cost_without_caches() - solved.checked().cost_ticks();
            assert!(saved <= most, "{} {instance:?}", method.name());
            short[at] += usize::from(saved < most);
            if let Some(guarantee) = method.guarantee(&instance).filter(|it| it.unmet.is_none()) {
                assert!(guarantee.ratio * whole(saved) >= whole(most), "{} {instance:?}", method.name());
                judged[at] += 1;
            }
        }
    }
    assert!(judged[..promising.len()].iter().all(|&count| count > 80), "{judged:?}");
    assert!(short.iter().all(|&count| count > 0), "{short:?}");
}

#[test]
fn pipage_keeps_its_factor_where_the_relaxation_is_fractional() {
    // Three stations in a ring, and a user between each two who asks for both files. The LP serves all 6.
    let ring =
        |k: usize| serde_json::json!({"id": k, "in_range": [k, (k + 1) % 3], "requests": {"1": 1, "2": 1}});
    let station = |n: usize| serde_json::json!({"id": n, "storage": 1, "bandwidth": null});
    let text =
        serde_json::json!({"files": 2, "stations": ([0, 1, 2].map(station)), "users": ([0, 1, 2].map(ring))});
    let (instance, pipage) = (caching_json(&text.to_string()), Methods::default().find("pipage").unwrap());
    assert_eq!(pipage.guarantee(&instance), Guarantee::serves_at_least(3, 4).ok());
    assert_eq!(load(&instance, "pipage"), 1);
}

#[test]
fn station_greedy_packs_a_knapsack_that_density_gets_wrong() {
    let instance = caching_json(
        r#"{"files": ["small", {"id": "large", "size": 10}], "stations": [{"id": "n", "storage": 10, "bandwidth": null}],
            "users": [{"id": "k", "in_range": ["n"], "requests": {"small": 2, "large": 10}}]}"#,
    );
    let loads = ["popular", "greedy", "iterative", "station-greedy"].map(|method| load(&instance, method));
    assert_eq!(loads, [10, 10, 10, 2]);
}

#[test]
fn a_proof_says_what_it_rests_on() {
    let proof = |method| {
        solve(&fixture("odd-cycle"), method, &Settings::default())
            .map(|it| (it.status(), it.proof()))
            .unwrap()
    };
    assert_eq!(proof("optimal"), (Status::Optimal, Some(Proof::Certificate)));
    assert_eq!(proof("milp"), (Status::Optimal, Some(Proof::BranchAndBound)));
}

/// Iterative exactly as the paper words it.
fn iterative_slowly(instance: &Instance) -> u64 {
    let mut placement = Placement::default();
    let covered = |placement: &Placement| -> u64 {
        instance
            .entries()
            .filter(|&(k, i, _)| instance.in_range(k).iter().any(|&n| placement.holds(n, i)))
            .map(|it| it.2)
            .sum()
    };
    loop {
        let roomy =
            instance.stations().filter(|&n| (placement.files(n).count() as u64) < instance.storage(n));
        let options = roomy
            .flat_map(|n| instance.files().map(move |i| (n, i)))
            .filter(|&(n, i)| !placement.holds(n, i));
        match options.min_by_key(|&pair| Reverse(covered(&placement.pairs().chain([pair]).collect()))) {
            Some((station, file)) => placement.insert(station, file),
            None => {
                return check(instance, Solution::routed_to_nearest(instance, placement)).unwrap().mbs_load();
            }
        };
    }
}

#[test]
fn the_lazy_iterative_equals_the_plain_one() {
    small_instances(500).for_each(|instance| {
        assert_eq!(load(&instance, "iterative"), iterative_slowly(&instance), "{instance:?}")
    });
}

#[test]
fn lp_rounding_and_random_follow_the_seed() {
    let instance = caching_json(
        r#"{"files": 3, "stations": [{"id": "n", "storage": 1, "bandwidth": 9}],
            "users": [{"id": "k", "in_range": ["n"], "requests": {"1": 1, "2": 4, "3": 2}}]}"#,
    );
    let loads = |method| -> std::collections::BTreeSet<u64> {
        (0..20)
            .map(|seed| {
                solve(&instance, method, &Settings::default().with_seed(seed)).unwrap().checked().mbs_load()
            })
            .collect()
    };
    assert_eq!((loads("random"), loads("lp-rounding")), ([3, 5, 6].into(), [3].into()));
}

#[test]
fn names_are_checked() {
    assert!(Methods::named(["gredy"]).unwrap_err().to_string().contains("did you mean \"greedy\""));
    let own = |names: &[&str]| {
        names.iter().try_fold(Methods::default(), |own, name| own.with(External::new(name, "")))
    };
    assert!(own(&["greedy"]).is_err() && own(&["a", "a"]).is_err());
    let all = own(&["b", "a"]).unwrap().after(["a", "greedy", "a"]).unwrap();
    assert_eq!(all.names().collect::<Vec<_>>(), ["a", "greedy", "b"]);
}
