//! Algorithm 2, the randomised rounding of LP2, with the channels of section 4.3.1.
//!
//! With k clients and L = 4 max(ln k, 1), the plan covers everyone and costs at most L times the
//! LP. On a metric it needs at most ⌈L × channels⌉ channels, where stations interfere within
//! (gamma − 1) / 2 times their radius (Theorem 4.9). If no draw meets these thresholds, twice L
//! takes its place. The LP takes most of the time; a draw is linear in the pairs in range.

use std::cmp::Reverse;

use rand::RngExt;

use super::PowerAllocation;
use crate::base::control::{Control, Stop};
use crate::base::error::{Error, Result};
use crate::engines::covering::instance::Instance;
use crate::kernels::coloring::{count_colors, directed};
use crate::kernels::lists::Lists;
use crate::kernels::{Ordered, pick};
use crate::model::{Change, Outcome, Plan, Request, Stat};

/// The paper's c. Chernoff's bound at twice the mean survives a union over the clients from 3 up.
const SCALE: f64 = 4.0;
const MOST_DRAWS: usize = 200;
const GAMMA_TRIALS: usize = 7;
/// The LP's value is proved from below, so a draw that costs just the LP must not fail by that.
const LP_ACCURACY: f64 = 1e-7;

pub fn refusal(problem: &PowerAllocation) -> Option<String> {
    if problem.gamma < 1.0 {
        return Some("it needs a gamma of at least 1".into());
    }
    let is_pinned = problem.channels.pinned.iter().any(Option::is_some);
    is_pinned.then(|| "it chooses every channel itself, so it takes no fixed_channels".into())
}

pub fn solve(problem: &PowerAllocation, request: &Request) -> Result<Outcome> {
    let control = request.control;
    let (built, hearing) = problem.build(control)?;
    let listeners_of = hearing.transposed(problem.radii.len(), control)?;
    let solved = problem.relax(&built, hearing, control)?;
    let lp_value = solved.bound.max(0.0);
    let scale = SCALE * (built.instance.rows.len() as f64).ln().max(1.0);
    let rounding = Rounding { problem, instance: &built.instance, listeners_of, lp_value, scale };
    let (draw, draws) = rounding.best_draw(&solved.x, control)?;
    let (thresholds, factor) =
        if draw.excess <= 1.0 { ("paper", scale) } else { ("doubled", 2.0 * scale) };
    let plan = problem.plan_of(&draw.balls, widest_colouring(problem, &draw.balls, control)?)?;
    let relaxed = loosened(problem, &plan, control)?;
    Ok(Outcome { relaxed, ..Outcome::new(plan, lp_value, Stop::Finished) }
        .guaranteed(problem.is_metric.then_some(factor))
        .with("lp_value", Stat::Number(lp_value))
        .with("rounding_iterations", Stat::Count(draws))
        .with("thresholds", Stat::Text(thresholds)))
}

struct Rounding<'a> {
    problem: &'a PowerAllocation,
    instance: &'a Instance,
    listeners_of: Lists,
    lp_value: f64,
    scale: f64,
}

struct Draw {
    balls: Vec<usize>,
    /// The larger of its cost and the most that a client hears, each over the paper's threshold.
    excess: f64,
}

impl Rounding<'_> {
    /// The first cover within the paper's thresholds, or else the nearest, and the number of draws.
    fn best_draw(&self, y: &[f64], control: &Control) -> Result<(Draw, usize)> {
        let (mut random, mut best, mut draws) = (control.random(0), None::<Draw>, 0);
        while draws < MOST_DRAWS && best.as_ref().is_none_or(|best| best.excess > 1.0) {
            control.proceed()?;
            draws += 1;
            let balls = (0..self.instance.columns.len())
                .filter(|&ball| random.random::<f64>() < y[ball] * self.scale);
            let drawn = best.into_iter().chain(self.judged(balls.collect()));
            best = drawn.min_by_key(|draw| Ordered(draw.excess));
        }
        let message = "no draw of the rounding came within twice its thresholds: try another seed";
        let best = best.filter(|draw| draw.excess <= 2.0);
        Ok((best.ok_or_else(|| Error::no_solution(message, Vec::new(), Plan::default()))?, draws))
    }

    /// `None` if the balls are no cover.
    fn judged(&self, mut balls: Vec<usize>) -> Option<Draw> {
        let Self { problem, instance, .. } = self;
        problem.keep_largest(&mut balls, |&ball| ball);
        // Lemma 4.5 counts a station's rivals at one of its clients.
        balls.retain(|&ball| !instance.rows_of[ball].is_empty());
        let tally = |lists: &Lists| {
            let mut counts = vec![0; instance.rows.len()];
            balls.iter().flat_map(|&ball| lists.of(ball)).for_each(|row| counts[row] += 1);
            counts
        };
        if tally(&instance.rows_of).contains(&0) {
            return None;
        }
        let heard = f64::from(tally(&self.listeners_of).into_iter().max().unwrap_or(0));
        let bearable = problem.channels.count as f64 * problem.overlap as f64;
        let cost: f64 = pick(&problem.opening_cost, &balls).iter().sum();
        let dearness = if cost == 0.0 { 0.0 } else { cost / self.lp_value / (1.0 + LP_ACCURACY) };
        Some(Draw { balls, excess: dearness.max(heard / bearable) / self.scale })
    }
}

/// The paper's β.
fn shrunken_gamma(problem: &PowerAllocation) -> f64 {
    (problem.gamma - 1.0) / 2.0
}

/// The paper's β is a worst case that can leave most channels idle. So it is the floor of a
/// bisection for a wider gamma at which the same colouring needs no channel more.
fn widest_colouring(
    problem: &PowerAllocation,
    balls: &[usize],
    control: &Control,
) -> Result<Vec<usize>> {
    let (mut fitting, mut failing) = (shrunken_gamma(problem), problem.gamma);
    let mut best = colour(problem, balls, fitting, control)?;
    let (allowed, mut gamma) = (problem.channels.count.max(count_colors(&best)), problem.gamma);
    for _ in 0..GAMMA_TRIALS {
        let channel = colour(problem, balls, gamma, control)?;
        if count_colors(&channel) <= allowed {
            (best, fitting) = (channel, gamma);
        } else {
            failing = gamma;
        }
        if fitting == failing {
            break;
        }
        gamma = fitting.midpoint(failing);
    }
    Ok(best)
}

/// Section 4.3.1: each station shares its channel with fewer than `overlap` of the larger ones
/// that a client hears along with it. Equal radii are ranked by site.
fn colour(
    problem: &PowerAllocation,
    balls: &[usize],
    gamma: f64,
    control: &Control,
) -> Result<Vec<usize>> {
    let sites: Vec<usize> = balls.iter().map(|&ball| problem.site(ball)).collect();
    let radii = pick(&problem.radii, balls);
    let reach: Vec<f64> = radii.iter().map(|radius| gamma * radius).collect();
    let hearing = problem.distances.reach(&sites, &reach, "gamma", control)?;
    let listeners_of = hearing.transposed(balls.len(), control)?;
    let rank = |slot: usize| (Reverse(Ordered(radii[slot])), slot);
    let fill = |seen: &mut Vec<usize>, slot: usize, larger: &mut Vec<u32>| {
        for other in listeners_of.of(slot).flat_map(|client| hearing.of(client)) {
            if std::mem::replace(&mut seen[other], slot) != slot && rank(other) < rank(slot) {
                larger.push(other as u32);
            }
        }
        larger.sort_unstable();
    };
    let larger = Lists::build_with(balls.len(), control, || vec![usize::MAX; balls.len()], fill)?;
    directed(&larger, problem.overlap, control)
}

/// The channels that the plan uses and the largest gamma that it bears, where they fall short.
fn loosened(problem: &PowerAllocation, plan: &Plan, control: &Control) -> Result<Vec<Change>> {
    let channel = plan.channel.as_deref().unwrap_or_default();
    let radius = plan.radius.as_deref().unwrap_or_default();
    let reach: Vec<f64> = radius.iter().map(|radius| problem.gamma * radius).collect();
    let hearing = problem.distances.reach(&plan.open, &reach, "gamma", control)?;
    let mut gamma = problem.gamma;
    for client in 0..hearing.len() {
        control.proceed()?;
        let onset = |slot: usize| {
            let distance = problem.distances.between(client, plan.open[slot]);
            (channel[slot], Ordered(last_unheard(distance, radius[slot])))
        };
        let mut heard: Vec<_> = hearing.of(client).map(onset).collect();
        heard.sort_unstable();
        for alike in heard.chunk_by(|a, b| a.0 == b.0) {
            gamma = alike.get(problem.overlap).map_or(gamma, |one_more| gamma.min(one_more.1.0));
        }
    }
    let (mut changes, used) = (Vec::new(), channel.iter().max().map_or(0, |last| last + 1));
    if used > problem.channels.count {
        changes.push(("channels", Stat::Count(used)));
    }
    if gamma < problem.gamma {
        changes.push(("gamma", Stat::Number(gamma.max(shrunken_gamma(problem)))));
    }
    Ok(changes)
}

/// The largest gamma, up to rounding, at which a station is not heard at `distance`.
fn last_unheard(distance: f64, radius: f64) -> f64 {
    if distance == 0.0 {
        return f64::NEG_INFINITY;
    }
    // The margin outweighs the rounding of this division and of the product in the check.
    distance / radius * (1.0 - 4.0 * f64::EPSILON)
}
