//! `auto` where a client may be shared between sites: split demands, and redundancy.
//!
//! In both, the best service follows from the open sites, so only sites are searched and branched
//! on. A local search and a Lagrangian proof run side by side, and exchange plans between rounds.

mod annealing;
mod dual;
mod exchange;
mod instance;
mod proof;
mod relaxed;
mod start;
#[cfg(test)]
mod tests;
mod tree;
mod tuning;

use rand::{RngExt, SeedableRng};

use super::FacilityLocation;
use super::service::Service;
use crate::base::control::{Random, Stop};
use crate::base::error::{Error, Result};
use crate::model::{Outcome, Request, Stat};
use crate::search::{self, Engine, Incumbent, Round, Schedule, Standing};
use exchange::Exchange;
use instance::Instance;
use proof::Proof;
use tuning::TUNING;

pub fn solve(problem: &FacilityLocation, request: &Request) -> Result<Outcome> {
    let control = request.control;

    // 1. Refuse what plainly has no plan, and find a first service.
    let (homes, mut bound) = problem.nearest_of_all(control)?;
    problem.require_redundancy(control)?;
    problem.require_capacity(control)?;
    control.reserve(TUNING.seconds_per_flow * problem.redundancy.iter().sum::<usize>() as f64);
    let mut best = start::first_service(problem, &homes, request.start, control)?;
    if best.lacking.is_empty() && best.cost.is_infinite() {
        return Err(Error::Input("the costs add up to more than a float can hold".into()));
    }

    // 2. List the pairs that matter, and search and prove in rounds.
    let mut nodes = 0;
    let stop = match Instance::new(problem, &best, control) {
        Err(error) => control.stop_for(error)?,
        Ok(instance) => {
            let (goal, schedule) = (instance.goal, Schedule::Resuming { size: instance.size() });
            let proof = Proof::new(instance, &best, bound);
            let (random, exchange) = (control.random(1), Exchange::new(control.random(2)));
            let mut engine = MultiSource { best, proof, exchange, random };
            let stop = search::run(&mut engine, goal, schedule, control)?;
            (bound, nodes) = (engine.proof.bound, engine.proof.nodes());
            best = engine.best;
            stop
        }
    };

    // 3. Without a plan, `Stop::Proof` says that there is none.
    if !best.lacking.is_empty() {
        if stop == Stop::Proof {
            let message =
                format!("{}; left out are, for instance, {{clients}}", problem.impossible());
            return Err(Error::infeasible(message, best.lacking));
        }
        let message = "no plan was found, and none was proved impossible; the nearest leaves out \
                       {clients}. A longer time_limit or a larger max_open may help";
        return Err(Error::no_solution(message, best.lacking.clone(), best.into_plan(problem)));
    }
    let bound = bound.min(best.cost);
    Ok(Outcome::new(best.into_plan(problem), bound, stop).with("nodes", Stat::Count(nodes)))
}

struct MultiSource<'a> {
    best: Service,
    proof: Proof<'a>,
    exchange: Exchange,
    random: Random,
}

impl Engine for MultiSource<'_> {
    fn standing(&self) -> Standing {
        let (cost, bound) = (self.best.cost, self.proof.bound);
        let is_refuted = cost.is_infinite() && bound > self.proof.instance.cutoff(&self.best);
        Standing { cost, bound: if is_refuted { f64::INFINITY } else { bound.min(cost) } }
    }

    fn round(&mut self, round: &Round) -> Result<()> {
        let Self { best, proof, exchange, random } = self;

        // 1. Give the bound most of the round once a proof is in sight.
        let share = match round.is_settled() && proof.is_closing(best) {
            _ if !proof.can_rise() => 0.0,
            true => TUNING.closing_share,
            false => TUNING.proving_share,
        };

        // 2. Prove and search, each with its own copy of the best plan.
        let (instance, mut proposed) = (proof.instance.clone(), best.clone());
        let seed = Random::seed_from_u64(random.random());
        let (proved, searched) = round.side_by_side(
            share,
            |budget| proof.advance(&mut proposed, budget),
            |work| match instance.problem.split {
                true => exchange.run(&instance, best, &mut round.budget(work)),
                false => annealing::run(&instance, best, seed, &mut round.budget(work)),
            },
        );

        // 3. Keep the better, even if a lane was stopped. A lane's fault goes before a stop.
        best.offer(proposed);
        match proved {
            Err(Error::Stopped) => searched.and(proved),
            _ => proved.and(searched),
        }
    }
}

impl Incumbent for Service {
    fn cost(&self) -> f64 {
        self.cost
    }
}
