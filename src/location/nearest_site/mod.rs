//! `auto` for uncapacitated facility location and k-median: a quick start, then annealing and a
//! Lagrangian proof side by side, each narrowing the other's work.

mod annealing;
mod ascent;
mod choice;
mod columns;
mod goal;
mod instance;
mod proof;
mod recentre;
mod start;
mod state;
mod tree;

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::FacilityLocation;
use crate::base::control::{Budget, Control, Random, Rounds, Stop};
use crate::base::error::{Error, Result};
use crate::model::{Outcome, Plan, Request, Stat};
use annealing::Annealing;
use choice::Choice;
pub use goal::Goal;
use instance::Instance;
use proof::Proof;

/// A client's list starts out reaching to its third nearest open site.
const DEPTH: usize = 3;
const SEARCHES: usize = 2;
/// The size from which an instance takes long to build.
const LARGE: usize = 2_000_000;

pub fn solve(problem: &FacilityLocation, request: &Request) -> Result<Outcome> {
    pursue(problem, Goal { granularity: problem.granularity(), prize: None }, request)
}

/// Each client's distance to its site, in a quick plan with about the right number of sites.
pub fn rough_trips(problem: &FacilityLocation, control: &Control) -> Result<Vec<f64>> {
    let homes = problem.nearest_of_all(control)?.0;
    let mut best = start::first_plan(problem, &homes, None, control)?;
    if best.cost.is_finite() {
        let goal = Goal { granularity: problem.granularity(), prize: None };
        start::warm_up(problem, goal, &homes, &mut best, control);
    }
    Ok(best.nearest.iter().map(|near| near.1).collect())
}

/// The outcome's bound is on the cost, whatever the goal.
pub fn pursue(problem: &FacilityLocation, goal: Goal, request: &Request) -> Result<Outcome> {
    let control = request.control;
    let (homes, mut bound) = problem.nearest_of_all(control)?;
    let began = control.seconds();
    let mut best = start::first_plan(problem, &homes, request.start, control)?;
    if best.cost.is_infinite() {
        return Err(Error::Input("the costs add up to more than a float can hold".into()));
    }
    control.reserve((control.seconds() - began).min(2e-6 * homes.len() as f64));
    control.publish(Some(goal.objective(best.cost)), Some(goal.objective(bound)));
    start::warm_up(problem, goal, &homes, &mut best, control);
    let mut nodes = 0;
    let stop = match goal.next(&mut Rounds::new(control, 0), best.cost, bound) {
        Err(stop) => stop,
        Ok(_) => match Proof::new(problem, goal, &best, control) {
            Err(error) => control.stop_for(error)?,
            Ok(mut proof) => {
                proof.bound = bound;
                let stop = improve(problem, &homes, &mut best, &mut proof, control);
                (bound, nodes) = (proof.bound, proof.nodes());
                stop
            }
        },
    };
    let assignment = Some(best.nearest.iter().map(|near| Some(near.0 as usize)).collect());
    let plan = Plan { assignment, ..Plan::opening(best.open) };
    Ok(Outcome::new(plan, bound.min(best.cost), stop).with("nodes", Stat::Count(nodes)))
}

fn improve(
    problem: &FacilityLocation,
    homes: &[usize],
    best: &mut Choice,
    proof: &mut Proof,
    control: &Control,
) -> Stop {
    let mut rounds = Rounds::new(control, proof.instance().size());
    let mut random = control.random(3);
    let (mut done, mut last_gain, mut saved) = (0, 0, 0);
    loop {
        let work = match proof.goal.next(&mut rounds, best.cost, proof.bound) {
            Ok(work) => work,
            Err(stop) => return stop,
        };
        let proving = (2.0 * work as f64 * proving_share(proof, best, done, last_gain)) as usize;
        // On a large instance a search waits until it can repay the building of its lists.
        saved += (2 * work - proving) / SEARCHES;
        let size = proof.instance().size();
        let waits = size > LARGE && saved < 25 * size && proving > 0;
        let searching = if waits { 0 } else { std::mem::take(&mut saved) };
        let (ranking, count) = proof.ranking();
        let known = proof.root_bound > 0.0;
        let whole = Arc::clone(proof.instance());
        let seeds = [(); SEARCHES].map(|()| Random::seed_from_u64(random.random()));
        let (before, mut proved) = (best.cost, best.clone());
        let search = || {
            if waits {
                return None;
            }
            let core = core(
                problem,
                homes,
                best,
                (&whole, if known { &ranking } else { &[] }),
                &mut random,
                control,
            )?;
            let run = |(lane, seed): (usize, Random)| {
                let fresh = lane == 1 && known;
                let start = core.own(if fresh { &ranking[..count] } else { &best.open });
                Annealing::new(&core, &start, seed)
                    .run(&mut Budget::new(control, searching.max(6 * core.size())))
            };
            Some(seeds.into_par_iter().enumerate().map(run).collect::<Vec<_>>())
        };
        let ((), found) =
            rayon::join(|| proof.advance(&mut proved, &mut Budget::new(control, proving)), search);
        *best = proved;
        found.into_iter().flatten().for_each(|open| best.absorb(problem, open, control));
        done += work;
        last_gain = if best.cost < before { done } else { last_gain };
    }
}

/// The share of a round that goes to the bound: most of it once a proof is in sight.
fn proving_share(proof: &Proof, best: &Choice, done: usize, last_gain: usize) -> f64 {
    if !proof.can_rise() {
        return 0.0;
    }
    let closed = (proof.bound - proof.root_bound) / (best.cost - proof.root_bound);
    let settled = done > 2 * last_gain;
    if !proof.is_rooted() {
        if settled { 0.8 } else { 0.6 }
    } else if settled && (done < 200_000_000 || closed > 0.6) {
        0.85
    } else {
        0.2
    }
}

/// The instance to search: the most promising sites, and a fresh sample of the others.
fn core(
    problem: &FacilityLocation,
    homes: &[usize],
    best: &Choice,
    (whole, ranking): (&Arc<Instance>, &[usize]),
    random: &mut Random,
    control: &Control,
) -> Option<Arc<Instance>> {
    let count = (4 * best.open.len()).max(120);
    if whole.sites.len() <= 2 * count {
        return Some(Arc::clone(whole));
    }
    let promising = ranking.iter().take(count).copied().collect();
    let sites = start::sample(problem, homes, best, promising, count / 2, random);
    Instance::new(problem, sites, best, DEPTH, control).ok().map(Arc::new)
}
