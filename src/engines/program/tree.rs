//! Best-first branch and bound over a linear program whose leading variables are binary.
//!
//! The program may be a mere relaxation of the caller's problem: whole points are offered to the
//! caller, and where it rejects one the bound stays at that point's value.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use crate::base::control::Budget;
use crate::kernels::Ordered;
use crate::kernels::granularity::Granularity;
use crate::kernels::lp::{Ascent, LinearProgram};

const MOST_BYTES: usize = 300_000_000;
const STEPS_PER_NODE: usize = 400;
const STEPS_PER_LEAF: usize = 4000;
const WHOLE: f64 = 0.02;

/// A solved node, from which both its children start.
struct Parent {
    fixed: Vec<Option<bool>>,
    x: Vec<f32>,
    duals: Vec<f32>,
}

struct Node {
    parent: Arc<Parent>,
    branch: Option<(usize, bool)>,
    bound: f64,
}

pub struct Tree {
    program: LinearProgram,
    ascent: Ascent,
    granularity: Granularity,
    ceiling: f64,
    /// Least rounded bound first, and among equals the newest, which dives.
    queue: BinaryHeap<(Reverse<Ordered>, usize)>,
    nodes: Vec<Option<Node>>,
    /// The least bound of all that has left the queue.
    floor: f64,
    /// For each variable, the summed gain of the bound from branching on it, and how often.
    gains: Vec<(f64, f64)>,
}

impl Tree {
    /// Starts from the root's solution in `ascent`.
    pub fn new(program: LinearProgram, ascent: Ascent, binary: usize, step: Granularity) -> Self {
        let settled =
            |j: usize| (program.lower[j] == program.upper[j]).then(|| program.lower[j] > 0.5);
        let parent = Parent::new((0..binary).map(settled).collect(), &ascent);
        let root = Node { parent, branch: None, bound: ascent.bound };
        let mut tree = Self {
            ceiling: program.ceiling(),
            program,
            ascent,
            granularity: step,
            queue: BinaryHeap::new(),
            nodes: Vec::new(),
            floor: f64::INFINITY,
            gains: vec![(0.0, 0.0); binary],
        };
        tree.push(root);
        tree
    }

    /// Infinite if there is no whole point at all.
    pub fn bound(&self) -> f64 {
        self.queue.peek().map_or(self.floor, |(bound, _)| bound.0.0.min(self.floor))
    }

    /// Whether more work could raise the bound.
    pub fn is_growing(&self) -> bool {
        let node_bytes = 4 * (self.program.n_variables() + self.program.rows.len()) + 200;
        self.queue.len() * node_bytes + 50 * self.nodes.len() < MOST_BYTES
            && self.queue.peek().is_some_and(|(bound, _)| bound.0.0 < self.floor)
    }

    /// `best` is the objective of the best plan. `offer` gets the binary variables that are one at
    /// a whole point, and returns the objective if it can make a plan of them.
    pub fn advance(
        &mut self,
        mut best: f64,
        budget: &mut Budget,
        mut offer: impl FnMut(Vec<usize>) -> Option<f64>,
    ) {
        while budget.remains() && self.is_growing() {
            let Some(node) = self.queue.pop().and_then(|(_, id)| self.nodes[id].take()) else {
                break;
            };
            self.explore(&node, &mut best, budget, &mut offer);
        }
    }

    fn explore(
        &mut self,
        node: &Node,
        best: &mut f64,
        budget: &mut Budget,
        offer: &mut impl FnMut(Vec<usize>) -> Option<f64>,
    ) {
        let mut cutoff = self.granularity.cutoff(*best).min(self.ceiling);
        if node.bound > cutoff {
            return self.discard(node.bound);
        }
        let mut fixed = node.parent.fixed.clone();
        node.branch.inspect(|&(variable, value)| fixed[variable] = Some(value));
        budget.spend(6 * self.program.size());
        if !self.propagate(&mut fixed) {
            return;
        }
        let widen =
            |values: &[f32]| values.iter().map(|&value| f64::from(value)).collect::<Vec<_>>();
        self.ascent.start_from(&self.program, &widen(&node.parent.x), &widen(&node.parent.duals));
        self.ascend(cutoff, STEPS_PER_NODE, 1e-4, budget);
        if self.ascent.bound <= cutoff && self.most_promising(&fixed).is_none() {
            let ones = (0..fixed.len()).filter(|&j| self.ascent.x()[j] > 0.5).collect();
            *best = offer(ones).map_or(*best, |objective| objective.min(*best));
            cutoff = self.granularity.cutoff(*best).min(self.ceiling);
            self.ascend(cutoff, STEPS_PER_LEAF, 1e-8, budget);
        }
        let bound = self.ascent.bound.max(node.bound).max(self.program.bound(&[]).0);
        if let Some((variable, _)) = node.branch {
            self.gains[variable].0 += (bound.min(cutoff) - node.bound).max(0.0);
            self.gains[variable].1 += 1.0;
        }
        if bound > cutoff {
            return self.discard(bound);
        }
        let chosen = self.most_promising(&fixed);
        if chosen.is_none() && self.ascent.is_within(1e-7) {
            // A whole optimum that is no plan: some branch would always hold it.
            return self.discard(bound);
        }
        let free = (0..fixed.len()).filter(|&j| fixed[j].is_none());
        let Some(variable) = chosen.or_else(|| free.max_by_key(|&j| Ordered(self.ascent.x()[j])))
        else {
            return self.discard(bound);
        };
        let (proved, reduced) = self.program.bound(&self.ascent.duals);
        for (j, state) in fixed.iter_mut().enumerate().filter(|(j, _)| *j != variable) {
            let otherwise = proved + reduced[j].abs() * (1.0 - 1e-12);
            if state.is_none() && otherwise > cutoff {
                *state = Some(reduced[j] < 0.0);
                self.discard(otherwise);
            }
        }
        let parent = Parent::new(fixed, &self.ascent);
        for value in [false, true] {
            self.push(Node { parent: Arc::clone(&parent), branch: Some((variable, value)), bound });
        }
    }

    fn ascend(&mut self, cutoff: f64, steps: usize, tolerance: f64, budget: &mut Budget) {
        while self.ascent.bound <= cutoff && self.ascent.steps() < steps {
            let hopeless = self.ascent.is_within(3e-3) && self.ascent.estimate < cutoff;
            let fractional =
                || self.ascent.x()[..self.gains.len()].iter().any(|x| (x - 0.5).abs() < 0.3);
            if self.ascent.is_within(tolerance) || hopeless && fractional() {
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
        let fractional = |&j: &usize| fixed[j].is_none() && x[j] > WHOLE && x[j] < 1.0 - WHOLE;
        (0..fixed.len()).filter(fractional).max_by_key(|&j| {
            Ordered(x[j] * (1.0 - x[j]) * (self.gains[j].0 + mean) / (self.gains[j].1 + 1.0))
        })
    }

    /// Sets the program's bounds, fixing what single rows imply. False if a row cannot be met.
    fn propagate(&mut self, fixed: &mut [Option<bool>]) -> bool {
        let program = &mut self.program;
        for _ in 0..3 {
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

    fn push(&mut self, node: Node) {
        let rounded = self.granularity.round_up(node.bound);
        self.queue.push((Reverse(Ordered(rounded)), self.nodes.len()));
        self.nodes.push(Some(node));
    }

    fn discard(&mut self, bound: f64) {
        if bound <= self.ceiling {
            self.floor = self.floor.min(self.granularity.round_up(bound));
        }
    }
}

impl Parent {
    fn new(fixed: Vec<Option<bool>>, ascent: &Ascent) -> Arc<Self> {
        let narrow = |values: &[f64]| values.iter().map(|&v| v.clamp(-1e38, 1e38) as f32).collect();
        Arc::new(Self { fixed, x: narrow(ascent.x()), duals: narrow(&ascent.duals) })
    }
}
