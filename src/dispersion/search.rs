//! Guided local search at a distance just above the best: sites that are too near move to where
//! they overlap least, and a pair that keeps overlapping counts for more and more.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::Dispersion;
use super::outset::Spread;
use super::tuning::TUNING;
use crate::base::control::{Budget, Random};
use crate::base::error::Result;
use crate::search::Incumbent;

pub struct Search<'a> {
    problem: &'a Dispersion,
    random: Random,
    /// It looks for sites that are all more than `reach` apart, which is `stride` above the best.
    reach: f64,
    stride: f64,
    /// The sweeps left until it aims lower.
    patience: usize,
    stations: Vec<Station>,
    overlap: Vec<f32>,
}

struct Station {
    site: usize,
    /// The sorted sites within reach, itself among them, and how deeply each would overlap.
    near: Vec<(u32, f32)>,
    /// The stations whose overlaps with it count more than once, and how often.
    grudges: Vec<(usize, f32)>,
}

impl<'a> Search<'a> {
    pub fn new(problem: &'a Dispersion, random: Random) -> Self {
        Self {
            problem,
            random,
            reach: f64::NEG_INFINITY,
            stride: TUNING.first_stride,
            patience: 0,
            stations: Vec::new(),
            overlap: vec![0.0; problem.n_sites()],
        }
    }

    pub fn run(&mut self, best: &mut Spread, bound: f64, budget: &mut Budget) -> Result<()> {
        while budget.remains() && best.distance < bound {
            if self.patience == 0 || self.reach < best.distance {
                self.aim(best, bound, budget)?;
            }
            self.patience -= 1;
            if !self.sweep(budget)? {
                let open: Vec<usize> = self.stations.iter().map(|station| station.site).collect();
                budget.spend(open.len().pow(2));
                let distance = self.problem.spread(&open, budget.control)?;
                best.offer(Spread { open, distance });
            }
        }
        Ok(())
    }

    /// Starts again from `best`, with a shorter stride if the last was too long.
    fn aim(&mut self, best: &Spread, bound: f64, budget: &mut Budget) -> Result<()> {
        self.stride /= if self.reach >= best.distance { 2.0 } else { 1.0 };
        let is_last = self.stride < TUNING.least_stride;
        let reach = best.distance * if is_last { 1.0 } else { 1.0 + self.stride };
        self.reach = reach.min(best.distance.midpoint(bound));
        self.patience = TUNING.patient_sweeps * if is_last { TUNING.last_patience } else { 1 };
        self.stations.clear();
        for &site in &best.open {
            let near = self.near(site, budget)?;
            self.stations.push(Station { site, near, grudges: Vec::new() });
        }
        Ok(())
    }

    fn near(&self, site: usize, budget: &mut Budget) -> Result<Vec<(u32, f32)>> {
        budget.control.proceed()?;
        budget.spend(TUNING.measuring_work * self.overlap.len());
        let overlap = |other: usize| {
            let distance = self.problem.apart(site, other);
            let depth = if distance < self.reach { 1.0 - distance / self.reach } else { 0.0 };
            (distance <= self.reach).then_some((other as u32, TUNING.least_overlap + depth as f32))
        };
        Ok((0..self.overlap.len()).filter_map(overlap).collect())
    }

    /// Moves each station that overlaps another. False if there was none.
    fn sweep(&mut self, budget: &mut Budget) -> Result<bool> {
        let mut crowded = Vec::new();
        for at in 0..self.stations.len() {
            let site = self.stations[at].site as u32;
            let overlaps = |&other: &usize| {
                let near = &self.stations[other].near;
                other != at && near.binary_search_by_key(&site, |near| near.0).is_ok()
            };
            let rivals: Vec<usize> = (0..self.stations.len()).filter(overlaps).collect();
            self.stations[at].resent(&rivals);
            crowded.extend((!rivals.is_empty()).then_some(at));
        }
        budget.spend(10 * self.stations.len().pow(2));
        crowded.shuffle(&mut self.random);
        for &at in &crowded {
            if self.problem.rules.may_close(self.stations[at].site) {
                self.relocate(at, budget)?;
            }
        }
        Ok(!crowded.is_empty())
    }

    fn relocate(&mut self, at: usize, budget: &mut Budget) -> Result<()> {
        let Self { stations, overlap, .. } = self;
        overlap.fill(0.0);
        for (other, station) in stations.iter().enumerate().filter(|other| other.0 != at) {
            let grudge = stations[at].grudges.iter().find(|grudge| grudge.0 == other);
            let weight = grudge.map_or(1.0, |grudge| grudge.1);
            station.near.iter().for_each(|near| overlap[near.0 as usize] += weight * near.1);
            overlap[station.site] = f32::INFINITY;
            budget.spend(station.near.len());
        }
        budget.spend(2 * overlap.len());
        let first = self.random.random_range(0..overlap.len());
        let mut site = first;
        for other in (first..overlap.len()).chain(0..first) {
            site = if overlap[other] < overlap[site] { other } else { site };
        }
        if site != stations[at].site {
            (self.stations[at].near, self.stations[at].site) = (self.near(site, budget)?, site);
        }
        Ok(())
    }
}

impl Station {
    /// Raises the weights of its `rivals`, and lets the others fade.
    fn resent(&mut self, rivals: &[usize]) {
        for &rival in rivals {
            if self.grudges.iter().all(|grudge| grudge.0 != rival) {
                self.grudges.push((rival, 1.0));
            }
        }
        self.grudges.retain_mut(|(other, weight)| {
            let factor = if rivals.contains(other) { TUNING.growth } else { TUNING.fading };
            *weight = (*weight * factor).min(TUNING.most_weight);
            *weight > 1.0
        });
    }
}
