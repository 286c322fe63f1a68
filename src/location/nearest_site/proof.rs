//! The lower bound of `auto`: ascent at the root, on ever fewer sites, and then a tree.

use std::sync::Arc;

use super::DEPTH;
use super::ascent::Ascent;
use super::choice::Choice;
use super::columns::Columns;
use super::goal::Goal;
use super::instance::Instance;
use super::tree::{Setting, Tree};
use crate::base::control::{Budget, Control};
use crate::base::error::Result;
use crate::kernels::subgradient::Pace;
use crate::kernels::{Ordered, least, positions};
use crate::location::FacilityLocation;

/// Lists are made longer only while the instance is smaller than this.
const MOST_WIDENED_SIZE: usize = 5_000_000;
/// A tree over a larger instance would see too few nodes to raise the bound.
const MOST_BRANCHED_SIZE: usize = 3_000_000;
/// The root is solved when the step has shrunk to this.
const LAST_STEP: f64 = 2e-4;

pub struct Proof<'a> {
    problem: &'a FacilityLocation,
    pub goal: Goal,
    depth: usize,
    columns: Columns,
    scales: Vec<f32>,
    ascent: Ascent,
    /// For each of the instance's sites, a bound on the plans that open it.
    if_open: Vec<f64>,
    /// A bound on the plans that open a site which the instance no longer has.
    floor: f64,
    /// The cost of the plan that the lists were cut for.
    built_for: f64,
    tree: Option<Tree>,
    pub root_bound: f64,
    pub bound: f64,
}

impl<'a> Proof<'a> {
    pub fn new(
        problem: &'a FacilityLocation,
        goal: Goal,
        best: &Choice,
        control: &Control,
    ) -> Result<Self> {
        let sites = problem.distances.all_sites();
        let columns = Columns::new(Arc::new(Instance::new(problem, sites, best, DEPTH, control)?));
        let (prices, scales) = first_prices(&columns, best);
        Ok(Self {
            problem,
            goal,
            depth: DEPTH,
            ascent: root_ascent(&columns, &prices, Pace { step: 0.08, ..Pace::ROOT }),
            if_open: vec![0.0; columns.instance.sites.len()],
            columns,
            scales,
            floor: f64::INFINITY,
            built_for: best.cost,
            tree: None,
            root_bound: 0.0,
            bound: 0.0,
        })
    }

    /// It has every site that a better plan could open.
    pub fn instance(&self) -> &Arc<Instance> {
        &self.columns.instance
    }

    pub fn is_rooted(&self) -> bool {
        self.ascent.pace.step < LAST_STEP || self.ascent.steps > 3000
    }

    pub fn can_rise(&self) -> bool {
        let small = self.instance().size() <= MOST_BRANCHED_SIZE;
        !self.is_rooted() || self.tree.as_ref().map_or(small, Tree::is_growing)
    }

    pub fn nodes(&self) -> usize {
        self.tree.as_ref().map_or(0, Tree::nodes)
    }

    /// The problem's sites, the most promising first, and how many the relaxation opens.
    pub fn ranking(&self) -> (Vec<usize>, usize) {
        let shares = &self.ascent.shares;
        let mut order: Vec<usize> = (0..shares.len()).collect();
        let used = |site: usize| if shares[site] > 0.01 { -f64::from(shares[site]) } else { 0.0 };
        order.sort_by_key(|&site| (Ordered(used(site)), Ordered(self.if_open[site])));
        let count = shares.iter().sum::<f32>().round() as usize;
        (order.iter().map(|&site| self.instance().sites[site]).collect(), count)
    }

    /// Raises the bound, and improves `best` with the plans that it meets.
    pub fn advance(&mut self, best: &mut Choice, budget: &mut Budget) {
        while budget.remains() && !self.is_rooted() && self.bound <= self.goal.cutoff(best.cost) {
            self.ascend(best, budget);
            let outdated = best.cost < self.built_for / 2.0;
            if self.is_rooted() && self.caps_bind() {
                self.rebuild(best, 2 * self.depth, budget);
            } else if outdated || 3 * self.survivors(best).len() < 2 * self.if_open.len() {
                self.rebuild(best, self.depth, budget);
            }
        }
        if !budget.remains() || self.bound > self.goal.cutoff(best.cost) || !self.can_rise() {
            return;
        }
        let young = self.nodes() < 2000;
        if young
            && (5 * self.survivors(best).len() < 4 * self.if_open.len()
                || best.cost < self.built_for / 2.0)
        {
            self.rebuild(best, self.depth, budget);
        }
        let Self { problem, goal, columns, scales, ascent, .. } = self;
        let tree =
            self.tree.get_or_insert_with(|| Tree::new(ascent.free.len(), &ascent.best_prices));
        tree.advance(&Setting { problem, columns, scales, goal: *goal }, best, budget);
        let (bound, exhausted) = (tree.bound(), tree.is_exhausted());
        self.raise(bound);
        if exhausted && self.bound <= self.goal.cutoff(best.cost) && self.depth < 1 << 20 {
            self.rebuild(best, 2 * self.depth, budget);
        }
    }

    fn ascend(&mut self, best: &mut Choice, budget: &mut Budget) {
        let instance = Arc::clone(self.instance());
        let target = instance.scaled(best.cost);
        let cutoff = instance.scaled(self.goal.cutoff(best.cost));
        for _ in 0..40 {
            let work = self.ascent.advance(&self.columns, &self.scales, target);
            if !budget.spend(work) || self.ascent.estimate > cutoff + 2e-7 * cutoff.abs() {
                break;
            }
        }
        let verdict = self.ascent.verdict(&self.columns);
        budget.spend(4 * self.columns.work(verdict.sites.len()));
        for (if_open, (chosen, otherwise)) in self.if_open.iter_mut().zip(verdict.sites) {
            *if_open = instance.proved(if chosen { verdict.bound } else { otherwise });
        }
        self.raise(verdict.bound);
        self.root_bound = self.bound;
        let (chosen, cost) = self.ascent.plan(&self.columns);
        if cost <= cutoff {
            best.absorb(self.problem, instance.lifted(&chosen), budget.control);
        }
    }

    fn raise(&mut self, bound: f64) {
        let bound = self.instance().proved(bound).min(self.floor);
        self.bound = self.bound.max(self.goal.round_up(bound));
    }

    /// Whether the ends of the lists hold down many prices.
    fn caps_bind(&self) -> bool {
        let clients = self.instance().clients.iter().zip(&self.ascent.best_prices);
        let held =
            clients.filter(|(client, price)| client.guess > client.cap && **price >= client.cap);
        300 * held.count() > self.instance().clients.len()
            && self.instance().size() < MOST_WIDENED_SIZE
            && self.depth < 8 * DEPTH
    }

    /// The instance's sites that `best` opens or a better plan could.
    fn survivors(&self, best: &Choice) -> Vec<usize> {
        let (cutoff, sites) = (self.goal.cutoff(best.cost), &self.instance().sites);
        positions(sites.len(), |at| {
            self.if_open[at] <= cutoff || best.open.binary_search(&sites[at]).is_ok()
        })
    }

    fn rebuild(&mut self, best: &Choice, depth: usize, budget: &mut Budget) {
        let (old, kept) = (Arc::clone(self.instance()), self.survivors(best));
        let sites = kept.iter().map(|&at| old.sites[at]).collect();
        let Ok(new) = Instance::new(self.problem, sites, best, depth, budget.control) else {
            return;
        };
        budget.spend(20 * new.size());
        let dropped = (0..old.sites.len()).filter(|at| kept.binary_search(at).is_err());
        self.floor = self.floor.min(least(dropped.map(|at| self.if_open[at])));
        let mut prices = vec![0.0; old.clients.len()];
        for (client, &price) in old.clients.iter().zip(&self.ascent.best_prices) {
            prices[client.position as usize] = client.base + f64::from(price) * old.unit;
        }
        self.columns = Columns::new(Arc::new(new));
        let new = &self.columns.instance;
        let (mut carried, scales) = first_prices(&self.columns, best);
        for (price, client) in carried.iter_mut().zip(&new.clients) {
            *price = ((prices[client.position as usize] - client.base) / new.unit) as f32;
        }
        let mut pace = self.ascent.pace;
        if depth > self.depth || best.cost < self.built_for / 2.0 {
            pace.step = pace.step.max(0.02);
        }
        let shares = kept.iter().map(|&at| self.ascent.shares[at]).collect();
        self.ascent = root_ascent(&self.columns, &carried, pace);
        self.ascent.shares = shares;
        self.if_open = kept.iter().map(|&at| self.if_open[at]).collect();
        (self.scales, self.depth, self.built_for, self.tree) = (scales, depth, best.cost, None);
    }
}

fn root_ascent(columns: &Columns, prices: &[f32], pace: Pace) -> Ascent {
    Ascent::new(columns, &[], (0..columns.instance.sites.len() as u32).collect(), prices, pace)
}

/// Prices between the costs of each client's nearest two open sites, and how far each may move.
fn first_prices(columns: &Columns, best: &Choice) -> (Vec<f32>, Vec<f32>) {
    let instance = &columns.instance;
    let (mut first, mut second): (Vec<f32>, Vec<f32>) =
        instance.clients.iter().map(|client| (client.cap, client.cap)).unzip();
    for site in instance.own(&best.open) {
        for &(client, cost) in &instance.columns[site] {
            let client = client as usize;
            second[client] = second[client].min(cost.max(first[client]));
            first[client] = first[client].min(cost);
        }
    }
    // A client with a single site in reach has no natural scale.
    let typical = (instance.scaled(best.cost) / first.len() as f64) as f32;
    second
        .iter_mut()
        .zip(&first)
        .for_each(|(second, first)| *second = second.min(4.0 * first + 20.0 * typical));
    let between = |share: f32| {
        let values =
            first.iter().zip(&second).map(|(first, second)| first + share * (second - first));
        values.chain(std::iter::repeat(0.0)).take(columns.height).collect::<Vec<f32>>()
    };
    let scales = between(1.0).iter().map(|scale| scale + 0.05 * typical).collect();
    (between(0.25), scales)
}
