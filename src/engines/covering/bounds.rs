//! Lower bounds on the cost of one part.
//!
//! Without interference an instance shrinks much further and falls into pieces, each with its own
//! rounded or exact bound. A second program, with interference rows, counts where those bind.

use std::sync::Arc;

use super::instance::{Instance, Restriction};
use super::local_search::Search;
use super::local_search::exhaustive::serves_enough;
use super::prices::Prices;
use super::program::cover_program;
use super::reduce::reduce;
use super::tuning::TUNING;
use crate::base::control::Budget;
use crate::engines::program::Prover;
use crate::kernels::pick;
use crate::kernels::sum::total;
use crate::search::{Costed, Incumbent};

#[derive(Default)]
pub struct Bounds {
    pieces: Option<Vec<Piece>>,
    whole: Option<Prover>,
    pub value: f64,
    /// Covers met on the way. They have no channels yet.
    pub covers: Vec<Vec<usize>>,
}

struct Piece {
    instance: Arc<Instance>,
    rows: Vec<usize>,
    columns: Vec<usize>,
    prover: Prover,
    search: Option<Search>,
    best: Option<Costed<Vec<usize>>>,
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

    /// What the linear programs so far charge for covering each row of a plain instance.
    pub fn prices(&self, instance: &Instance) -> Option<Prices> {
        let mut prices = vec![0.0; instance.rows.len()];
        let mut note = |row: usize, dual: f64| prices[row] = dual.max(0.0);
        if let Some(pieces) = &self.pieces {
            let priced =
                pieces.iter().flat_map(|piece| piece.rows.iter().zip(piece.prover.duals()));
            priced.for_each(|(&row, &dual)| note(row, dual));
        } else if let Some(whole) = &self.whole {
            (0..instance.rows.len()).zip(whole.duals()).for_each(|(row, &dual)| note(row, dual));
        }
        Prices::new(prices)
    }

    fn pieces_are_rooted(&self) -> bool {
        let done = |piece: &Piece| piece.prover.is_rooted() || piece.is_solved();
        self.pieces.as_ref().is_some_and(|pieces| pieces.iter().all(done))
    }

    fn advance_pieces(&mut self, instance: &Instance, budget: &mut Budget) {
        if self.pieces.is_none() {
            let control = budget.control;
            let parts = instance
                .without_interference(control)
                .and_then(|plain| reduce(plain, &[], control).split(control));
            self.pieces = parts.ok().map(|parts| parts.into_iter().map(Piece::new).collect());
        }
        let Some(pieces) = &mut self.pieces else { return };
        // Small pieces go first, and leave what they do not use to the large ones.
        let mut active: Vec<&mut Piece> =
            pieces.iter_mut().filter(|piece| !piece.is_solved()).collect();
        active.sort_by_key(|piece| piece.instance.size());
        let mut size: usize = active.iter().map(|piece| piece.instance.size()).sum();
        let mut improved = false;
        for piece in active {
            let share = budget.left() as f64 * piece.instance.size() as f64 / size as f64;
            improved |= budget.lend(share as usize + 1, |budget| piece.advance(budget));
            size -= piece.instance.size();
        }
        self.value = self.value.max(total(pieces.iter().map(|piece| piece.prover.bound())));
        let lifted = |piece: &Piece| Some(pick(&piece.columns, &piece.best.as_ref()?.plan));
        if let Some(cover) =
            pieces.iter().map(lifted).collect::<Option<Vec<_>>>().filter(|_| improved)
        {
            self.covers.push(cover.concat());
        }
    }
}

impl Piece {
    fn new(part: Restriction) -> Self {
        let (prover, instance) = (prover(&part.instance), Arc::new(part.instance));
        Self { instance, rows: part.rows, columns: part.columns, prover, search: None, best: None }
    }

    fn is_solved(&self) -> bool {
        self.prover.bound() >= self.best.cost() * (1.0 - 1e-6)
    }

    /// Whether it found a better cover.
    fn advance(&mut self, budget: &mut Budget) -> bool {
        let before = self.best.cost();
        self.prover.solve_root(before, budget, |_| Vec::new());
        if self.instance.size() <= TUNING.most_searched_size && budget.remains() {
            let (control, bound) = (budget.control, self.prover.bound());
            if self.search.is_none() {
                self.search = Search::new(&self.instance, &[], control.random(0), control).ok();
            }
            let work = (budget.left() / 4).min(TUNING.piece_passes * self.instance.size());
            let found = self.search.as_mut().and_then(|search| {
                budget.lend(work, |budget| search.run(before, bound, budget));
                search.record().best.as_ref().filter(|layout| layout.cost < before)
            });
            if let Some(layout) = found {
                let plan = layout.stations.iter().map(|station| station.0).collect();
                self.best.offer(Costed { cost: layout.cost, plan });
            }
        }
        let control = budget.control;
        self.prover.branch(self.best.cost(), budget, |columns| {
            let cost = cost_of_cover(&self.instance, &columns, &mut Budget::new(control, 1))?;
            self.best.offer(Costed { cost, plan: columns });
            Some(cost)
        });
        self.best.cost() < before
    }
}

fn prover(instance: &Instance) -> Prover {
    let program = cover_program(instance, instance.size() <= TUNING.most_seated_pairs);
    // Where a row needs several stations, being served in part is worth branching on.
    let partial = instance.slack > 0 && instance.rows.iter().any(|row| row.need > 1);
    let binary = instance.columns.len() + if partial { instance.rows.len() } else { 0 };
    Prover::new(program, binary, instance.granularity()).offering(instance.columns.len())
}

fn cost_of_cover(instance: &Instance, columns: &[usize], budget: &mut Budget) -> Option<f64> {
    let cost = columns.iter().map(|&column| instance.columns[column].cost).sum();
    serves_enough(instance, columns, budget).then_some(cost)
}
