//! Dispersion: exactly so many sites, with the nearest two as far apart as can be.

mod auto;
mod conflicts;
mod outset;
mod program;
mod proof;
mod search;
mod tuning;

use std::sync::Arc;

use crate::base::control::Control;
use crate::base::error::{Result, counted};
use crate::distances::Distances;
use crate::kernels::least;
use crate::location::FacilityLocation;
use crate::model::{Audit, Method, Options, Plan, Problem, Relaxation, Rule, SiteRules};

#[derive(Clone)]
pub struct Dispersion {
    /// Sites by sites, and finite.
    pub distances: Arc<Distances>,
    /// Two or more, and no more than there are sites.
    pub n_open: usize,
    pub rules: SiteRules,
    pub is_metric: bool,
}

impl Problem for Dispersion {
    const METHODS: &'static [Method<Self>] = &[
        Method::new("auto", auto::solve).honouring(&[Rule::Required]),
        Method::mip(program::formulate).honouring(&[Rule::Required]),
    ];

    fn shape(&self) -> (usize, usize) {
        self.distances.shape()
    }

    fn rules(&self) -> &SiteRules {
        &self.rules
    }

    fn check(&self, plan: &Plan, control: &Control) -> Result<Audit> {
        let mut audit = Audit::of(plan, self.shape());
        if audit.ok() {
            self.rules.audit(plan, &mut audit);
            if plan.open.len() != self.n_open {
                let (open, wanted) = (counted(plan.open.len(), "site"), self.n_open);
                audit.fail("n_open", format!("the plan opens {open}, but n_open is {wanted}"));
            }
            audit.service(plan, &plan.slots(self.n_sites()), |_, _| true);
            audit.objective = self.spread(&plan.open, control)?;
        }
        Ok(audit)
    }

    /// No one is served here. Each site is assigned to its nearest open one, for tables and maps.
    fn completed(&self, start: &Plan) -> Result<Plan> {
        FacilityLocation::median(Arc::clone(&self.distances), SiteRules::default()).completed(start)
    }

    fn relaxation(&self, _: &Options, control: &Control) -> Result<Relaxation> {
        program::relax(self, control)
    }
}

impl Dispersion {
    fn n_sites(&self) -> usize {
        self.distances.n_sites()
    }

    /// The shorter way, where the two differ.
    #[inline]
    fn apart(&self, first: usize, second: usize) -> f64 {
        let there = self.distances.between(first, second);
        match &*self.distances {
            Distances::Points(_) => there,
            distances => there.min(distances.between(second, first)),
        }
    }

    /// The least distance between two of `open`. Infinite if there are not two.
    fn spread(&self, open: &[usize], control: &Control) -> Result<f64> {
        let near = |at: usize| least(open[..at].iter().map(|&other| self.apart(open[at], other)));
        (0..open.len()).try_fold(f64::INFINITY, |spread, at| {
            control.proceed()?;
            Ok(near(at).min(spread))
        })
    }
}
