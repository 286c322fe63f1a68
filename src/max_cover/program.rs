//! The program of Church and ReVelle: a client counts as far as the sites in its range are open.

use super::MaxCover;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::limits::{require_program, require_relaxation};
use crate::cover::SetCover;
use crate::kernels::granularity::Granularity;
use crate::kernels::lp::{self, LinearProgram, ones};
use crate::kernels::positions;
use crate::model::{Formulation, Options, Problem, Relaxation};

/// It minimises the negative of the weight covered. The first variables are the sites.
fn program(problem: &MaxCover, control: &Control) -> Result<LinearProgram> {
    let (stakes, n_sites) = (problem.stakes(control)?, problem.shape().1);
    let mut program = LinearProgram::default();
    (0..n_sites).for_each(|_| _ = program.variable(0.0));
    problem.cover.must_open.iter().for_each(|&site| program.lower[site] = 1.0);
    // Without room for another site, the others would only leave the program no interior.
    if problem.cover.must_open.len() == problem.max_open {
        program.upper.clone_from(&program.lower);
    }
    for (client, weight) in stakes.weight.iter().enumerate() {
        control.proceed()?;
        if stakes.sites_of.of(client).any(|site| program.upper[site] > 0.0) {
            let covered = program.variable(-weight);
            program.at_least(ones(stakes.sites_of.of(client)).chain([(covered, -1.0)]), 0.0);
        }
    }
    program.at_most(ones(0..n_sites), problem.max_open.min(n_sites) as f64);
    Ok(program)
}

/// About the pairs in range of clients that count, each of which is a coefficient.
fn sampled_size(problem: &MaxCover) -> f64 {
    let SetCover { distances, radius, weight, .. } = &problem.cover;
    let counting = weight.iter().filter(|&&weight| weight > 0.0).count() as f64;
    distances.sampled_reach(|site| radius[site]) * counting / weight.len() as f64
}

pub fn relax(problem: &MaxCover, control: &Control) -> Result<Relaxation> {
    require_relaxation(sampled_size(problem), 0.0)?;
    let solved = lp::solve(&program(problem, control)?, control)?.require_converged()?;
    let open = solved.x[..problem.shape().1].iter().map(|x| x.clamp(0.0, 1.0)).collect();
    Ok(Relaxation { value: 0.0 - solved.bound, open })
}

pub fn formulate(problem: &MaxCover, _: &Options, control: &Control) -> Result<Formulation> {
    require_program(sampled_size(problem))?;
    let (program, n_sites) = (program(problem, control)?, problem.shape().1);
    let cover = problem.cover.clone();
    Ok(Formulation {
        granularity: Granularity::of(program.cost.iter().copied()),
        program,
        whole: (0..n_sites).collect(),
        impossible: "must_open has more sites than max_open".into(),
        decode: Box::new(move |x| cover.assign(positions(n_sites, |site| x[site] > 0.5))),
        encode: Box::new(|plan, x| plan.open.iter().for_each(|&site| x[site] = 1.0)),
    })
}
