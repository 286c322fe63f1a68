//! Add, drop and swap moves: plain descent, and simulated annealing in cycles.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::instance::Instance;
use super::state::State;
use super::tuning::TUNING;
use crate::base::control::{Budget, Random};
use crate::kernels::Ordered;
use crate::search::{Costed, Incumbent};

/// Rounding makes a move that changes nothing look like a gain of up to this share of the cost.
const NOISE: f64 = 1e-7;

pub struct Annealing<'a> {
    state: State<'a>,
    random: Random,
    order: Vec<usize>,
    best: Option<Costed<Vec<usize>>>,
}

impl<'a> Annealing<'a> {
    /// `start` holds the instance's own sites.
    pub fn new(instance: &'a Instance, start: &[usize], mut random: Random) -> Self {
        let mut state = State::new(instance, start);
        state.find_cheapest_slot(&mut random);
        let order = (0..instance.sites.len()).collect();
        Self { state, random, order, best: None }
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
            let sweeps = shortest * 2f64.powf(self.random.random_range(TUNING.length_doublings));
            let work = ((sweeps * pass as f64) as usize).min(budget.left() - 3 * pass);
            let hottest = scale
                * TUNING.hottest
                * 0.5f64.powf(self.random.random_range(TUNING.heat_halvings));
            budget.lend(work, |budget| self.cool(hottest, budget));
            self.descend(budget);
            self.note();
        }
        self.state.instance.lifted(&self.best.map_or(descended, |best| best.plan))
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
        self.state.debug_recount();
    }

    fn cool(&mut self, hottest: f64, budget: &mut Budget) {
        let whole = budget.left() as f64;
        loop {
            let done = 1.0 - budget.left() as f64 / whole;
            let temperature = (hottest * TUNING.cooling.powf(done)) as f32;
            for _ in 0..16 {
                let step = self.state.price(self.random.random_range(0..self.order.len()));
                let heat = step.change / temperature;
                if heat <= 0.0 || heat < 16.0 && self.random.random::<f32>() < (-heat).exp() {
                    self.state.apply(step, &mut self.random);
                    if done > 0.1 && self.state.open.len() < TUNING.few_open {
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
        if self.state.cost < self.best.cost() {
            self.best =
                Some(Costed { cost: self.state.cost, plan: self.state.open.each().collect() });
        }
    }

    /// The median of what moves from here would add to the cost.
    fn typical_rise(&mut self) -> f64 {
        let changes =
            self.order.iter().take(TUNING.sampled_moves).map(|&site| self.state.price(site).change);
        let mut rises: Vec<_> = changes.filter(|&rise| rise > 0.0 && rise.is_finite()).collect();
        rises.sort_unstable_by_key(|&rise| Ordered(rise.into()));
        rises.get(rises.len() / 2).map_or(0.0, |&rise| rise.into())
    }
}
