use approx::assert_abs_diff_eq;

use super::*;
use crate::base::exact::Decimal;

#[test]
fn a_seed_keeps_its_geometry_along_a_sweep() {
    let small = PAPER.generate(5).unwrap();
    let large = Scenario { stations: 30, users: 1500, zipf: 2.0, requests: "1..9".parse().unwrap(), ..PAPER }
        .generate(5)
        .unwrap();
    assert!(small.stations().all(|n| small.station(n).position == large.station(n).position));
    assert!(small.users().all(|k| small.user_position(k) == large.user_position(k)));
}

#[test]
fn users_are_added_until_the_total_is_met() {
    let instance = Scenario { requests: "1..100".parse().unwrap(), total_requests: Some(1000), ..PAPER }
        .generate(1)
        .unwrap();
    assert_eq!(instance.total_requests(), 1000);
    assert!((10..40).contains(&instance.users().len()));
}

#[test]
fn the_papers_scenario_is_stored_without_the_later_parameters() {
    let stored = r#"{"stations":16,"users":1000,"files":1000,"storage":30,"bandwidth":50,"zipf":0.8,"radius":350.0,"range":80.0,"requests":"1..1"}"#;
    assert_eq!(serde_json::to_string(&PAPER).unwrap(), stored);
    let later = Scenario { bandwidth: None, rates: true, delay: "3..4".parse().ok(), ..PAPER };
    assert_eq!(serde_json::from_str::<Scenario>(&serde_json::to_string(&later).unwrap()).unwrap(), later);
}

#[test]
fn sizes_have_mean_1_and_the_stated_spread() {
    let instance = Scenario { files: 20_000, size_spread: 0.8, ..PAPER }.generate(1).unwrap();
    let mean = |of: fn(f64) -> f64| {
        instance.files().map(|it| of(instance.stated().size(it).to_f64())).sum::<f64>() / 2e4
    };
    assert_abs_diff_eq!(mean(|size| size), 1.0, epsilon = 0.03);
    assert_abs_diff_eq!(mean(|size| size.ln().powi(2)) - mean(f64::ln).powi(2), 0.64, epsilon = 0.03);
}

#[test]
fn a_delay_follows_the_distance_and_a_neighbour_costs_a_hop_more() {
    let (plain, instance) =
        (PAPER.generate(2).unwrap(), Scenario { cooperation: Some(150.0), ..PAPER }.generate(2).unwrap());
    let (site, mut fetched) = (|station| instance.station_position(station).unwrap(), 0);
    for user in instance.users() {
        let (home, own) = (instance.user_position(user).unwrap(), plain.in_range(user));
        let delay = |station| 10.0 + home.distance(site(station)) / 2.0;
        let through = |station| own.iter().find(|&&it| site(it).distance(site(station)) <= 150.0);
        for (station, cost) in instance.stated().links(user) {
            let expected = if own.contains(&station) {
                delay(station)
            } else {
                20.0 + delay(*through(station).unwrap())
            };
            assert_abs_diff_eq!(cost.to_f64(), expected, epsilon = 0.5);
        }
        assert_eq!(instance.in_range(user).len(), instance.stations().filter_map(through).count());
        assert!((100.into()..=Decimal::from(200)).contains(&instance.stated().mbs_cost(user)));
        fetched += instance.in_range(user).len() - own.len();
    }
    assert!(fetched > 100);
}

#[test]
fn rates_are_the_expected_requests() {
    let scenario =
        Scenario { users: 2, files: 3, zipf: 1.0, requests: "11".parse().unwrap(), rates: true, ..PAPER };
    let instance = scenario.generate(1).unwrap();
    for user in instance.users() {
        let rates: Vec<_> = instance.stated().requests(user).map(|(_, rate)| rate).collect();
        assert_eq!(rates, [6, 3, 2].map(Decimal::from));
    }
}
