//! The one list that names the methods. Help, `compare`, `sweep` and `hunt` all read it.

use std::sync::Arc;

use super::builtin::{self, Builtin};
use super::{External, Guarantee, Method};
use crate::base::error::{Result, invalid};
use crate::base::text::{quoted, suggestion};
use crate::caching::Instance;
use crate::facility::algorithms::{self, Algorithm};
use crate::formats::Input;

/// A method of any origin.
#[derive(Clone)]
pub enum Entry {
    Builtin(&'static Builtin),
    /// An algorithm of Table II; on a caching instance, with the reduction and a mapping around it.
    Table(&'static Algorithm),
    External(External),
    /// A solution file under a name.
    Saved(String, Arc<Input>),
    Custom(Arc<dyn Method>),
}

impl Entry {
    pub fn built_in() -> impl Iterator<Item = Self> {
        builtin::all().map(Self::Builtin).chain(algorithms::ALL.map(Self::Table))
    }

    /// A built-in method, or one of the user's `own`.
    pub fn named(name: &str, own: &[Self]) -> Result<Self> {
        let wanted = if name == "facility" { "facility-1" } else { name };
        let known: Vec<Self> = Self::built_in().chain(own.iter().cloned()).collect();
        known.iter().find(|entry| entry.name() == wanted).cloned().ok_or_else(|| {
            let hint = Some(suggestion(name, known.iter().map(Self::name))).filter(|hint| !hint.is_empty());
            invalid!(
                "there is no method {}{}",
                quoted(name),
                hint.unwrap_or("; `workbench methods` lists them".into())
            )
        })
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Builtin(builtin) => builtin.name,
            Self::Table(algorithm) => algorithm.name,
            Self::External(External { name, .. }) | Self::Saved(name, _) => name,
            Self::Custom(method) => method.name(),
        }
    }

    pub fn summary(&self) -> String {
        match self {
            Self::Builtin(builtin) => builtin.summary.into(),
            Self::Table(algorithm) => {
                let [promised, proven] =
                    [algorithm.promised, algorithm.proven].map(|[alpha, beta]| format!("({alpha}, {beta})"));
                let capacities = if algorithm.uniform { "equal" } else { "any" };
                format!(
                    "{}. For {capacities} capacities, Table II has {promised} and this code {proven}",
                    algorithm.summary
                )
            }
            _ => "your own".into(),
        }
    }

    /// What it promises on this instance, or the precondition that fails. Table II has claims of its own.
    pub fn guarantee(&self, instance: &Instance) -> Option<Result<Guarantee, String>> {
        match self {
            Self::Builtin(builtin) => builtin.guarantee.map(|guarantee| guarantee(instance)),
            Self::Custom(method) => method.guarantee(instance).map(Ok),
            _ => None,
        }
    }

    pub fn solves_facility_instances(&self) -> bool {
        match self {
            Self::Builtin(builtin) => builtin.facility_model.is_some(),
            other => !matches!(other, Self::Custom(_)),
        }
    }

    pub fn takes_a_start(&self) -> bool {
        matches!(self, Self::Builtin(builtin) if builtin.takes_a_start)
    }

    /// Its α holds in expectation, so it is judged over several seeds.
    pub fn is_judged_on_average(&self) -> bool {
        matches!(self, Self::Table(algorithm) if algorithm.randomised)
    }
}

/// The methods to compare, in order.
///
/// ```
/// let methods = workbench::Methods::named(["greedy", "facility"])?;
/// assert_eq!(methods.names().collect::<Vec<_>>(), ["greedy", "facility-1"]);
/// # Ok::<(), workbench::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Methods(pub(crate) Vec<Entry>);

impl Methods {
    /// Built-in methods by the names that `workbench methods` lists; `all` is every one.
    pub fn named<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> Result<Self> {
        Self::select(names, &[])
    }

    /// Adds a method of one's own, whose name must be new.
    pub fn with(mut self, method: impl Method + 'static) -> Result<Self> {
        check_new(method.name(), &self.0)?;
        self.0.push(Entry::Custom(Arc::new(method)));
        Ok(self)
    }

    /// The names, in order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(Entry::name)
    }

    /// The named methods, then those of the user's `own` that were not named. None comes twice.
    pub(crate) fn select<S: AsRef<str>>(names: impl IntoIterator<Item = S>, own: &[Entry]) -> Result<Self> {
        (0..own.len()).try_for_each(|at| check_new(own[at].name(), &own[..at]))?;
        let mut entries = Vec::new();
        for name in names {
            match name.as_ref().trim() {
                "all" => entries.extend(Entry::built_in()),
                name => entries.push(Entry::named(name, own)?),
            }
        }
        entries.extend_from_slice(own);
        let mut seen = std::collections::HashSet::new();
        entries.retain(|entry| seen.insert(entry.name().to_owned()));
        Ok(Self(entries))
    }
}

impl std::fmt::Debug for Methods {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.names()).finish()
    }
}

fn check_new(name: &str, others: &[Entry]) -> Result<()> {
    if name.trim().is_empty() || name == "all" || Entry::named(name, others).is_ok() {
        return Err(invalid!("the name {} is empty or taken; give your method another", quoted(name)));
    }
    Ok(())
}
