use super::*;
use crate::base::status::Status;
use crate::caching::{Draft, enumerate};
use crate::milp::BEYOND_PRECISION;
use crate::testing::{caching_json, general_instances, least_cost, small_instances, solvers, wide_instances};

#[test]
fn each_solver_proves_what_brute_force_finds() {
    for (instance, settings) in
        general_instances(300).flat_map(|it| solvers().into_iter().map(move |s| (it.clone(), s)))
    {
        let solved = solve(&instance, None, &settings).unwrap();
        let found = (solved.status(), solved.checked().cost_ticks());
        assert_eq!(found, (Status::Optimal, least_cost(&instance)), "{} {instance:?}", settings.solver);
    }
}

#[test]
fn with_seventeen_digits_a_bound_still_holds_and_a_gap_is_explained() {
    for (instance, settings) in wide_instances(200).zip(solvers().iter().cycle()) {
        let (solved, least) = (solve(&instance, None, settings).unwrap(), least_cost(&instance));
        let (bound, cost) = (solved.bound_ticks().unwrap(), solved.checked().cost_ticks());
        assert!(
            bound <= least && (cost - bound) as f64 <= 1e-5 * instance.cost_without_caches() as f64,
            "{instance:?}"
        );
        assert_eq!(solved.note(), (bound < cost).then_some(BEYOND_PRECISION));
    }
}

#[test]
fn billions_of_requests_are_bounded_within_millionths() {
    // Ten million times the requests and the bandwidth is ten million times the optimum.
    for (small, settings) in small_instances(120).zip(solvers().iter().cycle()) {
        const TIMES: u64 = 10_000_019;
        let mut draft = Draft::numbered("", small.files().len()).unwrap();
        for n in small.stations() {
            let bandwidth = Some((TIMES * small.bandwidth(n)).into());
            draft.add_station(&small.station_name(n), small.storage(n).into(), bandwidth).unwrap();
        }
        for k in small.users() {
            let links = Vec::from_iter(small.stated().links(k));
            let requests = small.requests(k).iter().map(|&(file, count)| (file, (TIMES * count).into()));
            draft.add_user(&small.user_name(k), Decimal::ONE, &links, &Vec::from_iter(requests)).unwrap();
        }
        let (large, least) = (draft.finish().unwrap(), TIMES * enumerate::optimum(&small).unwrap());
        let solved = solve(&large, None, settings).unwrap();
        let slack = if large.routing() == Routing::Free { 0 } else { large.total_requests() / 100_000 };
        assert_eq!(solved.checked().mbs_load(), least, "{large:?}");
        assert!((least.saturating_sub(slack)..=least).contains(&solved.lower_bound().unwrap()), "{large:?}");
    }
}

#[test]
fn a_cache_that_is_one_byte_short_in_billions_holds_one_file() {
    let instance = caching_json(
        r#"{"files": [{"id": "a", "size": 4000000001}, {"id": "b", "size": 6000000000}],
            "stations": [{"id": "n", "storage": 1e10, "bandwidth": null}],
            "users": [{"id": "k", "in_range": ["n"], "requests": {"a": 2, "b": 3}}]}"#,
    );
    for settings in solvers() {
        let solved = solve(&instance, None, &settings).unwrap();
        assert_eq!((solved.status(), solved.checked().cost()), (Status::Optimal, 2.into()));
    }
}
