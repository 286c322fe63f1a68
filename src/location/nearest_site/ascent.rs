//! The Lagrangian bound, with a price on serving each client, raised by deflected subgradients.
//!
//! Any prices between zero and the caps give a bound: their sum, plus the reduced costs of the
//! sites that are worth opening at those prices.

use multiversion::multiversion;

use super::columns::{Columns, LANES, lane_sum};
use super::state::larger;
use crate::kernels::Ordered;
use crate::kernels::subgradient::Pace;

pub struct Ascent {
    /// The sites that are neither opened nor closed.
    pub free: Vec<u32>,
    /// Aligned with `free`: how often each has been worth opening lately.
    pub shares: Vec<f32>,
    /// The prices of the best estimate.
    pub best_prices: Vec<f32>,
    /// The best bound so far, not yet safe from rounding.
    pub estimate: f64,
    pub pace: Pace,
    pub steps: usize,
    caps: Vec<f32>,
    paid: f64,
    room: usize,
    prices: Vec<f32>,
    direction: Vec<f32>,
    wanting: Vec<f32>,
    reduced: Vec<f64>,
    chosen: Vec<usize>,
    idle: usize,
}

/// A safe bound, and what it would rise to if a free site went against its reduced cost.
pub struct Verdict {
    pub bound: f64,
    /// Aligned with the free sites: whether each is worth opening, and the bound otherwise.
    pub sites: Vec<(bool, f64)>,
}

impl Ascent {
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
            best_prices: prices.clone(),
            estimate: f64::NEG_INFINITY,
            pace,
            steps: 0,
            paid: opened.iter().map(|&site| f64::from(instance.opening[site as usize])).sum(),
            room: instance.limit - opened.len(),
            prices,
            direction: vec![0.0; caps.len()],
            wanting: vec![0.0; caps.len()],
            caps,
            chosen: Vec::new(),
            idle: 0,
        }
    }

    /// One step towards `target`, with each client's price moving in proportion to its `scale`.
    /// Returns the work done.
    pub fn advance(&mut self, columns: &Columns, scales: &[f32], target: f64) -> usize {
        columns.reduced_costs(&self.free, &self.prices, &mut self.reduced);
        let value = self.choose() + total(&self.prices);
        self.wanting.fill(1.0);
        for &at in &self.chosen {
            columns.count_service(self.free[at] as usize, &self.prices, &mut self.wanting);
        }
        self.steps += 1;
        let memory = (1.0 / self.steps as f32).max(0.3 * self.pace.freshness);
        self.shares.iter_mut().for_each(|share| *share *= 1.0 - memory);
        self.chosen.iter().for_each(|&at| self.shares[at] += memory);
        self.idle += 1;
        if value > self.estimate {
            (self.estimate, self.idle) = (value, 0);
            self.best_prices.copy_from_slice(&self.prices);
        } else if self.idle >= self.pace.patience {
            (self.pace.step, self.idle) = (self.pace.step * self.pace.shrink, 0);
        }
        let freshness = if self.steps == 1 { 1.0 } else { self.pace.freshness };
        let length = deflect(
            &mut self.direction,
            &self.wanting,
            freshness,
            (&self.prices, &self.caps, scales),
        );
        if length > 0.0 {
            let step = self.pace.step * (target - value).max(0.0) / length;
            shift(&mut self.prices, &self.direction, step.min(1e3) as f32, (&self.caps, scales));
        }
        columns.work(self.free.len() + self.chosen.len()) + columns.height + 100
    }

    pub fn verdict(&mut self, columns: &Columns) -> Verdict {
        columns.safe_reduced_costs(&self.free, &self.best_prices, &mut self.reduced);
        let (sites, prices) = (self.choose(), total(&self.best_prices));
        let terms = (self.caps.len() + columns.instance.sites.len() + 8) as f64;
        let magnitude = prices + 2.0 * self.paid - sites;
        let bound = sites + prices - terms * f64::EPSILON * magnitude;
        let mut sites = vec![(false, 0.0); self.free.len()];
        self.chosen.iter().for_each(|&at| sites[at].0 = true);
        // At the limit, one site opens only if the dearest chosen one closes, and the other way round.
        let (mut leaving, mut entering) = (f64::NEG_INFINITY, 0.0f64);
        for (&(chosen, _), &reduced) in sites.iter().zip(&self.reduced) {
            if chosen { leaving = leaving.max(reduced) } else { entering = entering.min(reduced) }
        }
        leaving = if self.chosen.len() < self.room { 0.0 } else { leaving };
        for ((chosen, otherwise), &reduced) in sites.iter_mut().zip(&self.reduced) {
            let penalty = if *chosen { entering - reduced } else { reduced - leaving };
            *otherwise = bound + penalty * (1.0 - 1e-12);
        }
        Verdict { bound, sites }
    }

    /// The free sites that were last found worth opening, and the cost with them open.
    pub fn plan(&mut self, columns: &Columns) -> (Vec<usize>, f64) {
        let sites: Vec<usize> = self.chosen.iter().map(|&at| self.free[at] as usize).collect();
        self.wanting.copy_from_slice(&self.caps);
        sites.iter().for_each(|&site| columns.open(site, &mut self.wanting));
        let opening: f64 =
            sites.iter().map(|&site| f64::from(columns.instance.opening[site])).sum();
        (sites, self.paid + opening + total(&self.wanting))
    }

    /// Chooses the sites with the most negative reduced costs, and gives the sites' part of the bound.
    fn choose(&mut self) -> f64 {
        let reduced = &self.reduced;
        self.chosen.clear();
        self.chosen.extend((0..reduced.len()).filter(|&at| reduced[at] < 0.0));
        if self.chosen.len() > self.room {
            self.chosen.select_nth_unstable_by_key(self.room, |&at| Ordered(reduced[at]));
            self.chosen.truncate(self.room);
        }
        self.paid + self.chosen.iter().map(|&at| reduced[at]).sum::<f64>()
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

/// Mixes the subgradient into the direction, and gives the direction's squared length.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn deflect(
    direction: &mut [f32],
    wanting: &[f32],
    freshness: f32,
    clients: (&[f32], &[f32], &[f32]),
) -> f64 {
    let [wanting, prices, caps, scales] =
        [wanting, clients.0, clients.1, clients.2].map(|values| &values[..direction.len()]);
    for at in 0..direction.len() {
        let mixed = direction[at] + freshness * (wanting[at] - direction[at]);
        let blocked = (mixed > 0.0) & (prices[at] >= caps[at]);
        // Fading directions would turn subnormal, which is slow.
        direction[at] = if blocked | (mixed.abs() < 1e-6) { 0.0 } else { mixed };
    }
    let mut sums = [0.0; LANES];
    for (moves, scales) in
        direction.as_chunks::<LANES>().0.iter().zip(scales.as_chunks::<LANES>().0)
    {
        (0..LANES).for_each(|lane| sums[lane] += scales[lane] * moves[lane] * moves[lane]);
    }
    lane_sum(sums)
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn shift(prices: &mut [f32], direction: &[f32], step: f32, clients: (&[f32], &[f32])) {
    for (((price, direction), &cap), scale) in
        prices.iter_mut().zip(direction).zip(clients.0).zip(clients.1)
    {
        let moved = larger(*price + step * scale * direction, 0.0);
        *price = if moved < cap { moved } else { cap };
    }
}
