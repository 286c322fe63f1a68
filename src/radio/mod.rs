//! Stations and channels under the physical model: received power, noise and SINR.

mod auto;
mod check;
mod field;
mod formulation;
mod moves;
pub mod propagation;
mod reception;
mod relaxed;
mod search;
mod state;
#[cfg(test)]
mod tests;
mod tree;
mod tuning;

use crate::base::control::Control;
use crate::base::error::Result;
use crate::interference::Channels;
use crate::kernels::sum::rounding_error;
use crate::model::tolerance::{Quota, TOLERANCE};
use crate::model::{Audit, Method, Options, Plan, Problem, Relaxation, Rule, SiteRules};

#[derive(Clone)]
pub struct RadioCoverage {
    /// In dBm, client after client.
    pub signal: Vec<f64>,
    pub min_signal: f64,
    /// In dB.
    pub min_sinr: f64,
    pub noise: f64,
    pub channels: Channels,
    /// Row `a` holds the share of each channel's power that a receiver on channel `a` picks up.
    pub leakage: Vec<f64>,
    pub opening_cost: Vec<f64>,
    pub coverage: f64,
    pub weight: Vec<f64>,
    /// Follows from `weight` and `coverage`.
    pub quota: Quota,
    pub redundancy: Vec<usize>,
    pub max_clients: Option<Vec<usize>>,
    pub rules: SiteRules,
}

/// A site and its channel.
type Station = (usize, usize);

/// Milliwatts from dBm, or a ratio from dB.
fn linear(decibels: f64) -> f64 {
    (decibels * (std::f64::consts::LN_10 / 10.0)).exp()
}

impl Problem for RadioCoverage {
    const METHODS: &'static [Method<Self>] = &[
        Method::new("auto", auto::solve).honouring(&[Rule::Required]),
        Method::mip(formulation::formulate).honouring(&[Rule::Required]),
    ];

    fn shape(&self) -> (usize, usize) {
        (self.weight.len(), self.opening_cost.len())
    }

    fn rules(&self) -> &SiteRules {
        &self.rules
    }

    fn check(&self, plan: &Plan, _: &Control) -> Result<Audit> {
        let mut audit = Audit::of(plan, self.shape());
        if audit.ok() {
            self.audit(plan, &mut audit);
        }
        Ok(audit)
    }

    fn completed(&self, start: &Plan) -> Result<Plan> {
        let (open, channel) = (start.sorted_sites(), start.sorted_channels());
        if channel.len() != open.len() || channel.iter().any(|&on| on >= self.channels.count) {
            return Ok(Plan::opening(open));
        }
        Ok(self.plan(&open.into_iter().zip(channel).collect::<Vec<_>>()))
    }

    fn relaxation(&self, _: &Options, control: &Control) -> Result<Relaxation> {
        let solved =
            self.cover(&self.servers(control)?, control)?.relax(|_| Vec::new(), control)?;
        Ok(Relaxation { value: solved.bound.max(0.0), open: solved.x[..self.shape().1].to_vec() })
    }
}

impl RadioCoverage {
    fn signals(&self, client: usize) -> &[f64] {
        let sites = self.opening_cost.len();
        &self.signal[client * sites..][..sites]
    }

    fn leak(&self, into: usize, from: usize) -> f64 {
        self.leakage[into * self.channels.count + from]
    }

    /// The noise and interference that a milliwatt of signal bears.
    fn bearing(&self) -> f64 {
        (1.0 + TOLERANCE) / linear(self.min_sinr)
    }

    /// The most interference, in milliwatts, under which a signal of `power` milliwatts will do.
    fn tolerance(&self) -> impl Fn(f64) -> f64 + use<> {
        let (share, noise) = (self.bearing(), linear(self.noise));
        move |power| power * share - noise
    }

    fn cost(&self, stations: &[Station]) -> f64 {
        stations.iter().fold(0.0, |sum, station| sum + self.opening_cost[station.0])
    }

    /// For bounds: a sum over sites, times this, is no more than the same sum in another order.
    fn understating(&self) -> f64 {
        1.0 - rounding_error(2 * self.opening_cost.len())
    }
}
