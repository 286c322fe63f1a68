//! Small seeded problems, and their optima by enumeration.

use std::sync::Arc;

use ndarray::Array2;
use rand::RngExt;

use super::FacilityLocation;
use crate::base::control::{Control, Stop};
use crate::distances::Distances;
use crate::kernels::{least, positions};
use crate::model::{Outcome, Plan, Problem, SiteRules};

/// Costs are nearly alike, which leaves a gap for a tree. Odd seeds have whole ones.
pub fn drawn(seed: u64, n_clients: usize, n_sites: usize) -> FacilityLocation {
    let mut random = Control::new(seed, None, 0.0).random(0);
    let mut cost = || {
        let cost: f64 = random.random_range(20.0..40.0);
        if seed % 2 == 1 { cost.round() } else { cost }
    };
    let distances =
        Arc::new(Distances::Dense(Array2::from_shape_simple_fn((n_clients, n_sites), &mut cost)));
    let opening_cost = (0..n_sites).map(|_| cost()).collect();
    let required = positions(n_sites, |site| site == 2 && seed.is_multiple_of(3));
    let most = (!seed.is_multiple_of(5)).then(|| random.random_range(3..6));
    FacilityLocation {
        opening_cost,
        ..FacilityLocation::median(distances, SiteRules::new(required, most))
    }
}

/// By the check alone. Infinite for sites that make no plan.
pub fn objective(problem: &impl Problem, open: Vec<usize>) -> f64 {
    let plan = problem.completed(&Plan::opening(open)).unwrap();
    let audit = problem.check(&plan, &Control::default()).unwrap();
    if audit.ok() { audit.objective } else { f64::INFINITY }
}

pub fn optimum(problem: &impl Problem) -> f64 {
    let n_sites = problem.shape().1;
    let open = |set: usize| positions(n_sites, |site| set >> site & 1 == 1);
    least((1..1 << n_sites).map(|set| objective(problem, open(set))))
}

#[track_caller]
pub fn assert_proved(cost: f64, bound: f64, optimum: f64) {
    let (low, high) = (optimum * (1.0 - 1e-6), optimum * (1.0 + 1e-6));
    assert!((low..=high).contains(&cost), "cost {cost}, optimum {optimum}");
    assert!((low..=optimum * (1.0 + 1e-11)).contains(&bound), "bound {bound}, optimum {optimum}");
}

#[track_caller]
pub fn assert_optimal(problem: &impl Problem, outcome: &Outcome, optimum: f64) {
    let audit = problem.check(&outcome.plan, &Control::default()).unwrap();
    assert!(audit.ok() && outcome.stop == Stop::Proof);
    assert_proved(audit.objective, outcome.bound, optimum);
}
