//! Linear programs on Clarabel's interior-point method.

mod conic;
mod effort;
mod scaling;

use super::{LinearProgram, Row};
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::kernels::least;

/// The relative gap between a point and its bound at which no other scale is tried.
const ACCURACY: f64 = 2e-7;
/// An optimum below this share of the least cost is zero, to which no gap is relative.
const NEGLIGIBLE_SHARE: f64 = 1e-3;

pub struct Solved {
    pub x: Vec<f64>,
    pub duals: Vec<f64>,
    /// Proved, whatever the solver's accuracy. Infinite if the duals refute the program.
    pub bound: f64,
    /// Whether `x` is optimal to the solver's accuracy.
    pub converged: bool,
}

impl Solved {
    /// With the bound that `duals` prove.
    fn proved(program: &LinearProgram, x: Vec<f64>, duals: Vec<f64>, converged: bool) -> Self {
        let bound = if !converged && program.is_refuted_by(&duals) {
            f64::INFINITY
        } else {
            program.bound(&duals).0.max(program.bound(&[]).0)
        };
        Self { x, duals, bound, converged }
    }

    pub fn is_infeasible(&self) -> bool {
        self.bound == f64::INFINITY
    }

    fn is_accurate(&self, program: &LinearProgram) -> bool {
        let objective = program.objective(&self.x);
        let cheapest = least(program.cost.iter().map(|cost| cost.abs()).filter(|&cost| cost > 0.0));
        let value = (objective - program.offset).abs().max(NEGLIGIBLE_SHARE * cheapest);
        self.is_infeasible() || self.converged && (objective - self.bound).abs() <= ACCURACY * value
    }

    /// For callers that publish the optimum itself, not just a bound.
    pub fn require_converged(self) -> Result<Self> {
        if self.converged || self.is_infeasible() {
            return Ok(self);
        }
        Err(Error::Input(
            "Clarabel cannot solve this linear program accurately: \
             its numbers may span too many orders of magnitude"
                .into(),
        ))
    }
}

pub fn solve(program: &LinearProgram, control: &Control) -> Result<Solved> {
    effort::require_affordable(program, control)?;
    let limits = scaling::implied_limits(program);
    let plain = match limits == program.upper {
        true => Some(conic::attempt(program, typical_cost(program), control)?),
        false => None,
    };
    match plain {
        Some(solved) if solved.is_accurate(program) => Ok(solved),
        plain => {
            scaling::refined(&LinearProgram { upper: limits, ..program.clone() }, plain, control)
        }
    }
}

/// Solves with the rows that `violated(x)` adds, until it adds none.
pub fn solve_lazily(
    program: &mut LinearProgram,
    violated: impl Fn(&[f64]) -> Vec<Row>,
    control: &Control,
) -> Result<Solved> {
    loop {
        let solved = solve(program, control)?;
        let rows = if solved.converged { violated(&solved.x) } else { Vec::new() };
        if rows.is_empty() {
            return Ok(solved);
        }
        rows.into_iter().for_each(|row| program.add(row));
    }
}

fn typical_cost(program: &LinearProgram) -> f64 {
    let mut costs: Vec<f64> = program.cost.iter().map(|c| c.abs()).filter(|&c| c > 0.0).collect();
    let middle = costs.len() / 2;
    if costs.is_empty() { 1.0 } else { *costs.select_nth_unstable_by(middle, f64::total_cmp).1 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::lp::ones;

    #[test]
    fn an_odd_cycle_is_half_covered_at_any_scale() {
        for cost in [1e-9, 1.0, 1e12] {
            let mut program = LinearProgram::default();
            (0..5).for_each(|_| _ = program.variable(cost));
            (0..5).for_each(|edge| program.at_least(ones([edge, (edge + 1) % 5]), 1.0));
            let bound = solve(&program, &Control::default()).unwrap().bound / cost;
            assert!(bound <= 2.5 && bound > 2.5 - 1e-7, "{bound}");
            program.at_most(ones(0..5), 2.0);
            assert!(solve(&program, &Control::default()).unwrap().is_infeasible());
        }
    }
}
