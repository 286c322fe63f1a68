//! From the problem to a covering instance with whole-number loads, or to why it has no plan.
//!
//! The check counts amounts in the same `Units`, so the layouts are exactly the valid plans.

use super::GeneralInterference;
use super::reception::Reception;
use crate::base::control::Control;
use crate::base::error::{Error, Result, figure_at_least};
use crate::base::limits::require_pairs;
use crate::cover::Built;
use crate::engines::covering::instance::Instance;
use crate::engines::covering::interference::{Interference, Loads, Signal};
use crate::kernels::lists::Lists;
use crate::kernels::{largest, least, positions};
use crate::model::tolerance::{Units, holds};

/// The signals both ways, in the instance and in its reduced copies.
const BYTES_PER_SIGNAL: f64 = 135.0;

impl GeneralInterference {
    /// Rows are the clients and columns the sites. A site that can never open covers no row.
    pub(super) fn build(&self, control: &Control) -> Result<Built> {
        let advice = "drop the faintest interference, and pass a sparse matrix";
        require_pairs(self.interference.total() as f64, BYTES_PER_SIGNAL, advice)?;
        let Built { mut instance, clients } = self.cover.build(control)?;
        self.channels.apply(&mut instance);
        let began = control.seconds();
        let limits: Vec<i64> = self.limit.iter().map(|&limit| Units::of(limit).limit()).collect();
        let signals = Lists::build(clients.len(), control, |client, list| {
            let units = Units::of(self.limit[client]);
            list.extend(self.interference[client].iter().map(|&(site, amount)| Signal {
                other: site,
                can_serve: instance.columns_of[client].binary_search(&site).is_ok(),
                amount: units.count(amount),
            }));
        })?;
        // Assigning the clients and checking the plan read the matrix again.
        control.reserve(2.0 * (control.seconds() - began));
        let too_loud = self.too_loud(&instance, &signals)?;
        self.require_quiet_start(&instance, control)?;
        let is_usable = |site: u32| !too_loud[site as usize];
        let sources = Lists::build(clients.len(), control, |client, list| {
            let heard = |signal: &&Signal| signal.amount > 0 && is_usable(signal.other);
            list.extend(signals[client].iter().filter(heard));
        })?;
        let Instance { columns, rows, columns_of, .. } = instance;
        let usable =
            columns_of.iter().map(|sites| sites.iter().copied().filter(|&at| is_usable(at)));
        let loads = Loads::new(sources, columns.len(), limits, control)?;
        let instance = Instance {
            channels: self.channels.count,
            interference: Interference::Loads(loads),
            ..Instance::new(columns, rows, usable.collect(), 0, control)?
        };
        Ok(Built { instance, clients })
    }

    /// The sites that alone are too much for a client that they cannot serve. It is an error if
    /// one must open, or if some client has no others.
    fn too_loud(&self, instance: &Instance, signals: &Lists<Signal>) -> Result<Vec<bool>> {
        // For each site, the limit that its victims would need.
        let mut needed = vec![0.0f64; instance.columns.len()];
        let mut victims = Vec::new();
        for (client, heard) in signals.iter().enumerate() {
            for (signal, &(site, amount)) in heard.iter().zip(&self.interference[client]) {
                if !signal.can_serve && !holds(self.limit[client], amount) {
                    needed[site as usize] = needed[site as usize].max(amount);
                    victims.extend(instance.columns[site as usize].forced.then_some(client));
                }
            }
        }
        let advice = |limit: f64| match limit.is_finite() {
            true => format!("limit must be at least {}, or radius larger", figure_at_least(limit)),
            false => "only a larger radius can help".into(),
        };
        if !victims.is_empty() {
            victims.dedup();
            let forced = positions(needed.len(), |site| instance.columns[site].forced);
            let advice = advice(largest(forced.iter().map(|&site| needed[site])));
            let message = format!(
                "a site that must open is out of range of {{clients}}, and alone passes the \
                 limit there: {advice}"
            );
            return Err(Error::infeasible(message, victims));
        }
        let quietest = |client: usize| least(instance.columns_of.of(client).map(|at| needed[at]));
        let stranded = positions(signals.len(), |client| quietest(client) > 0.0);
        if !stranded.is_empty() {
            let advice = advice(largest(stranded.iter().map(|&client| quietest(client))));
            let message = format!(
                "each site in range of {{clients}} alone passes the limit of a client that is \
                 out of its range: {advice}"
            );
            return Err(Error::infeasible(message, stranded));
        }
        Ok(needed.iter().map(|&limit| limit > 0.0).collect())
    }

    /// Fails if the stations whose site and channel are settled interfere too much by themselves.
    fn require_quiet_start(&self, instance: &Instance, control: &Control) -> Result<()> {
        let settled = |site: usize| {
            let only = instance.columns[site].forced && self.channels.count == 1;
            Some((site, self.channels.pinned[site].or(only.then_some(0))?))
        };
        let (open, channel): (Vec<_>, Vec<_>) =
            (0..instance.columns.len()).filter_map(settled).unzip();
        if open.len() < 2 {
            return Ok(());
        }
        let reception = Reception::new(self, &open, &channel);
        let loads = reception.loads(&reception.best_servers(control)?, control)?;
        let clients = positions(loads.len(), |client| !holds(self.limit[client], loads[client]));
        if clients.is_empty() {
            return Ok(());
        }
        let most = largest(clients.iter().map(|&client| loads[client]));
        let message = format!(
            "the stations that must open already pass the limit at {{clients}}: \
             give them other channels, or raise limit to at least {}",
            figure_at_least(most)
        );
        Err(Error::infeasible(message, clients))
    }
}
