//! Which user a request of a log belongs to.

use std::collections::HashMap;

use rand::Rng;
use sha2::{Digest, Sha256};
use unicode_normalization::UnicodeNormalization;

use crate::base::error::{Result, advise, invalid};
use crate::base::ids::Id;
use crate::base::names::Names;
use crate::base::settings::{Random, random};
use crate::base::text::counted;
use crate::caching::UserId;

/// The random choices for one client. They depend on its id and the seed alone, so they are the same in every log.
pub fn own_random(seed: u64, client: &str) -> Random {
    random(
        seed,
        Sha256::digest(client.nfc().collect::<String>())[..8]
            .iter()
            .fold(0, |key, &byte| key << 8 | u64::from(byte)),
    )
}

pub struct Dealer<'a> {
    users: &'a Names<UserId>,
    seed: u64,
    random: Random,
    /// The clients that are no users, where such are allowed.
    strangers: Option<HashMap<Box<str>, UserId>>,
    has_dealt: bool,
}

impl<'a> Dealer<'a> {
    pub fn new(users: &'a Names<UserId>, seed: u64, allows_strangers: bool) -> Result<Self> {
        if users.len() == 0 {
            return Err(invalid!("there is no user to whom requests could belong"));
        }
        let strangers = allows_strangers.then(HashMap::new);
        Ok(Self { users, seed, random: random(seed, 0), strangers, has_dealt: false })
    }

    /// The user of that id. A stranger stays with one user, and a request of nobody goes to any.
    pub fn user(&mut self, client: Option<&str>) -> Result<UserId> {
        let count = self.users.len() as u32;
        let any = |random: &mut Random| UserId::new(random.random_range(0..count) as usize);
        let Some(client) = client else {
            self.has_dealt = count > 1;
            return Ok(if self.has_dealt { any(&mut self.random) } else { UserId::new(0) });
        };
        let Some(strangers) = &mut self.strangers else {
            let hint = |error| {
                advise!(
                    ["deal_unknown_users"],
                    "{error} (`deal_unknown_users` gives each unknown id to a random user)"
                )
            };
            return self.users.resolve(client).map_err(hint);
        };
        let known = self.users.find(client).or_else(|| strangers.get(client).copied());
        Ok(known.unwrap_or_else(|| {
            *strangers.entry(client.into()).or_insert(any(&mut own_random(self.seed, client)))
        }))
    }

    /// What was left to chance.
    pub fn fact(&self) -> Option<String> {
        let what = match self.strangers.as_ref().map_or(0, HashMap::len) {
            0 => self.has_dealt.then(|| "no users are named, so each request is".to_owned())?,
            count => format!("{} not among the users, each", counted(count, "client")),
        };
        Some(format!("  {what} dealt to a user at random, with seed {}", self.seed))
    }
}
