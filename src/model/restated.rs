//! An integer program, restated so that no plan lies within a solver's tolerances of a limit.
//!
//! A solver may take a row for met, or for broken, when it is off by a millionth, and so lose
//! plans. Every point of the stated program is a point of the restated one, where:
//!
//! - A row of whole variables has only small whole coefficients, so a point meets it or misses it
//!   by one. Its numbers are cut off after some digits, and each digit is a row of its own with a
//!   carry, as in written addition. With enough digits that is the stated row exactly.
//! - A row with fractional variables is widened by far more than the solver's tolerance.

use crate::kernels::granularity::common_divisor;
use crate::kernels::largest;
use crate::kernels::lp::{LinearProgram, unit_near};

/// A digit times the solver's tolerance must stay well below one.
const DIGIT_BITS: u32 = 16;
const BASE: i128 = 1 << DIGIT_BITS;
/// Sums of so many digits still fit an `i128`.
const MOST_DIGITS: u32 = 6;

/// HiGHS's default, and the one for programs with widened rows.
const USUAL_TOLERANCE: f64 = 1e-6;
const FINE_TOLERANCE: f64 = 1e-9;
/// For rows in units of their limit. It is no round number, so that sums seldom end near it.
const WIDENING: f64 = 5.77e-8;
/// HiGHS takes coefficients below 1e-9 for zero, which could cut off plans.
const LEAST_COEFFICIENT: f64 = 1e-8;

pub struct Restated {
    /// The stated variables come first, then the carries.
    pub program: LinearProgram,
    pub whole: Vec<usize>,
    /// The feasibility tolerance that the solver must keep to.
    pub tolerance: f64,
    /// Each carry with the row that it leaves, from the higher digits down.
    carries: Vec<(usize, usize)>,
}

/// A program whose `whole` variables are zero or one.
pub struct Stated<'a> {
    program: &'a LinearProgram,
    whole: &'a [usize],
    is_whole: Vec<bool>,
}

/// `Σ terms <= upper`, rounded down to [`MOST_DIGITS`] digits of the largest coefficient.
struct FixedPoint {
    terms: Vec<(usize, i128)>,
    upper: i128,
}

impl<'a> Stated<'a> {
    pub fn new(program: &'a LinearProgram, whole: &'a [usize]) -> Self {
        let mut is_whole = vec![false; program.n_variables()];
        whole.iter().for_each(|&variable| is_whole[variable] = true);
        Self { program, whole, is_whole }
    }

    /// With so many `digits`, and without the points that agree with one of `excluded` on all the
    /// whole variables.
    pub fn restated(&self, digits: u32, excluded: &[Vec<bool>]) -> Restated {
        let stated = self.program;
        let mut new = Restated {
            program: LinearProgram {
                offset: stated.offset,
                cost: stated.cost.clone(),
                lower: stated.lower.clone(),
                upper: stated.upper.clone(),
                ..LinearProgram::default()
            },
            whole: self.whole.to_vec(),
            tolerance: USUAL_TOLERANCE,
            carries: Vec::new(),
        };
        for (row, &range) in stated.ranges.iter().enumerate() {
            if self.is_plain(row) {
                new.program.constrain(stated.terms(row), range);
            } else if self.has_only_whole(row) {
                self.sides(row)
                    .for_each(|side| new.add_digits(&side, digits.clamp(1, MOST_DIGITS)));
            } else {
                new.add_widened(stated, row);
            }
        }
        for x in excluded {
            let term = |&at: &usize| (at, if x[at] { 1.0 } else { -1.0 });
            let taken = self.whole.iter().filter(|&&at| x[at]).count();
            new.program.at_most(self.whole.iter().map(term), taken as f64 - 1.0);
        }
        new
    }

    /// The fewest digits that cut off `x`, if any do.
    pub fn digits_against(&self, x: &[bool]) -> Option<u32> {
        let rows = (0..self.program.ranges.len())
            .filter(|&row| !self.is_plain(row) && self.has_only_whole(row));
        let against = |side: FixedPoint| {
            (1..=MOST_DIGITS).find(|&digits| {
                let taken = side.terms.iter().filter(|term| x[term.0]);
                taken.map(|term| cut(term.1, digits)).sum::<i128>() > cut(side.upper, digits)
            })
        };
        rows.flat_map(|row| self.sides(row)).filter_map(against).min()
    }

    fn is_plain(&self, row: usize) -> bool {
        let (lower, upper) = self.program.ranges[row];
        [lower, upper].iter().all(|end| end.floor() == *end)
            && self.program.terms(row).all(|(_, it)| it.fract() == 0.0 && it.abs() <= BASE as f64)
    }

    fn has_only_whole(&self, row: usize) -> bool {
        self.program.rows.of(row).all(|variable| self.is_whole[variable])
    }

    fn sides(&self, row: usize) -> impl Iterator<Item = FixedPoint> {
        let (lower, upper) = self.program.ranges[row];
        let terms = self.program.terms(row).filter(|term| self.program.upper[term.0] > 0.0);
        let size = largest(terms.clone().map(|term| term.1.abs()));
        let unit = unit_near(size);
        // No sum gets further from zero than this.
        let reach = 2.0 * terms.clone().count() as f64 + 1.0;
        let fixed = move |value: f64| {
            let one = f64::from(DIGIT_BITS * MOST_DIGITS).exp2();
            ((value / unit).clamp(-reach, reach) * one).floor() as i128
        };
        let sides = [(1.0, upper), (-1.0, lower)].into_iter().filter(|side| side.1.is_finite());
        sides.map(move |(sign, end)| FixedPoint {
            terms: terms.clone().map(|(at, value)| (at, fixed(sign * value))).collect(),
            upper: fixed(sign * end),
        })
    }
}

/// The first `digits` of a number, rounded down.
fn cut(value: i128, digits: u32) -> i128 {
    value >> (DIGIT_BITS * (MOST_DIGITS - digits))
}

impl Restated {
    /// Sets the carries for a point of the stated program.
    pub fn complete(&self, x: &mut Vec<f64>) {
        x.resize(self.program.n_variables(), 0.0);
        for &(carry, row) in self.carries.iter().rev() {
            let sum: f64 = self.program.terms(row).map(|(at, value)| value * x[at]).sum();
            let worth =
                self.program.terms(row).find(|term| term.0 == carry).map_or(1.0, |it| -it.1);
            x[carry] = ((sum - self.program.ranges[row].1) / worth).ceil().max(0.0);
        }
    }

    fn add_digits(&mut self, row: &FixedPoint, most: u32) {
        let digit = |value: i128, place: u32| match place {
            1 => cut(value, 1),
            _ => cut(value, place).rem_euclid(BASE),
        };
        let is_used = |&place: &u32| row.terms.iter().any(|term| digit(term.1, place) != 0);
        let last = (1..=most).rfind(is_used).unwrap_or(1);
        let mut leaving = None;
        for place in 1..=last {
            let mut terms: Vec<_> = row.terms.iter().map(|it| (it.0, digit(it.1, place))).collect();
            if let Some(carry) = leaving {
                terms.push((carry, -BASE));
                self.carries.push((carry, self.program.ranges.len()));
            }
            if place < last {
                let arriving = self.program.variable_within(0.0, 0.0, row.terms.len() as f64);
                self.whole.push(arriving);
                terms.push((arriving, 1));
                leaving = Some(arriving);
            }
            let sizes = terms.iter().map(|term| term.1.unsigned_abs() as u64);
            let divisor = i128::from(sizes.fold(0, common_divisor).max(1));
            let terms = terms.into_iter().map(|(at, value)| (at, (value / divisor) as f64));
            self.program.at_most(terms, digit(row.upper, place).div_euclid(divisor) as f64);
        }
    }

    /// Tiny terms are dropped, and the range widens by as much as they could have moved the sum.
    fn add_widened(&mut self, stated: &LinearProgram, row: usize) {
        let is_tiny = |term: &(usize, f64)| term.1.abs() < LEAST_COEFFICIENT;
        let (mut lower, mut upper) = stated.ranges[row];
        for (at, value) in stated.terms(row).filter(is_tiny) {
            let ends = [stated.lower[at], stated.upper[at]].map(|end| end * value);
            lower -= ends[0].max(ends[1]);
            upper -= ends[0].min(ends[1]);
        }
        let kept = stated.terms(row).filter(|term| !is_tiny(term));
        self.program.constrain(kept, (lower - WIDENING, upper + WIDENING));
        self.tolerance = FINE_TOLERANCE;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn meets(program: &LinearProgram, x: &[f64]) -> bool {
        program.ranges.iter().enumerate().all(|(row, &(lower, upper))| {
            (lower..=upper).contains(&program.terms(row).map(|(at, it)| it * x[at]).sum())
        })
    }

    #[test]
    fn digits_keep_every_point_and_in_the_end_no_other() {
        let weights = [1e12 + 1.0, 1e12 - 1.0, 3.0, 2e12, -5e11, 5e11 + 2.0];
        let mut program = LinearProgram::default();
        let whole: Vec<usize> = weights.iter().map(|_| program.variable(0.0)).collect();
        program.constrain(weights.into_iter().enumerate(), (1e12, 2e12 + 2.0));
        let stated = Stated::new(&program, &whole);
        for subset in 0..1 << weights.len() {
            let x: Vec<f64> = whole.iter().map(|at| f64::from(subset >> at & 1)).collect();
            let against = stated.digits_against(&x.iter().map(|&it| it > 0.5).collect::<Vec<_>>());
            assert_eq!(against.is_none(), meets(&program, &x));
            for digits in 1..=MOST_DIGITS {
                let (restated, mut x) = (stated.restated(digits, &[]), x.clone());
                restated.complete(&mut x);
                assert_eq!(meets(&restated.program, &x), against.is_none_or(|it| digits < it));
            }
        }
    }
}
