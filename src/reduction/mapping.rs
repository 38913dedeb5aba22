//! Stage III: from a facility solution back to caching.
//!
//! The paper expects its three rules to break only bandwidth where β > 1. But blockers can share a
//! facility, which caches too many files, and a request can sit beside a blocker, where its file is
//! not cached. So there are two mappings that always give a feasible solution.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::{Reduction, Role};
use crate::base::ids::Id;
use crate::caching::{self, FileId, Placement, Reach, Route, Solution, StationId};
use crate::facility;

/// How a `facility-*` method turns its assignment into a caching solution.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[derive(strum::VariantArray, strum::IntoStaticStr, strum::EnumMessage, strum::EnumString, strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Mapping {
    /// Cache the files whose facilities carry most requests, fill free slots, and route optimally
    #[default]
    Repaired,
    /// The paper's Rules 1 to 3, with whatever they break sent to the MBS
    Literal,
}

/// A facility solution, read as caching.
#[derive(Clone, Debug)]
pub struct Reading {
    /// What Rules 1 to 3 give. It may break any constraint but (8).
    pub by_rules: Solution,
    /// The real clients at each a_ni that has any.
    carried: BTreeMap<(StationId, FileId), u64>,
}

impl Reduction {
    /// Rule 1: n caches i if a_ni serves no blocker of n. Rule 2: a real client at a_ni is routed
    /// to n. Rule 3: the other requests go to the MBS.
    pub(crate) fn read(&self, caching: &caching::Instance, assignment: &facility::Measured) -> Reading {
        let (mut blocked, mut routing, mut carried) = (BTreeSet::new(), Vec::new(), BTreeMap::new());
        for share in assignment.solution().shares() {
            let Some(site @ (station, _)) = self.layout.site(share.facility) else { continue };
            match self.role(share.client) {
                Role::Blocker(own) if own == station => _ = blocked.insert(site),
                Role::Real(user, file) => {
                    routing.push(Route::new(user, file, station, share.count));
                    *carried.entry(site).or_default() += share.count;
                }
                _ => {}
            }
        }
        let sites =
            self.layout.stations.iter().flat_map(|&station| caching.files().map(move |file| (station, file)));
        Reading {
            by_rules: Solution::new(sites.filter(|site| !blocked.contains(site)).collect(), routing),
            carried,
        }
    }
}

impl Reading {
    pub fn map(&self, caching: &caching::Instance, mapping: Mapping) -> Solution {
        let mut placement = Placement::default();
        match mapping {
            Mapping::Literal => {
                for station in caching.stations() {
                    placement.fill(
                        caching,
                        station,
                        self.busiest_first(station, self.by_rules.placement.files(station)),
                    );
                }
                Solution::with_feasible_routes(caching, placement, &self.by_rules.routing)
            }
            Mapping::Repaired => {
                let reach = Reach::new(caching);
                for station in caching.stations() {
                    let from_here = self.carried.range((station, FileId::new(0))..).map(|(&site, _)| site);
                    let used = from_here.take_while(|site| site.0 == station).map(|site| site.1);
                    placement.fill(
                        caching,
                        station,
                        self.busiest_first(station, used).chain(reach.most_asked(station)),
                    );
                }
                Solution::routed_optimally(caching, placement)
            }
        }
    }

    fn busiest_first(
        &self,
        station: StationId,
        files: impl Iterator<Item = FileId>,
    ) -> impl Iterator<Item = FileId> {
        let mut files: Vec<FileId> = files.collect();
        files.sort_by_key(|&file| Reverse(self.carried.get(&(station, file))));
        files.into_iter()
    }
}
