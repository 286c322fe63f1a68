//! `auto` for maximal covering, as a sparse k-median: a site in range costs nothing, and one more
//! site, always open, takes any client at the cost of its weight. The first plan is the greedy one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::{MaxCover, Stakes};
use crate::base::control::{Control, Stop};
use crate::base::error::Result;
use crate::distances::Distances;
use crate::kernels::Ordered;
use crate::kernels::granularity::Granularity;
use crate::kernels::lists::Lists;
use crate::location::FacilityLocation;
use crate::location::nearest_site::pursue;
use crate::model::{Outcome, Plan, Problem, Request};
use crate::search::{Goal, Sense};

pub fn solve(problem: &MaxCover, request: &Request) -> Result<Outcome> {
    let (control, n_sites) = (request.control, problem.shape().1);
    let stakes = problem.stakes(control)?;
    let start = request.start.map_or(&[][..], |plan| &plan.open);
    let first = Plan::opening(greedy(problem, &stakes, start, control)?);
    if stakes.weight.is_empty() {
        return Ok(Outcome::new(problem.completed(&first)?, 0.0, Stop::Proof));
    }
    let weight: Vec<f64> = stakes.weight.iter().copied().map(shortened).collect();
    let prize: f64 = weight.iter().sum();
    let granularity = Granularity::of(weight.iter().copied());
    let goal = Goal { sense: Sense::Profit(prize), ..Goal::least_cost(granularity) };
    let search = || {
        let median = as_median(problem, &stakes, weight, control)?;
        pursue(&median, goal, &Request { start: Some(&first), ..Request::new(control) })
    };
    let mut outcome = match search() {
        Ok(outcome) => outcome,
        Err(error) => Outcome::new(first, 0.0, control.stop_for(error)?),
    };
    outcome.plan.open.retain(|&site| site < n_sites);
    let rounding = 2.0 * f64::EPSILON * stakes.weight.len() as f64 * prize;
    let bound = (prize - outcome.bound + rounding).min(stakes.weight.iter().sum());
    Ok(Outcome {
        plan: problem.completed(&outcome.plan)?,
        bound: -Granularity::of(stakes.weight.iter().copied()).round_up(-bound),
        ..outcome
    })
}

/// Rounds up to the digits of an `f32`, in which the search works. Left to the search, rounding
/// would cost a share of the weight lost, which may dwarf the weight covered.
fn shortened(weight: f64) -> f64 {
    const DROPPED: u64 = (1 << (f64::MANTISSA_DIGITS - f32::MANTISSA_DIGITS)) - 1;
    f64::from_bits((weight.to_bits() + DROPPED) & !DROPPED)
}

fn as_median(
    problem: &MaxCover,
    stakes: &Stakes,
    weight: Vec<f64>,
    control: &Control,
) -> Result<FacilityLocation> {
    let nowhere = problem.shape().1;
    let rows = Lists::build(weight.len(), control, |client, row| {
        row.extend(stakes.sites_of[client].iter().map(|&site| (site, 0.0)));
        row.push((nowhere as u32, 1.0));
    })?;
    let distances = Arc::new(Distances::Sparse { n_sites: nowhere + 1, rows });
    let rules = problem.rules().with_outlet(nowhere);
    Ok(FacilityLocation { weight, ..FacilityLocation::median(distances, rules) })
}

/// The required sites, those of `start` that fit, and then whichever adds most, while any does.
// Under further rules: this plan may break them, and it is returned if time runs out.
fn greedy(
    problem: &MaxCover,
    stakes: &Stakes,
    start: &[usize],
    control: &Control,
) -> Result<Vec<usize>> {
    let (n_sites, rules) = (problem.shape().1, problem.rules());
    let most = rules.most_open(n_sites);
    let clients_of = stakes.sites_of.transposed(n_sites, control)?;
    let optional = start.iter().filter(|&&site| !rules.requires(site));
    let mut open: Vec<usize> =
        rules.required().iter().chain(optional).copied().take(most).collect();
    let mut left = stakes.weight.clone();
    open.iter().flat_map(|&site| clients_of.of(site)).for_each(|client| left[client] = 0.0);
    let offer = |site: usize, left: &[f64]| {
        (Ordered(clients_of.of(site).map(|client| left[client]).sum()), Reverse(site))
    };
    // Gains only fall, so an offer that is still good when it reaches the top is the best.
    let mut offers: BinaryHeap<_> = (0..n_sites).map(|site| offer(site, &left)).collect();
    while open.len() < most
        && control.proceed().is_ok()
        && let Some((promised, Reverse(site))) = offers.pop().filter(|top| top.0.0 > 0.0)
    {
        let now = offer(site, &left);
        if now.0 < promised {
            offers.push(now);
        } else {
            open.push(site);
            clients_of.of(site).for_each(|client| left[client] = 0.0);
        }
    }
    Ok(open)
}
