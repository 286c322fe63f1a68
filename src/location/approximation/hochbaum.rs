//! Hochbaum, "Heuristics for the fixed cost median problem": Chvátal's greedy cover, on stars.
//!
//! It takes the star of least cost per waiting client, the largest such, until nobody waits. The
//! factor is 1 + ln(total weight / least weight) on any distances. Cost: that of the auction.

use super::auction::{Auction, Offer, Rules};
use super::conclude;
use crate::base::error::Result;
use crate::kernels::least;
use crate::location::FacilityLocation;
use crate::model::{Outcome, Request};

pub fn solve(problem: &FacilityLocation, request: &Request) -> Result<Outcome> {
    let rules = Rules { charges_again: true, ..Rules::offering(Offer::Nothing) };
    let (mut paid, prices) = Auction::run(problem, rules, request.control)?.close();
    let outcome = conclude(problem, paid.clone(), prices, request.control)?;
    let weights = problem.weight.iter().copied().filter(|&weight| weight > 0.0);
    let factor = 1.0 + (weights.clone().sum::<f64>() / least(weights)).ln();
    // No price pays for a site that opens only to reach a client without weight.
    paid.sort_unstable();
    let is_paid = outcome.plan.open.iter().all(|site| paid.binary_search(site).is_ok());
    Ok(outcome.guaranteed((is_paid && factor.is_finite()).then_some(factor)))
}
