//! Best-first branch and bound. The family explores one node, and the tree does the rest.
//!
//! Its bound is the least of those of the open nodes and of all that was cut off. So it holds at
//! any moment and under any cutoff, if each exploration accounts for all the plans of its node.
//! The number of nodes may be exponential, so the tree stops growing at a limit on its memory.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::base::control::Budget;
use crate::kernels::Ordered;

/// A batch has at most this many nodes, whatever the number of threads.
const BATCH: usize = 32;
/// What the queue and the allocator add to a node.
const OVERHEAD_BYTES: usize = 200;

pub trait Node: Send {
    /// The memory that a tree of such nodes may take.
    const MOST_BYTES: usize = 600_000_000;

    /// No plan of the node costs less. Among equal bounds the newest node goes first, which dives.
    fn bound(&self) -> f64;
    fn bytes(&self) -> usize;
}

/// What became of a node. Each of its plans lies in a child, or costs at least `floor`.
pub struct Explored<N, P> {
    pub children: Vec<N>,
    pub floor: f64,
    /// What the family met on the way and may make a plan of.
    pub found: Option<P>,
    pub work: usize,
}

impl<N, P> Explored<N, P> {
    /// As for a node that has no plan.
    pub fn new(work: usize) -> Self {
        Self { children: Vec::new(), floor: f64::INFINITY, found: None, work }
    }

    /// Notes that a part with this bound is in no child.
    pub fn cut_off(&mut self, bound: f64) {
        self.floor = self.floor.min(bound);
    }

    /// Cuts off all that is left of the node.
    pub fn closed(mut self, bound: f64) -> Self {
        self.cut_off(bound);
        self
    }
}

pub struct Tree<N> {
    queue: BTreeMap<(Ordered, Reverse<usize>), N>,
    /// The least bound of all that has been cut off.
    floor: f64,
    nodes: usize,
}

impl<N: Node> Tree<N> {
    /// `floor` is a bound on the plans that `root` leaves out.
    pub fn new(root: N, floor: f64) -> Self {
        let mut tree = Self { queue: BTreeMap::new(), floor, nodes: 0 };
        tree.push(root);
        tree
    }

    /// Infinite if there is no plan at all.
    pub fn bound(&self) -> f64 {
        self.queue.keys().next().map_or(self.floor, |key| key.0.0.min(self.floor))
    }

    /// How many nodes there have been.
    pub fn nodes(&self) -> usize {
        self.nodes
    }

    /// Whether no further node can raise the bound.
    pub fn is_exhausted(&self) -> bool {
        self.bound() >= self.floor
    }

    /// Whether there are nodes worth exploring, and memory for more.
    pub fn is_growing(&self) -> bool {
        let fits = |node: &N| self.queue.len() * (node.bytes() + OVERHEAD_BYTES) < N::MOST_BYTES;
        !self.is_exhausted() && self.queue.values().next().is_some_and(fits)
    }

    /// Explores the nodes of least bound on all threads, and gives what they found, in an order
    /// that threads do not change. `None` once the budget or the tree is at an end.
    pub fn explore_batch<P: Send>(
        &mut self,
        cutoff: f64,
        budget: &mut Budget,
        explore: impl Fn(N) -> Explored<N, P> + Send + Sync,
    ) -> Option<Vec<P>> {
        let batch = self.take(self.queue.len().div_ceil(2).clamp(2, BATCH), cutoff, budget)?;
        let explored = batch.into_par_iter().map(explore).collect();
        Some(self.merge(explored, budget))
    }

    /// The same for one node, for families that learn from each before the next.
    pub fn explore_next<P>(
        &mut self,
        cutoff: f64,
        budget: &mut Budget,
        mut explore: impl FnMut(N, &mut Budget) -> Explored<N, P>,
    ) -> Option<Vec<P>> {
        let next = self.take(1, cutoff, budget)?;
        let explored = next.into_iter().map(|node| explore(node, budget)).collect();
        Some(self.merge(explored, budget))
    }

    /// Takes the `count` nodes of least bound, and cuts off those that are above `cutoff`.
    fn take(&mut self, count: usize, cutoff: f64, budget: &Budget) -> Option<Vec<N>> {
        if !budget.remains() || !self.is_growing() {
            return None;
        }
        let mut taken = Vec::new();
        for (_, node) in std::iter::from_fn(|| self.queue.pop_first()).take(count) {
            if node.bound() > cutoff {
                self.floor = self.floor.min(node.bound());
            } else {
                taken.push(node);
            }
        }
        Some(taken)
    }

    fn merge<P>(&mut self, explored: Vec<Explored<N, P>>, budget: &mut Budget) -> Vec<P> {
        let mut all_found = Vec::new();
        for Explored { children, floor, found, work } in explored {
            children.into_iter().for_each(|child| self.push(child));
            self.floor = self.floor.min(floor);
            all_found.extend(found);
            budget.spend(work);
        }
        all_found
    }

    fn push(&mut self, node: N) {
        self.nodes += 1;
        self.queue.insert((Ordered(node.bound()), Reverse(self.nodes)), node);
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::base::control::Control;
    use crate::kernels::least;

    /// The leaves of a binary tree below one node, and a weak bound on them.
    struct Leaves<'a>(&'a [f64]);

    impl Node for Leaves<'_> {
        const MOST_BYTES: usize = 100_000;

        fn bound(&self) -> f64 {
            least(self.0.iter().copied()) - (self.0.len() - 1) as f64
        }

        fn bytes(&self) -> usize {
            0
        }
    }

    fn explore(Leaves(costs): Leaves) -> Explored<Leaves, f64> {
        if let [cost] = *costs {
            return Explored { found: Some(cost), ..Explored::new(1) }.closed(cost);
        }
        let (left, right) = costs.split_at(costs.len() / 2);
        Explored { children: vec![Leaves(left), Leaves(right)], ..Explored::new(1) }
    }

    #[test]
    fn the_bound_always_holds_and_ends_at_the_optimum() {
        for seed in 0..40 {
            let control = Control::new(seed, None, 0.0);
            let (mut random, budget) = (control.random(0), &mut Budget::new(&control, 1000));
            let costs: Vec<f64> = (0..200).map(|_| random.random_range(0.0..50.0)).collect();
            let (optimum, mut best) = (least(costs.iter().copied()), f64::INFINITY);
            let mut tree = Tree::new(Leaves(&costs), f64::INFINITY);
            while let Some(found) = match seed % 2 {
                0 => tree.explore_batch(best, budget, explore),
                _ => tree.explore_next(best, budget, |node, _| explore(node)),
            } {
                best = best.min(least(found));
                assert!(tree.bound() <= optimum);
            }
            assert!(tree.is_exhausted() && tree.nodes() < 2 * costs.len() - 1);
            assert_eq!((best, tree.bound()), (optimum, optimum));
        }
    }

    #[test]
    fn a_cutoff_below_the_optimum_proves_no_more_than_is_true() {
        let (costs, control) = ([9.0, 7.0, 8.0, 9.0], Control::default());
        let (mut tree, budget) = (Tree::new(Leaves(&costs), 20.0), &mut Budget::new(&control, 99));
        while tree.explore_batch(5.0, budget, explore).is_some() {}
        assert_eq!(tree.bound(), 6.0);
    }

    #[test]
    fn a_tree_out_of_work_or_memory_is_not_exhausted() {
        let (costs, control) = ([0.0; 4096], Control::default());
        for work in [3, usize::MAX] {
            let (mut tree, budget) =
                (Tree::new(Leaves(&costs), 1.0), &mut Budget::new(&control, work));
            while tree.explore_batch(1.0, budget, explore).is_some() {}
            assert!(!tree.is_exhausted() && tree.bound() < 0.0);
            assert_eq!(tree.is_growing(), work == 3);
        }
    }
}
