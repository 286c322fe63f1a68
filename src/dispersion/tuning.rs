//! The tuning constants of the search for dispersion.

use crate::search::tuning;

tuning! {
    // Both lanes.
    /// A pass counts as this many distances from each site.
    pass_length: usize = 100,
    /// The work of one distance.
    measuring_work: usize = 3,
    /// Fewer distances are not worth a second thread.
    least_shared: usize = 20_000,
    /// With more pairs in its groups, the first bound comes from the triangle inequality.
    most_measured_pairs: usize = 20_000_000,
    /// The proof's share of a round once the plan has settled.
    settled_share: f64 = 0.8,

    // The search.
    /// It aims this share above the best distance, and half as far whenever that takes too long,
    first_stride: f64 = 0.05,
    /// until below this share any greater distance will do.
    least_stride: f64 = 0.002,
    /// Too long is this many sweeps,
    patient_sweeps: usize = 300,
    /// and this many times as many at the last stride.
    last_patience: usize = 30,
    /// Sites that only touch overlap by this much, where sites in one place add one.
    least_overlap: f32 = 0.1,
    /// A pair's weight changes by these factors in a sweep in which it overlaps, or does not.
    growth: f32 = 1.4,
    /// Slowly, so that the pair does not fall back at once.
    fading: f32 = 0.95,
    /// Keeps sums finite where required sites overlap for ever.
    most_weight: f32 = 1e6,

    // The proof.
    /// Each question measures all pairs, so it is not asked of more sites than this.
    most_proved_sites: usize = 20_000,
    /// Nor is it with more entries in its cliques.
    most_entries: usize = 10_000_000,
    /// The first question gets this much work,
    first_work: usize = 1_000_000_000,
    /// and is looked at after each so much.
    step_work: usize = 50_000_000,
    /// Within this gap, a question tries to close all of it.
    near_gap: f64 = 0.01,
    /// When questions for this share of the gap fail, the lane had better search.
    least_proving_stride: f64 = 0.02,
    /// Fractions that are this far short of the sites wanted need no further cliques.
    ample_shortfall: f64 = 0.2,
    /// A further clique joins the program if it is overfull by this much.
    least_violation: f64 = 0.02,
}
