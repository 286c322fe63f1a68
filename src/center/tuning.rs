//! The tuning constants of the search for k-center.

use crate::search::{Schedule, tuning};

tuning! {
    /// The work that each cover gets. A sweep over the radii starts over, so it needs much more
    /// than the last to be worth it.
    schedule: Schedule =
        Schedule::Restarting { first: 2_000_000, growth: 4, patience: 400_000_000 },
    /// The most time that is kept back for assigning and checking.
    seconds_per_client: f64 = 1e-6,
    /// A sweep ends when the untried radii on each side are less than this share of the gap.
    resolution: f64 = 0.15,
    /// The most clients of one open site that join at a time.
    most_joining: usize = 6,
    /// Each cover gets this many rounds, however large it is.
    fewest_rounds: i32 = 4,
    /// The memory that a cover needs is estimated from this many clients.
    sampled_clients: usize = 32,
}
