use super::*;
use crate::location::samples::{assert_optimal, drawn, optimum};
use crate::model::Request;

#[test]
fn the_bisection_proves_the_least_radius() {
    for seed in 0..30 {
        let (problem, control) =
            (KCenter { median: drawn(seed, 20, 9) }, Control::new(seed, None, 0.0));
        assert_optimal(
            &problem,
            &auto::solve(&problem, &Request::new(&control)).unwrap(),
            optimum(&problem),
        );
    }
}
