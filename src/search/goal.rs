//! What a cost means to the caller, and so how near a bound must come to prove it.
//!
//! Engines always minimise a cost. Gaps are shares of the caller's objective.

use crate::base::control::{Control, Stop, TOLERANCE};
use crate::kernels::granularity::Granularity;

/// A cutoff lies this share of the sums above a whole step, which is more than they round by.
const ROUNDING: f64 = 1e-9;
/// A bound at the cutoff must count as a proof, even after it has been rounded down.
const PROVED_GAP: f64 = 1.5 * TOLERANCE;

#[derive(Clone, Copy)]
pub enum Sense {
    Cost,
    /// The caller maximises this total less the cost.
    Profit(f64),
}

#[derive(Clone, Copy)]
pub struct Goal {
    pub sense: Sense,
    /// What every plan pays, and the engine leaves out of its costs.
    pub constant: f64,
    /// The step between the costs that plans can have, with the constant.
    // Under further rules: one that adds to the cost, or makes a service fractional, may void it.
    pub granularity: Granularity,
}

/// Where a search stands, in the engine's costs.
#[derive(Clone, Copy)]
pub struct Standing {
    /// Infinite until there is a plan.
    pub cost: f64,
    /// Infinite only if it is proved that there is no plan.
    pub bound: f64,
}

impl Goal {
    /// The cost is the objective.
    pub const fn least_cost(granularity: Granularity) -> Self {
        Self { sense: Sense::Cost, constant: 0.0, granularity }
    }

    /// A cost as the caller's objective.
    pub fn objective(self, cost: f64) -> f64 {
        match self.sense {
            Sense::Cost => self.constant + cost,
            Sense::Profit(total) => total - (self.constant + cost),
        }
    }

    /// A bound above this proves that nothing is better than `cost`.
    pub fn cutoff(self, cost: f64) -> f64 {
        if cost.is_infinite() {
            return cost;
        }
        let step = self.granularity.step();
        let largest_sum = match self.sense {
            Sense::Cost => self.objective(cost).abs(),
            Sense::Profit(total) => total,
        };
        let almost_a_step = step - ROUNDING * largest_sum.max(step);
        cost - almost_a_step.max(TOLERANCE * self.objective(cost).abs())
    }

    /// The most that a plan may cost to be worth finding. It is below `cost` even at zero.
    pub fn limit(self, cost: f64) -> f64 {
        self.cutoff(cost).min(cost.next_down())
    }

    /// Infinite without a plan.
    pub fn gap(self, Standing { cost, bound }: Standing) -> f64 {
        let (objective, bound) = (self.objective(cost), self.objective(bound));
        if cost.is_infinite() {
            f64::INFINITY
        } else if objective == bound {
            0.0
        } else {
            ((objective - bound) / objective).abs()
        }
    }

    /// Publishes the standing, and gives any reason to stop other than a stall. Without a plan,
    /// `Stop::Proof` says that there is none.
    pub fn review(self, standing: Standing, control: &Control) -> Option<Stop> {
        control.publish(Some(self.objective(standing.cost)), Some(self.objective(standing.bound)));
        let gap = self.gap(standing);
        if gap <= PROVED_GAP || standing.bound == f64::INFINITY {
            Some(Stop::Proof)
        } else if gap <= control.gap {
            Some(Stop::Gap)
        } else {
            control.stop()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn whole() -> Granularity {
        Granularity::of([1.0].into_iter())
    }

    #[test]
    fn a_cutoff_spares_a_plan_that_is_one_step_better() {
        for sense in [Sense::Cost, Sense::Profit(5000.0)] {
            for constant in [0.0, 1000.0] {
                let cutoff = Goal { sense, constant, granularity: whole() }.cutoff(70.0);
                assert!(69.0 < cutoff && cutoff < 69.001);
                assert_eq!(whole().round_up(constant + cutoff), constant + 70.0);
            }
        }
    }

    #[test]
    fn a_bound_at_the_cutoff_is_a_proof_and_one_well_below_is_not() {
        for sense in [Sense::Cost, Sense::Profit(10.5)] {
            let goal = Goal { sense, constant: 3.0, granularity: Granularity::NONE };
            let review = |bound| goal.review(Standing { cost: 7.0, bound }, &Control::default());
            assert_eq!(review(goal.cutoff(7.0)), Some(Stop::Proof));
            assert_eq!(review(7.0 - 1e-6 * goal.objective(7.0)), None);
        }
    }

    #[test]
    fn gaps_are_shares_of_the_profit() {
        let goal = Goal { sense: Sense::Profit(100.0), ..Goal::least_cost(whole()) };
        let (standing, control) =
            (Standing { cost: 90.0, bound: 88.0 }, Control::new(0, None, 0.1));
        assert_eq!(goal.review(standing, &control), None);
        assert_eq!((goal.gap(standing), control.progress()), (0.2, (Some(10.0), Some(12.0))));
    }

    #[test]
    fn nothing_is_better_than_a_plan_that_costs_nothing() {
        assert!(Goal::least_cost(Granularity::NONE).limit(0.0) < 0.0);
    }
}
