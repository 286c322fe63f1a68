//! The lower bound of `auto`: ascent at the root, on ever fewer sites, and then a tree.

use std::sync::Arc;

use super::choice::Choice;
use super::columns::Columns;
use super::dual::Dual;
use super::instance::Instance;
use super::tree::{Explorer, Subproblem};
use super::tuning::TUNING;
use crate::base::control::{Budget, Control};
use crate::base::error::Result;
use crate::kernels::{Ordered, least, pick, positions};
use crate::location::FacilityLocation;
use crate::search::{Goal, Pace, Tree};

pub struct Proof<'a> {
    problem: &'a FacilityLocation,
    goal: Goal,
    depth: usize,
    columns: Columns,
    scales: Vec<f32>,
    root: Dual,
    /// For each of the instance's sites, a bound on the plans that open it.
    if_open: Vec<f64>,
    /// A bound on the plans that open a site which the instance no longer has.
    floor: f64,
    /// The cost of the plan that the lists were cut for.
    built_for: f64,
    tree: Option<Tree<Subproblem>>,
    pub root_bound: f64,
    pub bound: f64,
}

/// What the search can learn from the root.
pub struct Guide {
    /// It has every site that a better plan could open.
    pub whole: Arc<Instance>,
    /// The problem's sites, the most promising first. Empty until there is a bound.
    pub ranking: Vec<usize>,
    /// How many the relaxation opens.
    pub n_open: usize,
}

impl<'a> Proof<'a> {
    pub fn new(
        problem: &'a FacilityLocation,
        goal: Goal,
        best: &Choice,
        control: &Control,
    ) -> Result<Self> {
        let sites = problem.distances.all_sites();
        let columns =
            Columns::new(Arc::new(Instance::new(problem, sites, best, TUNING.depth, control)?));
        let (prices, scales) = first_prices(&columns, best);
        Ok(Self {
            problem,
            goal,
            depth: TUNING.depth,
            root: root_dual(&columns, &prices, TUNING.root_pace),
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
        self.root.ascent.pace.step < TUNING.last_step
            || self.root.ascent.steps > TUNING.most_root_steps
    }

    pub fn can_rise(&self) -> bool {
        let small = self.instance().size() <= TUNING.most_branched_size;
        !self.is_rooted() || self.tree.as_ref().map_or(small, Tree::is_growing)
    }

    pub fn nodes(&self) -> usize {
        self.tree.as_ref().map_or(0, Tree::nodes)
    }

    pub fn guide(&self) -> Guide {
        let (shares, whole) = (&self.root.shares, Arc::clone(self.instance()));
        let mut order = positions(shares.len(), |_| self.root_bound > 0.0);
        let used = |site: usize| {
            if shares[site] > TUNING.used_share { -f64::from(shares[site]) } else { 0.0 }
        };
        order.sort_by_key(|&site| (Ordered(used(site)), Ordered(self.if_open[site])));
        let n_open = shares.iter().sum::<f32>().round() as usize;
        Guide { ranking: pick(&whole.sites, &order), n_open, whole }
    }

    /// Raises the bound, and improves `best` with the plans that it meets.
    pub fn advance(&mut self, best: &mut Choice, budget: &mut Budget) {
        // 1. Ascend at the root, on longer lists where they bind and on ever fewer sites.
        while budget.remains() && !self.is_rooted() && self.bound <= self.goal.cutoff(best.cost) {
            self.ascend(best, budget);
            if self.is_rooted() && self.caps_bind() {
                self.rebuild(best, 2 * self.depth, budget);
            } else if self.is_outdated(best)
                || 3 * self.survivors(best).len() < 2 * self.if_open.len()
            {
                self.rebuild(best, self.depth, budget);
            }
        }
        if !budget.remains() || self.bound > self.goal.cutoff(best.cost) || !self.can_rise() {
            return;
        }

        // 2. Start the tree over, while it is young, if a better plan makes the instance smaller.
        let is_smaller = || 5 * self.survivors(best).len() < 4 * self.if_open.len();
        if self.nodes() < TUNING.young_nodes && (is_smaller() || self.is_outdated(best)) {
            self.rebuild(best, self.depth, budget);
        }

        // 3. Branch.
        let Self { problem, goal, columns, scales, root, tree, .. } = self;
        let tree = tree.get_or_insert_with(|| Tree::new(Subproblem::root(root), f64::INFINITY));
        loop {
            let explorer = Explorer::new(columns, scales, *goal, best.cost, budget.control);
            let Some(found) =
                tree.explore_batch(explorer.cutoff, budget, |node| explorer.explore(node))
            else {
                break;
            };
            found.into_iter().for_each(|open| best.absorb(problem, open, budget.control));
        }
        let (bound, is_exhausted) = (tree.bound(), tree.is_exhausted());
        self.raise(bound);

        // 4. Where a whole tree falls short of a proof, only longer lists can help.
        if is_exhausted
            && self.bound <= self.goal.cutoff(best.cost)
            && self.depth < TUNING.most_depth
        {
            self.rebuild(best, 2 * self.depth, budget);
        }
    }

    /// Whether the lists were cut for a far dearer plan.
    fn is_outdated(&self, best: &Choice) -> bool {
        best.cost < self.built_for / 2.0
    }

    fn ascend(&mut self, best: &mut Choice, budget: &mut Budget) {
        let instance = Arc::clone(self.instance());
        let target = instance.scaled(best.cost);
        let cutoff = instance.scaled(self.goal.cutoff(best.cost));
        for _ in 0..TUNING.root_stride {
            let work = self.root.step(&self.columns, &self.scales, target);
            if !budget.spend(work) || self.root.ascent.best > cutoff + 2e-7 * cutoff.abs() {
                break;
            }
        }
        let verdict = self.root.verdict(&self.columns);
        budget.spend(4 * self.columns.work(verdict.sites.len()));
        for (if_open, site) in self.if_open.iter_mut().zip(verdict.sites) {
            *if_open = instance.proved(if site.is_chosen { verdict.bound } else { site.otherwise });
        }
        self.raise(verdict.bound);
        self.root_bound = self.bound;
        let (chosen, cost) = self.root.plan(&self.columns);
        if cost <= cutoff {
            best.absorb(self.problem, instance.lifted(&chosen), budget.control);
        }
    }

    fn raise(&mut self, bound: f64) {
        let bound = self.instance().proved(bound).min(self.floor);
        self.bound = self.bound.max(self.goal.granularity.round_up(bound));
    }

    /// Whether the ends of the lists hold down many prices.
    fn caps_bind(&self) -> bool {
        let clients = self.instance().clients.iter().zip(&self.root.ascent.best_prices);
        let held =
            clients.filter(|(client, price)| client.guess > client.cap && **price >= client.cap);
        TUNING.clients_per_capped * held.count() > self.instance().clients.len()
            && self.instance().size() < TUNING.most_widened_size
            && self.depth < TUNING.widest_depth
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
        for (client, &price) in old.clients.iter().zip(&self.root.ascent.best_prices) {
            prices[client.position as usize] = client.base + f64::from(price) * old.unit;
        }
        self.columns = Columns::new(Arc::new(new));
        let new = &self.columns.instance;
        let (mut carried, scales) = first_prices(&self.columns, best);
        for (price, client) in carried.iter_mut().zip(&new.clients) {
            *price = ((prices[client.position as usize] - client.base) / new.unit) as f32;
        }
        let mut pace = self.root.ascent.pace;
        if depth > self.depth || self.is_outdated(best) {
            pace.step = pace.step.max(TUNING.revived_step);
        }
        let shares = kept.iter().map(|&at| self.root.shares[at]).collect();
        self.root = root_dual(&self.columns, &carried, pace);
        self.root.shares = shares;
        self.if_open = kept.iter().map(|&at| self.if_open[at]).collect();
        (self.scales, self.depth, self.built_for, self.tree) = (scales, depth, best.cost, None);
    }
}

fn root_dual(columns: &Columns, prices: &[f32], pace: Pace) -> Dual {
    Dual::new(columns, &[], (0..columns.instance.sites.len() as u32).collect(), prices, pace)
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

    let typical = (instance.scaled(best.cost) / first.len() as f64) as f32;
    for (second, first) in second.iter_mut().zip(&first) {
        *second = second.min(TUNING.widest_ratio * first + TUNING.widest_reach * typical);
    }
    let between = |share: f32| {
        let values =
            first.iter().zip(&second).map(|(first, second)| first + share * (second - first));
        values.chain(std::iter::repeat(0.0)).take(columns.height).collect::<Vec<f32>>()
    };
    let scales = between(1.0).iter().map(|scale| scale + TUNING.least_scale * typical).collect();
    (between(TUNING.first_price), scales)
}
