//! Local search. Every state keeps to the capacities; clients that do not fit wait at a penalty.

mod annealing;
mod chains;
mod construct;
mod moves;
mod reach;
mod state;

pub use annealing::Annealing;
pub use state::State;

use crate::kernels::lists::Lists;
use crate::kernels::pick;

/// What the relaxation says.
pub struct Guide {
    pub prices: Vec<f64>,
    /// For each site and level, how far it is taken,
    pub shares: Lists<f64>,
    /// and what taking it would add to the bound.
    pub regrets: Lists<f64>,
}

impl Guide {
    pub fn restricted(&self, sites: &[usize], clients: &[usize]) -> Self {
        let kept =
            |lists: &Lists<f64>| sites.iter().map(|&site| lists[site].iter().copied()).collect();
        Self {
            prices: pick(&self.prices, clients),
            shares: kept(&self.shares),
            regrets: kept(&self.regrets),
        }
    }
}
