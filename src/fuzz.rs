//! What the targets in `.fuzz/` run. No input may panic, and what is read must survive a round trip.

use strum::VariantArray;

use crate::base::error::Result;
use crate::base::settings::Settings;
use crate::formats::json::Document;
use crate::formats::{
    AnyInstance, Input, Layout, ReadOptions, caching_json, facility_json, facility_solution, import, solution,
};
use crate::methods::verify;
use crate::study::sweep;

fn input(bytes: &[u8]) -> Option<Input> {
    Input::from_reader("fuzz", bytes).ok()
}

fn problem(bytes: &[u8], options: ReadOptions) -> Option<AnyInstance> {
    AnyInstance::parse(&input(bytes)?, options).ok()
}

fn written(problem: &AnyInstance) -> Vec<u8> {
    let mut bytes = Vec::new();
    match problem {
        AnyInstance::Caching(instance) => caching_json::write(&mut bytes, instance),
        AnyInstance::Facility(instance) => facility_json::write(&mut bytes, instance),
    }
    .expect("writing to memory");
    bytes
}

fn round_trip(first: &AnyInstance) {
    let bytes = written(first);
    let second =
        AnyInstance::parse(&input(&bytes).expect("our text"), ReadOptions::default()).expect("our JSON");
    assert_eq!(String::from_utf8(written(&second)), String::from_utf8(bytes));
}

pub fn instance(bytes: &[u8]) {
    let Some(input) = input(bytes) else { return };
    let document = Document::of_any_format(input.text());
    if let Some(in_one_pass) = caching_json::read_in_one_pass(&document, "", None) {
        let text = |read: Result<_>| read.map(|it| written(&AnyInstance::Caching(it)));
        assert_eq!(text(in_one_pass), text(caching_json::read(&document, "")));
    }
    AnyInstance::parse(&input, ReadOptions::default()).iter().for_each(round_trip);
}

pub fn benchmark(bytes: &[u8]) {
    for (&layout, capacity) in Layout::VARIANTS.iter().flat_map(|it| [(it, None), (it, Some(9))]) {
        problem(bytes, ReadOptions { input_format: Some(layout), capacity, threads: None })
            .iter()
            .for_each(round_trip);
    }
}

pub fn solution(bytes: &[u8]) -> Option<()> {
    let input = input(bytes)?;
    let fixtures = [
        (&include_bytes!("../fixtures/fig2.json")[..], 2),
        (include_bytes!("../fixtures/general/video.json"), 250),
        (include_bytes!("../fixtures/depots.json"), 0),
    ];
    for (fixture, optimum) in fixtures {
        match problem(fixture, ReadOptions::default())? {
            AnyInstance::Caching(instance) => {
                let Ok(proposal) = solution::read(&input, &instance) else { continue };
                let found = verify(&instance, proposal, &Settings::default()).expect("a routing");
                assert!(found.certified_lower_bound.is_none_or(|bound| bound <= optimum.into()));
                assert!(found.checked.is_none_or(|it| it.cost() >= optimum.into()));
            }
            AnyInstance::Facility(instance) => drop(
                facility_solution::read(&input, &instance)
                    .map(|it| crate::methods::verify_facility(&instance, it)),
            ),
        }
    }
    Some(())
}

/// The stations, the users and the requests, separated by form feeds.
pub fn tables(bytes: &[u8]) -> Option<()> {
    let mut parts = bytes.split(|&byte| byte == 0x0c).map(input);
    let (stations, users, requests) = (parts.next()??, parts.next()??, parts.next().flatten());
    let sized =
        import::Options { file_size: "1MB".parse().ok(), range: "80".parse().ok(), ..Default::default() };
    let columns = vec![(import::Role::Requester, "1".into()), (import::Role::File, "2".into())];
    let reading = import::Reading { columns, ..Default::default() };
    let numbered = import::Options { reading, storage: "1".parse().ok(), ..Default::default() };
    let timed = import::Options {
        reading: import::Reading { from: "1".parse().ok(), ..Default::default() },
        ..Default::default()
    };
    for (options, users) in [
        (import::Options::default(), Some(&users)),
        (sized, Some(&users)),
        (numbered, Some(&users)),
        (timed, None),
    ] {
        if let Ok((instance, _)) =
            import::import(&stations, users, requests.clone().map(Into::into), &options)
        {
            let mut online = crate::replay::Options {
                policies: vec!["lfu".into(), "q-lru-lazy".into()],
                ..Default::default()
            };
            (online.period, online.reading) = (options.reading.from.and("1h".parse().ok()), options.reading);
            // A row with a count is that many requests, which could take long.
            if let Some(log) = requests.clone().filter(|_| instance.total_requests() < 10_000) {
                drop(crate::replay::replay(&instance, log.into(), &online, &Settings::default()));
            }
            round_trip(&AnyInstance::Caching(instance));
        }
    }
    Some(())
}

pub fn study(bytes: &[u8]) -> Option<()> {
    let input = input(bytes)
        .filter(|it| !["instances", "import", "external"].iter().any(|key| it.text.contains(key)))?;
    sweep::Plan::new(&input, "".as_ref(), &sweep::Overrides::default()).ok().map(drop)
}
