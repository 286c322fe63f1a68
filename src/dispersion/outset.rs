//! A first plan, farthest site first, and a bound from the pigeonhole principle.

use rayon::prelude::*;

use super::Dispersion;
use super::tuning::TUNING;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::kernels::lists::Lists;
use crate::kernels::{Ordered, largest};
use crate::search::Incumbent;

/// The triangle inequality holds only up to rounding.
const ROUNDING: f64 = 1e-9;

/// Engines minimise, so its cost is the negative of its least distance.
#[derive(Clone)]
pub struct Spread {
    pub open: Vec<usize>,
    pub distance: f64,
}

impl Incumbent for Spread {
    fn cost(&self) -> f64 {
        -self.distance
    }
}

impl Dispersion {
    /// The required sites, those of `start` that fit, and then whichever is farthest from all.
    pub(super) fn filled(&self, start: &[usize], control: &Control) -> Result<Spread> {
        let (mut open, mut distance) = (Vec::new(), f64::INFINITY);
        let mut given = self.rules.required().iter().chain(start).copied();
        // Negative for the open sites.
        let mut nearest = vec![f64::INFINITY; self.n_sites()];
        while open.len() < self.n_open {
            control.proceed()?;
            let farthest = || (0..nearest.len()).max_by_key(|&site| Ordered(nearest[site]));
            let site = given.find(|&site| nearest[site] >= 0.0).or_else(farthest);
            let site = site.expect("there are enough sites");
            distance = distance.min(std::mem::replace(&mut nearest[site], -1.0));
            open.push(site);
            let draw_near =
                |(other, own): (usize, &mut f64)| *own = own.min(self.apart(site, other));
            nearest
                .par_iter_mut()
                .enumerate()
                .with_min_len(TUNING.least_shared)
                .for_each(draw_near);
        }
        Ok(Spread { open, distance })
    }

    /// The sites fall into groups around all but one of `open`, so any plan has two in one group.
    pub(super) fn first_bound(&self, open: &[usize], control: &Control) -> Result<f64> {
        let homes = self.distances.nearest(&open[1..], |_| 1, control)?;
        let groups = homes.items().iter().zip(0..).map(|(home, site)| (home.0 as usize, site));
        let groups: Lists<usize> = Lists::grouped(open.len() - 1, groups);
        let pairs: usize = groups.iter().map(|group| group.len().pow(2)).sum();
        let is_symmetric = matches!(*self.distances, crate::distances::Distances::Points(_));
        if self.is_metric && is_symmetric && pairs > TUNING.most_measured_pairs {
            return Ok(2.0 * (1.0 + ROUNDING) * largest(homes.items().iter().map(|home| home.1)));
        }
        let mut widest = 0.0;
        for group in groups.iter() {
            for (at, &site) in group.iter().enumerate() {
                control.proceed()?;
                widest =
                    largest(group[..at].iter().map(|&other| self.apart(site, other))).max(widest);
            }
        }
        Ok(widest)
    }
}
