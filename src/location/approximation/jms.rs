//! Jain, Mahdian and Saberi, "A new greedy approach for facility location problems".
//!
//! Connected clients go on offering what they would save by switching. The plan costs the sum of
//! the prices, and the factor is 1.61 on a complete metric. Cost: that of the auction, and at worst
//! a pass over the offers for each site that opens.

use super::auction::{Auction, Offer, Rules};
use super::{conclude, is_complete_metric};
use crate::base::error::Result;
use crate::location::FacilityLocation;
use crate::model::{Outcome, Request};

const FACTOR: f64 = 1.61;

pub fn solve(problem: &FacilityLocation, request: &Request) -> Result<Outcome> {
    let (open, prices) =
        Auction::run(problem, Rules::offering(Offer::Saving), request.control)?.close();
    let outcome = conclude(problem, open, prices, request.control)?;
    Ok(outcome.guaranteed(is_complete_metric(problem).then_some(FACTOR)))
}
