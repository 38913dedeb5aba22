//! How a search for an optimum ended.

/// What is known of an answer. It follows from a checked solution and a proven bound alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[derive(strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// The solution meets a proven bound.
    Optimal,
    /// The solution passed the checker; a better one may exist.
    Feasible,
    /// There is proven to be no solution.
    Infeasible,
    /// No solution was found, and none is ruled out.
    Unknown,
}

impl Status {
    pub(crate) fn of<T: PartialEq>(value: Option<T>, bound: Option<T>) -> Self {
        match value {
            None => Self::Unknown,
            Some(_) if value == bound => Self::Optimal,
            Some(_) => Self::Feasible,
        }
    }
}

/// What a lower bound rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[derive(strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Proof {
    /// Prices and branches that `verify` checks in integers, with no solver.
    Certificate,
    /// Branch and bound that left no certificate: a solver's, or our own with a tree too large to keep.
    BranchAndBound,
}

/// The kind of proof that `optimal` must find for a caching instance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[derive(strum::VariantArray, strum::IntoStaticStr, strum::EnumMessage, strum::EnumString, strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ProofWanted {
    /// Whichever is found first
    #[default]
    Any,
    /// A certificate, which `verify` checks with no solver
    Certificate,
}

impl ProofWanted {
    pub(crate) fn is_any(&self) -> bool {
        *self == Self::Any
    }
}
