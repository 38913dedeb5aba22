//! An instance from tables of stations, users and requests, with an account of what was understood.

mod columns;
mod demand;
mod numbers;
mod sites;
mod table;
mod units;

use std::path::PathBuf;

pub use columns::Choices;
pub use numbers::Mark;
pub use units::{Length, Size};

use super::Input;
use crate::base::error::Result;
use crate::base::geo::{Coverage, Position};
use crate::base::text::{counted, grouped};
use crate::caching::{Instance, InstanceBuilder, StationId};

#[derive(Clone, Debug, clap::Args)]
pub struct Options {
    /// A table of stations, with latitude and longitude or with x and y in metres
    #[arg(long, value_name = "FILE")]
    pub stations: PathBuf,
    /// A table of users, with the same kind of position
    #[arg(long, value_name = "FILE")]
    pub users: PathBuf,
    /// A table of user, file and count, or a log with one request a line [default: a Zipf law]
    #[arg(long, value_name = "FILE")]
    pub requests: Option<PathBuf>,
    /// Every station's range, such as 80 or 1.5km, in place of a column
    #[arg(long, value_name = "METRES")]
    pub range: Option<Length>,
    /// Every station's storage, such as 30 or 2GiB, in place of a column
    #[arg(long, value_name = "SIZE")]
    pub storage: Option<Size>,
    /// What every station can send in the period, in place of a column
    #[arg(long, value_name = "SIZE")]
    pub bandwidth: Option<Size>,
    /// The size of one file; needed where sizes have units
    #[arg(long, value_name = "SIZE", default_value = "1")]
    pub file_size: Size,
    /// The files of the Zipf law
    #[arg(long, default_value_t = 1000, conflicts_with = "requests")]
    pub files: u64,
    /// Its shape
    #[arg(long, default_value_t = 0.8, conflicts_with = "requests")]
    pub zipf: f64,
    /// The requests that each user draws from it
    #[arg(long, value_name = "N", default_value_t = 1, conflicts_with = "requests")]
    pub requests_per_user: u64,
    /// The seed of the Zipf draws, or of dealing out a log that names no users
    #[arg(long, default_value_t = 1)]
    pub seed: u64,
    /// The instance's name [default: the stem of the stations' file]
    #[arg(long)]
    pub name: Option<String>,
    /// The decimal mark, where a number such as 1,234 leaves it open
    #[arg(long, value_name = "MARK")]
    pub decimal: Option<Mark>,
    #[command(flatten)]
    pub columns: Choices,
}

/// What was understood, and what looks wrong.
#[derive(Debug, Default)]
pub struct Account {
    pub facts: Vec<String>,
    pub warnings: Vec<String>,
}

pub fn import(
    options: &Options,
    stations: &Input,
    users: &Input,
    requests: Option<&Input>,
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
    let positions = || instance.users().filter_map(|user| instance.position(user));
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
        account.warnings.push(format!("no user is covered by any station; {hint}"));
    }
    let like_degrees =
        |position| matches!(position, Position::Plane { x, y } if x.abs().max(y.abs()) <= 180.0);
    let first = positions().next();
    if users > 1
        && positions().all(|it| like_degrees(it) && first.is_some_and(|first| first.distance(it) < 2.0))
    {
        account.warnings.push("x and y are read as metres but look like degrees; if so, name them by --lon-column and --lat-column".into());
    }
    let idle = instance.stations().filter(|&station| !instance.can_serve(station)).count();
    if idle > 0 {
        account
            .warnings
            .push(format!("{} cannot hold or cannot send one whole file", counted(idle, "station")));
    }
}

#[cfg(test)]
mod tests;
