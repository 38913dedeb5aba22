//! A made-up log whose popularity drifts.

use std::io::{self, Write};

use rand::Rng;

use crate::base::error::{Result, advise, invalid};
use crate::base::ids::Id;
use crate::base::limits;
use crate::base::settings::random;
use crate::base::zipf::Zipf;
use crate::caching::{FileId, Instance, UserId};
use crate::formats::import::Time;

/// 2024-01-01T00:00:00Z.
const BEGINNING: i64 = 1_704_067_200;
const DAY: f64 = 86_400.0;

/// Requests at even times, each from a random user for a file drawn from a Zipf law.
///
/// The files start in the instance's order of popularity. At a steady rate two of them, drawn at
/// random, swap their ranks, so the law keeps its shape while its head changes.
#[derive(Clone, Copy, Debug, smart_default::SmartDefault)]
#[non_exhaustive]
pub struct Traffic {
    /// All of the log's requests.
    #[default = 100_000]
    pub log_requests: u64,
    /// How long it lasts.
    #[default = 7.0]
    pub days: f64,
    /// The shape of the law.
    #[default = 0.8]
    pub zipf: f64,
    /// How often in a day a file changes its rank, on average. At 0 the requests are independent.
    #[default = 0.2]
    pub drift: f64,
}

impl Traffic {
    /// A function that writes the log for the instance's users and files, as CSV.
    pub fn log<'a>(
        self,
        instance: &'a Instance,
        seed: u64,
    ) -> Result<impl Fn(&mut dyn Write) -> io::Result<()> + 'a> {
        let Self { log_requests, days, zipf, drift } = self;
        if !(days > 0.0 && days <= 36_500.0) {
            return Err(advise!(["days"], "`days` is {days}; it must be above 0 and at most 36,500"));
        }
        let (users, files) = (instance.users().len() as u32, instance.files().len() as u32);
        let swaps = drift * days * f64::from(files) / 2.0;
        if !(0.0..=limits::DRAWS.most as f64).contains(&swaps) {
            return Err(advise!(
                ["drift"],
                "`drift` is {drift}; it must be 0 or more, and come to at most 10^8 swaps"
            ));
        }
        if users == 0 {
            return Err(invalid!("a log needs at least 1 user"));
        }
        limits::DRAWS.check(log_requests)?;
        let law = Zipf::new(files.into(), zipf)?;
        Ok(move |out: &mut dyn Write| {
            // The swaps have a stream of their own, so that a seed gives the same ranks for any number of requests.
            let (mut asking, mut swapping) = (random(seed, 1 << 32), random(seed, 1 << 33));
            let (mut ranking, mut swapped): (Vec<FileId>, _) = (instance.files().collect(), 0.0);
            let width = if instance.has_equal_sizes() { 3 } else { 4 };
            let mut csv = csv::Writer::from_writer(out);
            csv.write_record(&["time", "user", "file", "size"][..width]).map_err(own_error)?;
            for share in (0..log_requests).map(|at| at as f64 / log_requests as f64) {
                while swapped + 1.0 <= share * swaps {
                    ranking.swap(
                        swapping.random_range(0..files) as usize,
                        swapping.random_range(0..files) as usize,
                    );
                    swapped += 1.0;
                }
                let time = Time { micros: (BEGINNING + (share * days * DAY + 1e-6) as i64) * 1_000_000 };
                let (user, file) =
                    (UserId::new(asking.random_range(0..users) as usize), ranking[law.draw(&mut asking)]);
                let cells = [
                    &time.to_string(),
                    &*instance.user_name(user),
                    &instance.file_name(file),
                    &instance.stated().size(file).to_string(),
                ];
                csv.write_record(&cells[..width]).map_err(own_error)?;
            }
            csv.flush()
        })
    }
}

/// The CSV writer would hide the kind of an error, such as a closed pipe.
fn own_error(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}
