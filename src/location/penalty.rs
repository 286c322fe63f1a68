//! Clients that may stay unserved, at a penalty. They go to an outlet: one more site, always open
//! and never full, that is as far from each as its penalty. Longer trips are then never made.

use std::sync::Arc;

use super::{FacilityLocation, formulation};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::limits::require_sampled_pairs;
use crate::distances::{Distances, Finder};
use crate::kernels::Ordered;
use crate::kernels::lists::Lists;
use crate::kernels::sum::Sum;
use crate::model::tolerance::TOLERANCE;
use crate::model::{
    Audit, Flow, Formulation, Options, Outcome, Plan, Problem, Relaxation, Request, SiteRules,
};

/// A listed pair, and the copies that the engines make of it.
const BYTES_PER_PAIR: f64 = 40.0;

/// A problem with its penalties.
#[derive(Clone, Copy)]
pub struct Penalised<'a>(pub &'a FacilityLocation, pub &'a [f64]);

impl Penalised<'_> {
    /// `method` solves problems without penalties.
    pub fn solve(
        self,
        method: fn(&FacilityLocation, &Request) -> Result<Outcome>,
        request: &Request,
    ) -> Result<Outcome> {
        let (control, start) = (request.control, request.start.map(|start| self.lifted(start)));
        let request = Request { start: start.as_ref(), ..Request::new(control) };
        let outcome = method(&self.whole(control)?, &request)?;
        Ok(Outcome { plan: self.lowered(outcome.plan), ..outcome })
    }

    /// `plan` has passed [`Audit::of`], and `audit` holds what the site rules found.
    pub fn check(self, plan: &Plan, mut audit: Audit, control: &Control) -> Result<Audit> {
        let found = self.around(plan, control)?.check(&self.lifted(plan), control)?;
        audit.violations.extend(found.violations);
        Ok(Audit { objective: found.objective, ..audit })
    }

    pub fn completed(self, start: &Plan) -> Result<Plan> {
        let plan = self.around(start, &Control::default())?.completed(&self.lifted(start))?;
        Ok(self.lowered(plan))
    }

    pub fn bound_alike(self, plan: &Plan, control: &Control) -> Result<Option<f64>> {
        self.around(plan, control)?.bound_alike(&self.lifted(plan), control)
    }

    pub fn relaxation(self, options: &Options, control: &Control) -> Result<Relaxation> {
        let mut relaxation = self.whole(control)?.relaxation(options, control)?;
        relaxation.open.pop();
        Ok(relaxation)
    }

    pub fn formulate(self, options: &Options, control: &Control) -> Result<Formulation> {
        let stated = formulation::formulate(&self.whole(control)?, options, control)?;
        let Formulation { decode, encode, .. } = stated;
        let owned = Arc::new((self.0.clone(), self.1.to_vec()));
        let (reader, writer) = (Arc::clone(&owned), owned);
        Ok(Formulation {
            decode: Box::new(move |x| Ok(Penalised(&reader.0, &reader.1).lowered(decode(x)?))),
            encode: Box::new(move |plan, x| {
                encode(&Penalised(&writer.0, &writer.1).lifted(plan), x)
            }),
            ..stated
        })
    }

    fn outlet(self) -> usize {
        self.0.opening_cost.len()
    }

    /// The problem with an outlet in place of its penalties.
    fn whole(self, control: &Control) -> Result<FacilityLocation> {
        let rules = self.0.rules.with_outlet(self.outlet());
        self.among(&self.0.distances.all_sites(), &Plan::default(), rules, control)
    }

    /// The same without rules, and with no more pairs than it takes to judge `plan`.
    fn around(self, plan: &Plan, control: &Control) -> Result<FacilityLocation> {
        self.among(&plan.open, plan, SiteRules::default(), control)
    }

    /// Lists the trips to `sites` that are worth making, and those that `plan` makes.
    fn among(
        self,
        sites: &[usize],
        plan: &Plan,
        rules: SiteRules,
        control: &Control,
    ) -> Result<FacilityLocation> {
        let Self(problem, penalty) = self;
        let (finder, outlet) = (Finder::new(&problem.distances, sites, control)?, self.outlet());
        let count = |client: usize| finder.count_within(client, penalty[client]);
        let advice = "use a smaller penalty, or fewer clients or sites";
        require_sampled_pairs(
            (penalty.len(), sites.len()),
            count,
            BYTES_PER_PAIR,
            advice,
            control,
        )?;
        let assigned = plan.assignment.iter().flatten().enumerate();
        let assigned = assigned.filter_map(|(client, site)| Some((client, (*site)?)));
        let flows = plan.flows.iter().flatten().map(|flow| (flow.client, flow.site));
        let used = Lists::grouped(penalty.len(), assigned.chain(flows));
        let rows = Lists::build(penalty.len(), control, |client, row: &mut Vec<(u32, f64)>| {
            finder
                .within(client, penalty[client], |at, length| row.push((sites[at] as u32, length)));
            let trip = |&site: &usize| (site as u32, problem.distances.between(client, site));
            row.extend(used[client].iter().map(trip).filter(|trip| trip.1.is_finite()));
            row.push((outlet as u32, penalty[client]));
            row.sort_unstable_by_key(|trip| trip.0);
            row.dedup_by_key(|trip| trip.0);
        })?;
        let with = |values: &[f64], last: f64| [values, &[last]].concat();
        Ok(FacilityLocation {
            distances: Arc::new(Distances::Sparse { n_sites: outlet + 1, rows }),
            opening_cost: with(&problem.opening_cost, 0.0),
            capacity: problem.capacity.as_ref().map(|capacity| with(capacity, f64::INFINITY)),
            penalty: None,
            is_metric: false,
            graph: None,
            rules,
            ..problem.clone()
        })
    }

    /// Sends to the outlet whatever `plan` leaves unserved. It may be a plan for other clients.
    fn lifted(self, plan: &Plan) -> Plan {
        let (outlet, mut plan) = (self.outlet(), plan.clone());
        plan.open.push(outlet);
        plan.assignment.iter_mut().flatten().for_each(|site| _ = site.get_or_insert(outlet));
        if let Some(flows) = &mut plan.flows {
            let mut served = vec![Sum::default(); self.1.len()];
            for flow in flows.iter().filter(|flow| flow.client < self.1.len()) {
                served[flow.client].add(flow.share);
            }
            let rest = |(client, sum): (usize, &Sum)| Flow {
                client,
                site: outlet,
                share: 1.0 - sum.value(),
            };
            flows.extend(
                served
                    .iter()
                    .enumerate()
                    .map(rest)
                    .filter(|flow| flow.share > 0.0 && (self.0.split || flow.share > TOLERANCE)),
            );
            flows.sort_by_key(|flow| flow.client);
        }
        plan
    }

    /// Takes the outlet away. A client that is served in part is assigned to its main real site.
    fn lowered(self, mut plan: Plan) -> Plan {
        let outlet = self.outlet();
        plan.open.retain(|&site| site != outlet);
        plan.flows.iter_mut().for_each(|flows| flows.retain(|flow| flow.site != outlet));
        if let Some(assignment) = &mut plan.assignment {
            assignment.iter_mut().for_each(|site| _ = site.take_if(|site| *site == outlet));
            for own in
                plan.flows.iter().flat_map(|flows| flows.chunk_by(|a, b| a.client == b.client))
            {
                let main = own.iter().min_by_key(|flow| Ordered(-flow.share));
                assignment[own[0].client] = main.map(|flow| flow.site);
            }
        }
        plan
    }
}
