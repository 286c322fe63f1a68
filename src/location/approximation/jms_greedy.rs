//! The first algorithm of Jain, Mahdian, Markakis, Saberi and Vazirani, "Greedy facility location
//! algorithms analyzed using dual fitting with factor-revealing LP".
//!
//! As Hochbaum's, but an open site is free from then on. The factor is 1.861 on a complete metric.
//! Cost: that of the auction.

use super::auction::{Auction, Offer, Rules};
use super::{conclude, is_complete_metric};
use crate::base::error::Result;
use crate::location::FacilityLocation;
use crate::model::{Outcome, Request};

const FACTOR: f64 = 1.861;

pub fn solve(problem: &FacilityLocation, request: &Request) -> Result<Outcome> {
    let (open, prices) =
        Auction::run(problem, Rules::offering(Offer::Nothing), request.control)?.close();
    let outcome = conclude(problem, open, prices, request.control)?;
    Ok(outcome.guaranteed(is_complete_metric(problem).then_some(FACTOR)))
}
