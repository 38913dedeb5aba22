//! Each kind of row `a·(x, y) ≤ b`, multiplied by a price.

use std::collections::BTreeMap;

use super::model::{Entry, Item, Link, Model, usable};
use super::{Budget, Cut, FileId, Flaw, ResourceId, Split, StationId, UserId, add_product};

#[derive(Clone, Copy)]
pub enum Term {
    /// A part of b, which is booked at a station of the row's set.
    Constant(StationId),
    Cached(StationId, Item),
    Routed(StationId, Link),
    /// Σ y over an entry's links.
    Served(Entry),
    /// Σ usage·y over a station's links.
    Used(StationId, ResourceId),
}

/// Writes the terms of a row, times its price, to a list.
pub struct Writer<'a> {
    pub model: &'a Model<'a>,
    pub budget: &'a mut Budget,
    pub terms: &'a mut Vec<(Term, i128)>,
    pub price: i128,
}

impl Writer<'_> {
    fn term(&mut self, term: Term, coefficient: i128) -> Result<(), Flaw> {
        self.terms.push((term, add_product(0, self.price, coefficient)?));
        self.budget.spend(1)
    }

    /// Σ_n y ≤ λ.
    pub fn demand(&mut self, user: UserId, file: FileId) -> Result<(), Flaw> {
        let Some((entry, steps)) = self.model.entry(user, file) else { return Ok(()) };
        let [first, others @ ..] = &self.model.stations_of[entry] else { return Ok(()) };
        self.budget.spend(others.len())?;
        self.term(Term::Constant(*first), steps.into())?;
        self.term(Term::Served(entry), 1)
    }

    /// Σ usage·y ≤ capacity. An unlimited resource has no row.
    pub fn resource(&mut self, station: StationId, resource: ResourceId) -> Result<(), Flaw> {
        let model = self.model;
        let Ok(capacity) = i128::try_from(model.instance.capacity(station, resource)) else { return Ok(()) };
        let usage = |&file: &FileId| model.instance.usage(file, resource) as i128;
        let files = &model.at[station].files;
        self.budget.spend(files.len())?;
        self.term(Term::Constant(station), usable(capacity, files.values().map(usage)))?;
        self.term(Term::Used(station, resource), 1)
    }

    /// Σ_j (the share of its users' requests that set j serves) − Σ_n ⌈m_n/2⌉·x_n ≤ ⌊m/2⌋.
    /// The price of a step is rounded down, which weakens the row since y ≥ 0.
    pub fn cut(&mut self, cut: &Cut) -> Result<(), Flaw> {
        let model = self.model;
        let mut sets_holding = BTreeMap::<StationId, u64>::new();
        for (stations, users) in &cut.sets {
            self.budget.spend(1 + stations.len() + users.len())?;
            stations.iter().for_each(|&station| *sets_holding.entry(station).or_default() += 1);
            let asked = users.iter().filter_map(|&user| model.entry(user, cut.file));
            let steps: i128 = asked.clone().map(|(_, steps)| i128::from(steps)).sum();
            for (entry, _) in asked {
                self.budget.spend(model.stations_of[entry].len())?;
                let own = model.stations_of[entry].iter().filter(|station| stations.contains(station));
                let routed = own.filter_map(|&n| Some(Term::Routed(n, model.at[n].link(cut.file, entry)?)));
                self.terms.extend(routed.map(|term| (term, self.price / steps)));
            }
        }
        let Some(&first) = sets_holding.keys().next() else { return Ok(()) };
        for (station, sets) in sets_holding {
            if let Some(item) = model.at[station].item(cut.file) {
                self.term(Term::Cached(station, item), -i128::from(sets.div_ceil(2)))?;
            }
        }
        self.term(Term::Constant(first), (cut.sets.len() / 2) as i128)
    }

    /// sum ≤ k, or on the side `above`, −sum ≤ −(k + 1). All its variables must be of `set`.
    pub fn split(&mut self, split: &Split, above: bool, set: StationId) -> Result<(), Flaw> {
        let model = self.model;
        let sign = if above { -1 } else { 1 };
        for &(station, file, weight) in &split.cached {
            let item = model.item_in(set, station, file)?;
            self.term(Term::Cached(station, item), sign * i128::from(weight))?;
        }
        for &(user, file, station, weight) in &split.routed {
            let link = model.entry(user, file).and_then(|(entry, _)| model.at[station].link(file, entry));
            let link = link.filter(|_| model.set_of[station] == set).ok_or(Flaw::UnknownVariable)?;
            self.term(Term::Routed(station, link), sign * i128::from(weight))?;
        }
        self.term(Term::Constant(set), sign * (i128::from(split.at_most) + i128::from(above)))
    }
}
