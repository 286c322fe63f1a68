//! `auto` for dispersion. One lane spreads the plan out, and the other lowers the bound.

use super::Dispersion;
use super::outset::Spread;
use super::proof::Proof;
use super::search::Search;
use super::tuning::TUNING;
use crate::base::control::{Budget, Debt, Stop};
use crate::base::error::Result;
use crate::kernels::granularity::Granularity;
use crate::model::{Outcome, Plan, Problem, Request};
use crate::search::{self, Engine, Goal, Incumbent, Round, Schedule, Sense, Standing};

const DISTANCE: Goal = Goal { sense: Sense::Profit(0.0), ..Goal::least_cost(Granularity::NONE) };

pub fn solve(problem: &Dispersion, request: &Request) -> Result<Outcome> {
    let (control, began) = (request.control, request.control.seconds());
    let mut best = problem.filled(&[], control)?;
    control.reserve(control.seconds() - began);
    let outcome = |best: Spread, bound: f64, stop: Stop| {
        Ok(Outcome::new(problem.completed(&Plan::opening(best.open))?, bound, stop))
    };
    if problem.rules.required().len() == problem.n_open {
        return outcome(best.clone(), best.distance, Stop::Proof);
    }
    let bound = match problem.first_bound(&best.open, control) {
        Ok(bound) => bound,
        Err(error) => return outcome(best, f64::INFINITY, control.stop_for(error)?),
    };
    if let Some(Ok(start)) = request.start.map(|start| problem.filled(&start.open, control)) {
        best.offer(start);
    }
    let searches = [1, 2].map(|stream| Search::new(problem, control.random(stream)));
    let mut engine =
        Spreading { best, searches, proof: Proof::new(problem, bound), debt: Debt::default() };
    let size = problem.n_sites() * problem.n_sites().min(TUNING.pass_length);
    let stop = search::run(&mut engine, DISTANCE, Schedule::Resuming { size }, control)?;
    outcome(engine.best, engine.proof.bound, stop)
}

struct Spreading<'a> {
    best: Spread,
    /// The second takes the lane of a proof that is too large.
    searches: [Search<'a>; 2],
    proof: Proof<'a>,
    debt: Debt,
}

impl Engine for Spreading<'_> {
    fn standing(&self) -> Standing {
        Standing { cost: self.best.cost(), bound: -self.proof.bound }
    }

    fn round(&mut self, round: &Round) -> Result<()> {
        let Self { best, searches: [first, second], proof, debt } = self;
        let (bound, mut own) = (proof.bound, best.clone());
        let prove = |budget: &mut Budget| {
            while proof.can_rise() && proof.bound > own.distance && debt.repay(budget) {
                debt.incur(budget.control, |budget| proof.step(&mut own, budget))?;
            }
            second.run(&mut own, proof.bound, budget)
        };
        let share = if round.is_settled() { TUNING.settled_share } else { 0.5 };
        let (proved, searched) = round
            .side_by_side(share, prove, |work| first.run(best, bound, &mut round.budget(work)));
        best.offer(own);
        proved.and(searched)
    }
}
