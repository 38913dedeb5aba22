//! The policies of one replay, side by side: one lane for each policy and storage.

use std::collections::HashMap;

use super::catalogue::Catalogue;
use super::clock::Ended;
use super::hindsight::{self, History};
use super::lane::{HINDSIGHT, Kind, Lane, PERIOD_OPTIMAL};
use super::online::{Links, Setup};
use super::period::{Snapshot, Solving, sorted};
use super::{Options, Outcome, Period, Score, policies};
use crate::base::error::{Result, advise};
use crate::base::exact::Decimal;
use crate::base::limits;
use crate::base::settings::Settings;
use crate::caching::{FileId, UserId};
use crate::formats::import::Account;
use crate::methods::Methods;

/// The lanes of one storage, which share each period's instance.
struct Group {
    storage: Option<Decimal>,
    lanes: Vec<Lane>,
    before: Option<Snapshot>,
}

pub struct Lanes<'a> {
    groups: Vec<Group>,
    links: Links,
    /// This period's, if any lane needs it.
    demand: Option<HashMap<(UserId, FileId), u64>>,
    history: Option<History>,
    periods: Vec<Period>,
    solving: Solving<'a>,
}

/// The policies to run, in order and each once.
fn names(options: &Options, links: &Links) -> Vec<String> {
    let mut names: Vec<&str> = options.policies.iter().map(|name| name.trim()).collect();
    if names.is_empty() {
        names.extend(policies::ALL.iter().filter(|it| !it.asks_all || links.overlap()).map(|it| it.name));
        names.extend(options.period.or(options.warm_up).map(|_| "optimal"));
        names.extend([HINDSIGHT].into_iter().chain(options.period.map(|_| PERIOD_OPTIMAL)));
    }
    let all: indexmap::IndexSet<&str> = names.into_iter().chain(options.methods.names()).collect();
    all.into_iter().map(String::from).collect()
}

impl<'a> Lanes<'a> {
    pub fn new(catalogue: &Catalogue<'_>, options: &Options, settings: &'a Settings) -> Result<Self> {
        if !(options.q > 0.0 && options.q <= 1.0) {
            return Err(advise!(["q"], "`q` is {}; it must be above 0 and at most 1", options.q));
        }
        let links = Links::new(catalogue.instance);
        let names = names(options, &links);
        let mut storages = options
            .storage
            .iter()
            .map(|&size| catalogue.storage(size).map(Some))
            .collect::<Result<Vec<_>>>()?;
        storages.sort_unstable();
        storages.dedup();
        storages.extend(storages.is_empty().then_some(None));
        let group = |storage| {
            let setup = Setup { catalogue, storage, q: options.q, seed: settings.seed };
            let lanes =
                names.iter().map(|name| Lane::new(name, &setup, &options.methods)).collect::<Result<_>>()?;
            Ok(Group { storage, lanes, before: None })
        };
        let groups: Vec<Group> = storages.into_iter().map(group).collect::<Result<_>>()?;
        let any = |is: fn(&Kind) -> bool| groups[0].lanes.iter().any(|lane| is(&lane.kind));
        let demand = any(|kind| !matches!(kind, Kind::Online(_))).then(HashMap::new);
        let history = any(|kind| matches!(kind, Kind::Hindsight)).then(History::new).transpose()?;
        let solving = Solving {
            optimal: Methods::default().find("optimal")?,
            parameters: options.parameters,
            settings,
        };
        Ok(Self { groups, links, demand, history, periods: Vec::new(), solving })
    }

    pub fn serve(&mut self, user: UserId, file: FileId, catalogue: &Catalogue<'_>) -> Result<()> {
        for lane in self.groups.iter_mut().flat_map(|group| &mut group.lanes) {
            if let Kind::Online(network) = &mut lane.kind {
                network.serve(user, file, &self.links, catalogue)?;
            }
        }
        let Some(demand) = &mut self.demand else { return Ok(()) };
        *demand.entry((user, file)).or_default() += 1;
        limits::IMPORTED_PAIRS.check(demand.len())
    }

    pub fn close(&mut self, period: Ended, catalogue: &Catalogue<'_>) -> Result<()> {
        let demand = sorted(self.demand.iter_mut().flat_map(HashMap::drain));
        if let (Some(history), Some(_)) = (&mut self.history, period) {
            history.push(&demand)?;
        }
        self.periods.extend(period);
        for Group { storage, lanes, before } in &mut self.groups {
            for lane in lanes.iter_mut() {
                if let Kind::Online(network) = &mut lane.kind {
                    lane.outcome.periods.extend(period.zip(Some(network.close(catalogue)?)));
                }
            }
            if lanes.iter().any(|lane| matches!(lane.kind, Kind::Planned(_) | Kind::PeriodOptimal)) {
                let mut now = Snapshot::new(&demand, *storage, 1, catalogue)?;
                for (lane, period) in lanes.iter_mut().zip(period.into_iter().cycle()) {
                    let closed = lane.close(period, before.as_mut(), &mut now, catalogue, &self.solving);
                    closed.map_err(|error| error.at(format!("for period {}", period.number)))?;
                }
                *before = Some(now);
            }
        }
        Ok(())
    }

    pub fn finish(mut self, catalogue: &Catalogue<'_>, account: &mut Account) -> Result<Vec<Outcome>> {
        let mut outcomes = Vec::new();
        for mut lane in self.groups.into_iter().flat_map(|group| group.lanes) {
            if let (Kind::Hindsight, Some(history)) = (&lane.kind, &mut self.history) {
                let (fixed, bound) =
                    hindsight::solve(history, lane.outcome.storage, catalogue, &self.solving)?;
                lane.outcome.periods = self.periods.iter().copied().zip(fixed.scores).collect();
                (lane.outcome.lower_bound, lane.unproven) = (Some(bound), fixed.unproven);
            }
            lane.outcome.total = Score::sum(lane.outcome.periods.iter().map(|(_, score)| score))?;
            lane.warn(account);
            outcomes.push(lane.outcome);
        }
        Ok(outcomes)
    }
}
