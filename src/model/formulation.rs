//! Integer programs, for the method "mip". The Python package hands them to HiGHS.

use super::Plan;
use super::restated::Stated;
use crate::base::control::{Budget, Control};
use crate::base::error::{Error, Result};
use crate::base::limits::require_program;
use crate::kernels::granularity::Granularity;
use crate::kernels::lp::{Ascent, LinearProgram};

/// Enough for a bound within a few percent of the relaxation.
const ASCENT_STEPS: usize = 400;
/// A bound this near the relaxation is not worth more steps.
const ASCENT_GAP: f64 = 1e-3;

type Decoder = Box<dyn Fn(&[f64]) -> Result<Plan> + Send + Sync>;
type Encoder = Box<dyn Fn(&Plan, &mut [f64]) + Send + Sync>;

pub struct Formulation {
    /// It minimises, so a problem that maximises states the negative of its objective. Every plan
    /// that passes the check is a point of it, in exact arithmetic.
    pub program: LinearProgram,
    /// The variables that must be whole, which is zero or one.
    pub whole: Vec<usize>,
    /// The step between the values that the optimum can take.
    pub granularity: Granularity,
    /// The message for a program that has no point.
    pub impossible: String,
    /// The plan at a point, with sorted sites and an assignment. It is checked afterwards. No plan
    /// with the same whole variables is better, or valid if this one is not, unless
    /// [`Problem::bound_alike`](super::Problem::bound_alike) says so.
    pub decode: Decoder,
    /// Writes a valid plan into a point of zeros. Variables that are not whole may be left out.
    pub encode: Encoder,
}

impl Formulation {
    /// Refuses a program that is too large.
    pub fn prepared(self) -> Result<Self> {
        require_program(self.program.size() as f64)?;
        if self.program.cost.iter().any(|cost| !cost.is_finite()) {
            return Err(Error::Input("the costs overflow: state them in larger units".into()));
        }
        Ok(self)
    }

    pub fn stated(&self) -> Stated<'_> {
        Stated::new(&self.program, &self.whole)
    }

    /// A proven bound from a short ascent. HiGHS has none until it has solved the relaxation.
    pub fn early_bound(&self, control: &Control) -> f64 {
        let mut budget = Budget::new(control, ASCENT_STEPS.saturating_mul(self.program.size()));
        if !budget.remains() {
            return f64::NEG_INFINITY;
        }
        let mut ascent = Ascent::new(&self.program);
        while budget.remains() && !control.should_stop() && !ascent.is_within(ASCENT_GAP) {
            ascent.advance(&self.program, &mut budget);
        }
        self.granularity.round_up(ascent.bound.min(self.program.ceiling()))
    }
}
