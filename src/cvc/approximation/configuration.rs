//! The configuration LP of all three problems, by column generation (sections 3.2 and 5.1.1).
//!
//! The bound is the Lagrangian at the best duals seen, so it holds after any number of rounds and
//! with inexact pricing. Clarabel has no warm start, so rounds are made few: subgradient steps find
//! the first duals, later ones are smoothed towards the best (Wentges), and beside each site's best
//! column come sweeps of columns that share no client.

use rand::RngExt;

use super::master::{Master, Solution};
use super::sites::{Column, Priced, Sites, cheapest_entry};
use crate::base::control::{Control, Random, Stop, TOLERANCE};
use crate::base::error::{Error, Result};
use crate::base::limits::out_of_memory;
use crate::cvc::{Cvc, Kind};
use crate::kernels::knapsack::Knapsack;
use crate::kernels::{Ordered, largest, least};
use crate::model::{Outcome, Relaxation, Stat};

const QUICK: Knapsack = Knapsack::Limited(3000);

const FIRST_SWEEPS: usize = 10;
const SWEEPS: usize = 3;
/// Rounds without progress, before giving up.
const PATIENCE: usize = 15;
/// A round makes progress if it leaves less than this share of the LP's gap.
const PROGRESS: f64 = 0.9;
/// The LP is solved well within the gap at which a plan counts as proved.
const SOLVED_GAP: f64 = 0.1 * TOLERANCE;
/// The share of a sum that may be rounding error.
const ROUNDING: f64 = 1e-9;
/// Wentges's weights on the best duals. The last prices the master's own, as a proof needs.
const SMOOTHING: [f64; 3] = [0.8, 0.4, 0.0];

const MOST_ASCENT_STEPS: usize = 200;
/// Steps are shares of each dual. They grow after a gain and shrink after a loss.
const FIRST_STEP: f64 = 0.1;
const LEAST_STEP: f64 = 1e-3;
const MOST_STEP: f64 = 0.5;
const STEP_GROWTH: f64 = 1.2;
const STEP_DECAY: f64 = 0.9;
/// A dual moves as if it were at least this share of its penalty, so that it can leave zero.
const LEAST_MOVING_SHARE: f64 = 0.02;
/// The weight of the newest subgradient in the running mean.
const NEWEST_WEIGHT: f64 = 0.15;

/// The share of a site's worth that is added at random, so that sweeps differ.
const SWEEP_NOISE: f64 = 0.1;
/// A site waits for the second pass if others took more than this share of its worth.
const SWEEP_LOSS: f64 = 0.05;
/// A client is worth at least this share of its penalty, so that spare room gets used.
const LEAST_VALUE_SHARE: f64 = 1e-6;

/// Within this gap, clients go uncovered because their penalties are too low.
const PENALTY_GAP: f64 = 0.05;
const PENALTY_GROWTH: f64 = 4.0;
/// As a multiple of the dearest plan. Larger penalties would swamp the solver's tolerances.
const MOST_PENALTY: f64 = 1e6;
/// A bound this far above the dearest plan proves that there is none.
const REFUTING_FACTOR: f64 = 1.001;

pub struct Configuration {
    pub solution: Solution,
    /// A proven lower bound on cost minus profit.
    pub bound: f64,
    pub stop: Stop,
    columns: usize,
    rounds: usize,
}

struct Generation<'a> {
    sites: &'a Sites<'a>,
    master: Master<'a>,
    penalty: Vec<f64>,
    /// The best duals so far, and their bound.
    centre: Vec<f64>,
    bound: f64,
    random: Random,
}

pub fn relaxation(problem: &Cvc, control: &Control) -> Result<Relaxation> {
    let sites = Sites::new(problem, control)?;
    let solved = solve(&sites)?;
    if solved.stop == Stop::Memory {
        return Err(out_of_memory());
    }
    let mut open = vec![0.0f64; sites.of_site.len()];
    for (column, share) in &solved.solution.columns {
        open[column.site] = (open[column.site] + share).min(1.0);
    }
    problem.rules.required().iter().for_each(|&site| open[site] = 1.0);
    Ok(Relaxation { value: sites.stated(solved.bound), open })
}

pub fn solve(sites: &Sites) -> Result<Configuration> {
    let control = sites.control;
    let mut generation = Generation::new(sites);
    generation.ascend()?;
    let mut solution = generation.master.solve(&generation.penalty)?;
    let (mut rounds, mut idle, mut last_gap, mut knapsack) = (1, 0, f64::INFINITY, QUICK);
    let mut round_seconds = 0.0;
    let stop = loop {
        let began = control.seconds();
        control.publish(None, Some(sites.stated(generation.bound)));
        generation.require_coverable(&solution)?;
        if generation.is_solved(&solution) {
            break Stop::Finished;
        }
        if control.should_stop() || control.seconds_left() < round_seconds {
            break control.stop().unwrap_or(Stop::TimeLimit);
        }
        let gap = solution.value - generation.bound;
        (idle, last_gap) = if gap < PROGRESS * last_gap { (0, gap) } else { (idle + 1, last_gap) };
        if idle == 0 {
            generation.master.thin(&solution);
        }
        let next = generation.extend(&solution, knapsack).and_then(|mut grew| {
            if knapsack == QUICK && (!grew || idle > PATIENCE / 2) {
                knapsack = Knapsack::Exact;
                grew |= generation.extend(&solution, knapsack)?;
            }
            generation.require_coverable(&solution)?;
            if generation.raise_penalties(&solution, !grew || idle > PATIENCE) {
                last_gap = f64::INFINITY;
            } else if !grew || idle > PATIENCE || generation.is_solved(&solution) {
                return Ok(None);
            }
            generation.master.solve(&generation.penalty).map(Some)
        });
        match next {
            Ok(Some(next)) => (solution, rounds) = (next, rounds + 1),
            // With no column left to add, only the solver's accuracy keeps the two values apart.
            Ok(None) if idle <= PATIENCE => break control.stop().unwrap_or(Stop::Finished),
            // A master that Clarabel cannot take still leaves the one before it.
            Ok(None) | Err(Error::Input(_)) => break control.stop().unwrap_or(Stop::Stall),
            Err(error) => break control.stop_for(error)?,
        }
        round_seconds = control.seconds() - began;
    };
    let (bound, columns) = (generation.bound, generation.master.generated);
    Ok(Configuration { solution, bound, stop, columns, rounds })
}

impl Configuration {
    pub fn outcome(&self, sites: &Sites, columns: &[Column]) -> Outcome {
        let stop = if self.stop == Stop::Stall { Stop::Finished } else { self.stop };
        let stop = sites.control.stop().unwrap_or(stop);
        Outcome::new(sites.plan(columns), sites.rounded(self.bound), stop)
            .with("lp_value", Stat::Number(sites.stated(self.bound)))
            .with("master_value", Stat::Number(sites.stated(self.solution.value)))
            .with("columns", Stat::Count(self.columns))
            .with("rounds", Stat::Count(self.rounds))
    }
}

impl<'a> Generation<'a> {
    fn new(sites: &'a Sites<'a>) -> Self {
        let problem = sites.problem;
        let mut penalty = sites.profit.clone();
        let mut centre: Vec<f64> = penalty.iter().map(|profit| profit / 2.0).collect();
        if problem.kind == Kind::Cover {
            let smallest = least(problem.opening_cost.iter().copied().filter(|&cost| cost > 0.0));
            let smallest = if smallest.is_finite() { smallest } else { 1.0 };
            for (client, &demand) in problem.demand.iter().enumerate() {
                let homes = sites.of_client[client].iter().filter_map(|&(site, distance)| {
                    let site = site as usize;
                    Some((site, cheapest_entry(problem, site, distance, demand)?))
                });
                let (mut alone, mut share) = (f64::INFINITY, f64::INFINITY);
                for at in homes {
                    let (cost, capacity) = (problem.opening_cost[at], problem.capacities[at]);
                    alone = alone.min(cost);
                    share = share.min(cost * demand / capacity.max(f64::MIN_POSITIVE));
                }
                (penalty[client], centre[client]) = (2.0 * alone.max(smallest), share);
            }
        }
        let (bound, random) = (sites.plain_bound(), sites.control.random(1));
        Self { sites, master: Master::new(sites), penalty, centre, bound, random }
    }

    fn price(&mut self, duals: &[f64], knapsack: Knapsack) -> Result<Priced> {
        let priced = self.sites.price(duals, knapsack)?;
        if priced.bound > self.bound {
            self.bound = priced.bound;
            self.centre = duals.to_vec();
        }
        Ok(priced)
    }

    /// Steps along the running mean of the subgradients, and then makes the first columns.
    fn ascend(&mut self) -> Result<()> {
        let sites = self.sites;
        let mut best = (self.centre.clone(), self.price(&self.centre.clone(), QUICK)?);
        let (mut direction, mut step) = (vec![0.0; self.penalty.len()], FIRST_STEP);
        let mut latest = None;
        let until = sites.control.seconds_left() / 2.0;
        for turn in 0..MOST_ASCENT_STEPS {
            let priced: &Priced = latest.as_ref().unwrap_or(&best.1);
            let blend = if turn == 0 { 1.0 } else { NEWEST_WEIGHT };
            direction.iter_mut().for_each(|slope| *slope += blend * (1.0 - *slope));
            let covered =
                priced.chosen.iter().flat_map(|&site| &priced.offers[site].column.clients);
            covered.for_each(|&client| direction[client] -= blend);
            if step < LEAST_STEP || until.is_finite() && sites.control.seconds_left() < until {
                break;
            }
            let moved = (0..direction.len()).map(|client| {
                let (dual, most) = (best.0[client], self.penalty[client]);
                (dual + step * direction[client] * dual.max(LEAST_MOVING_SHARE * most))
                    .clamp(0.0, most)
            });
            let duals: Vec<f64> = moved.collect();
            let priced = self.price(&duals, QUICK)?;
            if priced.bound > best.1.bound {
                (best, latest, step) = ((duals, priced), None, (step * STEP_GROWTH).min(MOST_STEP));
            } else {
                (latest, step) = (Some(priced), step * STEP_DECAY);
            }
        }
        for _ in 0..FIRST_SWEEPS {
            for column in self.sweep(&best.0, &best.1)? {
                self.master.add(column);
            }
        }
        Ok(())
    }

    /// Columns that share no client: sites go roughly by gain, and wait a pass if others took much.
    fn sweep(&mut self, duals: &[f64], priced: &Priced) -> Result<Vec<Column>> {
        let (sites, offers) = (self.sites, &priced.offers);
        let worth = |site: usize| offers[site].gain + sites.cost(&offers[site].column);
        let mut waiting: Vec<usize> = (0..offers.len()).collect();
        waiting.sort_by_cached_key(|&site| {
            let gain = offers[site].gain + SWEEP_NOISE * worth(site) * self.random.random::<f64>();
            (!sites.is_forced[site], Ordered(-gain))
        });
        let with_floor =
            duals.iter().zip(&self.penalty).map(|(dual, most)| dual.max(LEAST_VALUE_SHARE * most));
        let mut value: Vec<f64> = with_floor.collect();
        let mut columns = Vec::new();
        for allowed_loss in [SWEEP_LOSS, f64::INFINITY] {
            for site in std::mem::take(&mut waiting) {
                sites.control.proceed()?;
                if columns.len() >= sites.spare + sites.problem.rules.required().len() {
                    break;
                }
                let offer = sites.offer(site, &value, QUICK, usize::MAX);
                if offers[site].gain - offer.gain > allowed_loss * worth(site) {
                    waiting.push(site);
                } else if !offer.column.clients.is_empty() {
                    offer.column.clients.iter().for_each(|&client| value[client] = 0.0);
                    columns.push(offer.column);
                }
            }
        }
        Ok(columns)
    }

    /// Adds columns that would improve `solution`, and says whether there were any.
    fn extend(&mut self, solution: &Solution, knapsack: Knapsack) -> Result<bool> {
        let mut found = Vec::new();
        for weight in SMOOTHING {
            let blend = |(best, last): (&f64, &f64)| last + weight * (best - last);
            let duals: Vec<f64> = self.centre.iter().zip(&solution.duals).map(blend).collect();
            let priced = self.price(&duals, knapsack)?;
            if weight > 0.0 {
                for _ in 0..SWEEPS {
                    found.extend(self.sweep(&duals, &priced)?);
                }
            }
            found.extend(priced.offers.into_iter().map(|offer| offer.column));
        }
        let margin = ROUNDING * solution.value.abs() / self.sites.of_site.len() as f64;
        found.retain(|c| self.sites.gain(c, &solution.duals) > solution.hurdle[c.site] + margin);
        Ok(found.into_iter().filter(|column| self.master.add(column.clone())).count() > 0)
    }

    fn lacks_cover(&self, solution: &Solution) -> bool {
        self.sites.problem.kind == Kind::Cover && !solution.uncovered.is_empty()
    }

    fn is_solved(&self, solution: &Solution) -> bool {
        let gap = solution.value - self.bound;
        !self.lacks_cover(solution) && gap <= SOLVED_GAP * solution.value.abs()
    }

    /// Once it is not for want of columns that clients go uncovered. Says whether any rose.
    fn raise_penalties(&mut self, solution: &Solution, is_stuck: bool) -> bool {
        let is_near = solution.value - self.bound <= PENALTY_GAP * solution.value;
        if !self.lacks_cover(solution) || !(is_stuck || is_near) {
            return false;
        }
        let most =
            MOST_PENALTY * self.dearest_plan().max(least(self.penalty.iter().copied()).min(1.0));
        let rising = solution.uncovered.iter().filter(|&&client| self.penalty[client] < most);
        let rising: Vec<usize> = rising.copied().collect();
        rising.iter().for_each(|&client| self.penalty[client] *= PENALTY_GROWTH);
        !rising.is_empty()
    }

    fn dearest_plan(&self) -> f64 {
        self.sites.problem.opening_cost.outer_iter().map(|row| largest(row.iter().copied())).sum()
    }

    fn require_coverable(&self, solution: &Solution) -> Result<()> {
        let noise = ROUNDING * self.centre.iter().sum::<f64>();
        if !self.lacks_cover(solution)
            || self.bound <= self.dearest_plan() * REFUTING_FACTOR + noise
        {
            return Ok(());
        }
        let message = "even with every site open, no choice of radii has room for everyone: \
            add sites or capacity near {clients}";
        Err(Error::infeasible(message, solution.uncovered.clone()))
    }
}
