//! A lower bound on the MBS load that needs no solver.
//!
//! Take any prices u_ki ≥ 0 for demand (8) and v_n ≥ 0 for bandwidth (5). For a feasible y,
//!
//! ```text
//! Σ y ≤ Σ y + Σ u_ki (λ_ki − Σ_n y_nki) + Σ v_n (B_n − Σ_ki y_nki)
//!     = Σ λu + Σ Bv + Σ y_nki (1 − u_ki − v_n)
//!     ≤ Σ λu + Σ Bv + Σ_n (the S_n largest w_ni),    w_ni = Σ_k λ_ki · max(0, 1 − u_ki − v_n),
//! ```
//!
//! by (6) and (4). The same holds within each set of stations that shares no user with the rest,
//! and each set serves a whole number of requests, so each sum is rounded down by itself.
//!
//! Prices alone reach the LP relaxation. A [`Cut`] goes further. Take m sets of stations and one file,
//! and let t_j be 1 if some station of set j caches it, else 0. Adding t_j ≤ 1 and t_j ≤ Σ_{n∈j} x_n
//! over all j, halving and rounding gives Σ t_j ≤ ⌊m/2⌋ + Σ_n ⌈m_n/2⌉·x_n, where m_n sets hold n. The
//! share of any users' requests that set j serves is at most t_j, so this row can have a price too.
//!
//! Prices, sets and users are all arbitrary, so a damaged certificate can only prove less.

use std::collections::{BTreeSet, HashMap};

use super::instance::{FileId, Instance, StationId, UserId};
use crate::base::components::Components;
use crate::base::ids::IdVec;

/// Prices in units of 1/[`Self::ONE`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Certificate {
    /// v_n.
    pub bandwidth: IdVec<StationId, u64>,
    /// u_ki, for each of the instance's entries.
    pub demand: Vec<u64>,
    pub cuts: Vec<Cut>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cut {
    pub file: FileId,
    pub price: u64,
    pub sets: Vec<(BTreeSet<StationId>, Vec<UserId>)>,
}

impl Certificate {
    pub const ONE: u64 = 1 << 32;

    pub fn zero(instance: &Instance) -> Self {
        let bandwidth = IdVec::filled(instance.stations().len(), 0);
        Self { bandwidth, demand: vec![0; instance.entry_count()], cuts: Vec::new() }
    }

    /// The bound, in integers: u and v are capped at 2³² and Σ λ + Σ B < 2⁷⁰, so no sum leaves 128 bits.
    pub fn lower_bound(&self, instance: &Instance) -> u64 {
        let one = u128::from(Self::ONE);
        let price = |ticks: u64| u128::from(ticks).min(one);
        let count = instance.stations().len();
        let mut sets = Components::new(count);
        let mut share = IdVec::<StationId, u128>::filled(count, 0);
        let mut worth = IdVec::<StationId, HashMap<FileId, u128>>::filled(count, HashMap::new());
        let mut tolls = HashMap::<(UserId, FileId, StationId), u128>::new();
        for cut in &self.cuts {
            let mut holding = HashMap::<StationId, u128>::new();
            for (stations, users) in &cut.sets {
                let asked = users.iter().filter_map(|&user| instance.entry(user, cut.file));
                let requests: u128 = asked.map(|(_, count)| u128::from(count)).sum();
                for &station in stations {
                    *holding.entry(station).or_default() += 1;
                    for &user in users.iter().filter(|&&user| instance.in_range(user).contains(&station)) {
                        *tolls.entry((user, cut.file, station)).or_default() +=
                            u128::from(cut.price) / requests.max(1);
                    }
                }
            }
            let Some(&first) = holding.keys().next() else { continue };
            share[first] += u128::from(cut.price) * (cut.sets.len() / 2) as u128;
            for (station, times) in holding {
                sets.join(first, station);
                *worth[station].entry(cut.file).or_default() += u128::from(cut.price) * times.div_ceil(2);
            }
        }
        for ((user, file, requests), &u) in instance.entries().zip(&self.demand) {
            let serving =
                instance.in_range(user).iter().copied().filter(|&station| instance.can_serve(station));
            let Some(first) = serving.clone().next() else { continue };
            share[first] += u128::from(requests) * price(u);
            for station in serving {
                sets.join(first, station);
                let toll = tolls.get(&(user, file, station)).unwrap_or(&0);
                let margin = one.saturating_sub(price(u) + price(self.bandwidth[station]) + toll);
                *worth[station].entry(file).or_default() += u128::from(requests) * margin;
            }
        }
        let mut total = IdVec::<StationId, u128>::filled(count, 0);
        for station in instance.stations() {
            let mut files: Vec<u128> = worth[station].values().copied().collect();
            files.sort_unstable_by(|a, b| b.cmp(a));
            let cache: u128 = files.iter().take(instance.storage(station) as usize).sum();
            let bandwidth = u128::from(instance.bandwidth(station)) * price(self.bandwidth[station]);
            total[sets.root(station)] += share[station] + cache + bandwidth;
        }
        let most_served: u128 = total.values().map(|ticks| ticks / one).sum();
        u128::from(instance.total_requests()).saturating_sub(most_served) as u64
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::base::settings::random;
    use crate::caching::enumerate;
    use crate::testing::{fixture, small_instances};

    const ONE: u64 = Certificate::ONE;

    fn bound(name: &str, bandwidth: &[u64], demand: &[u64]) -> u64 {
        let certificate = Certificate {
            bandwidth: bandwidth.iter().copied().collect(),
            demand: demand.to_vec(),
            cuts: vec![],
        };
        certificate.lower_bound(&fixture(name))
    }

    #[test]
    fn gives_the_formulas_value() {
        // Fig. 3 at v = 1 is bound (15): 10 − (2 + 2).
        assert_eq!(bound("fig3", &[ONE, ONE], &[0; 9]), 6);
        // Fig. 2 at u = (0, 0, 0.9): 9 + max(1, 1) + max(2, 1) = 12 of 13 requests.
        assert_eq!(bound("fig2", &[0, 0], &[0, 0, ONE / 10 * 9]), 1);
        // Fig. 3 at v = (3/4, 1): 1.5 + 2 + (3 + 1)/4 = 4.5 of 10 requests.
        assert_eq!(bound("fig3", &[ONE / 4 * 3, ONE], &[0; 9]), 6);
        // Fig. 3 at v = (1/4, 1), u = 1/2 for k3: 0.5 + 2 + 1 + (0.75 + 0.5) + 0.75 = 5.5.
        assert_eq!(bound("fig3", &[ONE / 4, ONE], &[0, 0, 0, 0, 0, 0, 0, 0, ONE / 2]), 5);
    }

    #[test]
    fn rounds_each_separate_set_of_stations_by_itself() {
        let mut builder = Instance::builder("", ["a"]).unwrap();
        builder.station("n1", 1, 1).unwrap().station("n2", 1, 1).unwrap();
        builder.user("k1", &["n1"], &[("a", 2)]).unwrap().user("k2", &["n2"], &[("a", 2)]).unwrap();
        // Each station's sum is 1.5; together they would allow 3.
        let certificate =
            Certificate { bandwidth: IdVec::filled(2, ONE / 2), demand: vec![0; 2], cuts: vec![] };
        assert_eq!(certificate.lower_bound(&builder.build()), 2);
    }

    #[test]
    fn a_cut_proves_what_prices_alone_cannot() {
        let instance = fixture("odd-cycle");
        let sets: Vec<_> =
            instance.users().map(|k| (instance.in_range(k).iter().copied().collect(), vec![k])).collect();
        let mut certificate = Certificate::zero(&instance);
        // Each file: ⌊3/2⌋, and a worth of 1 at each station. So 1 + 1 + 3 of the 6 requests.
        certificate.cuts =
            instance.files().map(|file| Cut { file, price: ONE, sets: sets.clone() }).collect();
        assert_eq!(certificate.lower_bound(&instance), 1);
        // At twice the price: 2 + 2 + 3·2.
        certificate.cuts.iter_mut().for_each(|cut| cut.price *= 2);
        assert_eq!(certificate.lower_bound(&instance), 0);
    }

    #[test]
    fn a_cut_weighs_its_constant_and_each_station_by_its_price() {
        let mut builder = Instance::builder("", ["a"]).unwrap();
        builder.station("n", 1, 99).unwrap().user("k", &["n"], &[("a", 40)]).unwrap();
        let (instance, price) = (builder.build(), 8 * ONE);
        let set = (instance.stations().collect(), instance.users().collect());
        let cut = Cut { file: instance.files().next().unwrap(), price, sets: vec![set; 5] };
        // Five tolls of 8/40 leave no margin. ⌊5/2⌋·8 + ⌈5/2⌉·8 is then all 40 requests.
        let mut certificate = Certificate { cuts: vec![cut], ..Certificate::zero(&instance) };
        assert_eq!(certificate.lower_bound(&instance), 0);
        // At half the price: 2·4 + 3·4 + 40·(1 − 5·4/40), again.
        certificate.cuts[0].price /= 2;
        assert_eq!(certificate.lower_bound(&instance), 0);
    }

    #[test]
    fn no_prices_prove_more_than_the_optimum() {
        let mut random = random(7, 0);
        for instance in small_instances(300) {
            let optimum = enumerate::optimum(&instance).unwrap();
            for _ in 0..20 {
                let mut certificate = Certificate::zero(&instance);
                for price in certificate.bandwidth.values_mut().chain(&mut certificate.demand) {
                    *price = [0, 0, ONE / 2, ONE, u64::MAX, random.random_range(0..ONE)]
                        [random.random_range(0..6)];
                }
                assert!(certificate.lower_bound(&instance) <= optimum, "{instance:?}");
                for file in instance.files() {
                    let mut sets = vec![(BTreeSet::new(), Vec::new()); random.random_range(0..4)];
                    for (stations, users) in &mut sets {
                        stations.extend(instance.stations().filter(|_| random.random()));
                        users.extend(instance.users().chain(instance.users()).filter(|_| random.random()));
                    }
                    certificate.cuts.push(Cut { file, price: random.random_range(0..4 * ONE), sets });
                    assert!(certificate.lower_bound(&instance) <= optimum, "{instance:?}");
                }
            }
        }
    }
}
