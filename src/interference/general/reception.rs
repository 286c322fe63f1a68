//! What clients hear under a plan, in the user's own numbers.

use rayon::prelude::*;

use super::GeneralInterference;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::kernels::{Ordered, pick};
use crate::model::tolerance::{Units, holds};

pub struct Reception<'a> {
    problem: &'a GeneralInterference,
    open: &'a [usize],
    /// For each site that is open.
    channel: Vec<Option<usize>>,
}

#[derive(Clone, Copy)]
struct Heard {
    channel: usize,
    site: usize,
    amount: f64,
}

impl<'a> Reception<'a> {
    pub fn new(problem: &'a GeneralInterference, open: &'a [usize], channels: &[usize]) -> Self {
        let mut channel = vec![None; problem.cover.radius.len()];
        open.iter().zip(channels).for_each(|(&site, &on)| channel[site] = Some(on));
        Self { problem, open, channel }
    }

    /// The interference on the client's worst channel, from all stations but `server`.
    pub fn load(&self, client: usize, server: Option<usize>) -> f64 {
        total(&self.worst_channel(client, server))
    }

    pub fn loads(&self, servers: &[Option<usize>], control: &Control) -> Result<Vec<f64>> {
        let load = |(client, &server)| control.proceed().map(|()| self.load(client, server));
        servers.par_iter().enumerate().map(load).collect()
    }

    pub fn loudest_culprit(&self, client: usize, server: Option<usize>) -> Option<usize> {
        loudest(self.worst_channel(client, server).into_iter())
    }

    /// For each client, the nearest station in range, unless that leaves it over its limit and
    /// another leaves it less to bear.
    pub fn best_servers(&self, control: &Control) -> Result<Vec<Option<usize>>> {
        let cover = &self.problem.cover;
        let radii = pick(&cover.radius, self.open);
        let in_range = cover.distances.reach(self.open, &radii, "radius", control)?;
        let best = |client: usize| {
            control.proceed()?;
            let distance = |site: &usize| Ordered(cover.distances.between(client, *site));
            let nearest = in_range.of(client).map(|slot| self.open[slot]).min_by_key(distance);
            if holds(self.problem.limit[client], self.load(client, nearest)) {
                return Ok(nearest);
            }
            // Only a server on the worst channel can help, and the loudest helps most.
            let servers = self.worst_channel(client, None).into_iter().filter(|heard| {
                cover.distances.is_within(client, heard.site, cover.radius[heard.site])
            });
            Ok(loudest(servers).or(nearest))
        };
        (0..in_range.len()).into_par_iter().map(best).collect()
    }

    fn worst_channel(&self, client: usize, server: Option<usize>) -> Vec<Heard> {
        let units = Units::of(self.problem.limit[client]);
        let station = |&(site, amount): &(u32, f64)| {
            let site = site as usize;
            Some(Heard {
                channel: self.channel[site].filter(|_| Some(site) != server)?,
                site,
                amount: units.rounded(amount),
            })
        };
        let mut heard: Vec<_> =
            self.problem.interference[client].iter().filter_map(station).collect();
        heard.sort_by_key(|heard| heard.channel);
        let channels = heard.chunk_by(|a, b| a.channel == b.channel);
        channels.max_by_key(|alike| Ordered(total(alike))).unwrap_or_default().to_vec()
    }
}

fn total(heard: &[Heard]) -> f64 {
    heard.iter().fold(0.0, |sum, heard| sum + heard.amount)
}

fn loudest(heard: impl Iterator<Item = Heard>) -> Option<usize> {
    heard.max_by_key(|heard| Ordered(heard.amount)).map(|heard| heard.site)
}
