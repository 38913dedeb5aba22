use std::path::PathBuf;

use clap::{Arg, ArgAction, ArgMatches};
use strum::{EnumMessage, VariantArray};
use workbench::import::{Length, Mark, Options, Role, Size, import};
use workbench::{Input, Problem, Result};

use super::arguments::Destination;
use super::console::Console;
use super::{Exit, flag};

/// Make an instance from tables of stations, users and requests
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  workbench import --stations examples/town/sites.csv --users examples/town/users.csv \
                        --requests examples/town/requests.csv --file-size 500MB --output town.json"
)]
pub struct Command {
    #[command(flatten)]
    destination: Destination,
    /// A table of stations, with latitude and longitude or with x and y in metres
    #[arg(long, value_name = "FILE")]
    stations: PathBuf,
    /// A table of users, with the same kind of position
    #[arg(long, value_name = "FILE")]
    users: PathBuf,
    /// A table of user, file and count, or a log with one request a line [default: a Zipf law]
    #[arg(long, value_name = "FILE", conflicts_with_all = ["files", "zipf", "requests_per_user"])]
    requests: Option<PathBuf>,
    /// Every station's range, such as 80 or 1.5km, in place of a column
    #[arg(long, value_name = "METRES", conflicts_with = "range_column")]
    range: Option<Length>,
    /// Every station's storage, such as 30 or 2GiB, in place of a column
    #[arg(long, value_name = "SIZE", conflicts_with = "storage_column")]
    storage: Option<Size>,
    /// What every station can send in the period, in place of a column
    #[arg(long, value_name = "SIZE", conflicts_with = "bandwidth_column")]
    bandwidth: Option<Size>,
    /// The size of one file; needed where sizes have units
    #[arg(long, value_name = "SIZE", default_value = "1")]
    file_size: Size,
    /// The files of the Zipf law
    #[arg(long, default_value_t = Options::default().files)]
    files: u64,
    /// Its shape
    #[arg(long, default_value_t = Options::default().zipf)]
    zipf: f64,
    /// The requests that each user draws from it
    #[arg(long, value_name = "N", default_value_t = Options::default().requests_per_user)]
    requests_per_user: u64,
    /// The seed of the Zipf draws, or of dealing out a log that names no users
    #[arg(long, default_value_t = Options::default().seed)]
    seed: u64,
    /// The instance's name [default: the stem of the stations' file]
    #[arg(long)]
    name: Option<String>,
    /// The decimal mark, where a number such as 1,234 leaves it open
    #[arg(long, value_name = "MARK")]
    decimal: Option<Mark>,
    #[command(flatten)]
    columns: Columns,
}

/// A flag for each role of a column.
struct Columns(Vec<(Role, String)>);

impl clap::Args for Columns {
    fn augment_args(command: clap::Command) -> clap::Command {
        let argument = |role: &Role| {
            let action = if role.is_position() { ArgAction::Append } else { ArgAction::Set };
            let named = Arg::new(role.option()).long(role.option().replace('_', "-"));
            named.value_name("NAME").action(action).help(role.get_documentation())
        };
        let heading =
            "Columns with unusual names (a name; a number from 1 in a table without a header; or `none`)";
        command.next_help_heading(heading).args(Role::VARIANTS.iter().map(argument))
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for Columns {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let names = |role: Role| matches.get_many::<String>(role.option()).into_iter().flatten().cloned();
        Ok(Self(Role::VARIANTS.iter().flat_map(|&role| names(role).map(move |name| (role, name))).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|columns| *self = columns)
    }
}

impl Command {
    pub fn run(self, console: &Console) -> Result<Exit> {
        self.destination.check([&self.stations, &self.users].into_iter().chain(&self.requests))?;
        let mut options = Options::default();
        (options.range, options.storage, options.bandwidth) = (self.range, self.storage, self.bandwidth);
        (options.file_size, options.files, options.zipf) = (self.file_size, self.files, self.zipf);
        (options.requests_per_user, options.seed) = (self.requests_per_user, self.seed);
        (options.name, options.decimal, options.columns) = (self.name, self.decimal, self.columns.0);
        let requests = self.requests.as_deref().map(Input::read).transpose()?;
        let (stations, users) = (Input::read(&self.stations)?, Input::read(&self.users)?);
        let (instance, account) = import(&stations, &users, requests.as_ref(), &options)?;
        account.facts.iter().for_each(|fact| console.say(fact));
        account.warnings.iter().for_each(|it| console.say(format_args!("warning: {}", it.spelling(flag))));
        let write = |out: &mut dyn std::io::Write| instance.write_json(out);
        console.deliver(self.destination.path(), &write).map(|()| Exit::Done)
    }
}
