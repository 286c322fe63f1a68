//! General interference (section 5): each client bears a sum of arbitrary amounts on each channel.

mod build;
mod clusters;
mod loosening;
mod reception;
mod rounding;

use std::sync::Arc;

use super::channels::Channels;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::cover::formulation::formulate;
use crate::cover::{Built, SetCover, stations};
use crate::engines::covering;
use crate::engines::covering::instance::{Channel, Instance};
use crate::kernels::lists::Lists;
use crate::kernels::lp::Solved;
use crate::kernels::pick;
use crate::model::tolerance::holds;
use crate::model::{
    Audit, Formulation, Method, Options, Outcome, Plan, Problem, Relaxation, Request, Rule,
    SiteRules, figures_apart,
};
use reception::Reception;

#[derive(Clone)]
pub struct GeneralInterference {
    /// Every client needs one station.
    pub cover: SetCover,
    /// For each client, the sites that it hears and how loudly. No amount is zero.
    pub interference: Arc<Lists<(u32, f64)>>,
    pub limit: Vec<f64>,
    pub channels: Channels,
}

impl Problem for GeneralInterference {
    const METHODS: &'static [Method<Self>] = &[
        Method::new("auto", Self::auto).honouring(&[Rule::Required]),
        Method::mip(Self::formulate).honouring(&[Rule::Required]),
        Method::new("lp-rounding", rounding::solve).honouring(&[Rule::Required]),
    ];

    fn shape(&self) -> (usize, usize) {
        self.cover.shape()
    }

    fn rules(&self) -> &SiteRules {
        &self.cover.rules
    }

    fn check(&self, plan: &Plan, control: &Control) -> Result<Audit> {
        let mut audit = Audit::of(plan, self.shape());
        if !audit.ok() {
            return Ok(audit);
        }
        self.cover.audit(plan, &mut audit, control)?;
        let channel = match (&plan.channel, self.channels.count) {
            (None, 1) => Some(vec![0; plan.open.len()]),
            (given, _) => given.clone(),
        };
        let tuned = Plan { channel, ..Plan::opening(plan.open.clone()) };
        if let Some(channel) = self.channels.audit(&tuned, &mut audit) {
            let reception = Reception::new(self, &plan.open, channel);
            let servers = match &plan.assignment {
                Some(given) => given.clone(),
                None => reception.best_servers(control)?,
            };
            self.audit_loads(&reception, &servers, &mut audit, control)?;
        }
        Ok(audit)
    }

    fn completed(&self, start: &Plan) -> Result<Plan> {
        let (open, mut channel) = (start.sorted_sites(), start.sorted_channels());
        channel.resize(open.len(), 0);
        self.assign(open, channel)
    }

    fn relaxation(&self, _: &Options, control: &Control) -> Result<Relaxation> {
        let solved = self.relax(control)?.1;
        Ok(Relaxation { value: solved.bound.max(0.0), open: solved.x })
    }
}

/// The sites that serve someone or must open. The instance does not know how loud the others are,
/// so they must stay closed.
fn useful_sites(instance: &Instance) -> Vec<bool> {
    let columns = instance.columns.iter().zip(instance.rows_of.iter());
    columns.map(|(column, rows)| column.forced || !rows.is_empty()).collect()
}

impl GeneralInterference {
    fn auto(&self, request: &Request) -> Result<Outcome> {
        let Built { instance, clients } = self.build(request.control)?;
        let mut start: Vec<_> = request.start.iter().flat_map(|plan| stations(plan)).collect();
        let is_useful = useful_sites(&instance);
        start.retain(|station| is_useful[station.0]);
        let answer = covering::solve(instance, &start, request.control)?;
        answer.conclude(&clients, &self.channels.constraint(), |stations| {
            self.plan(stations, &is_useful)
        })
    }

    fn formulate(&self, _: &Options, control: &Control) -> Result<Formulation> {
        let (instance, problem) = (self.build(control)?.instance, self.clone());
        let is_useful = useful_sites(&instance);
        let plan = move |stations: &[(usize, Channel)]| problem.plan(stations, &is_useful);
        let read = |plan: &Plan| {
            (stations(plan).map(|(site, on)| (site, on.unwrap_or(0))).collect(), Vec::new())
        };
        formulate(instance, &self.channels.constraint(), plan, read, control)
    }

    /// The linear program that limits only a client's total over all channels.
    fn relax(&self, control: &Control) -> Result<(Built, Solved)> {
        let built = self.build(control)?;
        let (instance, channels) = (&built.instance, self.channels.count);
        let mut solved =
            built.relax(|x| instance.interference.violated_rows(x, channels), control)?;
        // An interior point leaves a free site half open, even one that is of no use.
        for (open, is_useful) in solved.x.iter_mut().zip(useful_sites(instance)) {
            *open *= f64::from(is_useful);
        }
        Ok((built, solved))
    }

    fn plan(&self, stations: &[(usize, Channel)], is_useful: &[bool]) -> Result<Plan> {
        let kept = stations.iter().filter(|station| is_useful[station.0]);
        let (open, channel) = kept.map(|&(site, on)| (site, on as usize)).unzip();
        self.assign(open, channel)
    }

    fn assign(&self, open: Vec<usize>, channel: Vec<usize>) -> Result<Plan> {
        // A plan that has been found is finished whatever the clock says.
        let servers = Reception::new(self, &open, &channel).best_servers(&Control::default())?;
        Ok(Plan { channel: Some(channel), assignment: Some(servers), ..Plan::opening(open) })
    }

    fn audit_loads(
        &self,
        reception: &Reception,
        servers: &[Option<usize>],
        audit: &mut Audit,
        control: &Control,
    ) -> Result<()> {
        let loads = reception.loads(servers, control)?;
        let over = |&client: &usize| !holds(self.limit[client], loads[client]);
        let clients: Vec<usize> = (0..loads.len()).filter(over).collect();
        if let Some(&first) = clients.first() {
            let (load, limit) = figures_apart(loads[first], self.limit[first]);
            let message = format!(
                "the interference is over the limit at {{clients}}; \
                 the first bears {load} on one channel, and its limit is {limit}"
            );
            let sites = (clients.iter().zip(pick(servers, &clients)))
                .filter_map(|(&client, server)| reception.loudest_culprit(client, server));
            audit.both("interference", message, clients.clone(), sites.collect());
        }
        Ok(())
    }
}
