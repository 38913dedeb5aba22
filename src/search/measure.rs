//! The speed of the price pass alone, for the benchmark. It is no part of the stable API.

use std::time::{Duration, Instant};

use super::plan::Search;
use super::policy::Policy;
use super::presolve;
use crate::base::crew;
use crate::base::error::{Error, Result};
use crate::base::settings::Settings;
use crate::caching::Instance;

/// One step of the relaxation.
pub struct PricePass {
    /// The links of the working set.
    pub links: usize,
    /// What the step reads and writes back.
    pub bytes: usize,
    /// The mean of 200 steps.
    pub time: Duration,
}

/// Times a step on the largest network, with the working set that the first round ends with.
pub fn price_pass(instance: &Instance, settings: &Settings) -> Result<PricePass> {
    const STEPS: usize = 200;
    crew::with_pool(settings, |settings| {
        let largest = presolve::split(instance, settings).into_iter().next();
        let network = largest.ok_or_else(|| Error::Solver("no station can serve a request".into()))?;
        let mut search = Search::new(&network, &Policy::TUNED, settings);
        search.pricer.turn(0, &mut search.bound, 0, settings);
        let relaxation = &mut search.pricer.relaxation;
        relaxation.run(0, settings);
        let ((links, bytes), began) = (relaxation.pass_size(), Instant::now());
        relaxation.run(STEPS - 1, settings);
        Ok(PricePass { links, bytes, time: began.elapsed() / STEPS as u32 })
    })
}
