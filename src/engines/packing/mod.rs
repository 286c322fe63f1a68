//! `auto` for problems that pack whole clients into sites of limited capacity: annealing over
//! levels and ejection chains, guided by a Lagrangian bound with a knapsack for each site.

mod answer;
mod ascent;
mod instance;
mod local_search;
mod pricing;
mod proof;
mod regions;
mod relaxed;
mod tree;

use std::sync::Arc;

use rayon::prelude::*;

pub use answer::Answer;
pub use instance::{CLOSED, Client, Layout, Level, Link, NOWHERE, Statement};

use crate::base::control::{Budget, Control, Rounds, Stop, TOLERANCE};
use crate::base::error::Result;
use crate::kernels::{largest, positions};
use instance::Instance;
use local_search::{Annealing, State};
use proof::Proof;
use regions::Regions;

const SEARCHES: usize = 2;

/// How the caller's objective follows from the cost of a layout.
#[derive(Clone, Copy)]
pub enum Sense {
    Cost,
    /// The objective is this total less the cost.
    Profit(f64),
}

/// The cost to beat, and the most that a layout may cost to be worth finding.
#[derive(Clone, Copy)]
struct Goal {
    cost: f64,
    cutoff: f64,
}

/// `start` need not fit. If links are missing and no layout is in sight, it soon gives up with
/// `Stop::Finished`, so that the caller can list more.
pub fn solve(
    statement: Statement,
    sense: Sense,
    start: Option<&Layout>,
    control: &Control,
) -> Result<Answer> {
    let instance = Arc::new(Instance::new(statement, control)?);
    let mut first = State::new(Arc::clone(&instance), control.random(0));
    first.construct(start, control)?;
    let (mut best, ceiling) =
        (first.layout().filter(|layout| layout.cost.is_finite()), instance.ceiling);
    let objective = |cost: f64| match sense {
        Sense::Cost => instance.constant + cost,
        Sense::Profit(total) => total - (instance.constant + cost),
    };
    let goal = |best: &Option<Layout>| match best {
        None => Goal { cost: ceiling, cutoff: ceiling / 1.005 },
        Some(best) => {
            let whole = instance.constant + best.cost;
            let step = instance.granularity.step() * (1.0 - 1e-6) - 1e-10 * whole;
            Goal {
                cost: best.cost,
                cutoff: best.cost - step.max(TOLERANCE * objective(best.cost).abs()),
            }
        }
    };
    let typical = first.cost().max(1e-3 * ceiling) / instance.clients.len().max(1) as f64;
    let Some(mut proof) = Proof::new(&instance, typical) else {
        let stranded = |client: usize| instance.rows[client].is_empty() || instance.limit == 0;
        return Ok(Answer::Impossible { clients: positions(instance.clients.len(), stranded) });
    };
    let search =
        |lane: usize| Annealing::new(first.reseeded(control.random(2 + lane as u64)), lane);
    let mut searches: Vec<_> = (0..SEARCHES).map(search).collect();
    let mut regions = Regions::new(control.random(1));
    let mut rounds = Rounds::new(control, 10 * instance.size());
    let (mut done, mut last_gain) = (0, 0);
    loop {
        let cost = best.as_ref().map(|best| best.cost);
        if best.is_none() && instance.is_whole() && proof.bound > goal(&best).cutoff {
            let dearest = largest(proof.best_prices().iter().copied());
            let clients =
                positions(instance.clients.len(), |at| proof.best_prices()[at] >= 0.05 * dearest);
            return Ok(Answer::Impossible { clients });
        }
        if best.is_none() && !instance.is_whole() && done > 30 * instance.size() {
            return Ok(Answer::Unfinished { nearest: first.snapshot(), stop: Stop::Finished });
        }
        let safe = (instance.constant + proof.bound)
            * (1.0 - instance.clients.len() as f64 * f64::EPSILON);
        let bound = (instance.granularity.round_up(safe) - instance.constant)
            .min(cost.unwrap_or(f64::INFINITY));
        let work = match (rounds.next(cost.map(objective), objective(bound)), best.take()) {
            (Ok(work), kept) => {
                best = kept;
                work
            }
            (Err(stop), Some(layout)) => {
                return Ok(Answer::Plan {
                    layout,
                    bound: objective(bound),
                    stop,
                    nodes: proof.nodes(),
                });
            }
            (Err(stop), None) => return Ok(Answer::Unfinished { nearest: first.snapshot(), stop }),
        };
        let share = proving_share(&proof, goal(&best).cutoff, done, last_gain);
        let proving = (2.0 * work as f64 * share) as usize;
        let (guide, known) = ((done > 0).then(|| proof.guide()), best.clone());
        let search = || match (&guide, &known) {
            (None, _) => Vec::new(),
            (Some(guide), Some(known)) if Regions::suit(known) => {
                let budget = &mut Budget::new(control, 2 * work - proving);
                vec![regions.improve(&instance, guide, known, budget)]
            }
            (Some(guide), known) => {
                let budget = || Budget::new(control, work - proving / 2);
                let run = |search: &mut Annealing| {
                    search.run(guide, known.as_ref(), bound, &mut budget())
                };
                searches.par_iter_mut().map(run).collect()
            }
        };
        let ((), found) = rayon::join(
            || proof.advance(goal, &mut best, &mut Budget::new(control, proving)),
            search,
        );
        found.into_iter().for_each(|layout| keep_better(&mut best, layout));
        done += work;
        last_gain = if best.as_ref().map(|best| best.cost) == cost { last_gain } else { done };
    }
}

/// The share of a round that goes to the bound: most of it once a proof is in sight.
fn proving_share(proof: &Proof, cutoff: f64, done: usize, last_gain: usize) -> f64 {
    let closed = (proof.bound - proof.root_bound) / (cutoff - proof.root_bound);
    match (proof.can_rise(), proof.is_rooted()) {
        (false, _) => 0.0,
        (true, false) if proof.is_ripe() => 0.25,
        (true, false) => 0.9,
        _ if done > 2 * last_gain && closed > 0.5 => 0.8,
        _ if closed > 0.3 => 0.5,
        _ => 0.15,
    }
}

fn keep_better(best: &mut Option<Layout>, layout: Option<Layout>) {
    let least = best.as_ref().map_or(f64::INFINITY, |best| best.cost);
    if let Some(layout) = layout.filter(|layout| layout.cost < least) {
        *best = Some(layout);
    }
}
