//! The tuning constants of the prover.

use super::tree::Accuracy;
use crate::search::tuning;

tuning! {
    // The root.
    /// Clarabel takes programs up to this size, where its factor cannot grow large.
    most_factored_rows: usize = 400,
    /// Likewise for its entries.
    most_factored_size: usize = 20_000,
    /// Larger ones get at most this many turns of the first-order method.
    most_root_steps: usize = 1500,
    /// The root is solved when it is this near its optimum,
    root_tolerance: f64 = 1e-7,
    /// or this near, if the rest could not lift the bound to its next step.
    settled_tolerance: f64 = 1e-4,
    /// From here a solution is good enough to look for cuts in, or to give a node up.
    rough_tolerance: f64 = 3e-3,
    /// New rows restart the method, so it gets this many steps in between.
    steps_between_cuts: usize = 64,

    // The tree.
    /// A tree over a larger program would see too few nodes to raise the bound.
    most_branched_size: usize = 400_000,
    /// Half of what other trees may take, since a covering instance has several provers.
    most_bytes: usize = 300_000_000,
    /// Enough to cut a node off or to choose a branch.
    node: Accuracy = Accuracy { steps: 400, tolerance: 1e-4 },
    /// At a whole point the bound must meet the plan.
    leaf: Accuracy = Accuracy { steps: 4000, tolerance: 1e-8 },
    /// A variable this near to zero or one counts as whole.
    whole: f64 = 0.02,
    /// One this near to a half will not become whole by more steps.
    fractional: f64 = 0.3,
    /// Passes over the rows for the variables that they fix.
    propagation_passes: usize = 3,
}
