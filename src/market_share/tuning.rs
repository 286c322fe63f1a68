//! The tuning constants of the search for market share.

use crate::search::{Pace, tuning};

tuning! {
    // Both lanes.
    /// Fewer pairs are not worth a second thread.
    least_shared: usize = 50_000,
    /// The proof's share of a round once the plan has settled.
    settled_share: f64 = 0.85,

    // The search.
    /// A swap that wins less than this share more is rounding.
    least_gain: f64 = 1e-12,
    /// A kick moves this many sites.
    kicked_sites: usize = 2,

    // The bound.
    /// With more pairs, a scout takes the first steps, since the tree will see few nodes.
    least_scouted: usize = 20_000,
    /// Prices start from a plan's, which are near the best.
    root_pace: Pace = Pace { step: 0.1, patience: 8, ..Pace::ROOT },
    /// The root is solved when the step has shrunk to this,
    last_step: f64 = 2e-3,
    /// or after this many steps.
    most_root_steps: usize = 600,
    /// Every price moves at least as if it were this share of a typical one.
    least_scale: f64 = 0.2,
    /// Where open sites give all the pull that was expected, this share of it is still to come.
    least_contact: f64 = 0.1,
    /// A node aims past the best cost by this share of its gap, which reaches the cutoff sooner.
    overshoot: f64 = 0.2,
    /// The tree branches on the site whose share of being open is nearest to this.
    undecided_share: f64 = 0.6,
    /// The least weight of the newest choice in that share.
    share_freshness: f64 = 0.05,
}
