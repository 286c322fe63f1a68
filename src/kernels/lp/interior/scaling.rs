//! Programs whose numbers span more than Clarabel's tolerances do.
//!
//! A variable with a huge coefficient or cost can take only a sliver of its range. Stating each
//! variable as a share of what it can take brings every number near one. What costs allow follows
//! from an estimate of the optimum, and each solve gives a finer estimate.

use super::{LinearProgram, Solved, conic};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::kernels::largest;

/// Clarabel copes with a term that is up to this many times the rest of its row.
const TOLERATED_RATIO: f64 = 1e3;
/// Limits are this much wider than needed. So they never bind, and rounding cannot falsify them.
const LOOSENESS: f64 = 2.0;
/// One variable may cost this many times the estimate.
const HEADROOM: f64 = 10.0;
/// A solve cannot tell optima apart that are below this share of its estimate.
const RESOLUTION: f64 = 1e-7;
/// Products of numbers from 1e-6 to 1e12 need six.
const MOST_SOLVES: usize = 10;
const MOST_FAILURES: usize = 2;
const RETREAT: f64 = 1e3;

/// The upper limits of the variables, lowered where a row allows only a sliver of the range.
pub fn implied_limits(program: &LinearProgram) -> Vec<f64> {
    let mut limits = program.upper.clone();
    for (row, &(lower, upper)) in program.ranges.iter().enumerate() {
        for (sign, side) in [(1.0, upper), (-1.0, lower)].into_iter().filter(|s| s.1.is_finite()) {
            let terms = program.terms(row).map(|(at, value)| (at, sign * value));
            let least = |(at, value): (usize, f64)| {
                value * if value > 0.0 { program.lower[at] } else { program.upper[at] }
            };
            // At least the row's slack, and free of cancellation.
            let room = side.abs() + terms.clone().map(|term| least(term).abs()).sum::<f64>();
            for (at, value) in terms {
                let range = program.upper[at] - program.lower[at];
                if room > 0.0 && value * range > TOLERATED_RATIO * room {
                    limits[at] = limits[at].min(program.lower[at] + LOOSENESS * room / value);
                }
            }
        }
    }
    limits
}

/// The best of `best` and of solves on ever finer scales.
pub fn refined(
    program: &LinearProgram,
    mut best: Option<Solved>,
    control: &Control,
) -> Result<Solved> {
    // Estimates are of how far the optimum is above the cheapest corner of the box.
    let floor = program.bound(&[]).0;
    let above_floor = |solved: &Solved| program.objective(&solved.x) - floor;
    let first = best.as_ref().filter(|solved| solved.converged).map(above_floor);
    let mut estimate = first.filter(|&first| first > 0.0).unwrap_or(f64::INFINITY);
    let (mut solves, mut failures) = (0, 0);
    loop {
        let solved = within(program, floor, HEADROOM * estimate, control)?;
        let (converged, found) = (solved.converged, above_floor(&solved));
        let kept = better(program, best, solved);
        (solves, failures) = (solves + 1, failures + usize::from(!converged));
        let scale = estimate.min(dearest(program));
        let next = if converged { found.max(RESOLUTION * scale) } else { RETREAT * estimate };
        let is_settled = next == estimate || (scale / 2.0..2.0 * estimate).contains(&next);
        if kept.is_accurate(program)
            || is_settled
            || solves == MOST_SOLVES
            || failures > MOST_FAILURES
        {
            return Ok(kept);
        }
        (best, estimate) = (Some(kept), next);
    }
}

/// The more accurate point, with the higher bound.
fn better(program: &LinearProgram, old: Option<Solved>, new: Solved) -> Solved {
    let Some(old) = old.filter(|_| !new.is_infeasible()) else { return new };
    let bound = old.bound.max(new.bound);
    let error = |solved: &Solved| match solved.converged {
        true => (program.objective(&solved.x) - bound).abs() + (bound - solved.bound),
        false => f64::INFINITY,
    };
    Solved { bound, ..if error(&new) < error(&old) { new } else { old } }
}

/// The most that one variable can change the objective by.
fn dearest(program: &LinearProgram) -> f64 {
    let range = |at: usize| program.upper[at] - program.lower[at];
    largest(program.cost.iter().enumerate().map(|(at, cost)| cost.abs() * range(at)))
}

/// Solves among the points where no variable adds more than `most` to `floor`.
fn within(program: &LinearProgram, floor: f64, most: f64, control: &Control) -> Result<Solved> {
    let mut narrow = program.clone();
    for (at, &cost) in program.cost.iter().enumerate().filter(|cost| *cost.1 > 0.0) {
        narrow.upper[at] = program.upper[at].min((program.lower[at] + most / cost).next_up());
    }
    let scale = Some(dearest(&narrow) / HEADROOM).filter(|scale| scale.is_normal()).unwrap_or(1.0);
    let Solved { mut x, duals, converged, .. } =
        conic::attempt(&in_shares(&narrow), scale, control)?;
    for (at, x) in x.iter_mut().enumerate() {
        *x = narrow.lower[at] + *x * (narrow.upper[at] - narrow.lower[at]);
    }
    let mut solved = Solved::proved(&narrow, x, duals, converged);
    if narrow.upper != program.upper {
        // Any point that was left out costs at least this.
        solved.bound = solved.bound.min((floor + most / LOOSENESS).next_down());
    }
    Ok(solved)
}

/// The same rows and multipliers, with each variable as a share of its range.
fn in_shares(program: &LinearProgram) -> LinearProgram {
    let range = |at: usize| program.upper[at] - program.lower[at];
    let mut shares = LinearProgram::default();
    program.cost.iter().enumerate().for_each(|(at, cost)| _ = shares.variable(cost * range(at)));
    for (row, &(lower, upper)) in program.ranges.iter().enumerate() {
        let fixed: f64 = program.terms(row).map(|(at, value)| value * program.lower[at]).sum();
        let terms = program.terms(row).map(|(at, value)| (at, value * range(at)));
        let least: f64 = terms.clone().map(|term| term.1.min(0.0)).sum();
        let most: f64 = terms.clone().map(|term| term.1.max(0.0)).sum();
        // A side that cannot bind may be huge beside the row's terms.
        let lower = if lower - fixed <= least { f64::NEG_INFINITY } else { lower - fixed };
        let upper = if upper - fixed >= most { f64::INFINITY } else { upper - fixed };
        shares.constrain(terms, (lower, upper));
    }
    shares
}
