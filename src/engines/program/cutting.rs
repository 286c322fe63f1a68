//! Rounds of {0, ½}-cuts at the root, for as long as they pay.

use super::tuning::TUNING;
use crate::base::control::Budget;
use crate::kernels::lp::{LinearProgram, Sifting, zero_half_cuts};
use crate::kernels::positions;

pub struct Cutting {
    is_on: bool,
    /// The rows after these are cuts.
    first_rows: usize,
    /// The estimate of the optimum before the last round, and the duals before the first.
    before: f64,
    uncut_duals: Option<Vec<f64>>,
}

impl Cutting {
    pub fn off() -> Self {
        Self { is_on: false, first_rows: usize::MAX, before: f64::NEG_INFINITY, uncut_duals: None }
    }

    pub fn on(program: &LinearProgram) -> Self {
        let is_on = program.size() <= TUNING.most_cut_size;
        Self { is_on, first_rows: program.rows.len(), ..Self::off() }
    }

    pub fn is_on(&self) -> bool {
        self.is_on
    }

    pub fn uncut_duals(&self) -> Option<&[f64]> {
        self.uncut_duals.as_deref()
    }

    /// Whether the row is one of the program's own, or a cut that has a price.
    pub fn keeps(&self, row: usize, duals: &[f64]) -> bool {
        row < self.first_rows || duals[row] != 0.0
    }

    /// Trades the idle cuts for violated ones, and says whether it did.
    pub fn cut(
        &mut self,
        program: &mut LinearProgram,
        ascent: &mut Sifting,
        best: f64,
        budget: &mut Budget,
    ) -> bool {
        let before = std::mem::replace(&mut self.before, ascent.estimate);
        let gap = (best - ascent.estimate).min(TUNING.widest_gap * ascent.estimate.abs());
        self.is_on &= ascent.estimate - before > TUNING.least_cut_gain * gap;
        if !self.is_on {
            return false;
        }
        let priced = positions(self.first_rows, |row| ascent.y()[row] != 0.0);
        let search = &mut Budget::new(budget.control, TUNING.cutting_passes * program.size());
        let cuts = zero_half_cuts(program, &priced, ascent.x(), TUNING.cut_reach, search);
        budget.spend(search.spent());
        self.is_on = !cuts.is_empty();
        if self.is_on {
            self.uncut_duals.get_or_insert_with(|| ascent.duals.clone());
            let kept = positions(program.rows.len(), |row| self.keeps(row, ascent.y()));
            let all: Vec<usize> = (0..program.n_variables()).collect();
            *program = program.restricted(&kept, &all, ascent.x());
            cuts.into_iter().for_each(|cut| program.add(cut));
            ascent.go_on(program, &kept, budget);
        }
        self.is_on
    }
}
