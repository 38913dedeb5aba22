//! From a scenario and a seed to an instance.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use rand::Rng;

use super::Scenario;
use crate::base::error::Result;
use crate::base::exact::Decimal;
use crate::base::geo::{Coverage, Disc, Position};
use crate::base::ids::{Id, IdVec};
use crate::base::settings::{Random, random};
use crate::base::span::Span;
use crate::base::zipf::Zipf;
use crate::caching::{Draft, FileId, Instance, StationId};

const HOP_DELAY: u64 = 20;
const USES: Span = Span { least: 1, most: 5 };
const CENTRE: Position = Position::Plane { x: 0.0, y: 0.0 };

/// Where the stations stand, and who may fetch from whom.
struct Sites {
    positions: IdVec<StationId, Position>,
    neighbours: Option<Coverage<StationId>>,
}

impl Scenario {
    /// The same with the defaults that it relies on written out.
    pub(crate) fn spelt_out(&self) -> Self {
        let costs = self.has_costs();
        Self {
            delay: self.delay.or(costs.then_some(Span::DELAY)),
            mbs_delay: self.mbs_delay.or(costs.then_some(Span::MBS_DELAY)),
            hop_delay: self.hop_delay.or(self.cooperation.and(Some(HOP_DELAY))),
            uses: self.uses.or(self.compute.or(self.uplink).and(Some(USES))),
            ..self.clone()
        }
    }

    /// Draws an instance. A seed gives the same one on every platform.
    pub fn generate(&self, seed: u64) -> Result<Instance> {
        self.check()?;
        let [mut homes, mut counts, mut files] = [2, 3, 4].map(|stream| random(seed, stream));
        let mut draft = Draft::numbered(&format!("scenario, seed {seed}"), self.files as usize)?;
        draft.set_objective(self.objective);
        self.draw_sizes(&mut draft, &mut random(seed, 5))?;
        let sites = self.draw_stations(&mut draft, &mut random(seed, 1))?;
        for (name, capacity, stream) in [("compute", self.compute, 6), ("uplink", self.uplink, 7)] {
            let Some(capacity) = capacity else { continue };
            let (resource, mut random) = (draft.add_resource(name)?, random(seed, stream));
            sites
                .positions
                .ids()
                .try_for_each(|station| draft.set_capacity(station, resource, capacity.into()))?;
            for file in draft.files() {
                draft.set_use(file, resource, self.uses.unwrap_or(USES).draw(&mut random).into())?;
            }
        }
        let (law, mut total) = (Zipf::new(self.files, self.zipf)?, 0);
        for k in 1.. {
            let left = self.total_requests.map(|wanted| wanted - total);
            if left.map_or(k > self.users, |left| left == 0) {
                break;
            }
            let count = self.requests.draw(&mut counts).min(left.unwrap_or(u64::MAX));
            total += count;
            let (requests, home) = (self.draw_requests(&law, count, &mut files)?, self.point(&mut homes));
            let links = self.links(&sites, home, draft.covering(home)?);
            let far = self.mbs_delay.unwrap_or(Span::MBS_DELAY).at(home.distance(CENTRE) / self.radius);
            let mbs_cost = if self.has_costs() { far } else { Decimal::ONE };
            let user = draft.add_user(&format!("k{k}"), mbs_cost, &links, &requests)?;
            draft.locate_user(user, home)?;
        }
        draft.finish()
    }

    /// To hundredths, by Box and Muller's method.
    fn draw_sizes(&self, draft: &mut Draft, random: &mut Random) -> Result<()> {
        let spread = self.size_spread;
        for file in draft.files().take_while(|_| spread > 0.0) {
            let radius = libm::sqrt(-2.0 * libm::log(1.0 - random.random::<f64>()));
            let normal = radius * libm::cos(TAU * random.random::<f64>());
            let size = libm::exp(spread * normal - spread * spread / 2.0);
            draft.set_size(file, Decimal::hundredths(((100.0 * size).round() as i128).max(1)))?;
        }
        Ok(())
    }

    fn draw_stations(&self, draft: &mut Draft, random: &mut Random) -> Result<Sites> {
        let mut positions = IdVec::default();
        for n in 1..=self.stations {
            let station = draft.add_station(
                &format!("n{n}"),
                self.storage.into(),
                self.bandwidth.map(Decimal::from),
            )?;
            positions.push(self.point(random));
            draft.locate_station(station, Some(positions[station]), Some(self.range))?;
        }
        let within =
            |range| Coverage::new(positions.iter().map(|(id, &centre)| (id, Disc { centre, range })));
        Ok(Sites { neighbours: self.cooperation.map(within), positions })
    }

    fn draw_requests(&self, law: &Zipf, count: u64, random: &mut Random) -> Result<Vec<(FileId, Decimal)>> {
        if self.rates {
            let rate =
                |(rank, share): (usize, f64)| Ok((FileId::new(rank), (share * count as f64).try_into()?));
            return law.shares().enumerate().map(rate).collect();
        }
        let mut asked = BTreeMap::<FileId, u64>::new();
        (0..count).for_each(|_| *asked.entry(FileId::new(law.draw(random))).or_default() += 1);
        Ok(asked.into_iter().map(|(file, count)| (file, count.into())).collect())
    }

    /// The stations `in_range`, nearest first, and then their neighbours, each through the nearest that it has.
    fn links(&self, sites: &Sites, home: Position, in_range: Vec<StationId>) -> Vec<(StationId, Decimal)> {
        if !self.has_costs() {
            return in_range.into_iter().map(|station| (station, Decimal::ZERO)).collect();
        }
        let (delay, hop) = (self.delay.unwrap_or(Span::DELAY), self.hop_delay.unwrap_or(HOP_DELAY));
        let further = Span { least: delay.least.saturating_add(hop), most: delay.most.saturating_add(hop) };
        let share = |station| home.distance(sites.positions[station]) / self.range;
        let mut links: indexmap::IndexMap<_, _> =
            in_range.iter().map(|&it| (it, delay.at(share(it)))).collect();
        for &station in &in_range {
            for neighbour in sites.neighbours.iter().flat_map(|all| all.at(sites.positions[station])) {
                links.entry(neighbour).or_insert_with(|| further.at(share(station)));
            }
        }
        links.into_iter().collect()
    }

    /// Uniform in the disc, cut to a millimetre towards the centre.
    fn point(&self, random: &mut Random) -> Position {
        loop {
            let [x, y] = [(); 2].map(|()| 2.0 * random.random::<f64>() - 1.0);
            if x * x + y * y <= 1.0 {
                let [x, y] = [x, y].map(|unit| (unit * self.radius * 1000.0).trunc() / 1000.0);
                return Position::Plane { x, y };
            }
        }
    }
}
