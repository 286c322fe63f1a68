//! Distributed algorithms for uncapacitated facility location, simulated to count their cost.
//!
//! A client of weight w counts as w clients at one place. Ties go to the lowest position. The
//! protocols choose the sites; the final assignment and the bound are worked out centrally.

mod bidding;
mod bipartite;
pub mod greedy;
mod luby;
pub mod moscibroda_wattenhofer;
pub mod multihop;
pub mod primal_dual;
mod relay;
mod simulator;

use simulator::Simulator;

use super::FacilityLocation;
use super::approximation::{self, is_complete_metric};
use crate::base::error::Result;
use crate::model::{Outcome, Stat};

/// The outcome of a protocol whose clients end with `budgets` for each unit of weight, and which may
/// have a `factor` on complete metrics.
fn conclude(
    problem: &FacilityLocation,
    simulator: &Simulator,
    open: Vec<usize>,
    budgets: impl IntoIterator<Item = f64>,
    factor: Option<f64>,
) -> Result<Outcome> {
    let prices = budgets.into_iter().zip(&problem.weight).map(|(budget, weight)| budget * weight);
    Ok(approximation::conclude(problem, open, prices.collect(), simulator.control)?
        .guaranteed(factor.filter(|_| is_complete_metric(problem)))
        .with("rounds", Stat::Count(simulator.rounds))
        .with("messages", Stat::Count(simulator.messages)))
}
