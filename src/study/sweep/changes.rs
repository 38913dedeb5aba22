//! An instance from a file, with other capacities, ranges or requests.

use std::collections::BTreeMap;

use rand::seq::SliceRandom;

use super::source::Named;
use crate::base::error::{Result, invalid};
use crate::base::exact::Decimal;
use crate::base::geo::check_range;
use crate::base::ids::{Id, IdVec};
use crate::base::limits;
use crate::base::settings::random;
use crate::base::text::{quoted, suggestion};
use crate::base::zipf::Zipf;
use crate::caching::{Draft, FileId, Instance, ResourceId, StationId, UserId};
use crate::formats::import::Length;

const KEYS: [&str; 6] = ["storage", "bandwidth", "range", "zipf", "deal", "seed"];

#[derive(Default)]
pub struct Changes {
    storage: Option<Decimal>,
    /// `Some(None)` is unlimited.
    bandwidth: Option<Option<Decimal>>,
    range: Option<f64>,
    zipf: Option<f64>,
    deal: bool,
    /// Deals or draws the requests, in place of each run's seed.
    seed: Option<u64>,
}

impl Changes {
    pub fn parse(named: &Named) -> Result<Self> {
        let mut it = Self::default();
        for (name, text) in named {
            let not = |kind: &str| invalid!("{} is not {kind}", quoted(text));
            match &**name {
                "storage" => it.storage = Some(text.parse()?),
                "bandwidth" if text.eq_ignore_ascii_case("unlimited") => it.bandwidth = Some(None),
                "bandwidth" => it.bandwidth = Some(Some(text.parse()?)),
                "range" => it.range = Some(check_range(text.parse::<Length>()?.0)?),
                "zipf" => it.zipf = Some(text.parse().map_err(|_| not("a number"))?),
                "deal" => it.deal = text.parse().map_err(|_| not("true or false"))?,
                "seed" => it.seed = Some(text.parse::<Decimal>()?.count()?),
                _ => {
                    let (keys, hint) = (KEYS.join(", "), suggestion(name, KEYS));
                    return Err(invalid!("what can change in an instance file is {keys}{hint}"));
                }
            }
        }
        it.zipf.map_or(Ok(()), |shape| Zipf::check(1, shape)).map(|()| it)
    }

    /// Whether each seed gives another instance.
    pub fn is_random(&self) -> bool {
        self.seed.is_none() && self.moves_requests()
    }

    fn moves_requests(&self) -> bool {
        self.deal || self.zipf.is_some() || self.seed.is_some()
    }

    pub fn check(&self, instance: &Instance) -> Result<()> {
        if self.range.is_some() {
            let is_located = instance.stations().all(|n| instance.station_position(n).is_some())
                && instance.users().all(|k| instance.user_position(k).is_some());
            if !is_located {
                return Err(invalid!("`range` can change only where every station and user has a position"));
            }
            if instance.users().flat_map(|k| instance.stated().links(k)).any(|link| link.1 > Decimal::ZERO) {
                return Err(invalid!(
                    "`range` cannot change, as the file has no costs for new links; vary it in an [import]"
                ));
            }
        }
        if self.moves_requests() {
            if instance.step() != Decimal::ONE {
                return Err(invalid!("only whole requests can be dealt or drawn anew, and these are rates"));
            }
            limits::DRAWS.check(instance.total_requests())?;
        }
        Ok(())
    }

    pub fn apply(&self, instance: &Instance, seed: u64) -> Result<Instance> {
        self.check(instance)?;
        let (mut draft, stated) = (Draft::with_files_of(instance)?, instance.stated());
        for station in instance.stations() {
            let storage = self.storage.unwrap_or(stated.storage(station));
            let bandwidth = self.bandwidth.unwrap_or(stated.capacity(station, ResourceId::BANDWIDTH));
            draft.add_station(&instance.station_name(station), storage, bandwidth)?;
            let range = self.range.or(instance.station_range(station));
            draft.locate_station(station, instance.station_position(station), range)?;
            for resource in instance.resources().skip(1) {
                if let Some(amount) = stated.capacity(station, resource) {
                    draft.set_capacity(station, resource, amount)?;
                }
            }
        }
        let mut dealt = self.moves_requests().then(|| self.requests(instance, seed)).transpose()?;
        for user in instance.users() {
            let position = instance.user_position(user);
            let links: Vec<(StationId, Decimal)> = match self.range.and(position) {
                Some(position) => draft.covering(position)?.into_iter().map(|n| (n, Decimal::ZERO)).collect(),
                None => stated.links(user).collect(),
            };
            let requests = match &mut dealt {
                Some(files) => tally(files.take(total(instance, user))),
                None => stated.requests(user).collect(),
            };
            draft.add_user(&instance.user_name(user), stated.mbs_cost(user), &links, &requests)?;
            position.map_or(Ok(()), |position| draft.locate_user(user, position))?;
        }
        draft.finish()
    }

    /// The file of each request. A Zipf law ranks the files by their demand; a deal keeps that demand.
    fn requests(&self, instance: &Instance, seed: u64) -> Result<std::vec::IntoIter<FileId>> {
        let mut random = random(self.seed.unwrap_or(seed), 0);
        let mut demand = IdVec::<FileId, usize>::filled(instance.files().len(), 0);
        instance.entries().for_each(|(_, file, count)| demand[file] += count as usize);
        let mut requests: Vec<FileId>;
        if let Some(shape) = self.zipf {
            let mut ranked: Vec<FileId> = instance.files().collect();
            ranked.sort_by_key(|&file| (std::cmp::Reverse(demand[file]), file.index()));
            let law = Zipf::new(ranked.len() as u64, shape)?;
            requests = (0..instance.total_requests()).map(|_| ranked[law.draw(&mut random)]).collect();
        } else {
            requests = demand.iter().flat_map(|(file, &count)| std::iter::repeat_n(file, count)).collect();
            requests.shuffle(&mut random);
        }
        Ok(requests.into_iter())
    }
}

fn total(instance: &Instance, user: UserId) -> usize {
    instance.requests(user).iter().map(|&(_, count)| count as usize).sum()
}

fn tally(files: impl Iterator<Item = FileId>) -> Vec<(FileId, Decimal)> {
    let mut counts = BTreeMap::<FileId, u64>::new();
    files.for_each(|file| *counts.entry(file).or_default() += 1);
    counts.into_iter().map(|(file, count)| (file, count.into())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::study::Scenario;
    use crate::study::sweep::plan::hash_instance;
    use crate::testing::general_instances;

    fn changed(instance: &Instance, changes: &[(&str, &str)], seed: u64) -> Result<Instance> {
        let named = changes.iter().map(|&(name, text)| (name.into(), text.into())).collect();
        Changes::parse(&named)?.apply(instance, seed)
    }

    #[test]
    fn what_is_not_changed_stays() {
        for instance in general_instances(200) {
            assert_eq!(hash_instance(&changed(&instance, &[], 1).unwrap()), hash_instance(&instance));
        }
    }

    #[test]
    fn capacities_and_ranges_change_as_in_the_scenario() {
        let drawn = |toml: &str| toml::from_str::<Scenario>(toml).unwrap().generate(3).unwrap();
        let changes = [("storage", "7"), ("bandwidth", "9"), ("range", "0.13km")];
        assert_eq!(
            hash_instance(&changed(&drawn(""), &changes, 1).unwrap()),
            hash_instance(&drawn("storage = 7\nbandwidth = 9\nrange = 130"))
        );
    }

    #[test]
    fn a_deal_keeps_each_users_and_each_files_total_and_a_law_has_its_shape() {
        let instance =
            toml::from_str::<Scenario>("files = 3\nrequests = '0..40'").unwrap().generate(1).unwrap();
        let by_user = |it: &Instance| it.users().map(|user| total(it, user)).collect::<Vec<_>>();
        let by_file = |it: &Instance| {
            let demand = |file| it.entries().filter(|entry| entry.1 == file).map(|entry| entry.2).sum();
            it.files().map(demand).collect::<Vec<u64>>()
        };
        let [first, second] = [1, 2].map(|seed| changed(&instance, &[("deal", "true")], seed).unwrap());
        assert_eq!((by_user(&first), by_file(&first)), (by_user(&instance), by_file(&instance)));
        assert_ne!(hash_instance(&first), hash_instance(&second));
        assert_eq!(hash_instance(&changed(&instance, &[("seed", "2")], 1).unwrap()), hash_instance(&second));

        let drawn = changed(&instance, &[("zipf", "2")], 1).unwrap();
        assert_eq!(by_user(&drawn), by_user(&instance));
        let share = by_file(&drawn)[0] as f64 / drawn.total_requests() as f64;
        approx::assert_abs_diff_eq!(share, 36.0 / 49.0, epsilon = 0.01);
    }
}
