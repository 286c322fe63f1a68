//! Set cover by distance, with redundancy and a coverage target.

use std::sync::Arc;

use super::{Built, chvatal};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::distances::Distances;
use crate::engines::covering;
use crate::engines::covering::instance::Channel;
use crate::kernels::matching::{Matching, heaviest_first};
use crate::kernels::{Ordered, pick};
use crate::model::{
    Audit, Flow, Formulation, Method, Options, Outcome, Plan, Problem, Relaxation, Request, Rule,
    SiteRules,
};

#[derive(Clone)]
pub struct SetCover {
    pub distances: Arc<Distances>,
    pub radius: Vec<f64>,
    pub opening_cost: Vec<f64>,
    pub redundancy: Vec<usize>,
    pub coverage: f64,
    pub weight: Vec<f64>,
    pub rules: SiteRules,
    /// How many clients each site may serve as their main station.
    pub max_clients: Option<Vec<usize>>,
}

impl Problem for SetCover {
    const METHODS: &'static [Method<Self>] = &[
        Method::new("auto", Self::auto).honouring(&[Rule::Required]),
        Method::mip(Self::formulate).honouring(&[Rule::Required]),
        Method::new("chvatal", chvatal::solve)
            .honouring(&[Rule::Required])
            .refusing(chvatal::unsupported),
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
            self.audit(plan, &mut audit, control)?;
        }
        Ok(audit)
    }

    fn completed(&self, start: &Plan) -> Result<Plan> {
        self.assign(start.sorted_sites())
    }

    fn relaxation(&self, _: &Options, control: &Control) -> Result<Relaxation> {
        let solved = self.build(control)?.relax(|_| Vec::new(), control)?;
        Ok(Relaxation { value: solved.bound.max(0.0), open: solved.x[..self.shape().1].to_vec() })
    }
}

impl SetCover {
    /// The fewest sites that have every client in range once.
    pub fn unweighted(distances: Arc<Distances>, radius: Vec<f64>, rules: SiteRules) -> Self {
        let (n_clients, n_sites) = distances.shape();
        Self {
            distances,
            radius,
            opening_cost: vec![1.0; n_sites],
            redundancy: vec![1; n_clients],
            coverage: 1.0,
            weight: vec![1.0; n_clients],
            rules,
            max_clients: None,
        }
    }

    fn auto(&self, request: &Request) -> Result<Outcome> {
        self.solve(self.build(request.control)?, request, "")
    }

    fn formulate(&self, _: &Options, control: &Control) -> Result<Formulation> {
        self.formulation(self.build(control)?, "", control)
    }

    /// Runs the engine. `constraint` says in a message what else, beside cover, a plan must meet.
    pub fn solve(&self, built: Built, request: &Request, constraint: &str) -> Result<Outcome> {
        let (control, has_channels) = (request.control, !built.instance.interference.is_none());
        let start: Vec<_> = request.start.iter().flat_map(|plan| stations(plan)).collect();
        let answer = covering::solve(built.instance, &start, control)?;
        answer.conclude(&built.clients, constraint, |stations| {
            let (open, channel): (_, Vec<_>) =
                stations.iter().map(|&(site, on)| (site, on as usize)).unzip();
            Ok(Plan { channel: has_channels.then_some(channel), ..self.assign(open)? })
        })
    }

    /// The plan that opens the sorted sites `open`, with clients at the nearest that has room.
    pub fn assign(&self, open: Vec<usize>) -> Result<Plan> {
        // A plan that has been found is finished whatever the clock says.
        let control = &Control::default();
        let mut options =
            self.distances.reach(&open, &pick(&self.radius, &open), "radius", control)?;
        for client in 0..options.len() {
            if options[client].len() > 1 {
                let distance =
                    |slot: &u32| Ordered(self.distances.between(client, open[*slot as usize]));
                options[client].sort_by_key(distance);
            }
        }
        let covered = |client: &usize| options[*client].len() >= self.redundancy[*client];
        let main: Vec<Option<usize>> = match &self.max_clients {
            None => (0..options.len())
                .map(|client| options.of(client).next().filter(|_| covered(&client)))
                .collect(),
            Some(capacity) => {
                let order = heaviest_first(&self.weight).into_iter().filter(covered);
                Matching::new(&options, &pick(capacity, &open), order, control)?.station
            }
        };
        let flows = self.redundancy.iter().any(|&need| need > 1).then(|| {
            let served =
                main.iter().enumerate().filter_map(|(client, slot)| Some((client, (*slot)?)));
            let servers = served.flat_map(|(client, main)| {
                let others = options.of(client).filter(move |&slot| slot != main);
                [main]
                    .into_iter()
                    .chain(others)
                    .take(self.redundancy[client])
                    .map(move |slot| (client, slot))
            });
            servers.map(|(client, slot)| Flow { client, site: open[slot], share: 1.0 }).collect()
        });
        let assignment = Some(main.iter().map(|slot| slot.map(|slot| open[slot])).collect());
        Ok(Plan { assignment, flows, ..Plan::opening(open) })
    }
}

/// The open sites of a user's plan, with those of its channels that can be real.
pub fn stations(plan: &Plan) -> impl Iterator<Item = (usize, Option<Channel>)> {
    let channel = |slot: usize| Channel::try_from(plan.channel.as_ref()?[slot]).ok();
    plan.open.iter().enumerate().map(move |(slot, &site)| (site, channel(slot)))
}
