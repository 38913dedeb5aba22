//! Every stated limit. Each is checked before the memory that it guards is taken.

use super::error::{Error, Result};
use super::text::grouped;

#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub what: &'static str,
    pub most: u64,
}

impl Limit {
    pub fn check(self, count: impl TryInto<u128>) -> Result<()> {
        let count = count.try_into().unwrap_or(u128::MAX);
        if count <= self.most.into() {
            return Ok(());
        }
        Err(Error::TooLarge(format!(
            "{} {}, and the limit is {}",
            grouped(count),
            self.what,
            grouped(self.most)
        )))
    }
}

/// The largest total of sizes, of one resource or of costs, each in its own whole unit.
pub const MAGNITUDE: u128 = 10_u128.pow(33);

macro_rules! limits {
    ($($name:ident = $most:expr, $what:literal;)*) => {
        $(#[doc = $what] pub const $name: Limit = Limit { what: $what, most: $most };)*
        #[cfg(test)]
        pub const ALL: &[Limit] = &[$($name),*];
    };
}

limits! {
    FILE_BYTES = 1 << 30, "bytes in one file";
    ROW_BYTES = 1 << 24, "bytes in one row of a log";
    STUDY_BYTES = 1 << 20, "bytes in a study";
    NESTING = 32, "levels of nesting";
    STATIONS = 1_000_000, "stations";
    USERS = 10_000_000, "users";
    FILES = 100_000_000, "files";
    REQUESTS = 1_000_000_000_000, "requests";
    CAPACITY = 1_000_000_000_000_000, "units of capacity or demand";
    RESOURCES = 1_000, "resources besides bandwidth";
    RESOURCE_TABLE = 20_000_000, "pairs of a resource and a file or station";
    COVERAGE = 200_000_000, "pairs of a user and a station in range";
    LINKS = 200_000_000, "links from a user's requested file to a station in range";
    DRAWS = 100_000_000, "requests to draw";
    RATES = 20_000_000, "expected rates to generate";
    IMPORTED_PAIRS = 100_000_000, "pairs of a user and a file in a log";
    SORTED = 100_000_000, "requests to sort";
    PERIODS = 1_000_000, "periods in a replay";
    HINDSIGHT_LINKS = 100_000, "links in the model of all periods";
    ZIPF_FILES = 10_000_000, "files in a Zipf law";
    SLOTS = 50_000_000, "cache slots to fill";
    FACILITIES = 2_500_000, "facilities";
    CLIENTS = 10_000_000, "groups of clients";
    NODES = 15_000_000, "nodes";
    PAIRS = 20_000_000, "pairs of a client and a facility";
    FULL_PAIRS = 1_000_000, "binaries in the full model";
    VARIABLES = 3_000_000, "variables in one model";
    EXCHANGE_TABLE = 100_000_000, "entries in the tables of one exchange";
    TREE_POINTS = 2_000, "facilities and groups of clients to embed in a tree";
    TREE_STATES = 1_000_000, "states of the tree program";
    TREE_PAIRS = 10_000_000_000, "pairs of states for the tree program to merge";
    DRAWN = 500, "facilities and groups of clients to draw";
    RUNS = 1_000_000, "runs in a study";
    THREADS = 1_024, "threads";
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_states_every_limit() {
        let page = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/limits.md")).unwrap();
        for limit in ALL {
            assert!(page.contains(&format!("| {} | {} |", grouped(limit.most), limit.what)), "{limit:?}");
            assert!(limit.check(limit.most).is_ok() && limit.check(limit.most + 1).is_err());
        }
    }
}
