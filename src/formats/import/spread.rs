//! Places for clients that have none.

use std::f64::consts::TAU;

use rand::Rng;

use super::demand::Users;
use super::log::own_random;
use crate::base::error::Result;
use crate::base::geo::{Disc, Position};
use crate::base::limits;
use crate::base::text::counted;

/// The ground that the stations cover.
pub struct Area {
    /// At least one.
    pub discs: Vec<Disc>,
    pub seed: u64,
}

impl Area {
    /// A station is drawn, each as likely as any other, and then a point uniformly from its disc.
    pub fn place(&self, client: &str) -> Position {
        let mut random = own_random(self.seed, client);
        let Disc { centre, range } = self.discs[random.random_range(0..self.discs.len() as u32) as usize];
        centre.moved(TAU * random.random::<f64>(), range * random.random::<f64>().sqrt())
    }

    /// The users "1" to `count`.
    pub fn numbered(&self, count: u64) -> Result<Users> {
        limits::USERS.check(count)?;
        let mut users = Users::new("user");
        for client in (1..=count).map(|number| number.to_string()) {
            users.names.add(&client)?;
            users.rows.push(self.place(&client));
        }
        Ok(users)
    }

    pub fn fact(&self, clients: usize) -> String {
        let (clients, seed) = (counted(clients, "client"), self.seed);
        format!("users: {clients}, each at a random point in the range of a random station, with seed {seed}")
    }
}
