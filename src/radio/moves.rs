//! The moves of the local search. Whenever a station is placed, its channel is chosen with it.

use rand::RngExt;

use super::Station;
use super::search::Search;
use super::tuning::TUNING;
use crate::kernels::Ordered;
use crate::kernels::index_set::choose;

pub enum Change {
    Opened(usize),
    Closed(Station),
}

impl Search<'_> {
    /// Makes one move near a client that is not served, and undoes it if it is much worse.
    pub(super) fn step(&mut self) {
        let Some(client) = self.troubled() else { return };
        let before = self.state.energy() + self.price * self.state.cost();
        self.log.clear();
        let station = match self.random.random_bool(TUNING.near_chance) {
            true => self.station_near(client, None),
            false => self.state.open.choose(&mut self.random),
        };
        let station = station.filter(|&site| self.problem.channels.pinned[site].is_none());
        let partner = station.and_then(|site| {
            let around = choose(&self.field.near[site], &mut self.random)?.0 as usize;
            self.station_near(around, Some(site))
        });
        let partner = partner.filter(|&site| self.problem.channels.pinned[site].is_none());
        match (self.random.random_range(0..20), station, partner) {
            (0..4, Some(first), Some(second)) => {
                self.close(first);
                self.close(second);
                self.replace(first, client, true);
                self.replace(second, client, false);
            }
            (4..7, Some(first), Some(second)) => {
                let (own, other) = (self.state.channel[first], self.state.channel[second]);
                self.close(first);
                self.close(second);
                let any = self.random.random_range(0..self.problem.channels.count);
                self.open((first, if own == other { any } else { other }));
                self.replace(second, client, false);
            }
            (7, Some(site), _) if !self.field.required[site] => self.close(site),
            (0..17, Some(site), _) => {
                self.close(site);
                self.replace(site, client, false);
            }
            _ => {
                let sites = self.sites_for(client, TUNING.sites_tried);
                if let Some((station, _)) = self.best_of(&sites, None) {
                    self.open(station);
                    self.economise(Some(station.0));
                }
            }
        }
        self.extend();
        let after = self.state.energy() + self.price * self.state.cost();
        if after > before - self.temperature * self.random.random::<f64>().ln()
            || self.state.cost() > self.limit
        {
            while let Some(change) = self.log.pop() {
                match change {
                    Change::Opened(site) => self.state.remove(site),
                    Change::Closed(station) => self.state.add(station),
                }
            }
        }
    }

    /// A client that is unserved or near a full station, or failing that any client.
    fn troubled(&mut self) -> Option<usize> {
        let full: Vec<_> = self.state.open.each().filter(|&it| self.state.excess(it) > 0).collect();
        if !full.is_empty()
            && (self.state.unserved.is_empty() || self.random.random_bool(TUNING.crowded_chance))
        {
            let site = choose(&full, &mut self.random)?;
            return Some(choose(&self.field.near[site], &mut self.random)?.0 as usize);
        }
        let any = choose(self.field.near.items(), &mut self.random).map(|link| link.0 as usize);
        self.state.unserved.choose(&mut self.random).or(any)
    }

    /// One of the stations that a client hears best.
    fn station_near(&mut self, client: usize, except: Option<usize>) -> Option<usize> {
        let mut sites: Vec<_> = self.state.open.each().filter(|&it| Some(it) != except).collect();
        self.state.work += 4 * sites.len();
        let mut rank = 0;
        while rank + 1 < sites.len() && self.random.random_bool(TUNING.farther_chance) {
            rank += 1;
        }
        let order = |&site: &usize| self.problem.rank(client, site);
        (!sites.is_empty()).then(|| *sites.select_nth_unstable_by_key(rank, order).1)
    }

    /// Up to `count` closed sites that a client can hear.
    fn sites_for(&mut self, client: usize, count: usize) -> Vec<usize> {
        let drawn =
            (0..count).filter_map(|_| choose(&self.field.audible[client], &mut self.random));
        drawn.map(|link| link.0 as usize).filter(|&site| !self.state.open.has(site)).collect()
    }

    /// Opens the best of a closed station, sites around it, and sites that `client` hears.
    /// With `differently`, the station does not return as it was.
    fn replace(&mut self, site: usize, client: usize, differently: bool) {
        if self.field.required[site] && self.state.open.has(site) {
            return;
        }
        let mut sites = vec![site];
        if !self.field.required[site] {
            sites.extend(self.sites_for(client, TUNING.sites_tried / 3));
            let around = self.field.home[site].map_or(&[][..], |home| &self.field.audible[home]);
            for _ in 0..TUNING.sites_tried.min(around.len()) {
                let rank = self.random.random::<f64>().powi(2) * around.len() as f64;
                sites.push(around[rank as usize].0 as usize);
            }
            let spare = self.limit - self.state.cost();
            sites.retain(|&it| !self.state.open.has(it) && self.problem.opening_cost[it] <= spare);
            sites.sort_unstable();
            sites.dedup();
        }
        let was = (site, self.state.channel[site]);
        match self.best_of(&sites, differently.then_some(was)) {
            Some((station, _)) => self.open(station),
            None if self.field.required[site] => self.open(was),
            None => {}
        }
    }

    /// The best station on these closed sites, give or take the temperature, and its gain.
    pub(super) fn best_of(
        &mut self,
        sites: &[usize],
        except: Option<Station>,
    ) -> Option<(Station, f64)> {
        let mut gains = vec![0.0; self.problem.channels.count];
        let mut best = (f64::NEG_INFINITY, None);
        for &site in sites {
            self.state.gains(site, &mut gains);
            self.state.work += 10 * gains.len();
            for on in self.problem.channels_of(site).filter(|&on| Some((site, on)) != except) {
                let luck = -self.temperature * (-self.random.random::<f64>().ln()).ln();
                let score = gains[on] - self.price * self.problem.opening_cost[site] + luck;
                if best.1.is_none() || score > best.0 {
                    best = (score, Some(((site, on), gains[on])));
                }
            }
        }
        best.1
    }

    /// Opens one more station if it helps and the cost allows.
    pub(super) fn extend(&mut self) {
        let spare = self.limit - self.state.cost();
        let Some(client) = (spare >= self.cheapest).then(|| self.troubled()).flatten() else {
            return;
        };
        let mut sites = self.sites_for(client, 2 * TUNING.sites_tried);
        sites.retain(|&site| self.problem.opening_cost[site] <= spare);
        if let Some((station, _)) = self.best_of(&sites, None).filter(|best| best.1 > 0.0) {
            self.open(station);
        }
    }

    /// Closes the stations that are missed least, until the cost is within the limit.
    pub(super) fn economise(&mut self, keep: Option<usize>) {
        while self.state.cost() > self.limit {
            let cost = &self.problem.opening_cost;
            let may_close = |&it: &usize| !self.field.required[it] && cost[it] > 0.0;
            let mut sites: Vec<_> =
                self.state.open.each().filter(may_close).filter(|&it| Some(it) != keep).collect();
            while keep.is_some() && sites.len() > TUNING.closings_tried {
                sites.swap_remove(self.random.random_range(0..sites.len()));
            }
            let missed = |&site: &usize| Ordered(self.state.loss(site) / cost[site]);
            let Some(site) = sites.into_iter().min_by_key(missed) else { return };
            self.close(site);
        }
    }

    fn open(&mut self, station: Station) {
        self.state.add(station);
        self.log.push(Change::Opened(station.0));
    }

    fn close(&mut self, site: usize) {
        self.log.push(Change::Closed((site, self.state.channel[site])));
        self.state.remove(site);
    }
}
