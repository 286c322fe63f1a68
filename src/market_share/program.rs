//! The linear program of Haase and Müller, "A comparison of linear reformulations for multinomial
//! logit choice probabilities in facility location models": a site's share of a client is at most
//! its pull times the rivals' share, and at most what it would win alone.

use super::pulls::Pulls;
use super::{MarketShare, share};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::limits::require_program;
use crate::kernels::granularity::Granularity;
use crate::kernels::lp::{self, LinearProgram};
use crate::kernels::positions;
use crate::model::{Formulation, Options, Plan, Problem, Relaxation};

/// What a pair adds to [`LinearProgram::size`]: a variable, two rows and five coefficients.
const SIZE_PER_PAIR: f64 = 17.0;

/// The first variables are the sites. That of a pair is its part of what the site would win alone.
pub fn formulate(problem: &MarketShare, _: &Options, control: &Control) -> Result<Formulation> {
    let (n_clients, n_sites) = problem.shape();
    require_program(SIZE_PER_PAIR * n_clients as f64 * n_sites as f64)?;
    let (pulls, mut program) = (Pulls::new(problem, control)?, LinearProgram::default());
    (0..n_sites).for_each(|_| _ = program.variable(0.0));
    problem.rules.constrain(&mut program, n_sites);
    for (client, &weight) in problem.weight.iter().enumerate().filter(|client| *client.1 > 0.0) {
        control.proceed()?;
        let rivals = program.variable(0.0);
        let mut shares = vec![(rivals, 1.0)];
        for (site, pull) in (0..n_sites).map(|site| (site, pulls.of(site)[client])) {
            if pull > 0.0 {
                let part = program.variable(-weight * share(pull));
                program.at_most([(part, 1.0), (site, -1.0)], 0.0);
                program.at_most([(part, 1.0 / (1.0 + pull)), (rivals, -1.0)], 0.0);
                shares.push((part, share(pull)));
            }
        }
        program.at_most(shares, 1.0);
    }
    let owned = problem.clone();
    Ok(Formulation {
        granularity: Granularity::NONE,
        program,
        whole: (0..n_sites).collect(),
        impossible: "must_open has more sites than max_open".into(),
        decode: Box::new(move |x| {
            owned.completed(&Plan::opening(positions(n_sites, |site| x[site] > 0.5)))
        }),
        encode: Box::new(|plan, x| plan.open.iter().for_each(|&site| x[site] = 1.0)),
    })
}

pub fn relax(problem: &MarketShare, control: &Control) -> Result<Relaxation> {
    let program = formulate(problem, &Options::default(), control)?.program;
    let solved = lp::solve(&program, control)?.require_converged()?;
    let open = solved.x[..problem.shape().1].iter().map(|x| x.clamp(0.0, 1.0)).collect();
    Ok(Relaxation { value: 0.0 - solved.bound, open })
}
