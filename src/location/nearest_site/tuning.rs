//! The tuning constants of the search for nearest-site plans.

use std::ops::Range;

use crate::search::{Pace, tuning};

tuning! {
    // The rounds.
    /// One for each lane.
    searches: usize = 2,
    /// From this size on, an instance takes long to build.
    large_size: usize = 2_000_000,
    /// A search of a large instance waits until it has saved up this many passes, which repay the
    /// building of its lists.
    passes_to_repay: usize = 25,
    /// A search gets at least this many passes, which a descent needs.
    fewest_search_passes: usize = 6,
    /// The searched core has this many promising sites for each open one,
    core_per_open: usize = 4,
    /// and at least so many.
    least_core: usize = 120,
    /// The bound's share of a round at the root, whose prices also steer the search,
    root_share: f64 = 0.6,
    /// and there once the plan has settled.
    settled_root_share: f64 = 0.8,
    /// The tree's share while the plan has settled and a proof is in sight,
    closing_share: f64 = 0.85,
    /// and otherwise.
    tree_share: f64 = 0.2,
    /// A proof counts as in sight during this much work, so that every tree gets a fair trial,
    trial_work: usize = 200_000_000,
    /// and later if the tree has closed this share of the root's gap.
    closing_gap: f64 = 0.6,

    // The start.
    /// A sample has at least this many sites.
    least_sample: usize = 24,
    /// The work of a search on a sample, in passes over it.
    sample_passes: usize = 40,
    /// The warm-up ends after this many samples that change the plan little.
    most_settled_samples: usize = 12,
    /// With no more sites than this, one descent on all of them ends the warm-up.
    few_sites: usize = 200,
    /// Sites are doubled while that brings the cost below this share of what it was.
    scatter_gain: f64 = 0.98,
    /// A sample has this many sites for each open one.
    sample_per_open: usize = 8,
    /// With no more pairs than this, a sample saves nothing.
    unsampled_pairs: usize = 120_000,
    /// With more clients than this, sites are first scattered at random.
    many_clients: usize = 20_000,
    /// Recentring takes at most this many passes,
    recentring_passes: usize = 8,
    /// and tries so many places for each site.
    recentring_candidates: usize = 24,
    /// A pass that saves less than this share of the cost is the last.
    worthwhile_saving: f64 = 1e-4,

    // The lists.
    /// A client's list starts out holding this many open sites.
    depth: usize = 3,
    /// The root doubles the depth up to this,
    widest_depth: usize = 24,
    /// and an exhausted tree up to this, at which lists are whole.
    most_depth: usize = 1 << 20,
    /// Lists are too short if they hold down the price of more than one client in so many.
    clients_per_capped: usize = 300,
    /// No instance lists more pairs than this.
    most_pairs: f64 = 100e6,
    /// With no more pairs than this, points are measured as a matrix is read: all of them.
    scanned_pairs: usize = 100_000,
    /// The length of the lists is estimated from this many clients.
    sampled_clients: usize = 64,
    /// How much further than the end of its list a search takes a client's next site to be.
    pessimism: f64 = 1.25,
    /// Lists are made longer only while the instance is smaller than this.
    most_widened_size: usize = 5_000_000,

    // The bound.
    /// A tree over a larger instance would see too few nodes to raise the bound.
    most_branched_size: usize = 3_000_000,
    /// The root is solved when the step has shrunk to this.
    last_step: f64 = 2e-4,
    /// It is also solved after this many steps.
    most_root_steps: usize = 3000,
    /// A first price lies this far from the cost of the client's site to that of its next,
    first_price: f32 = 0.25,
    /// which counts as no more than this many times the former
    widest_ratio: f32 = 4.0,
    /// and this many typical costs, since a client with one site in reach has no natural scale.
    widest_reach: f32 = 20.0,
    /// Every price moves at least as if it were this share of a typical client's cost.
    least_scale: f32 = 0.05,
    /// The first prices come from a plan and are near the best, so the first steps are short.
    root_pace: Pace = Pace { step: 0.08, longest: 1e3, rests_at_zero: false, ..Pace::ROOT },
    /// A client at a price of zero is served by no site, so its direction soon turns by itself.
    node_pace: Pace = Pace { longest: 1e3, rests_at_zero: false, ..Pace::NODE },
    /// Steps between safe bounds, each of which costs about four.
    root_stride: usize = 40,
    /// After lists have changed much, the step is at least this again.
    revived_step: f64 = 0.02,
    /// A tree with fewer nodes is given up if a better plan rules out a fifth of the sites.
    young_nodes: usize = 2000,
    /// A node aims past the best cost by this share of its gap, which reaches the cutoff sooner,
    overshoot: f64 = 0.1,
    /// counting no gap as more than this share of the cost.
    widest_aimed_gap: f64 = 0.05,
    /// The tree branches on the site whose share of being open is nearest to this.
    undecided_share: f32 = 0.6,
    /// A site that is open for less than this share is ranked by its bound alone.
    used_share: f32 = 0.01,
    /// The weight of the newest choice in a site's share, against that of a subgradient in the
    /// direction.
    share_memory: f32 = 0.3,

    // The annealing.
    /// The last temperature of a cycle, as a share of its first.
    cooling: f64 = 0.25,
    /// A cycle starts at up to this share of what a typical move adds,
    hottest: f64 = 0.25,
    /// halved a random number of times, since no one temperature suits all instances.
    heat_halvings: Range<f64> = 0.0..2.0,
    /// Likewise its length, two passes for each open site, is doubled.
    length_doublings: Range<f64> = 0.0..5.0,
    /// The typical move is the median of this many.
    sampled_moves: usize = 200,
    /// With fewer open sites, a copy is cheap, and plans are noted during a cycle too.
    few_open: usize = 64,
    /// The search for the site that is cheapest to close looks at this many slots at a time.
    slots_scanned: usize = 1024,
    /// A mix may hold this many sites more or fewer than its first parent, part of the way through.
    most_imbalance: usize = 24,
}
