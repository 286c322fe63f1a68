//! Shmoys, Tardos and Aardal, "Approximation algorithms for facility location problems".
//!
//! Filtering at a threshold drawn from (e⁻³, 1) has a worst cost of 3 / (1 − e⁻³) < 3.16 times the
//! LP on average, on a complete metric. This takes the threshold whose worst cost is least.
//! Cost: the LP, and a sort of its shares.

use super::filtering::Filter;
use super::is_complete_metric;
use crate::base::error::Result;
use crate::location::FacilityLocation;
use crate::model::{Outcome, Request};

const FACTOR: f64 = 3.16;

pub fn solve(problem: &FacilityLocation, request: &Request) -> Result<Outcome> {
    let filter = Filter::new(problem, request.control)?;
    let threshold = filter.best_threshold(|_, worst| worst.opening + worst.travel);
    let open = filter.round(threshold);
    let outcome = filter.conclude(open, threshold, request.control)?;
    Ok(outcome.guaranteed(is_complete_metric(problem).then_some(FACTOR)))
}
