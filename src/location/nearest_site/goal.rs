//! What a cost means to the caller, and so how near a bound must come to prove it.

use crate::base::control::{Rounds, Stop, TOLERANCE};
use crate::kernels::granularity::Granularity;

#[derive(Clone, Copy)]
pub struct Goal {
    pub granularity: Granularity,
    /// If given, the caller maximises this less the cost, and gaps are shares of that difference.
    pub prize: Option<f64>,
}

impl Goal {
    /// A cost as the caller's objective.
    pub fn objective(self, cost: f64) -> f64 {
        self.prize.map_or(cost, |prize| prize - cost)
    }

    pub fn round_up(self, bound: f64) -> f64 {
        self.granularity.round_up(bound)
    }

    /// A bound above this proves that nothing is better than `cost`.
    pub fn cutoff(self, cost: f64) -> f64 {
        let Some(prize) = self.prize else { return self.granularity.cutoff(cost) };
        cost - (self.granularity.step() - 1e-9 * prize).max(TOLERANCE * (prize - cost))
    }

    /// [`Rounds::next`], in the caller's terms.
    pub fn next(self, rounds: &mut Rounds, cost: f64, bound: f64) -> Result<usize, Stop> {
        rounds.next(Some(self.objective(cost)), self.objective(bound))
    }
}
