//! A node of the tree over a linear program whose leading variables are binary.
//!
//! The program may be a mere relaxation of the caller's problem: whole points are offered to the
//! caller, and where it rejects one the bound stays at that point's value.

use std::sync::Arc;

use super::tuning::TUNING;
use crate::base::control::Budget;
use crate::kernels::Ordered;
use crate::kernels::lp::{Ascent, LinearProgram};
use crate::search::{Explored, Goal, Node, Tree};

/// How far a node's program is solved.
#[derive(Clone, Copy)]
pub struct Accuracy {
    pub steps: usize,
    pub tolerance: f64,
}

/// A solved node, from which both its children start.
struct Parent {
    fixed: Vec<Option<bool>>,
    x: Vec<f32>,
    duals: Vec<f32>,
    bound: f64,
}

pub struct Subproblem {
    parent: Arc<Parent>,
    branch: Option<(usize, bool)>,
    /// The parent's bound, rounded up. Many nodes then tie, and the tree dives.
    rounded: f64,
}

impl Node for Subproblem {
    const MOST_BYTES: usize = TUNING.most_bytes;

    fn bound(&self) -> f64 {
        self.rounded
    }

    fn bytes(&self) -> usize {
        4 * (self.parent.x.len() + self.parent.duals.len())
    }
}

pub struct Explorer {
    program: LinearProgram,
    ascent: Ascent,
    goal: Goal,
    ceiling: f64,
    /// For each binary variable, the summed gain of the bound from branching on it, and how often.
    gains: Vec<(f64, f64)>,
}

impl Explorer {
    /// `ascent` holds the root's solution.
    pub fn new(program: LinearProgram, ascent: Ascent, binary: usize, goal: Goal) -> Self {
        Self { ceiling: program.ceiling(), program, ascent, goal, gains: vec![(0.0, 0.0); binary] }
    }

    pub fn root(&self) -> Subproblem {
        let LinearProgram { lower, upper, .. } = &self.program;
        let settled = |j: usize| (lower[j] == upper[j]).then(|| lower[j] > 0.5);
        let fixed = (0..self.gains.len()).map(settled).collect();
        let rounded = self.goal.granularity.round_up(self.ascent.bound);
        Subproblem {
            parent: Parent::new(fixed, &self.ascent, self.ascent.bound),
            branch: None,
            rounded,
        }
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
        loop {
            let cutoff = self.cutoff(best);
            let explore = |node, budget: &mut Budget| {
                let explored = self.explore(node, &mut best, budget, &mut offer);
                // No point costs more than the ceiling.
                let floor = self.goal.granularity.round_up(explored.floor);
                Explored {
                    floor: if explored.floor > self.ceiling { f64::INFINITY } else { floor },
                    ..explored
                }
            };
            if tree.explore_next(cutoff, budget, explore).is_none() {
                return;
            }
        }
    }

    fn cutoff(&self, best: f64) -> f64 {
        self.goal.cutoff(best).min(self.ceiling)
    }

    fn explore(
        &mut self,
        Subproblem { parent, branch, .. }: Subproblem,
        best: &mut f64,
        budget: &mut Budget,
        offer: &mut impl FnMut(Vec<usize>) -> Option<f64>,
    ) -> Explored<Subproblem, ()> {
        // 1. Fix what the branch implies.
        let (mut explored, mut fixed) = (Explored::new(0), parent.fixed.clone());
        branch.inspect(|&(variable, value)| fixed[variable] = Some(value));
        budget.spend(6 * self.program.size());
        if !self.propagate(&mut fixed) {
            return explored;
        }

        // 2. Bound it, and offer its solution if that is whole.
        let widen =
            |values: &[f32]| values.iter().map(|&value| f64::from(value)).collect::<Vec<_>>();
        self.ascent.start_from(&self.program, &widen(&parent.x), &widen(&parent.duals));
        let mut cutoff = self.cutoff(*best);
        self.ascend(cutoff, TUNING.node, budget);
        if self.ascent.bound <= cutoff && self.most_promising(&fixed).is_none() {
            let ones = (0..fixed.len()).filter(|&j| self.ascent.x()[j] > 0.5).collect();
            *best = offer(ones).map_or(*best, |objective| objective.min(*best));
            cutoff = self.cutoff(*best);
            self.ascend(cutoff, TUNING.leaf, budget);
        }
        let bound = self.ascent.bound.max(parent.bound).max(self.program.bound(&[]).0);
        if let Some((variable, _)) = branch {
            self.gains[variable].0 += (bound.min(cutoff) - parent.bound).max(0.0);
            self.gains[variable].1 += 1.0;
        }
        if bound > cutoff {
            return explored.closed(bound);
        }

        // 3. Choose a variable. A whole optimum that is no plan would always lie in some branch.
        let chosen = self.most_promising(&fixed);
        if chosen.is_none() && self.ascent.is_within(TUNING.root_tolerance) {
            return explored.closed(bound);
        }
        let free = (0..fixed.len()).filter(|&j| fixed[j].is_none());
        let Some(variable) = chosen.or_else(|| free.max_by_key(|&j| Ordered(self.ascent.x()[j])))
        else {
            return explored.closed(bound);
        };

        // 4. Fix the others whose other value cannot beat the cutoff, and branch.
        let (proved, reduced) = self.program.bound(&self.ascent.duals);
        for (j, state) in fixed.iter_mut().enumerate().filter(|(j, _)| *j != variable) {
            let otherwise = proved + reduced[j].abs() * (1.0 - 1e-12);
            if state.is_none() && otherwise > cutoff {
                *state = Some(reduced[j] < 0.0);
                explored.cut_off(otherwise);
            }
        }
        let (parent, rounded) =
            (Parent::new(fixed, &self.ascent, bound), self.goal.granularity.round_up(bound));
        let child = |value| Subproblem {
            parent: Arc::clone(&parent),
            branch: Some((variable, value)),
            rounded,
        };
        Explored { children: vec![child(false), child(true)], ..explored }
    }

    fn ascend(&mut self, cutoff: f64, accuracy: Accuracy, budget: &mut Budget) {
        while self.ascent.bound <= cutoff && self.ascent.steps() < accuracy.steps {
            let hopeless =
                self.ascent.is_within(TUNING.rough_tolerance) && self.ascent.estimate < cutoff;
            let fractional = || {
                self.ascent.x()[..self.gains.len()]
                    .iter()
                    .any(|x| (x - 0.5).abs() < TUNING.fractional)
            };
            if self.ascent.is_within(accuracy.tolerance) || hopeless && fractional() {
                break;
            }
            if !budget.remains() && budget.control.should_stop() {
                break;
            }
            self.ascent.advance(&self.program, budget);
        }
    }

    /// The fractional variable on which branching is expected to gain most.
    fn most_promising(&self, fixed: &[Option<bool>]) -> Option<usize> {
        let (sum, count) = self.gains.iter().fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1));
        let mean = if sum > 0.0 { sum / count } else { 1.0 };
        let x = self.ascent.x();
        let fractional =
            |&j: &usize| fixed[j].is_none() && x[j] > TUNING.whole && x[j] < 1.0 - TUNING.whole;
        (0..fixed.len()).filter(fractional).max_by_key(|&j| {
            Ordered(x[j] * (1.0 - x[j]) * (self.gains[j].0 + mean) / (self.gains[j].1 + 1.0))
        })
    }

    /// Sets the program's bounds, fixing what single rows imply. False if a row cannot be met.
    fn propagate(&mut self, fixed: &mut [Option<bool>]) -> bool {
        let program = &mut self.program;
        for _ in 0..TUNING.propagation_passes {
            for (j, state) in fixed.iter().enumerate() {
                program.lower[j] = f64::from(*state == Some(true));
                program.upper[j] = f64::from(*state != Some(false));
            }
            let mut implied = Vec::new();
            for (row, &(lower, upper)) in program.ranges.iter().enumerate() {
                let (mut least, mut most, mut margin) = (0.0, 0.0, 0.0);
                for (j, value) in program.terms(row) {
                    let (a, b) = (value * program.lower[j], value * program.upper[j]);
                    (least, most) = (least + a.min(b), most + a.max(b));
                    margin += 1e-9 * (a.abs() + b.abs());
                }
                let (room_below, room_above) = (most - lower + margin, upper - least + margin);
                if room_below < 0.0 || room_above < 0.0 {
                    return false;
                }
                for (j, value) in program.terms(row).filter(|&(j, _)| fixed.get(j) == Some(&None)) {
                    if value.abs() > room_below.min(room_above) {
                        implied.push((j, (value > 0.0) == (room_below < room_above)));
                    }
                }
            }
            if implied.is_empty() {
                break;
            }
            for (j, value) in implied {
                fixed[j] = Some(value);
                (program.lower[j], program.upper[j]) = (f64::from(value), f64::from(value));
            }
        }
        true
    }
}

impl Parent {
    fn new(fixed: Vec<Option<bool>>, ascent: &Ascent, bound: f64) -> Arc<Self> {
        let narrow = |values: &[f64]| values.iter().map(|&v| v.clamp(-1e38, 1e38) as f32).collect();
        Arc::new(Self { fixed, x: narrow(ascent.x()), duals: narrow(&ascent.duals), bound })
    }
}
