//! Each statement of the paper, and its verdict from checked solutions and proven bounds. All
//! arithmetic is exact; no solver's floating-point objective comes near a verdict.

mod answers;
mod equivalence;
mod factor;
mod table_2;
mod theorems;

pub use table_2::{Premises, judge_table_2};
use theorems::Theorems;

use crate::base::bounds::Bounds;
use crate::caching::Instance;
use crate::facility;
use crate::methods::{Guarantee, Run};
use crate::reduction::Reduction;

/// What is known of a claim on one instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// Shown by checked solutions and proven bounds.
    Holds,
    /// Shown false in the same way.
    Violated,
    /// Its factor is undefined or not positive, or caching nothing would meet it too.
    Vacuous,
    /// A limit stopped a solver, and the bounds at hand settle nothing.
    Undecided,
    /// A precondition fails.
    NotApplicable,
}

/// What a [`Claim`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
#[derive(strum::VariantArray, strum::IntoStaticStr, strum::EnumMessage, strum::EnumString, strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Statement {
    /// The reduced costs are a metric
    Metric,
    /// A caching solution of load C lifts to a facility solution of cost C + D·h
    #[strum(serialize = "lemma-2")]
    #[serde(rename = "lemma-2")]
    Lemma2,
    /// An optimal facility solution maps back, by Rules 1 to 3, to a feasible one of load Q* − D·h
    #[strum(serialize = "lemma-3")]
    #[serde(rename = "lemma-3")]
    Lemma3,
    /// The two optima agree: Q* − D·h = opt
    #[strum(serialize = "theorem-1")]
    #[serde(rename = "theorem-1")]
    Theorem1,
    /// opt ≥ Λ − Σ B
    #[strum(serialize = "bound-15")]
    #[serde(rename = "bound-15")]
    Bound15,
    /// The facility algorithm keeps its (α, β) of Table II
    #[strum(serialize = "table-2")]
    #[serde(rename = "table-2")]
    Table2,
    /// Rules 1 to 3 on its output break nothing but bandwidth
    RulesFeasible,
    /// Before rerouting: load ≤ (α + (α − 1)c′)·opt, and traffic ≤ ((β − 1)·I + 1)·B
    #[strum(serialize = "theorem-2")]
    #[serde(rename = "theorem-2")]
    Theorem2,
    /// After rerouting: load ≤ (α + (α − 1)c′)·c″(β)·opt
    #[strum(serialize = "theorem-3")]
    #[serde(rename = "theorem-3")]
    Theorem3,
    /// A method keeps its own guarantee
    Guarantee,
    /// A method keeps a ratio that you believe
    Conjecture,
}

/// Who is to blame for a violated [`Claim`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Fault {
    /// The paper's statement is false here, although the method did what the statement asks of it.
    Paper,
    /// The method falls short of what was promised or believed of it.
    Method,
}

/// One statement on one instance. It displays as a line of a report.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Claim {
    #[serde(rename = "claim")]
    pub(crate) statement: Statement,
    method: Option<String>,
    verdict: Verdict,
    detail: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    fault: Option<Fault>,
    /// Every broken constraint, where `detail` names the first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    violations: Vec<String>,
    /// The left side over the right, which guides a hunt.
    #[serde(skip)]
    pub(crate) strain: f64,
}

impl Claim {
    /// Its id, such as `theorem-1`.
    pub fn id(&self) -> String {
        self.statement.to_string()
    }

    /// The method that it is about, if it is about one.
    pub fn method(&self) -> Option<&str> {
        self.method.as_deref()
    }

    /// Whether it holds here.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// Whose fault it is, if it is violated.
    pub fn fault(&self) -> Option<Fault> {
        self.fault
    }

    /// Both sides of its inequality, or the witness against it.
    pub fn detail(&self) -> &str {
        &self.detail
    }
}

impl std::fmt::Display for Claim {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let about = self.method.as_ref().map(|method| format!(" for {method}")).unwrap_or_default();
        write!(f, "{}{about}: {}: {}", self.statement, self.verdict, self.detail)
    }
}

/// A verdict with its reason.
#[derive(Clone)]
pub struct Finding {
    verdict: Verdict,
    detail: String,
    violations: Vec<String>,
    strain: f64,
}

impl Verdict {
    pub(crate) fn because(self, detail: impl Into<String>) -> Finding {
        Finding { verdict: self, detail: detail.into(), violations: Vec::new(), strain: 0.0 }
    }
}

impl Finding {
    pub fn about(self, statement: Statement, method: Option<&str>) -> Claim {
        let is_of_a_method =
            matches!(statement, Statement::Table2 | Statement::Guarantee | Statement::Conjecture);
        let fault = if is_of_a_method { Fault::Method } else { Fault::Paper };
        Claim {
            statement,
            method: method.map(String::from),
            verdict: self.verdict,
            detail: self.detail,
            fault: (self.verdict == Verdict::Violated).then_some(fault),
            violations: self.violations,
            strain: self.strain,
        }
    }
}

/// All that verdicts on a caching instance may rest on.
pub struct Evidence<'a> {
    pub instance: &'a Instance,
    /// Proven bounds on the least cost in ticks, which in the paper's model is the MBS load.
    pub optimum: Bounds,
    /// Or why there is none.
    pub reduction: Result<&'a Reduction, &'a str>,
    /// The reduced instance's MILP, or why it was not solved.
    pub reduced: Result<&'a facility::Solved, &'a str>,
    pub runs: &'a [Run],
    pub conjecture: Option<&'a Guarantee>,
}

impl Evidence<'_> {
    pub fn judge_all(&self) -> Vec<Claim> {
        use Statement::*;
        let general =
            [Metric, Lemma2, Lemma3, Theorem1, Bound15].into_iter().filter_map(|it| self.judge(it, None));
        let each = [Table2, RulesFeasible, Theorem2, Theorem3, Guarantee, Conjecture];
        general
            .chain(
                self.runs
                    .iter()
                    .flat_map(|run| each.into_iter().filter_map(move |it| self.judge(it, Some(run)))),
            )
            .collect()
    }

    /// `None` where the statement says nothing of this run, or of an instance of this kind.
    pub fn judge(&self, statement: Statement, run: Option<&Run>) -> Option<Claim> {
        if self.instance.departure().is_some()
            && !matches!(statement, Statement::Guarantee | Statement::Conjecture)
        {
            return None;
        }
        let general = |finding: Result<Finding, &str>| {
            Some(finding.unwrap_or_else(|why| Verdict::Undecided.because(why)).about(statement, None))
        };
        let finding = match statement {
            Statement::Metric => return general(equivalence::metric(self)),
            Statement::Lemma2 => return general(equivalence::lemma_2(self)),
            Statement::Lemma3 => return general(equivalence::lemma_3(self)),
            Statement::Theorem1 => return general(equivalence::theorem_1(self)),
            Statement::Bound15 => return general(Ok(equivalence::bound_15(self))),
            Statement::Guarantee => answers::guarantee(self, run?, run?.guarantee.as_ref()?),
            Statement::Conjecture => answers::guarantee(self, run?, self.conjecture?),
            _ => {
                let (draws, randomised) = (run?.draws.as_deref()?, run?.randomised);
                match (statement, self.reduction) {
                    _ if draws.is_empty() => Verdict::Undecided.because("the method gave no answer"),
                    (Statement::RulesFeasible, _) => answers::rules_feasible(self.instance, &draws[0]),
                    (_, Err(why)) => Verdict::Undecided.because(why),
                    (Statement::Table2, Ok(reduction)) => {
                        answers::table_2(self, reduction, draws, randomised)
                    }
                    (_, Ok(reduction)) => match Theorems::new(self, reduction, draws, randomised) {
                        Err(excuse) => excuse,
                        Ok(theorems) if statement == Statement::Theorem2 => theorems.before_rerouting(),
                        Ok(theorems) => theorems.after_rerouting(),
                    },
                }
            }
        };
        let mut claim = finding.about(statement, Some(&run?.method));
        // The theorems assume an algorithm that keeps its (α, β).
        if matches!(statement, Statement::Theorem2 | Statement::Theorem3) && claim.fault.is_some() {
            claim.fault = self.judge(Statement::Table2, run)?.fault.or(claim.fault);
        }
        Some(claim)
    }
}

#[cfg(test)]
mod tests;
