//! Checking who serves whom, under capacities or with redundancy.
//!
//! A plan that does not say is given the best service that can be found, which is then checked.

use super::FacilityLocation;
use super::service::whole_flows;
use crate::base::control::Control;
use crate::base::error::{Result, figure};
use crate::kernels::lists::Lists;
use crate::kernels::positions;
use crate::kernels::sum::{Sum, total};
use crate::model::tolerance::{SplitLimits, TOLERANCE, most};
use crate::model::{Audit, Flow, Plan};

pub fn service(
    problem: &FacilityLocation,
    plan: &Plan,
    mut audit: Audit,
    control: &Control,
) -> Result<Audit> {
    let n_clients = problem.weight.len();
    let (flows, lack) = flows_of(problem, plan, control)?;
    let used = flows.iter().filter(|flow| flow.share != 0.0);
    let mut shares =
        Lists::grouped(n_clients, used.map(|flow| (flow.client, (flow.site, flow.share))));
    (0..n_clients).for_each(|client| shares[client].sort_unstable_by_key(|share| share.0));
    let surplus = |client: usize| {
        total(shares[client].iter().map(|share| share.1)) - problem.redundancy[client] as f64
    };
    let kind = if problem.is_redundant() { "redundancy" } else { "coverage" };
    audit.clients(kind, lack, positions(n_clients, |client| surplus(client) < -TOLERANCE));
    let too_much = positions(n_clients, |client| surplus(client) > TOLERANCE);
    audit.clients("flows", "the shares add up to too much for {clients}", too_much);
    if !problem.split {
        let parted = positions(n_clients, |client| {
            shares[client].iter().any(|share| (share.1 - 1.0).abs() > TOLERANCE)
                || shares[client].windows(2).any(|pair| pair[0].0 == pair[1].0)
        });
        audit.clients(
            "flows",
            "without split, each share must be 1 and at a site of its own: {clients}",
            parted,
        );
    }
    if let Some(assignment) = &plan.assignment {
        let differing = positions(n_clients, |client| match assignment[client] {
            Some(site) => shares[client].iter().all(|share| share.0 != site),
            None => surplus(client) >= -TOLERANCE,
        });
        audit.clients("flows", "the flows and the assignment disagree on {clients}", differing);
    }
    let flows = made_exact(problem, flows);
    if let Some(capacity) = &problem.capacity {
        let load = loads(problem, &flows);
        let most = match problem.split {
            true => SplitLimits::of(&problem.demand, capacity).most,
            false => capacity.iter().copied().map(most).collect(),
        };
        let overloaded = positions(load.len(), |site| load[site] > most[site]);
        if let Some(&site) = overloaded.first() {
            let (has, more) = (figure(capacity[site]), figure(load[site] - capacity[site]));
            let which = if overloaded.len() > 1 { "the first is " } else { "" };
            let message =
                format!("overloaded: {{sites}} ({which}{more} above its capacity of {has})");
            audit.sites("capacity", message, overloaded);
        }
    }
    let is_served = (0..n_clients).all(|client| surplus(client) >= -TOLERANCE);
    audit.objective = if is_served { problem.cost_of(&plan.open, &flows) } else { f64::INFINITY };
    Ok(audit)
}

/// Shares within the tolerance of what they should be count as just that, so that leaving out a
/// sliver of a client gains neither room nor cost.
pub fn made_exact(problem: &FacilityLocation, mut flows: Vec<Flow>) -> Vec<Flow> {
    let mut sums = vec![Sum::default(); if problem.split { problem.demand.len() } else { 0 }];
    if problem.split {
        flows.iter().for_each(|flow| sums[flow.client].add(flow.share));
    }
    for flow in &mut flows {
        let whole = sums.get(flow.client).map_or(flow.share, |sum| sum.value());
        if (whole - 1.0).abs() <= TOLERANCE {
            flow.share /= whole;
        }
    }
    flows
}

pub fn loads(problem: &FacilityLocation, flows: &[Flow]) -> Vec<f64> {
    let mut load = vec![Sum::default(); problem.opening_cost.len()];
    flows.iter().for_each(|flow| load[flow.site].add(flow.share * problem.demand[flow.client]));
    load.into_iter().map(Sum::value).collect()
}

/// The plan's flows, and what to say of the clients that they leave short.
fn flows_of(
    problem: &FacilityLocation,
    plan: &Plan,
    control: &Control,
) -> Result<(Vec<Flow>, &'static str)> {
    let lack = match problem.is_redundant() {
        true => "served by fewer sites than the redundancy: {clients}",
        false => "not served in full: {clients}",
    };
    if let Some(flows) = &plan.flows {
        return Ok((flows.clone(), lack));
    }
    if problem.is_redundant() {
        // An assigned site that is not among a client's nearest takes the place of the farthest.
        let mut flows = problem.serve(plan.sorted_sites(), &[], control)?.flows;
        for own in flows.chunk_by_mut(|a, b| a.client == b.client) {
            let main = plan.assignment.as_ref().and_then(|sites| sites[own[0].client]);
            if let Some(site) = main.filter(|&site| own.iter().all(|flow| flow.site != site)) {
                own[own.len() - 1].site = site;
            }
        }
        return Ok((flows, lack));
    }
    if plan.assignment.is_some() {
        return Ok((whole_flows(plan), lack));
    }
    let none = "no assignment serves everyone; left: {clients}";
    if problem.split {
        return Ok((problem.serve(plan.sorted_sites(), &[], control)?.flows, none));
    }
    let (sites, is_proved) = problem.assign_whole(&plan.sorted_sites(), control)?;
    let unknown = "no assignment was found that serves everyone, though one may exist: \
                   state it in the plan; left: {clients}";
    let flows = whole_flows(&Plan { assignment: Some(sites), ..Plan::default() });
    Ok((flows, if is_proved { none } else { unknown }))
}
