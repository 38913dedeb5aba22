//! Requests from a table, from a log, or from a Zipf law.

use rand::Rng;

use super::columns::Role::{Count, File, Requester};
use super::numbers::narrow;
use super::table::{SEPARATORS, Table, at_line, first_rows};
use super::{Account, Options};
use crate::base::error::{Result, advise, invalid};
use crate::base::exact::Decimal;
use crate::base::ids::{Id, ids};
use crate::base::limits;
use crate::base::names::Names;
use crate::base::settings::{Random, random};
use crate::base::text::{counted, quoted};
use crate::base::zipf::Zipf;
use crate::caching::{FileId, UserId};
use crate::formats::Input;

/// The files, and who asks how often for which. A pair may come more than once.
type Demand = (Names<FileId>, Vec<(UserId, FileId, u64)>);

pub fn draw(users: usize, options: &Options, account: &mut Account) -> Result<Demand> {
    let (each, mut random) = (options.requests_per_user, random(options.seed, 0));
    limits::DRAWS.check(users as u128 * u128::from(each))?;
    let law = Zipf::new(options.files, options.zipf)?;
    let askers = ids(users).flat_map(|user| std::iter::repeat_n(user, each as usize));
    let wishes = askers.map(|user| (user, FileId::new(law.draw(&mut random)), 1)).collect();
    let (requests, files) = (counted(each, "request"), counted(options.files, "file"));
    account.facts.push(format!(
        "demand: {requests} a user, drawn from {files} with Zipf shape {} and seed {}",
        options.zipf, options.seed
    ));
    Ok((Names::numbered("file", options.files as usize), wishes))
}

struct Tally<'a> {
    users: &'a Names<UserId>,
    demand: Demand,
    total: u128,
    random: Random,
}

impl Tally<'_> {
    /// Without a user, each request goes to one drawn at random.
    fn add(&mut self, user: Option<&str>, file: &str, count: u64) -> Result<()> {
        self.total += u128::from(count);
        let file = self.demand.0.find_or_add(file)?;
        if let Some(user) = user {
            self.demand.1.push((self.users.resolve(user)?, file, count));
            limits::DRAWS.check(self.demand.1.len())?;
            return limits::REQUESTS.check(self.total);
        }
        limits::DRAWS.check(self.total)?;
        self.demand.1.extend(
            (0..count).map(|_| {
                (UserId::new(self.random.random_range(0..self.users.len() as u32) as usize), file, 1)
            }),
        );
        Ok(())
    }

    fn summary(&self, dealt_by: Option<u64>) -> String {
        let dealt = dealt_by
            .map(|seed| format!(", dealt to the users at random with seed {seed}"))
            .unwrap_or_default();
        format!("{} for {}{dealt}", counted(self.total, "request"), counted(self.demand.0.len(), "file"))
    }
}

pub fn read(
    input: &Input,
    users: &Names<UserId>,
    options: &Options,
    account: &mut Account,
) -> Result<Demand> {
    let mut tally =
        Tally { users, demand: (Names::new("file"), Vec::new()), total: 0, random: random(options.seed, 0) };
    let whole_lines = options.declines(File);
    match if whole_lines { None } else { Table::open(input, &[Requester, File, Count], &[&[File]], options)? }
    {
        Some(table) => {
            read_table(&table, input, options, &mut tally)?;
            let each = if table.has(Count) { "" } else { ", one a row" };
            table.tell(tally.summary((!table.has(Requester)).then_some(options.seed)) + each, account);
        }
        None => {
            if !whole_lines {
                check_is_a_list(input, options).map_err(|error| error.at(&input.name))?;
            }
            for line in input.text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty()) {
                tally.add(None, line, 1).map_err(|error| at_line(error, input, line))?;
            }
            account.facts.push(format!(
                "{}: {}; no header, each line is a file's id",
                input.name,
                tally.summary(Some(options.seed))
            ));
        }
    }
    if tally.demand.0.len() == 0 {
        return Err(invalid!("{}: there is no request in it", input.name));
    }
    look_alikes(&tally.demand.0).into_iter().for_each(|warning| account.warn(&[], warning));
    Ok(tally.demand)
}

/// Ids are any text, so "News" and "news." are two files; but that is often a slip.
fn look_alikes(files: &Names<FileId>) -> Option<String> {
    let mut seen = std::collections::HashMap::new();
    ids(files.len()).find_map(|file| {
        let other =
            seen.insert(narrow(&files.name(file)).trim_end_matches(['.', '/']).to_lowercase(), file)?;
        Some(format!(
            "{} and {} count as different files",
            quoted(&files.name(other)),
            quoted(&files.name(file))
        ))
    })
}

fn read_table(table: &Table<'_>, input: &Input, options: &Options, tally: &mut Tally<'_>) -> Result<()> {
    let unused = table.unused();
    if !table.has(Requester) && !options.declines(Requester) && !unused.is_empty() {
        return Err(advise!(
            ["user_column"],
            "{}: no column names the user. If it is one of {}, give `user_column`; `user_column` none deals the requests to users at random",
            input.name,
            unused.join(", ")
        ));
    }
    if !table.has(Requester) && !table.has(Count) && unused.is_empty() && table.titles > 0 {
        return Err(advise!(
            ["file_column"],
            "{}: row {} may be a header or a file's id. Remove the rows above a header, or give `file_column` none",
            input.name,
            table.titles + 1
        ));
    }
    table.each(|row| {
        let count = |number: &str, unit: &str| match unit {
            "" | "requests" => number.parse::<Decimal>()?.count(),
            _ => Err(invalid!("a count has no unit, but this has {}", quoted(unit))),
        };
        let count = if table.has(Count) { row.value(Count, count)? } else { 1 };
        tally.add(table.has(Requester).then(|| row.text(Requester)).transpose()?, row.text(File)?, count)
    })
}

/// A file without a known header is a list of ids only if nothing suggests columns or a header.
fn check_is_a_list(input: &Input, options: &Options) -> Result<()> {
    if let Some(name) = options.chosen(File).next() {
        return Err(advise!(["file_column"], "there is no column {} for `file_column`", quoted(name)));
    }
    let lines: Vec<&str> =
        input.text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty()).take(50).collect();
    let is_number = |line: &&str| line.parse::<f64>().is_ok();
    let has_columns = SEPARATORS
        .into_iter()
        .map(|it| first_rows(input, it))
        .any(|rows| 2 * rows.iter().filter(|row| row.0.len() > 1).count() > rows.len());
    let has_header =
        lines.len() > 2 && !is_number(&lines[0]) && lines[lines.len() / 2..].iter().all(is_number);
    if has_columns || has_header {
        return Err(advise!(
            ["file_column"],
            "no column has a usual name for the file; the first line is {}. Give `file_column` with its name or number, \
             or `file_column` none if each whole line is a file's id",
            quoted(lines[0])
        ));
    }
    Ok(())
}
