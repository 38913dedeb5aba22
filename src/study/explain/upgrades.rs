//! Where more storage, bandwidth or another resource helps most.
//!
//! The prices behind the instance's bound estimate every upgrade at once: a resource by its price,
//! and storage by the worth of the files that would come next into the cache. They hold for small
//! changes and for fractional solutions, so they only rank. The most promising upgrades are then
//! solved, each by itself, and their gains are differences of checked costs.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;

use crate::base::error::{Result, advise};
use crate::base::exact::{Decimal, float};
use crate::base::ids::IdVec;
use crate::base::settings::Settings;
use crate::base::status::Status;
use crate::caching::{Amount, Asset, Certificate, FileId, Instance, Solved, StationId};
use crate::search;

/// Which upgrades [`explain`](super::explain) considers.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Upgrades {
    /// An upgrade adds this share to what one station has, and at least what an average file or
    /// request takes. It is 0.1 by default.
    pub more: f64,
    /// So many upgrades are solved, and the rest only estimated. It is 12 by default.
    pub solved: usize,
}

impl Default for Upgrades {
    fn default() -> Self {
        Self { more: 0.1, solved: 12 }
    }
}

/// More of one thing at one station.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Upgrade {
    /// The station's id.
    pub station: String,
    /// `storage`, `bandwidth`, or the name of a resource.
    pub of: String,
    /// What the station has now.
    pub from: Decimal,
    /// What it would have.
    pub to: Decimal,
    gain: Option<Decimal>,
    /// Both costs are proven optima, so the gain is exactly what the upgrade is worth.
    pub gain_is_exact: bool,
    /// The fall in cost that the prices suggest. It is neither a bound nor checked.
    pub estimated_gain: f64,
    #[serde(skip)]
    place: (StationId, Asset),
    #[serde(skip)]
    solved: Option<Solved>,
}

impl Upgrade {
    /// By how much a checked solution of the upgraded instance beats the best one found without it.
    /// `None` where it was only estimated.
    pub fn gain(&self) -> Option<Decimal> {
        self.gain
    }

    /// That solution.
    pub fn solved(&self) -> Option<&Solved> {
        self.solved.as_ref()
    }

    /// The upgraded copy of the instance that was explained.
    pub fn applied_to(&self, instance: &Instance) -> Result<Instance> {
        instance.with_capacity(self.place.0, self.place.1, self.to)
    }

    fn solve(&mut self, instance: &Instance, best: &Solved, settings: &Settings) -> Result<()> {
        // More capacity keeps a solution feasible, and at the same cost.
        let solved = search::solve(&self.applied_to(instance)?, Some(best.checked()), 0.0, settings)?;
        let gain = best.checked().cost_ticks() - solved.checked().cost_ticks();
        self.gain = Some(instance.in_cost_units(gain));
        self.gain_is_exact = [best, &solved].iter().all(|it| it.status() == Status::Optimal);
        self.solved = Some(solved);
        Ok(())
    }
}

impl Upgrades {
    pub(super) fn check(self) -> Result<()> {
        let refusal = || advise!(["more"], "`more` is {}; it must be a share from 0 to 100", self.more);
        (0.0..=100.0).contains(&self.more).then_some(()).ok_or_else(refusal)
    }

    pub(super) fn find(
        self,
        instance: &Instance,
        best: &Solved,
        settings: &Settings,
    ) -> Result<Vec<Upgrade>> {
        let mut all = self.estimated(instance, best)?;
        all.sort_by(|a, b| b.estimated_gain.total_cmp(&a.estimated_gain));
        let count = self.solved.min(all.len());
        // One hard instance may take twice its even share of the time, but not the others' too.
        let share = (2.0 * settings.thread_count() as f64 / count as f64).min(1.0);
        let each = settings.time_left().map(|left| left.mul_f64(share));
        let results = settings.in_parallel(all.iter_mut().take(count).collect(), |upgrade, settings| {
            if settings.should_stop() {
                Ok(())
            } else {
                upgrade.solve(instance, best, &settings.within(each))
            }
        });
        results.into_iter().collect::<Result<()>>()?;
        all.retain(|it| {
            it.gain().map_or(it.estimated_gain > 0.0, |gain| gain > Decimal::ZERO || !it.gain_is_exact)
        });
        all.sort_by_key(|it| Reverse(it.gain().filter(|&gain| gain > Decimal::ZERO)));
        Ok(all)
    }

    /// Every capacity that is less than its station could use.
    fn estimated(self, instance: &Instance, best: &Solved) -> Result<Vec<Upgrade>> {
        let zero = Certificate::zero(instance);
        let prices = Prices::new(instance, best.certificate.as_ref().unwrap_or(&zero));
        let mut all = Vec::new();
        for asset in Asset::all(instance) {
            let least = typical(instance, asset);
            for station in instance.stations().filter(|&it| !prices.worth[it].is_empty()) {
                let Some((has, from)) = asset.limit(instance, station).zip(asset.stated(instance, station))
                else {
                    continue;
                };
                let more = ((has as f64 * self.more).round() as Amount).max(least);
                all.push(Upgrade {
                    station: instance.station_name(station).into(),
                    of: asset.name(instance).into(),
                    from,
                    to: asset.stating(instance, has + more)?,
                    gain: None,
                    gain_is_exact: false,
                    estimated_gain: prices.gain(station, asset, has, more) * instance.tick().to_f64(),
                    place: (station, asset),
                    solved: None,
                });
            }
        }
        Ok(all)
    }
}

/// What one copy of a file, or one request, takes on average over the requests.
fn typical(instance: &Instance, asset: Asset) -> Amount {
    let taken =
        instance.entries().map(|(_, file, steps)| asset.taken_by(instance, file) as f64 * steps as f64);
    let steps = if asset == Asset::Storage { 1.0 } else { float(&instance.step().rational().recip()) };
    ((steps * taken.sum::<f64>() / instance.total_requests().max(1) as f64).round() as Amount).max(1)
}

/// A certificate's prices in ticks, without its cuts.
struct Prices<'a> {
    instance: &'a Instance,
    certificate: &'a Certificate,
    /// w_ni, for each file that is asked for in range.
    worth: IdVec<StationId, BTreeMap<FileId, f64>>,
}

impl<'a> Prices<'a> {
    fn new(instance: &'a Instance, certificate: &'a Certificate) -> Self {
        let mut prices =
            Self { instance, certificate, worth: IdVec::filled(instance.stations().len(), BTreeMap::new()) };
        for ((user, file, steps), &demand) in instance.entries().zip(&certificate.demand) {
            for (station, saving) in instance.savings(user) {
                let charged = |it| prices.of(station, Asset::Resource(it)) * instance.usage(file, it) as f64;
                let charges = prices.in_ticks(demand) + instance.resources().map(charged).sum::<f64>();
                let margin = (saving * instance.weight(file)) as f64 - charges;
                *prices.worth[station].entry(file).or_default() += steps as f64 * margin.max(0.0);
            }
        }
        prices
    }

    fn in_ticks(&self, price: u128) -> f64 {
        libm::ldexp(price as f64, -(self.certificate.precision as i32))
    }

    fn of(&self, station: StationId, asset: Asset) -> f64 {
        let Asset::Resource(resource) = asset else { return 0.0 };
        self.certificate.resources.get(&(station, resource)).map_or(0.0, |&price| self.in_ticks(price))
    }

    fn gain(&self, station: StationId, asset: Asset, has: Amount, more: Amount) -> f64 {
        if asset != Asset::Storage {
            return self.of(station, asset) * more as f64;
        }
        // The fractional knapsack, from `has` to `has + more`.
        let sized = self.worth[station].iter().map(|(&file, worth)| (self.instance.size(file), worth));
        let mut files: Vec<(Amount, f64)> = sized.map(|(size, worth)| (size, worth / size as f64)).collect();
        files.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (mut filled, mut gain) = (0, 0.0);
        for (size, density) in files {
            gain += density * (filled + size).min(has + more).saturating_sub(filled.max(has)) as f64;
            filled += size;
        }
        gain
    }
}
