use rand::RngExt;

use super::field::Field;
use super::search::Search;
use super::tree::Enumeration;
use super::*;
use crate::base::control::{Budget, Stop};
use crate::base::error::Error;
use crate::kernels::{least, positions};
use crate::model::Request;
use crate::search::Incumbent;

const CLIENTS: usize = 10;
const SITES: usize = 6;

/// Two channels. The seed's bits switch on partial coverage, leakage and a limit on clients.
fn drawn(seed: u64) -> RadioCoverage {
    let (mut random, has) =
        (Control::new(seed, None, 0.0).random(0), |bit: u32| seed >> bit & 1 == 1);
    let (coverage, leak) = (if has(0) { 0.8 } else { 1.0 }, if has(1) { 0.1 } else { 0.0 });
    RadioCoverage {
        signal: (0..CLIENTS * SITES).map(|_| random.random_range(-85.0..-50.0)).collect(),
        min_signal: -67.0,
        min_sinr: 6.0,
        noise: -90.0,
        channels: Channels { count: 2, pinned: vec![None; SITES] },
        leakage: vec![1.0, leak, leak, 1.0],
        opening_cost: (0..SITES).map(|_| random.random_range(1..6).into()).collect(),
        coverage,
        weight: vec![1.0; CLIENTS],
        quota: Quota::new(&[1.0; CLIENTS], coverage),
        redundancy: vec![1; CLIENTS],
        max_clients: has(2).then(|| vec![4; SITES]),
        rules: SiteRules::requiring(positions(1, |_| seed.is_multiple_of(3))),
    }
}

/// By the check alone. Infinite for what is no plan.
fn cost(problem: &RadioCoverage, plan: &Plan) -> f64 {
    let audit = problem.check(plan, &Control::default()).unwrap();
    if audit.ok() { audit.objective } else { f64::INFINITY }
}

fn optimum(problem: &RadioCoverage) -> f64 {
    least((0..3usize.pow(SITES as u32)).map(|code| {
        let station =
            |site: usize| Some((site, (code / 3usize.pow(site as u32) % 3).checked_sub(1)?));
        cost(problem, &problem.plan(&(0..SITES).filter_map(station).collect::<Vec<_>>()))
    }))
}

#[test]
fn the_engine_and_the_tree_prove_the_optimum_and_the_searches_find_plans() {
    let (mut impossible, mut missed) = (0, 0);
    for seed in 0..48 {
        let (problem, control) = (drawn(seed), Control::new(seed, None, 0.0));
        let optimum = optimum(&problem);
        match auto::solve(&problem, &Request::new(&control)) {
            Ok(outcome) => assert_eq!(
                (cost(&problem, &outcome.plan), outcome.bound, outcome.stop),
                (optimum, optimum, Stop::Proof)
            ),
            Err(error) => {
                assert!(matches!(error, Error::Infeasible { .. }) && optimum.is_infinite())
            }
        }
        impossible += usize::from(optimum.is_infinite());

        let mut tree = Enumeration::new(&problem);
        let found = tree.advance(f64::INFINITY, &mut Budget::new(&control, 1_000_000_000));
        assert!(tree.is_exhausted() && found.cost() == optimum);

        let field = Field::new(&problem, &control).unwrap();
        let mut search = Search::new(&problem, &field, seed >= 24, control.random(1));
        search.restart(&[], &control);
        for _ in 0..50 {
            search.run(f64::INFINITY, 0.0, &mut Budget::new(&control, 10_000));
        }
        assert!(
            search.best.iter().all(|best| best.cost == cost(&problem, &problem.plan(&best.plan)))
        );
        missed += usize::from(search.best.cost() > optimum);
    }
    assert!((1..24).contains(&impossible) && missed < 6, "{impossible} {missed}");
}
