//! Huff's model: clients share their custom among all sites, ours and the rivals', by their pull.

mod auto;
mod dual;
mod program;
mod pulls;
mod search;
mod tree;
mod tuning;

use std::sync::Arc;

use rayon::prelude::*;

use crate::base::control::Control;
use crate::base::error::Result;
use crate::distances::Distances;
use crate::kernels::sum::total;
use crate::kernels::{Ordered, least};
use crate::model::{Audit, Method, Options, Plan, Problem, Relaxation, Rule, SiteRules};

/// A site with this many times the rivals' pull has the whole client, to the last digit.
const OVERWHELMING: f64 = 1e30;

#[derive(Clone)]
pub struct MarketShare {
    pub distances: Arc<Distances>,
    pub attraction: Vec<f64>,
    /// Clients by rival sites.
    pub competitors: Arc<Distances>,
    pub competitor_attraction: Vec<f64>,
    pub weight: Vec<f64>,
    pub decay: f64,
    /// Above zero.
    pub min_distance: f64,
    pub rules: SiteRules,
}

/// The logarithm of the pull of all rivals on a client. Powers of distances could overflow.
#[derive(Clone, Copy)]
struct Rivalry(f64);

impl Problem for MarketShare {
    const METHODS: &'static [Method<Self>] = &[
        Method::new("auto", auto::solve).honouring(&[Rule::Required, Rule::Limit]),
        Method::mip(program::formulate).honouring(&[Rule::Required, Rule::Limit]),
    ];

    fn shape(&self) -> (usize, usize) {
        self.distances.shape()
    }

    fn rules(&self) -> &SiteRules {
        &self.rules
    }

    fn check(&self, plan: &Plan, control: &Control) -> Result<Audit> {
        let mut audit = Audit::of(plan, self.shape());
        if audit.ok() {
            self.rules.audit(plan, &mut audit);
            audit.service(plan, &plan.slots(self.shape().1), |client, slot| {
                self.distances.between(client, plan.open[slot]).is_finite()
            });
            let won = |(client, rivalry): (usize, Rivalry)| {
                control.proceed()?;
                let pull = total(plan.open.iter().map(|&site| self.pull(client, site, rivalry)));
                Ok(self.weight[client] * share(pull))
            };
            let won = self.rivalries(control)?.into_par_iter().enumerate().map(won);
            audit.objective = total(won.collect::<Result<Vec<f64>>>()?);
        }
        Ok(audit)
    }

    /// A client is assigned to the open site that pulls most.
    fn completed(&self, start: &Plan) -> Result<Plan> {
        let open = start.sorted_sites();
        let favourite = |client: usize| {
            let pulls = open.iter().rev().map(|&site| (self.own_log_pull(client, site), site));
            let pulling = pulls.filter(|pull| pull.0.is_finite());
            pulling.max_by_key(|pull| Ordered(pull.0)).map(|pull| pull.1)
        };
        let assignment = Some((0..self.weight.len()).into_par_iter().map(favourite).collect());
        Ok(Plan { assignment, ..Plan::opening(open) })
    }

    fn relaxation(&self, _: &Options, control: &Control) -> Result<Relaxation> {
        program::relax(self, control)
    }
}

/// Of a client on whom our sites have `pull` times that of the rivals.
#[inline]
fn share(pull: f64) -> f64 {
    pull / (1.0 + pull)
}

impl MarketShare {
    fn log_pull(&self, attraction: f64, distance: f64) -> f64 {
        match distance.is_finite() {
            true => attraction.ln() - self.decay * distance.max(self.min_distance).ln(),
            false => f64::NEG_INFINITY,
        }
    }

    fn own_log_pull(&self, client: usize, site: usize) -> f64 {
        self.log_pull(self.attraction[site], self.distances.between(client, site))
    }

    /// As a multiple of the rivals'.
    fn pull(&self, client: usize, site: usize, Rivalry(rivals): Rivalry) -> f64 {
        let own = self.own_log_pull(client, site);
        if own.is_finite() { (own - rivals).exp().min(OVERWHELMING) } else { 0.0 }
    }

    fn rivalries(&self, control: &Control) -> Result<Vec<Rivalry>> {
        let rivalry = |client: usize| {
            control.proceed()?;
            let pull = |(rival, &attraction): (usize, &f64)| {
                self.log_pull(attraction, self.competitors.between(client, rival))
            };
            let pulls: Vec<f64> = self.competitor_attraction.iter().enumerate().map(pull).collect();
            let most = -least(pulls.iter().map(|pull| -pull));
            let sum = || total(pulls.iter().map(|pull| (pull - most).exp()));
            Ok(Rivalry(if most.is_finite() { most + sum().ln() } else { most }))
        };
        (0..self.weight.len()).into_par_iter().map(rivalry).collect()
    }
}
