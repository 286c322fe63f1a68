//! Lower bounds on the cost of one part.
//!
//! The pieces ignore interference. A second program, with interference rows, counts where those bind.

use super::instance::Instance;
use super::pieces::{Pieces, cost_of_cover, prover};
use super::prices::Prices;
use crate::base::control::Budget;
use crate::engines::program::Prover;

#[derive(Default)]
pub struct Bounds {
    pieces: Option<Pieces>,
    whole: Option<Prover>,
    pub value: f64,
    /// Covers met on the way. They have no channels yet.
    pub covers: Vec<Vec<usize>>,
}

impl Bounds {
    /// `best` is the cost of the part's best plan.
    pub fn advance(&mut self, instance: &Instance, best: f64, budget: &mut Budget) {
        if !budget.remains() {
            return;
        }
        if !instance.interference.is_none() {
            let wanted =
                self.whole.as_ref().is_none_or(|whole| !whole.is_rooted() || whole.has_cuts());
            let shared = wanted && (best.is_infinite() || self.pieces_are_rooted());
            budget.lend(budget.left() / if shared { 2 } else { 1 }, |budget| {
                self.advance_pieces(instance, budget)
            });
            if !shared || self.value >= best || !budget.remains() {
                return;
            }
        }
        let whole = self.whole.get_or_insert_with(|| prover(instance));
        whole.solve_root(best, budget, |x| {
            instance.interference.violated_rows(x, instance.channels)
        });
        if instance.interference.is_none() || whole.has_cuts() {
            let control = budget.control;
            whole.branch(best, budget, |columns| {
                let cost = cost_of_cover(instance, &columns, &mut Budget::new(control, 1))?;
                self.covers = vec![columns];
                instance.interference.is_none().then_some(cost)
            });
        }
        self.value = self.value.max(whole.bound());
    }

    /// Whether the linear programs are solved, and only trees remain.
    pub fn is_rooted(&self, instance: &Instance) -> bool {
        let whole = self.whole.as_ref().is_some_and(Prover::is_rooted);
        whole && (instance.interference.is_none() || self.pieces_are_rooted())
    }

    /// About how much more the linear programs in hand can give.
    pub fn headroom(&self) -> f64 {
        let pieces = self.pieces.as_ref().filter(|pieces| !pieces.are_rooted());
        let whole = || self.whole.as_ref().map_or(f64::INFINITY, Prover::headroom);
        pieces.map_or_else(whole, Pieces::headroom)
    }

    pub fn is_cutting(&self) -> bool {
        self.whole.as_ref().is_some_and(Prover::is_cutting)
    }

    /// Whether a tree is growing that could prove a plan the best.
    pub fn is_branching(&self, instance: &Instance) -> bool {
        let is_growing = |whole: &Prover| whole.is_rooted() && whole.can_rise();
        instance.interference.is_none() && self.whole.as_ref().is_some_and(is_growing)
    }

    /// What the linear programs so far charge for covering each row of a plain instance.
    pub fn prices(&self, instance: &Instance) -> Option<Prices> {
        let mut prices = vec![0.0; instance.rows.len()];
        let mut note = |row: usize, dual: f64| prices[row] = dual.max(0.0);
        if let Some(pieces) = &self.pieces {
            pieces.duals().for_each(|(&row, &dual)| note(row, dual));
        } else if let Some(whole) = &self.whole {
            (0..instance.rows.len()).zip(whole.duals()).for_each(|(row, &dual)| note(row, dual));
        }
        Prices::new(prices)
    }

    fn pieces_are_rooted(&self) -> bool {
        self.pieces.as_ref().is_some_and(Pieces::are_rooted)
    }

    fn advance_pieces(&mut self, instance: &Instance, budget: &mut Budget) {
        if self.pieces.is_none() {
            let plain = instance.without_interference(budget.control);
            self.pieces = plain.and_then(|plain| Pieces::new(plain, budget.control)).ok();
        }
        let Some(pieces) = &mut self.pieces else { return };
        self.covers.extend(pieces.advance(budget));
        self.value = self.value.max(pieces.bound());
    }
}
