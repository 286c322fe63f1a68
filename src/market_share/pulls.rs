//! Every site's pull on every client, as a multiple of the rivals'.

use rayon::prelude::*;

use super::tuning::TUNING;
use super::{MarketShare, share};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::limits::{LESS, require_pairs};

pub struct Pulls<'a> {
    pub weight: &'a [f64],
    /// Site after site.
    values: Vec<f64>,
}

impl<'a> Pulls<'a> {
    pub fn new(problem: &'a MarketShare, control: &Control) -> Result<Self> {
        let (n_clients, n_sites) = problem.distances.shape();
        require_pairs(n_clients as f64 * n_sites as f64, size_of::<f64>() as f64, LESS)?;
        let (rivalries, mut values) = (problem.rivalries(control)?, vec![0.0; n_clients * n_sites]);
        values.par_chunks_mut(n_clients).enumerate().try_for_each(|(site, column)| {
            for (client, (pull, &rivalry)) in column.iter_mut().zip(&rivalries).enumerate() {
                *pull = problem.pull(client, site, rivalry);
            }
            control.proceed()
        })?;
        Ok(Self { weight: &problem.weight, values })
    }

    /// The work of one pass.
    pub fn size(&self) -> usize {
        self.values.len()
    }

    pub fn n_sites(&self) -> usize {
        self.values.len() / self.weight.len()
    }

    pub fn of(&self, site: usize) -> &[f64] {
        &self.values[site * self.weight.len()..][..self.weight.len()]
    }

    /// On each client, from all of `open`.
    pub fn joint(&self, open: &[usize]) -> Vec<f64> {
        let mut sums = vec![0.0; self.weight.len()];
        for &site in open {
            sums.iter_mut().zip(self.of(site)).for_each(|(sum, pull)| *sum += pull);
        }
        sums
    }

    /// The weight that these joint pulls win.
    pub fn won(&self, joint: &[f64]) -> f64 {
        self.weight.iter().zip(joint).map(|(weight, &pull)| weight * share(pull)).sum()
    }

    /// `value` of each site's pulls, on all threads if that is worth it.
    pub fn each(&self, sites: &[usize], value: impl Fn(&[f64]) -> f64 + Sync) -> Vec<f64> {
        let shortest = TUNING.least_shared.div_ceil(self.weight.len());
        sites.par_iter().with_min_len(shortest).map(|&site| value(self.of(site))).collect()
    }
}
