//! From split clients to whole ones, by the matching of Shmoys and Tardos.
//!
//! Each facility keeps its whole clients, and pours the remaining fractions, largest demand first,
//! into bins of size 1. The pouring is a fractional matching of clients to bins, so a whole one costs
//! no more. A bin's client is no larger than anything in the full bin before it, so a load grows by
//! at most one client: the first bin's.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::base::exact::{Rational, whole};
use crate::base::settings::Settings;
use crate::facility::{ClientId, FacilityId, Instance, Share};
use crate::graph::{Cost, MinCostFlow, Unsolved};

#[derive(Clone, Debug)]
pub struct Portion {
    pub facility: FacilityId,
    pub share: Rational,
    /// Per unit of demand.
    pub cost: Cost,
}

/// `count` clients of one group that are split alike.
#[derive(Clone, Debug)]
pub struct Cohort {
    pub client: ClientId,
    pub count: u64,
    pub portions: Vec<Portion>,
}

impl Cohort {
    /// Keeps some portions, and scales them to a sum of 1.
    pub fn keep(&mut self, kept: impl Fn(&Portion) -> bool) {
        self.portions.retain(|portion| portion.share.is_positive() && kept(portion));
        let total: Rational = self.portions.iter().map(|portion| &portion.share).sum();
        if !total.is_one() {
            self.portions.iter_mut().for_each(|portion| portion.share /= &total);
        }
    }

    pub fn total_demand(&self, instance: &Instance) -> Rational {
        whole(self.count * instance.clients[self.client].demand)
    }
}

/// The shares of each cohort must add up to 1.
pub fn round(instance: &Instance, cohorts: &[Cohort]) -> Result<Vec<Share>, Unsolved> {
    let (mut shares, mut flow, mut unplaced) = (Vec::new(), MinCostFlow::default(), 0);
    let mut remainders = BTreeMap::<FacilityId, Vec<_>>::new();
    for &Cohort { client, count, ref portions } in cohorts {
        let clients: Vec<Rational> = portions.iter().map(|portion| &portion.share * whole(count)).collect();
        let floor = |clients: &Rational| clients.to_integer().to_u64().unwrap_or(0);
        shares.extend(portions.iter().zip(&clients).map(|(it, n)| Share {
            client,
            facility: it.facility,
            count: floor(n),
        }));
        let left = (count - clients.iter().map(floor).sum::<u64>()) as i64;
        if left > 0 {
            let source = flow.add_node(left);
            unplaced += left;
            for (portion, clients) in
                portions.iter().zip(clients).filter(|(_, clients)| !clients.is_integer())
            {
                remainders.entry(portion.facility).or_default().push((
                    client,
                    source,
                    clients.fract(),
                    portion.cost,
                ));
            }
        }
    }
    let (sink, mut matches) = (flow.add_node(-unplaced), Vec::new());
    for (facility, mut poured) in remainders {
        poured.sort_by_key(|remainder| Reverse(instance.clients[remainder.0].demand));
        let (mut bin, mut space) = (sink, Rational::zero());
        for (client, source, mut rest, cost) in poured {
            while rest.is_positive() {
                if space.is_zero() {
                    (bin, space) = (flow.add_node(0), Rational::one());
                    flow.add_arc(bin, sink, 1, 0);
                }
                matches.push((client, facility, flow.add_arc(source, bin, 1, instance.charge(client, cost))));
                let amount = rest.clone().min(space.clone());
                (rest, space) = (rest - &amount, space - amount);
            }
        }
    }
    // This short last step runs even after a limit, so that a stopped search still has an answer.
    flow.solve(None, &Settings::default())?;
    shares.extend(matches.into_iter().map(|(client, facility, arc)| Share {
        client,
        facility,
        count: flow.flow(arc) as u64,
    }));
    Ok(shares)
}
