//! Who asks how often for what: from a log or a table of counts, or from a Zipf law.

use std::collections::HashMap;
use std::ops::ControlFlow;

use super::Role::{Count, Requester};
use super::log::{Dealer, Log, Read, Request};
use super::numbers::narrow;
use super::rates::Rates;
use super::sites::Listed;
use super::spread::Area;
use super::{Account, Options, Size};
use crate::base::error::{Result, advise};
use crate::base::exact::{Decimal, show_briefly};
use crate::base::geo::Position;
use crate::base::ids::{Id, IdVec, ids};
use crate::base::limits;
use crate::base::names::Names;
use crate::base::settings::random;
use crate::base::text::{counted, quoted};
use crate::base::zipf::Zipf;
use crate::caching::{FileId, UserId};

pub type Users = Listed<UserId, Position>;

pub struct Demand {
    pub files: Names<FileId>,
    /// The largest size that each file was seen with.
    pub sizes: IdVec<FileId, Option<Decimal>>,
    pub rates: Rates,
    /// A file that was seen with two sizes.
    resized: Option<FileId>,
}

impl Demand {
    fn new(files: Names<FileId>) -> Self {
        Self { files, sizes: IdVec::default(), rates: Rates::default(), resized: None }
    }

    pub fn draw(users: usize, options: &Options, account: &mut Account) -> Result<Self> {
        let (each, mut random) = (options.requests_per_user, random(options.seed, 0));
        limits::DRAWS.check(users as u128 * u128::from(each))?;
        let law = Zipf::new(options.files, options.zipf)?;
        let mut demand = Self::new(Names::numbered("file", options.files as usize));
        for user in ids(users).flat_map(|user| std::iter::repeat_n(user, each as usize)) {
            demand.rates.add(user, FileId::new(law.draw(&mut random)), Decimal::ONE)?;
        }
        let (requests, files) = (counted(each, "request"), counted(options.files, "file"));
        account.facts.push(format!(
            "demand: {requests} a user, drawn from {files} with Zipf shape {} and seed {}",
            options.zipf, options.seed
        ));
        Ok(demand)
    }

    /// The requests of known users. `in_bytes` says that the stations' sizes are.
    pub fn of(
        mut log: Log<'_, '_>,
        users: &Users,
        in_bytes: bool,
        seed: u64,
        account: &mut Account,
    ) -> Result<Self> {
        let (mut demand, mut dealer) =
            (Self::new(Names::new("file")), Dealer::new(&users.names, seed, log.allows_strangers())?);
        let (is_popularity, mut popularity) = (log.has(Count) && !log.has(Requester), Vec::new());
        let read = log.each(|request| {
            let file = demand.file(request, in_bytes)?;
            if is_popularity {
                popularity.push((file, request.count));
                limits::IMPORTED_PAIRS.check(popularity.len())?;
            } else {
                demand.rates.add(dealer.user(request.client.as_deref())?, file, request.count)?;
            }
            Ok(ControlFlow::Continue(()))
        })?;
        let mut shared = None;
        if let Some(counts) =
            popularity.iter().map(|(_, count)| count.as_count()).collect::<Option<Vec<u64>>>()
        {
            limits::DRAWS.check(counts.iter().copied().map(u128::from).sum::<u128>())?;
            for file in popularity
                .iter()
                .zip(counts)
                .flat_map(|(row, count)| std::iter::repeat_n(row.0, count as usize))
            {
                demand.rates.add(dealer.user(None)?, file, Decimal::ONE)?;
            }
        } else {
            demand.share(&popularity, users.rows.len())?;
            shared = Some("  no users are named, so each has an equal share of each rate".into());
        }
        demand.tell(&log, read, account);
        account.facts.extend(shared.or(dealer.fact()));
        Ok(demand)
    }

    /// The requests of the log's own clients, who become the users.
    pub fn with_clients(
        mut log: Log<'_, '_>,
        area: &Area,
        in_bytes: bool,
        account: &mut Account,
    ) -> Result<(Self, Users)> {
        let (mut demand, mut users) = (Self::new(Names::new("file")), Users::new("user"));
        let mut moved = None;
        let read = log.each(|request| {
            let client = request.client.as_deref().unwrap_or_default();
            let user = users.names.find_or_add(client)?;
            if user.index() == users.rows.len() {
                limits::USERS.check(users.names.len())?;
                users.rows.push(request.position.unwrap_or_else(|| area.place(client)));
            }
            moved = moved.or(request.position.filter(|&at| at != users.rows[user]).map(|_| user));
            let file = demand.file(request, in_bytes)?;
            demand.rates.add(user, file, request.count).map(ControlFlow::Continue)
        })?;
        demand.tell(&log, read, account);
        account.facts.extend((!log.has_positions()).then(|| area.fact(users.rows.len())));
        if let Some(user) = moved {
            account.warn(
                &[],
                format!(
                    "the user {} moves; each user stays where it is first seen",
                    quoted(&users.names.name(user))
                ),
            );
        }
        Ok((demand, users))
    }

    fn file(&mut self, request: &Request<'_>, in_bytes: bool) -> Result<FileId> {
        let file = self.files.find_or_add(request.file)?;
        if file.index() == self.sizes.len() {
            limits::FILES.check(self.files.len())?;
            self.sizes.push(None);
        }
        if let Some(size) = request.size {
            if matches!(size, Size::Bytes(_)) && !in_bytes {
                return Err(advise!(
                    ["storage"],
                    "this size is in bytes, so the storage must be too, such as `storage` 2GB"
                ));
            }
            let (size, known) = (Some(size.amount()?), self.sizes[file]);
            self.resized = self.resized.or((known.is_some() && known != size).then_some(file));
            self.sizes[file] = known.max(size);
        }
        Ok(file)
    }

    /// Rates cannot be dealt one by one, so all users get the same part of each.
    fn share(&mut self, popularity: &[(FileId, Decimal)], users: usize) -> Result<()> {
        limits::IMPORTED_PAIRS.check(popularity.len() as u128 * users as u128)?;
        for &(file, rate) in popularity {
            let part = Decimal::rounded(rate.to_f64() / users as f64, f64::DIGITS as usize)?;
            ids(users).try_for_each(|user| self.rates.add(user, file, part))?;
        }
        Ok(())
    }

    fn tell(&self, log: &Log<'_, '_>, read: Read, account: &mut Account) {
        let total = self.rates.total();
        let whole = u128::try_from(total.to_integer()).ok().filter(|_| total.is_integer());
        let requests =
            whole.map_or_else(|| format!("{} requests", show_briefly(&total)), |it| counted(it, "request"));
        log.tell(&format!("{requests} for {}", counted(self.files.len(), "file")), read, account);
        self.look_alikes().into_iter().for_each(|warning| account.warn(&[], warning));
        if let Some(file) = self.resized {
            account.warn(
                &[],
                format!("{} has several sizes; a file's largest is taken", quoted(&self.files.name(file))),
            );
        }
    }

    /// Ids are any text, so "News" and "news." are two files; but that is often a slip.
    fn look_alikes(&self) -> Option<String> {
        let (mut seen, name) = (HashMap::new(), |file| self.files.name(file));
        ids(self.files.len()).find_map(|file| {
            let other = seen.insert(narrow(&name(file)).trim_end_matches(['.', '/']).to_lowercase(), file)?;
            Some(format!("{} and {} count as different files", quoted(&name(other)), quoted(&name(file))))
        })
    }
}
