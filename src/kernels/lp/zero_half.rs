//! The {0, ½}-cuts of Caprara and Fischetti, for programs whose variables are all zero or one.
//!
//! If whole rows add up to even coefficients and an odd side, half of their sum can be rounded up.
//! Bounds of variables make the remaining coefficients even. Such a cut is violated when the slack
//! of all that was added is below one. Rows are chosen greedily, so no basis is needed, and the
//! rough points of a first-order method will do.

use super::{LinearProgram, Row};
use crate::base::control::Budget;
use crate::kernels::Ordered;
use crate::kernels::index_set::IndexSet;
use crate::kernels::lists::Lists;

/// A variable nearer than this to a bound is left out of the search, though not out of the cut.
const NEGLIGIBLE: f64 = 0.01;
/// A row with more slack is seldom part of a good cut.
const MOST_SLACK: f64 = 0.2;
/// Larger numbers might not add up exactly.
const LARGEST_WHOLE: f64 = 1e6;

/// A row of the program, times `sign`, as `terms >= side`.
struct Candidate {
    row: usize,
    sign: f64,
    side: f64,
    slack: f64,
    /// What it adds to the slack of a sum with which it shares no odd variable.
    weight: f64,
    /// Whether its side is odd, once the variables near one are counted from there.
    is_odd: bool,
}

/// Cuts that `x` violates by `least_violation` or more, each from up to `most_rows` of `rows`.
pub fn zero_half_cuts(
    program: &LinearProgram,
    rows: &[usize],
    x: &[f64],
    (most_rows, least_violation): (usize, f64),
    budget: &mut Budget,
) -> Vec<Row> {
    let mut search = Search::new(program, rows, x);
    budget.spend(3 * program.size());
    let mut found = Vec::new();
    for seed in 0..search.candidates.len() {
        found.extend(search.grow(seed, most_rows, 1.0 - 2.0 * least_violation));
        if !budget.spend(std::mem::take(&mut search.work)) {
            break;
        }
    }

    // Cuts from the same rows say much the same, so each row goes to the deepest.
    found.sort_by_key(|(slack, rows)| (Ordered(*slack), rows.len()));
    let (mut uses, mut cuts) = (vec![0; search.candidates.len()], Vec::new());
    let mut sums = vec![0.0; x.len()];
    for (_, rows) in found {
        if 2 * rows.iter().filter(|&&at| uses[at] > 0).count() > rows.len() {
            continue;
        }
        let cut = halved(program, x, rows.iter().map(|&at| &search.candidates[at]), &mut sums);
        let activity: f64 = cut.terms.iter().map(|&(at, value)| value * x[at]).sum();
        budget.spend(10 * cut.terms.len());
        if cut.lower - activity >= least_violation {
            rows.iter().for_each(|&at| uses[at] += 1);
            cuts.push(cut);
        }
    }
    cuts
}

/// Half the sum of `rows`, rounded. `sums` are zeros, before and after.
fn halved<'a>(
    program: &LinearProgram,
    x: &[f64],
    rows: impl Iterator<Item = &'a Candidate>,
    sums: &mut [f64],
) -> Row {
    let (mut side, mut variables) = (0.0, Vec::new());
    for candidate in rows {
        side += candidate.side;
        for (at, value) in program.terms(candidate.row) {
            sums[at] += candidate.sign * value;
            variables.push(at);
        }
    }
    variables.sort_unstable();
    variables.dedup();
    let mut terms = Vec::new();
    for at in variables {
        let mut sum = std::mem::take(&mut sums[at]);
        if sum % 2.0 != 0.0 {
            // Add `-x >= -1` or `x >= 0`, whichever has less slack.
            (sum, side) = if x[at] > 0.5 { (sum - 1.0, side - 1.0) } else { (sum + 1.0, side) };
        }
        terms.extend((sum != 0.0).then_some((at, sum / 2.0)));
    }
    Row { terms, lower: (side / 2.0).ceil(), upper: f64::INFINITY }
}

struct Search {
    candidates: Vec<Candidate>,
    /// For each candidate, the fractional variables whose coefficients are odd; and the reverse.
    odd_in: Lists,
    holders: Lists,
    /// Each variable's distance from its nearer bound.
    distance: Vec<f64>,
    /// Of the sum in hand: its odd variables, and their distance in each candidate that has any.
    is_odd: Vec<bool>,
    shared: Vec<f64>,
    touched: IndexSet,
    work: usize,
}

impl Search {
    fn new(program: &LinearProgram, rows: &[usize], x: &[f64]) -> Self {
        let distance: Vec<f64> = x.iter().map(|x| x.min(1.0 - x).max(0.0)).collect();
        let is_whole = |value: f64| value.fract() == 0.0 && value.abs() <= LARGEST_WHOLE;
        let (mut candidates, mut odd_in) = (Vec::new(), Lists::default());
        for &row in rows {
            let (lower, upper) = program.ranges[row];
            let activity: f64 = program.terms(row).map(|(at, value)| value * x[at]).sum();
            let is_lower = activity - lower <= upper - activity;
            let (sign, side) = if is_lower { (1.0, lower) } else { (-1.0, -upper) };
            let slack = (sign * activity - side).max(0.0);
            if slack > MOST_SLACK || !is_whole(side) || !program.terms(row).all(|t| is_whole(t.1)) {
                continue;
            }
            let odd = || program.terms(row).filter(|term| term.1 % 2.0 != 0.0).map(|term| term.0);
            let is_odd = (side % 2.0 != 0.0) != (odd().filter(|&at| x[at] > 0.5).count() % 2 == 1);
            let weight = slack + odd().map(|at| distance[at]).sum::<f64>();
            odd_in.push(odd().filter(|&at| distance[at] > NEGLIGIBLE).map(|at| at as u32));
            candidates.push(Candidate { row, sign, side, slack, weight, is_odd });
        }
        let pairs = odd_in.iter().zip(0..).flat_map(|(variables, candidate): (&[u32], u32)| {
            variables.iter().map(move |&at| (at as usize, candidate))
        });
        Self {
            holders: Lists::grouped(x.len(), pairs),
            is_odd: vec![false; x.len()],
            shared: vec![0.0; candidates.len()],
            touched: IndexSet::empty(candidates.len()),
            candidates,
            odd_in,
            distance,
            work: 0,
        }
    }

    /// The odd sum of least slack on a greedy path from `seed`, if that is below `most_slack`.
    fn grow(
        &mut self,
        seed: usize,
        most_rows: usize,
        most_slack: f64,
    ) -> Option<(f64, Vec<usize>)> {
        let (mut rows, mut slack, mut is_odd) = (Vec::new(), 0.0, false);
        let (mut best, mut next) = (None, Some(seed));
        while let Some(at) = next {
            slack += self.rise(at);
            is_odd ^= self.candidates[at].is_odd;
            rows.push(at);
            self.toggle(at);
            if is_odd && slack < best.as_ref().map_or(most_slack, |best: &(f64, _)| best.0) {
                best = Some((slack, rows.clone()));
            }
            let is_hopeful = rows.len() < most_rows
                && rows.iter().map(|&at| self.candidates[at].slack).sum::<f64>() < most_slack;
            let others = self.touched.each().filter(|at| is_hopeful && !rows.contains(at));
            next = others.min_by_key(|&at| Ordered(self.rise(at)));
            self.work += 4 * self.touched.len();
        }
        rows.iter().flat_map(|&at| self.odd_in.of(at)).for_each(|at| self.is_odd[at] = false);
        self.touched.each().for_each(|at| self.shared[at] = 0.0);
        self.touched.clear();
        best
    }

    fn rise(&self, candidate: usize) -> f64 {
        self.candidates[candidate].weight - 2.0 * self.shared[candidate]
    }

    fn toggle(&mut self, candidate: usize) {
        for variable in self.odd_in.of(candidate) {
            self.is_odd[variable] ^= true;
            let change = if self.is_odd[variable] { 1.0 } else { -1.0 } * self.distance[variable];
            for other in self.holders.of(variable) {
                self.shared[other] += change;
                self.touched.insert(other);
            }
            self.work += 2 * self.holders[variable].len();
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::base::control::Control;
    use crate::kernels::lp::{ones, solve};
    use crate::kernels::testing::{seeded, subsets};

    fn cuts_at_the_optimum(program: &LinearProgram) -> Vec<Row> {
        let control = Control::default();
        let x = solve(program, &control).unwrap().x;
        let rows: Vec<usize> = (0..program.rows.len()).collect();
        zero_half_cuts(program, &rows, &x, (9, 0.02), &mut Budget::unlimited(&control))
    }

    #[test]
    fn an_odd_cycle_needs_more_than_half_of_its_nodes() {
        let mut program = LinearProgram::default();
        (0..7).for_each(|_| _ = program.variable(1.0));
        (0..7).for_each(|at| program.at_least(ones([at, (at + 1) % 7]), 1.0));
        let [cut] = &cuts_at_the_optimum(&program)[..] else { panic!("there is one cut") };
        assert_eq!((&cut.terms, cut.lower), (&ones(0..7).collect(), 4.0));
    }

    #[test]
    fn no_cut_removes_a_whole_point() {
        let mut checked = 0;
        for mut random in seeded(600) {
            let mut program = LinearProgram::default();
            (0..9).for_each(|_| _ = program.variable(random.random_range(-1.0..3.0)));
            for _ in 0..9 {
                let first = random.random_range(0..9);
                let terms = [0, random.random_range(1..4), random.random_range(4..9)].map(|step| {
                    ((first + step) % 9, [1.0, 1.0, 1.0, 2.0, -1.0, 0.5][random.random_range(0..6)])
                });
                match random.random_range(0..4) {
                    0 => program.at_most(terms, 2.0),
                    _ => program.at_least(terms, 1.0),
                }
            }
            let is_point = |set: &Vec<usize>| {
                program.ranges.iter().enumerate().all(|(row, &(lower, upper))| {
                    let terms = program.terms(row).filter(|term| set.contains(&term.0));
                    (lower..=upper).contains(&terms.map(|term| term.1).sum())
                })
            };
            let points: Vec<_> = subsets(9).filter(is_point).collect();
            for cut in if points.is_empty() { Vec::new() } else { cuts_at_the_optimum(&program) } {
                for set in &points {
                    let terms = cut.terms.iter().filter(|term| set.contains(&term.0));
                    assert!(terms.map(|term| term.1).sum::<f64>() >= cut.lower, "{cut:?}");
                }
                checked += 1;
            }
        }
        assert!(checked > 100, "{checked}");
    }
}
