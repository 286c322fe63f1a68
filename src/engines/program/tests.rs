use rand::RngExt;

use super::Prover;
use crate::base::control::{Budget, Control};
use crate::kernels::granularity::Granularity;
use crate::kernels::lp::LinearProgram;
use crate::kernels::{least, positions};

const VARIABLES: usize = 10;

/// Infinite if the point that has these `ones` breaks a row.
fn cost(program: &LinearProgram, ones: &[usize]) -> f64 {
    let holds = |(row, &(lower, upper)): (usize, &(f64, f64))| {
        let terms = program.terms(row).filter(|term| ones.contains(&term.0));
        (lower..=upper).contains(&terms.map(|term| term.1).sum())
    };
    let cost = ones.iter().map(|&j| program.cost[j]).sum();
    if program.ranges.iter().enumerate().all(holds) { cost } else { f64::INFINITY }
}

#[test]
fn the_bound_rises_to_the_optimum_of_a_binary_program() {
    let (mut impossible, mut branched) = (0, 0);
    for seed in 0..60 {
        let control = Control::new(seed, None, 0.0);
        let (mut random, mut program) = (control.random(0), LinearProgram::default());
        for _ in 0..VARIABLES {
            program.variable(random.random_range(1..20).into());
        }
        for _ in 0..4 {
            let lower = f64::from(random.random_range(8..16));
            let terms = (0..VARIABLES).map(|j| (j, random.random_range(0..7).into()));
            program.constrain(terms, (lower, lower + (seed % 8) as f64));
        }
        let ones = |set: usize| positions(VARIABLES, |j| set >> j & 1 == 1);
        let optimum = least((0..1 << VARIABLES).map(|set| cost(&program, &ones(set))));

        let granularity = Granularity::of(program.cost.iter().copied());
        let mut prover = Prover::new(program.clone(), VARIABLES, granularity);
        let (mut best, budget) = (f64::INFINITY, &mut Budget::new(&control, 1_000_000_000));
        prover.solve_root(best, budget, |_| Vec::new());
        branched += usize::from(prover.bound() < optimum);
        prover.branch(best, budget, |ones| {
            best = best.min(cost(&program, &ones));
            Some(best)
        });
        assert_eq!((best, prover.bound()), (optimum, optimum), "seed {seed}");
        impossible += usize::from(optimum.is_infinite());
    }
    assert!(impossible > 0 && branched > 3, "{impossible} {branched}");
}
