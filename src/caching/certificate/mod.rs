//! A lower bound on the cost that needs no solver, and its checker. `docs/certificates.md` gives the
//! format and the argument in full.
//!
//! Let y be the steps routed over each link, and x the placement. For any rows `a·(x, y) ≤ b` that a
//! solution satisfies, and any prices p ≥ 0 for them,
//!
//! ```text
//! saving·y  ≤  saving·y + Σ p·(b − a·(x, y))  =  Σ p·b + margin·y + bonus·x.
//! ```
//!
//! Each station makes the right side largest by itself: it serves the links of positive margin, and
//! fills its cache by a knapsack. So prices bound what any solution saves. A [`Tree`] divides the
//! solutions among its leaves, and each leaf has prices of its own.
//!
//! - [`model`] numbers the variables, and finds the sets of stations that share none.
//! - [`rows`] spells out each kind of row.
//! - [`ledger`] turns prices into a bound, with [`knapsack`].
//! - [`walk`] goes through a tree.
//!
//! A certificate is untrusted. Prices, cuts and branches are all arbitrary, so a damaged one can only
//! prove less. Sums are checked for overflow, nothing recurses, and the work has a [`Budget`].

mod knapsack;
mod ledger;
mod model;
mod rows;
mod walk;

use std::collections::{BTreeMap, BTreeSet};

use super::instance::{FileId, Instance, ResourceId, StationId, UserId};
use crate::base::settings::Settings;
use ledger::Ledger;
use model::Model;

/// Prices that bound the cost from below. A price counts in 2^−`precision` ticks of cost.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Certificate {
    pub precision: u32,
    /// A cached file counts for no more steps than its station could carry. Without this, the rules are
    /// those for the paper's model alone, where a price of a step or a resource counts as at most a tick.
    pub capped: bool,
    /// For a step of each of the instance's entries.
    pub demand: Vec<u128>,
    /// For a unit of a resource.
    pub resources: BTreeMap<(StationId, ResourceId), u128>,
    pub cuts: Vec<Cut>,
    pub trees: Vec<Tree>,
}

/// Take m sets of stations and one file, and let t_j be 1 if some station of set j caches it, else 0.
/// Adding t_j ≤ 1 and t_j ≤ Σ_{n∈j} x_n over all j, halving and rounding gives
/// Σ t_j ≤ ⌊m/2⌋ + Σ_n ⌈m_n/2⌉·x_n, where m_n sets hold n. The share of any users' requests that
/// set j serves is at most t_j, and takes its place in the row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cut {
    pub file: FileId,
    pub price: u128,
    pub sets: Vec<(BTreeSet<StationId>, Vec<UserId>)>,
}

/// Branch and bound on the connected set of `station`. Each node is followed by the subtrees of its
/// children. The first node starts from the certificate's prices.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree {
    pub station: StationId,
    pub nodes: Vec<Node>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Node {
    /// The prices that differ from the parent's.
    pub prices: Vec<(Row, u128)>,
    /// The stations whose knapsack is solved exactly here. For the others a fractional one will do.
    pub exact: Vec<StationId>,
    /// Whether a file is cached at a station, from here down. The other case is bounded at this node.
    pub fixed: Vec<(StationId, FileId, bool)>,
    pub branch: Branch,
}

/// What has a price.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Row {
    /// An entry is served at most its requests.
    Demand(UserId, FileId),
    Resource(StationId, ResourceId),
    /// By its place in [`Certificate::cuts`].
    Cut(usize),
    /// By its place among the splits on the way from the first node.
    Split(usize),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Branch {
    /// No child.
    #[default]
    Leaf,
    /// One child, for new prices after fixing.
    Again,
    /// Two children: the station does not cache the file, then it does.
    Cache(StationId, FileId),
    /// Two children: the sum is at most `at_most`, then it is above.
    Split(Split),
}

/// A weighted sum of variables, which is a whole number in every solution.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Split {
    pub cached: Vec<(StationId, FileId, i64)>,
    pub routed: Vec<(UserId, FileId, StationId, i64)>,
    pub at_most: i64,
}

/// Why a part of a certificate proves nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Flaw {
    #[error("its numbers are too large")]
    Overflow,
    #[error("checking it takes more work than its size allows")]
    TooMuchWork,
    #[error("a tree ends before all its branches do")]
    MissingNode,
    #[error("a tree goes on after its last leaf")]
    SpareNode,
    #[error("a tree prices a cut or a split that it does not have")]
    UnknownRow,
    #[error("a tree names a station, file or route that is no choice in its set of stations")]
    UnknownVariable,
    #[error("a tree decides twice whether a station caches a file")]
    DecidedTwice,
}

/// What a certificate proves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Audit {
    /// No solution costs fewer ticks.
    pub lower_bound: i128,
    /// The first reason why a part was left out.
    pub flaw: Option<Flaw>,
}

/// A certificate with the lower bound that the checker has computed from it.
pub struct Audited(Certificate, i128);

impl Audited {
    pub fn into_parts(self) -> (Certificate, i128) {
        (self.0, self.1)
    }
}

/// The checker of one certificate. It is made from the instance alone, so it can be ready before the certificate is.
pub struct Auditor<'a>(Model<'a>);

impl<'a> Auditor<'a> {
    pub fn new(instance: &'a Instance, settings: &Settings) -> Self {
        Self(Model::new(instance, settings))
    }

    pub fn audited(self, certificate: Certificate, settings: &Settings) -> Audited {
        let lower_bound = self.audit(&certificate, settings).lower_bound;
        Audited(certificate, lower_bound)
    }

    fn audit(self, certificate: &Certificate, settings: &Settings) -> Audit {
        let audit = certificate.try_audit(&self.0.joined_by(&certificate.cuts), settings);
        audit.unwrap_or_else(|flaw| Audit { lower_bound: 0, flaw: Some(flaw) })
    }
}

impl Certificate {
    /// The precision of a certificate that states none.
    pub const USUAL_PRECISION: u32 = 32;

    /// All prices 0, at the precision that suits the instance.
    pub fn zero(instance: &Instance) -> Self {
        Self {
            precision: Self::precision_for(instance),
            capped: instance.paper().is_none(),
            demand: vec![0; instance.entry_count()],
            resources: BTreeMap::new(),
            cuts: Vec::new(),
            trees: Vec::new(),
        }
    }

    /// Fine enough that rounding all prices moves a bound by a small part of a tick, where 128 bits allow.
    pub fn precision_for(instance: &Instance) -> u32 {
        let limits = |n| instance.resources().filter_map(move |resource| instance.limit(n, resource));
        let priced_units =
            instance.stations().flat_map(limits).fold(instance.total_requests().into(), u128::saturating_add);
        let bits = |number: u128| u128::BITS - number.leading_zeros();
        let wanted = (bits(priced_units) + 10).max(Self::USUAL_PRECISION);
        wanted.min(116 - bits(instance.cost_without_caches().unsigned_abs()))
    }

    /// Flawed prices prove a bound of 0, and a flawed tree adds nothing to what the prices prove.
    pub fn audit(&self, instance: &Instance) -> Audit {
        let settings = &Settings::default().with_threads(1);
        Auditor::new(instance, settings).audit(self, settings)
    }

    fn try_audit(&self, model: &Model<'_>, settings: &Settings) -> Result<Audit, Flaw> {
        let mut ledger = Ledger::new(model, self)?;
        let mut most_saved = BTreeMap::new();
        for &set in model.sets.keys() {
            let bound = ledger.exact_bound(set, settings)?;
            most_saved.insert(set, ledger.round_down(set, bound));
        }
        let mut flaw = None;
        for tree in &self.trees {
            let set = model.set_of[tree.station];
            match walk::bound(&mut ledger, tree) {
                Ok(bound) => {
                    most_saved.insert(set, most_saved[&set].min(ledger.round_down(set, bound)));
                }
                Err(found) => {
                    // The ledger is left half way down this tree, so it cannot check another.
                    flaw = Some(found);
                    break;
                }
            }
        }
        let saved = most_saved.into_values().fold(0, i128::saturating_add);
        Ok(Audit { lower_bound: (model.instance.cost_without_caches() - saved).max(0), flaw })
    }

    /// How many prices, names and nodes it holds, beyond the prices of the instance's own rows.
    fn size(&self) -> usize {
        let of_cut = |cut: &Cut| cut.sets.iter().map(|set| 1 + set.0.len() + set.1.len()).sum::<usize>();
        let of_node = |node: &Node| {
            let terms = match &node.branch {
                Branch::Split(split) => split.cached.len() + split.routed.len(),
                _ => 0,
            };
            1 + node.prices.len() + node.exact.len() + node.fixed.len() + terms
        };
        let nodes = self.trees.iter().flat_map(|tree| &tree.nodes);
        self.cuts.iter().map(of_cut).chain(nodes.map(of_node)).sum()
    }
}

/// The steps that some part of the checking may still take.
struct Budget(u64);

impl Budget {
    /// For adding up rows and items. Past it, a certificate is flawed.
    fn for_sums(links: usize, certificate: &Certificate) -> Self {
        Self((1 << 26) + ((links as u64) << 8) + ((certificate.size() as u64) << 13))
    }

    /// For trying packings. Past it, knapsacks are fractional.
    fn for_packings(links: usize, certificate: &Certificate) -> Self {
        Self((1 << 24) + ((links as u64) << 4) + ((certificate.size() as u64) << 11))
    }

    fn spend(&mut self, steps: usize) -> Result<(), Flaw> {
        self.0 = self.0.checked_sub(steps as u64).ok_or(Flaw::TooMuchWork)?;
        Ok(())
    }
}

/// `sum + a·b`, if that is below 2¹²⁴ in size. A few such numbers can then be added without a check.
fn add_product(sum: i128, a: i128, b: i128) -> Result<i128, Flaw> {
    let result = a.checked_mul(b).and_then(|product| sum.checked_add(product));
    result.filter(|result| result.unsigned_abs() < 1 << 124).ok_or(Flaw::Overflow)
}

#[cfg(test)]
mod tests;
