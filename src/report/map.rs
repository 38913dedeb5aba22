//! Stations, their ranges, and a mark for each user, as SVG.

use std::collections::BTreeMap;

use maud::{Markup, html};

use super::drawing::shortened;
use super::rounded;
use crate::base::geo::Position;
use crate::base::ids::Id;
use crate::caching::{Checked, Instance, StationId, UserId};
use crate::study::explain::{Cause, Explanation, leftovers};

const SIDE: f64 = 360.0;
const MARGIN: f64 = 30.0;
/// Of more users, an even sample is drawn.
const MOST_USERS: usize = 4_000;
/// So many upgrades are named on a map.
const TAGGED: usize = 3;
const METRES_A_DEGREE: f64 = 111_195.0;

/// What the marks of a map say.
struct Layer<'a> {
    title: &'a str,
    /// The sentence that leads to the legend.
    legend: &'a str,
    kinds: &'a [Kind],
    /// The place among the kinds of a user who is served so many requests.
    kind: &'a dyn Fn(UserId, u64) -> usize,
    /// What is written beside a station.
    tag: &'a dyn Fn(StationId) -> Option<String>,
}

/// Users by the share of their requests that stations serve.
pub fn map(instance: &Instance, checked: &Checked, title: &str) -> Option<Markup> {
    let (legend, kind) = ("Of a user's, stations serve:", &|user, served| kind(instance, user, served));
    draw(instance, checked, &Layer { title, legend, kinds: &KINDS, kind, tag: &|_| None })
}

/// Users by the main cause of their requests at the MBS, and the stations of the best upgrades.
pub fn map_of_causes(instance: &Instance, explanation: &Explanation) -> Option<Markup> {
    let mut left = BTreeMap::<UserId, BTreeMap<Cause, u64>>::new();
    for it in leftovers(instance, explanation.checked()) {
        *left.entry(it.user).or_default().entry(it.cause).or_default() += it.steps;
    }
    let main_cause = |user, _| {
        let most = left.get(&user).and_then(|causes| causes.iter().max_by_key(|cause| cause.1));
        most.map_or(0, |(&cause, _)| 1 + cause as usize)
    };
    let best = || explanation.upgrades().iter().filter(|it| it.gain() > Some(0.into())).take(TAGGED);
    let tag = |station| {
        let own = best().find(|it| it.station == instance.station_name(station))?;
        Some(format!("{}: more {}", shortened(&own.station, 12), shortened(&own.of, 12)))
    };
    let (title, legend) = ("Why requests go to the MBS", "A user's main cause:");
    let kinds = &CAUSES[..explanation.causes.keys().last().map_or(1, |&last| 2 + last as usize)];
    draw(instance, explanation.checked(), &Layer { title, legend, kinds, kind: &main_cause, tag: &tag })
}

/// `None` where no station or no user has a position.
fn draw(instance: &Instance, checked: &Checked, layer: &Layer<'_>) -> Option<Markup> {
    let Layer { title, legend, kinds, .. } = *layer;
    let origin = instance.stations().find_map(|station| instance.station(station).position)?;
    let in_metres = |position| match (position, origin) {
        (Position::Globe { lat, lon }, Position::Globe { lat: lat0, lon: lon0 }) => {
            [((lon - lon0 + 180.0).rem_euclid(360.0) - 180.0) * libm::cos(lat0.to_radians()), lat - lat0]
                .map(|degrees| degrees * METRES_A_DEGREE)
        }
        (Position::Plane { x, y } | Position::Globe { lon: x, lat: y }, _) => [x, y],
    };
    let stations: Vec<_> = instance
        .stations()
        .filter_map(|id| {
            Some((id, in_metres(instance.station(id).position?), instance.station(id).range.unwrap_or(0.0)))
        })
        .collect();
    let stride = instance.users().len().div_ceil(MOST_USERS).max(1);
    let users: Vec<_> = instance
        .users()
        .step_by(stride)
        .filter(|&id| !instance.requests(id).is_empty())
        .filter_map(|id| Some((id, in_metres(instance.user_position(id)?))))
        .collect();
    users.first()?;
    let extent = |axis: usize| {
        let ends = stations
            .iter()
            .flat_map(|&(_, at, range)| [at[axis] - range, at[axis] + range])
            .chain(users.iter().map(|user| user.1[axis]));
        ends.fold((f64::MAX, f64::MIN), |(low, high), end| (low.min(end), high.max(end)))
    };
    let ((west, east), (south, north)) = (extent(0), extent(1));
    let span = (east - west).max(north - south).max(1.0);
    let scale = (SIDE - 20.0) / span;
    let place = |[x, y]: [f64; 2]| {
        [
            SIDE / 2.0 + (x - (west + east) / 2.0) * scale,
            MARGIN + SIDE / 2.0 - (y - (south + north) / 2.0) * scale,
        ]
        .map(|it| rounded(it, 1))
    };
    let mut links = BTreeMap::<_, u64>::new();
    for route in checked.solution().routing.iter().filter(|route| route.requests > 0) {
        *links.entry((route.user, route.station)).or_default() += route.requests;
    }
    let (mut spokes, mut marks) = (String::new(), vec![String::new(); kinds.len()]);
    for &(user, at) in &users {
        let here = place(at).join(" ");
        let own = links.range((user, Id::new(0))..).take_while(|(link, _)| link.0 == user);
        let kind = (layer.kind)(user, own.clone().map(|link| link.1).sum());
        marks[kind] += &format!("M{here}{}", kinds[kind].shape);
        let servers = own.filter_map(|(link, _)| instance.station(link.1).position);
        spokes.extend(servers.map(|to| format!("M{here}L{}", place(in_metres(to)).join(" "))));
    }
    let to_mbs = 100.0 * checked.mbs_load() as f64 / instance.total_requests().max(1) as f64;
    let bar = libm::exp10(libm::log10(span / 3.0).floor());
    let content = html! {
        @for &(_, at, range) in &stations {
            circle cx=(place(at)[0]) cy=(place(at)[1]) r=(rounded(range * scale, 1)) fill="none" stroke="#bbb" stroke-width="0.7" {}
        }
        path d=(spokes) stroke="#999" stroke-width="0.4" opacity="0.6" {}
        text x="10" y=(SIDE + MARGIN + 26.0) { (rounded(to_mbs, 1)) "% of the requests go to the MBS. " (legend) }
        @for (at, (kind, marks)) in kinds.iter().zip(&marks).enumerate() {
            @let (left, baseline) = (14 + 110 * (at % 3), SIDE + MARGIN + 42.0 + 15.0 * (at / 3) as f64);
            path.users d=(format!("{marks}M{left} {}{}", baseline - 4.0, kind.shape)) stroke=(kind.colour) stroke-width="0.9" fill=(kind.fill) {}
            text x=(left + 7) y=(baseline) { (kind.label) }
        }
        @for &(id, at, _) in &stations {
            path.station d=(format!("M{}m0-4l4 7h-8z", place(at).join(" "))) {
                title { (shortened(&instance.station_name(id), 60)) " serves " (instance.in_requests(checked.traffic(id))) }
            }
            @if let Some(tag) = (layer.tag)(id) {
                text x=(place(at)[0]) y=(place(at)[1]) dy="-7" text-anchor="middle" font-weight="bold"
                    stroke="#fff" stroke-width="3" paint-order="stroke" { (tag) }
            }
        }
        path d=(format!("M10 {}h{}", SIDE + MARGIN + 2.0, rounded(bar * scale, 1))) stroke="#000" stroke-width="2" {}
        text x=(rounded(16.0 + bar * scale, 1)) y=(SIDE + MARGIN + 6.0) {
            (rounded(bar, 1)) " m" @if stride > 1 { "; one user in " (stride) " is drawn" }
        }
    };
    let height = SIDE + MARGIN + 66.0;
    Some(html! {
        svg xmlns="http://www.w3.org/2000/svg" width=(SIDE) height=(height) viewBox={ "0 0 " (SIDE) " " (height) }
            font-family="sans-serif" font-size="10" role="img" {
            title { (shortened(title, 200)) }
            text x=(SIDE / 2.0) y="20" text-anchor="middle" font-size="13" font-weight="bold" { (shortened(title, 45)) }
            (content)
        }
    })
}

struct Kind {
    label: &'static str,
    shape: &'static str,
    colour: &'static str,
    fill: &'static str,
}

const SQUARE: &str = "m-1.5-1.5h3v3h-3z";
const KINDS: [Kind; 5] = [
    Kind { label: "all", shape: SQUARE, colour: "#0072b2", fill: "#0072b2" },
    Kind { label: "half or more", shape: SQUARE, colour: "#56b4e9", fill: "none" },
    Kind { label: "under half", shape: "m0-2.2l2.2 2.2l-2.2 2.2l-2.2-2.2z", colour: "#e69f00", fill: "none" },
    Kind { label: "none", shape: "m-2-2l4 4m0-4l-4 4", colour: "#d55e00", fill: "none" },
    Kind { label: "none, being out of every range", shape: "m-1 0h2", colour: "#999999", fill: "none" },
];

/// No cause, then each [`Cause`] in order.
const CAUSES: [Kind; 6] = [
    Kind { label: "none: all is served", ..KINDS[0] },
    Kind { label: "out of every range", ..KINDS[4] },
    Kind { label: "file not cached", ..KINDS[3] },
    Kind { label: "stations are full", ..KINDS[2] },
    Kind { label: "the MBS is cheaper", ..KINDS[1] },
    Kind { label: "not routed", shape: "m-2 0h4m-2-2v4", colour: "#cc79a7", fill: "none" },
];

/// The place in [`KINDS`] of a user who is served so many requests.
fn kind(instance: &Instance, user: UserId, served: u64) -> usize {
    let asked: u64 = instance.requests(user).iter().map(|&(_, count)| count).sum();
    match served {
        0 if instance.in_range(user).is_empty() => 4,
        0 => 3,
        _ if 2 * served < asked => 2,
        _ if served < asked => 1,
        _ => 0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_user_counts_as_served_only_as_far_as_its_requests_are() {
        let instance = crate::read_instance("fixtures/fig2.json").unwrap();
        let asks_ten = instance.users().last().unwrap();
        let labels = [0, 1, 4, 5, 9, 10].map(|served| KINDS[kind(&instance, asks_ten, served)].label);
        assert_eq!(labels, ["none", "under half", "under half", "half or more", "half or more", "all"]);
    }
}
