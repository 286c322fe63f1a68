//! What the duals of the linear program tell a search, where columns differ in cost.
//!
//! Row weights play the part of duals, but a short search has no time to learn them. Prices only
//! steer: no bound and no proof rests on them.

use super::instance::{Instance, Restriction};
use super::tuning::TUNING;

pub struct Prices(Vec<f64>);

impl Prices {
    /// `None` while the `duals`, one for each row, say nothing.
    pub fn new(duals: Vec<f64>) -> Option<Self> {
        duals.iter().sum::<f64>().is_normal().then_some(Self(duals))
    }

    pub fn is_promising(&self, instance: &Instance, column: usize) -> bool {
        let worth: f64 = instance.rows_of.of(column).map(|row| self.0[row]).sum();
        worth >= TUNING.promising_share * instance.columns[column].cost
    }

    /// Sets the weights that a search of this plain region starts from.
    pub fn weigh(&self, region: &mut Restriction) {
        let total: f64 = region.rows.iter().map(|&row| self.0[row]).sum();
        let mean = (total / region.rows.len() as f64).max(f64::MIN_POSITIVE);
        for (demand, &row) in region.instance.rows.iter_mut().zip(&region.rows) {
            demand.weight =
                TUNING.base_weight + (TUNING.priced_weight * (self.0[row] / mean)) as i64;
        }
    }
}
