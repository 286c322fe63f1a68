//! Checking a plan, and saying why it fails whom it fails.

use super::reception::{Fault, Service};
use super::{RadioCoverage, Station};
use crate::base::error::counted;
use crate::kernels::positions;
use crate::model::{Audit, Plan, figures_apart};

const CAUSES: [(Fault, &str); 5] = [
    (Fault::Signal, "signal below min_signal"),
    (Fault::Noise, "signal too near the noise"),
    (Fault::Interference, "interference"),
    (Fault::Redundancy, "too few stations for the redundancy"),
    (Fault::Full, "no place at the strongest station"),
];

impl RadioCoverage {
    /// For a plan that has passed [`Audit::of`].
    pub(super) fn audit(&self, plan: &Plan, audit: &mut Audit) {
        audit.objective = plan.open.iter().fold(0.0, |sum, &site| sum + self.opening_cost[site]);
        let slots = plan.slots(self.opening_cost.len());
        self.rules.audit(plan, audit);
        audit.service(plan, &slots, |client, slot| {
            self.signals(client)[plan.open[slot]] >= self.min_signal
        });
        let Some(channel) = self.channels.audit(plan, audit) else { return };
        let mut stations: Vec<_> = plan.open.iter().copied().zip(channel.iter().copied()).collect();
        stations.sort_unstable();
        let services = match &plan.assignment {
            Some(assignment) => self.as_assigned(&stations, assignment, audit),
            None => self.services(&stations),
        };
        if !self.serves_enough(&services) {
            let (failed, causes) = self.failures(&services);
            let (reached, wanted) = figures_apart(self.coverage_of(&services), self.coverage);
            let share = match self.coverage < 1.0 {
                true => format!("the coverage is {reached}, below {wanted}; "),
                false => String::new(),
            };
            audit.clients("coverage", format!("{share}not served: {{clients}} ({causes})"), failed);
        }
    }

    fn as_assigned(
        &self,
        stations: &[Station],
        assignment: &[Option<usize>],
        audit: &mut Audit,
    ) -> Vec<Service> {
        let mut services: Vec<_> =
            (0..assignment.len()).map(|client| self.reception(client, stations)).collect();
        let wrong = positions(assignment.len(), |client| {
            assignment[client].is_some_and(|site| services[client] != Ok(site))
        });
        let message = "assigned to a station that is not their strongest, or that does not serve \
                       them: {clients}";
        audit.clients("assignment", message, wrong);
        if let Some(most) = &self.max_clients {
            let mut load = vec![0; most.len()];
            assignment.iter().flatten().for_each(|&site| load[site] += 1);
            let over = positions(load.len(), |site| load[site] > most[site]);
            audit.sites("max_clients", "more than max_clients are assigned to {sites}", over);
        }
        for (service, site) in services.iter_mut().zip(assignment) {
            *service = service.and_then(|_| site.ok_or(Fault::Full));
        }
        services
    }

    /// The unserved clients that count, and a tally such as "interference at 3 clients".
    pub(super) fn failures(&self, services: &[Service]) -> (Vec<usize>, String) {
        let failed = positions(services.len(), |at| services[at].is_err() && self.weight[at] > 0.0);
        let tally = CAUSES.iter().filter_map(|&(fault, cause)| {
            let count = failed.iter().filter(|&&client| services[client] == Err(fault)).count();
            (count > 0).then(|| format!("{cause} at {}", counted(count, "client")))
        });
        let causes = tally.collect::<Vec<_>>().join(", ");
        (failed, causes)
    }
}
