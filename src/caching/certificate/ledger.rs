//! The bound that the current prices give under the current decisions. It is kept by station, so
//! that a change costs only the stations that it touches.

use super::knapsack::{Knapsack, Piece};
use super::model::{Entry, Item, Link, Model, Variables, most_steps, usable};
use super::rows::{Term, Writer};
use super::{Budget, Certificate, Flaw, ResourceId, Row, Split, StationId, add_product};
use crate::base::crew;
use crate::base::ids::{Id, IdVec};
use crate::base::settings::Settings;

/// The most that some solutions save, in units of the prices. `None` says that there are none.
pub type Bound = Option<i128>;

/// Knapsacks are set up side by side for so many stations, which keeps few of them in memory.
const BATCH: usize = 128;

/// One station's part of Σ p·b, and its coefficients in −Σ p·a·(x, y).
struct Account {
    constant: i128,
    cached: Coefficients<Item>,
    routed: Coefficients<Link>,
    used: Coefficients<ResourceId>,
    decided: IdVec<Item, Option<bool>>,
    /// Its fractional knapsack, until something here changes.
    known: Option<Bound>,
}

/// Most are 0, and those after the last that was booked take no memory.
struct Coefficients<I>(IdVec<I, i128>);

impl<I: Id> Coefficients<I> {
    fn none() -> Self {
        Self(IdVec::default())
    }

    fn get(&self, id: I) -> i128 {
        if id.index() < self.0.len() { self.0[id] } else { 0 }
    }

    fn at(&mut self, id: I) -> &mut i128 {
        self.0.resize(self.0.len().max(id.index() + 1), 0);
        &mut self.0[id]
    }
}

pub struct Ledger<'a> {
    pub model: &'a Model<'a>,
    certificate: &'a Certificate,
    /// A tick in units of the prices.
    one: i128,
    accounts: IdVec<StationId, Account>,
    served: IdVec<Entry, i128>,
    /// The splits on the way to the current node, each with its side and its set of stations.
    pub splits: Vec<(&'a Split, bool, StationId)>,
    budget: Budget,
    packings: Budget,
    terms: Vec<(Term, i128)>,
}

impl<'a> Ledger<'a> {
    /// At the certificate's own prices, with nothing decided.
    pub fn new(model: &'a Model<'a>, certificate: &'a Certificate) -> Result<Self, Flaw> {
        let one = 2_i128.checked_pow(certificate.precision).ok_or(Flaw::Overflow)?;
        // Then every saving can be counted in units of the prices without a check.
        add_product(0, model.at.values().map(|it| it.most_saving).fold(0, i128::max), one)?;
        let account = |variables: &Variables| Account {
            constant: 0,
            cached: Coefficients::none(),
            routed: Coefficients::none(),
            used: Coefficients::none(),
            decided: IdVec::filled(variables.files.len(), None),
            known: None,
        };
        let mut ledger = Self {
            model,
            certificate,
            one,
            accounts: model.at.values().map(account).collect(),
            served: IdVec::filled(model.stations_of.len(), 0),
            splits: Vec::new(),
            budget: Budget::for_sums(model.link_count(), certificate),
            packings: Budget::for_packings(model.link_count(), certificate),
            terms: Vec::new(),
        };
        let priced = model.instance.entries().zip(&certificate.demand).filter(|(_, price)| **price > 0);
        let demand = priced.map(|((user, file, _), _)| Row::Demand(user, file));
        let resources = certificate.resources.keys().map(|&(station, it)| Row::Resource(station, it));
        for row in demand.chain(resources).chain((0..certificate.cuts.len()).map(Row::Cut)) {
            ledger.reprice(row, 0, ledger.first_price(row))?;
        }
        Ok(ledger)
    }

    /// The price of a row before any tree changes it.
    pub fn first_price(&self, row: Row) -> u128 {
        let (instance, certificate) = (self.model.instance, self.certificate);
        let most = if certificate.capped { u128::MAX } else { self.one as u128 };
        let price = match row {
            Row::Demand(user, file) => instance
                .entry(user, file)
                .and_then(|(at, _)| certificate.demand.get(at))
                .map(|&it| it.min(most)),
            Row::Resource(station, it) => certificate.resources.get(&(station, it)).map(|&it| it.min(most)),
            Row::Cut(at) => certificate.cuts.get(at).map(|cut| cut.price),
            Row::Split(_) => None,
        };
        price.unwrap_or(0)
    }

    pub fn reprice(&mut self, row: Row, old: u128, new: u128) -> Result<(), Flaw> {
        self.book(row, old, -1)?;
        self.book(row, new, 1)
    }

    /// Adds price·(b − a·(x, y)) to the bound, or with a `sign` of −1 takes it out again.
    fn book(&mut self, row: Row, price: u128, sign: i128) -> Result<(), Flaw> {
        if price == 0 {
            return Ok(());
        }
        let (model, price) = (self.model, i128::try_from(price).map_err(|_| Flaw::Overflow)?);
        let mut writer = Writer { model, budget: &mut self.budget, terms: &mut self.terms, price };
        match row {
            Row::Demand(user, file) => writer.demand(user, file)?,
            Row::Resource(station, resource) => writer.resource(station, resource)?,
            Row::Cut(at) => writer.cut(self.certificate.cuts.get(at).ok_or(Flaw::UnknownRow)?)?,
            Row::Split(at) => {
                let &(split, above, set) = self.splits.get(at).ok_or(Flaw::UnknownRow)?;
                writer.split(split, above, set)?;
            }
        }
        for (term, amount) in self.terms.drain(..) {
            let accounts = &mut self.accounts;
            let (stations, sum, sign) = match term {
                Term::Constant(n) => (&[n][..], &mut accounts[n].constant, sign),
                Term::Cached(n, item) => (&[n][..], accounts[n].cached.at(item), -sign),
                Term::Routed(n, link) => (&[n][..], accounts[n].routed.at(link), -sign),
                Term::Used(n, resource) => (&[n][..], accounts[n].used.at(resource), -sign),
                Term::Served(entry) => (&model.stations_of[entry], &mut self.served[entry], -sign),
            };
            *sum = add_product(*sum, sign, amount)?;
            stations.iter().for_each(|&station| accounts[station].known = None);
        }
        Ok(())
    }

    /// Decides whether an item is cached, or with `None` takes that back.
    pub fn decide(&mut self, station: StationId, item: Item, cached: Option<bool>) -> Result<(), Flaw> {
        let account = &mut self.accounts[station];
        if cached.is_some() && account.decided[item].is_some() {
            return Err(Flaw::DecidedTwice);
        }
        (account.decided[item], account.known) = (cached, None);
        Ok(())
    }

    /// The most that bonus·x + margin·y can be for one item, if it is cached.
    pub fn piece(&mut self, station: StationId, item: Item) -> Result<Piece, Flaw> {
        self.budget.spend(self.work_of(station, item))?;
        let demand = self.model.at[station].paths[item].iter().map(|path| self.demand(path.entry));
        self.unpaid_piece(station, item, demand, &mut Vec::new())
    }

    /// The coefficient of an entry's links, and the steps that it asks for.
    fn demand(&self, entry: Entry) -> (i128, u64) {
        (self.served[entry], self.model.instance.entry_steps(entry.index()))
    }

    /// An item's links, and the priced resources beside bandwidth.
    fn work_of(&self, station: StationId, item: Item) -> usize {
        self.model.at[station].paths[item].len() + self.accounts[station].used.0.len().saturating_sub(1)
    }

    /// `demand` has [`Self::demand`] for each of the item's links.
    fn unpaid_piece(
        &self,
        station: StationId,
        item: Item,
        demand: impl Iterator<Item = (i128, u64)>,
        offers: &mut Vec<(i128, u64)>,
    ) -> Result<Piece, Flaw> {
        let (instance, Variables { files, paths, .. }) = (self.model.instance, &self.model.at[station]);
        let (account, file) = (&self.accounts[station], files[item]);
        let use_of = |sum, (resource, &used)| add_product(sum, used, instance.usage(file, resource) as i128);
        let used = account.used.0.iter().try_fold(0, use_of)?;
        let weight = instance.weight(file);
        let offer = |(link, (served, steps)): (usize, (i128, u64))| {
            let saving = self.model.savings[paths.flat()[link].saving] * weight;
            let priced = served + used + account.routed.get(Link::new(link));
            ((saving << self.certificate.precision) + priced, steps)
        };
        offers.clear();
        offers.extend(paths.span(item).zip(demand).map(offer).filter(|&(margin, _)| margin > 0));
        let mut left = u64::MAX;
        if self.certificate.capped && !offers.is_empty() {
            offers.sort_unstable_by(|a, b| b.cmp(a));
            left = most_steps(instance, station, file);
        }
        let mut worth = account.cached.get(item);
        for &mut (margin, steps) in offers {
            let served = steps.min(left);
            worth = add_product(worth, margin, served.into())?;
            left -= served;
        }
        Ok(Piece { worth, size: instance.size(file) as i128 })
    }

    pub fn knapsack(&mut self, station: StationId) -> Result<Knapsack, Flaw> {
        let (knapsack, work) = self.unpaid_knapsack(station)?;
        self.budget.spend(work).map(|()| knapsack)
    }

    /// With its work, which the budget has yet to pay for.
    fn unpaid_knapsack(&self, station: StationId) -> Result<(Knapsack, usize), Flaw> {
        let (instance, Variables { files, paths, .. }) = (self.model.instance, &self.model.at[station]);
        // The links' entries lie far apart. A loop without a branch fetches many at once.
        let demand: Vec<_> = paths.flat().iter().map(|path| self.demand(path.entry)).collect();
        let (account, mut work) = (&self.accounts[station], files.len());
        let (mut packed, mut free, mut offers) = (Vec::new(), Vec::new(), Vec::new());
        for (item, &decided) in account.decided.iter().filter(|it| *it.1 != Some(false)) {
            let pieces = if decided.is_some() { &mut packed } else { &mut free };
            let demand = demand[paths.span(item)].iter().copied();
            pieces.push(self.unpaid_piece(station, item, demand, &mut offers)?);
            work += self.work_of(station, item);
        }
        let sizes = files.values().map(|&file| instance.size(file) as i128);
        Ok((Knapsack::new(usable(instance.room(station) as i128, sizes), &packed, free)?, work))
    }

    /// The bound of a set by the exact knapsack at every station.
    pub fn exact_bound(&mut self, set: StationId, settings: &Settings) -> Result<Bound, Flaw> {
        let mut shares = Vec::new();
        for stations in self.model.sets[&set].chunks(BATCH) {
            for unpaid in crew::map(settings, stations.to_vec(), |station| self.unpaid_knapsack(station)) {
                let (knapsack, work) = unpaid?;
                self.budget.spend(work)?;
                shares.push(knapsack.exact(&mut self.packings));
            }
        }
        self.total(set, &shares)
    }

    /// Each station's part of the bound of a set, in the order of its stations: the exact knapsack at
    /// those named `exact`, and the fractional one at the others.
    pub fn shares(&mut self, set: StationId, exact: &[StationId]) -> Result<Vec<Bound>, Flaw> {
        let stations = &self.model.sets[&set];
        self.budget.spend(stations.len())?;
        let mut exact = exact.to_vec();
        exact.sort_unstable();
        let mut share = |station: StationId| {
            if exact.binary_search(&station).is_ok() {
                return Ok(self.knapsack(station)?.exact(&mut self.packings));
            }
            if self.accounts[station].known.is_none() {
                self.accounts[station].known = Some(self.knapsack(station)?.fractional());
            }
            Ok(self.accounts[station].known.flatten())
        };
        stations.iter().map(|&station| share(station)).collect()
    }

    /// Σ p·b plus the stations' shares.
    pub fn total(&self, set: StationId, shares: &[Bound]) -> Result<Bound, Flaw> {
        let mut total = 0;
        for (&station, share) in self.model.sets[&set].iter().zip(shares) {
            let Some(share) = share else { return Ok(None) };
            total = add_product(total, 1, self.accounts[station].constant + share)?;
        }
        Ok(Some(total))
    }

    /// The most ticks that a set can save under a bound on all its solutions, the empty one among them.
    pub fn round_down(&self, set: StationId, bound: Bound) -> i128 {
        let ticks = bound.unwrap_or(0) / self.one;
        ticks - ticks.checked_rem(self.model.unit[set]).unwrap_or(ticks)
    }
}
