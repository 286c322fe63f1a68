//! The Lagrangian bound, with a price on serving each client, raised by deflected subgradients.
//!
//! Any prices between zero and the caps give a bound: their sum, plus the reduced costs of the
//! sites that are worth opening at those prices.

use multiversion::multiversion;

use super::columns::Columns;
use super::tuning::TUNING;
use crate::kernels::lanes::LANES;
use crate::search::{Aim, Ascent, Count, Pace};

pub struct Dual {
    /// The sites that are neither opened nor closed.
    pub free: Vec<u32>,
    /// Aligned with `free`: how often each has been worth opening lately.
    pub shares: Vec<f32>,
    /// Its values are estimates, not yet safe from rounding.
    pub ascent: Ascent<f32>,
    caps: Vec<f32>,
    paid: f64,
    count: Count,
    reduced: Vec<f64>,
    chosen: Vec<usize>,
}

/// A bound that is safe from rounding.
pub struct Verdict {
    pub bound: f64,
    pub sites: Vec<FreeSite>,
}

pub struct FreeSite {
    pub site: u32,
    pub share: f32,
    /// Whether it is worth opening, and the bound on the plans that go against that.
    pub is_chosen: bool,
    pub otherwise: f64,
}

impl Dual {
    pub fn new(
        columns: &Columns,
        opened: &[u32],
        free: Vec<u32>,
        prices: &[f32],
        pace: Pace,
    ) -> Self {
        let instance = &columns.instance;
        let mut caps: Vec<f32> = instance.clients.iter().map(|client| client.cap).collect();
        caps.resize(columns.height, 0.0);
        opened.iter().for_each(|&site| columns.open(site as usize, &mut caps));
        let prices: Vec<f32> =
            prices.iter().zip(&caps).map(|(price, &cap)| price.clamp(0.0, cap)).collect();
        Self {
            shares: vec![0.0; free.len()],
            reduced: vec![0.0; free.len()],
            free,
            ascent: Ascent::new(prices, pace),
            paid: opened.iter().map(|&site| f64::from(instance.opening[site as usize])).sum(),
            count: instance.count.after(opened.len()).expect("no node opens too many sites"),
            caps,
            chosen: Vec::new(),
        }
    }

    /// One step towards `target`. Returns the work done.
    pub fn step(&mut self, columns: &Columns, scales: &[f32], target: f64) -> usize {
        columns.reduced_costs(&self.free, &self.ascent.prices, &mut self.reduced);
        let value = self.choose() + total(&self.ascent.prices);
        let ascent = &mut self.ascent;
        ascent.subgradient.fill(1.0);
        for &at in &self.chosen {
            columns.count_service(self.free[at] as usize, &ascent.prices, &mut ascent.subgradient);
        }
        ascent.step(value, Aim { target, caps: &self.caps, scales });
        let memory = (1.0 / ascent.steps as f32).max(TUNING.share_memory * ascent.pace.freshness);
        self.shares.iter_mut().for_each(|share| *share *= 1.0 - memory);
        self.chosen.iter().for_each(|&at| self.shares[at] += memory);
        columns.work(self.free.len() + self.chosen.len()) + columns.height + 100
    }

    /// At the best prices.
    pub fn verdict(&mut self, columns: &Columns) -> Verdict {
        columns.safe_reduced_costs(&self.free, &self.ascent.best_prices, &mut self.reduced);
        let (sites, prices) = (self.choose(), total(&self.ascent.best_prices));
        let terms = (self.caps.len() + columns.instance.sites.len() + 8) as f64;
        let magnitude = prices + 2.0 * self.paid - sites;
        let bound = sites + prices - terms * f64::EPSILON * magnitude;
        let penalties = self.count.penalties(&self.reduced, &self.chosen);
        let site = |at: usize| FreeSite {
            site: self.free[at],
            share: self.shares[at],
            is_chosen: penalties.is_chosen[at],
            otherwise: bound + penalties.of_flipping(at, self.reduced[at]) * (1.0 - 1e-12),
        };
        Verdict { bound, sites: (0..self.free.len()).map(site).collect() }
    }

    /// The free sites that were last found worth opening, and the cost with them open.
    pub fn plan(&self, columns: &Columns) -> (Vec<usize>, f64) {
        let sites: Vec<usize> = self.chosen.iter().map(|&at| self.free[at] as usize).collect();
        let mut service = self.caps.clone();
        sites.iter().for_each(|&site| columns.open(site, &mut service));
        let opening: f64 =
            sites.iter().map(|&site| f64::from(columns.instance.opening[site])).sum();
        (sites, self.paid + opening + total(&service))
    }

    /// Chooses the sites worth opening, and gives their part of the bound.
    fn choose(&mut self) -> f64 {
        self.count.choose(&self.reduced, &mut self.chosen);
        self.paid + self.chosen.iter().map(|&at| self.reduced[at]).sum::<f64>()
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn total(values: &[f32]) -> f64 {
    let mut sums = [0.0; LANES];
    for values in values.as_chunks::<LANES>().0 {
        (0..LANES).for_each(|lane| sums[lane] += f64::from(values[lane]));
    }
    sums.iter().sum()
}
