//! The lower bound: ascent at the root, and then a tree.

use std::sync::Arc;

use super::dual::{Dual, first_prices};
use super::instance::{Instance, Layout};
use super::local_search::Guide;
use super::relaxed::{Decisions, Relaxed};
use super::tree::{Explorer, Subproblem};
use super::tuning::TUNING;
use crate::base::control::Budget;
use crate::search::{Incumbent, Scout, Tree};

pub struct Proof {
    instance: Arc<Instance>,
    root: Dual,
    scales: Vec<f64>,
    tree: Option<Tree<Subproblem>>,
    pub root_bound: f64,
    pub bound: f64,
}

impl Proof {
    /// `None` if there plainly is no layout. `first` is the cost of the first one tried.
    pub fn new(instance: &Arc<Instance>, first: f64) -> Option<Self> {
        let typical = first.max(TUNING.least_typical * instance.ceiling)
            / instance.clients.len().max(1) as f64;
        let relaxed = Relaxed::new(instance, Decisions::none(instance))?;
        let prices = first_prices(instance);
        // A penalty or the cost of a trip tells the size of a price.
        let scouts =
            relaxed.needs_room() && instance.size() > TUNING.small_size && !instance.has_travel;
        let mut root = Dual::new(instance, relaxed, &prices, TUNING.root_pace);
        root.scout = scouts.then(Scout::default);
        Some(Self {
            root,
            scales: prices.iter().map(|price| price + TUNING.least_scale * typical).collect(),
            instance: Arc::clone(instance),
            tree: None,
            root_bound: 0.0,
            bound: 0.0,
        })
    }

    /// Whether the prices are near enough to the best to steer by.
    pub fn is_ripe(&self) -> bool {
        self.root.ascent.pace.step < TUNING.ripe_step || self.is_rooted()
    }

    pub fn is_rooted(&self) -> bool {
        self.root.ascent.pace.step < TUNING.last_step
            || self.root.ascent.steps > TUNING.most_root_steps
    }

    pub fn can_rise(&self) -> bool {
        let small =
            || self.instance.size() <= TUNING.most_branched_size && self.instance.is_whole();
        !self.is_rooted() || self.tree.as_ref().map_or_else(small, Tree::is_growing)
    }

    pub fn nodes(&self) -> usize {
        self.tree.as_ref().map_or(0, Tree::nodes)
    }

    pub fn best_prices(&self) -> &[f64] {
        &self.root.ascent.best_prices
    }

    /// What the search can learn from the root.
    pub fn guide(&self) -> Guide {
        let (prices, shares) = (self.best_prices().to_vec(), self.root.level_shares());
        Guide { prices, shares, regrets: self.root.relaxed.regrets() }
    }

    /// Raises the bound, and improves `best` with the layouts that it meets.
    pub fn advance(&mut self, best: &mut Option<Layout>, budget: &mut Budget) {
        let (cost, cutoff) = (self.instance.target(best), self.instance.cutoff(best));

        // 1. Ascend at the root.
        let reach = TUNING.root_reach * self.scales.iter().sum::<f64>();
        while !self.is_rooted() {
            let target = cost.min(self.root.ascent.best.max(0.0) + reach);
            self.root.relaxed.knapsack_work = if self.is_ripe() { TUNING.knapsack_work } else { 0 };
            let work = self.root.step(&self.instance, &self.scales, target);
            if self.root.scout.take_if(|scout| scout.is_done()).is_some() {
                self.root.ascent.pace.step = TUNING.scouted_step;
                let prices = &self.root.ascent.best_prices;
                self.scales
                    .iter_mut()
                    .zip(prices)
                    .for_each(|(scale, &own)| *scale = scale.max(own));
            }
            self.root_bound = self.root_bound.max(self.root.ascent.best);
            self.bound = self.root_bound;
            if !budget.spend(work) || self.root.ascent.best > cutoff {
                break;
            }
        }
        if !budget.remains() || self.bound > cutoff || !self.can_rise() {
            return;
        }

        // 2. Branch.
        let Self { instance, scales, root, tree, bound, .. } = self;
        let root = || Subproblem {
            decisions: Decisions::none(instance),
            prices: root.ascent.best_prices[..].into(),
            bound: *bound,
        };
        let tree = tree.get_or_insert_with(|| Tree::new(root(), f64::INFINITY));
        loop {
            let (cost, cutoff) = (instance.target(best), instance.cutoff(best));
            let explorer = Explorer { instance, scales, cost, cutoff, control: budget.control };
            let Some(found) = tree.explore_batch(cutoff, budget, |node| explorer.explore(node))
            else {
                break;
            };
            for layout in found {
                best.offer(layout);
            }
        }
        *bound = bound.max(tree.bound());
    }
}
