//! What each client receives from given stations: the definition of the model.

use super::{RadioCoverage, Station, linear};
use crate::kernels::Ordered;
use crate::kernels::matching::heaviest_first;
use crate::model::{Flow, Plan};

/// Why a client is not served. The first that applies counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    Signal,
    Noise,
    Interference,
    Redundancy,
    Full,
}

/// The site that serves a client, or why none does.
pub type Service = Result<usize, Fault>;

impl RadioCoverage {
    /// Orders the sites from the strongest down. Of equals, the lower position comes first.
    pub(super) fn rank(&self, client: usize, site: usize) -> (Ordered, usize) {
        (Ordered(-self.signals(client)[site]), site)
    }

    /// The service that a client gets if its station has room. `stations` are sorted.
    pub(super) fn reception(&self, client: usize, stations: &[Station]) -> Service {
        let signals = self.signals(client);
        let heard = stations.iter().filter(|station| signals[station.0] >= self.min_signal);
        let &(site, channel) = heard
            .clone()
            .min_by_key(|station| self.rank(client, station.0))
            .ok_or(Fault::Signal)?;
        let others = stations.iter().filter(|it| it.0 != site && self.leak(channel, it.1) > 0.0);
        let interference: f64 =
            others.map(|&(other, on)| self.leak(channel, on) * linear(signals[other])).sum();
        match self.tolerance()(linear(signals[site])) {
            most if most < 0.0 => Err(Fault::Noise),
            most if most < interference => Err(Fault::Interference),
            _ if heard.count() < self.redundancy[client] => Err(Fault::Redundancy),
            _ => Ok(site),
        }
    }

    /// Each client's service, when full stations keep their heaviest clients.
    pub(super) fn services(&self, stations: &[Station]) -> Vec<Service> {
        let mut services: Vec<_> =
            (0..self.weight.len()).map(|client| self.reception(client, stations)).collect();
        if let Some(mut room) = self.max_clients.clone() {
            for client in heaviest_first(&self.weight) {
                match services[client] {
                    Ok(site) if room[site] == 0 => services[client] = Err(Fault::Full),
                    Ok(site) => room[site] -= 1,
                    Err(_) => {}
                }
            }
        }
        services
    }

    pub(super) fn serves_enough(&self, services: &[Service]) -> bool {
        self.quota.is_met_without((0..services.len()).filter(|&at| services[at].is_err()))
    }

    /// The share of the weight that is served.
    pub(super) fn coverage_of(&self, services: &[Service]) -> f64 {
        let failed = services.iter().zip(&self.weight).filter(|(service, _)| service.is_err());
        1.0 - failed.map(|(_, weight)| weight).sum::<f64>() / self.weight.iter().sum::<f64>()
    }

    /// The plan of these sorted stations.
    pub(super) fn plan(&self, stations: &[Station]) -> Plan {
        let (open, channel): (Vec<_>, _) = stations.iter().copied().unzip();
        let assignment: Vec<_> = self.services(stations).into_iter().map(Result::ok).collect();
        let servers = |client: usize| {
            let mut sites = open.clone();
            sites.sort_unstable_by_key(|&site| self.rank(client, site));
            sites.truncate(self.redundancy[client]);
            sites.into_iter().map(move |site| Flow { client, site, share: 1.0 })
        };
        let served = (0..assignment.len()).filter(|&client| assignment[client].is_some());
        let redundant = self.redundancy.iter().any(|&need| need > 1);
        let flows = redundant.then(|| served.flat_map(servers).collect());
        Plan { channel: Some(channel), assignment: Some(assignment), flows, ..Plan::opening(open) }
    }
}
