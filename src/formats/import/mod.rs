//! An instance from tables of stations, users and requests, with an account of what was understood.

mod columns;
mod demand;
mod numbers;
mod sites;
mod table;
mod units;

pub use columns::Role;
pub use numbers::Mark;
pub use units::{Length, Size};

use super::Input;
use crate::base::error::{Advice, Result};
use crate::base::geo::{Coverage, Position};
use crate::base::text::{counted, grouped};
use crate::caching::{Instance, InstanceBuilder, StationId};

/// What the tables leave open.
#[derive(Clone, Debug, smart_default::SmartDefault)]
#[non_exhaustive]
pub struct Options {
    /// Every station's range, in place of a column.
    pub range: Option<Length>,
    /// Every station's storage, in place of a column.
    pub storage: Option<Size>,
    /// What every station can send in the period, in place of a column.
    pub bandwidth: Option<Size>,
    /// The size of one file: 1 by default. It needs a unit where other sizes have one.
    pub file_size: Size,
    /// Without a table of requests, users draw from a Zipf law of this many files.
    #[default = 1000]
    pub files: u64,
    /// The shape of that law.
    #[default = 0.8]
    pub zipf: f64,
    /// The requests that each user draws from it.
    #[default = 1]
    pub requests_per_user: u64,
    /// The seed of the Zipf draws, or of dealing out a log that names no users.
    #[default = 1]
    pub seed: u64,
    /// The instance's name; by default the stem of the stations' file.
    pub name: Option<String>,
    /// The decimal mark, where a number such as 1,234 leaves it open.
    pub decimal: Option<Mark>,
    /// Columns with unusual names: a name, a number from 1 in a table without a header, or `none`.
    pub columns: Vec<(Role, String)>,
}

/// What was understood, and what looks wrong.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Account {
    /// A line for each input, and one on coverage.
    pub facts: Vec<String>,
    /// What was read, but is probably a slip.
    pub warnings: Vec<Advice>,
}

impl Account {
    fn warn(&mut self, options: &[&'static str], text: impl Into<String>) {
        self.warnings.push(Advice { text: text.into(), options: options.into() });
    }
}

/// Makes an instance from tables of stations, users and requests. Without requests, they are drawn.
///
/// ```
/// use workbench::{Input, import};
///
/// let stations = Input::from_reader("stations", "x,y,storage,bandwidth\n0,0,2,10".as_bytes())?;
/// let users = Input::from_reader("users", "x,y\n30,40\n900,0".as_bytes())?;
/// let mut options = import::Options::default();
/// options.range = Some("50 m".parse()?);
/// let (instance, account) = import::import(&stations, &users, None, &options)?;
/// assert_eq!(instance.total_requests(), 2);
/// assert!(account.facts[3].starts_with("coverage: 1 of 2 users"));
/// # Ok::<(), workbench::Error>(())
/// ```
pub fn import(
    stations: &Input,
    users: &Input,
    requests: Option<&Input>,
    options: &Options,
) -> Result<(Instance, Account)> {
    let mut account = Account::default();
    let name = options.name.as_ref().unwrap_or(&stations.stem);
    let sites = sites::stations(stations, options, &mut account)?;
    let people = sites::users(users, options, &mut account)?;
    let (files, mut wishes) = match requests {
        Some(input) => demand::read(input, &people.names, options, &mut account)?,
        None => demand::draw(people.rows.len(), options, &mut account)?,
    };
    let mut builder = InstanceBuilder::new(name, files)?;
    for (id, &station) in sites.rows.iter() {
        builder.add_station(&sites.names.name(id), station).map_err(|error| error.at(&stations.name))?;
    }
    let coverage = builder.partial().coverage()?;
    wishes.sort_unstable();
    let mut by_user = wishes.chunk_by(|a, b| a.0 == b.0).peekable();
    for (user, &position) in people.rows.iter() {
        let own = by_user.next_if(|own| own[0].0 == user).unwrap_or_default();
        let sums = own
            .chunk_by(|a, b| a.1 == b.1)
            .map(|same| (same[0].1, same.iter().fold(0_u64, |sum, it| sum.saturating_add(it.2))));
        builder.check_position(Some(position)).map_err(|error| error.at(&users.name))?;
        builder.add_user(&people.names.name(user), Some(position), &coverage.at(position), sums.collect())?;
    }
    let instance = builder.build();
    review(&instance, &coverage, &mut account);
    Ok((instance, account))
}

fn review(instance: &Instance, coverage: &Coverage<StationId>, account: &mut Account) {
    let (users, requests) = (instance.users().len(), instance.total_requests());
    let covered = instance.users().filter(|&user| !instance.in_range(user).is_empty()).count();
    let pairs: usize = instance.users().map(|user| instance.in_range(user).len()).sum();
    let share = 100.0 * (requests - instance.uncovered_requests()) as f64 / requests.max(1) as f64;
    account.facts.push(format!(
        "coverage: {} of {}, in {} of a user and a station; {share:.1}% of {}",
        grouped(covered as u64),
        counted(users, "user"),
        counted(pairs, "pair"),
        counted(requests, "request")
    ));
    let positions = || instance.users().filter_map(|user| instance.user_position(user));
    if covered == 0 {
        let swapped = |position| match position {
            Position::Globe { lat, lon } => Position::globe(lon, lat).ok(),
            Position::Plane { .. } => None,
        };
        let is_swapped = positions().filter_map(swapped).any(|position| !coverage.at(position).is_empty());
        let hint = if is_swapped {
            "latitude and longitude look swapped in one of the two files"
        } else {
            "check the ranges and the units"
        };
        account.warn(&[], format!("no user is covered by any station; {hint}"));
    }
    let like_degrees =
        |position| matches!(position, Position::Plane { x, y } if x.abs().max(y.abs()) <= 180.0);
    let first = positions().next();
    if users > 1
        && positions().all(|it| like_degrees(it) && first.is_some_and(|first| first.distance(it) < 2.0))
    {
        let text = "x and y are read as metres but look like degrees; if so, name them by `lon_column` and `lat_column`";
        account.warn(&["lon_column", "lat_column"], text);
    }
    let idle = instance.stations().filter(|&station| !instance.can_serve(station)).count();
    if idle > 0 {
        account.warn(&[], format!("{} cannot hold or cannot send one whole file", counted(idle, "station")));
    }
}

#[cfg(test)]
mod tests;
