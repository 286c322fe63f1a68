//! Linear programs over boxes, and bounds on them that can be trusted.
//!
//! No solver's objective is ever used as a bound. Solvers only propose multipliers, and
//! [`LinearProgram::bound`] evaluates the Lagrangian, which is valid for any multipliers at all.

mod ascent;
mod interior;
mod sifting;
mod simplex;
mod zero_half;

pub use ascent::Ascent;
pub use interior::{Solved, solve, solve_lazily};
pub use sifting::Sifting;
pub use simplex::{Basis, End, Matrix, Simplex};
pub use zero_half::zero_half_cuts;

use super::lists::Lists;
use super::sum::{Sum, rounding_error};

/// The work of a row or a variable, in coefficients.
const SIZE_PER_LINE: usize = 4;
/// Keeps the ceiling well clear of rounding errors.
const CEILING_MARGIN: f64 = 1e-3;

/// `lower <= Σ coefficient × variable <= upper`.
#[derive(Clone, Debug)]
pub struct Row {
    pub terms: Vec<(usize, f64)>,
    pub lower: f64,
    pub upper: f64,
}

impl Row {
    pub fn at_most(terms: impl IntoIterator<Item = (usize, f64)>, upper: f64) -> Self {
        Self { terms: terms.into_iter().collect(), lower: f64::NEG_INFINITY, upper }
    }
}

/// Minimise `offset + cost · x` over finite `lower <= x <= upper`, subject to the rows.
#[derive(Clone, Debug, Default)]
pub struct LinearProgram {
    pub offset: f64,
    pub cost: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// The variables of each row, none twice.
    pub rows: Lists,
    /// Aligned with the items of `rows`.
    pub coefficients: Vec<f64>,
    pub ranges: Vec<(f64, f64)>,
}

impl LinearProgram {
    pub fn n_variables(&self) -> usize {
        self.cost.len()
    }

    /// The work of one pass over the program.
    pub fn size(&self) -> usize {
        self.rows.total() + SIZE_PER_LINE * (self.rows.len() + self.n_variables())
    }

    /// Adds a variable between zero and one.
    pub fn variable(&mut self, cost: f64) -> usize {
        self.variable_within(cost, 0.0, 1.0)
    }

    pub fn variable_within(&mut self, cost: f64, lower: f64, upper: f64) -> usize {
        self.cost.push(cost);
        self.lower.push(lower);
        self.upper.push(upper);
        self.cost.len() - 1
    }

    /// Adds a row that keeps the sum of `terms` within `range`, from its lower to its upper side.
    pub fn constrain(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, range: (f64, f64)) {
        let coefficients = &mut self.coefficients;
        self.rows.push(terms.into_iter().filter(|term| term.1 != 0.0).map(|(variable, value)| {
            coefficients.push(value);
            variable as u32
        }));
        self.ranges.push(range);
    }

    pub fn at_least(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, lower: f64) {
        self.constrain(terms, (lower, f64::INFINITY));
    }

    pub fn at_most(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, upper: f64) {
        self.constrain(terms, (f64::NEG_INFINITY, upper));
    }

    pub fn exactly(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, value: f64) {
        self.constrain(terms, (value, value));
    }

    pub fn add(&mut self, row: Row) {
        self.constrain(row.terms, (row.lower, row.upper));
    }

    #[inline]
    pub fn terms(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone + use<'_> {
        self.rows.of(row).zip(self.coefficients[self.rows.span(row)].iter().copied())
    }

    pub fn objective(&self, x: &[f64]) -> f64 {
        self.offset + self.cost.iter().zip(x).map(|(cost, x)| cost * x).sum::<f64>()
    }

    /// No point of the box costs more: a bound above this proves the program infeasible.
    pub fn ceiling(&self) -> f64 {
        let most = |j: usize| (self.cost[j] * self.lower[j]).max(self.cost[j] * self.upper[j]);
        let most = self.offset + (0..self.n_variables()).map(most).sum::<f64>();
        most + CEILING_MARGIN * most.abs()
            + CEILING_MARGIN * super::largest(self.cost.iter().map(|cost| cost.abs()))
    }

    /// A proven lower bound from any `duals`, and the reduced costs. A positive multiplier
    /// prices a row's lower side, a negative one its upper side.
    pub fn bound(&self, duals: &[f64]) -> (f64, Vec<f64>) {
        self.bound_within((&self.lower, &self.upper), duals)
    }

    /// The same, with other lower and upper bounds on the variables.
    pub fn bound_within(&self, bounds: (&[f64], &[f64]), duals: &[f64]) -> (f64, Vec<f64>) {
        self.lagrangian(self.offset, self.cost.clone(), bounds, duals)
    }

    /// The factor, up to one, at which `duals` prove most. `priced` is what they pay each variable.
    ///
    /// Rough duals overpay many like variables, and lose far less by being scaled down.
    pub fn best_factor(&self, duals: &[f64], priced: &[f64]) -> f64 {
        let side =
            |(&dual, range): (&f64, &(f64, f64))| dual * if dual > 0.0 { range.0 } else { range.1 };
        let mut slope: f64 =
            duals.iter().zip(&self.ranges).map(side).filter(|term| term.is_finite()).sum();
        let mut turns = Vec::new();
        for (at, (&cost, &priced)) in self.cost.iter().zip(priced).enumerate() {
            let is_low = cost > priced || cost == priced && priced > 0.0;
            slope -= priced * if is_low { self.lower[at] } else { self.upper[at] };
            if cost * priced > 0.0 && cost.abs() < priced.abs() {
                turns.push((cost / priced, priced.abs() * (self.upper[at] - self.lower[at])));
            }
        }
        if slope >= 0.0 {
            return 1.0;
        }
        turns.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let is_peak = |turn: &&(f64, f64)| {
            slope += turn.1;
            slope >= 0.0
        };
        turns.iter().find(is_peak).map_or(1.0, |turn| turn.0)
    }

    /// Whether `duals` prove that no point meets the rows.
    pub fn is_refuted_by(&self, duals: &[f64]) -> bool {
        self.lagrangian(0.0, vec![0.0; self.n_variables()], (&self.lower, &self.upper), duals).0
            > 0.0
    }

    fn lagrangian(
        &self,
        offset: f64,
        mut reduced: Vec<f64>,
        bounds: (&[f64], &[f64]),
        duals: &[f64],
    ) -> (f64, Vec<f64>) {
        // `magnitude` adds up the result of every operation that rounds. None is off by more than
        // ε/2 of its result, and the other half covers the rounding of `magnitude` itself.
        let (mut value, mut magnitude) = (Sum::of([offset]), offset.abs());
        // For each variable, what the rows pay it, and the magnitude of that.
        let mut paid = vec![(0.0, 0.0); reduced.len()];
        for (row, (&dual, &(lower, upper))) in duals.iter().zip(&self.ranges).enumerate() {
            let term = dual * if dual > 0.0 { lower } else { upper };
            if dual != 0.0 && term.is_finite() {
                value.add(term);
                magnitude += term.abs();
                for (variable, coefficient) in self.terms(row) {
                    let (sum, size): &mut (f64, f64) = &mut paid[variable];
                    *sum += dual * coefficient;
                    *size += (dual * coefficient).abs() + sum.abs();
                }
            }
        }
        for (variable, (cost, (sum, size))) in reduced.iter_mut().zip(paid).enumerate() {
            let (lower, upper) = (bounds.0[variable], bounds.1[variable]);
            *cost -= sum;
            let term = *cost * if *cost > 0.0 { lower } else { upper };
            value.add(term);
            magnitude += 2.0 * term.abs() + size * upper.max(-lower);
        }
        let of_value = rounding_error(self.rows.len() + self.n_variables()).powi(2);
        let bound = value.plus(-(f64::EPSILON + of_value) * magnitude).rounded_down();
        (if bound.is_nan() { f64::NEG_INFINITY } else { bound }, reduced)
    }
}

/// A power of two near `size`. Dividing a row by it changes no digit.
pub fn unit_near(size: f64) -> f64 {
    if size.is_normal() { size.log2().ceil().exp2() } else { f64::MIN_POSITIVE }
}

/// The terms of a plain sum.
pub fn ones(variables: impl IntoIterator<Item = usize>) -> impl Iterator<Item = (usize, f64)> {
    variables.into_iter().map(|variable| (variable, 1.0))
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::base::control::{Control, Random};
    use crate::kernels::least;
    use crate::kernels::testing::{seeded, subsets};

    const VARIABLES: usize = 7;

    /// Rows of consecutive ones make a program whose vertices are whole, so enumeration solves it.
    fn interval_program(random: &mut Random) -> LinearProgram {
        let mut program = LinearProgram { offset: 3.0, ..LinearProgram::default() };
        (0..VARIABLES).for_each(|_| _ = program.variable(f64::from(random.random_range(-9..10))));
        for _ in 0..4 {
            let first = random.random_range(0..VARIABLES - 1);
            let terms = ones(first..=random.random_range(first + 1..VARIABLES));
            let limit = f64::from(random.random_range(1..4));
            match random.random_range(0..3) {
                0 => program.at_least(terms, limit),
                1 => program.at_most(terms, limit),
                _ => program.exactly(terms, limit),
            }
        }
        program
    }

    /// Infinite if there is no point.
    fn optimum(program: &LinearProgram) -> f64 {
        let is_point = |set: &Vec<usize>| {
            program.ranges.iter().enumerate().all(|(row, &(lower, upper))| {
                (lower..=upper)
                    .contains(&(program.rows.of(row).filter(|at| set.contains(at)).count() as f64))
            })
        };
        let cost =
            |set: Vec<usize>| set.iter().fold(program.offset, |sum, &at| sum + program.cost[at]);
        least(subsets(VARIABLES).filter(is_point).map(cost))
    }

    #[test]
    fn no_multipliers_give_a_false_bound_or_refutation() {
        for mut random in seeded(200) {
            let program = interval_program(&mut random);
            let best = optimum(&program);
            if best.is_infinite() {
                continue;
            }
            for _ in 0..50 {
                let duals: Vec<f64> = (0..4).map(|_| random.random_range(-9.0..9.0)).collect();
                assert!(program.bound(&duals).0 <= best && best < program.ceiling());
                assert!(!program.is_refuted_by(&duals));
            }
        }
    }

    #[test]
    fn no_smaller_multiple_of_the_duals_proves_more_than_the_best_factor() {
        let mut shrunk = 0;
        for mut random in seeded(300) {
            let program = interval_program(&mut random);
            let duals: Vec<f64> = (0..4).map(|_| random.random_range(-9.0..9.0)).collect();
            let bound = |factor: f64| {
                program.bound(&duals.iter().map(|it| factor * it).collect::<Vec<_>>())
            };
            let priced: Vec<f64> =
                program.cost.iter().zip(bound(1.0).1).map(|(cost, left)| cost - left).collect();
            let factor = program.best_factor(&duals, &priced);
            let best =
                (0..=100).map(|step| bound(f64::from(step) / 100.0).0).fold(f64::MIN, f64::max);
            assert!(bound(factor).0 >= best - 1e-9 || bound(0.0).0 >= best - 1e-9, "{factor}");
            assert!(bound(factor).0 >= bound(1.0).0 - 1e-9);
            shrunk += usize::from(factor < 1.0);
        }
        assert!(shrunk > 50, "{shrunk}");
    }

    #[test]
    fn the_interior_point_proves_the_optimum_with_rows_at_once_or_lazily() {
        let (control, mut refuted) = (Control::default(), 0);
        for mut random in seeded(100) {
            let program = interval_program(&mut random);
            let best = optimum(&program);
            let violated = |x: &[f64]| {
                let rows = program.ranges.iter().enumerate();
                let rows = rows.map(|(at, &(lower, upper))| Row {
                    terms: program.terms(at).collect(),
                    lower,
                    upper,
                });
                let is_broken = |row: &Row| {
                    let sum: f64 = row.terms.iter().map(|term| x[term.0]).sum();
                    sum < row.lower - 1e-6 || sum > row.upper + 1e-6
                };
                rows.filter(is_broken).collect()
            };
            let mut bare = LinearProgram { offset: program.offset, ..LinearProgram::default() };
            program.cost.iter().for_each(|&cost| _ = bare.variable(cost));
            for solved in [solve(&program, &control), solve_lazily(&mut bare, violated, &control)] {
                let bound = solved.unwrap().bound;
                assert!(bound <= best && bound >= best - 1e-5, "{bound} {best}");
            }
            refuted += usize::from(best.is_infinite());
        }
        assert!((5..95).contains(&refuted), "the cases should be of both kinds: {refuted}");
    }

    #[test]
    fn a_bound_holds_when_every_rounding_goes_the_same_way() {
        // Added one by one, these come to 100,000.0000013.
        let mut program = LinearProgram::default();
        for _ in 0..1_000_000 {
            let variable = program.variable(0.1);
            program.at_least([(variable, 1.0)], 1.0);
        }
        let bound = program.bound(&vec![0.1; 1_000_000]).0;
        assert!(bound <= 1e5 && bound > 1e5 - 1e-8, "{bound}");
    }
}
