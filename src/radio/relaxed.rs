//! The covering problem that every plan solves, and the faults that show without a search.
//!
//! A site can serve a client only if its signal clears the noise and the least interference that
//! the required stations must cause, and no required station is stronger. Interference among the
//! other stations is left out, so a bound on the cover is a bound on the problem.

use std::sync::Arc;

use super::reception::Fault;
use super::{RadioCoverage, Station, linear};
use crate::base::control::Control;
use crate::base::error::{Error, Result, figure};
use crate::cover::{Built, SetCover};
use crate::distances::Distances;
use crate::engines::covering::instance::{Demand, Instance};
use crate::kernels::lists::Lists;
use crate::kernels::{Ordered, least, positions};
use crate::model::SiteRules;
use crate::model::tolerance::Quota;

impl RadioCoverage {
    /// The site rules, with the sites on fixed channels required too.
    pub(super) fn all_rules(&self) -> SiteRules {
        self.rules.also_requiring(&self.channels.pinned_sites())
    }

    /// The sites that are open in every plan.
    pub(super) fn required(&self) -> Vec<usize> {
        self.all_rules().required().to_vec()
    }

    pub(super) fn channels_of(&self, site: usize) -> std::ops::Range<usize> {
        self.channels.pinned[site].map_or(0..self.channels.count, |on| on..on + 1)
    }

    /// For each client, the sites that might serve it.
    pub(super) fn servers(&self, control: &Control) -> Result<Lists> {
        let (required, tolerance) = (self.required(), self.tolerance());
        let all = 0..self.channels.count;
        let gentlest: Vec<f64> =
            all.clone().map(|into| least(all.clone().map(|from| self.leak(into, from)))).collect();
        Lists::build(self.weight.len(), control, |client, sites| {
            let signals = self.signals(client);
            let powers: Vec<f64> = required.iter().map(|&site| linear(signals[site])).collect();
            let unavoidable = |server: Option<usize>| {
                let on = |into: usize| -> f64 {
                    let share = |site: usize| {
                        self.channels.pinned[site].map_or(gentlest[into], |on| self.leak(into, on))
                    };
                    let others = required.iter().zip(&powers).filter(|it| Some(*it.0) != server);
                    others.map(|(&site, power)| share(site) * power).sum()
                };
                least(server.map_or(all.clone(), |site| self.channels_of(site)).map(on))
                    * self.understating()
            };
            let rival = required.iter().map(|&site| self.rank(client, site)).min();
            let background = unavoidable(None);
            let serves = |&site: &usize| {
                let interference = match rival {
                    Some(rival) if rival < self.rank(client, site) => return false,
                    Some((_, rival)) if rival == site => unavoidable(Some(site)),
                    _ => background,
                };
                let has_room = self.max_clients.as_ref().is_none_or(|most| most[site] > 0);
                has_room && tolerance(linear(signals[site])) >= interference
            };
            sites.extend(self.audible(client).filter(serves).map(|site| site as u32));
        })
    }

    /// The sites that reach `min_signal` at a client.
    pub(super) fn audible(&self, client: usize) -> impl Iterator<Item = usize> + Clone {
        let signals = self.signals(client);
        (0..signals.len()).filter(move |&site| signals[site] >= self.min_signal)
    }

    /// The relaxation, or the error if it shows at once that there is no plan.
    pub(super) fn cover(&self, servers: &Lists, control: &Control) -> Result<Built> {
        self.require_reach(servers)?;
        let n_sites = self.opening_cost.len();
        let counting = |client: usize| -> Vec<(u32, f64)> {
            match self.redundancy[client] > 1 && !servers[client].is_empty() {
                true => self.audible(client).map(|site| (site as u32, 0.0)).collect(),
                false => servers[client].iter().map(|&site| (site, 0.0)).collect(),
            }
        };
        let rows = Lists::build(servers.len(), control, |at, row| row.extend(counting(at)))?;
        let cover = SetCover {
            distances: Arc::new(Distances::Sparse { n_sites, rows }),
            radius: vec![0.0; n_sites],
            opening_cost: self.opening_cost.clone(),
            redundancy: self.redundancy.clone(),
            coverage: self.coverage,
            weight: self.weight.clone(),
            rules: self.all_rules(),
            max_clients: self.max_clients.clone(),
        };
        let mut built = cover.build(control).map_err(|error| match error {
            Error::Infeasible { clients, .. } => Error::infeasible(
                "the sites that can serve {clients} have too few places for them: \
                 raise max_clients, or add sites",
                clients,
            ),
            other => other,
        })?;
        if built.instance.is_plain() {
            // Where the redundancy counts weaker stations too, one station must still serve.
            let Instance { columns, mut rows, mut columns_of, .. } = built.instance;
            for row in 0..rows.len() {
                let client = built.clients[row];
                if servers[client].len() + self.redundancy[client] <= columns_of[row].len() {
                    rows.push(Demand { need: 1, weight: 1 });
                    columns_of.push(servers[client].iter().copied());
                    built.clients.push(client);
                }
            }
            built.instance = Instance::new(columns, rows, columns_of, 0, control)?;
        }
        Ok(built)
    }

    /// Fails if the clients that no plan can serve weigh too much.
    fn require_reach(&self, servers: &Lists) -> Result<()> {
        let tolerance = self.tolerance();
        let service = |client: usize| {
            let clear = |&site: &usize| tolerance(linear(self.signals(client)[site])) >= 0.0;
            let mut clear = self.audible(client).filter(clear).peekable();
            let has_room = |site: usize| self.max_clients.as_ref().is_none_or(|it| it[site] > 0);
            match (self.audible(client).count(), servers.of(client).next()) {
                (0, _) => Err(Fault::Signal),
                (heard, _) if heard < self.redundancy[client] => Err(Fault::Redundancy),
                (_, Some(site)) => Ok(site),
                _ if clear.peek().is_none() => Err(Fault::Noise),
                _ if !clear.any(has_room) || self.is_held_by_full(client) => Err(Fault::Full),
                _ => Err(Fault::Interference),
            }
        };
        let services: Vec<_> = (0..servers.len()).map(service).collect();
        if self.serves_enough(&services) {
            return Ok(());
        }
        let (failed, causes) = self.failures(&services);
        let has = |fault| failed.iter().any(|&client| services[client] == Err(fault));
        let remedies = [
            (has(Fault::Signal) || has(Fault::Redundancy)).then(|| self.signal_advice()),
            has(Fault::Noise).then(|| "lower min_sinr, or add sites nearer to them".into()),
            has(Fault::Interference).then(|| {
                "the stations in must_open and fixed_channels interfere: change their channels, \
                 add channels, or lower min_sinr"
                    .into()
            }),
            has(Fault::Full).then(|| "raise max_clients".into()),
        ];
        let remedies: Vec<String> = remedies.into_iter().flatten().collect();
        let most = figure(self.coverage_of(&services));
        let message = format!(
            "no plan can serve {{clients}} ({causes}), so the coverage is at most {most}: {}",
            remedies.join("; ")
        );
        Err(Error::infeasible(message, failed))
    }

    /// Whether the strongest required station at a client takes no clients.
    fn is_held_by_full(&self, client: usize) -> bool {
        let rival = self.required().into_iter().min_by_key(|&site| self.rank(client, site));
        rival.zip(self.max_clients.as_ref()).is_some_and(|(site, most)| most[site] == 0)
    }

    /// The highest `min_signal` at which enough clients hear enough sites.
    fn signal_advice(&self) -> String {
        let level = |client: usize| {
            let mut signals = self.signals(client).to_vec();
            signals.sort_unstable_by(|a, b| b.total_cmp(a));
            Ordered(signals.get(self.redundancy[client] - 1).copied().unwrap_or(f64::NEG_INFINITY))
        };
        let mut clients = positions(self.weight.len(), |client| self.weight[client] > 0.0);
        clients.sort_by_cached_key(|&client| level(client));
        let mut spare = self.quota.slack;
        let needed = clients.into_iter().find(|&client| {
            spare -= self.quota.weights[client];
            spare < 0
        });
        match needed.map(|client| level(client).0) {
            Some(level) if level.is_finite() && level < self.min_signal => format!(
                "min_signal must be at most {} dBm, or add sites",
                figure((level * 100.0).floor() / 100.0)
            ),
            _ => "add sites that they can hear".into(),
        }
    }

    /// Whether these sorted stations serve enough, by the rules of the check.
    pub(super) fn suffice(&self, stations: &[Station]) -> bool {
        self.serves_enough(&self.services(stations))
    }

    /// The easier problem of serving only these clients, at no cost.
    pub(super) fn only(&self, clients: &[usize]) -> Self {
        Self {
            signal: clients.iter().flat_map(|&client| self.signals(client)).copied().collect(),
            channels: self.channels.clone(),
            leakage: self.leakage.clone(),
            opening_cost: vec![0.0; self.opening_cost.len()],
            coverage: 1.0,
            weight: vec![1.0; clients.len()],
            quota: Quota::new(&vec![1.0; clients.len()], 1.0),
            redundancy: clients.iter().map(|&client| self.redundancy[client]).collect(),
            max_clients: self.max_clients.clone(),
            rules: self.rules.clone(),
            ..*self
        }
    }
}
