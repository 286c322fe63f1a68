//! The engine a round at a time, for solvers that use a covering problem as their relaxation.

use rayon::prelude::*;

use super::instance::Instance;
use super::part::Part;
use super::reduce::reduce;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::kernels::sum::total;

pub struct Stepwise(Vec<Part>);

impl Stepwise {
    pub fn new(instance: Instance, control: &Control) -> Result<Self> {
        let parts = reduce(instance, &[], control).split(control)?.into_par_iter();
        parts.map(|part| Part::new(part, &[], control)).collect::<Result<_>>().map(Self)
    }

    /// Spends `work` on each of two lanes.
    pub fn round(&mut self, work: usize, control: &Control) {
        let mut open: Vec<_> = self.0.iter_mut().filter(|part| !part.is_solved()).collect();
        let size: f64 = open.iter().map(|part| part.instance.size() as f64).sum();
        open.par_iter_mut().for_each(|part| {
            part.round((work as f64 * part.instance.size() as f64 / size) as usize + 1, control);
        });
    }

    /// Infinite if there is no cover.
    pub fn bound(&self) -> f64 {
        let bound = |part: &Part| part.impossible.as_ref().map_or(part.bound, |_| f64::INFINITY);
        total(self.0.iter().map(bound))
    }

    /// Infinite until there is a cover.
    pub fn cost(&self) -> f64 {
        self.0.iter().map(Part::cost).sum()
    }

    /// The columns of the best cover, or of what came nearest.
    pub fn columns(&self) -> impl Iterator<Item = usize> {
        self.0.iter().flat_map(|part| part.nearest().stations.iter().map(|at| part.columns[at.0]))
    }
}
