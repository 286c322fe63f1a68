//! Checking that a plan covers whom it must.

use super::SetCover;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::kernels::matching::{Matching, heaviest_first};
use crate::kernels::{pick, positions};
use crate::model::tolerance::Quota;
use crate::model::{Audit, Plan, figures_apart};

impl SetCover {
    /// For a plan that has passed [`Audit::of`].
    pub fn audit(&self, plan: &Plan, audit: &mut Audit, control: &Control) -> Result<()> {
        audit.objective = plan.open.iter().fold(0.0, |sum, &site| sum + self.opening_cost[site]);
        let served = self.served(plan, audit, control)?;
        let failed = positions(served.len(), |client| !served[client] && self.weight[client] > 0.0);
        if self.coverage == 1.0 {
            audit.clients("coverage", "not served: {clients}", failed);
        } else if !Quota::new(&self.weight, self.coverage).is_met_without(failed.iter().copied()) {
            let lost: f64 = failed.iter().map(|&client| self.weight[client]).sum();
            let reached = 1.0 - lost / self.weight.iter().sum::<f64>();
            let (reached, wanted) = figures_apart(reached, self.coverage);
            let message =
                format!("the coverage is {reached}, below {wanted}; not served: {{clients}}");
            audit.clients("coverage", message, failed);
        }
        Ok(())
    }

    /// Whether each client is served. Everything but the coverage target is checked on the way.
    pub fn served(&self, plan: &Plan, audit: &mut Audit, control: &Control) -> Result<Vec<bool>> {
        let (open, slots) = (&plan.open, plan.slots(self.distances.n_sites()));
        self.rules.audit(plan, audit);
        audit.service(plan, &slots, |client, slot| {
            self.distances.is_within(client, open[slot], self.radius[open[slot]])
        });
        let in_range = self.distances.reach(open, &pick(&self.radius, open), "radius", control)?;
        let covered = |client: usize| in_range[client].len() >= self.redundancy[client];
        let seats = match (&plan.assignment, &self.max_clients) {
            (None, None) => vec![Some(0); in_range.len()],
            (None, Some(capacity)) => {
                let order =
                    heaviest_first(&self.weight).into_iter().filter(|&client| covered(client));
                Matching::new(&in_range, &pick(capacity, open), order, control)?.station
            }
            (Some(assignment), capacity) => {
                let mut load = vec![0; slots.len()];
                assignment.iter().flatten().for_each(|&site| load[site] += 1);
                let over = positions(load.len(), |site| {
                    capacity.as_ref().is_some_and(|most| load[site] > most[site])
                });
                audit.sites("max_clients", "more than max_clients are assigned to {sites}", over);
                assignment.clone()
            }
        };
        Ok((0..seats.len()).map(|client| seats[client].is_some() && covered(client)).collect())
    }
}
