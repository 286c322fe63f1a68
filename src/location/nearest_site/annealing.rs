//! Add, drop and swap moves: plain descent, and simulated annealing in cycles.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::instance::Instance;
use super::state::State;
use crate::base::control::{Budget, Random};
use crate::kernels::Ordered;

/// Rounding makes a move that changes nothing look like a gain of up to this share of the cost.
const NOISE: f64 = 1e-7;
/// The last temperature of a cycle, as a share of its first.
const COOLING: f64 = 0.25;

pub struct Annealing<'a> {
    state: State<'a>,
    random: Random,
    order: Vec<usize>,
    best: (f64, Vec<usize>),
}

impl<'a> Annealing<'a> {
    /// `start` holds the instance's own sites.
    pub fn new(instance: &'a Instance, start: &[usize], mut random: Random) -> Self {
        let mut state = State::new(instance, start);
        state.find_cheapest_slot(&mut random);
        let order = (0..instance.sites.len()).collect();
        Self { state, random, order, best: (f64::INFINITY, Vec::new()) }
    }

    /// Descends, anneals while the budget lasts, and gives the problem's sites for the best found.
    pub fn run(mut self, budget: &mut Budget) -> Vec<usize> {
        self.descend(budget);
        let scale = self.typical_rise();
        let pass = 3 * self.state.instance.size();
        let descended = self.state.open.sorted();
        // The caller knows the start. What is new is of more use, even if it is worse on the whole.
        while budget.left() > 4 * pass && scale > 0.0 {
            let shortest = 2.0 * self.state.open.len().max(10) as f64;
            let sweeps = shortest * 2f64.powf(self.random.random_range(0.0..5.0));
            let work = ((sweeps * pass as f64) as usize).min(budget.left() - 3 * pass);
            let hottest = scale * 0.25 * 0.5f64.powf(self.random.random_range(0.0..2.0));
            budget.lend(work, |budget| self.cool(hottest, budget));
            self.descend(budget);
            self.note();
        }
        self.state.instance.lifted(if self.best.0.is_finite() { &self.best.1 } else { &descended })
    }

    /// Descends, and gives the problem's sites.
    pub fn descended(mut self, budget: &mut Budget) -> Vec<usize> {
        self.descend(budget);
        self.state.instance.lifted(&self.state.open.sorted())
    }

    fn descend(&mut self, budget: &mut Budget) {
        self.order.shuffle(&mut self.random);
        let (mut turn, mut idle) = (0, 0);
        while idle < self.order.len() && budget.spend(std::mem::take(&mut self.state.work)) {
            let step = self.state.price(self.order[turn % self.order.len()]);
            (turn, idle) = (turn + 1, idle + 1);
            let share = self.state.cost / self.state.open.len().max(1) as f64;
            if f64::from(step.change) < -NOISE * share {
                let before = self.state.cost;
                self.state.apply(step, &mut self.random);
                idle = if self.state.cost < before - NOISE * share { 0 } else { idle };
            }
        }
    }

    fn cool(&mut self, hottest: f64, budget: &mut Budget) {
        let whole = budget.left() as f64;
        loop {
            let done = 1.0 - budget.left() as f64 / whole;
            let temperature = (hottest * COOLING.powf(done)) as f32;
            for _ in 0..16 {
                let step = self.state.price(self.random.random_range(0..self.order.len()));
                let heat = step.change / temperature;
                if heat <= 0.0 || heat < 16.0 && self.random.random::<f32>() < (-heat).exp() {
                    self.state.apply(step, &mut self.random);
                    if done > 0.1 && self.state.open.len() < 64 {
                        self.note();
                    }
                }
            }
            if !budget.spend(std::mem::take(&mut self.state.work)) {
                return;
            }
        }
    }

    fn note(&mut self) {
        if self.state.cost < self.best.0 {
            self.best = (self.state.cost, self.state.open.each().collect());
        }
    }

    /// The median of what moves from here would add to the cost.
    fn typical_rise(&mut self) -> f64 {
        let changes = self.order.iter().take(200).map(|&site| self.state.price(site).change);
        let mut rises: Vec<_> = changes.filter(|&rise| rise > 0.0 && rise.is_finite()).collect();
        rises.sort_unstable_by_key(|&rise| Ordered(rise.into()));
        rises.get(rises.len() / 2).map_or(0.0, |&rise| rise.into())
    }
}
