//! The built-in caching methods. To add one, write a file with a `METHODS` list and name it below.

use super::{Guarantee, Parameters, Solved};
use crate::base::error::{Error, Result};
use crate::base::settings::Settings;
use crate::caching::{self, Instance, Solution};
use crate::facility::exact::Form;

macro_rules! builtins {
    ($($file:ident,)*) => {
        $(mod $file;)*
        pub fn all() -> impl Iterator<Item = &'static Builtin> {
            [$($file::METHODS),*].into_iter().flatten()
        }
    };
}

builtins! {
    exact,
    greedy,
    iterative,
    blind_optimal,
    popular,
    random,
    station_greedy,
    lp_rounding,
}

/// A guarantee on an instance, or the precondition that fails there.
type Promise = fn(&Instance) -> Result<Guarantee, String>;

pub struct Builtin {
    pub name: &'static str,
    pub summary: &'static str,
    pub run: fn(&Job<'_>) -> Result<Solved>,
    pub guarantee: Option<Promise>,
    /// What it solves when the instance is a facility instance.
    pub facility_model: Option<Form>,
    pub takes_a_start: bool,
}

impl Builtin {
    const fn new(name: &'static str, summary: &'static str, run: fn(&Job<'_>) -> Result<Solved>) -> Self {
        Self { name, summary, run, guarantee: None, facility_model: None, takes_a_start: false }
    }

    const fn promising(self, guarantee: Promise) -> Self {
        Self { guarantee: Some(guarantee), ..self }
    }

    /// For a method that improves on a start and proves a bound.
    const fn bounding(self, facility_model: Option<Form>) -> Self {
        Self { facility_model, takes_a_start: true, ..self }
    }
}

pub struct Job<'a> {
    pub name: &'a str,
    pub instance: &'a Instance,
    pub parameters: &'a Parameters,
    pub settings: &'a Settings,
}

impl Job<'_> {
    pub fn answer(&self, solution: Solution) -> Result<Solved> {
        caching::check(self.instance, solution)
            .map(Solved::new)
            .map_err(|violations| Error::wrong_answer(self.name, &violations[0]))
    }

    fn routed_optimally(&self, placement: caching::Placement) -> Result<Solved> {
        self.answer(Solution::routed_optimally(self.instance, placement))
    }

    fn routed_to_nearest(&self, placement: caching::Placement) -> Result<Solved> {
        self.answer(Solution::routed_to_nearest(self.instance, placement))
    }
}
