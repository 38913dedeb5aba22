//! The bound that the current prices give under the current decisions. It is kept by station, so
//! that a change costs only the stations that it touches.

use super::knapsack::{Knapsack, Piece};
use super::model::{Item, Link, Model, usable};
use super::rows::{Term, Writer};
use super::{Budget, Certificate, Flaw, Row, Split, StationId, add_product};
use crate::base::ids::IdVec;

/// The most that some solutions save, in units of the prices. `None` says that there are none.
pub type Bound = Option<i128>;

pub struct Ledger<'a> {
    pub model: &'a Model<'a>,
    certificate: &'a Certificate,
    /// A tick in units of the prices.
    one: i128,
    /// Σ p·b, and the coefficients of x and y in saving·y − Σ p·a·(x, y).
    constant: IdVec<StationId, i128>,
    bonus: IdVec<Item, i128>,
    margin: IdVec<Link, i128>,
    decided: IdVec<Item, Option<bool>>,
    /// Each station's fractional knapsack, until something there changes.
    known: IdVec<StationId, Option<Bound>>,
    /// The splits on the way to the current node, each with its side and its set of stations.
    pub splits: Vec<(&'a Split, bool, StationId)>,
    budget: Budget,
    packings: Budget,
    terms: Vec<(Term, i128)>,
    offers: Vec<(i128, u64)>,
}

impl<'a> Ledger<'a> {
    /// At the certificate's own prices, with nothing decided.
    pub fn new(
        model: &'a Model<'a>,
        mut savings: IdVec<Link, i128>,
        certificate: &'a Certificate,
    ) -> Result<Self, Flaw> {
        let one = 2_i128.checked_pow(certificate.precision).ok_or(Flaw::Overflow)?;
        for saving in savings.values_mut() {
            *saving = add_product(0, *saving, one)?;
        }
        let stations = model.set_of.len();
        let mut ledger = Self {
            model,
            certificate,
            one,
            constant: IdVec::filled(stations, 0),
            bonus: IdVec::filled(model.items.len(), 0),
            margin: savings,
            decided: IdVec::filled(model.items.len(), None),
            known: IdVec::filled(stations, None),
            splits: Vec::new(),
            budget: Budget::for_sums(model.links.len(), certificate),
            packings: Budget::for_packings(model.links.len(), certificate),
            terms: Vec::new(),
            offers: Vec::new(),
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
            let (station, sum, sign) = match term {
                Term::Constant(station) => (station, &mut self.constant[station], sign),
                Term::Cached(item) => (model.items[item].station, &mut self.bonus[item], -sign),
                Term::Routed(link) => (model.station_of(link), &mut self.margin[link], -sign),
            };
            *sum = add_product(*sum, sign, amount)?;
            self.known[station] = None;
        }
        Ok(())
    }

    /// Decides whether an item is cached, or with `None` takes that back.
    pub fn decide(&mut self, item: Item, cached: Option<bool>) -> Result<(), Flaw> {
        if cached.is_some() && self.decided[item].is_some() {
            return Err(Flaw::DecidedTwice);
        }
        self.decided[item] = cached;
        self.known[self.model.items[item].station] = None;
        Ok(())
    }

    /// The most that bonus·x + margin·y can be for one item, if it is cached.
    pub fn piece(&mut self, item: Item) -> Result<Piece, Flaw> {
        let links = self.model.links_to(item);
        self.budget.spend(links.len())?;
        let offers = links.map(|link| (self.margin[link], self.model.links[link].steps));
        self.offers.clear();
        self.offers.extend(offers.filter(|&(margin, _)| margin > 0));
        let mut left = u64::MAX;
        if self.certificate.capped {
            self.offers.sort_unstable_by(|a, b| b.cmp(a));
            left = self.model.items[item].most_steps;
        }
        let mut worth = self.bonus[item];
        for &(margin, steps) in &self.offers {
            let served = steps.min(left);
            worth = add_product(worth, margin, served.into())?;
            left -= served;
        }
        Ok(Piece { worth, size: self.model.size(item) })
    }

    pub fn knapsack(&mut self, station: StationId) -> Result<Knapsack, Flaw> {
        let (model, items) = (self.model, &self.model.items_at[station]);
        self.budget.spend(items.len())?;
        let (mut packed, mut free) = (Vec::new(), Vec::new());
        for &item in items {
            match self.decided[item] {
                Some(true) => packed.push(self.piece(item)?),
                Some(false) => {}
                None => free.push(self.piece(item)?),
            }
        }
        let room = usable(model.instance.room(station) as i128, items.iter().map(|&item| model.size(item)));
        Knapsack::new(room, &packed, free)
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
            if self.known[station].is_none() {
                self.known[station] = Some(self.knapsack(station)?.fractional());
            }
            Ok(self.known[station].flatten())
        };
        stations.iter().map(|&station| share(station)).collect()
    }

    /// Σ p·b plus the stations' shares.
    pub fn total(&self, set: StationId, shares: &[Bound]) -> Result<Bound, Flaw> {
        let mut total = 0;
        for (&station, share) in self.model.sets[&set].iter().zip(shares) {
            let Some(share) = share else { return Ok(None) };
            total = add_product(total, 1, self.constant[station] + share)?;
        }
        Ok(Some(total))
    }

    pub fn bound(&mut self, set: StationId, exact: &[StationId]) -> Result<Bound, Flaw> {
        let shares = self.shares(set, exact)?;
        self.total(set, &shares)
    }

    /// The most ticks that a set can save under a bound on all its solutions, the empty one among them.
    pub fn round_down(&self, set: StationId, bound: Bound) -> i128 {
        let ticks = bound.unwrap_or(0) / self.one;
        ticks - ticks.checked_rem(self.model.unit[set]).unwrap_or(ticks)
    }
}
