//! Each site's clients, as far as they can matter to it.

use rayon::prelude::*;

use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::limits::{require_pairs, require_sampled_pairs};
use crate::distances::{Distances, Finder};

/// Clients, with their distances to one site.
pub type Star = Vec<(u32, f64)>;

const BYTES_PER_PAIR: f64 = size_of::<(u32, f64)>() as f64;
const ADVICE: &str = "method \"auto\" needs fewer";

/// Refuses stars that cannot fit, from the `count` of sites at a few clients.
pub fn require_room(
    distances: &Distances,
    count: impl Fn(usize) -> usize + Sync,
    control: &Control,
) -> Result<()> {
    require_sampled_pairs(distances.shape(), count, BYTES_PER_PAIR, ADVICE, control)
}

/// For each site, in order, the clients that have it within their own radius.
pub fn within(distances: &Distances, radii: &[f64], control: &Control) -> Result<Vec<Star>> {
    let finder = Finder::new(distances, &distances.all_sites(), control)?;
    require_room(distances, |client| finder.count_within(client, radii[client]), control)?;
    let none = || vec![0usize; distances.n_sites()];
    let sizes = (radii.par_iter().enumerate().with_min_len(radii.len().div_ceil(16).max(1)))
        .try_fold(none, |mut sizes, (client, &radius)| {
            finder.within(client, radius, |site, _| sizes[site] += 1);
            control.proceed().map(|()| sizes)
        })
        .try_reduce(none, |a, b| Ok(a.iter().zip(b).map(|(a, b)| a + b).collect()))?;
    let pairs = sizes.iter().sum::<usize>() as f64;
    require_pairs(pairs, BYTES_PER_PAIR, ADVICE)?;
    let mut stars: Vec<Star> = sizes.into_iter().map(Vec::with_capacity).collect();
    for (client, &radius) in radii.iter().enumerate() {
        control.proceed()?;
        finder.within(client, radius, |site, distance| stars[site].push((client as u32, distance)));
    }
    Ok(stars)
}
