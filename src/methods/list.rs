//! The one list that names the methods. Help, `compare`, `sweep` and `hunt` all read it.

use std::sync::Arc;

use super::ties::Literal;
use super::{Method, builtin};
use crate::base::error::{Result, invalid};
use crate::base::text::{quoted, suggestion};
use crate::caching::Instance;
use crate::facility::algorithms;

/// Methods in order, each under a name of its own.
///
/// ```
/// let methods = workbench::Methods::named(["greedy", "facility"])?;
/// assert_eq!(methods.names().collect::<Vec<_>>(), ["greedy", "facility-1"]);
/// # Ok::<(), workbench::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Methods(pub(crate) Vec<Arc<dyn Method>>);

impl Methods {
    /// Every built-in method.
    pub fn built_in() -> Self {
        let table_2 = algorithms::ALL.map(|algorithm| Arc::new(algorithm) as _);
        Self(builtin::all().map(|method| Arc::new(method) as _).chain(table_2).collect())
    }

    /// Built-in methods by name; `all` is every one.
    pub fn named<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> Result<Self> {
        Self::default().after(names)
    }

    /// Adds a method of one's own, whose name must be new.
    pub fn with(mut self, method: impl Method + 'static) -> Result<Self> {
        let name = method.name();
        if name.trim().is_empty() || name == "all" || self.find(name).is_ok() {
            return Err(invalid!("the name {} is empty or taken; give your method another", quoted(name)));
        }
        self.0.push(Arc::new(method));
        Ok(self)
    }

    /// The named methods, built in or among these, and then the rest of these. None comes twice.
    pub fn after<S: AsRef<str>>(&self, names: impl IntoIterator<Item = S>) -> Result<Self> {
        let mut methods = Vec::new();
        for name in names {
            match name.as_ref().trim() {
                "all" => methods.extend(Self::built_in().0),
                name => methods.push(self.find(name)?),
            }
        }
        methods.extend_from_slice(&self.0);
        let mut seen = std::collections::HashSet::new();
        methods.retain(|method| seen.insert(method.name().to_owned()));
        Ok(Self(methods))
    }

    /// One of these, or a built-in method.
    pub fn find(&self, name: &str) -> Result<Arc<dyn Method>> {
        let wanted = if name == "facility" { "facility-1" } else { name };
        // These three are for studies of the paper, so `all` leaves them out.
        let literal = Literal::ALL.map(|method| Arc::new(method) as _).into();
        let known = Self([Self::built_in().0, literal, self.0.clone()].concat());
        known.0.iter().find(|method| method.name() == wanted).cloned().ok_or_else(|| {
            let hint = Some(suggestion(name, known.names())).filter(|hint| !hint.is_empty());
            invalid!(
                "there is no method {}{}",
                quoted(name),
                hint.unwrap_or(format!("; there are {known:?}"))
            )
        })
    }

    /// The same as [`Self::after`], where no names mean the usual rivals for this instance: the paper's
    /// schemes or, with sizes or costs, the baselines of later work.
    pub fn to_compare(&self, names: Option<&[String]>, instance: &Instance) -> Result<Self> {
        match (names, instance.departure()) {
            (Some(names), _) => self.after(names),
            (None, None) => self.after(["optimal", "greedy", "iterative", "blind-optimal", "facility-1"]),
            (None, Some(_)) => self.after(["optimal", "popular", "greedy", "iterative", "station-greedy"]),
        }
    }

    /// The same for a facility instance. No names mean Table II, and `all` is all that can answer one.
    pub fn to_compare_facility(&self, names: Option<&[String]>) -> Result<Self> {
        let Some(names) = names else { return self.after(algorithms::ALL.iter().map(Method::name)) };
        let mut methods = self.after(names)?;
        if names.iter().any(|name| name == "all") {
            methods.0.retain(|method| method.profile().solves_facility_instances);
        }
        Ok(methods)
    }

    /// The names, in order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|method| method.name())
    }
}

impl std::fmt::Debug for Methods {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.names()).finish()
    }
}
