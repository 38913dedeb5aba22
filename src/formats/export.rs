//! The named models that other solvers get, and their solutions read back.

use super::Proposal;
use super::solver_file::SolverFile;
use crate::base::error::{Result, invalid};
use crate::base::settings::Settings;
use crate::caching::model::Purpose;
use crate::facility::exact::{self, Form, Shape};
use crate::milp::{Model, export::Listing};
use crate::reduction::{DEFAULT_C, Reduction, Variant};
use crate::{caching, facility};

/// The file format of an exported model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[derive(strum::VariantArray, strum::IntoStaticStr, strum::EnumMessage, strum::EnumString, strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Syntax {
    /// Free MPS
    Mps,
    /// CPLEX LP
    Lp,
}

/// A MILP with names, for another solver.
pub struct ExportedModel(Model);

impl ExportedModel {
    /// Equations (3) to (10).
    pub fn caching(instance: &caching::Instance) -> Result<Self> {
        Ok(Self(caching::model::build(instance, Purpose::Export)?.0))
    }

    /// The facility problem in either form.
    pub fn facility(instance: &facility::Instance, form: Form) -> Result<Self> {
        Ok(Self(exact::model::build(instance, &shape(instance, form)?, true)?.0))
    }

    /// Writes the model's text.
    pub fn write(&self, syntax: Syntax, out: &mut dyn std::io::Write) -> std::io::Result<()> {
        let listing = Listing::new(&self.0);
        if syntax == Syntax::Mps { listing.write_mps(out) } else { listing.write_lp(out) }
    }
}

fn shape(instance: &facility::Instance, form: Form) -> Result<Shape> {
    Shape::new(instance, form, &Settings::default())?
        .ok_or_else(|| invalid!("stopped while building the model"))
}

fn form_of(file: &SolverFile<'_>) -> Option<Form> {
    [Form::Full, Form::Compact].into_iter().find(|form| file.has_prefix(form.prefix()))
}

fn assignment(file: &SolverFile<'_>, instance: &facility::Instance) -> Result<facility::Solution> {
    let shape = shape(instance, form_of(file).unwrap_or(Form::Full))?;
    let (model, variables) = exact::model::build(instance, &shape, true)?;
    Ok(shape.solution(instance, &variables.counts(&file.values(&model)?)))
}

pub(super) fn read_facility(text: &str, instance: &facility::Instance) -> Result<facility::Solution> {
    assignment(&SolverFile::parse(text)?, instance)
}

/// A solution of the reduced model comes back by Rules 1 to 3. Its variables do not depend on c.
pub(super) fn read_caching(text: &str, instance: &caching::Instance) -> Result<Proposal> {
    let file = SolverFile::parse(text)?;
    if form_of(&file).is_none() {
        let (model, variables) = caching::model::build(instance, Purpose::Export)?;
        let values = file.values(&model)?;
        // Real numbers of requests are off by the solver's tolerance, so only their placement is taken.
        return Ok(if variables.counts_steps {
            variables.solution(&values).into()
        } else {
            variables.placement(&values).into()
        });
    }
    let reduction = Reduction::new(instance, DEFAULT_C, Variant::General)?;
    let checked = facility::measure(&reduction.instance, assignment(&file, &reduction.instance)?);
    let checked = checked
        .map_err(|violations| invalid!("this is no assignment of the reduced instance: {}", violations[0]))?;
    Ok(reduction.read(instance, &checked).by_rules.into())
}
