//! Which period a request falls in.
//!
//! Periods begin where the warm-up ends. The warm-up is cut into periods too, backwards from there, so
//! that the last of them is a whole one to plan from.

use std::str::FromStr;
use std::time::Duration;

use super::{Options, Period};
use crate::base::error::{Error, Result, advise, invalid};
use crate::base::exact::Decimal;
use crate::base::limits;
use crate::base::text::{counted, quoted};
use crate::formats::import::Time;

/// A length of a log, parsed from a number of requests or from a time such as `90s`, `15m`, `1h`, `1d` or `1w`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stretch {
    /// So many requests.
    Requests(u64),
    /// So much time.
    Time(Duration),
}

impl FromStr for Stretch {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self> {
        if let Ok(number) = text.trim().parse::<Decimal>() {
            return number.count().map(Self::Requests);
        }
        let days = jiff::SpanRelativeTo::days_are_24_hours();
        let time = text.trim().parse::<jiff::Span>().and_then(|span| span.to_duration(days)?.try_into());
        time.map(Self::Time).map_err(|_| {
            invalid!("{} is neither a number of requests nor a time such as 15m, 1h or 1d", quoted(text))
        })
    }
}

impl Stretch {
    /// In requests or in microseconds; at most a quarter of the range, so that sums of positions fit.
    fn length(self) -> i64 {
        let length = match self {
            Self::Requests(count) => count.into(),
            Self::Time(time) => time.as_micros(),
        };
        length.min(1 << 61) as i64
    }

    fn is_time(self) -> bool {
        matches!(self, Self::Time(_))
    }
}

/// A period that has ended. One of the warm-up is `None`.
pub type Ended = Option<Period>;

pub struct Clock {
    period: Option<Stretch>,
    warm_up: Option<Stretch>,
    /// The requests so far.
    pub requests: u64,
    pub warm_up_requests: u64,
    /// When the log began, and the latest time in it.
    first: Option<Time>,
    elapsed: i64,
    /// Where period 1 begins, in the unit of periods.
    origin: i64,
    /// Whether the warm-up lasts, and the periods since the origin.
    slot: Option<(bool, i64)>,
    periods: u64,
    /// The requests whose time lay in a period that had ended.
    late: u64,
}

impl Clock {
    pub fn new(options: &Options) -> Result<Self> {
        let Options { period, warm_up, .. } = *options;
        if period.is_some_and(|period| period.length() == 0) {
            return Err(advise!(["period"], "`period` must be above 0"));
        }
        let alike = period.zip(warm_up).filter(|(period, warm_up)| period.is_time() == warm_up.is_time());
        let (first, origin) = (options.reading.from, alike.map_or(0, |(_, warm_up)| warm_up.length()));
        Ok(Self {
            period,
            warm_up,
            requests: 0,
            warm_up_requests: 0,
            first,
            elapsed: 0,
            origin,
            slot: None,
            periods: 0,
            late: 0,
        })
    }

    /// Moves on to one more request. If that begins a period, returns the one before.
    pub fn advance(&mut self, time: Option<Time>) -> Result<Option<Ended>> {
        let own = time.map_or(0, |time| time.micros - self.first.get_or_insert(time).micros);
        self.elapsed = self.elapsed.max(own);
        let (requests, elapsed) = (self.requests as i64, self.elapsed);
        let at = |stretch: Stretch| if stretch.is_time() { elapsed } else { requests };
        let is_warming = self.warm_up.is_some_and(|warm_up| at(warm_up) < warm_up.length());
        let is_fresh = !is_warming && self.slot.is_none_or(|(was_warming, _)| was_warming);
        let ended = |clock: &Self| clock.slot.map(|slot| clock.name(slot));
        let before = is_fresh.then(|| ended(self));
        if let (true, Some(period), Some(warm_up)) = (is_fresh, self.period, self.warm_up)
            && period.is_time() != warm_up.is_time()
        {
            self.origin = at(period);
        }
        let slot = (
            is_warming,
            self.period.map_or(0, |period| (at(period) - self.origin).div_euclid(period.length())),
        );
        if own < elapsed {
            self.note_lateness(own, slot)?;
        }
        (self.requests, self.warm_up_requests) =
            (self.requests + 1, self.warm_up_requests + u64::from(is_warming));
        if self.slot == Some(slot) {
            return Ok(None);
        }
        let ended = before.unwrap_or_else(|| ended(self));
        (self.slot, self.periods) = (Some(slot), self.periods + 1);
        limits::PERIODS.check(self.periods).map(|()| ended)
    }

    /// A request that is a little late counts in the period in which it stands. One that is very late shows an unsorted log.
    fn note_lateness(&mut self, own: i64, (is_warming, index): (bool, i64)) -> Result<()> {
        let Some(stretch) = self.period.filter(|it| it.is_time()).or(self.warm_up.filter(|it| it.is_time()))
        else {
            return Ok(());
        };
        let began = match self.period {
            Some(period) if period.is_time() => self.origin + index * period.length(),
            _ if is_warming => 0,
            _ => stretch.length(),
        };
        if own < began - stretch.length().max(Time::DISORDER) {
            return Err(advise!(
                ["sort"],
                "this request is much earlier than one above it; `sort` puts the log in the order of time"
            ));
        }
        self.late += u64::from(own < began);
        Ok(())
    }

    fn name(&self, (is_warming, index): (bool, i64)) -> Ended {
        let length = self.period.filter(|period| period.is_time()).map(Stretch::length);
        let start = self
            .first
            .zip(length)
            .map(|(first, length)| Time { micros: first.micros + self.origin + index * length });
        (!is_warming).then(|| Period { number: index as u64 + 1, start })
    }

    /// The period in which the log ends.
    pub fn last(&self) -> Result<Ended> {
        match self.slot {
            Some(slot @ (false, _)) => Ok(self.name(slot)),
            Some(_) => Err(advise!(
                ["warm_up"],
                "`warm_up` takes all of the log's {}",
                counted(self.requests, "request")
            )),
            None => Err(invalid!("there is no request to replay")),
        }
    }

    pub fn fact(&self) -> Option<String> {
        (self.late > 0).then(|| {
            format!(
                "  {} a little out of order, and counted in the next period",
                counted(self.late, "request")
            )
        })
    }
}
