//! Checking a plan of stations with radii and channels.

use super::PowerAllocation;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::interference::channels::Discs;
use crate::kernels::positions;
use crate::model::{Audit, Plan};

pub fn check(problem: &PowerAllocation, plan: &Plan, control: &Control) -> Result<Audit> {
    let mut audit = Audit::of(plan, problem.distances.shape());
    if !audit.ok() {
        return Ok(audit);
    }
    let radius = plan.radius.as_deref().unwrap_or_default();
    let cost = |slot: usize| {
        let is_chosen = |column: &usize| radius.get(slot) == Some(&problem.radii[*column]);
        problem.columns(plan.open[slot]).find(is_chosen).map(|column| problem.opening_cost[column])
    };
    let unknown = positions(plan.open.len(), |slot| cost(slot).is_none());
    let message = "at none of the radii of this problem: {sites}";
    audit.sites("radius", message, unknown.iter().map(|&slot| plan.open[slot]));
    if !audit.ok() {
        return Ok(audit);
    }
    problem.cover_with(&plan.open, radius).audit(plan, &mut audit, control)?;
    audit.objective = (0..plan.open.len()).filter_map(cost).fold(0.0, |sum, cost| sum + cost);
    if let Some(channel) = problem.channels.audit(plan, &mut audit) {
        let radii: Vec<f64> = radius.iter().map(|radius| problem.gamma * radius).collect();
        let discs = Discs { sites: &plan.open, radii: &radii, channel };
        discs.audit(&problem.distances, problem.overlap, &mut audit, control)?;
    }
    Ok(audit)
}
