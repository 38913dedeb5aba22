//! Algorithms 6 and 7, after the outline of Bateni and Hajiaghayi; not their published procedure.
//!
//! Demands are rounded down into classes within a factor 1 + δ. On a tree, members of one class never
//! cross an edge both ways, so a dynamic program over "how many of each class this subtree serves" is
//! exact for the rounded demands. True demands raise cost and load by at most 1 + δ, and the random
//! tree raises the cost by at most 12·H_V in expectation. Algorithm 6 pools the clients of at most δ·C
//! as a fluid, whose rounding adds δ·C to a load. With ε = ½, δ is ε/2 in 6 and ε in 7.
//!
//! Where the program would be slow and the facilities are few, a [model](tree_model) of the same problem stands in.

use super::Factor::{Fraction, Harmonic, LogSize};
use super::parts::embedding::{FINENESS, Points, Tree};
use super::parts::rounding::round;
use super::parts::transport::{Intake, Supply, Transport};
use super::{Algorithm, Job, Stuck, local_capacities, tree_model};
use crate::base::error::Result;
use crate::base::ids::IdVec;
use crate::base::limits;
use crate::base::settings::Settings;
use crate::facility::{ClientId, FacilityId, Instance, Share, Solution, measure};
use crate::graph::{Cost, Unsolved};

pub static WITH_FLUID: Algorithm = Algorithm {
    name: "facility-6",
    summary: "a dynamic program on random trees, small clients pooled (not the published procedure)",
    promised: [LogSize, Fraction(3, 2)],
    proven: [Harmonic(18), Fraction(3, 2)],
    uniform: true,
    randomised: true,
    reconstructed: true,
    run: |job| {
        let (instance, capacities) = (job.instance, local_capacities(job.instance));
        run(job, &classes(instance, 4, |client| 4 * instance.clients[client].demand <= capacities[client]))
    },
};

pub static BY_CLASSES: Algorithm = Algorithm {
    name: "facility-7",
    summary: "the same program for any capacities (not the published procedure)",
    promised: [LogSize, Fraction(3, 2)],
    proven: [Harmonic(18), Fraction(3, 2)],
    uniform: false,
    randomised: true,
    reconstructed: true,
    run: |job| run(job, &classes(job.instance, 2, |_| false)),
};

const TREES: usize = 8;
/// The program merges this many pairs of states in a fraction of a second.
const QUICK_PAIRS: u128 = 100_000_000;
/// A model with at most this many counts, one for each facility and class, is solved in about as long.
const FEW_COUNTS: usize = 500;

pub(super) struct Class {
    /// Each member counts as this much demand.
    pub size: u64,
    fluid: bool,
    /// The amounts are the members: clients, or units of the fluid.
    supplies: Vec<Supply>,
}

impl Class {
    pub fn members(&self) -> u64 {
        self.supplies.iter().map(|supply| supply.amount).sum()
    }

    pub fn members_among(&self, clients: &[ClientId]) -> u64 {
        self.supplies.iter().filter(|it| clients.contains(&it.client)).map(|it| it.amount).sum()
    }
}

/// How many members of each class each facility serves.
pub(super) type Served = IdVec<FacilityId, Vec<u64>>;

/// Classes for δ = 1/`fineness`.
fn classes(instance: &Instance, fineness: u64, is_fluid: impl Fn(ClientId) -> bool) -> Vec<Class> {
    let (fluid, mut solid): (Vec<_>, Vec<_>) = instance.clients.ids().partition(|&client| is_fluid(client));
    solid.sort_by_key(|&client| instance.clients[client].demand);
    let mut classes: Vec<Class> = Vec::new();
    for supply in solid.into_iter().map(|client| Supply { size: 0, ..Supply::of_clients(instance, client) }) {
        match classes.last_mut().filter(|class| supply.weight * fineness <= class.size * (fineness + 1)) {
            Some(class) => class.supplies.push(supply),
            None => classes.push(Class { size: supply.weight, fluid: false, supplies: vec![supply] }),
        }
    }
    let supplies: Vec<Supply> = fluid.into_iter().map(|client| Supply::of_demand(instance, client)).collect();
    classes.extend((!supplies.is_empty()).then_some(Class { size: 1, fluid: true, supplies }));
    classes
}

/// The cheapest result, in true cost, of several trees, or of those that a limit leaves time for.
fn run(job: &mut Job<'_>, classes: &[Class]) -> Result<Vec<Share>, Stuck> {
    let (instance, facilities) = (job.instance, job.instance.facilities.len());
    let is_modelled =
        States::pairs(classes, facilities) > QUICK_PAIRS && facilities * classes.len() <= FEW_COUNTS;
    let states = (!is_modelled).then(|| States::new(classes, facilities)).transpose()?;
    let points = Points::new(instance)?;
    let mut results = Vec::new();
    for at in 1..=TREES {
        job.settings.report(format_args!("tree {at} of {TREES}"));
        let tree = points.random_tree(job.random);
        let served = match &states {
            Some(states) => Program { job, classes, states }.solve(&tree),
            None => tree_model::solve(job, classes, &tree),
        };
        match served {
            Err(Stuck::Flow(Unsolved::Stopped)) if !results.is_empty() => {
                job.stopped = true;
                break;
            }
            served => results.push(assign(instance, classes, &served?)?),
        }
    }
    let cost = |shares: &Vec<Share>| {
        measure(instance, Solution::new(shares.clone())).map_or(Cost::MAX, |it| it.cost())
    };
    Ok(results.into_iter().min_by_key(cost).unwrap_or_default())
}

/// Gives each facility its members of each class, at the least true cost. This short step runs even after a limit.
fn assign(instance: &Instance, classes: &[Class], served: &Served) -> Result<Vec<Share>, Stuck> {
    let mut shares = Vec::new();
    for (k, class) in classes.iter().enumerate() {
        let mut transport =
            Transport::new(instance, class.supplies.clone(), |it| Intake::free(served[it][k]))?;
        transport.solve(None, &Settings::default())?;
        shares.extend(if class.fluid {
            round(instance, &transport.cohorts(instance))?
        } else {
            transport.shares()
        });
    }
    Ok(shares)
}

/// The vectors a with 0 ≤ a_k ≤ N_k, numbered in mixed radix, so that numbers add as vectors do.
struct States {
    /// Each vector as bit fields, with a spare bit above each to catch a borrow.
    all: Vec<u64>,
    /// The shift and the mask of each field.
    fields: Vec<(u32, u64)>,
    spare_bits: u64,
}

impl States {
    fn product(classes: &[Class], term: fn(u128) -> u128) -> u128 {
        classes.iter().fold(1, |all, it| all.saturating_mul(term(it.members().into())))
    }

    /// The most pairs of states that all trees together merge.
    fn pairs(classes: &[Class], facilities: usize) -> u128 {
        Self::product(classes, |n| (n + 1) * (n + 2) / 2).saturating_mul((facilities * TREES) as u128)
    }

    fn new(classes: &[Class], facilities: usize) -> Result<Self> {
        limits::TREE_STATES.check(Self::product(classes, |n| n + 1))?;
        limits::TREE_PAIRS.check(Self::pairs(classes, facilities))?;
        let (mut states, mut shift) = (Self { all: vec![0], fields: Vec::new(), spare_bits: 0 }, 0);
        for members in classes.iter().map(Class::members) {
            let width = members.ilog2() + 1;
            states.all = (0..=members)
                .flat_map(|count| states.all.iter().map(move |low| low | count << shift))
                .collect();
            states.fields.push((shift, (1 << width) - 1));
            states.spare_bits |= 1 << (shift + width);
            shift += width + 1;
        }
        Ok(states)
    }

    fn count(&self, state: usize, class: usize) -> u64 {
        self.all[state] >> self.fields[class].0 & self.fields[class].1
    }

    /// Whether a + b ≤ N in every class.
    fn can_add(&self, a: usize, b: usize) -> bool {
        let room = self.all[self.all.len() - 1 - a];
        ((room | self.spare_bits) - self.all[b]) & self.spare_bits == self.spare_bits
    }
}

/// For each state, the least cost of serving it within a subtree.
struct Table {
    costs: Vec<Option<Cost>>,
    origin: Origin,
    /// How many of each class live in the subtree.
    living: Vec<u64>,
}

enum Origin {
    Nothing,
    Facility(FacilityId),
    /// With the state that the second part serves, for each state of the whole.
    Merge(Box<[Origin; 2]>, Vec<u32>),
}

impl Origin {
    fn trace(&self, state: usize, served: &mut IdVec<FacilityId, usize>) {
        let mut todo = vec![(self, state)];
        while let Some((origin, state)) = todo.pop() {
            match origin {
                Self::Nothing => {}
                Self::Facility(facility) => served[*facility] = state,
                Self::Merge(parts, second) => todo.extend([
                    (&parts[0], state - second[state] as usize),
                    (&parts[1], second[state] as usize),
                ]),
            }
        }
    }
}

struct Program<'a> {
    job: &'a Job<'a>,
    classes: &'a [Class],
    states: &'a States,
}

impl Program<'_> {
    fn solve(&self, tree: &Tree) -> Result<Served, Stuck> {
        let (table, everyone) = (self.subtree(tree)?, self.states.all.len() - 1);
        table.costs[everyone].ok_or(Unsolved::Infeasible)?;
        let mut states = IdVec::filled(self.job.instance.facilities.len(), 0);
        table.origin.trace(everyone, &mut states);
        let counts = |&state: &usize| (0..self.classes.len()).map(|k| self.states.count(state, k)).collect();
        Ok(states.values().map(counts).collect())
    }

    fn subtree(&self, tree: &Tree) -> Result<Table, Unsolved> {
        let here = |class: &Class| class.members_among(&tree.residents.clients);
        let mut table = Table {
            costs: vec![Some(0)],
            origin: Origin::Nothing,
            living: self.classes.iter().map(here).collect(),
        };
        for &facility in &tree.residents.facilities {
            table = self.merge(table, self.facility(facility))?;
        }
        for child in &tree.children {
            table = self.merge(table, self.subtree(child)?)?;
        }
        for (state, cost) in table.costs.iter_mut().enumerate() {
            let crossing = self.demand(|k| self.states.count(state, k).abs_diff(table.living[k]));
            *cost = cost.map(|cost| cost + tree.length * Cost::from(crossing));
        }
        Ok(table)
    }

    fn demand(&self, members: impl Fn(usize) -> u64) -> u64 {
        self.classes.iter().enumerate().map(|(k, class)| class.size * members(k)).sum()
    }

    fn facility(&self, id: FacilityId) -> Table {
        let facility = self.job.instance.facilities[id];
        let cost = |state| match self.demand(|k| self.states.count(state, k)) {
            0 => Some(0),
            demand => facility.holds(demand).then_some(facility.opening_cost << FINENESS),
        };
        Table {
            costs: (0..self.states.all.len()).map(cost).collect(),
            origin: Origin::Facility(id),
            living: vec![0; self.classes.len()],
        }
    }

    fn merge(&self, old: Table, part: Table) -> Result<Table, Unsolved> {
        let reachable = |table: &Table| -> Vec<(usize, Cost)> {
            table.costs.iter().enumerate().filter_map(|(at, cost)| Some((at, (*cost)?))).collect()
        };
        let length = self.states.all.len().min(old.costs.len() + part.costs.len() - 1);
        let (mut costs, mut second, firsts) = (vec![None; length], vec![0; length], reachable(&old));
        for (b, cost_b) in reachable(&part) {
            if self.job.settings.should_stop() {
                return Err(Unsolved::Stopped);
            }
            for &(a, cost_a) in firsts.iter().take_while(|first| first.0 + b < length) {
                if self.states.can_add(a, b) && costs[a + b].is_none_or(|best| cost_a + cost_b < best) {
                    (costs[a + b], second[a + b]) = (Some(cost_a + cost_b), b as u32);
                }
            }
        }
        let living = old.living.iter().zip(&part.living).map(|(a, b)| a + b).collect();
        let origin = match (old.origin, part.origin) {
            (origin, Origin::Nothing) | (Origin::Nothing, origin) => origin,
            (first, other) => Origin::Merge(Box::new([first, other]), second),
        };
        Ok(Table { costs, origin, living })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::settings::random;
    use crate::facility::split;
    use crate::testing::{metric_instances, solvers};

    /// The cost of the counts on the subtree, and how many more of each class it serves than live in it.
    fn on_tree(instance: &Instance, classes: &[Class], served: &Served, tree: &Tree) -> (Cost, Vec<Cost>) {
        let living = classes.iter().map(|class| -Cost::from(class.members_among(&tree.residents.clients)));
        let (mut cost, mut surplus): (Cost, Vec<Cost>) = (0, living.collect());
        let own = tree.residents.facilities.iter().map(|&it| {
            let counts: Vec<Cost> = served[it].iter().map(|&count| count.into()).collect();
            let is_open = counts.iter().any(|&count| count > 0);
            (Cost::from(is_open) * (instance.facilities[it].opening_cost << FINENESS), counts)
        });
        for (part, counts) in own.chain(tree.children.iter().map(|it| on_tree(instance, classes, served, it)))
        {
            cost += part;
            surplus.iter_mut().zip(counts).for_each(|(all, more)| *all += more);
        }
        let crossing: Cost =
            classes.iter().zip(&surplus).map(|(class, n)| Cost::from(class.size) * n.abs()).sum();
        (cost + tree.length * crossing, surplus)
    }

    #[test]
    fn the_model_reaches_the_optimum_of_the_program() {
        let parts = metric_instances(60, true).flat_map(|whole| split::components(&whole).unwrap());
        for (part, settings) in parts.zip(solvers().iter().cycle()) {
            let (instance, mut random) = (&part.instance, random(1, 0));
            let classes = classes(instance, 4, |client| instance.clients[client].demand <= 2);
            let tree = Points::new(instance).unwrap().random_tree(&mut random);
            let states = States::new(&classes, instance.facilities.len()).unwrap();
            let mut job = Job { instance, settings, random: &mut random, stopped: false, misfit: None };
            let cost = |served: Result<Served, Stuck>| {
                Some(on_tree(instance, &classes, &served.ok()?, &tree).0 as f64)
            };
            let exact = cost(Program { job: &job, classes: &classes, states: &states }.solve(&tree));
            let modelled = cost(tree_model::solve(&mut job, &classes, &tree));
            assert!(
                exact <= modelled && modelled.map(|it| it * (1.0 - tree_model::GAP)) <= exact,
                "{exact:?} {modelled:?}"
            );
        }
    }
}
