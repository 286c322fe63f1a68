//! Algorithm 1 of Abrams et al., "Facility Location with Interference": LP1, rounded by clusters.
//!
//! On a metric, with r the largest radius and D the least interference radius, the plan costs at
//! most LP1 and keeps `channels` and `overlap`, with these radii:
//!
//! | case                                  | service | interference |
//! | ------------------------------------- | ------- | ------------ |
//! | every client is a site, costs equal   | 2r      | (D − 2r) / 2 |
//! | any sites and costs                   | 3r      | (D − 3r) / 2 |
//! | one `max_clients`, at most doubled    | 7r      | (D − 7r) / 2 |
//!
//! A required site needs a client in range for the last column. The linear program takes
//! nearly all the time.

mod channels;
mod clusters;
mod service;

use super::FixedInterference;
use crate::base::control::Stop;
use crate::base::error::Result;
use crate::cover::SetCover;
use crate::kernels::{largest, least};
use crate::model::{Outcome, Plan, Request, Stat};
use clusters::Clusters;

impl FixedInterference {
    pub(super) fn rounding_refusal(&self) -> Option<String> {
        let keyword = if self.cover.redundancy.iter().any(|&need| need > 1) {
            "a redundancy above 1"
        } else if self.cover.coverage < 1.0 {
            "a coverage below 1"
        } else if !self.channels.pinned_sites().is_empty() {
            "fixed_channels"
        } else {
            return None;
        };
        Some(format!("the paper's rounding does not allow for {keyword}; \"auto\" does"))
    }

    pub(super) fn lp_rounding(&self, request: &Request) -> Result<Outcome> {
        let (control, cover) = (request.control, &self.cover);
        let (built, solved) = self.relax(control)?;
        let clusters = Clusters::new(cover, &built, &solved.x, control)?;
        let (open, stretch) = clusters.stations(control)?;
        let r = largest(cover.radius.iter().copied());
        let proved = self.is_metric && cover.max_clients.as_deref().is_none_or(all_equal);
        let anchored = open.iter().all(|&site| !built.instance.rows_of[site].is_empty());
        let quiet = (least(self.interference_radius.iter().copied()) - stretch * r) / 2.0;
        let quiet = (proved && anchored && quiet >= 0.0).then_some(quiet);

        let served = service::loosened(cover, &built.clients, &open, stretch * r, control)?;
        let tuned = channels::assign(self, &open, quiet, control)?;
        let plan = Plan { channel: Some(tuned.channel), ..served.assign(open)? };

        let lp_value = solved.bound.max(0.0);
        let bound = built.instance.granularity().round_up(lp_value);
        let mut outcome = Outcome::new(plan, bound, Stop::Finished)
            .guaranteed(proved.then_some(1.0))
            .with("lp_value", Stat::Number(lp_value));
        let promises = [
            ("guaranteed_radius", proved.then_some(stretch * r)),
            ("guaranteed_interference_radius", quiet),
        ];
        for (name, promise) in promises {
            outcome.stats.extend(promise.map(|value| (name, Stat::Number(value))));
        }
        let seats = |cover: &SetCover| -> Vec<f64> {
            cover.max_clients.iter().flatten().map(|&most| most as f64).collect()
        };
        let changes = [
            ("radius", change(&cover.radius, served.radius.clone())),
            ("max_clients", change(&seats(cover), seats(&served))),
            ("interference_radius", change(&self.interference_radius, tuned.radii)),
            ("overlap", (tuned.overlap > self.overlap).then_some(Stat::Count(tuned.overlap))),
        ];
        outcome.relaxed = changes.into_iter().filter_map(|(name, to)| Some((name, to?))).collect();
        Ok(outcome)
    }
}

fn all_equal<T: PartialEq>(values: &[T]) -> bool {
    values.windows(2).all(|pair| pair[0] == pair[1])
}

/// The new value of a per-site argument, if it differs.
fn change(stated: &[f64], reached: Vec<f64>) -> Option<Stat> {
    (stated != reached).then(|| match all_equal(&reached) {
        true => Stat::Number(reached[0]),
        false => Stat::Numbers(reached),
    })
}

/// A position in `0..=count` that passes and whose predecessor fails, given that `count` passes.
fn bisect(count: usize, mut passes: impl FnMut(usize) -> Result<bool>) -> Result<usize> {
    if count == 0 || passes(0)? {
        return Ok(0);
    }
    let (mut failing, mut passing) = (0, count);
    while passing - failing > 1 {
        let middle = failing.midpoint(passing);
        if passes(middle)? { passing = middle } else { failing = middle }
    }
    Ok(passing)
}
