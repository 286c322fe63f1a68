//! From a cover by columns to a plan: each site keeps one column and each client one site.
//!
//! A client that loses its site goes where it adds the least cost. If no site has room, it takes
//! another client's place, along the shortest chain of such moves that ends at a site with room.

use std::cmp::Reverse;

use super::sites::{Column, Sites};
use crate::kernels::{Ordered, positions};

struct Seating<'a> {
    sites: &'a Sites<'a>,
    /// For each site, its column if it is open.
    open: Vec<Option<Column>>,
}

/// A client in search of a site, and the step before it, whose client takes its place at `site`.
struct Step {
    client: usize,
    from: Option<(usize, usize)>,
}

/// The columns of the plan, and how many clients found no room.
pub fn repair(sites: &Sites, mut drawn: Vec<Column>) -> (Vec<Column>, usize) {
    let mut seating = Seating { sites, open: vec![None; sites.of_site.len()] };
    let mut is_served = vec![false; sites.of_client.len()];
    drawn.sort_by_key(|column| Reverse(column.clients.len()));
    for Column { site, mut clients, .. } in drawn {
        if seating.open[site].is_none() {
            clients.retain(|&client| !std::mem::replace(&mut is_served[client], true));
            if !clients.is_empty() {
                seating.open[site] = sites.column(site, clients.clone());
                clients.iter().for_each(|&at| is_served[at] = seating.open[site].is_some());
            }
        }
    }
    for &site in sites.problem.rules.required() {
        seating.open[site] = seating.open[site].take().or_else(|| sites.column(site, Vec::new()));
    }
    let mut waiting = positions(is_served.len(), |client| !is_served[client]);
    waiting.sort_by_key(|&client| Ordered(-sites.problem.demand[client]));
    waiting.retain(|&client| !seating.seat(client));
    (seating.open.into_iter().flatten().collect(), waiting.len())
}

impl Seating<'_> {
    fn members(&self, site: usize) -> &[usize] {
        self.open[site].as_ref().map_or(&[], |column| &column.clients)
    }

    fn changed(&self, site: usize, comes: usize, goes: Option<usize>) -> Option<Column> {
        let mut clients = self.members(site).to_vec();
        clients.retain(|&client| Some(client) != goes);
        clients.insert(clients.partition_point(|&client| client < comes), comes);
        self.sites.column(site, clients)
    }

    fn seat(&mut self, client: usize) -> bool {
        let sites = self.sites;
        let mut steps = vec![Step { client, from: None }];
        let mut is_reached = std::collections::HashSet::new();
        let mut next = 0;
        while next < steps.len() && sites.control.proceed().is_ok() {
            let client = steps[next].client;
            let chain = std::iter::successors(steps[next].from, |&(step, _)| steps[step].from);
            let chain: Vec<(usize, usize)> = chain.collect();
            let near = sites.of_client[client].iter().map(|pair| pair.0 as usize);
            let near = near.filter(|&site| chain.iter().all(|link| link.1 != site));
            let added = |column: &Column| {
                let paid = self.open[column.site].as_ref().map_or(0.0, |old| sites.cost(old));
                let room = sites.problem.capacities[(column.site, column.entry)];
                (Ordered(sites.cost(column) - paid), Ordered(-room))
            };
            let homes = near.clone().filter_map(|site| self.changed(site, client, None));
            if let Some(home) = homes.min_by_key(added) {
                let (site, mut goes) = (home.site, client);
                self.open[site] = Some(home);
                for (step, site) in chain {
                    self.open[site] = self.changed(site, steps[step].client, Some(goes));
                    goes = steps[step].client;
                }
                return true;
            }
            for site in near {
                for &other in self.members(site) {
                    if !is_reached.contains(&other)
                        && self.changed(site, client, Some(other)).is_some()
                    {
                        is_reached.insert(other);
                        steps.push(Step { client: other, from: Some((next, site)) });
                    }
                }
            }
            next += 1;
        }
        false
    }
}
