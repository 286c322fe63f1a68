//! The first-order method on a core of a large program: the rows that are almost tight, and the
//! variables that are inside their bounds or almost priced to be.
//!
//! Steps on the core are cheaper and longer. Between turns the core is chosen anew, and the bound
//! is always that of the whole program.

use super::{Ascent, LinearProgram};
use crate::base::control::Budget;
use crate::kernels::lists::Renumbering;
use crate::kernels::{pick, positions};

/// A smaller program is solved soon enough as it is.
const LEAST_SIZE: usize = 30_000;
/// From this near the optimum, prices tell what matters.
const FIRST_TOLERANCE: f64 = 0.03;
/// A core with more than this share of the program is not worth its memory.
const LARGEST_SHARE: f64 = 0.6;
/// A row is almost tight within this share of its largest coefficient,
const ROW_MARGIN: f64 = 0.03;
/// and a reduced cost almost zero within this share of its terms.
const PRICE_MARGIN: f64 = 0.005;
/// A turn ends early once its core is this near its optimum.
const SOLVED: f64 = 1e-8;
/// What was needed stays for so many turns, or the core would swing to and fro.
const KEPT_TURNS: u8 = 2;
/// A turn takes so many passes over the whole program, and more as the steps add up.
const TURN_PASSES: usize = 30;
const TURN_GROWTH: f64 = 0.15;

pub struct Sifting {
    /// On the core, if there is one.
    ascent: Ascent,
    core: Option<Core>,
    x: Vec<f64>,
    y: Vec<f64>,
    /// For how many more turns each row and variable stays.
    row_terms: Vec<u8>,
    variable_terms: Vec<u8>,
    /// The work of this turn and of all.
    turn_work: usize,
    work: usize,
    steps: usize,
    /// Whether the last turn ended with nothing amiss outside its core.
    is_complete: bool,
    /// The best proven bound, with its multipliers.
    pub bound: f64,
    pub duals: Vec<f64>,
    /// As [`Ascent::estimate`].
    pub estimate: f64,
}

struct Core {
    program: LinearProgram,
    rows: Vec<usize>,
    variables: Vec<usize>,
}

impl Sifting {
    pub fn new(program: &LinearProgram) -> Self {
        let ascent = Ascent::new(program);
        Self {
            core: None,
            x: Vec::new(),
            y: Vec::new(),
            row_terms: Vec::new(),
            variable_terms: Vec::new(),
            turn_work: 0,
            work: 0,
            steps: 0,
            is_complete: true,
            bound: ascent.bound,
            duals: ascent.duals.clone(),
            estimate: f64::INFINITY,
            ascent,
        }
    }

    /// Starts afresh on the whole program. Missing duals are zero.
    pub fn start_from(&mut self, program: &LinearProgram, x: &[f64], duals: &[f64]) {
        *self = Self::new(program);
        self.ascent.start_from(program, x, duals);
        self.take_bound();
    }

    /// Goes on with a program that has kept these `rows`, and has new ones after them.
    pub fn go_on(&mut self, program: &LinearProgram, rows: &[usize], budget: &mut Budget) {
        if self.core.is_none() {
            (self.x, self.y) = (self.ascent.x().to_vec(), self.ascent.y().to_vec());
        }
        let (count, known) = (program.rows.len(), rows.last().map_or(0, |last| last + 1));
        self.row_terms.resize(self.row_terms.len().max(known), 0);
        self.row_terms = pick(&self.row_terms, rows);
        for duals in [&mut self.y, &mut self.duals] {
            *duals = pick(duals, rows);
            duals.resize(count, 0.0);
        }
        (self.bound, self.estimate) = (program.bound(&self.duals).0, f64::INFINITY);
        (self.work, self.is_complete) = (0, false);
        let chosen = self.core.is_some().then(|| self.choose(program, budget)).flatten();
        self.begin_turn(program, chosen);
    }

    pub fn x(&self) -> &[f64] {
        if self.core.is_some() { &self.x } else { self.ascent.x() }
    }

    pub fn y(&self) -> &[f64] {
        if self.core.is_some() { &self.y } else { self.ascent.y() }
    }

    pub fn steps(&self) -> usize {
        self.steps
    }

    /// Whether the bound seems to be within `tolerance` of the optimum, relatively.
    pub fn is_within(&self, tolerance: f64) -> bool {
        let is_near = (self.ascent.estimate - self.bound).abs() <= tolerance * self.bound.abs();
        self.ascent.is_within(tolerance) && (self.core.is_none() || self.is_complete || is_near)
    }

    /// Takes a few steps. At the end of a turn, updates the bound and the estimate.
    pub fn advance(&mut self, program: &LinearProgram, budget: &mut Budget) {
        let (before, steps) = (budget.spent(), self.ascent.steps());
        self.ascent.advance(self.core.as_ref().map_or(program, |core| &core.program), budget);
        self.steps += self.ascent.steps() - steps;
        self.turn_work += budget.spent() - before;
        let length = TURN_PASSES * program.size() + (TURN_GROWTH * self.work as f64) as usize;
        if self.core.is_none() {
            self.take_bound();
            let is_ripe = program.size() >= LEAST_SIZE && self.ascent.is_within(FIRST_TOLERANCE);
            if !is_ripe || self.turn_work < length {
                return;
            }
            (self.x, self.y) = (self.ascent.x().to_vec(), self.ascent.y().to_vec());
        } else if self.turn_work < length && !self.ascent.is_within(SOLVED) {
            self.is_complete = false;
            return;
        }
        self.work += std::mem::take(&mut self.turn_work);
        self.lift(program, budget);
        let chosen = self.choose(program, budget);
        if !self.is_complete || self.has_shrunk(&chosen, program) {
            self.begin_turn(program, chosen);
        }
    }

    fn has_shrunk(&self, chosen: &Option<Core>, program: &LinearProgram) -> bool {
        let size = |core: &Option<Core>| core.as_ref().map_or(program, |it| &it.program).size();
        4 * size(chosen) < 3 * size(&self.core)
    }

    fn take_bound(&mut self) {
        self.estimate = self.ascent.estimate;
        if self.ascent.bound > self.bound {
            self.bound = self.ascent.bound;
            self.duals.clone_from(&self.ascent.duals);
        }
    }

    /// Writes the core's point into the whole, and sees what its duals prove there.
    fn lift(&mut self, program: &LinearProgram, budget: &mut Budget) {
        let Some(core) = &self.core else { return };
        core.variables.iter().zip(self.ascent.x()).for_each(|(&at, &value)| self.x[at] = value);
        core.rows.iter().zip(self.ascent.y()).for_each(|(&at, &dual)| self.y[at] = dual);
        let mut duals = vec![0.0; self.y.len()];
        core.rows.iter().zip(&self.ascent.duals).for_each(|(&at, &dual)| duals[at] = dual);
        let (mut bound, reduced) = program.bound(&duals);
        let priced: Vec<f64> = program.cost.iter().zip(reduced).map(|(c, left)| c - left).collect();
        let factor = program.best_factor(&duals, &priced);
        if factor < 1.0 {
            duals.iter_mut().for_each(|dual| *dual *= factor);
            bound = program.bound(&duals).0;
        }
        if bound > self.bound {
            (self.bound, self.duals) = (bound, duals);
        }
        self.estimate = self.ascent.estimate;
        budget.spend(2 * program.size());
    }

    /// The next core, unless it is too large. Notes whether the last one missed anything.
    fn choose(&mut self, program: &LinearProgram, budget: &mut Budget) -> Option<Core> {
        let (x, y) = (&self.x, &self.y);
        let (n_rows, n_variables) = (y.len(), x.len());
        self.row_terms.resize(n_rows, 0);
        self.variable_terms.resize(n_variables, 0);
        let is_outside = |at: usize, within: fn(&Core) -> &[usize]| {
            self.core.as_ref().is_some_and(|core| within(core).binary_search(&at).is_err())
        };
        let renewed = |terms: u8, is_needed| if is_needed { KEPT_TURNS } else { terms.max(1) - 1 };
        let (mut reduced, mut is_amiss) = (program.cost.clone(), false);
        let mut sizes: Vec<f64> = program.cost.iter().map(|cost| cost.abs()).collect();
        for (row, &(lower, upper)) in program.ranges.iter().enumerate() {
            let (mut activity, mut widest) = (0.0, 0.0f64);
            for (at, value) in program.terms(row) {
                (activity, widest) = (activity + value * x[at], widest.max(value.abs()));
                reduced[at] -= y[row] * value;
                sizes[at] += (y[row] * value).abs();
            }
            let slack = (activity - lower).min(upper - activity);
            is_amiss |= slack < 0.0 && is_outside(row, |core| &core.rows);
            let is_needed = y[row] != 0.0 || slack <= ROW_MARGIN * widest;
            self.row_terms[row] = renewed(self.row_terms[row], is_needed);
        }
        for (at, terms) in self.variable_terms.iter_mut().enumerate() {
            let hold = match x[at] {
                value if value == program.lower[at] => reduced[at],
                value if value == program.upper[at] => -reduced[at],
                _ => 0.0,
            };
            let is_free = program.lower[at] < program.upper[at];
            is_amiss |= is_free && hold < 0.0 && is_outside(at, |core| &core.variables);
            *terms = renewed(*terms, is_free && hold <= PRICE_MARGIN * sizes[at]);
        }
        self.is_complete = !is_amiss;
        budget.spend(4 * program.size());
        let rows = positions(n_rows, |row| self.row_terms[row] > 0);
        let variables = positions(n_variables, |at| self.variable_terms[at] > 0);
        let is_kept = |&row: &usize| program.rows.of(row).filter(|&at| self.variable_terms[at] > 0);
        let size = rows.iter().flat_map(is_kept).count();
        (size as f64 <= LARGEST_SHARE * program.rows.total() as f64).then(|| Core {
            program: program.restricted(&rows, &variables, x),
            rows,
            variables,
        })
    }

    fn begin_turn(&mut self, program: &LinearProgram, core: Option<Core>) {
        let balance = self.ascent.balance;
        let (own, x, y) = match &core {
            Some(core) => {
                (&core.program, pick(&self.x, &core.variables), pick(&self.y, &core.rows))
            }
            None => (program, self.x.clone(), self.y.clone()),
        };
        self.ascent = Ascent::new(own);
        self.ascent.balance = balance;
        self.ascent.start_from(own, &x, &y);
        (self.core, self.turn_work) = (core, 0);
    }
}

impl LinearProgram {
    /// Keeps these sorted rows and variables. The other variables are held at `x`.
    pub fn restricted(&self, rows: &[usize], variables: &[usize], x: &[f64]) -> Self {
        let numbers = Renumbering::new(self.n_variables(), variables);
        let held = |(at, value): (usize, f64)| numbers.get(at).map_or(value * x[at], |_| 0.0);
        let mut smaller = Self {
            offset: self.offset + self.cost.iter().copied().enumerate().map(held).sum::<f64>(),
            cost: pick(&self.cost, variables),
            lower: pick(&self.lower, variables),
            upper: pick(&self.upper, variables),
            ..Self::default()
        };
        for &row in rows {
            let (sum, (lower, upper)) = (self.terms(row).map(held).sum::<f64>(), self.ranges[row]);
            let renumbered = |(at, value)| Some((numbers.get(at)? as usize, value));
            smaller.constrain(self.terms(row).filter_map(renumbered), (lower - sum, upper - sum));
        }
        smaller
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::base::control::Control;
    use crate::kernels::lp::{ones, solve};

    #[test]
    fn a_core_leads_to_the_optimum_of_the_whole() {
        let control = Control::default();
        for seed in 0..3 {
            let (mut random, mut program) = (control.random(seed), LinearProgram::default());
            (0..2000).for_each(|_| _ = program.variable(random.random_range(1.0..30.0)));
            (program.lower[0], program.cost[1]) = (1.0, -2.0);
            for _ in 0..150 {
                let columns: Vec<_> = (0..2000).filter(|_| random.random_bool(0.1)).collect();
                program.at_least(ones(columns), 1.0);
            }
            let value = solve(&program, &control).unwrap().bound;
            let (mut sifting, mut budget) =
                (Sifting::new(&program), Budget::new(&control, 200_000_000));
            while budget.remains() && !sifting.is_within(1e-6) {
                sifting.advance(&program, &mut budget);
            }
            assert!(sifting.core.is_some_and(|core| core.variables.len() < 500));
            let near = if budget.remains() { 1e-5 } else { 1e-3 };
            assert!((sifting.bound - value).abs() < near * value, "{} {value}", sifting.bound);
            assert_eq!(sifting.bound, program.bound(&sifting.duals).0);
        }
    }
}
