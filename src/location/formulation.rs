//! The integer program, in the strong formulation: a share for each reachable pair, none above
//! the opening of its site. Only single-source capacities need whole shares: otherwise the best
//! service follows from the sites.

use std::sync::Arc;

use super::FacilityLocation;
use super::service::whole_flows;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::limits::require_program;
use crate::distances::Distances;
use crate::kernels::granularity::Granularity;
use crate::kernels::lists::Lists;
use crate::kernels::lp::{self, LinearProgram, ones, unit_near};
use crate::kernels::positions;
use crate::kernels::sum::Sum;
use crate::model::tolerance::SplitLimits;
use crate::model::{Formulation, Options, Plan, Relaxation};

/// What a pair adds to [`LinearProgram::size`]: a variable, a row and three coefficients.
pub(super) const SIZE_PER_PAIR: f64 = 11.0;

/// A demand counts as at most this many times a capacity, which only loosens the program.
const LARGEST_TERM: f64 = 1e6;

pub fn formulate(
    problem: &FacilityLocation,
    _: &Options,
    control: &Control,
) -> Result<Formulation> {
    let mut stated = strong_formulation(problem, control)?;
    require_room(problem, &mut stated.program);
    Ok(stated)
}

fn strong_formulation(problem: &FacilityLocation, control: &Control) -> Result<Formulation> {
    let distances = &problem.distances;
    let (n_clients, n_sites) = distances.shape();
    let pairs = match &**distances {
        Distances::Points(_) => n_clients as f64 * n_sites as f64,
        Distances::Dense(matrix) => matrix.iter().filter(|cell| cell.is_finite()).count() as f64,
        Distances::Sparse { rows, .. } => rows.total() as f64,
    };
    require_program(SIZE_PER_PAIR * pairs)?;
    problem.require_feasible(control)?;
    problem.require_redundancy(control)?;
    problem.require_capacity(control)?;
    let near = distances.nearest(&distances.all_sites(), |_| n_sites, control)?;
    let mut program = LinearProgram::default();
    problem.opening_cost.iter().for_each(|&cost| _ = program.variable(cost));

    for (client, (sites, weight)) in near.iter().zip(&problem.weight).enumerate() {
        control.proceed()?;
        let first = program.n_variables();
        for &(site, distance) in sites {
            let share = program.variable(weight * distance);
            program.at_most([(share, 1.0), (site as usize, -1.0)], 0.0);
        }
        program.exactly(ones(first..program.n_variables()), problem.redundancy[client] as f64);
    }
    limit_loads(problem, &near, &mut program);
    problem.rules.constrain(&mut program, n_sites);
    let (owned, is_whole) = (problem.clone(), problem.is_single_source());
    let (near, n_variables) = (Arc::new(near), program.n_variables());
    let listed = Arc::clone(&near);
    let decode = move |x: &[f64]| {
        let open = positions(n_sites, |site| x[site] > 0.5);
        if !is_whole {
            return owned.plan(open);
        }
        let site_of = |client: usize| {
            let taken = listed.span(client).find(|entry| x[n_sites + entry] > 0.5)?;
            Some(listed.items()[taken].0 as usize)
        };
        Ok(Plan { assignment: Some((0..n_clients).map(site_of).collect()), ..Plan::opening(open) })
    };
    let encode = move |plan: &Plan, x: &mut [f64]| {
        plan.open.iter().for_each(|&site| x[site] = 1.0);
        for flow in plan.flows.clone().unwrap_or_else(|| whole_flows(plan)) {
            if let Some(rank) = near[flow.client].iter().position(|at| at.0 as usize == flow.site) {
                x[n_sites + near.span(flow.client).start + rank] += flow.share;
            }
        }
    };
    Ok(Formulation {
        granularity: if problem.split {
            Granularity::NONE
        } else {
            Granularity::of(program.cost.iter().copied())
        },
        program,
        whole: (0..if is_whole { n_variables } else { n_sites }).collect(),
        impossible: problem.impossible(),
        decode: Box::new(decode),
        encode: Box::new(encode),
    })
}

/// A row for each site whose capacity could bind, in units near that capacity.
fn limit_loads(problem: &FacilityLocation, near: &Lists<(u32, f64)>, program: &mut LinearProgram) {
    let Some(capacity) = &problem.capacity else { return };
    let mut loads = vec![Vec::new(); capacity.len()];
    for (client, &demand) in problem.demand.iter().enumerate() {
        for (entry, &(site, _)) in near.span(client).zip(&near[client]) {
            if problem.can_take(site as usize, client) {
                loads[site as usize].push((capacity.len() + entry, demand));
            } else {
                program.upper[capacity.len() + entry] = 0.0;
            }
        }
    }
    let (fillable, limits) =
        (problem.fillable(capacity), SplitLimits::of(&problem.demand, capacity));
    for (site, load) in loads.into_iter().enumerate() {
        let room = if problem.split { limits.widened(site) } else { fillable[site] };
        if Sum::of(load.iter().map(|term| term.1)).rounded_up() > room {
            let unit = unit_near(room);
            let shares =
                load.into_iter().map(|(at, demand)| (at, (demand / unit).min(LARGEST_TERM)));
            program.at_most(shares.chain([(site, -room / unit)]), 0.0);
        }
    }
}

/// The open sites must have room for all the demand. The other rows imply it, but only this one
/// has no fractions, and so can be kept exactly.
fn require_room(problem: &FacilityLocation, program: &mut LinearProgram) {
    let Some(capacity) = problem.capacity.as_ref().filter(|_| problem.split) else { return };
    let needed = Sum::of(problem.demand.iter().copied()).rounded_down();
    let unit = unit_near(needed);
    let rooms = problem.fillable(capacity).into_iter().map(|room| room.min(needed) / unit);
    program.at_least(rooms.enumerate(), needed / unit);
}

/// The relaxation of the whole program, for capacities and redundancy.
pub fn relax(problem: &FacilityLocation, control: &Control) -> Result<Relaxation> {
    let stated = strong_formulation(problem, control)?;
    let solved = lp::solve(&stated.program, control)?.require_converged()?;
    if solved.is_infeasible() {
        return Err(Error::infeasible(stated.impossible, Vec::new()));
    }
    let open = solved.x[..problem.opening_cost.len()].iter().map(|x| x.clamp(0.0, 1.0)).collect();
    Ok(Relaxation { value: solved.bound.max(0.0), open })
}
