//! From a draft's decimals to whole numbers, with the proof that no sum of them overflows.

use super::column::{Column, Given, common_unit};
use super::{Amount, Cost, Draft, FileId, Instance, Objective, ResourceId, StationId, UserId};
use crate::base::error::{Error, Result};
use crate::base::exact::{Decimal, whole};
use crate::base::ids::{Id, IdVec, Lists};
use crate::base::limits::{self, MAGNITUDE};
use crate::base::text::quoted;

/// A default step cuts all requests into at most so many.
const MOST_STEPS: u64 = 1_000_000_000;

impl Draft {
    /// The finished instance. This fails only where a total has too many digits to be kept exactly.
    pub fn finish(self) -> Result<Instance> {
        let Self { mut instance, step, usages, weights, mbs_costs, link_costs, rates, .. } = self;
        let (files, users, links) =
            (instance.files().len(), instance.users().len(), instance.in_range.flat().len());
        let cost_unit = common_unit("costs", mbs_costs.values(users).chain(link_costs.values(links)))?;
        let terms = &mut instance.terms;
        terms.mbs_costs = Column::in_unit(cost_unit, &mbs_costs, users);
        terms.link_costs = Column::in_unit(cost_unit, &link_costs, links);
        terms.weights = Column::new("weights", &weights, files)?;
        let scaled = |(resource, given)| match resource {
            ResourceId::BANDWIDTH => Column::new("sizes", given, files),
            _ => Column::new("uses", given, files)
                .map_err(|it| it.at(quoted(&terms.resource_names.name(resource)))),
        };
        terms.usages = usages.iter().map(scaled).collect::<Result<_>>()?;
        if step.is_some() || !rates.is_empty() {
            instance.round_rates(step, &rates)?;
        }
        instance.scale_storage()?;
        for resource in instance.resources() {
            instance.scale_capacities(resource)?;
        }
        instance.total_costs()?;
        instance.classify();
        Ok(instance)
    }
}

fn too_large(total: &str, parts: &str) -> Error {
    Error::TooLarge(format!("{total} needs more than 33 digits; round the {parts} to fewer digits"))
}

/// The coarsest power of ten, at most 1, that divides every rate, within [`MOST_STEPS`].
fn default_step(rates: impl Iterator<Item = Decimal> + Clone) -> Decimal {
    let finest = rates.clone().map(Decimal::places).max().unwrap_or(0);
    let total = Decimal::sum(rates);
    let steps = (1..=finest).map(|places| Decimal::new(1, places));
    steps.take_while(|step| step.rational() * whole(MOST_STEPS) >= total).last().unwrap_or(Decimal::ONE)
}

impl Instance {
    /// Counts every entry in steps, and drops those that round to none.
    fn round_rates(&mut self, step: Option<Decimal>, given: &Given) -> Result<()> {
        let rate = |entry: usize| given.get(entry).unwrap_or(self.requests.flat()[entry].1.into());
        let step = step.unwrap_or_else(|| default_step((0..self.entry_count()).map(rate)));
        let (mut requests, mut total) = (Lists::default(), 0_u128);
        // More demand never lowers the least cost, and raises it by at most what the MBS would charge.
        let (mut added, mut removed, mut is_rounded) = (0.0, 0.0, false);
        for user in self.users() {
            let rounded = self.requests.span(user).zip(self.requests(user)).map(|(entry, &(file, _))| {
                let steps = rate(entry).over(step);
                let rounds_up = steps.rest >= 0.5;
                if rounds_up {
                    added += (1.0 - steps.rest) * self.ticks_at_mbs(user, file);
                } else {
                    removed += steps.rest * self.ticks_at_mbs(user, file);
                }
                is_rounded |= steps.rest > 0.0;
                let steps = steps.whole.saturating_add(rounds_up.into());
                total = total.saturating_add(steps);
                (file, steps as u64)
            });
            requests.push(rounded.filter(|&(_, steps)| steps > 0));
        }
        limits::REQUESTS.check(total).map_err(|error| error.at(format!("counted in steps of {step}")))?;
        (self.requests, self.total_requests, self.terms.step) = (requests, total as u64, step);
        self.link_count =
            self.users().map(|k| (self.in_range(k).len() * self.requests(k).len()) as u64).sum();
        if is_rounded {
            // Rounding to three digits moves a number by at most 0.5%, so this stays a bound.
            let most = f64::max(added, removed) * self.find_tick()?.to_f64() * 1.006;
            self.terms.rounding = Some(Decimal::rounded(most, 3)?);
        }
        Ok(())
    }

    fn ticks_at_mbs(&self, user: UserId, file: FileId) -> f64 {
        self.terms.weights.get(file.index()) as f64
            * self.size_factor(file) as f64
            * self.mbs_cost(user) as f64
    }

    fn size_factor(&self, file: FileId) -> Amount {
        if self.objective() == Objective::Bytes { self.size(file) } else { 1 }
    }

    fn find_tick(&self) -> Result<Decimal> {
        let terms = &self.terms;
        let size_unit = if terms.objective == Objective::Bytes { terms.sizes().unit } else { Decimal::ONE };
        let mut units = [terms.weights.unit, size_unit, terms.mbs_costs.unit].into_iter();
        units.try_fold(terms.step, Decimal::times).ok_or_else(Self::too_costly)
    }

    fn too_costly() -> Error {
        too_large("the total cost", "costs, weights, sizes or rates")
    }

    pub(super) fn scale_storage(&mut self) -> Result<()> {
        let sizes = self.terms.sizes();
        let (unit, all_files) = (sizes.unit, sizes.sum(self.files().len()));
        if all_files > MAGNITUDE {
            return Err(too_large("the total size of the files", "sizes"));
        }
        for (stated, room) in self.terms.storages.values_mut() {
            *room = stated.over(unit).whole.min(all_files);
        }
        Ok(())
    }

    pub(super) fn scale_capacities(&mut self, resource: ResourceId) -> Result<()> {
        let overflow = || {
            let total = format!("what all requests take of {}", quoted(&self.resource_name(resource)));
            too_large(
                &total,
                if resource == ResourceId::BANDWIDTH { "sizes or rates" } else { "uses or rates" },
            )
        };
        let unit = self.terms.usages[resource].unit.times(self.step()).ok_or_else(overflow)?;
        let mut in_range = IdVec::<StationId, Amount>::filled(self.stations().len(), 0);
        let mut total: Amount = 0;
        for (user, requests) in self.requests.iter() {
            let uses =
                requests.iter().map(|&(file, steps)| self.usage(file, resource).saturating_mul(steps.into()));
            let taken = uses.fold(0, Amount::saturating_add);
            total = total.saturating_add(taken);
            if total > MAGNITUDE {
                return Err(overflow());
            }
            self.in_range(user).iter().for_each(|&station| in_range[station] += taken);
        }
        for (station, &wanted) in in_range.iter() {
            let capacity = &mut self.terms.capacities[station][resource];
            capacity.units = capacity.stated.map_or(Amount::MAX, |stated| stated.over(unit).whole);
            capacity.binds = capacity.units < wanted;
        }
        Ok(())
    }

    fn total_costs(&mut self) -> Result<()> {
        let weight =
            |file: FileId| self.terms.weights.get(file.index()).saturating_mul(self.size_factor(file));
        if self.terms.weights.most.saturating_mul(self.terms.sizes().most) > MAGNITUDE
            && self.files().any(|file| weight(file) > MAGNITUDE)
        {
            return Err(Self::too_costly());
        }
        let (mut without_caches, mut dearest) = (0, 0_u128);
        for (user, requests) in self.requests.iter() {
            let weights = requests.iter().map(|&(file, steps)| weight(file).saturating_mul(steps.into()));
            let weighted = weights.fold(0, u128::saturating_add);
            let dearest_link =
                self.links(user).map(|(_, cost)| cost).fold(self.mbs_cost(user).max(1), Cost::max);
            dearest = dearest.saturating_add(weighted.saturating_mul(dearest_link as u128));
            if dearest > MAGNITUDE {
                return Err(Self::too_costly());
            }
            without_caches += weighted as Cost * self.mbs_cost(user);
        }
        let tick = self.find_tick()?;
        // Twice, so that every cost has at most the 38 digits that are read back.
        tick.multiple(2 * dearest).ok_or_else(Self::too_costly)?;
        (self.terms.tick, self.terms.cost_without_caches, self.terms.dearest) =
            (tick, without_caches, dearest as Cost);
        Ok(())
    }
}
