use super::*;
use crate::base::exact::Decimal;
use crate::base::ids::Id;
use crate::caching::enumerate;
use crate::testing::{fixture, least_cost, small_instances};

fn number(text: &str) -> Decimal {
    text.parse().unwrap()
}

/// One user, who asks for one file at each rate.
fn with_rates(rates: &[&str], step: Option<&str>) -> Instance {
    let mut draft = Draft::numbered("", rates.len()).unwrap();
    let station = draft.add_station("n", 1.into(), Some(1.into())).unwrap();
    let requests: Vec<_> = draft.files().zip(rates.iter().copied().map(number)).collect();
    draft.add_user("k", 10.into(), &[(station, Decimal::ZERO)], &requests).unwrap();
    step.into_iter().for_each(|step| draft.set_step(number(step)).unwrap());
    draft.finish().unwrap()
}

#[test]
fn the_default_step_is_the_coarsest_that_changes_no_rate_down_to_a_billionth_of_all() {
    let cases: [(&[&str], _, _, _); 6] = [
        (&["20", "300"], "1", 320, false),
        (&["0.5", "2", "0.25"], "0.01", 275, false),
        (&["0.0031415926535897933"], "1e-11", 314_159_265, true),
        (&["0.999999999", "0.000000001"], "1e-9", 1_000_000_000, false),
        (&["1", "1e-200"], "1e-8", 100_000_000, true),
        (&["5000000000.5"], "1", 5_000_000_001, true),
    ];
    for (rates, step, steps, is_rounded) in cases {
        let instance = with_rates(rates, None);
        let found = (instance.step(), instance.total_requests(), instance.rounding().is_some());
        assert_eq!(found, (number(step), steps, is_rounded), "{rates:?}");
    }
}

#[test]
fn rates_go_to_the_nearest_step_and_the_instance_says_what_that_can_cost() {
    let instance = with_rates(&["0.1", "0.8", "3", "1.1"], Some("0.5"));
    let rates = instance.stated().requests(UserId::new(0)).map(|(_, rate)| rate.to_string());
    assert_eq!(rates.collect::<Vec<_>>(), ["1", "3", "1"]);
    // 0.2 requests are added and 0.2 removed, at 10 each.
    assert!((number("2")..number("2.1")).contains(&instance.rounding().unwrap()));
    assert_eq!((instance.link_count(), instance.bandwidth(StationId::new(0))), (3, 2));
    assert!(instance.paper().is_some() && instance.departure().is_some());
    assert!(instance.to_steps(number("1.5")) == Ok(3) && instance.to_steps(number("0.75")).is_err());
}

#[test]
fn numbers_come_back_as_they_were_given() {
    let instance = fixture("general/video");
    let (stated, [n1, n2], cpu) = (instance.stated(), [0, 1].map(StationId::new), ResourceId::new(1));
    let column = |of: &dyn Fn(FileId) -> Decimal| instance.files().map(of).collect::<Vec<_>>();
    assert_eq!(column(&|file| stated.size(file)), [8, 3, 1].map(Decimal::from));
    assert_eq!(column(&|file| stated.usage(file, cpu)), [0, 2, 0].map(Decimal::from));
    assert_eq!((stated.capacity(n1, cpu), stated.capacity(n2, cpu)), (Some(5.into()), None));
    assert_eq!(stated.links(UserId::new(0)).collect::<Vec<_>>(), [(n1, 10.into()), (n2, 30.into())]);
    // Two requests of 2 fit in 5, and 20 has room for two films.
    assert_eq!(instance.files().map(|file| instance.most_steps(n1, file)).collect::<Vec<_>>(), [2, 2, 8]);
    assert_eq!(
        (instance.routing(), instance.without_bandwidth().routing()),
        (Routing::Packing, Routing::Free)
    );
    // n1 serves two films and the page at 10, n2 the clips at 30, and the MBS one film.
    assert_eq!(instance.in_cost_units(least_cost(&instance)), 250.into());
}

#[test]
fn both_brute_forces_agree_on_the_papers_model() {
    for instance in small_instances(150) {
        assert!(instance.departure().is_none());
        assert_eq!(least_cost(&instance), enumerate::optimum(&instance).unwrap().into());
    }
}

#[test]
fn ids_of_another_instance_are_refused_and_leave_no_trace() {
    let mut draft = Draft::numbered("", 1).unwrap();
    let (station, file, one) = (StationId::new(0), FileId::new(1), Decimal::ONE);
    assert!(
        draft.set_size(file, one).is_err()
            && draft.set_capacity(station, ResourceId::BANDWIDTH, one).is_err()
    );
    assert!(draft.add_user("k", one, &[(station, one)], &[]).is_err());
    assert!(draft.add_user("k", one, &[], &[(file, one)]).is_err());
    assert_eq!(draft.finish().unwrap().users().len(), 0);
}
