//! `auto` where a client may be shared between sites: split demands, and redundancy.
//!
//! In both, the best service follows from the open sites, so only sites are searched and branched
//! on. A local search and a Lagrangian proof run side by side, and exchange plans between rounds.

mod annealing;
mod ascent;
mod exchange;
mod instance;
mod proof;
mod relaxed;
mod start;
mod tree;

use rand::{RngExt, SeedableRng};

use super::FacilityLocation;
use super::service::Service;
use crate::base::control::{Budget, Control, Random, Rounds, Stop};
use crate::base::error::{Error, Result};
use crate::model::{Outcome, Request, Stat};
use exchange::Exchange;
use instance::Instance;
use proof::Proof;

pub fn solve(problem: &FacilityLocation, request: &Request) -> Result<Outcome> {
    let control = request.control;
    let (homes, mut bound) = problem.nearest_of_all(control)?;
    problem.require_redundancy(control)?;
    problem.require_capacity(control)?;
    control.reserve(1e-6 * problem.redundancy.iter().sum::<usize>() as f64);
    let mut best = start::first_service(problem, &homes, request.start, control)?;
    if best.lacking.is_empty() && best.cost.is_infinite() {
        return Err(Error::Input("the costs add up to more than a float can hold".into()));
    }
    let mut nodes = 0;
    let stop = match Instance::new(problem, &best, control) {
        Err(error) => control.stop_for(error)?,
        Ok(instance) => {
            let mut proof = Proof::new(instance, &best, bound);
            let stop =
                improve(&mut best, &mut proof, control).or_else(|error| control.stop_for(error))?;
            (bound, nodes) = (proof.bound, proof.nodes());
            stop
        }
    };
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

/// Without a plan, `Stop::Proof` says that there is none.
fn improve(best: &mut Service, proof: &mut Proof, control: &Control) -> Result<Stop> {
    let mut rounds = Rounds::new(control, proof.instance.size());
    let (mut random, mut exchange) = (control.random(1), Exchange::new(control.random(2)));
    let (mut done, mut last_gain) = (0, 0);
    loop {
        if best.cost.is_infinite() && proof.bound > proof.instance.cutoff(best) {
            return Ok(Stop::Proof);
        }
        let cost = Some(best.cost).filter(|cost| cost.is_finite());
        let work = match rounds.next(cost, proof.bound.min(best.cost)) {
            Ok(work) => work,
            Err(stop) => return Ok(stop),
        };
        let share = match (proof.can_rise(), done > 2 * last_gain && proof.is_closing(best)) {
            (false, _) => 0.0,
            (true, true) => 0.9,
            (true, false) => 0.5,
        };
        let proving = (2.0 * work as f64 * share) as usize;
        let (instance, mut proved) = (proof.instance.clone(), best.clone());
        let (before, seed) = (best.cost, Random::seed_from_u64(random.random()));
        let search = || {
            let budget = &mut Budget::new(control, 2 * work - proving);
            match instance.problem.split {
                true => exchange.run(&instance, best, budget),
                false => annealing::run(&instance, best, seed, budget),
            }
        };
        let results =
            rayon::join(|| proof.advance(&mut proved, &mut Budget::new(control, proving)), search);
        keep_better(best, proved);
        for result in [results.0, results.1] {
            result.or_else(
                |error| if matches!(error, Error::Stopped) { Ok(()) } else { Err(error) },
            )?;
        }
        done += work;
        last_gain = if best.cost < before { done } else { last_gain };
    }
}

fn keep_better(best: &mut Service, other: Service) {
    if other.cost < best.cost {
        *best = other;
    }
}
