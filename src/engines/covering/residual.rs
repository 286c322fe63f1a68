//! The Lagrangian relaxation of what is left of a set cover once some columns are fixed.
//!
//! Prices move on a core of a few columns for each row, which is chosen anew from all columns now
//! and then (Caprara, Fischetti and Toth, "A Heuristic Method for the Set Covering Problem"). How
//! often a column pays for itself estimates its share in the linear program (Barahona and Anbil,
//! "The Volume Algorithm"). All of this only steers: no bound rests on it.

use super::instance::Instance;
use super::tuning::TUNING;
use crate::kernels::lists::Lists;
use crate::kernels::{least, pick, positions};
use crate::search::{Aim, Ascent, Pace};

#[derive(Clone)]
pub struct Residual {
    pub fixed: Vec<usize>,
    pub prices: Vec<f64>,
    /// The columns in play, each with its share.
    pub core: Vec<(usize, f64)>,
    uncovered: Vec<bool>,
    /// The cost of each row's cheapest column, or zero once it is covered.
    caps: Vec<f64>,
}

impl Residual {
    /// With the columns fixed that are forced or free.
    pub fn new(instance: &Instance) -> Self {
        let cost = |column: usize| instance.columns[column].cost;
        let per_row = |value: &dyn Fn(usize) -> f64| -> Vec<f64> {
            let rows = 0..instance.rows.len();
            rows.map(|row| least(instance.columns_of.of(row).map(value))).collect()
        };
        let mut residual = Self {
            fixed: Vec::new(),
            prices: per_row(&|column| cost(column) / instance.rows_of[column].len() as f64),
            core: Vec::new(),
            uncovered: vec![true; instance.rows.len()],
            caps: per_row(&cost),
        };
        for (at, column) in instance.columns.iter().enumerate() {
            if column.forced || column.cost == 0.0 && residual.is_useful(instance, at) {
                residual.fix(instance, at);
            }
        }
        residual
    }

    pub fn uncovered(&self) -> Vec<usize> {
        positions(self.uncovered.len(), |row| self.uncovered[row])
    }

    pub fn is_useful(&self, instance: &Instance, column: usize) -> bool {
        instance.rows_of.of(column).any(|row| self.uncovered[row])
    }

    pub fn fix(&mut self, instance: &Instance, column: usize) {
        self.fixed.push(column);
        for row in instance.rows_of.of(column) {
            (self.uncovered[row], self.prices[row], self.caps[row]) = (false, 0.0, 0.0);
        }
    }

    #[inline]
    pub fn reduced_cost(&self, instance: &Instance, column: usize) -> f64 {
        let worth: f64 = instance.rows_of.of(column).map(|row| self.prices[row]).sum();
        instance.columns[column].cost - worth
    }

    pub fn is_tight(&self, instance: &Instance, column: usize) -> bool {
        self.reduced_cost(instance, column) <= TUNING.tight * instance.columns[column].cost
    }

    /// Chooses the core: each row's columns of least reduced cost. Returns the work done.
    pub fn price(&mut self, instance: &Instance) -> usize {
        let mut reduced = vec![f64::NAN; instance.columns.len()];
        let mut work = instance.columns.len() / 4;
        // Dropping a column that holds the prices down would let them swing back.
        let mut core = std::mem::take(&mut self.core);
        core.retain(|&(column, share)| {
            (self.is_tight(instance, column) || share > TUNING.notable_share)
                && self.is_useful(instance, column)
        });
        self.core = core;
        for row in self.uncovered() {
            let mut best = [(f64::INFINITY, 0); TUNING.core_per_row];
            for column in instance.columns_of.of(row) {
                if reduced[column].is_nan() {
                    reduced[column] = self.reduced_cost(instance, column);
                    work += 4 + instance.rows_of[column].len();
                }
                if reduced[column] < best[TUNING.core_per_row - 1].0 {
                    let rank = best.partition_point(|other| other.0 <= reduced[column]);
                    best[rank..].rotate_right(1);
                    best[rank] = (reduced[column], column);
                }
            }
            work += instance.columns_of[row].len();
            self.core.extend(best.iter().filter(|one| one.0.is_finite()).map(|one| (one.1, 0.0)));
        }
        // The sort is stable, so a column that was in the core keeps its share.
        self.core.sort_by_key(|entry| entry.0);
        self.core.dedup_by_key(|entry| entry.0);
        work + 20 * self.core.len()
    }

    /// Takes `steps` subgradient steps on the core, at first of size `step`, while `spend(work)` allows.
    pub fn ascend(
        &mut self,
        instance: &Instance,
        steps: usize,
        step: f64,
        mut spend: impl FnMut(usize) -> bool,
    ) {
        let rows = self.uncovered();
        let mut number = vec![0; self.uncovered.len()];
        rows.iter().enumerate().for_each(|(at, &row)| number[row] = at as u32);
        // Columns of one length side by side keep the inner loop predictable.
        let open_rows = |column| instance.rows_of.of(column).filter(|&row| self.uncovered[row]);
        self.core.sort_by_cached_key(|entry| open_rows(entry.0).count());
        let mut rows_of = Lists::<u32>::default();
        self.core.iter().for_each(|entry| rows_of.push(open_rows(entry.0).map(|row| number[row])));
        let costs: Vec<f64> =
            self.core.iter().map(|entry| instance.columns[entry.0].cost).collect();
        let caps = pick(&self.caps, &rows);
        let pace = Pace { step, ..Pace::ROOT };
        let mut ascent = Ascent::new(pick(&self.prices, &rows), pace);
        for _ in 0..steps {
            let mut value: f64 = ascent.prices.iter().sum();
            let reach = TUNING.reach * value.max(least(caps.iter().copied()));
            ascent.subgradient.fill(1.0);
            for ((rows, cost), (_, share)) in rows_of.iter().zip(&costs).zip(&mut self.core) {
                let worth: f64 = rows.iter().map(|&row| ascent.prices[row as usize]).sum();
                *share *= 1.0 - TUNING.share_freshness;
                if worth > *cost {
                    value += cost - worth;
                    *share += TUNING.share_freshness;
                    rows.iter().for_each(|&row| ascent.subgradient[row as usize] -= 1.0);
                }
            }
            ascent.step(
                value,
                Aim { target: value.max(ascent.best) + reach, caps: &caps, scales: &caps },
            );
            if !spend(rows_of.total() + 2 * costs.len() + 8 * rows.len()) {
                break;
            }
        }
        rows.iter().zip(&ascent.best_prices).for_each(|(&row, &price)| self.prices[row] = price);
    }
}
