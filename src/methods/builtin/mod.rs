//! The built-in caching methods. To add one, write a file with a `METHODS` list and name it below.

mod premises;

use super::{Answer, Guarantee, Method, Profile, Task};
use crate::base::error::Result;
use crate::caching::{Instance, Placement, Solution};
use crate::facility;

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
    pipage,
}

type Step<P> = fn(&Task<'_, P>) -> Result<Answer<P>>;

pub struct Builtin {
    name: &'static str,
    summary: &'static str,
    answer: Step<Instance>,
    assign: Option<Step<facility::Instance>>,
    guarantee: Option<fn(&Instance) -> Guarantee>,
    takes_a_start: bool,
    routes_to_nearest: bool,
}

impl Builtin {
    const fn new(name: &'static str, summary: &'static str, answer: Step<Instance>) -> Self {
        Self {
            name,
            summary,
            answer,
            assign: None,
            guarantee: None,
            takes_a_start: false,
            routes_to_nearest: false,
        }
    }

    const fn routing_to_nearest(self) -> Self {
        Self { routes_to_nearest: true, ..self }
    }

    const fn promising(self, guarantee: fn(&Instance) -> Guarantee) -> Self {
        Self { guarantee: Some(guarantee), ..self }
    }

    /// For a method that improves on a start and proves a bound.
    const fn bounding(self, assign: Option<Step<facility::Instance>>) -> Self {
        Self { assign, takes_a_start: true, ..self }
    }
}

impl Method for &'static Builtin {
    fn name(&self) -> &str {
        self.name
    }

    fn answer(&self, task: &Task<'_>) -> Result<Answer> {
        (self.answer)(task)
    }

    fn assign(&self, task: &Task<'_, facility::Instance>) -> Result<Answer<facility::Instance>> {
        self.assign.map_or(Ok(Answer::gave_up("it is for caching instances")), |assign| assign(task))
    }

    fn guarantee(&self, instance: &Instance) -> Option<Guarantee> {
        self.guarantee.map(|guarantee| guarantee(instance))
    }

    fn profile(&self) -> Profile {
        Profile {
            summary: self.summary.into(),
            takes_a_start: self.takes_a_start,
            solves_facility_instances: self.assign.is_some(),
            routes_to_nearest: self.routes_to_nearest,
            is_built_in: true,
            ..Profile::default()
        }
    }
}

impl Task<'_> {
    fn routed_to_nearest(&self, placement: Placement) -> Result<Answer> {
        Ok(Answer::new(Solution::routed_to_nearest(self.instance, placement)))
    }
}
