//! The program of Sayah and Irnich, "A new compact formulation for the discrete p-dispersion
//! problem". No row holds a distance, so a solver's tolerances cannot lengthen one.

use super::Dispersion;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::limits::require_program;
use crate::kernels::granularity::Granularity;
use crate::kernels::lp::{self, LinearProgram, ones};
use crate::kernels::{Ordered, positions};
use crate::model::{Formulation, Options, Plan, Problem, Relaxation};

/// What a pair adds to [`LinearProgram::size`]: a variable, two rows and five coefficients.
const SIZE_PER_PAIR: f64 = 17.0;

/// The variables are the sites, and for each distance whether the plan's least one is greater.
pub fn formulate(problem: &Dispersion, _: &Options, control: &Control) -> Result<Formulation> {
    let n_sites = problem.n_sites();
    require_program(SIZE_PER_PAIR * (n_sites as f64).powi(2) / 2.0)?;
    let bound = problem.first_bound(&problem.filled(&[], control)?.open, control)?;
    let pairs = (0..n_sites).flat_map(|site| (0..site).map(move |other| [other, site]));
    let mut pairs: Vec<_> = pairs.map(|pair| (problem.apart(pair[0], pair[1]), pair)).collect();
    pairs.retain(|pair| pair.0 < bound);
    let pairs = control.abandonable(move || {
        pairs.sort_unstable_by_key(|pair| (Ordered(pair.0), pair.1));
        pairs
    })?;
    let offset = -pairs.first().map_or(bound, |pair| pair.0);
    let mut program = LinearProgram { offset, ..LinearProgram::default() };
    (0..n_sites).for_each(|_| _ = program.variable(0.0));
    program.exactly(ones(0..n_sites), problem.n_open as f64);
    problem.rules.constrain(&mut program, n_sites);
    let mut levels = pairs.chunk_by(|a, b| a.0 == b.0).peekable();
    while let Some(tied) = levels.next() {
        control.proceed()?;
        let next = levels.peek().map_or(bound, |next| next[0].0);
        let beyond = program.variable(tied[0].0 - next);
        if beyond > n_sites {
            program.at_most([(beyond, 1.0), (beyond - 1, -1.0)], 0.0);
        }
        tied.iter().for_each(|(_, pair)| program.at_most(ones([pair[0], pair[1], beyond]), 2.0));
    }
    let owned = problem.clone();
    Ok(Formulation {
        granularity: Granularity::of(pairs.iter().map(|pair| pair.0).chain([bound])),
        program,
        whole: (0..n_sites).collect(),
        impossible: "there are fewer sites than n_open".into(),
        decode: Box::new(move |x| {
            owned.completed(&Plan::opening(positions(n_sites, |site| x[site] > 0.5)))
        }),
        encode: Box::new(|plan, x| plan.open.iter().for_each(|&site| x[site] = 1.0)),
    })
}

pub fn relax(problem: &Dispersion, control: &Control) -> Result<Relaxation> {
    let program = formulate(problem, &Options::default(), control)?.program;
    let solved = lp::solve(&program, control)?.require_converged()?;
    let open = solved.x[..problem.n_sites()].iter().map(|x| x.clamp(0.0, 1.0)).collect();
    Ok(Relaxation { value: 0.0 - solved.bound, open })
}
