//! Plans: the greedy one, and then swaps from random changes to the best.

use rand::RngExt;

use super::pulls::Pulls;
use super::tuning::TUNING;
use crate::base::control::{Budget, Random};
use crate::kernels::{Ordered, positions};
use crate::model::SiteRules;
use crate::search::{Costed, Incumbent};

/// Its cost is the negative of the weight won.
pub type Choice = Costed<Vec<usize>>;

impl Pulls<'_> {
    pub fn choice(&self, open: Vec<usize>) -> Choice {
        Costed { cost: -self.won(&self.joint(&open)), plan: open }
    }

    /// Adds the site that wins most, while any does and the rules allow.
    pub fn filled(&self, mut open: Vec<usize>, rules: &SiteRules, budget: &mut Budget) -> Choice {
        while rules.room(open.len()) != Some(0)
            && !budget.control.should_stop()
            && let Some(site) = self.best_addition(&open, budget)
        {
            open.push(site);
        }
        self.choice(open)
    }

    fn best_addition(&self, open: &[usize], budget: &mut Budget) -> Option<usize> {
        let all: Vec<f64> = self.joint(open).iter().map(|pull| 1.0 + pull).collect();
        let left: Vec<f64> =
            self.weight.iter().zip(&all).map(|(weight, all)| weight / all).collect();
        let closed = positions(self.n_sites(), |site| !open.contains(&site));
        let gains = self.each(&closed, |pulls| {
            let gain = |((pull, all), left): ((&f64, &f64), &f64)| left * (pull / (all + pull));
            pulls.iter().zip(&all).zip(&left).map(gain).sum()
        });
        budget.spend(100 + self.size());
        let gaining = gains.into_iter().zip(closed).filter(|gain| gain.0 > 0.0);
        gaining.max_by_key(|gain| Ordered(gain.0)).map(|gain| gain.1)
    }
}

pub struct Search {
    current: Choice,
    /// How many sites in a row have been offered a swap in vain.
    idle: usize,
    random: Random,
}

impl Search {
    pub fn new(start: Choice, random: Random) -> Self {
        Self { current: start, idle: 0, random }
    }

    pub fn run(
        &mut self,
        pulls: &Pulls,
        rules: &SiteRules,
        best: &mut Choice,
        budget: &mut Budget,
    ) {
        while budget.spend(100) {
            if self.idle >= self.current.plan.len() {
                (self.current, self.idle) = (pulls.choice(self.kicked(pulls, rules, best)), 0);
            }

            // The oldest site makes way for the best, which may be itself.
            let mut open = self.current.plan.clone();
            let Some(at) = open.iter().position(|&site| rules.may_close(site)) else { return };
            open.remove(at);
            let next = pulls.filled(open, rules, budget);
            let has_gained = next.cost < self.current.cost * (1.0 + TUNING.least_gain);
            (self.current, self.idle) = (next, if has_gained { 0 } else { self.idle + 1 });
            if self.current.cost < best.cost() {
                best.offer(self.current.clone());
            }
        }
    }

    /// The new sites go last, so that the others adapt to them before they can leave.
    fn kicked(&mut self, pulls: &Pulls, rules: &SiteRules, best: &Choice) -> Vec<usize> {
        let mut open = best.plan.clone();
        for _ in 0..open.len().min(TUNING.kicked_sites) {
            let (at, site) = (
                self.random.random_range(0..open.len()),
                self.random.random_range(0..pulls.n_sites()),
            );
            if rules.may_close(open[at]) && !open.contains(&site) {
                open.remove(at);
                open.push(site);
            }
        }
        open
    }
}
