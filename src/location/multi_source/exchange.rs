//! Local search for split demands: add, drop or swap a site, and solve the transportation again.
//!
//! The prices of the current service give a lower bound on every neighbour, so only the few with
//! the least bounds are solved. At a local optimum the search starts again near the best plan.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::instance::{Instance, Tried};
use super::relaxed::Relaxed;
use super::tuning::TUNING;
use crate::base::control::{Budget, Random};
use crate::base::error::Result;
use crate::kernels::index_set::choose;
use crate::kernels::{Ordered, positions};
use crate::location::service::Service;

pub struct Exchange {
    random: Random,
    tried: Tried,
    current: Option<Service>,
    /// The cost of the best plan when the search last saw it.
    known: f64,
    /// The sites whose leaving is still to be tried. `None` only adds.
    pending: Vec<Option<usize>>,
    /// Whether the current plan has changed since `pending` was filled.
    has_moved: bool,
}

impl Exchange {
    pub fn new(random: Random) -> Self {
        Self {
            random,
            tried: Tried::default(),
            current: None,
            known: f64::INFINITY,
            pending: Vec::new(),
            has_moved: false,
        }
    }

    pub fn run(
        &mut self,
        instance: &Instance,
        best: &mut Service,
        budget: &mut Budget,
    ) -> Result<()> {
        let mut relaxed = Relaxed::new(instance);
        let mut current = match self.current.take() {
            Some(current) if best.cost >= self.known => current,
            _ => {
                self.has_moved = true;
                best.clone()
            }
        };
        while budget.spend(100) {
            if let Some(leaving) = self.pending.pop() {
                if let Some(better) =
                    self.step(instance, &current, leaving, &mut relaxed, budget)?
                {
                    (current, self.has_moved) = (better, true);
                }
            } else if std::mem::take(&mut self.has_moved) {
                let free = current.open.iter().filter(|&&site| !instance.limits.is_required(site));
                self.pending.extend(free.map(|&site| Some(site)));
                self.pending.extend(vec![None; 1 + current.open.len() / TUNING.open_per_addition]);
                self.pending.shuffle(&mut self.random);
            } else {
                let open = self.kicked(instance, best);
                if instance.admits(&open) {
                    current = instance.problem.serve(open, &best.prices, budget.control)?;
                    budget.spend(current.work);
                    self.has_moved = true;
                }
            }
            if current.cost < best.cost {
                best.clone_from(&current);
            }
        }
        (self.current, self.known) = (Some(current), best.cost);
        Ok(())
    }

    /// A better neighbour without the site `leaving`, if one of the likeliest is.
    fn step(
        &mut self,
        instance: &Instance,
        current: &Service,
        leaving: Option<usize>,
        relaxed: &mut Relaxed,
        budget: &mut Budget,
    ) -> Result<Option<Service>> {
        let kept: Vec<usize> =
            current.open.iter().copied().filter(|&site| Some(site) != leaving).collect();
        let mut is_kept = vec![false; instance.room.len()];
        kept.iter().for_each(|&site| is_kept[site] = true);
        let price = |client: usize| {
            let (row, demand) = (&instance.rows[client], instance.problem.demand[client]);
            let mut least = instance.beyond[client].min(instance.target(current));
            for &(site, cost) in row {
                if cost >= least {
                    break;
                } else if is_kept[site as usize] {
                    least = least.min(cost + demand * current.prices[site as usize]);
                }
            }
            least
        };
        let prices: Vec<f64> = (0..instance.rows.len()).map(price).collect();
        let paid = relaxed.appraise(instance, &instance.rows, &prices, budget);
        let bound = paid + kept.iter().map(|&site| relaxed.worth[site]).sum::<f64>();
        let lacking = instance.needed - kept.iter().map(|&site| instance.room[site]).sum::<f64>();
        let entering = positions(is_kept.len(), |site| {
            !is_kept[site] && Some(site) != leaving && instance.room[site] >= lacking
        });
        let mut entering: Vec<_> =
            entering.into_iter().map(|site| (relaxed.worth[site], Some(site))).collect();
        entering.sort_by_key(|entry| Ordered(entry.0));
        entering.truncate(TUNING.tries);
        entering.extend(leaving.map(|_| (0.0, None)));
        for (worth, site) in entering {
            let mut open = kept.clone();
            open.extend(site);
            open.sort_unstable();
            if bound + worth < current.cost && instance.admits(&open) && self.tried.is_new(&open) {
                let service = instance.problem.serve(open, &current.prices, budget.control)?;
                budget.spend(service.work);
                if service.cost < current.cost {
                    return Ok(Some(service));
                }
            }
        }
        Ok(None)
    }

    /// The best plan's sites, with one or two moved or doubled nearby.
    fn kicked(&mut self, instance: &Instance, best: &Service) -> Vec<usize> {
        let mut open = best.open.clone();
        for _ in 0..self.random.random_range(1..=2) {
            let Some(flow) = choose(&best.flows, &mut self.random) else { break };
            let row = &instance.rows[flow.client];
            open.extend(
                choose(&row[..row.len().min(TUNING.kick_reach)], &mut self.random)
                    .map(|pair| pair.0 as usize),
            );
            if !instance.limits.is_required(flow.site)
                && (open.len() > instance.limits.count.most
                    || self.random.random_bool(TUNING.moving_chance))
            {
                open.retain(|&site| site != flow.site);
            }
        }
        open.sort_unstable();
        open.dedup();
        open
    }
}
