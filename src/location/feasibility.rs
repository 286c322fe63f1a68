//! Whether every client can be reached at all, and with no more than `max_open` sites.

use std::sync::Arc;

use super::FacilityLocation;
use crate::base::control::Control;
use crate::base::error::{Error, Result, counted, figure};
use crate::cover::SetCover;
use crate::distances::Distances;
use crate::engines::covering::solve_until;
use crate::kernels::{pick, positions};
use crate::search::Answer;

impl FacilityLocation {
    /// Fails if some client can reach no site at all.
    pub fn require_feasible(&self, control: &Control) -> Result<()> {
        if matches!(*self.distances, Distances::Points(_)) {
            return Ok(());
        }
        self.nearest_of_all(control).map(drop)
    }

    /// Fails if some client needs more sites than it can reach, or than may open.
    pub fn require_redundancy(&self, control: &Control) -> Result<()> {
        if !self.is_redundant() {
            return Ok(());
        }
        let (needs, (n_clients, n_sites)) = (&self.redundancy, self.distances.shape());
        let count = |client: usize| needs[client].min(n_sites);
        let near = self.distances.nearest(&self.distances.all_sites(), count, control)?;
        let lacking = positions(n_clients, |client| near[client].len() < needs[client]);
        if let Some(&first) = lacking.first() {
            let message = format!(
                "too few sites can be reached from {{clients}}: {} a redundancy of {}, but reaches {}",
                if lacking.len() == 1 { "it has" } else { "the first has" },
                needs[first],
                counted(near[first].len(), "site"),
            );
            return Err(Error::infeasible(message, lacking));
        }
        let most = self.rules.max_open().unwrap_or(n_sites);
        let lacking = positions(n_clients, |client| needs[client] > most);
        let Some(needed) = lacking.iter().map(|&client| needs[client]).max() else { return Ok(()) };
        let message = format!(
            "the redundancy of {{clients}} is above max_open: max_open must be at least {needed}, not {most}"
        );
        Err(Error::infeasible(message, lacking))
    }

    /// Each client's nearest site, and the bound that those give.
    pub fn nearest_of_all(&self, control: &Control) -> Result<(Vec<usize>, f64)> {
        let nearest = self.nearest_sites(&self.distances.all_sites(), control)?;
        let stranded = positions(nearest.len(), |client| nearest[client].is_none());
        if !stranded.is_empty() {
            let message =
                "no site can be reached from {clients}: add their distances, or leave them out";
            return Err(Error::infeasible(message, stranded));
        }
        let homes: Vec<usize> = nearest.into_iter().flatten().collect();
        let travel = homes
            .iter()
            .enumerate()
            .map(|(client, &site)| self.weight[client] * self.distances.between(client, site));
        let bound = pick(&self.opening_cost, self.rules.required()).into_iter().chain(travel).sum();
        Ok((homes, bound))
    }

    /// At most `max_open` sites that reach every client between them. This is a set cover.
    pub fn sites_reaching_all(&self, control: &Control) -> Result<Vec<usize>> {
        let (n_clients, n_sites) = self.distances.shape();
        let most = self.rules.max_open().unwrap_or(n_sites);
        // Under further rules: the cover decides feasibility only if it carries them all.
        let cover = SetCover {
            distances: Arc::clone(&self.distances),
            radius: vec![f64::INFINITY; n_sites],
            opening_cost: vec![1.0; n_sites],
            redundancy: self.redundancy.clone(),
            coverage: 1.0,
            weight: vec![1.0; n_clients],
            rules: self.rules.without_limit(),
            max_clients: None,
        };
        let decided =
            |cost: f64, bound: f64| cost <= most as f64 || bound > most as f64 && cost == bound;
        let answer = solve_until(cover.build(control)?.instance, &[], decided, control)?;
        let Answer::Plan { layout, bound, .. } = answer else { return Err(Error::Stopped) };
        let mut open: Vec<usize> = layout.stations.iter().map(|station| station.0).collect();
        let enough = open.len();
        if enough <= most {
            return Ok(open);
        }
        // The nearest plan keeps the required sites, and those that serve the most clients.
        let mut load = vec![0; n_sites];
        self.nearest_sites(&open, &Control::default())?
            .into_iter()
            .flatten()
            .for_each(|site| load[site] += 1);
        open.sort_by_key(|site| (!self.rules.requires(*site), -load[*site]));
        open.truncate(most);
        open.sort_unstable();
        let nearest = self.plan(open)?;
        let (failed, sites) = (nearest.unserved(), counted(most, "site"));
        if bound > most as f64 {
            let also = if enough as f64 > bound {
                format!(", and {enough} is enough")
            } else {
                String::new()
            };
            let message = format!(
                "{sites} cannot reach every client, and leave out for instance {{clients}}: max_open must be at least {}{also}",
                figure(bound)
            );
            return Err(Error::infeasible(message, failed));
        }
        let message = format!(
            "no plan was found that reaches every client with {sites}, and none was proved impossible; \
             the nearest leaves out {{clients}}. A max_open of {enough} is enough, and a longer time_limit may help"
        );
        Err(Error::no_solution(message, failed, nearest))
    }
}
