//! Maximal covering: the most weight within a radius of so many sites.

mod auto;
mod program;

use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::cover::SetCover;
use crate::kernels::lists::Lists;
use crate::kernels::{pick, positions};
use crate::model::{Audit, Method, Options, Plan, Problem, Relaxation, Rule, SiteRules};

#[derive(Clone)]
pub struct MaxCover {
    /// Who is in range of what, and the site rules. Its costs and its coverage target play no part.
    pub cover: SetCover,
}

/// The clients that a choice of sites can win or lose.
struct Stakes {
    weight: Vec<f64>,
    sites_of: Lists,
}

impl Problem for MaxCover {
    const METHODS: &'static [Method<Self>] = &[
        Method::new("auto", auto::solve).honouring(&[Rule::Required, Rule::Limit]),
        Method::mip(program::formulate).honouring(&[Rule::Required, Rule::Limit]),
    ];

    fn shape(&self) -> (usize, usize) {
        self.cover.shape()
    }

    fn rules(&self) -> &SiteRules {
        &self.cover.rules
    }

    fn check(&self, plan: &Plan, control: &Control) -> Result<Audit> {
        let mut audit = Audit::of(plan, self.shape());
        if audit.ok() {
            let served = self.cover.served(plan, &mut audit, control)?;
            let won = self.cover.weight.iter().zip(served).filter(|client| client.1);
            audit.objective = won.fold(0.0, |sum, (weight, _)| sum + weight);
        }
        Ok(audit)
    }

    fn completed(&self, start: &Plan) -> Result<Plan> {
        self.cover.completed(start)
    }

    fn relaxation(&self, _: &Options, control: &Control) -> Result<Relaxation> {
        program::relax(self, control)
    }
}

impl MaxCover {
    fn stakes(&self, control: &Control) -> Result<Stakes> {
        let SetCover { distances, radius, weight, .. } = &self.cover;
        if !(2.0 * weight.iter().sum::<f64>()).is_finite() {
            return Err(Error::Input("the weights add up to more than a float can hold".into()));
        }
        let reach = distances.reach(&distances.all_sites(), radius, "radius", control)?;
        let kept = positions(reach.len(), |at| weight[at] > 0.0 && !reach[at].is_empty());
        let sites_of = kept.iter().map(|&client| reach[client].iter().copied()).collect();
        Ok(Stakes { weight: pick(weight, &kept), sites_of })
    }
}
