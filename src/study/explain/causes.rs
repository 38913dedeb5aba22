//! One cause for each request that goes to the MBS.

use crate::base::ids::IdVec;
use crate::caching::{Checked, Headroom, Instance, StationId, UserId};

/// The first of these that applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Cause {
    Uncovered,
    NotCached,
    /// Each holder that would save something lacks bandwidth, or another resource, for one more step.
    NoBandwidth,
    /// Only where links have costs.
    CheaperAtMbs,
    /// Only where the routing is not the best one.
    NotRouted,
}

impl Cause {
    pub const ALWAYS_LISTED: [Self; 3] = [Self::Uncovered, Self::NotCached, Self::NoBandwidth];

    pub fn in_words(self) -> &'static str {
        match self {
            Self::Uncovered => "no station is in range",
            Self::NotCached => "no station in range caches the file",
            Self::NoBandwidth => "the file is cached in range, but those stations are full",
            Self::CheaperAtMbs => "the file is cached in range, but costs no less there",
            Self::NotRouted => "a station could serve it, but the routing does not use it",
        }
    }
}

/// What is left to the MBS of one user's requests for one file.
pub struct Leftover {
    pub user: UserId,
    pub steps: u64,
    pub cause: Cause,
}

pub fn leftovers<'a>(instance: &'a Instance, checked: &'a Checked) -> impl Iterator<Item = Leftover> + 'a {
    let solution = checked.solution();
    let mut left: Vec<u64> = instance.entries().map(|(.., steps)| steps).collect();
    let mut headroom: IdVec<StationId, _> =
        instance.stations().map(|it| Headroom::new(instance, it)).collect();
    for route in &solution.routing {
        if let Some((entry, _)) = instance.entry(route.user, route.file) {
            left[entry] -= headroom[route.station].take(instance, route.file, route.requests);
        }
    }
    instance.entries().zip(left).filter(|&(_, steps)| steps > 0).map(move |((user, file, _), steps)| {
        let holds = |&station: &StationId| solution.placement.holds(station, file);
        let saving = instance.savings(user).map(|link| link.0).filter(|_| instance.weight(file) > 0);
        let mut worth_using = saving.filter(holds).peekable();
        let cause = if instance.in_range(user).is_empty() {
            Cause::Uncovered
        } else if !instance.in_range(user).iter().any(holds) {
            Cause::NotCached
        } else if worth_using.peek().is_none() {
            Cause::CheaperAtMbs
        } else if worth_using.any(|station| headroom[station].fitting(instance, file, 1) > 0) {
            Cause::NotRouted
        } else {
            Cause::NoBandwidth
        };
        Leftover { user, steps, cause }
    })
}
