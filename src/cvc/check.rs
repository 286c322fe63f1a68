//! Checking a plan of sites with radii and loads.

use super::{Cvc, Kind, assign};
use crate::base::control::Control;
use crate::base::error::{Result, figure};
use crate::kernels::positions;
use crate::kernels::sum::Sum;
use crate::model::tolerance::{TOLERANCE, holds};
use crate::model::{Audit, Plan, Rule};

pub fn check(problem: &Cvc, plan: &Plan, control: &Control) -> Result<Audit> {
    let (n_clients, n_sites) = problem.distances.shape();
    let mut audit = Audit::of(plan, (n_clients, n_sites));
    if !audit.ok() {
        return Ok(audit);
    }
    let entry = |slot, load| problem.entry(plan.open[slot], problem.radius_of(plan, slot)?, load);
    let Some(choice) = problem.choice(plan) else {
        let unknown = positions(plan.open.len(), |slot| entry(slot, 0.0).is_none());
        let message = "at none of the radii of this problem: {sites}";
        audit.sites("radius", message, unknown.iter().map(|&slot| plan.open[slot]));
        return Ok(audit);
    };
    let slots = plan.slots(n_sites);
    // Under further rules: this kind has only the rule that every site is open.
    if problem.kind == Kind::Fixed {
        let closed = positions(n_sites, |site| slots[site].is_none());
        let message = "every site must be open, but these are closed: {sites}";
        audit.sites(Rule::Required.keyword(), message, closed);
    } else {
        problem.rules.audit(plan, &mut audit);
    }
    audit.service(plan, &slots, |client, slot| {
        let within = |radius| problem.distances.is_within(client, plan.open[slot], radius);
        problem.radius_of(plan, slot).is_some_and(within)
    });

    let (assignment, message) = match stated_assignment(plan, n_clients, &mut audit) {
        Some(stated) => (stated, "not served: {clients}"),
        None => match assign::best(problem, &choice, control)? {
            found if found.is_best => {
                (found.site, "no assignment serves everyone; left: {clients}")
            }
            found => (
                found.site,
                "no assignment was found that serves everyone, though one may exist: \
                 state it in the plan; left: {clients}",
            ),
        },
    };
    let (mut load, mut profit) = (vec![Sum::default(); n_sites], 0.0);
    for (client, site) in assignment.iter().enumerate() {
        if let Some(site) = *site {
            load[site].add(problem.demand[client]);
            profit += problem.profit[client];
        }
    }
    let load: Vec<f64> = load.into_iter().map(Sum::value).collect();
    let (mut cost, mut overloaded) = (0.0, Vec::new());
    for (slot, &site) in plan.open.iter().enumerate() {
        let at = (site, entry(slot, load[site]).expect("every radius is known"));
        cost += problem.opening_cost[at];
        if !holds(problem.capacities[at], load[site]) {
            overloaded.push((site, problem.capacities[at]));
        }
    }
    if let Some(&(site, capacity)) = overloaded.iter().min_by_key(|over| over.0) {
        let (has, more) = (figure(capacity), figure(load[site] - capacity));
        let which = if overloaded.len() > 1 { "the first is " } else { "" };
        let message = format!("overloaded: {{sites}} ({which}{more} above its capacity of {has})");
        audit.sites("capacity", message, overloaded.iter().map(|over| over.0));
    }
    if problem.kind == Kind::Cover {
        audit.clients("coverage", message, positions(n_clients, |at| assignment[at].is_none()));
    }
    audit.objective = if problem.kind == Kind::Cover { cost } else { profit };
    Ok(audit)
}

/// What the plan says by its assignment or its flows, which must be whole and agree.
fn stated_assignment(
    plan: &Plan,
    n_clients: usize,
    audit: &mut Audit,
) -> Option<Vec<Option<usize>>> {
    let Some(flows) = &plan.flows else { return plan.assignment.clone() };
    let (mut carried, mut split) = (vec![None; n_clients], Vec::new());
    for flow in flows.iter().filter(|flow| flow.share != 0.0) {
        if carried[flow.client].replace(flow.site).is_some() || (flow.share - 1.0).abs() > TOLERANCE
        {
            split.push(flow.client);
        }
    }
    audit.clients("flows", "not served whole by one site: {clients}", split);
    let Some(assignment) = &plan.assignment else { return Some(carried) };
    let differing = positions(n_clients, |client| carried[client] != assignment[client]);
    audit.clients("flows", "the flows and the assignment disagree on {clients}", differing);
    Some(assignment.clone())
}
