use super::Exit;
use super::arguments::Destination;
use super::console::Console;
use crate::base::error::Result;
use crate::formats::import::{Options, import};
use crate::formats::{Input, caching_json};

/// Make an instance from tables of stations, users and requests
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  workbench import --stations examples/town/sites.csv --users examples/town/users.csv \
                        --requests examples/town/requests.csv --file-size 500MB --output town.json"
)]
pub struct Command {
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    options: Options,
}

impl Command {
    pub fn run(self, console: &Console) -> Result<Exit> {
        let Options { stations, users, requests, .. } = &self.options;
        self.destination.check([stations, users].into_iter().chain(requests))?;
        let requests = requests.as_deref().map(Input::read).transpose()?;
        let (instance, account) =
            import(&self.options, &Input::read(stations)?, &Input::read(users)?, requests.as_ref())?;
        account.facts.iter().for_each(|fact| console.say(fact));
        account.warnings.iter().for_each(|warning| console.say(format_args!("warning: {warning}")));
        console
            .deliver(self.destination.path(), &|out| caching_json::write(out, &instance))
            .map(|()| Exit::Done)
    }
}
