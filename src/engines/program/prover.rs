//! A lower bound that rises with the work it is given: first the linear program, then a tree.

use super::cutting::Cutting;
use super::tree::{Explorer, Subproblem};
use super::tuning::TUNING;
use crate::base::control::Budget;
use crate::kernels::granularity::Granularity;
use crate::kernels::lp::{Basis, LinearProgram, Row, Sifting, solve_lazily};
use crate::kernels::{least, positions};
use crate::search::{Goal, Tree};

pub struct Prover {
    program: LinearProgram,
    ascent: Sifting,
    binary: usize,
    offered: usize,
    goal: Goal,
    ceiling: f64,
    has_cuts: bool,
    cutting: Cutting,
    root_steps: usize,
    rooted: bool,
    branching: Option<Branching>,
    bound: f64,
}

/// A tree over the variables that reduced costs could not rule out.
struct Branching {
    tree: Tree<Subproblem>,
    explorer: Explorer,
    kept: Vec<usize>,
    /// The bound on all points that use another variable.
    floor: f64,
}

impl Prover {
    /// The first `binary` variables are zero or one, and the objective moves by `granularity`.
    pub fn new(program: LinearProgram, binary: usize, granularity: Granularity) -> Self {
        let ascent = Sifting::new(&program);
        Self {
            bound: granularity.round_up(ascent.bound),
            ceiling: program.ceiling(),
            has_cuts: false,
            cutting: Cutting::off(),
            program,
            ascent,
            binary,
            offered: binary,
            goal: Goal::least_cost(granularity),
            root_steps: 0,
            rooted: false,
            branching: None,
        }
    }

    /// Whole points are offered as their first `variables` alone.
    pub fn offering(self, variables: usize) -> Self {
        Self { offered: variables, ..self }
    }

    /// For a program of which every plan is a point of zeros and ones. Rows that the caller adds
    /// later count as cuts, and go when they are idle.
    pub fn cutting(self) -> Self {
        Self { cutting: Cutting::on(&self.program), ..self }
    }

    /// Infinite once the program is proved to have no whole point.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// The solution of the linear program so far, with its reduced costs.
    pub fn root(&self) -> (&[f64], Vec<f64>) {
        (self.ascent.x(), self.program.bound(&self.ascent.duals).1)
    }

    /// Those of the program without the prover's own cuts.
    pub fn duals(&self) -> &[f64] {
        self.cutting.uncut_duals().unwrap_or(&self.ascent.duals)
    }

    /// Whether the linear program is solved, so that further work goes to the tree.
    pub fn is_rooted(&self) -> bool {
        self.rooted
    }

    /// About how much more the linear program can give. Infinite while that is not known.
    pub fn headroom(&self) -> f64 {
        match self.ascent.is_within(TUNING.vague_tolerance) {
            _ if self.rooted => 0.0,
            _ if self.cutting.is_on() => f64::INFINITY,
            true => (self.ascent.estimate - self.ascent.bound).abs(),
            false => f64::INFINITY,
        }
    }

    /// Whether it has added cuts of its own, and looks for more.
    pub fn is_cutting(&self) -> bool {
        self.cutting.is_on() && self.cutting.uncut_duals().is_some()
    }

    pub fn has_cuts(&self) -> bool {
        self.has_cuts
    }

    pub fn can_rise(&self) -> bool {
        !self.rooted || self.branching.as_ref().is_some_and(|branching| branching.tree.is_growing())
    }

    /// Works on the linear program alone, with the rows that `cuts(x)` finds violated.
    pub fn solve_root(
        &mut self,
        best: f64,
        budget: &mut Budget,
        cuts: impl Fn(&[f64]) -> Vec<Row>,
    ) {
        let small = self.program.rows.len() <= TUNING.most_factored_rows
            && self.program.size() <= TUNING.most_factored_size;
        if small && self.root_steps == 0 && !self.rooted && budget.remains() {
            self.factorise(budget, &cuts);
        }
        let mut steps_at_cuts = self.ascent.steps();
        while !self.rooted && budget.remains() && self.bound <= self.goal.cutoff(best) {
            // 1. Come nearer to the optimum of the rows so far.
            self.ascent.advance(&self.program, budget);
            self.root_steps += 1;
            self.raise(self.ascent.bound);
            let rounded = |value| self.goal.granularity.round_up(value);
            let settled = rounded(2.0 * self.ascent.estimate - self.ascent.bound) <= self.bound;
            let tolerance = if settled { TUNING.settled_tolerance } else { TUNING.root_tolerance };
            let is_spent = self.root_steps > TUNING.most_root_steps;
            let done = self.ascent.is_within(tolerance) || is_spent;

            // 2. Add the rows that it violates, at the end and now and then on the way.
            let is_due = self.ascent.steps() >= steps_at_cuts + TUNING.steps_between_cuts;
            if done || is_due && self.ascent.is_within(TUNING.rough_tolerance) {
                let rows = if is_spent { Vec::new() } else { cuts(self.ascent.x()) };
                if !rows.is_empty() {
                    let kept: Vec<usize> = (0..self.program.rows.len()).collect();
                    rows.into_iter().for_each(|row| self.program.add(row));
                    self.ascent.go_on(&self.program, &kept, budget);
                    self.has_cuts = true;
                } else if self.cutting.cut(&mut self.program, &mut self.ascent, best, budget) {
                    self.root_steps = 1;
                } else {
                    self.rooted |= done;
                }
                steps_at_cuts = self.ascent.steps();
            }
        }
    }

    /// Branches, once the root is solved. For `best` and `offer`, see [`Explorer::grow`].
    pub fn branch(
        &mut self,
        best: f64,
        budget: &mut Budget,
        mut offer: impl FnMut(Vec<usize>) -> Option<f64>,
    ) {
        let cutoff = self.goal.cutoff(best);
        if !self.rooted || !budget.remains() || self.bound > cutoff || self.bound.is_infinite() {
            return;
        }
        self.replant(cutoff, budget);
        if let Some(Branching { tree, explorer, kept, floor }) = &mut self.branching {
            explorer.grow(tree, best, budget, |ones| {
                offer(ones.iter().map(|&j| kept[j]).filter(|&j| j < self.offered).collect())
            });
            let bound = tree.bound().min(*floor);
            self.raise(bound);
        }
    }

    fn factorise(&mut self, budget: &mut Budget, cuts: &impl Fn(&[f64]) -> Vec<Row>) {
        let n_rows = self.program.rows.len();
        let solved = solve_lazily(&mut self.program, cuts, budget.control);
        self.has_cuts |= self.program.rows.len() > n_rows;
        budget.spend(100 * self.program.size());
        self.root_steps = 1;
        let Ok(solved) = solved else {
            return self.restart_ascent(&self.program.lower.clone(), &[]);
        };
        self.raise(solved.bound);
        self.rooted |= solved.converged;
        self.restart_ascent(&solved.x, if solved.converged { &solved.duals } else { &[] });
    }

    fn restart_ascent(&mut self, x: &[f64], duals: &[f64]) {
        self.ascent.start_from(&self.program, x, duals);
    }

    /// Starts a tree, or starts over if a better plan has ruled out many more variables.
    fn replant(&mut self, cutoff: f64, budget: &mut Budget) {
        let program = &self.program;
        budget.spend(2 * program.size());
        let (proved, reduced) = program.bound(&self.ascent.duals);
        let with = |j: usize| proved + reduced[j] * (1.0 - 1e-12);
        let ruled_out = |j: usize| j < self.binary && program.lower[j] == 0.0 && with(j) > cutoff;
        let kept = positions(program.n_variables(), |j| !ruled_out(j));
        if self.branching.as_ref().is_some_and(|old| 3 * kept.len() >= 2 * old.kept.len()) {
            return;
        }
        let rows = positions(program.rows.len(), |row| self.cutting.keeps(row, &self.ascent.duals));
        let smaller = program.restricted(&rows, &kept, &program.lower);
        // The root's solution tells how large the simplex's inverse will be.
        let (x, duals) = (self.ascent.x(), &self.ascent.duals);
        let is_inside =
            |j: usize| (x[j] - program.lower[j]).min(program.upper[j] - x[j]) > TUNING.inside;
        let inside = positions(kept.len(), |at| is_inside(kept[at]));
        let priced = duals.iter().filter(|&&dual| dual != 0.0).count();
        if smaller.size() <= TUNING.most_branched_size
            && inside.len().min(priced) <= TUNING.most_basic
        {
            let binary = kept.partition_point(|&j| j < self.binary);
            let floor = least((0..self.binary).filter(|&j| ruled_out(j)).map(with));
            let explorer = Explorer::new(smaller, binary, self.goal);
            let tree = Tree::new(explorer.root(Basis::default(), self.bound), f64::INFINITY);
            self.branching = Some(Branching { tree, explorer, kept, floor });
        }
    }

    fn raise(&mut self, bound: f64) {
        let refuted = bound > self.ceiling;
        self.rooted |= refuted;
        let bound = if refuted { f64::INFINITY } else { self.goal.granularity.round_up(bound) };
        self.bound = self.bound.max(bound);
    }
}
