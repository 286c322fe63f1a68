//! Subgradient steps on the relaxation, and what they tell of each site.

use super::instance::Instance;
use super::relaxed::{Relaxed, Scope, Status};
use super::tuning::TUNING;
use crate::base::control::Budget;
use crate::kernels::{Ordered, positions};
use crate::search::{Aim, Ascent, Pace};

pub struct Dual {
    pub ascent: Ascent,
    pub relaxed: Relaxed,
    /// How often each site has been chosen of late, which tends to its value in the relaxation.
    pub openness: Vec<f64>,
    /// The sites chosen at the best prices.
    pub best_choice: Vec<usize>,
    /// For each site, the best bounds seen on the plans that open it and that close it.
    if_open: Vec<f64>,
    if_closed: Vec<f64>,
}

impl Dual {
    pub fn new(instance: &Instance, prices: Vec<f64>, pace: Pace) -> Self {
        let zeros = vec![0.0; instance.room.len()];
        Self {
            ascent: Ascent::new(prices, pace),
            relaxed: Relaxed::new(instance),
            openness: zeros.clone(),
            best_choice: Vec::new(),
            if_open: zeros.clone(),
            if_closed: zeros,
        }
    }

    pub fn step(&mut self, instance: &Instance, scope: Scope, aim: Aim, budget: &mut Budget) {
        let value = self.relaxed.solve(instance, scope, &mut self.ascent, budget);
        if value.is_infinite() {
            self.ascent.best = self.ascent.best.max(value);
            return;
        }
        if value > self.ascent.best {
            self.best_choice.clone_from(&self.relaxed.chosen);
        }
        let fresh = (1.0 / (self.ascent.steps + 1) as f64).max(TUNING.share_freshness);
        for site in 0..scope.status.len() {
            self.openness[site] *= 1.0 - fresh;
            self.if_open[site] = self.if_open[site].max(self.relaxed.if_open[site]);
            self.if_closed[site] = self.if_closed[site].max(self.relaxed.if_closed[site]);
        }
        self.relaxed.chosen.iter().for_each(|&site| self.openness[site] += fresh);
        self.ascent.step(value, aim);
        budget.spend(6 * aim.scales.len());
    }

    /// Decides the sites whose other state cannot beat `cutoff`. Gives the least bound cut off.
    pub fn fix(&self, status: &mut [Status], cutoff: f64) -> f64 {
        let mut floor = f64::INFINITY;
        for (site, status) in status.iter_mut().enumerate().filter(|at| *at.1 == Status::Free) {
            if self.if_open[site] > cutoff {
                (*status, floor) = (Status::Closed, floor.min(self.if_open[site]));
            } else if self.if_closed[site] > cutoff {
                (*status, floor) = (Status::Open, floor.min(self.if_closed[site]));
            }
        }
        floor
    }

    pub fn bound_if(&self, site: usize, status: Status) -> f64 {
        self.ascent.best.max(if status == Status::Open {
            self.if_open[site]
        } else {
            self.if_closed[site]
        })
    }

    /// The sites that are most often chosen: as many as usually are, and enough for the demand.
    pub fn rounded(&self, instance: &Instance) -> Vec<usize> {
        let mut open = positions(self.openness.len(), |site| self.openness[site] > 0.0);
        open.sort_by_key(|&site| {
            (!instance.limits.is_required(site), Ordered(-self.openness[site]))
        });
        let usual = self.openness.iter().sum::<f64>().round() as usize;
        let (mut count, mut held) = (0, 0.0);
        while count < open.len().min(instance.limits.count.most)
            && (count < usual || held < instance.needed)
        {
            (count, held) = (count + 1, held + instance.room[open[count]]);
        }
        open.truncate(count);
        open.sort_unstable();
        open
    }
}
