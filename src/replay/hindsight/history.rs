//! The demand of every counted period. It waits on disk, since it grows with the log.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};

use crate::base::error::{Error, Result, invalid};
use crate::base::ids::Id;
use crate::caching::{FileId, UserId};
use crate::replay::period::{Demand, sorted};

pub struct History {
    spool: BufWriter<File>,
    /// The entries of each period.
    lengths: Vec<usize>,
    pooled: HashMap<(UserId, FileId), u64>,
}

fn broken(error: io::Error) -> Error {
    invalid!("the temporary file for `hindsight`: {error}")
}

impl History {
    pub fn new() -> Result<Self> {
        Ok(Self {
            spool: BufWriter::new(tempfile::tempfile().map_err(broken)?),
            lengths: Vec::new(),
            pooled: HashMap::new(),
        })
    }

    pub fn push(&mut self, demand: &Demand) -> Result<()> {
        for &((user, file), count) in demand {
            let words = [user.index() as u64, file.index() as u64, count];
            self.spool.write_all(words.map(u64::to_ne_bytes).as_flattened()).map_err(broken)?;
            *self.pooled.entry((user, file)).or_default() += count;
        }
        self.lengths.push(demand.len());
        Ok(())
    }

    pub fn periods(&self) -> usize {
        self.lengths.len()
    }

    pub fn pooled(&self) -> Demand {
        sorted(self.pooled.iter().map(|(&pair, &count)| (pair, count)))
    }

    /// Each period's demand again.
    pub fn again(&mut self) -> Result<impl Iterator<Item = Result<Demand>>> {
        self.spool.rewind().map_err(broken)?;
        let mut spool = BufReader::new(self.spool.get_ref());
        let mut entry = move || {
            let mut words = [[0; 8]; 3];
            spool.read_exact(words.as_flattened_mut()).map_err(broken)?;
            let [user, file, count] = words.map(u64::from_ne_bytes);
            Ok(((UserId::new(user as usize), FileId::new(file as usize)), count))
        };
        Ok(self.lengths.iter().map(move |&length| (0..length).map(|_| entry()).collect()))
    }
}
