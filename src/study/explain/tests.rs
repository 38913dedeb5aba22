use super::*;
use crate::base::exact::{Decimal, whole};
use crate::caching::Solution;
use crate::testing::{caching_json, fixture, general_instances, least_cost, small_instances};

fn explained(instance: &Instance, solution: Option<Solution>) -> Explanation {
    let solution = solution.map(|it| check(instance, it).unwrap());
    let upgrades = Upgrades { solved: usize::MAX, ..Upgrades::default() };
    explain(instance, solution.as_ref(), upgrades, &Settings::default().with_threads(1)).unwrap()
}

fn causes(explanation: &Explanation) -> String {
    serde_json::to_string(&explanation.causes).unwrap()
}

#[test]
fn each_cause_is_told_apart() {
    let instance = caching_json(
        r#"{"files": ["a", "b"], "stations": [{"id": "n", "storage": 1, "bandwidth": 5}],
            "users": [{"id": "far", "in_range": [], "requests": {"a": 1}},
                      {"id": "near", "in_range": ["n"], "requests": {"a": 9, "b": 2}},
                      {"id": "dear", "in_range": ["n"], "costs": {"n": 3}, "requests": {"a": 8}}]}"#,
    );
    let best = explained(&instance, None);
    assert_eq!(causes(&best), r#"{"uncovered":1,"not_cached":2,"no_bandwidth":4,"cheaper_at_mbs":8}"#);
    let unrouted = Solution::new(best.checked().solution().placement.clone(), Vec::new());
    assert_eq!(
        causes(&explained(&instance, Some(unrouted))),
        r#"{"uncovered":1,"not_cached":2,"no_bandwidth":0,"cheaper_at_mbs":8,"not_routed":9}"#
    );
    assert_eq!(
        serde_json::to_string(&best.stations).unwrap(),
        r#"[{"id":"n","storage":{"used":1,"capacity":1},"bandwidth":{"used":5,"capacity":5}}]"#
    );
    // One more request of bandwidth serves one more; a second file finds no bandwidth left.
    let upgrades: Vec<_> = best.upgrades().iter().map(|it| (&*it.of, it.to, it.gain())).collect();
    assert_eq!(upgrades, [("bandwidth", 6.into(), Some(1.into()))]);
}

#[test]
fn an_upgrade_gets_no_credit_for_a_poor_placement() {
    let poor = explained(&fixture("fig2"), Some(Solution::default()));
    assert_eq!(causes(&poor), r#"{"uncovered":0,"not_cached":13,"no_bandwidth":0}"#);
    // With both files at n2 and i2 at n1, only k1's request is left: 1 less than the optimum.
    assert_eq!(poor.upgrades().iter().map(Upgrade::gain).max(), Some(Some(1.into())));
}

#[test]
fn causes_add_up_and_gains_equal_brute_force() {
    let mut gains = 0;
    for instance in small_instances(60).chain(general_instances(60)) {
        let explanation = explained(&instance, None);
        let total = Decimal::sum(explanation.causes.values().copied());
        assert_eq!(total, explanation.mbs_load.rational(), "{instance:?}");
        assert!(!explanation.causes.contains_key(&Cause::NotRouted), "{instance:?}");
        for upgrade in explanation.upgrades() {
            let gain = least_cost(&instance) - least_cost(&upgrade.applied_to(&instance).unwrap());
            assert!(upgrade.gain_is_exact && upgrade.to > upgrade.from);
            assert_eq!(upgrade.gain().unwrap().rational(), instance.tick().rational() * whole(gain));
            gains += 1;
        }
    }
    assert!(gains > 30, "{gains}");
}
