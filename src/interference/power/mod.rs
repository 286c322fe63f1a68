//! Power allocation (section 4): each station chooses a radius, and interferes within a multiple
//! of it.
//!
//! The methods work on a covering instance with a column for each site and radius. It lets a site
//! open twice, which gains nothing: closing the smaller radius loses no client and adds no cost.

mod balls;
mod check;
mod laminar;
mod rounding;

use std::sync::Arc;

use super::channels::Channels;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::cover::formulation::formulate;
use crate::cover::{Built, SetCover};
use crate::distances::Distances;
use crate::engines::covering;
use crate::engines::covering::interference::{Interference, Loads, binding_lists};
use crate::kernels::lists::Lists;
use crate::kernels::lp::{Solved, ones};
use crate::model::{
    Audit, Formulation, Method, Options, Outcome, Plan, Problem, Relaxation, Request, Rule,
    SiteRules,
};

#[derive(Clone)]
pub struct PowerAllocation {
    pub distances: Arc<Distances>,
    pub is_metric: bool,
    pub n_radii: usize,
    /// By column, which is `site * n_radii + choice`. A site's radii differ, in no set order.
    pub radii: Vec<f64>,
    /// By column.
    pub opening_cost: Vec<f64>,
    pub gamma: f64,
    pub channels: Channels,
    pub overlap: usize,
    pub rules: SiteRules,
}

impl Problem for PowerAllocation {
    const METHODS: &'static [Method<Self>] = &[
        Method::new("auto", Self::auto).honouring(&[Rule::Required]),
        Method::mip(Self::formulate).honouring(&[Rule::Required]),
        Method::new("laminar", laminar::solve)
            .honouring(&[Rule::Required])
            .unless(laminar::refusal),
        Method::new("lp-rounding", rounding::solve)
            .honouring(&[Rule::Required])
            .unless(rounding::refusal),
    ];

    fn shape(&self) -> (usize, usize) {
        self.distances.shape()
    }

    fn rules(&self) -> &SiteRules {
        &self.rules
    }

    fn check(&self, plan: &Plan, control: &Control) -> Result<Audit> {
        check::check(self, plan, control)
    }

    fn completed(&self, start: &Plan) -> Result<Plan> {
        let Some(radius) = &start.radius else { return Ok(start.clone()) };
        let mut discs: Vec<_> = start.open.iter().copied().zip(radius.iter().copied()).collect();
        discs.sort_unstable_by_key(|disc| disc.0);
        let (open, radius) = discs.into_iter().unzip();
        self.assign(open, radius, start.sorted_channels())
    }

    fn relaxation(&self, _: &Options, control: &Control) -> Result<Relaxation> {
        let (built, hearing) = self.build(control)?;
        let solved = self.relax(&built, hearing, control)?;
        let open = |site| solved.x[self.columns(site)].iter().sum::<f64>().min(1.0);
        let open = (0..self.shape().1).map(open).collect();
        Ok(Relaxation { value: solved.bound.max(0.0), open })
    }
}

impl PowerAllocation {
    fn auto(&self, request: &Request) -> Result<Outcome> {
        let control = request.control;
        let (mut built, hearing) = self.build(control)?;
        if laminar::fits_keywords(self)
            && let Some(outcome) = laminar::attempt(self, &built.instance, &hearing, control)?
        {
            return Ok(outcome);
        }
        built.instance.interference =
            Interference::counted(hearing, self.radii.len(), self.overlap, control)?;
        let start = request.start.map(|plan| self.stations(plan)).unwrap_or_default();
        let answer = covering::solve(built.instance, &start, control)?;
        answer.conclude(&built.clients, &self.channels.constraint(), |stations| self.plan(stations))
    }

    fn formulate(&self, _: &Options, control: &Control) -> Result<Formulation> {
        let ((Built { mut instance, .. }, hearing), width) =
            (self.build(control)?, self.radii.len());
        let hearing = binding_lists(hearing, width, self.overlap, control)?;
        instance.interference =
            Interference::Loads(Loads::counted(&hearing, width, self.overlap, control)?);
        let (writer, reader) = (self.clone(), self.clone());
        let read = move |plan: &Plan| {
            let stations = reader.stations(plan).into_iter();
            (stations.map(|(column, on)| (column, on.unwrap_or(0))).collect(), Vec::new())
        };
        let constraint = self.channels.constraint();
        let mut formulation =
            formulate(instance, &constraint, move |stations| writer.plan(stations), read, control)?;
        for site in 0..self.shape().1 {
            formulation.program.at_most(ones(self.columns(site)), 1.0);
        }
        Ok(formulation)
    }

    /// LP2, which limits only the total that a client hears on all channels.
    fn relax(&self, built: &Built, hearing: Lists, control: &Control) -> Result<Solved> {
        let (channels, width) = (self.channels.count, self.radii.len());
        let hearing =
            binding_lists(hearing, width, self.overlap.saturating_mul(channels), control)?;
        let loads = Loads::counted(&hearing, width, self.overlap, control)?;
        built.relax(|x| loads.violated_rows(x, channels), control)
    }

    /// The covering problem that is left once each site has its `radius`, with no costs.
    fn cover(&self, radius: Vec<f64>) -> SetCover {
        let (n_clients, n_sites) = self.shape();
        SetCover {
            distances: Arc::clone(&self.distances),
            radius,
            opening_cost: vec![0.0; n_sites],
            redundancy: vec![1; n_clients],
            coverage: 1.0,
            weight: vec![1.0; n_clients],
            rules: self.rules.clone(),
            max_clients: None,
        }
    }

    /// As [`cover`](Self::cover), for the radii of some open sites.
    fn cover_with(&self, open: &[usize], radius: &[f64]) -> SetCover {
        let mut by_site = vec![0.0; self.shape().1];
        open.iter().zip(radius).for_each(|(&site, &radius)| by_site[site] = radius);
        self.cover(by_site)
    }

    /// The plan with these sorted sites, and each client at the nearest that covers it.
    fn assign(&self, open: Vec<usize>, radius: Vec<f64>, channel: Vec<usize>) -> Result<Plan> {
        let plan = self.cover_with(&open, &radius).assign(open)?;
        Ok(Plan { radius: Some(radius), channel: Some(channel), ..plan })
    }
}
