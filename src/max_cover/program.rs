//! The program of Church and ReVelle: a client counts as far as the sites in its range are open.

use super::MaxCover;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::limits::{require_program, require_relaxation};
use crate::cover::SetCover;
use crate::kernels::granularity::Granularity;
use crate::kernels::lp::{self, LinearProgram, ones};
use crate::kernels::positions;
use crate::model::{Formulation, Options, Problem, Relaxation, Rule};

/// It minimises the negative of the weight covered. The first variables are the sites.
fn program(problem: &MaxCover, control: &Control) -> Result<LinearProgram> {
    let (stakes, n_sites) = (problem.stakes(control)?, problem.shape().1);
    let mut program = LinearProgram::default();
    // A site that cannot open would only leave the program no interior.
    for site in 0..n_sites {
        program.variable_within(0.0, 0.0, f64::from(problem.rules().may_open(site)));
    }
    for (client, weight) in stakes.weight.iter().enumerate() {
        control.proceed()?;
        if stakes.sites_of.of(client).any(|site| program.upper[site] > 0.0) {
            let covered = program.variable(-weight);
            program.at_least(ones(stakes.sites_of.of(client)).chain([(covered, -1.0)]), 0.0);
        }
    }
    problem.rules().constrain(&mut program, n_sites);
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
        impossible: format!("{} has more sites than max_open", Rule::Required.keyword()),
        decode: Box::new(move |x| cover.assign(positions(n_sites, |site| x[site] > 0.5))),
        encode: Box::new(|plan, x| plan.open.iter().for_each(|&site| x[site] = 1.0)),
    })
}
