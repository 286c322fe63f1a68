//! Distances from clients to sites. An infinite distance is never within any radius.

mod finder;
mod graph;
mod points;

use std::collections::BTreeMap;

use ndarray::Array2;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

pub use finder::Finder;
pub use graph::Graph;
pub use points::{Metric, Points};

use crate::base::control::{Control, Random};
use crate::base::error::Result;
use crate::base::limits::{require_pairs, require_sampled_pairs};
use crate::kernels::lists::Lists;
use crate::kernels::{largest, pick};

/// What solvers need for each pair in range: the lists both ways, and reduced copies.
const BYTES_PER_PAIR: f64 = 40.0;
const SAMPLED_PAIRS: usize = 20_000;
/// Fewer pairs are listed in little more time than a sample takes.
const LEAST_SAMPLED_PAIRS: f64 = 2e6;
/// How many standard deviations are taken off a sample's count.
const DEVIATIONS: f64 = 3.0;

pub enum Distances {
    Points(Points),
    /// Clients × sites, in row-major order.
    Dense(Array2<f64>),
    /// Each client's reachable sites in order, with their distances.
    Sparse {
        n_sites: usize,
        rows: Lists<(u32, f64)>,
    },
}

impl Distances {
    /// From distinct `(client, site, distance)` triples.
    pub fn from_pairs(
        (n_clients, n_sites): (usize, usize),
        pairs: impl Iterator<Item = (usize, usize, f64)> + Clone,
    ) -> Self {
        let entries = pairs.map(|(client, site, distance)| (client, (site as u32, distance)));
        let mut rows = Lists::grouped(n_clients, entries);
        (0..n_clients).for_each(|client| rows[client].sort_unstable_by_key(|entry| entry.0));
        Self::Sparse { n_sites, rows }
    }

    /// The numbers of clients and of sites.
    pub fn shape(&self) -> (usize, usize) {
        match self {
            Self::Points(points) => points.shape(),
            Self::Dense(matrix) => matrix.dim(),
            Self::Sparse { n_sites, rows } => (rows.len(), *n_sites),
        }
    }

    pub fn n_clients(&self) -> usize {
        self.shape().0
    }

    pub fn n_sites(&self) -> usize {
        self.shape().1
    }

    pub fn all_sites(&self) -> Vec<usize> {
        (0..self.n_sites()).collect()
    }

    #[inline(always)]
    pub fn between(&self, client: usize, site: usize) -> f64 {
        match self {
            Self::Points(points) => points.between(client, site),
            Self::Dense(matrix) => matrix[(client, site)],
            Self::Sparse { rows, .. } => {
                let row = &rows[client];
                let found = row.binary_search_by_key(&(site as u32), |entry| entry.0);
                found.map_or(f64::INFINITY, |at| row[at].1)
            }
        }
    }

    pub fn is_within(&self, client: usize, site: usize, radius: f64) -> bool {
        self.between(client, site) <= radius.min(f64::MAX)
    }

    pub fn to_matrix(&self, control: &Control) -> Result<Array2<f64>> {
        let (n_clients, n_sites) = self.shape();
        require_pairs(
            n_clients as f64 * n_sites as f64,
            size_of::<f64>() as f64,
            "work without the full matrix",
        )?;
        let mut values = vec![0.0; n_clients * n_sites];
        values.par_chunks_mut(n_sites).enumerate().try_for_each(|(client, row)| {
            row.iter_mut().enumerate().for_each(|(site, cell)| *cell = self.between(client, site));
            control.proceed()
        })?;
        Ok(Array2::from_shape_vec((n_clients, n_sites), values).expect("the shape fits"))
    }

    /// About how many pairs are within their site's `radius`, from a sample that needs no index.
    ///
    /// It errs low, and lets a method refuse at once what it would run short of only later.
    pub fn sampled_reach(&self, radius: impl Fn(usize) -> f64) -> f64 {
        let (n_clients, n_sites) = self.shape();
        let pairs = n_clients as f64 * n_sites as f64;
        if pairs < LEAST_SAMPLED_PAIRS {
            return 0.0;
        }
        let mut random = Random::seed_from_u64(0);
        let is_in_range = |_: &usize| {
            let site = random.random_range(0..n_sites);
            self.is_within(random.random_range(0..n_clients), site, radius(site))
        };
        let found = (0..SAMPLED_PAIRS).filter(is_in_range).count() as f64;
        (found - DEVIATIONS * found.sqrt()).max(0.0) * pairs / SAMPLED_PAIRS as f64
    }

    /// For each client, the sorted positions in `sites` of those whose radius reaches it.
    ///
    /// `radii` is aligned with `sites`, and `argument` names it if there are too many pairs.
    pub fn reach(
        &self,
        sites: &[usize],
        radii: &[f64],
        argument: &str,
        control: &Control,
    ) -> Result<Lists> {
        // Like radii are searched together, so that one large radius does not slow every query.
        let mut classes: BTreeMap<u64, Vec<usize>> = BTreeMap::new();
        for (slot, radius) in radii.iter().enumerate() {
            let class = if matches!(self, Self::Points(_)) { radius.to_bits() >> 52 } else { 0 };
            classes.entry(class).or_default().push(slot);
        }
        let mut searches = Vec::new();
        for slots in classes.into_values() {
            let widest = largest(slots.iter().map(|&slot| radii[slot]));
            searches.push((Finder::new(self, &pick(sites, &slots), control)?, widest, slots));
        }
        let n_clients = self.n_clients();
        let count = |client: usize| {
            let mut found = 0;
            for (finder, widest, slots) in &searches {
                finder.within(client, *widest, |index, distance| {
                    found += usize::from(distance <= radii[slots[index]]);
                });
            }
            found
        };
        let advice = format!("use a smaller {argument}, or fewer clients or sites");
        require_sampled_pairs((n_clients, sites.len()), count, BYTES_PER_PAIR, &advice, control)?;
        Lists::build(n_clients, control, |client, list: &mut Vec<u32>| {
            for (finder, widest, slots) in &searches {
                finder.within(client, *widest, |index, distance| {
                    if distance <= radii[slots[index]] {
                        list.push(slots[index] as u32);
                    }
                });
            }
            list.sort_unstable();
        })
    }

    /// For each client, the nearest `count(client)` of `sites`, as positions in it with distances.
    pub fn nearest(
        &self,
        sites: &[usize],
        count: impl Fn(usize) -> usize + Sync,
        control: &Control,
    ) -> Result<Lists<(u32, f64)>> {
        let finder = Finder::new(self, sites, control)?;
        Lists::build(self.n_clients(), control, |client, list| {
            finder.nearest(client, count(client), list);
        })
    }
}
