//! Best-first branch and bound on the Lagrangian bound, with reduced-cost fixing at each node.

use std::sync::Arc;

use rayon::prelude::*;

use super::ascent::Ascent;
use super::choice::Choice;
use super::columns::Columns;
use super::goal::Goal;
use crate::base::control::Budget;
use crate::kernels::frontier::Frontier;
use crate::kernels::subgradient::Pace;
use crate::kernels::{Ordered, least};
use crate::location::FacilityLocation;

/// After each so many steps, an ascent that has slowed gives way to branching.
const STRIDE: usize = 15;
/// The tree branches on the site whose share of being open is nearest to this.
const UNDECIDED_SHARE: f32 = 0.6;

struct Node {
    opened: Vec<u32>,
    free: Vec<u32>,
    prices: Arc<[f32]>,
    /// In the instance's units.
    bound: f64,
}

/// What is the same for all nodes of a batch.
pub struct Setting<'a> {
    pub problem: &'a FacilityLocation,
    pub columns: &'a Columns,
    pub scales: &'a [f32],
    pub goal: Goal,
}

#[derive(Default)]
struct Explored {
    children: Vec<Node>,
    /// The bounds of the parts that were cut off.
    discarded: Vec<f64>,
    plan: Option<Vec<usize>>,
    work: usize,
}

pub struct Tree(Frontier<Node>);

impl Tree {
    pub fn new(n_sites: usize, prices: &[f32]) -> Self {
        let free = (0..n_sites as u32).collect();
        Self(Frontier::new(
            0.0,
            Node { opened: Vec::new(), free, prices: prices.into(), bound: 0.0 },
        ))
    }

    /// In the instance's units.
    pub fn bound(&self) -> f64 {
        self.0.bound()
    }

    pub fn nodes(&self) -> usize {
        self.0.nodes
    }

    /// Whether only longer lists could raise the bound.
    pub fn is_exhausted(&self) -> bool {
        self.0.is_exhausted()
    }

    pub fn is_growing(&self) -> bool {
        self.0.is_growing(|node| 4 * (node.prices.len() + node.free.len() + node.opened.len()))
    }

    pub fn advance(&mut self, setting: &Setting, best: &mut Choice, budget: &mut Budget) {
        while budget.remains() && self.is_growing() {
            let batch = self.0.batch();
            let explore =
                |node| setting.explore(node, best.cost, Budget::new(budget.control, usize::MAX));
            let explored: Vec<Explored> = batch.into_par_iter().map(explore).collect();
            for Explored { children, discarded, plan, work } in explored {
                children.into_iter().for_each(|child| self.0.push(child.bound, child));
                self.0.discard(least(discarded));
                plan.into_iter()
                    .for_each(|open| best.absorb(setting.problem, open, budget.control));
                budget.spend(work);
            }
        }
    }
}

impl Setting<'_> {
    fn explore(&self, node: Node, best: f64, mut budget: Budget) -> Explored {
        let (columns, instance) = (self.columns, &self.columns.instance);
        let cutoff = instance.scaled(self.goal.cutoff(best) + 1e-10 * best);
        let mut explored = Explored { work: 100, ..Explored::default() };
        if node.bound > cutoff {
            explored.discarded.push(node.bound);
            return explored;
        }
        let Node { mut opened, free, prices, bound } = node;
        let mut ascent = Ascent::new(columns, &opened, free, &prices, Pace::NODE);
        // Aiming a little past the cutoff reaches it sooner.
        let target = instance.scaled(best)
            + 0.1 * (instance.scaled(best) - bound).min(0.05 * best / instance.unit);
        let mut before = f64::NEG_INFINITY;
        while budget.spend(ascent.advance(columns, self.scales, target))
            && ascent.estimate <= cutoff + 1e-7 * cutoff.abs()
        {
            if ascent.steps.is_multiple_of(STRIDE) {
                if ascent.estimate - before <= 0.3 * (cutoff - ascent.estimate)
                    || ascent.steps > 20 * STRIDE
                {
                    break;
                }
                before = ascent.estimate;
            }
        }
        let verdict = ascent.verdict(columns);
        let bound = verdict.bound.max(bound);
        explored.work +=
            (ascent.steps + 8) * (columns.work(ascent.free.len()) + columns.height + 100);
        if bound > cutoff {
            explored.discarded.push(bound);
            return explored;
        }
        let (mut chosen, cost) = ascent.plan(columns);
        if cost <= cutoff {
            chosen.extend(opened.iter().map(|&site| site as usize));
            explored.plan = Some(instance.lifted(&chosen));
            explored.work += 20 * instance.size();
        }
        if ascent.free.is_empty() {
            // Nothing is left to choose, so the cost is exact but for the rounding of its sum.
            explored.discarded.push(bound.max(cost * (1.0 - 1e-9)));
            return explored;
        }
        let mut free = Vec::new();
        for ((&site, &(chosen, otherwise)), &share) in
            ascent.free.iter().zip(&verdict.sites).zip(&ascent.shares)
        {
            if otherwise <= cutoff {
                free.push((site, share, chosen, otherwise));
            } else {
                explored.discarded.push(otherwise);
                opened.extend(chosen.then_some(site));
            }
        }
        let prices: Arc<[f32]> = ascent.best_prices.into();
        let child = |opened: Vec<u32>, free: &[(u32, f32, bool, f64)], bound: f64| {
            let free =
                free.iter().map(|site| site.0).filter(|_| opened.len() < instance.limit).collect();
            Node { opened, free, prices: Arc::clone(&prices), bound }
        };
        let undecided =
            (0..free.len()).min_by_key(|&at| Ordered((free[at].1 - UNDECIDED_SHARE).abs().into()));
        let Some(at) = undecided.filter(|_| opened.len() < instance.limit) else {
            explored.children.push(child(opened, &[], bound));
            return explored;
        };
        let (site, _, chosen, otherwise) = free.remove(at);
        let bound_if = |open: bool| if open == chosen { bound } else { bound.max(otherwise) };
        explored.children.push(child(opened.clone(), &free, bound_if(false)));
        opened.push(site);
        explored.children.push(child(opened, &free, bound_if(true)));
        explored
    }
}
