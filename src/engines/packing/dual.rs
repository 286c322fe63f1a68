//! Raising the Lagrangian bound, and averaging the sites' answers into a fractional solution.

use super::instance::{CLOSED, Instance};
use super::relaxed::Relaxed;
use super::tuning::TUNING;
use crate::kernels::least;
use crate::kernels::lists::Lists;
use crate::search::{Aim, Ascent, Pace, Scout};

pub struct Dual {
    pub relaxed: Relaxed,
    pub ascent: Ascent,
    /// It takes the first steps, if there is one.
    pub scout: Option<Scout>,
    /// Weighted counts of how often each level, and each link that is left, has been taken.
    level_counts: Lists<f64>,
    link_counts: Vec<f64>,
    total: f64,
}

impl Dual {
    pub fn new(instance: &Instance, relaxed: Relaxed, prices: &[f64], pace: Pace) -> Self {
        let prices = prices.iter().zip(&relaxed.caps).map(|(price, &cap)| price.min(cap));
        Self {
            ascent: Ascent::new(prices.collect(), pace),
            level_counts: instance.levels.map(|_| 0.0),
            link_counts: vec![0.0; relaxed.columns.total()],
            total: 0.0,
            scout: None,
            relaxed,
        }
    }

    /// One step towards `target`. Returns the work done.
    pub fn step(&mut self, instance: &Instance, scales: &[f64], target: f64) -> usize {
        let (value, work) =
            self.relaxed.evaluate(instance, &self.ascent.prices, &mut self.ascent.subgradient);
        // Later answers are to better prices, so they count for more.
        let weight = (self.ascent.steps as f64 + 1.0).powi(3);
        self.total += weight;
        for (site, offer) in self.relaxed.offers.iter().enumerate() {
            self.level_counts[site][if offer.is_taken { offer.level } else { CLOSED } as usize] +=
                weight;
            if offer.is_taken {
                let counts = &mut self.link_counts[self.relaxed.columns.span(site)];
                offer.packed.iter().for_each(|&at| counts[at as usize] += weight);
            }
        }
        let aim = Aim { target, caps: &self.relaxed.caps, scales };
        match &mut self.scout {
            Some(scout) => scout.step(&mut self.ascent, value, aim),
            None => self.ascent.step(value, aim),
        }
        work
    }

    /// Starts from the best of some multiples of the prices. Returns the work done.
    ///
    /// Once sites are chosen for their room, prices that only pay for room lose what is spare. Steps
    /// are slow to lower them all together.
    pub fn rescale(&mut self, instance: &Instance) -> usize {
        let (Ascent { prices, best_prices, best, subgradient, .. }, mut work) =
            (&mut self.ascent, 0);
        let known = best_prices.clone();
        for factor in TUNING.price_factors {
            let scaled: Vec<f64> = known.iter().map(|price| factor * price).collect();
            let (value, spent) = self.relaxed.evaluate(instance, &scaled, subgradient);
            work += spent;
            if value > *best {
                prices.clone_from(&scaled);
                (*best, *best_prices) = (value, scaled);
            }
        }
        work
    }

    /// Evaluates the best prices again, so that `relaxed` speaks of them.
    pub fn settle(&mut self, instance: &Instance) -> (f64, usize) {
        self.relaxed.evaluate(instance, &self.ascent.best_prices, &mut self.ascent.subgradient)
    }

    /// For each site, how far it takes each level.
    pub fn level_shares(&self) -> Lists<f64> {
        self.level_counts.map(|count| count / self.total.max(1.0))
    }

    /// Aligned with the site's column in `relaxed`: how far it serves each client.
    pub fn link_shares(&self, site: usize) -> impl Iterator<Item = f64> {
        self.link_counts[self.relaxed.columns.span(site)]
            .iter()
            .map(|count| count / self.total.max(1.0))
    }
}

/// What each client would pay if it shared its best site with as many others as fit.
pub fn first_prices(instance: &Instance) -> Vec<f64> {
    let mut prices: Vec<f64> =
        instance.clients.iter().map(|at| at.penalty.min(at.beyond)).collect();
    let mut demands = Vec::new();
    for (site, levels) in instance.levels.iter().enumerate() {
        demands.clear();
        demands.resize(levels.len(), 0.0);
        for link in &instance.columns[site] {
            demands[link.level as usize] += instance.clients[link.other as usize].demand;
        }
        let mut reached = 0.0;
        for (demand, level) in demands.iter_mut().zip(levels) {
            reached += *demand;
            *demand = level.cost / reached.min(level.capacity);
        }
        for link in &instance.columns[site] {
            let (client, rate) =
                (link.other as usize, least(demands[link.level as usize..].iter().copied()));
            if instance.clients[client].penalty.is_infinite() {
                prices[client] =
                    prices[client].min(link.cost + rate * instance.clients[client].demand);
            }
        }
    }
    prices.iter().map(|&price| if price.is_finite() { price } else { 0.0 }).collect()
}
