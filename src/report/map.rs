//! Stations, their ranges, and users by who serves them, as SVG.

use std::collections::BTreeSet;

use maud::{Markup, html};

use super::chart::{COLOURS, canvas, shortened};
use super::rounded;
use crate::base::geo::Position;
use crate::base::ids::Id;
use crate::caching::{Checked, Instance};

const SIDE: f64 = 360.0;
const MARGIN: f64 = 30.0;
/// Of more users, an even sample is drawn.
const MOST_USERS: usize = 4_000;
const METRES_A_DEGREE: f64 = 111_195.0;

/// `None` where no station or no user has a position.
pub fn map(instance: &Instance, checked: &Checked, title: &str) -> Option<Markup> {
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
    let links: BTreeSet<_> = checked
        .solution()
        .routing
        .iter()
        .filter(|route| route.requests > 0)
        .map(|route| (route.user, route.station))
        .collect();
    let (mut spokes, mut marks) = (String::new(), [const { String::new() }; 3]);
    for &(user, at) in &users {
        let (here, servers) =
            (place(at).join(" "), links.range((user, Id::new(0))..).take_while(|link| link.0 == user));
        let kind = if servers.clone().next().is_some() {
            0
        } else {
            1 + usize::from(instance.in_range(user).is_empty())
        };
        marks[kind] += &format!("M{here}{}", KINDS[kind].1);
        spokes.extend(
            servers
                .filter_map(|link| instance.station(link.1).position)
                .map(|to| format!("M{here}L{}", place(in_metres(to)).join(" "))),
        );
    }
    let bar = libm::exp10(libm::log10(span / 3.0).floor());
    let content = html! {
        @for &(_, at, range) in &stations {
            circle cx=(place(at)[0]) cy=(place(at)[1]) r=(rounded(range * scale, 1)) fill="none" stroke="#bbb" stroke-width="0.7" {}
        }
        path d=(spokes) stroke=(COLOURS[2]) stroke-width="0.5" opacity="0.6" {}
        @for (at, ((label, shape, colour), marks)) in KINDS.iter().zip(&marks).enumerate() {
            @let left = 12 + 118 * at;
            path.users d=(format!("{marks}M{left} {}{shape}", SIDE + MARGIN + 22.0)) stroke=(colour) stroke-width="0.9" fill=(if at == 0 { colour } else { &"none" }) {}
            text x=(left + 6) y=(SIDE + MARGIN + 26.0) font-size="11" { (label) }
        }
        @for &(id, at, _) in &stations {
            path.station d=(format!("M{}m0-4l4 7h-8z", place(at).join(" "))) {
                title { (shortened(&instance.station_name(id), 60)) ": " (checked.traffic(id)) " of " (instance.bandwidth(id)) }
            }
        }
        path d=(format!("M10 {}h{}", SIDE + MARGIN + 2.0, rounded(bar * scale, 1))) stroke="#000" stroke-width="2" {}
        text x=(rounded(16.0 + bar * scale, 1)) y=(SIDE + MARGIN + 6.0) font-size="11" {
            (rounded(bar, 1)) " m" @if stride > 1 { "; one user in " (stride) " is drawn" }
        }
    };
    Some(canvas(SIDE, SIDE + MARGIN + 36.0, title, &content))
}

/// The label, the shape and the colour of each kind of user.
const KINDS: [(&str, &str, &str); 3] = [
    ("served by a station", "m-1-1h2v2h-2z", COLOURS[2]),
    ("covered, not served", "m-2-2l4 4m0-4l-4 4", COLOURS[1]),
    ("out of every range", "m-1 0h2", "#999999"),
];
