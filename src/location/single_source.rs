//! `auto` with capacities and each client served whole by one site: the packing engine, with one
//! level for each site.

use super::FacilityLocation;
use crate::base::control::{Control, Stop};
use crate::base::error::Result;
use crate::base::limits::require_pairs;
use crate::distances::Distances;
use crate::engines::packing::{self, CLOSED, Client, Layout, Level, Link, NOWHERE, Statement};
use crate::kernels::lists::Lists;
use crate::kernels::{largest, positions};
use crate::model::{Outcome, Plan, Request};
use crate::search::{Answer, Sense};

/// Up to this many pairs, every client keeps all its sites.
const FEW_PAIRS: usize = 2_000_000;
/// Beyond, a client keeps enough sites to hold about this many open ones.
const OPEN_SITES_LISTED: usize = 12;
/// Lists that prove too short grow by this factor.
const LIST_GROWTH: usize = 4;
const BYTES_PER_PAIR: f64 = 100.0;

pub fn solve(problem: &FacilityLocation, capacity: &[f64], request: &Request) -> Result<Outcome> {
    let control = request.control;
    problem.require_capacity(control)?;
    let start = request.start.map(|plan| {
        let level =
            plan.slots(capacity.len()).iter().map(|slot| u32::from(slot.is_some())).collect();
        let site =
            plan.assignment.iter().flatten().map(|site| site.map_or(NOWHERE, |site| site as u32));
        Layout { level, site: site.collect(), cost: f64::INFINITY }
    });
    let mut listed = first_length(problem, capacity);
    let answer = loop {
        let statement = statement(problem, capacity, listed, control)?;
        match packing::solve(statement, Sense::Cost, start.as_ref(), control)? {
            Answer::Unfinished { stop: Stop::Finished, .. } => {
                listed = (LIST_GROWTH * listed).min(capacity.len());
            }
            answer => break answer,
        }
    };
    answer.conclude("Raise capacity or max_open, or allow split=True", |layout| {
        // Under further rules: a site that serves no one may have to stay open.
        let mut used = vec![false; capacity.len()];
        let assignment = layout.assignment();
        assignment
            .iter()
            .flatten()
            .chain(problem.rules.required())
            .for_each(|&site| used[site] = true);
        let open = positions(used.len(), |site| used[site] && layout.level[site] != CLOSED);
        Plan { assignment: Some(assignment), ..Plan::opening(open) }
    })
}

/// How many sites each client lists at first.
fn first_length(problem: &FacilityLocation, capacity: &[f64]) -> usize {
    let (n_clients, n_sites) = problem.distances.shape();
    let fewest_open = problem.demand.iter().sum::<f64>() / largest(capacity.iter().copied());
    let all_free = problem.opening_cost.iter().all(|&cost| cost == 0.0);
    let likely_open =
        if all_free { problem.rules.max_open().unwrap_or(n_sites) } else { fewest_open as usize };
    (OPEN_SITES_LISTED * n_sites.div_ceil(likely_open.max(1)))
        .max(FEW_PAIRS / n_clients)
        .min(n_sites)
}

fn statement(
    problem: &FacilityLocation,
    capacity: &[f64],
    listed: usize,
    control: &Control,
) -> Result<Statement> {
    let (n_clients, n_sites) = problem.distances.shape();
    let pairs = match &*problem.distances {
        Distances::Sparse { rows, .. } => rows.total() as f64,
        _ => n_clients as f64 * listed as f64,
    };
    require_pairs(pairs, BYTES_PER_PAIR, "use fewer sites, or group the clients")?;
    let began = control.seconds();
    let nearest = problem.distances.nearest(&problem.distances.all_sites(), |_| listed, control)?;
    control.reserve_pass(began, n_clients);
    let clients = nearest.iter().enumerate().map(|(client, near)| Client {
        demand: problem.demand[client],
        penalty: f64::INFINITY,
        beyond: near
            .get(listed - 1)
            .filter(|_| listed < n_sites)
            .map_or(f64::INFINITY, |last| problem.weight[client] * last.1),
    });
    let links = Lists::build(n_clients, control, |client, links| {
        let link = |&(other, distance): &(u32, f64)| Link {
            other,
            level: 1,
            cost: problem.weight[client] * distance,
        };
        links.extend(nearest[client].iter().map(link));
    })?;
    let ample = problem.ample_capacity();
    let levels = problem.opening_cost.iter().zip(capacity);
    Ok(Statement {
        clients: clients.collect(),
        links,
        levels: levels.map(|(&cost, &room)| [Level { cost, capacity: room.min(ample) }]).collect(),
        rules: problem.rules.clone(),
        granularity: problem.granularity(),
    })
}
