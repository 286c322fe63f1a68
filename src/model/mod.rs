//! What every problem has: plans, a check, a table of methods and a relaxation.

mod audit;
mod formulation;
mod method;
pub mod restated;
mod rules;
pub mod shortage;
pub mod tolerance;

pub use crate::base::plan::{Flow, Plan};
pub use audit::{Audit, Violation, figures_apart};
pub use formulation::Formulation;
pub use method::{Change, Means, Method, Options, Outcome, Request, Stat};
pub use rules::{Rule, SiteRules};

use crate::base::control::Control;
use crate::base::error::Result;

pub struct Relaxation {
    /// A proven bound on the optimum.
    pub value: f64,
    /// How far each site is open.
    pub open: Vec<f64>,
}

pub trait Problem: Send + Sync + Sized + 'static {
    const METHODS: &'static [Method<Self>];
    /// The names of the options that `relaxation` reads.
    const RELAXATION_OPTIONS: &'static [&'static str] = &[];

    /// The numbers of clients and of sites.
    fn shape(&self) -> (usize, usize);

    fn rules(&self) -> &SiteRules;

    /// Recomputes the objective and every constraint, with no solver code.
    fn check(&self, plan: &Plan, control: &Control) -> Result<Audit>;

    /// The plan with the choices of `start`, sorted, and the best assignment. `start` has passed
    /// [`Audit::of`], and the result need not be valid.
    fn completed(&self, start: &Plan) -> Result<Plan>;

    /// Where a plan that [`Formulation::decode`] gave need not be the best of those with the same
    /// whole variables: a bound on them all.
    fn bound_alike(&self, _: &Plan, _: &Control) -> Result<Option<f64>> {
        Ok(None)
    }

    fn relaxation(&self, options: &Options, control: &Control) -> Result<Relaxation>;
}
