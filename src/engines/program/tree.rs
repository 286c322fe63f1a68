//! A node of the tree over a linear program whose leading variables are binary.
//!
//! The program may be a mere relaxation of the caller's problem: whole points are offered to the
//! caller, and where it rejects one the bound stays at that point's value.

use std::sync::Arc;

use super::branching::{Gains, Lesson};
use super::tuning::TUNING;
use crate::base::control::{Budget, Control};
use crate::kernels::lp::{Basis, End, LinearProgram, Matrix, Simplex};
use crate::kernels::positions;
use crate::search::{Explored, Goal, Node, Tree};

/// The bounds of the binary variables at a solved node, and its basis.
struct Parent {
    fixed: Vec<Option<bool>>,
    basis: Basis,
    objective: f64,
}

/// A variable, the value that it gets, and how far that is from the parent's.
#[derive(Clone, Copy)]
pub struct Branch {
    pub variable: usize,
    pub value: bool,
    pub distance: f64,
}

pub struct Subproblem {
    parent: Arc<Parent>,
    branch: Option<Branch>,
    /// Rounded up. Many nodes then tie, and the tree dives.
    bound: f64,
}

impl Node for Subproblem {
    const MOST_BYTES: usize = TUNING.most_bytes;

    fn bound(&self) -> f64 {
        self.bound
    }

    fn bytes(&self) -> usize {
        self.parent.fixed.len() + self.parent.basis.bytes()
    }
}

#[derive(Default)]
struct Findings {
    /// The binary variables that are one at a whole point.
    ones: Option<Vec<usize>>,
    lessons: Vec<Lesson>,
}

pub struct Explorer {
    pub(super) program: LinearProgram,
    matrix: Arc<Matrix>,
    pub(super) binary: usize,
    goal: Goal,
    ceiling: f64,
    pub(super) gains: Gains,
}

impl Explorer {
    pub fn new(program: LinearProgram, binary: usize, goal: Goal) -> Self {
        let (matrix, ceiling) = (Arc::new(Matrix::new(&program)), program.ceiling());
        Self { program, matrix, binary, goal, ceiling, gains: Gains::new(binary) }
    }

    /// `bound` holds for all its points.
    pub fn root(&self, basis: Basis, bound: f64) -> Subproblem {
        let parent = Parent { fixed: vec![None; self.binary], basis, objective: bound };
        Subproblem { parent: Arc::new(parent), branch: None, bound }
    }

    /// `best` is the objective of the best plan. `offer` gets the binary variables that are one at
    /// a whole point, and returns the objective if it can make a plan of them.
    pub fn grow(
        &mut self,
        tree: &mut Tree<Subproblem>,
        mut best: f64,
        budget: &mut Budget,
        mut offer: impl FnMut(Vec<usize>) -> Option<f64>,
    ) {
        let control = budget.control;
        loop {
            let cutoff = self.goal.cutoff(best).min(self.ceiling);
            let explore = |node| self.explore(node, cutoff, control);
            let Some(found) = tree.explore_batch(cutoff, budget, explore) else { return };
            for Findings { ones, lessons } in found {
                lessons.into_iter().for_each(|lesson| self.gains.learn(lesson));
                best = ones.and_then(&mut offer).map_or(best, |objective| objective.min(best));
            }
        }
    }

    /// What the duals prove for the simplex's own bounds, rounded up.
    pub(super) fn proved(&self, simplex: &Simplex, budget: &mut Budget) -> f64 {
        budget.spend(self.program.size() / 4);
        self.rounded(self.program.bound_within(simplex.bounds(), &simplex.duals()).0)
    }

    /// Solves the program until it is plain that it passes `cutoff`.
    pub(super) fn solve(
        &self,
        simplex: &mut Simplex,
        cutoff: f64,
        steps: usize,
        budget: &mut Budget,
    ) -> End {
        simplex.solve(cutoff + TUNING.overshoot * cutoff.abs(), steps, budget)
    }

    fn rounded(&self, bound: f64) -> f64 {
        // No point costs more than the ceiling.
        if bound > self.ceiling { f64::INFINITY } else { self.goal.granularity.round_up(bound) }
    }

    /// Goes on into a child while that has the same bound, which saves building its inverse.
    fn explore(
        &self,
        node: Subproblem,
        cutoff: f64,
        control: &Control,
    ) -> Explored<Subproblem, Findings> {
        let (mut explored, budget) = (Explored::new(0), &mut Budget::unlimited(control));
        explored.found = Some(Findings::default());
        let (mut lower, mut upper) = (self.program.lower.clone(), self.program.upper.clone());
        for (at, value) in node.parent.fixed.iter().enumerate() {
            value.inspect(|&value| (lower[at], upper[at]) = (value.into(), value.into()));
        }
        let mut simplex = Simplex::new(&self.matrix, (&lower, &upper), &node.parent.basis, budget);
        let (first, mut next) = (node.bound, Some(node));
        while let Some(node) = next.take() {
            self.visit(node, &mut simplex, cutoff, &mut explored, budget, &mut next);
            if next.as_ref().is_some_and(|next| next.bound > first)
                || budget.spent() > TUNING.dive_work
                || !budget.remains()
            {
                explored.children.extend(next.take());
            }
        }
        Explored { work: budget.spent(), ..explored }
    }

    /// Leaves one child, if there is any, in `next`. The simplex is then at its parent.
    fn visit(
        &self,
        Subproblem { parent, branch, bound }: Subproblem,
        simplex: &mut Simplex,
        cutoff: f64,
        explored: &mut Explored<Subproblem, Findings>,
        budget: &mut Budget,
        next: &mut Option<Subproblem>,
    ) {
        // 1. Bound it.
        branch.inspect(|branch| simplex.fix(branch.variable, branch.value.into()));
        let mut solve = |aim: f64| {
            let end = budget
                .lend(TUNING.node_work, |budget| self.solve(simplex, aim, usize::MAX, budget));
            budget.spend(self.program.size() / 4);
            (end, self.program.bound_within(simplex.bounds(), &simplex.duals()))
        };
        let (end, (proved, reduced)) = match solve(cutoff) {
            // Its shaken costs passed the cutoff and the true ones did not. To stop here would
            // hold the whole tree's bound below the cutoff.
            (End::CutOff, (proved, _)) if self.rounded(proved) <= cutoff => {
                solve(cutoff + TUNING.second_overshoot * cutoff.abs())
            }
            solved => solved,
        };
        let (bound, findings) =
            (self.rounded(proved).max(bound), explored.found.get_or_insert_default());
        findings.lessons.extend(
            branch.map(|branch| Lesson::new(branch, parent.objective, simplex, end, cutoff)),
        );
        if bound > cutoff || end == End::CutOff {
            return explored.cut_off(bound);
        }
        let child = |parent: &Arc<Parent>, branch, bound| Subproblem {
            parent: Arc::clone(parent),
            branch,
            bound,
        };
        if end == End::Unfinished {
            return *next = Some(child(&self.parent_at(simplex), None, bound));
        }

        // 2. Offer its solution if that is whole. If it is no plan, it would lie in some branch.
        let is_fractional = |at: usize| (simplex.x()[at] - 0.5).abs() < 0.5 - TUNING.whole;
        let fractional = positions(self.binary, is_fractional);
        if fractional.is_empty() {
            findings.ones = Some(positions(self.binary, |at| simplex.x()[at] > 0.5));
            return explored.cut_off(bound);
        }

        // 3. Fix the variables whose other value cannot beat the cutoff.
        let mut floor = f64::INFINITY;
        for (at, reduced) in reduced[..self.binary].iter().enumerate() {
            let (otherwise, value) =
                (proved + reduced.abs() * (1.0 - 1e-12), f64::from(*reduced < 0.0));
            if otherwise > cutoff
                && simplex.bounds().0[at] < simplex.bounds().1[at]
                && simplex.x()[at] == value
            {
                simplex.fix(at, value);
                floor = floor.min(self.rounded(otherwise));
            }
        }

        // 4. Branch.
        let sides = self.best_branch(simplex, fractional, cutoff, &mut findings.lessons, budget);
        explored.cut_off(floor);
        let parent = self.parent_at(simplex);
        for (branch, own) in sides {
            if own > cutoff {
                explored.cut_off(own);
            } else {
                explored.children.extend(next.replace(child(
                    &parent,
                    Some(branch),
                    own.max(bound),
                )));
            }
        }
    }

    fn parent_at(&self, simplex: &Simplex) -> Arc<Parent> {
        let (lower, upper) = simplex.bounds();
        let fixed = (0..self.binary).map(|at| (lower[at] == upper[at]).then(|| lower[at] > 0.5));
        Arc::new(Parent {
            fixed: fixed.collect(),
            basis: simplex.basis(),
            objective: simplex.objective(),
        })
    }
}
