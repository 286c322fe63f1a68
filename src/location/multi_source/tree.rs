//! One node of the branch and bound on sites.

use std::sync::Arc;

use super::ascent::Ascent;
use super::instance::Instance;
use super::relaxed::Status;
use crate::base::control::{Budget, Control};
use crate::base::error::Result;
use crate::kernels::lists::Lists;
use crate::kernels::subgradient::Pace;
use crate::kernels::{Ordered, positions};
use crate::location::service::Service;

/// A node goes on for another stint while the last one closed this share of its gap.
const PROMISING: f64 = 0.15;
const STINT: usize = 20;
const MOST_STINTS: usize = 10;
/// A node is bounded by its steps. Its budget only counts them, and watches the clock.
const UNLIMITED: usize = 1 << 40;

#[derive(Clone)]
pub struct Node {
    pub bound: f64,
    pub status: Vec<Status>,
    pub prices: Arc<Vec<f64>>,
}

pub struct Explored {
    pub children: Vec<Node>,
    /// The least bound of what was cut off.
    pub floor: f64,
    /// Sites that may make a better plan.
    pub candidate: Option<Vec<usize>>,
    /// The service, where every site is decided.
    pub leaf: Option<Service>,
    pub work: usize,
}

impl Node {
    pub fn explore(
        &self,
        instance: &Instance,
        best: &Service,
        scales: &[f64],
        control: &Control,
    ) -> Result<Explored> {
        let mut budget = Budget::new(control, UNLIMITED);
        let mut found = Explored {
            children: Vec::new(),
            floor: self.bound,
            candidate: None,
            leaf: None,
            work: 0,
        };
        let (cutoff, mut status) = (instance.cutoff(best), self.status.clone());
        if self.bound > cutoff {
            return Ok(found);
        }
        let mut rows = Lists::default();
        for row in instance.rows.iter() {
            rows.push(row.iter().copied().filter(|pair| status[pair.0 as usize] != Status::Closed));
        }
        let mut ascent = Ascent::new(instance, self.prices.to_vec(), Pace::NODE);
        // Aiming a little high keeps the steps from dying out just short of the cutoff.
        let target = instance.target(best);
        let target = target + 0.3 * (target - self.bound) + 1e-5 * target;
        let mut bound = self.bound;
        found.floor = f64::INFINITY;
        for stint in 0..MOST_STINTS {
            for _ in 0..STINT {
                if ascent.steps.best <= cutoff && budget.remains() {
                    ascent.step(instance, (&rows, &status), (target, scales), &mut budget);
                }
            }
            let before = std::mem::replace(&mut bound, self.bound.max(ascent.steps.best));
            if bound > cutoff {
                break;
            }
            found.floor = found.floor.min(ascent.fix(&mut status, cutoff));
            if stint > 0 && bound - before < PROMISING * (cutoff - before) {
                break;
            }
        }
        found.work = instance.size() + (UNLIMITED - budget.left());
        let free = positions(status.len(), |site| status[site] == Status::Free);
        let doubt = |&site: &usize| Ordered((ascent.openness[site] - 0.6).abs());
        if bound > cutoff {
            found.floor = found.floor.min(bound);
        } else if let Some(site) = free.into_iter().min_by_key(doubt) {
            let prices = Arc::new(ascent.steps.best_prices.clone());
            for choice in [Status::Closed, Status::Open] {
                status[site] = choice;
                let bound = bound.max(ascent.bound_if(site, choice));
                found.children.push(Node {
                    bound,
                    status: status.clone(),
                    prices: Arc::clone(&prices),
                });
            }
            found.candidate = Some(ascent.best_choice);
        } else {
            let open = positions(status.len(), |site| status[site] == Status::Open);
            if instance.admits(&open) {
                let leaf = instance.problem.serve(open, &best.prices, control)?;
                (found.floor, found.work) = (found.floor.min(leaf.bound), found.work + leaf.work);
                found.leaf = Some(leaf);
            }
        }
        Ok(found)
    }
}
