//! A log of requests, run through an instance's network.
//!
//! Three kinds of policy stand side by side. An *online* policy, such as `lru`, changes the caches
//! after each request. Any placement [`Method`](crate::Method) is *planned*: it fills them before each
//! period, for the demand of the period before. The two *yardsticks* know the future: `hindsight` is
//! one placement for all periods, and `period-optimal` is each period's own optimum. An online policy
//! can beat both, since they may not change a cache within a period.
//!
//! The log is read once. Memory grows with its files and clients and by a row for each period, but not
//! with its requests.

mod cache;
mod catalogue;
mod clock;
mod hindsight;
mod lane;
mod lanes;
mod online;
mod options;
mod period;
mod policies;
mod score;
#[cfg(test)]
mod tests;
mod traffic;

use std::ops::ControlFlow;

use catalogue::Catalogue;
use clock::Clock;
pub use clock::Stretch;
use lanes::Lanes;
pub use options::Options;
pub use score::{Outcome, Period, Replay, Score};
pub use traffic::Traffic;

use crate::base::error::{Result, invalid};
use crate::base::limits;
use crate::base::settings::Settings;
use crate::base::text::{counted, grouped};
use crate::caching::{FileId, Instance, UserId};
use crate::formats::Stream;
use crate::formats::import::log::{Dealer, Log};
use crate::formats::import::{Account, Role, Time};

/// Requests between two looks at cancellation and progress.
const BREATH: u64 = 1 << 16;

/// Runs the log through the instance's stations under each policy. The instance's own requests play no part.
///
/// The time limit of the `settings` holds for each placement that is computed. Once they are cancelled,
/// the result covers the requests so far.
///
/// ```
/// use workbench::{Settings, Stream, replay};
///
/// let instance = workbench::read_instance("fixtures/fig2.json")?;
/// let log = Stream::from_reader("log", "user,file\nk1,a\nk1,a\nk1,b\nk1,a".as_bytes())?;
/// let mut options = replay::Options::default();
/// options.policies = vec!["lru".into(), "hindsight".into()];
/// let result = replay::replay(&instance, log, &options, &Settings::default())?;
/// let hits: Vec<u64> = result.policies.iter().map(|policy| policy.total.hits).collect();
/// assert_eq!(hits, [1, 3]);
/// # Ok::<(), workbench::Error>(())
/// ```
pub fn replay(
    instance: &Instance,
    mut log: Stream<'_>,
    options: &Options,
    settings: &Settings,
) -> Result<Replay> {
    settings.check()?;
    let (mut log, mut account) = (Log::open(&mut log, &options.reading)?, Account::default());
    prepare(&mut log, options, &mut account)?;
    let catalogue = Catalogue::new(instance, &mut log, &mut account)?;
    let mut dealer = Dealer::new(&instance.user_names, settings.seed, log.allows_strangers())?;
    let lanes = Lanes::new(&catalogue, options, settings)?;
    let mut run = Run { catalogue, lanes, clock: Clock::new(options)?, settings };
    let mut held = Vec::new();
    let read = log.each(|request| {
        let count = request
            .count
            .count()
            .map_err(|_| invalid!("a count in a replay must be a whole number, not {}", request.count))?;
        limits::DRAWS.check(count)?;
        let (client, file) = (request.client.as_deref(), run.catalogue.file(request)?);
        for _ in 0..count {
            let user = dealer.user(client)?;
            if options.sort {
                held.push((request.time, user, file));
                limits::SORTED.check(held.len())?;
            }
            let is_stopped = if options.sort {
                settings.is_cancelled()
            } else {
                run.serve(request.time, user, file)?.is_break()
            };
            if is_stopped {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    })?;
    held.sort_by_key(|&(time, ..)| time);
    for (time, user, file) in held {
        if run.serve(time, user, file)?.is_break() {
            break;
        }
    }
    log.tell(
        &format!(
            "{} for {}",
            counted(run.clock.requests, "request"),
            counted(run.catalogue.files.len(), "file")
        ),
        read,
        &mut account,
    );
    account.facts.extend([dealer.fact(), run.catalogue.fact(), run.clock.fact()].into_iter().flatten());
    run.finish(account)
}

/// Asks the log for the columns that the options need, and warns where its order is not that of time.
fn prepare(log: &mut Log<'_, '_>, options: &Options, account: &mut Account) -> Result<()> {
    let is_time = |stretch| matches!(stretch, Some(Stretch::Time(_)));
    let needs =
        [("period", is_time(options.period)), ("warm_up", is_time(options.warm_up)), ("sort", options.sort)];
    if let Some((option, _)) = needs.into_iter().find(|need| need.1) {
        log.take_times(option)?;
    } else if log.begins_out_of_order() {
        account.warn(
            &["sort"],
            "the log is not in the order of time, but is replayed as it stands; `sort` puts it in order",
        );
    }
    if log.has(Role::Count) {
        account.warn(
            &[],
            "a row with a count is replayed as so many requests in a row, which flatters the online policies",
        );
    }
    if !log.has(Role::Requester) {
        log.take_positions()?;
    }
    Ok(())
}

struct Run<'a> {
    catalogue: Catalogue<'a>,
    lanes: Lanes<'a>,
    clock: Clock,
    settings: &'a Settings,
}

impl Run<'_> {
    fn serve(&mut self, time: Option<Time>, user: UserId, file: FileId) -> Result<ControlFlow<()>> {
        if let Some(ended) = self.clock.advance(time)? {
            self.lanes.close(ended, &self.catalogue)?;
        }
        self.lanes.serve(user, file, &self.catalogue)?;
        if self.clock.requests.is_multiple_of(BREATH) {
            self.settings.start("replay").report(format_args!("{} requests", grouped(self.clock.requests)));
        }
        Ok(if self.settings.is_cancelled() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    }

    fn finish(mut self, mut account: Account) -> Result<Replay> {
        self.lanes.close(self.clock.last()?, &self.catalogue)?;
        let policies = self.lanes.finish(&self.catalogue, &mut account)?;
        Ok(Replay {
            instance: self.catalogue.instance.name().into(),
            policies,
            warm_up_requests: self.clock.warm_up_requests,
            account,
        })
    }
}
