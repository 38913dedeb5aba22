//! The flags that say how tables and logs are read.

use clap::{Arg, ArgAction, ArgMatches};
use strum::{EnumMessage, VariantArray};
use workbench::import::{Account, LogFormat, Mark, Reading, Role, Time};

use super::console::Console;
use super::flag;

/// `SITES` says that tables of stations and users are read, besides a log.
#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub struct ReadingFlags<const SITES: bool> {
    /// The layout of a log without a header [default: what its first lines show]
    #[arg(long, value_name = "FORMAT", requires = "requests")]
    log_format: Option<LogFormat>,
    /// Skip the requests before this time: ISO 8601, or seconds since 1970
    #[arg(long, value_name = "TIME", requires = "requests")]
    from: Option<Time>,
    /// Skip the requests at or after this time
    #[arg(long, value_name = "TIME", requires = "requests")]
    until: Option<Time>,
    /// Give each id in the requests that is no user's to a random user
    #[arg(long, requires = "requests")]
    deal_unknown_users: bool,
    /// The decimal mark, where a number such as 1,234 leaves it open
    #[arg(long, value_name = "MARK")]
    decimal: Option<Mark>,
    #[command(flatten)]
    columns: Columns<SITES>,
}

impl<const SITES: bool> ReadingFlags<SITES> {
    pub fn reading(self) -> Reading {
        let mut reading = Reading::default();
        (reading.log_format, reading.from, reading.until) = (self.log_format, self.from, self.until);
        (reading.deal_unknown_users, reading.decimal) = (self.deal_unknown_users, self.decimal);
        reading.columns = self.columns.0;
        reading
    }
}

pub fn tell(account: &Account, console: &Console) {
    account.facts.iter().for_each(|fact| console.say(fact));
    account.warnings.iter().for_each(|it| console.say(format_args!("warning: {}", it.spelling(flag))));
}

/// A flag for each role of a column.
struct Columns<const SITES: bool>(Vec<(Role, String)>);

impl<const SITES: bool> Columns<SITES> {
    fn roles() -> impl Iterator<Item = &'static Role> {
        Role::VARIANTS.iter().filter(|&&role| SITES || role >= Role::Requester || role.is_position())
    }
}

impl<const SITES: bool> clap::Args for Columns<SITES> {
    fn augment_args(command: clap::Command) -> clap::Command {
        let argument = |role: &Role| {
            let action = if role.is_position() { ArgAction::Append } else { ArgAction::Set };
            let named = Arg::new(role.option()).long(role.option().replace('_', "-"));
            named.value_name("NAME").action(action).help(role.get_documentation())
        };
        let heading = "Columns with unusual names (a name, a number from 1, or `none`)";
        command.next_help_heading(heading).args(Self::roles().map(argument))
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}

impl<const SITES: bool> clap::FromArgMatches for Columns<SITES> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let names = |role: Role| matches.get_many::<String>(role.option()).into_iter().flatten().cloned();
        Ok(Self(Self::roles().flat_map(|&role| names(role).map(move |name| (role, name))).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|columns| *self = columns)
    }
}
