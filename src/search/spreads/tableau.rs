//! The simplex method for the best mix of some known spreads. It only guides: any prices give a true bound.
//!
//! Each file's weights add up to one. That takes no row (*generalised upper bounding*): one spread of each file is its
//! *key*, and has the weight that the others leave. So the tableau is small and dense, and a copy can try out a branch
//! in microseconds.

use super::bags::Set;
use super::market::{File, Scope};
use super::rows::Count;
use super::survey::larger;
use crate::base::ids::{IdVec, id_type};

// A spread's place among those that are known.
id_type!(Known);

/// A smaller entry is no pivot, a smaller value or loss is none, and a far smaller entry is 0.
const LEAST_PIVOT: f64 = 1e-6;
const LEAST_VALUE: f64 = 1e-9;
const LEAST_LOSS: f64 = 1e-6;
const LEAST_ENTRY: f64 = 1e-12;

#[derive(Clone, Copy)]
pub struct Weight {
    pub spread: Known,
    pub file: File,
    pub stations: Set,
    /// It is outside its file's scope, and stays only while it is in the basis.
    pub is_banned: bool,
}

#[derive(Clone, Copy)]
pub enum Variable {
    Slack(usize),
    /// It makes room in every row, at a fine, so that there is always a mix.
    Overflow,
    Weight(Weight),
}

impl Variable {
    pub fn weight(self) -> Option<Weight> {
        if let Self::Weight(weight) = self { Some(weight) } else { None }
    }

    pub fn slack(self) -> Option<usize> {
        if let Self::Slack(row) = self { Some(row) } else { None }
    }

    fn file(self) -> Option<File> {
        self.weight().map(|it| it.file)
    }

    fn is_banned(self) -> bool {
        self.weight().is_some_and(|it| it.is_banned)
    }
}

/// A weight in the basis, which takes a `share` from its file's key.
pub struct Rival {
    pub own: Weight,
    pub key: Weight,
    pub share: f64,
}

/// A variable of the basis.
#[derive(Clone, Copy)]
enum Basic {
    Stored(usize),
    Key(File),
}

struct Member {
    basic: Basic,
    is_banned: bool,
    value: f64,
    entry: f64,
}

/// A value, and by how much it falls for a unit of each outer variable.
#[derive(Clone, Default)]
struct Line {
    value: f64,
    entries: Vec<f64>,
}

impl Line {
    #[inline(always)]
    fn subtract(&mut self, times: f64, other: &Self) {
        self.value -= times * other.value;
        self.entries.iter_mut().zip(&other.entries).for_each(|(own, it)| *own -= times * it);
    }
}

#[derive(Clone)]
pub struct Tableau {
    pub keys: IdVec<File, Weight>,
    /// The rest of the basis, one for each row, and the variables outside it.
    stored: Vec<(Variable, Line)>,
    pub outer: Vec<Variable>,
    /// What the mix saves. Its entries are the *losses*.
    saving: Line,
}

impl Tableau {
    /// The basis of the keys and the slacks. `left` is what the keys leave of each row and, last, what they save.
    pub fn new(keys: IdVec<File, Weight>, left: &[f64]) -> Self {
        let mut lines = left.iter().map(|&value| Line { value, entries: Vec::new() });
        let saving = lines.next_back().unwrap_or_default();
        Self { keys, stored: (0..).map(Variable::Slack).zip(lines).collect(), outer: Vec::new(), saving }
    }

    pub fn saved(&self) -> f64 {
        self.saving.value
    }

    pub fn rivals(&self) -> impl Iterator<Item = Rival> {
        let weights =
            self.stored.iter().filter_map(|(variable, line)| Some((variable.weight()?, line.value)));
        weights.map(|(own, share)| Rival { own, key: self.keys[own.file], share })
    }

    /// About the additions of so many pivots and one copy.
    fn effort(&self, pivots: usize) -> usize {
        (pivots + 2) * self.stored.len() * (self.outer.len() + self.keys.len())
    }

    /// Each row's price, which is never below 0.
    pub fn prices(&self) -> Vec<f64> {
        let mut prices = vec![0.0; self.stored.len()];
        for (variable, loss) in self.outer.iter().zip(&self.saving.entries) {
            variable.slack().into_iter().for_each(|row| prices[row] = loss.max(0.0));
        }
        prices
    }

    /// Adds a variable that takes so much more of each row than its key and, last, loses so much. Its column follows
    /// from those of the slacks, which are the inverse of the basis.
    pub fn add(&mut self, variable: Variable, takes: &[f64]) {
        let taken = |it: &Variable| it.slack().map_or(0.0, |row| takes[row]);
        let parts: Vec<_> = self.outer.iter().map(taken).enumerate().filter(|it| it.1 != 0.0).collect();
        let lines = self.stored.iter_mut().map(|(variable, line)| (taken(variable), line));
        for (own, line) in lines.chain([(takes[takes.len() - 1], &mut self.saving)]) {
            line.entries.push(parts.iter().fold(own, |sum, &(at, times)| sum + times * line.entries[at]));
        }
        self.outer.push(variable);
    }

    /// Brings the first `count` outer variables into the basis, for the slacks of the `tight` rows. Returns the effort.
    pub fn restore(&mut self, count: usize, mut tight: Vec<usize>) -> usize {
        for entering in 0..count {
            let size = |at: &usize| self.stored[tight[*at]].1.entries[entering].abs();
            let largest = (0..tight.len()).max_by(|a, b| size(a).total_cmp(&size(b)));
            if let Some(at) = largest.filter(|it| size(it) > LEAST_PIVOT) {
                self.exchange(Basic::Stored(tight.swap_remove(at)), entering);
            }
        }
        self.retain(|variable, _| !variable.is_banned());
        self.effort(count)
    }

    fn retain(&mut self, keeps: impl Fn(Variable, f64) -> bool) {
        for at in (0..self.outer.len()).rev() {
            if !keeps(self.outer[at], self.saving.entries[at]) {
                self.remove(at);
            }
        }
    }

    fn remove(&mut self, at: usize) {
        self.outer.swap_remove(at);
        self.lines().for_each(|line| _ = line.entries.swap_remove(at));
    }

    #[inline(always)]
    fn lines(&mut self) -> impl Iterator<Item = &mut Line> {
        self.stored.iter_mut().map(|it| &mut it.1).chain([&mut self.saving])
    }

    /// Keeps at most so many of the outer weights, those of the least loss.
    pub fn prune(&mut self, count: usize) {
        let weights = self.outer.iter().zip(&self.saving.entries).filter(|it| it.0.weight().is_some());
        let mut losses: Vec<f64> = weights.map(|it| *it.1).collect();
        if losses.len() > count {
            let least_lost = *losses.select_nth_unstable_by(count, f64::total_cmp).1;
            self.retain(|variable, loss| variable.weight().is_none() || loss < least_lost);
        }
    }

    pub fn narrow(&mut self, file: File, scope: Scope) {
        let breaks = |it: Weight| it.file == file && !scope.allows(it.stations);
        self.retain(|variable, _| !variable.weight().is_some_and(breaks));
        self.keys[file].is_banned |= breaks(self.keys[file]);
        for (variable, _) in &mut self.stored {
            if let Variable::Weight(weight) = variable {
                weight.is_banned |= breaks(*weight);
            }
        }
    }

    /// Adds a row, whose slack joins the basis.
    pub fn limit(&mut self, count: Count) {
        let takes = |variable: &Variable| match variable {
            Variable::Slack(_) => 0.0,
            Variable::Overflow => -1.0,
            Variable::Weight(it) => count.taken(it.stations) - count.taken(self.keys[it.file].stations),
        };
        let value = count.amount() - self.keys.values().map(|it| count.taken(it.stations)).sum::<f64>();
        let mut line = Line { value, entries: self.outer.iter().map(takes).collect() };
        let rivals = self.stored.iter().map(|(variable, line)| (takes(variable), line));
        rivals.filter(|it| it.0 != 0.0).for_each(|(times, other)| line.subtract(times, other));
        self.stored.push((Variable::Slack(self.stored.len()), line));
    }

    /// At most so many dual steps, which mend what a branch breaks. They stop once the saving is below the `floor`.
    /// Returns the effort.
    pub fn mend(&mut self, most: usize, floor: f64) -> usize {
        pulp::Arch::new().dispatch(Steps::<true> { tableau: self, most, floor })
    }

    /// The same with primal steps, which bring in what gains.
    pub fn improve(&mut self, most: usize) -> usize {
        pulp::Arch::new().dispatch(Steps::<false> { tableau: self, most, floor: f64::NEG_INFINITY })
    }

    /// The basis with its entries in a column. Of the keys, only those with a rival are there, and that of the
    /// column's file.
    #[inline(always)]
    fn basis(&self, column: Option<usize>) -> Vec<Member> {
        let mut basis = Vec::with_capacity(2 * self.stored.len() + 1);
        let mut places = IdVec::filled(self.keys.len(), None::<u16>);
        let mut charge_key = |basis: &mut Vec<Member>, file: File, value: f64, entry: f64| {
            let place = *places[file].get_or_insert_with(|| {
                let is_banned = self.keys[file].is_banned;
                basis.push(Member { basic: Basic::Key(file), is_banned, value: 1.0, entry: 0.0 });
                basis.len() as u16 - 1
            });
            basis[usize::from(place)].value -= value;
            basis[usize::from(place)].entry -= entry;
        };
        if let Some(file) = column.and_then(|at| self.outer[at].file()) {
            charge_key(&mut basis, file, 0.0, -1.0);
        }
        for (at, (variable, line)) in self.stored.iter().enumerate() {
            let (value, entry) = (line.value, column.map_or(0.0, |it| line.entries[it]));
            basis.push(Member { basic: Basic::Stored(at), is_banned: variable.is_banned(), value, entry });
            if let Some(file) = variable.file() {
                charge_key(&mut basis, file, value, entry);
            }
        }
        basis
    }

    fn lines_of(&self, file: File) -> impl Iterator<Item = &Line> {
        self.stored.iter().filter(move |it| it.0.file() == Some(file)).map(|it| &it.1)
    }

    #[inline(always)]
    fn line(&self, basic: Basic) -> Line {
        match basic {
            Basic::Stored(at) => self.stored[at].1.clone(),
            Basic::Key(file) => {
                let own = self.outer.iter().map(|it| f64::from(it.file() == Some(file)));
                let mut line = Line { value: 1.0, entries: own.collect() };
                for rival in self.lines_of(file) {
                    line.subtract(1.0, rival);
                }
                line
            }
        }
    }

    /// The variable that is furthest from its range, along the steepest edge, leaves for the one that loses least.
    #[inline(always)]
    fn dual_step(&mut self) -> Option<()> {
        let slacks = Vec::from_iter((0..self.outer.len()).filter(|&at| self.outer[at].slack().is_some()));
        let mut worst = (0.0, None);
        for Member { basic, is_banned, value, .. } in self.basis(None) {
            let error = if is_banned { value.abs() } else { -value };
            if error > LEAST_VALUE && error * error > worst.0 {
                let lines: Vec<&Line> = match basic {
                    Basic::Stored(at) => vec![&self.stored[at].1],
                    Basic::Key(file) => self.lines_of(file).collect(),
                };
                let length: f64 =
                    slacks.iter().map(|&at| lines.iter().map(|it| it.entries[at]).sum::<f64>().powi(2)).sum();
                if error * error / (1.0 + length) > worst.0 {
                    worst = (error * error / (1.0 + length), Some(basic));
                }
            }
        }
        let lone_ban = || self.keys.iter().find(|it| it.1.is_banned).map(|it| Basic::Key(it.0));
        let leaving = worst.1.or_else(lone_ban)?;
        let line = self.line(leaving);
        let (sign, mut first) = (line.value.signum(), (f64::INFINITY, None));
        for (at, (entry, loss)) in line.entries.iter().zip(&self.saving.entries).enumerate() {
            let (entry, loss) = (sign * entry, larger(0.0, *loss) + LEAST_LOSS);
            if loss < first.0 * entry && entry > LEAST_PIVOT {
                first = (loss / entry, Some(at));
            }
        }
        self.pivot(leaving, first.1?);
        Some(())
    }

    /// The steepest edge enters, until some variable reaches 0.
    #[inline(always)]
    fn primal_step(&mut self) -> Option<()> {
        let mut best = (0.0, None);
        for (at, &loss) in self.saving.entries.iter().enumerate() {
            if loss < -LEAST_LOSS && loss * loss > best.0 {
                let length: f64 = self.stored.iter().map(|it| it.1.entries[at].powi(2)).sum();
                if loss * loss / (1.0 + length) > best.0 {
                    best = (loss * loss / (1.0 + length), Some(at));
                }
            }
        }
        let (entering, mut first) = (best.1?, (f64::INFINITY, None));
        for Member { basic, is_banned, value, entry } in self.basis(Some(entering)) {
            let (entry, value) = (if is_banned { entry.abs() } else { entry }, value.max(0.0) + LEAST_VALUE);
            if entry > LEAST_PIVOT && value < first.0 * entry {
                first = (value / entry, Some(basic));
            }
        }
        self.pivot(first.1?, entering);
        Some(())
    }

    #[inline(always)]
    fn pivot(&mut self, leaving: Basic, entering: usize) {
        self.exchange(leaving, entering);
        if self.outer[entering].is_banned() {
            self.remove(entering);
        }
    }

    #[inline(always)]
    fn exchange(&mut self, leaving: Basic, entering: usize) {
        let mut line = self.line(leaving);
        let inverse = 1.0 / std::mem::replace(&mut line.entries[entering], 1.0);
        line.value *= inverse;
        line.entries.iter_mut().for_each(|entry| *entry *= inverse);
        for other in self.lines() {
            let times = std::mem::take(&mut other.entries[entering]);
            if times.abs() > LEAST_ENTRY {
                other.subtract(times, &line);
            }
        }
        let entered = (self.outer[entering], line);
        self.outer[entering] = match leaving {
            Basic::Stored(at) => std::mem::replace(&mut self.stored[at], entered).0,
            // The new key is the entering weight or else a rival, whose place that then takes.
            Basic::Key(file) => {
                let rival = self
                    .stored
                    .iter_mut()
                    .find(|it| it.0.file() == Some(file) && entered.0.file() != Some(file));
                let key = rival.map_or(entered.0, |it| std::mem::replace(it, entered).0).weight();
                Variable::Weight(std::mem::replace(&mut self.keys[file], key.expect("it has the key's file")))
            }
        };
    }
}

struct Steps<'a, const DUAL: bool> {
    tableau: &'a mut Tableau,
    most: usize,
    floor: f64,
}

impl<const DUAL: bool> pulp::WithSimd for Steps<'_, DUAL> {
    type Output = usize;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> usize {
        let (Self { tableau, most, floor }, mut pivots) = (self, 0);
        while pivots < most
            && tableau.saved() >= floor
            && (if DUAL { tableau.dual_step() } else { tableau.primal_step() }).is_some()
        {
            pivots += 1;
        }
        tableau.effort(pivots)
    }
}
