//! A bound on an instance without interference. It shrinks far and falls into pieces, each with its
//! own rounded or exact bound.

use std::sync::Arc;

use super::instance::{Instance, Restriction};
use super::local_search::Search;
use super::local_search::exhaustive::serves_enough;
use super::program::cover_program;
use super::reduce::reduce;
use super::tuning::TUNING;
use crate::base::control::{Budget, Control};
use crate::base::error::Result;
use crate::engines::program::Prover;
use crate::kernels::pick;
use crate::kernels::sum::total;
use crate::search::{Costed, Incumbent};

pub struct Pieces(Vec<Piece>);

struct Piece {
    instance: Arc<Instance>,
    rows: Vec<usize>,
    columns: Vec<usize>,
    prover: Prover,
    search: Option<Search>,
    best: Option<Costed<Vec<usize>>>,
}

impl Pieces {
    pub fn new(plain: Instance, control: &Control) -> Result<Self> {
        Ok(Self(reduce(plain, &[], control).split(control)?.into_iter().map(Piece::new).collect()))
    }

    pub fn bound(&self) -> f64 {
        total(self.0.iter().map(|piece| piece.prover.bound()))
    }

    /// Whether the linear programs are solved, and only trees remain.
    pub fn are_rooted(&self) -> bool {
        self.0.iter().all(|piece| piece.prover.is_rooted() || piece.is_solved())
    }

    pub fn headroom(&self) -> f64 {
        self.0.iter().filter(|piece| !piece.is_solved()).map(|piece| piece.prover.headroom()).sum()
    }

    /// Rows, with their duals so far.
    pub fn duals(&self) -> impl Iterator<Item = (&usize, &f64)> {
        self.0.iter().flat_map(|piece| piece.rows.iter().zip(piece.prover.duals()))
    }

    /// Gives a cover of all pieces, if it has found a better one.
    pub fn advance(&mut self, budget: &mut Budget) -> Option<Vec<usize>> {
        // Small pieces go first, and leave what they do not use to the large ones.
        let mut active: Vec<&mut Piece> =
            self.0.iter_mut().filter(|piece| !piece.is_solved()).collect();
        active.sort_by_key(|piece| piece.instance.size());
        let mut size: usize = active.iter().map(|piece| piece.instance.size()).sum();
        let mut improved = false;
        for piece in active {
            let share = budget.left() as f64 * piece.instance.size() as f64 / size as f64;
            improved |= budget.lend(share as usize + 1, |budget| piece.advance(budget));
            size -= piece.instance.size();
        }
        let lifted = |piece: &Piece| Some(pick(&piece.columns, &piece.best.as_ref()?.plan));
        let covers = self.0.iter().map(lifted).collect::<Option<Vec<_>>>();
        covers.filter(|_| improved).map(|covers| covers.concat())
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

pub fn prover(instance: &Instance) -> Prover {
    let program = cover_program(instance, instance.size() <= TUNING.most_seated_pairs);
    // Where a row needs several stations, being served in part is worth branching on.
    let partial = instance.slack > 0 && instance.rows.iter().any(|row| row.need > 1);
    let binary = instance.columns.len() + if partial { instance.rows.len() } else { 0 };
    let prover =
        Prover::new(program, binary, instance.granularity()).offering(instance.columns.len());
    if instance.interference.is_none() && !instance.is_capacitated() {
        prover.cutting()
    } else {
        prover
    }
}

pub fn cost_of_cover(instance: &Instance, columns: &[usize], budget: &mut Budget) -> Option<f64> {
    let cost = columns.iter().map(|&column| instance.columns[column].cost).sum();
    serves_enough(instance, columns, budget).then_some(cost)
}
