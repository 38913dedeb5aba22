//! Why a solution leaves requests to the MBS, and where more capacity would help.

mod causes;
mod upgrades;

use serde::Serialize;

pub use causes::{Cause, leftovers};
pub use upgrades::{Upgrade, Upgrades};

use crate::base::error::{Result, invalid};
use crate::base::exact::{Decimal, Rational, float};
use crate::base::ids::IdVec;
use crate::base::settings::Settings;
use crate::base::status::Status;
use crate::caching::{Amount, Asset, Checked, Instance, Solved, StationId, check};
use crate::formats::json::Exact;
use crate::search;

/// The share of the time limit in which the optimum is sought; the upgrades get the rest.
const FOR_THE_OPTIMUM: f64 = 0.4;

/// What [`explain`] found. It serialises to the JSON of `workbench explain`.
#[derive(Clone, Debug, Serialize)]
pub struct Explanation {
    pub(crate) name: String,
    pub(crate) cost: Decimal,
    pub(crate) mbs_load: Decimal,
    /// They add up to the MBS load. The first three are always listed, the others where they occur.
    pub(crate) causes: indexmap::IndexMap<Cause, Decimal>,
    pub(crate) stations: Vec<StationUse>,
    /// What the gains are measured from.
    #[serde(serialize_with = "serialize_best")]
    pub(crate) best: Solved,
    upgrades: Vec<Upgrade>,
    #[serde(skip)]
    pub(crate) explained: Checked,
}

#[derive(Clone, Debug, Serialize)]
pub struct StationUse {
    pub id: String,
    /// Storage, then each resource under its name.
    #[serde(flatten)]
    pub assets: indexmap::IndexMap<String, Use>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Use {
    pub used: Exact,
    /// `None` is unlimited.
    pub capacity: Option<Decimal>,
}

impl Use {
    pub fn share(&self) -> Option<f64> {
        let capacity = self.capacity?.rational();
        (capacity > Rational::default()).then(|| float(&(&self.used.0 / capacity)))
    }
}

impl Explanation {
    /// The solution that is explained.
    pub fn checked(&self) -> &Checked {
        &self.explained
    }

    /// The upgrades that help or may help: those with a checked gain first, and the largest first.
    pub fn upgrades(&self) -> &[Upgrade] {
        &self.upgrades
    }
}

fn serialize_best<S: serde::Serializer>(best: &Solved, serializer: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Best {
        status: Status,
        cost: Decimal,
        lower_bound: Option<Decimal>,
    }
    let (cost, lower_bound) = (best.checked().cost(), best.cost_bound());
    Best { status: best.status(), cost, lower_bound }.serialize(serializer)
}

/// Explains a solution of this instance, or without one the best that is found. The time
/// limit is for the whole call.
///
/// Gains are measured from the best solution of the instance as it is, so that an upgrade gets no
/// credit for what a better placement would achieve without it.
///
/// ```
/// use workbench::{Settings, study};
///
/// let instance = workbench::read_instance("fixtures/fig2.json")?;
/// let explanation = study::explain(&instance, None, study::Upgrades::default(), &Settings::default())?;
/// let best = &explanation.upgrades()[0];
/// assert_eq!((&*best.station, &*best.of, best.gain()), ("n2", "storage", Some(1.into())));
/// # Ok::<(), workbench::Error>(())
/// ```
pub fn explain(
    instance: &Instance,
    solution: Option<&Checked>,
    upgrades: Upgrades,
    settings: &Settings,
) -> Result<Explanation> {
    settings.check().and(upgrades.check())?;
    let settings = settings.start("explain");
    // It may have been checked against another instance.
    let solution = solution.map(|it| check(instance, it.solution().clone())).transpose();
    let solution =
        solution.map_err(|violations| invalid!("the solution is infeasible: {}", violations[0]))?;
    let solution = solution.as_ref();
    let first_part = settings.within(settings.time_left().map(|left| left.mul_f64(FOR_THE_OPTIMUM)));
    let best = search::solve(instance, solution, 0.0, &first_part)?;
    let explained = solution.unwrap_or(best.checked()).clone();
    let mut steps: indexmap::IndexMap<Cause, u64> = Cause::ALWAYS_LISTED.map(|cause| (cause, 0)).into();
    leftovers(instance, &explained).for_each(|left| *steps.entry(left.cause).or_default() += left.steps);
    steps.sort_keys();
    Ok(Explanation {
        name: instance.name().into(),
        cost: explained.cost(),
        mbs_load: explained.figures().mbs_load,
        causes: steps.into_iter().map(|(cause, steps)| (cause, instance.in_requests(steps))).collect(),
        stations: station_uses(instance, &explained),
        upgrades: upgrades.find(instance, &best, &settings)?,
        best,
        explained,
    })
}

fn station_uses(instance: &Instance, checked: &Checked) -> Vec<StationUse> {
    let mut served = IdVec::<StationId, Vec<_>>::filled(instance.stations().len(), Vec::new());
    checked.solution().routing.iter().for_each(|it| served[it.station].push((it.file, it.requests)));
    let of_station = |station| {
        let cached: Vec<_> = checked.solution().placement.files(station).map(|file| (file, 1)).collect();
        let of_asset = |asset: Asset| {
            let files = if asset == Asset::Storage { &cached } else { &served[station] };
            let used =
                files.iter().map(|&(file, times)| asset.taken_by(instance, file) * Amount::from(times));
            let used = Exact(asset.in_users_units(instance, used.sum()));
            (asset.name(instance).into(), Use { used, capacity: asset.stated(instance, station) })
        };
        StationUse {
            id: instance.station_name(station).into(),
            assets: Asset::all(instance).map(of_asset).collect(),
        }
    };
    instance.stations().map(of_station).collect()
}

#[cfg(test)]
mod tests;
