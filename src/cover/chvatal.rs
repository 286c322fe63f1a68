//! Chvátal, "A greedy heuristic for the set-covering problem".
//!
//! It opens the site of least cost per newly covered client, the first on ties, until all are
//! covered. The factor is the harmonic number of the most clients that one site covers, on any
//! distances. Cost: O(pairs × log sites).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Built, SetCover};
use crate::base::control::Stop;
use crate::base::error::Result;
use crate::kernels::Ordered;
use crate::kernels::sum::rounding_error;
use crate::model::{Outcome, Request, Stat};

pub fn unsupported(problem: &SetCover) -> Vec<&'static str> {
    let keywords = [
        ("redundancy", problem.redundancy.iter().any(|&need| need != 1)),
        ("coverage", problem.coverage < 1.0),
        ("max_clients", problem.max_clients.is_some()),
    ];
    keywords.into_iter().filter_map(|(keyword, is_used)| is_used.then_some(keyword)).collect()
}

pub fn solve(problem: &SetCover, request: &Request) -> Result<Outcome> {
    let Built { instance, clients } = problem.build(request.control)?;
    let (costs, rows_of) = (&problem.opening_cost, &instance.rows_of);
    let mut fresh: Vec<usize> = rows_of.iter().map(<[u32]>::len).collect();
    let mut prices: Vec<Option<f64>> = vec![None; clients.len()];
    let mut cover = |site: usize, price: f64, fresh: &mut [usize]| {
        for row in rows_of.of(site) {
            if prices[row].is_none() {
                prices[row] = Some(price);
                instance.columns_of.of(row).for_each(|other| fresh[other] -= 1);
            }
        }
    };
    let mut open = problem.rules.required().to_vec();
    open.iter().for_each(|&site| cover(site, 0.0, &mut fresh));
    let required: f64 = open.iter().map(|&site| costs[site]).sum();
    let largest = fresh.iter().copied().max().unwrap_or(0).max(1);
    let mut queue: BinaryHeap<_> =
        (0..costs.len()).map(|site| Reverse((Ordered(0.0), site))).collect();
    while let Some(Reverse((Ordered(known), site))) = queue.pop() {
        request.control.proceed()?;
        if fresh[site] == 0 {
            continue;
        }
        let price = costs[site] / fresh[site] as f64;
        if price > known {
            queue.push(Reverse((Ordered(price), site)));
        } else {
            cover(site, price, &mut fresh);
            open.push(site);
        }
    }
    open.sort_unstable();

    let mut duals = vec![0.0; problem.weight.len()];
    clients.iter().zip(prices).for_each(|(&client, price)| duals[client] = price.unwrap_or(0.0));
    let offered = |site: usize| rows_of.of(site).map(|row| duals[clients[row]]).sum::<f64>();
    // A site that is offered nothing gives NaN or infinity, and `min` passes over both.
    let scale =
        (0..costs.len()).map(|site| (costs[site] / offered(site)).abs()).fold(1.0, f64::min);
    let safe = 1.0 - rounding_error(2 * duals.len() + costs.len());
    let bound =
        instance.granularity().round_up(safe * (required + scale * duals.iter().sum::<f64>()));
    Ok(Outcome::new(problem.assign(open)?, bound, Stop::Finished)
        .guaranteed(Some((1..=largest).map(|size| 1.0 / size as f64).sum()))
        .with("duals", Stat::Numbers(duals))
        .with("dual_scale", Stat::Number(scale)))
}
