//! From rounded stations to a plan, with the radius and the limit that it really needs.

use super::GeneralInterference;
use super::reception::Reception;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::engines::covering::instance::Instance;
use crate::kernels::{Ordered, largest};
use crate::model::tolerance::holds;
use crate::model::{Change, Plan, Stat};

impl GeneralInterference {
    /// Outside a metric, a client may have no way to its cluster's station. It then takes a site in
    /// range: an open one, or else the cheapest.
    pub(super) fn reconnect(
        &self,
        instance: &Instance,
        stations: &mut Vec<(usize, usize)>,
        servers: &mut [usize],
    ) {
        let mut closed = vec![true; instance.columns.len()];
        stations.iter().for_each(|&(site, _)| closed[site] = false);
        for (client, server) in servers.iter_mut().enumerate() {
            if self.cover.distances.between(client, *server).is_infinite() {
                let price = |&site: &usize| (closed[site], Ordered(instance.columns[site].cost));
                *server = instance.columns_of.of(client).min_by_key(price).unwrap_or(*server);
                if std::mem::take(&mut closed[*server]) {
                    stations.push((*server, stations.len() % self.channels.count));
                }
            }
        }
    }

    /// `servers` holds an open site for each client. A client takes its best station in range
    /// instead, where that leaves it no worse off than the worst client is anyway.
    pub(super) fn loosened(
        &self,
        mut stations: Vec<(usize, usize)>,
        servers: &[usize],
        control: &Control,
    ) -> Result<(Plan, Vec<Change>)> {
        stations.sort_unstable();
        let (open, channel): (Vec<_>, Vec<_>) = stations.into_iter().unzip();
        let reception = Reception::new(self, &open, &channel);
        let mut servers: Vec<_> = servers.iter().copied().map(Some).collect();
        let mut loads = reception.loads(&servers, control)?;
        let excess = largest(loads.iter().zip(&self.limit).map(|(load, limit)| load / limit));
        let mut radius = self.cover.radius.clone();
        for (client, in_range) in reception.best_servers(control)?.into_iter().enumerate() {
            let (load, limit) = (reception.load(client, in_range), self.limit[client]);
            if in_range.is_some() && holds(loads[client].max(limit).max(excess * limit), load) {
                (servers[client], loads[client]) = (in_range, load);
            } else if let Some(site) = servers[client] {
                radius[site] = radius[site].max(self.cover.distances.between(client, site));
            }
        }
        let needed = |(&load, &limit): (&f64, &f64)| if holds(limit, load) { limit } else { load };
        let limit = loads.iter().zip(&self.limit).map(needed).collect();
        let changes =
            [change("radius", &self.cover.radius, radius), change("limit", &self.limit, limit)];
        let plan =
            Plan { channel: Some(channel), assignment: Some(servers), ..Plan::opening(open) };
        Ok((plan, changes.into_iter().flatten().collect()))
    }
}

/// What was one number for all stays one number.
fn change(name: &'static str, stated: &[f64], needed: Vec<f64>) -> Option<Change> {
    let is_uniform = stated.iter().all(|&value| value == stated[0]);
    (stated != needed).then(|| match is_uniform {
        true => (name, Stat::Number(largest(needed))),
        false => (name, Stat::Numbers(needed)),
    })
}
