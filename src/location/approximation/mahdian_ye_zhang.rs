//! Mahdian, Ye and Zhang, "Approximation algorithms for metric facility location problems".
//!
//! The 1.61 algorithm on opening costs scaled by δ, then greedy augmentation at the true costs.
//! That algorithm pays at most 1.11 times a plan's opening and 1.7764 times its travel, so on a
//! complete metric the factor is max(1.11 + ln δ, 1 + 0.7764 / δ) < 1.52. Cost: that of both steps.

use super::auction::{Auction, Offer, Rules};
use super::augmentation::augment;
use super::{conclude, is_complete_metric};
use crate::base::error::Result;
use crate::location::FacilityLocation;
use crate::model::{Outcome, Request};

const FACTOR: f64 = 1.52;
const DELTA: f64 = 1.504;

pub fn solve(problem: &FacilityLocation, request: &Request) -> Result<Outcome> {
    let control = request.control;
    let rules = Rules { cost_scale: DELTA, ..Rules::offering(Offer::Saving) };
    let (open, prices) = Auction::run(problem, rules, control)?.close();
    let outcome = conclude(problem, augment(problem, open, control)?, prices, control)?;
    Ok(outcome.guaranteed(is_complete_metric(problem).then_some(FACTOR)))
}
