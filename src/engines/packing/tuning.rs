//! The tuning constants of the packing engine.

use std::ops::Range;

use crate::search::{Effort, Pace, tuning};

tuning! {
    // The rounds.
    /// One for each lane.
    searches: usize = 2,
    /// The schedule counts this many passes as one, since a knapsack or a chain costs more than a
    /// look at each link.
    passes_per_sweep: usize = 10,
    /// With links missing and no layout after this many passes, the caller had better list more.
    passes_on_short_lists: usize = 30,
    /// The bound's share of a round until its prices are good enough to steer the search,
    raw_share: f64 = 0.9,
    /// and from then on at the root.
    ripe_share: f64 = 0.25,
    /// The tree's share at first,
    tree_share: f64 = 0.15,
    /// and once it has closed `gaining_gap`.
    gaining_share: f64 = 0.5,
    /// As a share of the root's gap.
    gaining_gap: f64 = 0.3,
    /// Its share once the plan has settled and it has closed `closing_gap`.
    closing_share: f64 = 0.8,
    /// From here a proof is in sight.
    closing_gap: f64 = 0.5,
    /// Up to this size the search is soon done,
    small_size: usize = 6000,
    /// and the tree gets this share from the start.
    small_share: f64 = 0.85,
    /// Where there is no plan, the clients with this share of the highest price are named.
    blamed_price: f64 = 0.05,

    // The bound.
    /// A tree over a larger instance would see too few nodes to raise the bound.
    most_branched_size: usize = 150_000,
    /// The root is solved when the step has shrunk to this,
    last_step: f64 = 3e-4,
    /// or after this many steps.
    most_root_steps: usize = 2000,
    /// From this step down, prices are near enough to the best to steer by, and to pack exactly
    /// for.
    ripe_step: f64 = 0.03,
    /// Steps are dear, so they shrink sooner than usual.
    root_pace: Pace = Pace { patience: 8, ..Pace::ROOT },
    /// After a scout, prices are near the best, and steps start this short.
    scouted_step: f64 = 0.01,
    /// The first layout counts as costing at least this share of the ceiling, as it may leave
    /// clients out.
    least_typical: f64 = 1e-3,
    /// Every price moves at least as if it were this share of a typical client's cost.
    least_scale: f64 = 0.5,
    /// The root aims no further than this share of all scales, since the best cost may be far off.
    root_reach: f64 = 0.05,
    /// A node aims past the best cost by this share of its gap, which reaches the cutoff sooner,
    overshoot: f64 = 0.2,
    /// and by this share of the cost.
    least_overshoot: f64 = 1e-5,
    /// A site that is nearer than this to a whole choice is branched on only when no client is.
    least_doubt: f64 = 0.05,
    /// The number of open sites is branched on if it is this far from a whole one.
    least_count_doubt: f64 = 0.1,
    /// A doubt between two open levels counts this much beside one about opening at all.
    level_stake: f64 = 0.3,
    /// A node costs much beside its steps, so it goes on while they gain even a little.
    node_effort: Effort = Effort { stride: 10, promising: 0.12, ..Effort::NODE },
    /// It starts from the best of these multiples of its parent's prices.
    price_factors: [f64; 4] = [1.0, 0.0, 0.4, 0.75],
    /// Where its levels are clear, a search gets this many passes to seat the clients.
    seating_passes: usize = 300,
    /// The most steps for one knapsack. One that is cut short still gives a bound.
    knapsack_work: usize = 20_000,
    /// Likewise for the knapsack that chooses levels with room enough,
    room_work: usize = 3000,
    /// which is solved up to this often, as the levels that it chooses are packed exactly.
    room_turns: usize = 2,
    /// With more sites, the fraction of one is too little to be worth a knapsack over all.
    most_roomed_sites: usize = 300,
    /// With more pairs, nodes would take too much memory to bar links by their prices.
    most_probed_pairs: usize = 100_000,
    /// A site with fewer links is packed about as soon as it is estimated.
    shortest_estimated: usize = 64,
    /// With fewer links than this, pricing is not worth a second thread.
    least_shared_pairs: usize = 20_000,

    // The regions of a large layout.
    /// A region has about this many open sites.
    sites_per_region: usize = 100,
    /// So many are searched at a time, whatever the number of threads.
    regions_per_batch: usize = 4,
    /// The work for each client in the first sweep, and the most in any.
    region_length: Range<f64> = 5000.0..1e6,

    // The annealing.
    /// Moves between looks at the temperature and the budget.
    moves_between_checks: usize = 16,
    /// A cycle that leaves clients out works on them alone until it is this far through.
    overtime: f64 = 1.25,
    /// The work for each client in the first cycle.
    first_length: f64 = 3000.0,
    /// Each cycle, and each sweep over regions, is this much longer than the last,
    growth: f64 = 1.5,
    /// up to this many times.
    most_growths: usize = 18,
    /// One cycle in so many starts from the relaxation, and not from the best layout.
    fresh_every: usize = 3,
    /// The share of moves that start from a waiting client.
    focus: f64 = 0.08,
    /// The share of moves that change sites,
    site_moves: f64 = 0.6,
    /// and in cycles that work on packing unequal demands,
    few_site_moves: f64 = 0.08,
    /// which are this share of all where demands are unequal.
    packing_cycles: f64 = 0.7,
    /// The share of site moves that change an open site. The others open one.
    changing_moves: f64 = 0.65,
    /// Above this draw, a move seats a waiting client if there is one.
    inserting_from: f64 = 0.9,
    /// With fewer clients, a copy is cheap, and the layout is noted after every move.
    few_clients: usize = 1000,
    /// How far the search for a chain that seats a waiting client goes. A whole layout is worth ten
    /// times that.
    seating_effort: usize = 60,
    /// The same for the clients that a move pushes out, from the cheapest kind of search up.
    chain_efforts: [usize; 4] = [0, 12, 40, 120],
    /// With equal demands and lists of open sites, chains take this many times the steps. They are
    /// quick, and must get past all the members of a site.
    quick_steps: usize = 6,
    /// Those lists are kept if clients have more links than this on average.
    longest_plain_row: usize = 20,
    /// With no more waiting clients than this, a move tries them all.
    few_waiting: usize = 3,
    /// With travel costs, a client looks at this many open sites, the cheapest first.
    near_sites: usize = 5,
    /// The chance that a site with several levels changes its level,
    relevel_chance: f64 = 0.25,
    /// and otherwise that one with few dependants closes and does not move.
    closing_chance: f64 = 0.15,
    /// The chance that a site closes for one that opens, where the limit does not demand it,
    swap_chance: f64 = 0.6,
    /// and that it is one of the client's own, and not one with few members.
    near_chance: f64 = 0.6,
    /// A cycle starts at a random temperature, in a typical client's worth: from this,
    least_heat: f64 = 0.05,
    /// up to this for each member of a site, since a site is worth as much as they are,
    heat_per_member: f64 = 0.06,
    /// or up to this if it is more.
    most_heat: f64 = 0.25,
    /// It ends at this temperature,
    last_heat: f64 = 0.01,
    /// or, where only sites cost anything, at this share of its first.
    cover_cooling: f64 = 0.25,
    /// A waiting client's penalty grows by this share of its price with each try,
    penalty_growth: f64 = 0.002,
    /// and by this much more for each whole cycle past `late`, so that the cycle ends with a plan.
    late_penalty_growth: f64 = 0.1,
    /// As a share of the cycle.
    late: f64 = 0.8,
}
