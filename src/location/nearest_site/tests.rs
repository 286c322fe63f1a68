use super::annealing::Annealing;
use super::instance::Instance;
use super::*;
use crate::base::control::Budget;
use crate::location::samples::{assert_optimal, assert_proved, drawn, objective, optimum};

#[test]
fn the_engine_the_proof_and_the_annealing_each_reach_the_optimum() {
    let mut branched = 0;
    for seed in 0..40 {
        let (problem, control) = (drawn(seed, 30, 10), Control::new(seed, None, 0.0));
        let optimum = optimum(&problem);
        assert_optimal(&problem, &solve(&problem, &Request::new(&control)).unwrap(), optimum);

        let mut best = Choice::new(&problem, vec![0], &control).unwrap();
        let whole = Instance::new(&problem, (0..10).collect(), &best, 10, &control).unwrap();
        let annealing = Annealing::new(&whole, &whole.own(&best.open), control.random(0));
        let annealed = annealing.run(&mut Budget::new(&control, 1_000_000));
        let annealed = Choice::new(&problem, annealed, &control).unwrap().open;
        assert_proved(objective(&problem, annealed), optimum, optimum);

        let goal = Goal::least_cost(problem.granularity());
        let mut proof = Proof::new(&problem, goal, &best, &control).unwrap();
        for _ in 0..200 {
            proof.advance(&mut best, &mut Budget::new(&control, 100_000));
        }
        assert_proved(best.cost, proof.bound.min(best.cost), optimum);
        branched += usize::from(proof.nodes() > 1);
    }
    assert!(branched > 3, "{branched}");
}
