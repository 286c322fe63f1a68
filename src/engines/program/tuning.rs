//! The tuning constants of the prover.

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
    rough_tolerance: f64 = 5e-3,
    /// From here its estimate of the optimum means something.
    vague_tolerance: f64 = 1e-2,
    /// New rows restart the method, so it gets this many steps in between.
    steps_between_cuts: usize = 64,

    // The cuts.
    /// A larger program is seldom solved in time, and a copy of it takes much memory.
    most_cut_size: usize = 5_000_000,
    /// The most work of one search for them, in passes over the program.
    cutting_passes: usize = 200,
    /// A cut sums up to this many rows, and is violated by at least this.
    cut_reach: (usize, f64) = (9, 0.05),
    /// Rounds go on while the last one closed this share of the gap,
    least_cut_gain: f64 = 0.01,
    /// which counts as no more than this share of the bound, since the plan may be poor.
    widest_gap: f64 = 0.1,

    // The tree.
    /// A tree over a larger program would see too few nodes to raise the bound.
    most_branched_size: usize = 400_000,
    /// Likewise with more basic variables than this, since a step costs their square.
    most_basic: usize = 900,
    /// A variable of the root counts as basic if it lies this far inside its bounds.
    inside: f64 = 1e-3,
    /// Half of what other trees may take, since a covering instance has several provers.
    most_bytes: usize = 300_000_000,
    /// A node that needs more work than this goes back into the queue, to go on later.
    node_work: usize = 40_000_000,
    /// A dive ends after this much, so that the nodes of a batch take about as long.
    dive_work: usize = 10_000_000,
    /// The simplex's own objective must pass the cutoff by this share, since its costs are shaken.
    overshoot: f64 = 3e-7,
    /// Where that proves too little, it goes on to this share.
    second_overshoot: f64 = 1e-3,
    /// A variable this near to zero or one counts as whole.
    whole: f64 = 1e-7,

    // The choice of a branch.
    /// A variable's past gains are trusted once each side has been seen this often.
    reliable: f64 = 4.0,
    /// Until then each side is tried for this many steps.
    trial_steps: usize = 25,
    /// The choice ends after so many variables in a row that were no better.
    lookahead: usize = 8,
    /// A side counts as gaining at least this share of the gap, so that the other still matters.
    least_gain: f64 = 1e-5,
    /// A gain over a shorter distance says little about a whole unit.
    least_distance: f64 = 0.01,
}
