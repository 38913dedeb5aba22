//! One policy at one storage, and its figures so far.

use std::sync::Arc;

use super::catalogue::Catalogue;
use super::online::{Online, Setup};
use super::period::{Snapshot, Solving, fetched};
use super::{Outcome, Period, Score, policies};
use crate::base::error::{Result, invalid};
use crate::base::exact::Decimal;
use crate::base::text::{counted, quoted, suggestion};
use crate::caching::{Placement, Solved};
use crate::formats::import::Account;
use crate::methods::{Method, Methods};

pub const HINDSIGHT: &str = "hindsight";
pub const PERIOD_OPTIMAL: &str = "period-optimal";

pub enum Kind {
    Online(Box<dyn Online>),
    /// Places for the period before.
    Planned(Arc<dyn Method>),
    PeriodOptimal,
    Hindsight,
}

pub struct Lane {
    pub kind: Kind,
    pub outcome: Outcome,
    /// In the catalogue's ids; not for an online policy.
    placement: Placement,
    /// The periods whose routing is not proven to be the best.
    pub unproven: u64,
    /// Whether it had no period to plan the first from.
    began_empty: bool,
}

impl Lane {
    pub fn new(name: &str, setup: &Setup<'_>, methods: &Methods) -> Result<Self> {
        let own_names = || policies::ALL.iter().map(|it| it.name).chain([HINDSIGHT, PERIOD_OPTIMAL]);
        let kind = match (policies::ALL.iter().find(|it| it.name == name), name, methods.find(name)) {
            (.., Ok(_)) if own_names().any(|own| own == name) => {
                return Err(invalid!("the name {} is a policy's; give your method another", quoted(name)));
            }
            (Some(policy), ..) => Kind::Online((policy.start)(setup)),
            (_, HINDSIGHT, _) => Kind::Hindsight,
            (_, PERIOD_OPTIMAL, _) => Kind::PeriodOptimal,
            (.., Ok(method)) => Kind::Planned(method),
            _ => {
                let built_in = Methods::built_in();
                let hint = suggestion(
                    name,
                    own_names().map(|it| it as &str).chain(built_in.names()).chain(methods.names()),
                );
                let all = format!(
                    "; there are {}, and every placement method",
                    own_names().collect::<Vec<_>>().join(", ")
                );
                return Err(invalid!(
                    "there is no policy {}{}",
                    quoted(name),
                    if hint.is_empty() { all } else { hint }
                ));
            }
        };
        let lower_bound = matches!(kind, Kind::Hindsight | Kind::PeriodOptimal).then_some(Decimal::ZERO);
        let outcome = Outcome {
            policy: name.into(),
            storage: setup.storage,
            total: Score::default(),
            lower_bound,
            periods: Vec::new(),
        };
        Ok(Self { kind, outcome, placement: Placement::default(), unproven: 0, began_empty: false })
    }

    /// Warns where a policy looks worse than it is.
    pub fn warn(&self, account: &mut Account) {
        let Outcome { policy, periods, total, .. } = &self.outcome;
        if self.unproven > 0 {
            let periods = counted(self.unproven, "period");
            account.warn(
                &[],
                format!(
                    "in {periods}, the routing for {policy} is the best found, and not proven to be the best"
                ),
            );
        }
        match &self.kind {
            Kind::Online(network) if periods.len() == 1 && network.turned_away() > total.hits => {
                account.warn(&["period"], "most cached requests find the bandwidth spent, since it holds for the whole log; `period` renews it");
            }
            Kind::Planned(_) if self.began_empty => account.warn(
                &["warm_up"],
                "a planned policy has empty caches in the first period; `warm_up` gives it one to plan from",
            ),
            _ => {}
        }
    }

    /// Scores a placement policy on a period.
    pub fn close(
        &mut self,
        period: Period,
        before: Option<&mut Snapshot>,
        now: &mut Snapshot,
        catalogue: &Catalogue<'_>,
        solving: &Solving<'_>,
    ) -> Result<()> {
        let placement_of =
            |snapshot: &Snapshot, solved: &Solved| snapshot.placement(&solved.checked().solution().placement);
        let (placement, own_routing) = match (&self.kind, before) {
            (Kind::Planned(method), Some(before)) => {
                (before.solve(&**method, solving)?.map(|it| placement_of(before, &it)), None)
            }
            (Kind::Planned(_), None) => {
                self.began_empty = true;
                (None, None)
            }
            (Kind::PeriodOptimal, _) => {
                let solved = now.solve(&*solving.optimal, solving)?;
                let bound = solved.as_ref().and_then(Solved::cost_bound).unwrap_or_default();
                self.outcome.lower_bound = Some(self.outcome.lower_bound.unwrap_or_default().plus(bound)?);
                solved.map(|it| (placement_of(now, &it), it.checked().clone())).unzip()
            }
            (Kind::Online(_) | Kind::Hindsight, _) => return Ok(()),
        };
        // Without a new placement the caches stay as they are.
        let placement = placement.unwrap_or_else(|| self.placement.clone());
        let (checked, is_best) =
            own_routing.map_or_else(|| now.route(&placement, solving), |checked| Ok((checked, true)))?;
        self.outcome
            .periods
            .push((period, now.score(&checked, fetched(&self.placement, &placement, catalogue), catalogue)?));
        (self.placement, self.unproven) = (placement, self.unproven + u64::from(!is_best));
        Ok(())
    }
}
