use rand::Rng;

use super::*;
use crate::base::exact::Decimal;
use crate::base::settings::random;
use crate::base::status::Status;
use crate::base::zipf::Zipf;
use crate::formats::{AnyInstance, Input};
use crate::testing::{general_instances, least_cost};

fn instance(json: &str) -> Instance {
    let input = Input::from_reader("instance", json.as_bytes()).unwrap();
    AnyInstance::parse(&input, Default::default()).unwrap().into_caching().unwrap()
}

/// One user at one station.
fn cell(storage: u64, bandwidth: &str) -> Instance {
    instance(&format!(
        r#"{{"files": 1, "stations": [{{"id": "n", "storage": {storage}, "bandwidth": {bandwidth}}}],
            "users": [{{"id": "k", "in_range": ["n"], "requests": {{}}}}]}}"#
    ))
}

/// `left` and `right` have a station each, and `both` has the two, the left one nearer.
fn pair(storage: u64) -> Instance {
    let mut builder = Instance::builder("pair", ["a"]).unwrap();
    builder.station("l", storage, 1000).unwrap().station("r", storage, 1000).unwrap();
    for (user, in_range) in [("left", &["l"][..]), ("right", &["r"]), ("both", &["l", "r"]), ("far", &[])] {
        builder.user(user, in_range, &[]).unwrap();
    }
    builder.build()
}

/// Spaces part the log's lines, and the `option=value` pairs.
fn attempt(instance: &Instance, log: &str, given: &str) -> Result<Replay> {
    let mut options = Options::default();
    for (option, value) in given.split(' ').filter_map(|pair| pair.split_once('=')) {
        options.set(option, value)?;
    }
    replay(
        instance,
        Stream::from_reader("log", log.replace(' ', "\n").as_bytes())?,
        &options,
        &Settings::default(),
    )
}

fn run(instance: &Instance, log: &str, given: &str) -> Vec<Outcome> {
    attempt(instance, log, given).unwrap().policies
}

fn hits(instance: &Instance, log: &str, given: &str) -> Vec<u64> {
    run(instance, log, given).iter().map(|it| it.total.hits).collect()
}

fn each(outcome: &Outcome, figure: impl Fn(&Score) -> u64) -> Vec<u64> {
    outcome.periods.iter().map(|(_, score)| figure(score)).collect()
}

fn whole(number: Decimal) -> u64 {
    number.count().unwrap()
}

#[test]
fn each_single_cache_evicts_by_its_own_rule() {
    let hits = |log| hits(&cell(2, "null"), log, "policies=lru,lfu,fifo");
    // `c` takes the place of `b` under LRU and LFU, and of `a` under FIFO.
    assert_eq!(hits("a b a c a"), [2, 2, 1]);
    // `a` is the oldest and the most frequent, so LFU alone keeps it.
    assert_eq!(hits("a a b c a"), [1, 2, 1]);
    // The textbook's string for page replacement has 12 faults under LRU and 15 under FIFO, with three frames.
    let textbook = run(&cell(3, "null"), "7 0 1 2 0 3 0 4 2 3 0 3 2 1 2 0 1 7 0 1", "policies=lru,fifo");
    assert_eq!(textbook.iter().map(|it| whole(it.total.cost)).collect::<Vec<_>>(), [12, 15]);
}

#[test]
fn overlapping_cells_share_as_each_policy_says() {
    let policies = "policies=lru,multi-lru-one,multi-lru-all";
    // Only a user who asks every station finds the far copy, and only "all" leaves a copy there.
    assert_eq!(hits(&pair(1), "user,file right,a both,a far,a", policies), [0, 1, 1]);
    assert_eq!(hits(&pair(1), "user,file both,a right,a", policies), [0, 0, 1]);
    // Both stations hold `a` and then `b`. The hit on `a` saves it from `c` at the near one, at both, or at neither.
    let log = "user,file left,a right,a left,b right,b both,a left,c right,c";
    let policies = "policies=multi-lru-one,multi-lru-all,q-lru-lazy q=1";
    assert_eq!(hits(&pair(2), &format!("{log} left,a"), policies), [2, 2, 1]);
    assert_eq!(hits(&pair(2), &format!("{log} right,a"), policies), [1, 2, 1]);
    assert_eq!(hits(&pair(2), "user,file left,a left,b both,a left,c left,a", policies), [2, 2, 2]);
    // Of 4,000 misses, q-lru-lazy stores a tenth, and half of those at each station.
    let misses: String = (0..4000).map(|file| format!(" both,{file}")).collect();
    let again = format!("user,file{misses}{}", misses.replace("both", "right"));
    let lazy = &run(&pair(9000), &again, "policies=q-lru-lazy period=4000")[0];
    assert!(
        (340..460).contains(&whole(lazy.periods[0].1.bytes_fetched)) && (160..240).contains(&lazy.total.hits),
        "{lazy:?}"
    );
}

#[test]
fn bandwidth_holds_for_each_period_and_the_warm_up_is_not_counted() {
    let log = "a a a a a a a a a a a";
    let by_period = |given| each(&run(&cell(1, "2"), log, given)[0], |it| it.hits);
    assert_eq!(by_period("policies=lru"), [2]);
    assert_eq!(by_period("policies=lru period=5"), [2, 2, 1]);
    assert_eq!(by_period("policies=lru period=2 warm-up=5"), [2, 2, 2]);
    assert_eq!(by_period("policies=hindsight period=5"), [2, 2, 1]);
    let warnings = |given| format!("{:?}", attempt(&cell(1, "2"), log, given).unwrap().account.warnings);
    assert!(
        warnings("policies=lru").contains("bandwidth spent") && warnings("period=5").contains("empty caches")
    );
    assert_eq!(warnings("period=2 warm-up=1"), "[]");
    assert!(attempt(&cell(1, "2"), log, "warm-up=11").unwrap_err().to_string().contains("takes all"));
}

#[test]
fn a_plan_follows_the_period_before_and_lru_can_beat_the_yardsticks() {
    let log = "a a a b  b b b c  a a c c";
    let all = run(&cell(1, "null"), log, "policies=optimal,hindsight,period-optimal,lru period=4");
    let hits: Vec<_> = all.iter().map(|it| each(it, |score| score.hits)).collect();
    assert_eq!(hits, [[0, 0, 0], [3, 0, 2], [3, 3, 2], [2, 3, 2]]);
    assert_eq!(all.iter().map(|it| whole(it.total.bytes_fetched)).collect::<Vec<_>>(), [2, 1, 3, 5]);
    assert_eq!(
        all.iter().map(Outcome::status).collect::<Vec<_>>(),
        [None, Some(Status::Optimal), Some(Status::Optimal), None]
    );
    assert_eq!(self::hits(&cell(1, "null"), "a a a b b b", "policies=lru,period-optimal"), [4, 3]);
    // The plan is made from the last whole period of the warm-up, which is `b b a`.
    assert_eq!(self::hits(&cell(1, "null"), "a a b b a b b b", "policies=popular period=3 warm-up=5"), [3]);
}

#[test]
fn periods_of_time_skip_gaps_and_notice_disorder() {
    let periods = |log: &str, given: &str| {
        let result =
            attempt(&cell(1, "null"), &format!("time,file {log}"), &format!("policies=lru {given}"))?;
        let row = |(period, score): &(Period, Score)| {
            (period.number, period.start.map(|it| it.micros / 1_000_000), score.requests)
        };
        Ok::<Vec<_>, crate::Error>(result.policies[0].periods.iter().map(row).collect())
    };
    assert_eq!(
        periods("100,a 3699,a 3700,a 3690,a 20000,a", "period=1h").unwrap(),
        [(1, Some(100), 2), (2, Some(3700), 2), (6, Some(18_100), 1)]
    );
    assert_eq!(
        periods("100,a 3699,a 3700,a", "period=1h from=0").unwrap(),
        [(1, Some(0), 1), (2, Some(3600), 2)]
    );
    assert_eq!(
        periods("0,a 50,a 70,a 130,a", "period=1m warm-up=2").unwrap(),
        [(1, Some(70), 1), (2, Some(130), 1)]
    );
    assert_eq!(
        periods("0,a 50,a 70,a 80,a 90,a", "period=2 warm-up=1m").unwrap(),
        [(1, None, 2), (2, None, 1)]
    );
    let error = periods("0,a 900,a 100,a", "period=1m").unwrap_err().to_string();
    assert!(error.contains("log: line 4") && error.contains("`sort`"), "{error}");
    assert_eq!(
        periods("0,a 900,a 100,a", "period=10m sort=true").unwrap(),
        [(1, Some(0), 2), (2, Some(600), 1)]
    );
    let unsorted = attempt(&cell(1, "null"), "time,file 900,a 100,a", "").unwrap();
    assert!(unsorted.account.warnings[0].to_string().contains("not in the order of time"));
}

#[test]
fn sizes_costs_and_resources_count() {
    let network = instance(
        r#"{"format": 2, "objective": "bytes",
            "files": [{"id": "film", "size": 2.5, "weight": 2}, {"id": "app", "size": 0.5, "uses": {"cpu": 3}}],
            "stations": [{"id": "near", "storage": 3, "bandwidth": 2.5}, {"id": "cheap", "storage": 3, "bandwidth": null, "resources": {"cpu": 4}}],
            "users": [{"id": "k", "in_range": ["near", "cheap"], "costs": {"near": 3, "cheap": 1}, "mbs_cost": 10, "requests": {}}]}"#,
    );
    // The film: a miss, then the cheap station. The app: a miss, the cheap station until its processor
    // is spent, then the near one. The new file has the log's size, and fits nowhere.
    let total =
        run(&network, "file,size film,9 film,9 app,9 app,9 app,9 new,4 new,4", "policies=multi-lru-all")[0]
            .total;
    let cost = 5.0 * (10.0 + 1.0) + 0.5 * (10.0 + 1.0 + 3.0) + 4.0 * 20.0;
    assert_eq!(
        [total.cost, total.bytes, total.hit_bytes, total.bytes_fetched].map(Decimal::to_f64),
        [cost, 14.5, 3.5, 6.0]
    );
    // Where storage counts files, a log's sizes count only on request.
    let log = "file,size a,2 b,2 a,2";
    assert_eq!(hits(&cell(3, "null"), log, "policies=lru"), [1]);
    assert_eq!(hits(&cell(3, "null"), log, "policies=lru size_column=size storage=4,3"), [0, 1]);
}

#[test]
fn the_yardsticks_are_the_optimum_by_brute_force() {
    let mut tried = 0;
    for instance in general_instances(300)
        .filter(|it| it.step() == Decimal::ONE && (1..2000).contains(&it.total_requests()))
    {
        let rows = instance.entries().map(|(user, file, count)| {
            format!(" {},{},{count}", instance.user_name(user), instance.file_name(file))
        });
        let (rows, least) = (rows.collect::<String>(), instance.in_cost_units(least_cost(&instance)));
        let given = format!("policies=optimal,hindsight,period-optimal period={}", instance.total_requests());
        let twice = run(&instance, &format!("user,file,count{rows}{rows}"), &given);
        assert_eq!(twice[0].periods[1].1.cost, least, "{instance:?}");
        assert!(
            twice[1].lower_bound <= least.multiple(2) && Some(twice[1].total.cost) == least.multiple(2),
            "{instance:?}"
        );
        assert_eq!(
            (Some(twice[2].total.cost), twice[2].status()),
            (least.multiple(2), Some(Status::Optimal)),
            "{instance:?}"
        );
        tried += 1;
    }
    assert!(tried > 50, "{tried}");
}

/// Che's approximation: a file is held if it was asked for within the time T at which the cache is full on average.
#[test]
fn lru_is_within_one_percent_of_ches_approximation() {
    for (files, storage, shape) in [(1000, 100, 0.8), (2000, 50, 1.1)] {
        let weights: Vec<f64> = (1..=files).map(|rank| f64::from(rank).powf(-shape)).collect();
        let held = |time: f64| weights.iter().map(move |weight| 1.0 - (-weight * time).exp());
        let bisect = |(low, high): (f64, f64), _| {
            let middle = (low + high) / 2.0;
            if held(middle).sum::<f64>() < storage as f64 { (middle, high) } else { (low, middle) }
        };
        let time = (0..60).fold((0.0, 1e9), bisect).0;
        let expected = held(time).zip(&weights).map(|(held, weight)| held * weight).sum::<f64>()
            / weights.iter().sum::<f64>();
        let (law, mut random) = (Zipf::new(files as u64, shape).unwrap(), random(7, 0));
        let log: String = (0..300_000).map(|_| format!("{} ", law.draw(&mut random))).collect();
        let found = run(&cell(storage, "null"), &log, "policies=lru warm-up=5000")[0].total.hit_ratio();
        approx::assert_relative_eq!(found, expected, max_relative = 0.01);
    }
}

#[test]
fn a_drifting_log_makes_an_old_plan_stale() {
    let mut network = Instance::builder("cell", (1..=200).map(|file| file.to_string())).unwrap();
    network.station("n", 20, 100_000).unwrap().user("k", &["n"], &[]).unwrap();
    let network = network.build();
    let ratios = |drift| {
        let mut log = Vec::new();
        Traffic { log_requests: 20_000, days: 4.0, zipf: 1.0, drift }.log(&network, 1).unwrap()(&mut log)
            .unwrap();
        let all = run(
            &network,
            str::from_utf8(&log).unwrap(),
            "policies=popular,period-optimal period=1d warm-up=1d",
        );
        assert_eq!(each(&all[0], |it| it.requests), [5000; 3]);
        (all[0].total.hit_ratio(), all[1].total.hit_ratio())
    };
    // The first 20 of 200 files have H(20) / H(200) = 61.2% of the requests.
    let (steady, drifting) = (ratios(0.0), ratios(1.0));
    assert!((0.59..0.63).contains(&steady.0) && steady.1 - steady.0 < 0.02, "{steady:?}");
    assert!(drifting.1 - drifting.0 > 0.1, "{drifting:?}");
}

/// One station with room for one file, over up to three periods.
#[test]
fn hindsight_is_the_best_fixed_placement_under_each_periods_bandwidth() {
    let mut random = random(3, 0);
    for _ in 0..60 {
        let log: Vec<u32> = (0..18).map(|at| random.random_range(0..=at / 6 + 1)).collect();
        let bandwidth = random.random_range(1..4);
        let served = |file| {
            log.chunks(6)
                .map(|period| period.iter().filter(|&&it| it == file).count().min(bandwidth))
                .sum::<usize>()
        };
        let text: String = log.iter().map(|file| format!("{file} ")).collect();
        let found = &run(&cell(1, &bandwidth.to_string()), &text, "policies=hindsight period=6")[0];
        assert_eq!(
            (Some(found.total.hits as usize), found.status()),
            ((0..4).map(served).max(), Some(Status::Optimal)),
            "{text}"
        );
    }
}

#[test]
fn bad_options_are_refused() {
    for (log, given, cause) in [
        ("a", "policies=lur", "did you mean \"lru\""),
        ("a", "period=0", "above 0"),
        ("a", "period=1x", "neither"),
        ("a", "period=1h", "`period` needs times"),
        ("a", "q=0", "above 0"),
        ("a", "storage=1GB", "counts whole files"),
        ("file,count a,0.5", "", "line 2: a count in a replay must be a whole number"),
        ("file,count a,0", "", "no request"),
        ("user,file j,a", "", "there is no user \"j\""),
    ] {
        let error = attempt(&cell(1, "1"), log, given).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
