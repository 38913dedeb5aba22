//! Requests as they are published, read once from a stream. `import` and `replay` both read them here.

pub(super) mod access;
mod dealer;
mod layout;
mod time;
mod totals;

use std::borrow::Cow;
use std::fmt;
use std::ops::ControlFlow;

pub use dealer::{Dealer, own_random};
pub use layout::LogFormat;
pub use time::Time;
use totals::Totals;

use super::Role::{Count, File, Requester};
use super::table::{Fate, Row, Skipped, Table};
use super::{Account, Reading, Role, Size};
use crate::base::error::{Result, advise, invalid};
use crate::base::exact::Decimal;
use crate::base::geo::Position;
use crate::base::text::quoted;
use crate::formats::Stream;
use crate::formats::stream::Blocks;

/// One row of a log.
pub struct Request<'a> {
    /// Where a log has positions and no users, the position is the id.
    pub client: Option<Cow<'a, str>>,
    pub position: Option<Position>,
    pub file: &'a str,
    pub count: Decimal,
    /// Above 0.
    pub size: Option<Size>,
    pub time: Option<Time>,
}

/// What there is to tell of a log that was read.
pub struct Read {
    first: String,
    skipped: Skipped,
    /// The label of a last row that may be a total.
    suspect: Option<String>,
    /// A row that may be a comment.
    hashed: Option<String>,
}

pub struct Log<'a, 's> {
    table: Table<'a>,
    rest: &'a mut Blocks<'s>,
    reading: &'a Reading,
    format: Option<LogFormat>,
    /// A column of dates beside the column of times.
    dates: Option<usize>,
}

impl<'a, 's> Log<'a, 's> {
    /// Sizes and times are read if their columns are chosen, or once they are asked for.
    pub fn open(stream: &'a mut Stream<'s>, reading: &'a Reading) -> Result<Self> {
        let Stream { head, rest } = stream;
        head.parse(Ok)?;
        let chosen =
            [Role::Size, Role::Time].into_iter().filter(|&role| reading.chosen(role).next().is_some());
        let roles: Vec<Role> = [Requester, File, Count].into_iter().chain(chosen).collect();
        let format = reading.log_format.or_else(|| LogFormat::shown_by(head, reading));
        let table = layout::open(head, format, &roles, reading)?;
        let dates = table.unused().find(|&at| table.layout.header[at].eq_ignore_ascii_case("date"));
        let mut log = Self { table, rest, reading, format, dates };
        let window = reading.from.map(|_| "from").or(reading.until.map(|_| "until"));
        window.map(|option| log.take_times(option)).transpose()?;
        Ok(log)
    }

    pub fn take(&mut self, role: Role) -> Result<()> {
        self.table.find(role, self.reading)
    }

    /// `option` is the one that needs them.
    pub fn take_times(&mut self, option: &'static str) -> Result<()> {
        self.take(Role::Time)?;
        if !self.has(Role::Time) {
            let name = &self.table.input.name;
            return Err(advise!(
                [option, "time_column"],
                "{name}: `{option}` needs times, and no column has them; name one by `time_column`"
            ));
        }
        Ok(())
    }

    pub fn take_positions(&mut self) -> Result<()> {
        let reading = self.reading.without_numbers();
        [Role::Latitude, Role::Longitude, Role::X, Role::Y]
            .into_iter()
            .try_for_each(|role| self.table.find(role, &reading))?;
        self.table.keep_one_position(&reading);
        Ok(())
    }

    pub fn has(&self, role: Role) -> bool {
        self.table.has(role)
    }

    pub fn has_positions(&self) -> bool {
        self.has(Role::X) || self.has(Role::Latitude)
    }

    /// Whether its ids are those of a web site's clients, which a table of users cannot be expected to list.
    pub fn allows_strangers(&self) -> bool {
        self.format.is_some() || self.reading.deal_unknown_users
    }

    /// The unused column that has a usual name for the role, if any.
    pub fn passed_over(&self, role: Role) -> Option<String> {
        let is_usual =
            |&at: &usize| role.is_usually(&self.table.layout.header[at]) && !self.reading.declines(role);
        self.table.unused().find(is_usual).map(|at| self.table.label(at))
    }

    /// Whether the times of the first rows ever fall, even if nothing needs times.
    pub fn begins_out_of_order(&self) -> bool {
        let is_time = |&at: &usize| Role::Time.is_usually(&self.table.layout.header[at]);
        let Some(column) = self.table.column(Role::Time).or_else(|| self.table.unused().find(is_time)) else {
            return false;
        };
        let mut times = Vec::new();
        // A broken row ends this look early, and is reported when it is read.
        let _ = self.table.each(&mut Blocks::none(), |row| {
            times.extend(row.cell(column).parse::<Time>());
            Ok(if times.len() < 1000 { Fate::Read } else { Fate::Last })
        });
        let latest = times
            .iter()
            .scan(i64::MIN, |latest, time| Some(std::mem::replace(latest, time.micros.max(*latest))));
        latest.zip(&times).any(|(latest, time)| latest > time.micros + Time::DISORDER)
    }

    /// Visits each request in the window of time, until `visit` breaks.
    pub fn each(&mut self, mut visit: impl FnMut(&Request<'_>) -> Result<ControlFlow<()>>) -> Result<Read> {
        let mut rest = std::mem::replace(self.rest, Blocks::none());
        let (table, reading) = (&self.table, self.reading);
        let (mut totals, mut first, mut hashed) = (Totals::default(), None, None);
        let skipped = table.each(&mut rest, |row| {
            if let Some(reason) =
                (self.format == Some(LogFormat::Access)).then(|| access::reason_to_skip(row)).flatten()
            {
                return Ok(Fate::Skipped(reason));
            }
            let count = if table.has(Count) { row.value(Count, count)? } else { Decimal::ONE };
            if table.has(Count)
                && totals
                    .is_total(row.get(File).or(row.get(Requester)).unwrap_or(row.cell(0)), count.to_f64())?
            {
                return Ok(Fate::Skipped("as totals"));
            }
            let request = self.request(row, count)?;
            let is_early = request.time.zip(reading.from).is_some_and(|(time, from)| time < from);
            if is_early || request.time.zip(reading.until).is_some_and(|(time, until)| time >= until) {
                return Ok(Fate::Skipped("as they lie outside the window of time"));
            }
            first.get_or_insert_with(|| request.to_string());
            if hashed.is_none() && row.line.starts_with('#') {
                hashed = Some(quoted(row.line));
            }
            Ok(if visit(&request)?.is_break() { Fate::Last } else { Fate::Read })
        })?;
        let name = &table.input.name;
        let Some(first) = first else {
            return Err(invalid!(
                "{name}: there is no request in it{}",
                skipped.told(table).map(|it| format!("; {it}")).collect::<String>()
            ));
        };
        Ok(Read { first, skipped, suspect: totals.suspect, hashed })
    }

    /// Tells `what` was found in the log, and how it was understood.
    pub fn tell(&self, what: &str, Read { first, skipped, suspect, hashed }: Read, account: &mut Account) {
        let name = &self.table.input.name;
        let format = self.format.map(|format| format!(", in the format {format}")).unwrap_or_default();
        let each = if self.has(Count) { "" } else { ", one a row" };
        self.table.tell(format!("{what}{each}{format}"), &first, skipped, account);
        if let Some(label) = suspect {
            account.warn(
                &[],
                format!(
                    "{name}: the last row, {}, is the sum of the others; if it is a total, remove it",
                    quoted(&label)
                ),
            );
        }
        if let Some(line) = hashed.filter(|_| !self.reading.declines(File)) {
            account
                .warn(&[], format!("{name}: {line} is read as a request; a comment has a space after its #"));
        }
    }

    fn request<'r>(&self, row: &Row<'r>, count: Decimal) -> Result<Request<'r>> {
        let position = self.has_positions().then(|| row.position()).transpose()?;
        let client = match position {
            _ if self.has(Requester) => Some(row.text(Requester)?.into()),
            position => position.map(|position| position.to_string().into()),
        };
        let size = match row.get(Role::Size).filter(|&cell| cell != "-") {
            Some(_) => Some(row.value(Role::Size, Size::new)?),
            None => None,
        };
        let time = self.has(Role::Time).then(|| self.time(row)).transpose()?;
        Ok(Request {
            client,
            position,
            file: row.text(File)?,
            count,
            size: size.filter(|it| it.amount() != Ok(Decimal::ZERO)),
            time,
        })
    }

    fn time(&self, row: &Row<'_>) -> Result<Time> {
        let (text, unit) = (row.text(Role::Time)?, row.unit(Role::Time));
        let time = match self.dates.filter(|_| text.find(':').is_some_and(|colon| colon <= 2)) {
            Some(dates) => Time::new(&format!("{}T{text}", row.cell(dates)), unit),
            None => Time::new(text, unit),
        };
        time.map_err(|error| error.at(row.label(Role::Time)))
    }
}

fn count(number: &str, unit: &str) -> Result<Decimal> {
    match unit {
        "" | "requests" => number.parse(),
        _ => Err(invalid!("a count has no unit, but this has {}", quoted(unit))),
    }
}

impl fmt::Display for Request<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [
            self.client.as_ref().map(|client| format!("user {}", quoted(client))),
            self.position.map(|position| position.to_string()),
            Some(format!("file {}", quoted(self.file))),
            (self.count != Decimal::ONE).then(|| format!("count {}", self.count)),
            self.size.map(|size| format!("size {size}")),
            self.time.map(|time| format!("time {time}")),
        ];
        f.write_str(&parts.into_iter().flatten().collect::<Vec<_>>().join(", "))
    }
}
