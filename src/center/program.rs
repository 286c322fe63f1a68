//! Programs over the distances that the optimum can take, after Elloumi, Labbé and Pochet, "A New
//! Formulation and Resolution Method for the p-Center Problem". No row holds a distance, so a
//! solver's tolerances cannot shorten one.

use std::sync::Arc;

use super::KCenter;
use super::placement::Outset;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::limits::{require_program, require_relaxation};
use crate::cover::SetCover;
use crate::kernels::dominance::sampled_minimal_entries;
use crate::kernels::granularity::Granularity;
use crate::kernels::lists::Lists;
use crate::kernels::lp::{LinearProgram, ones};
use crate::kernels::{Ordered, positions};
use crate::model::{Formulation, Options, Problem, Relaxation};

/// What a pair adds to [`LinearProgram::size`]: two variables, three rows and their coefficients.
const SIZE_PER_PAIR: f64 = 27.0;

/// The pairs no longer than a first plan's radius.
// Under further rules: this cut holds only if that plan meets them.
fn reach(problem: &KCenter, outset: &Outset, control: &Control) -> Result<Lists> {
    let distances = &problem.median.distances;
    let widest = vec![outset.first.radius; distances.n_sites()];
    distances.reach(&distances.all_sites(), &widest, "problem", control)
}

/// The sorted distances that could be optimal.
fn candidates(
    problem: &KCenter,
    outset: &Outset,
    reach: &Lists,
    control: &Control,
) -> Result<Vec<f64>> {
    let distances = &problem.median.distances;
    let lengths = Lists::build(reach.len(), control, |client, list| {
        let lengths = reach.of(client).map(|site| distances.between(client, site));
        list.extend(lengths.filter(|&length| length >= outset.bound));
    })?;
    let mut radii = lengths.items().to_vec();
    control.abandonable(move || {
        radii.sort_unstable_by_key(|&radius| Ordered(radius));
        radii.dedup();
        radii
    })
}

/// The least radius at which fractions of `max_open` sites cover everyone.
pub fn relax(problem: &KCenter, control: &Control) -> Result<Relaxation> {
    let (outset, n_sites) = (Outset::new(problem, None, control)?, problem.shape().1);
    let reach = reach(problem, &outset, control)?;
    require_relaxation(sampled_minimal_entries(&reach, |_| true), 0.0)?;
    let radii = candidates(problem, &outset, &reach, control)?;
    drop(reach);
    let mut open = vec![0.0; n_sites];
    outset.first.open.iter().for_each(|&site| open[site] = 1.0);
    let (mut low, mut high) = (0, radii.len() - 1);
    while low < high {
        let middle = low.midpoint(high);
        let cover = SetCover::unweighted(
            Arc::clone(&problem.median.distances),
            vec![radii[middle]; n_sites],
            problem.median.rules.without_limit(),
        );
        let fractional = cover.relaxation(&Options::default(), control)?;
        if fractional.value > problem.max_open() as f64 {
            low = middle + 1;
        } else {
            (high, open) = (middle, fractional.open);
        }
    }
    Ok(Relaxation { value: radii[low], open })
}

/// The variables are the sites; for each radius, whether the plan needs that much; and for each
/// pair, whether the client must look further.
pub fn formulate(problem: &KCenter, _: &Options, control: &Control) -> Result<Formulation> {
    let (median, n_sites) = (problem.median.clone(), problem.shape().1);
    let outset = Outset::new(problem, None, control)?;
    let mut reach = reach(problem, &outset, control)?;
    require_program(SIZE_PER_PAIR * reach.total() as f64)?;
    let radii = candidates(problem, &outset, &reach, control)?;
    let mut program = LinearProgram { offset: radii[0], ..LinearProgram::default() };
    (0..n_sites).for_each(|_| _ = program.variable(0.0));
    median.rules.constrain(&mut program, n_sites);
    for step in radii.windows(2) {
        let needed = program.variable(step[1] - step[0]);
        if needed > n_sites {
            program.at_most([(needed, 1.0), (needed - 1, -1.0)], 0.0);
        }
    }
    for client in 0..reach.len() {
        control.proceed()?;
        let length = |site: u32| median.distances.between(client, site as usize);
        reach[client].sort_by_key(|&site| Ordered(length(site)));
        // Each row reads: the sites so far, or looking further, make up for the row before.
        let (mut terms, mut lower) = (Vec::new(), 1.0);
        for tied in reach[client].chunk_by(|&a, &b| length(a) == length(b)) {
            let level = radii.partition_point(|&radius| radius < length(tied[0]));
            if level > 0 {
                let further = program.variable(0.0);
                program.at_least(terms.into_iter().chain([(further, 1.0)]), lower);
                program.at_most([(further, 1.0), (n_sites + level - 1, -1.0)], 0.0);
                (terms, lower) = (vec![(further, -1.0)], 0.0);
            }
            terms.extend(ones(tied.iter().map(|&site| site as usize)));
        }
        program.at_least(terms, lower);
    }
    Ok(Formulation {
        granularity: Granularity::of(radii.iter().copied()),
        program,
        whole: (0..n_sites).collect(),
        impossible: "no max_open sites can reach every client: raise max_open".into(),
        decode: Box::new(move |x| median.plan(positions(n_sites, |site| x[site] > 0.5))),
        encode: Box::new(|plan, x| plan.open.iter().for_each(|&site| x[site] = 1.0)),
    })
}
