//! The lower bound: ascent at the root, and then a tree.

use std::sync::Arc;

use super::Goal;
use super::ascent::{Ascent, first_prices};
use super::instance::{Instance, Layout};
use super::local_search::Guide;
use super::relaxed::{Decisions, MOST_KNAPSACK_WORK, Relaxed};
use super::tree::Tree;
use crate::base::control::Budget;
use crate::kernels::subgradient::Pace;

/// A tree over a larger instance would see too few nodes to raise the bound.
const MOST_BRANCHED_SIZE: usize = 150_000;
const LAST_STEP: f64 = 3e-4;
const MOST_STEPS: usize = 2000;

pub struct Proof {
    instance: Arc<Instance>,
    root: Ascent,
    scales: Vec<f64>,
    tree: Option<Tree>,
    pub root_bound: f64,
    pub bound: f64,
}

impl Proof {
    /// `None` if there plainly is no layout. `typical` is the rough cost of a client.
    pub fn new(instance: &Arc<Instance>, typical: f64) -> Option<Self> {
        let relaxed = Relaxed::new(instance, Decisions::none(instance))?;
        let prices = first_prices(instance);
        Some(Self {
            root: Ascent::new(instance, relaxed, &prices, Pace { patience: 8, ..Pace::ROOT }),
            scales: prices.iter().map(|price| price + 0.5 * typical).collect(),
            instance: Arc::clone(instance),
            tree: None,
            root_bound: 0.0,
            bound: 0.0,
        })
    }

    /// Whether the prices are near enough to the best to steer by.
    pub fn is_ripe(&self) -> bool {
        self.root.climb.pace.step < 0.03 || self.is_rooted()
    }

    pub fn is_rooted(&self) -> bool {
        self.root.climb.pace.step < LAST_STEP || self.root.climb.steps > MOST_STEPS
    }

    pub fn can_rise(&self) -> bool {
        let small = || self.instance.size() <= MOST_BRANCHED_SIZE && self.instance.is_whole();
        !self.is_rooted() || self.tree.as_ref().map_or_else(small, Tree::is_growing)
    }

    pub fn nodes(&self) -> usize {
        self.tree.as_ref().map_or(0, Tree::nodes)
    }

    pub fn best_prices(&self) -> &[f64] {
        &self.root.climb.best_prices
    }

    /// What the search can learn from the root.
    pub fn guide(&self) -> Guide {
        let (prices, shares) = (self.best_prices().to_vec(), self.root.level_shares());
        Guide { prices, shares, regrets: self.root.relaxed.regrets() }
    }

    /// Raises the bound, and improves `best` with the layouts that it meets.
    pub fn advance(
        &mut self,
        goal: impl Fn(&Option<Layout>) -> Goal,
        best: &mut Option<Layout>,
        budget: &mut Budget,
    ) {
        let Goal { cost, cutoff } = goal(best);
        if !self.is_rooted() {
            loop {
                let reached = self.root.climb.best.max(0.0);
                let guess = reached + 0.05 * self.scales.iter().sum::<f64>();
                self.root.relaxed.knapsack_work =
                    if self.is_ripe() { MOST_KNAPSACK_WORK } else { 0 };
                let work = self.root.advance(&self.instance, &self.scales, cost.min(guess));
                if !budget.spend(work) || self.is_rooted() || self.root.climb.best > cutoff {
                    break;
                }
            }
            self.root_bound = self.root_bound.max(self.root.climb.best);
            self.bound = self.root_bound;
        }
        if budget.remains() && self.bound <= cutoff && self.can_rise() {
            let prices = &self.root.climb.best_prices;
            let tree =
                self.tree.get_or_insert_with(|| Tree::new(&self.instance, prices, self.bound));
            tree.advance((&self.instance, &self.scales), goal, best, budget);
            self.bound = self.bound.max(tree.bound());
        }
    }
}
