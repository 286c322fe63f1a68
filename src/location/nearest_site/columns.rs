//! The inner loops of the Lagrangian bound, over dense or sparse columns.
//!
//! Sums run in a fixed number of lanes, so every instruction set gives the same result.

use std::sync::Arc;

use multiversion::multiversion;
use rayon::prelude::*;

use super::instance::{Instance, Pair};
use super::state::larger;
use crate::kernels::lanes::{LANES, lane_sum};

/// A dense pass is about this many times faster for each pair.
const DENSE_SPEED: usize = 8;
/// Beyond the cache, a dense pass waits for memory.
const MOST_DENSE_CELLS: usize = 4_000_000;
const LEAST_SHARED_WORK: usize = 400_000;

pub struct Columns {
    pub instance: Arc<Instance>,
    /// The number of clients, rounded up to whole lanes.
    pub height: usize,
    dense: Option<Vec<f32>>,
}

impl Columns {
    pub fn new(instance: Arc<Instance>) -> Self {
        let height = instance.clients.len().next_multiple_of(LANES);
        let cells = height * instance.sites.len();
        let dense = (cells <= MOST_DENSE_CELLS && cells <= DENSE_SPEED * instance.rows.total())
            .then(|| {
                let mut dense = vec![f32::INFINITY; cells];
                for (column, pairs) in dense.chunks_mut(height).zip(instance.columns.iter()) {
                    pairs.iter().for_each(|&(client, cost)| column[client as usize] = cost);
                }
                dense
            });
        Self { instance, height, dense }
    }

    /// The work of a pass over `count` sites.
    pub fn work(&self, count: usize) -> usize {
        let sparse = self.instance.rows.total() / self.instance.sites.len().max(1);
        count * (8 + if self.dense.is_some() { self.height / DENSE_SPEED } else { sparse })
    }

    /// For each of `sites`, its opening cost less what the clients' `prices` offer for it.
    pub fn reduced_costs(&self, sites: &[u32], prices: &[f32], reduced: &mut [f64]) {
        let pass = |sites: &[u32], reduced: &mut [f64]| {
            match &self.dense {
                Some(dense) => dense_offers(dense, sites, prices, reduced),
                None => sites.iter().zip(&mut *reduced).for_each(|(&site, offer)| {
                    *offer = sparse_offer(&self.instance.columns[site as usize], prices);
                }),
            }
            for (&site, reduced) in sites.iter().zip(reduced) {
                *reduced = f64::from(self.instance.opening[site as usize]) - *reduced;
            }
        };
        if self.work(sites.len()) < LEAST_SHARED_WORK {
            return pass(sites, reduced);
        }
        let length = sites.len().div_ceil(32);
        let chunks = sites.par_chunks(length).zip(reduced.par_chunks_mut(length));
        chunks.for_each(|(sites, reduced)| pass(sites, reduced));
    }

    /// As [`reduced_costs`](Self::reduced_costs), but never above the true values.
    pub fn safe_reduced_costs(&self, sites: &[u32], prices: &[f32], reduced: &mut [f64]) {
        for (&site, reduced) in sites.iter().zip(reduced) {
            let (site, sparse) = (site as usize, &self.instance.columns[site as usize]);
            let offer = match &self.dense {
                Some(dense) => exact_offer(&dense[site * self.height..][..self.height], prices),
                None => sparse.iter().map(|&(at, cost)| excess(prices[at as usize], cost)).sum(),
            };
            let margin = (sparse.len() + 8) as f64 * f64::EPSILON;
            *reduced =
                f64::from(self.instance.opening[site]) * (1.0 - margin) - offer * (1.0 + margin);
        }
    }

    /// Takes one from the subgradient for each client whose price is above its cost at `site`.
    pub fn count_service(&self, site: usize, prices: &[f32], subgradient: &mut [f32]) {
        match &self.dense {
            Some(dense) => {
                dense_service(&dense[site * self.height..][..self.height], prices, subgradient)
            }
            None => self.instance.columns[site].iter().for_each(|&(client, cost)| {
                subgradient[client as usize] -= f32::from(cost < prices[client as usize]);
            }),
        }
    }

    /// Lowers `costs` to what each client pays at `site`.
    pub fn open(&self, site: usize, costs: &mut [f32]) {
        for &(client, cost) in &self.instance.columns[site] {
            costs[client as usize] = costs[client as usize].min(cost);
        }
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn dense_offers(dense: &[f32], sites: &[u32], prices: &[f32], offers: &mut [f64]) {
    for (&site, offer) in sites.iter().zip(offers) {
        let column = dense[site as usize * prices.len()..][..prices.len()].as_chunks::<LANES>().0;
        let mut sums = [0.0; LANES];
        for (costs, prices) in column.iter().zip(prices.as_chunks::<LANES>().0) {
            for lane in 0..LANES {
                sums[lane] += larger(prices[lane] - costs[lane], 0.0);
            }
        }
        *offer = lane_sum(sums);
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn exact_offer(column: &[f32], prices: &[f32]) -> f64 {
    let mut sums = [0.0; LANES];
    for (costs, prices) in column.as_chunks::<LANES>().0.iter().zip(prices.as_chunks::<LANES>().0) {
        for lane in 0..LANES {
            sums[lane] += excess(prices[lane], costs[lane]);
        }
    }
    sums.iter().sum()
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn dense_service(column: &[f32], prices: &[f32], subgradient: &mut [f32]) {
    for ((cost, price), subgradient) in column.iter().zip(prices).zip(subgradient) {
        *subgradient -= if cost < price { 1.0 } else { 0.0 };
    }
}

fn sparse_offer(column: &[Pair], prices: &[f32]) -> f64 {
    let offer = |&(client, cost): &Pair| larger(prices[client as usize] - cost, 0.0);
    let (fours, rest) = column.as_chunks::<4>();
    let mut sums = [rest.iter().map(offer).sum(), 0.0, 0.0, 0.0];
    for four in fours {
        (0..4).for_each(|lane| sums[lane] += offer(&four[lane]));
    }
    sums.iter().map(|&sum| f64::from(sum)).sum()
}

#[inline(always)]
fn excess(price: f32, cost: f32) -> f64 {
    f64::from(price) - f64::from(if cost < price { cost } else { price })
}
