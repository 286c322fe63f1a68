//! The tuning constants of the search for stations under the physical model.

use std::ops::Range;

use crate::search::{AdaptiveShare, tuning};

tuning! {
    // The rounds.
    /// Up to this many sites, the tree may finish.
    most_enumerated_sites: usize = 60,
    /// The most clients that are tried for a local proof that there is no plan.
    most_refuted_clients: usize = 60,
    /// The share of a round that goes to the cover, whose bound knows little of interference.
    proving: AdaptiveShare = AdaptiveShare { now: 0.5, when_rising: 0.5, least: 0.1 },

    // The searches.
    /// How many sites are drawn for a station,
    sites_tried: usize = 6,
    /// and how many stations when one must close.
    closings_tried: usize = 12,
    /// The steps for each station in the first cycle,
    first_cycle: f64 = 20.0,
    /// and how much longer each is than the last.
    cycle_growth: f64 = 1.3,
    /// The last and first temperature of a cycle, as shares of the weight that an average station
    /// serves,
    annealing_heat: Range<f64> = 0.003..0.02,
    /// and in the search that relies on growing penalties.
    weighting_heat: Range<f64> = 0.001..0.004,
    /// With unequal costs, the whole budget counts as this share of the clients' weight.
    cost_weight: f64 = 0.05,
    /// How fast an unserved client's penalty grows in the annealing and in the weighting search,
    /// where all must be served,
    full_growth: [f64; 2] = [0.5, 2.0],
    /// and where some may stay out, so that the clients' own weights matter.
    partial_growth: [f64; 2] = [0.0, 0.1],
    /// The share of its added penalty that a client keeps each time, where all must be served,
    full_memory: f64 = 0.995,
    /// and otherwise.
    partial_memory: f64 = 0.95,
    /// The chance that a move starts from a station near its client, and not from any.
    near_chance: f64 = 0.8,
    /// The chance, each time, of going on from such a station to the next weaker.
    farther_chance: f64 = 0.65,
    /// The chance that it attends to a full station while clients are also unserved.
    crowded_chance: f64 = 0.5,
}
