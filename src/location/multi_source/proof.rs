//! The bound: an ascent at the root, and then a best-first tree. Both propose plans on the way.

use std::sync::Arc;

use rayon::prelude::*;

use super::ascent::Ascent;
use super::instance::{Instance, Tried};
use super::keep_better;
use super::relaxed::Status;
use super::tree::Node;
use crate::base::control::Budget;
use crate::base::error::Result;
use crate::kernels::frontier::Frontier;
use crate::kernels::subgradient::Pace;
use crate::location::service::Service;

const STINT: usize = 25;
const MOST_ROOT_STEPS: usize = 2000;
const LEAST_STEP: f64 = 1e-3;

pub struct Proof<'a> {
    pub instance: Arc<Instance<'a>>,
    pub bound: f64,
    root: Ascent,
    status: Vec<Status>,
    /// The size of each client's price.
    scales: Vec<f64>,
    tree: Option<Frontier<Node>>,
    tried: Tried,
    /// The work spent on bounds, less that spent on the plans that they propose.
    credit: isize,
}

impl<'a> Proof<'a> {
    pub fn new(instance: Arc<Instance<'a>>, first: &Service, bound: f64) -> Self {
        let (problem, n_clients) = (instance.problem, instance.rows.len());
        let opening: f64 = first.open.iter().map(|&site| problem.opening_cost[site]).sum();
        let mut prices = vec![0.0f64; n_clients];
        for flow in &first.flows {
            let cost =
                problem.weight[flow.client] * problem.distances.between(flow.client, flow.site);
            prices[flow.client] = prices[flow.client].max(cost);
        }
        let typical = first.cost.min(instance.target(first)) / n_clients as f64;
        let total: f64 = problem.demand.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let mut scales = Vec::new();
        for (client, price) in prices.iter_mut().enumerate() {
            *price +=
                opening * (problem.demand[client] / total) / problem.redundancy[client] as f64;
            scales.push(*price + 0.1 * typical);
            *price = price.min(instance.beyond[client]);
        }
        let status = |&forced: &bool| if forced { Status::Open } else { Status::Free };
        Self {
            root: Ascent::new(&instance, prices, Pace::ROOT),
            status: instance.forced.iter().map(status).collect(),
            instance,
            bound,
            scales,
            tree: None,
            tried: Tried::default(),
            credit: 0,
        }
    }

    pub fn nodes(&self) -> usize {
        self.tree.as_ref().map_or(0, |tree| tree.nodes)
    }

    pub fn can_rise(&self) -> bool {
        self.tree
            .as_ref()
            .is_none_or(|tree| tree.is_growing(|node| node.status.len() + 4 * node.prices.len()))
    }

    /// Whether the tree has closed enough of the root's gap for a proof to be in sight.
    pub fn is_closing(&self, best: &Service) -> bool {
        let root = self.root.steps.best;
        self.tree.is_some() && self.bound - root > 0.25 * (self.instance.cutoff(best) - root)
    }

    pub fn advance(&mut self, best: &mut Service, budget: &mut Budget) -> Result<()> {
        // Past the deadline an ascent spends nothing, so the budget alone would never run out.
        while budget.remains()
            && !budget.control.should_stop()
            && self.can_rise()
            && self.bound <= self.instance.cutoff(best)
        {
            let before = budget.left();
            let (bound, candidates) = match self.tree {
                None => self.ascend(best, budget)?,
                Some(_) => self.branch(best, budget)?,
            };
            self.bound = self.bound.max(self.instance.granularity.round_up(bound));
            self.credit += (before - budget.left()) as isize / 2;
            for open in candidates {
                if self.credit >= 0 && self.instance.admits(&open) && self.tried.is_new(&open) {
                    let service =
                        self.instance.problem.serve(open, &best.prices, budget.control)?;
                    budget.spend(service.work);
                    self.credit -= service.work as isize;
                    keep_better(best, service);
                }
            }
        }
        Ok(())
    }

    fn ascend(&mut self, best: &Service, budget: &mut Budget) -> Result<(f64, Vec<Vec<usize>>)> {
        let aim = (self.instance.target(best), &self.scales[..]);
        for _ in 0..STINT {
            if !budget.control.should_stop() {
                self.root.step(&self.instance, (&self.instance.rows, &self.status), aim, budget);
            }
        }
        let steps = &self.root.steps;
        let is_settled = steps.pace.step < LEAST_STEP || steps.steps >= MOST_ROOT_STEPS;
        let is_due = is_settled || steps.steps.is_multiple_of(4 * STINT);
        let grown =
            if is_due { self.instance.grown(&steps.best_prices, budget.control)? } else { None };
        if let Some(grown) = grown {
            budget.spend(10 * grown.size());
            self.instance = grown;
        } else if is_settled {
            let (bound, mut status) = (steps.best.max(self.bound), self.status.clone());
            let floor = self.root.fix(&mut status, self.instance.cutoff(best));
            let root = Node { bound, status, prices: Arc::new(steps.best_prices.clone()) };
            self.tree.insert(Frontier::new(bound, root)).discard(floor);
        }
        Ok((steps.best, vec![self.root.rounded(&self.instance), self.root.best_choice.clone()]))
    }

    fn branch(
        &mut self,
        best: &mut Service,
        budget: &mut Budget,
    ) -> Result<(f64, Vec<Vec<usize>>)> {
        let tree = self.tree.as_mut().expect("the root is settled");
        let (batch, control, mut candidates) = (tree.batch(), budget.control, Vec::new());
        let explore = |node: &Node| node.explore(&self.instance, best, &self.scales, control);
        let explored: Result<Vec<_>> = batch.par_iter().map(explore).collect();
        let explored =
            explored.inspect_err(|_| batch.iter().for_each(|node| tree.discard(node.bound)))?;
        for found in explored {
            budget.spend(found.work);
            tree.discard(found.floor);
            found.children.into_iter().for_each(|child| tree.push(child.bound, child));
            found.leaf.into_iter().for_each(|leaf| keep_better(best, leaf));
            candidates.extend(found.candidate);
        }
        Ok((tree.bound(), candidates))
    }
}
