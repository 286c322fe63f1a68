//! Open stations, and what every client receives from them, kept up to date move by move.
//!
//! The faintest powers are left out and sums drift, so the state only proposes plans.

use super::field::Field;
use super::{RadioCoverage, Station, linear};
use crate::kernels::index_set::IndexSet;

const NOBODY: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Listener {
    /// The power of its strongest station, or zero if none reaches `min_signal`.
    power: f64,
    /// How much more interference it can bear.
    margin: f64,
    noise: f64,
    /// What leaving it unserved costs in the search.
    pub penalty: f64,
    server: u32,
    /// How many more stations it must hear.
    lacking: i32,
    channel: u16,
    served: bool,
}

pub struct State<'a> {
    problem: &'a RadioCoverage,
    field: &'a Field,
    /// The noise and interference that a milliwatt of signal bears.
    bearing: f64,
    pub listeners: Vec<Listener>,
    /// For each channel, the power that each client would pick up on it.
    picked: Vec<Vec<f64>>,
    pub channel: Vec<usize>,
    pub open: IndexSet,
    pub unserved: IndexSet,
    load: Vec<usize>,
    /// What each client beyond a station's limit costs in the search.
    pub crowding: Vec<f64>,
    /// The work done since this was last taken.
    pub work: usize,
}

impl<'a> State<'a> {
    pub fn new(problem: &'a RadioCoverage, field: &'a Field) -> Self {
        let (clients, sites) = (problem.weight.len(), problem.opening_cost.len());
        let listener = |client: usize| Listener {
            power: 0.0,
            margin: f64::NEG_INFINITY,
            noise: linear(problem.noise),
            penalty: problem.weight[client],
            server: NOBODY,
            lacking: problem.redundancy[client] as i32,
            channel: 0,
            served: false,
        };
        let mut unserved = IndexSet::empty(clients);
        (0..clients).filter(|&at| problem.weight[at] > 0.0).for_each(|at| unserved.insert(at));
        let mean = problem.weight.iter().sum::<f64>() / unserved.len().max(1) as f64;
        Self {
            problem,
            field,
            bearing: problem.bearing(),
            listeners: (0..clients).map(listener).collect(),
            picked: vec![vec![0.0; clients]; problem.channels.count],
            channel: vec![0; sites],
            open: IndexSet::empty(sites),
            unserved,
            load: vec![0; sites],
            crowding: vec![mean; sites],
            work: 0,
        }
    }

    pub fn stations(&self) -> Vec<Station> {
        self.open.sorted().into_iter().map(|site| (site, self.channel[site])).collect()
    }

    pub fn cost(&self) -> f64 {
        self.open.each().fold(0.0, |sum, site| sum + self.problem.opening_cost[site])
    }

    /// How many clients a station must turn away.
    pub fn excess(&self, site: usize) -> usize {
        let most = self.problem.max_clients.as_ref();
        most.map_or(0, |most| self.load[site].saturating_sub(most[site]))
    }

    /// The penalties of all that is amiss.
    pub fn energy(&mut self) -> f64 {
        self.work += self.unserved.len() + self.open.len();
        let crowded = self.open.each().map(|site| self.excess(site) as f64 * self.crowding[site]);
        self.unserved.each().map(|client| self.listeners[client].penalty).chain(crowded).sum()
    }

    /// The weight that is not served.
    pub fn lost(&mut self) -> f64 {
        let weight = &self.problem.weight;
        let mut lost: f64 = self.unserved.each().map(|client| weight[client]).sum();
        for site in self.open.each().filter(|&site| self.excess(site) > 0).collect::<Vec<_>>() {
            let near = self.field.near[site].iter().map(|link| link.0 as usize);
            let is_own = |it: &Listener| it.served && it.server == site as u32;
            let mut own: Vec<f64> =
                near.filter(|&at| is_own(&self.listeners[at])).map(|at| weight[at]).collect();
            own.select_nth_unstable_by(self.excess(site) - 1, f64::total_cmp);
            lost += own[..self.excess(site)].iter().sum::<f64>();
            self.work += self.field.near[site].len();
        }
        lost
    }

    /// For a client that the check fails: counts more noise, for the powers that are left out.
    pub fn distrust(&mut self, client: usize) {
        let listener = &mut self.listeners[client];
        if listener.served {
            let more = listener.margin + self.field.floor;
            listener.noise += more;
            listener.margin -= more;
            self.review(client);
        }
    }

    pub fn add(&mut self, (site, on): Station) {
        self.open.insert(site);
        self.channel[site] = on;
        self.radiate(site, 1.0);
        for &(client, power) in &self.field.near[site] {
            let listener = &mut self.listeners[client as usize];
            listener.lacking -= 1;
            if listener.prefers(site, power) {
                self.attach(client as usize, site as u32, power);
            }
            self.review(client as usize);
        }
    }

    pub fn remove(&mut self, site: usize) {
        self.open.remove(site);
        self.radiate(site, -1.0);
        for &(client, _) in &self.field.near[site] {
            let client = client as usize;
            self.listeners[client].lacking += 1;
            if self.listeners[client].server == site as u32 {
                let (next, power) = self.fallback(client, site).unwrap_or((NOBODY, 0.0));
                self.attach(client, next, power);
            }
            self.review(client);
        }
    }

    /// In debug builds, checks all that is kept up move by move against a recount.
    pub fn debug_recount(&self) {
        if !cfg!(debug_assertions) {
            return;
        }
        let mut fresh = Self::new(self.problem, self.field);
        self.stations().into_iter().for_each(|station| fresh.add(station));
        let mut load = vec![0; self.load.len()];
        for (client, (kept, recounted)) in self.listeners.iter().zip(&fresh.listeners).enumerate() {
            debug_assert_eq!((kept.server, kept.lacking), (recounted.server, recounted.lacking));
            debug_assert_eq!(kept.served, kept.qualifies());
            debug_assert_eq!(
                self.unserved.has(client),
                !kept.served && self.problem.weight[client] > 0.0
            );
            if kept.server != NOBODY {
                let heard: f64 =
                    self.problem.signals(client).iter().map(|&signal| linear(signal)).sum();
                let drift = (kept.margin + kept.noise) - (recounted.margin + recounted.noise);
                debug_assert!(drift.abs() <= 1e-9 * (kept.noise + heard * (1.0 + self.bearing)));
                load[kept.server as usize] += usize::from(kept.served);
            }
        }
        debug_assert_eq!(self.load, load);
    }

    /// The client's strongest station other than `site`.
    fn fallback(&self, client: usize, site: usize) -> Option<(u32, f64)> {
        let is_open = |other: usize| other != site && self.open.has(other);
        self.field.audible[client].iter().copied().find(|link| is_open(link.0 as usize))
    }

    fn radiate(&mut self, site: usize, sign: f64) {
        let (field, on) = (self.field, self.channel[site]);
        self.work += 8 * field.near[site].len();
        for links in [&field.near[site], &field.far[site], &field.faint[site]] {
            self.work += links.len() * (1 + field.into[on].len());
            for &(into, share) in &field.into[on] {
                let (picked, share) = (&mut self.picked[into as usize], sign * share);
                links.iter().for_each(|&(client, power)| picked[client as usize] += share * power);
            }
            for &(client, power) in links {
                let listener = &mut self.listeners[client as usize];
                listener.margin -= sign * power * self.problem.leak(listener.channel.into(), on);
                if listener.served != listener.qualifies() {
                    self.review(client as usize);
                }
            }
        }
    }

    /// The margin that a client would have at an open station of this power.
    fn margin_at(&self, client: usize, site: usize, power: f64) -> f64 {
        let on = self.channel[site];
        let others = self.picked[on][client] - self.problem.leak(on, on) * power;
        power * self.bearing - self.listeners[client].noise - others
    }

    fn attach(&mut self, client: usize, server: u32, power: f64) {
        self.listeners[client].margin = f64::NEG_INFINITY;
        self.review(client);
        if server != NOBODY {
            self.listeners[client].margin = self.margin_at(client, server as usize, power);
            self.listeners[client].channel = self.channel[server as usize] as u16;
        }
        self.listeners[client].server = server;
        self.listeners[client].power = power;
    }

    #[inline]
    fn review(&mut self, client: usize) {
        let listener = &mut self.listeners[client];
        if listener.served != listener.qualifies() {
            listener.served = !listener.served;
            if listener.served {
                self.load[listener.server as usize] += 1;
                self.unserved.remove(client);
            } else {
                self.load[listener.server as usize] -= 1;
                self.unserved.insert(client);
            }
        }
    }

    /// About how much the energy falls if a closed site opens, on each channel.
    pub fn gains(&mut self, site: usize, gains: &mut [f64]) {
        let field = self.field;
        self.work += 2 * field.near[site].len() + field.far[site].len() + gains.len();
        gains.fill(0.0);
        let harm = |listener: &Listener, power: f64, gains: &mut [f64]| {
            for &(on, share) in &field.from[listener.channel as usize] {
                if share * power > listener.margin {
                    gains[on as usize] -= listener.penalty;
                }
            }
        };
        let room = self.problem.max_clients.as_ref().map(|most| most[site]);
        let (mut common, mut taken, mut relieved) = (0.0, 0usize, Vec::new());
        for &(client, power) in &field.near[site] {
            let listener = &self.listeners[client as usize];
            if listener.served {
                common -= listener.penalty;
            }
            if listener.lacking > 1 {
                continue;
            }
            if listener.prefers(site, power) {
                let borne = power * self.bearing - listener.noise;
                for (gain, picked) in gains.iter_mut().zip(&self.picked) {
                    *gain += if picked[client as usize] <= borne { listener.penalty } else { 0.0 };
                }
                self.work += gains.len();
                taken += 1;
                if listener.served && self.excess(listener.server as usize) > 0 {
                    relieved.push(listener.server as usize);
                }
            } else if listener.margin >= 0.0 {
                common += listener.penalty;
                if power > listener.margin {
                    harm(listener, power, gains);
                }
            }
        }
        for &(client, power) in &field.far[site] {
            let listener = &self.listeners[client as usize];
            if power > listener.margin && listener.served {
                harm(listener, power, gains);
            }
        }
        relieved.sort_unstable();
        for run in relieved.chunk_by(|a, b| a == b) {
            common += run.len().min(self.excess(run[0])) as f64 * self.crowding[run[0]];
        }
        common -= room.map_or(0, |room| taken.saturating_sub(room)) as f64 * self.crowding[site];
        gains.iter_mut().for_each(|gain| *gain += common);
    }

    /// About how much the energy rises if a station closes, among the clients near it.
    pub fn loss(&mut self, site: usize) -> f64 {
        self.work += 6 * self.field.near[site].len();
        let change = |&(client, power): &(u32, f64)| {
            let (client, listener) = (client as usize, &self.listeners[client as usize]);
            let relief = |into: usize| power * self.problem.leak(into, self.channel[site]);
            let margin = match listener.server == site as u32 {
                true => self.fallback(client, site).map_or(-1.0, |(next, power)| {
                    let next = next as usize;
                    self.margin_at(client, next, power) + relief(self.channel[next])
                }),
                false => listener.margin + relief(listener.channel.into()),
            };
            let stays = margin >= 0.0 && listener.lacking < 0;
            listener.penalty * (f64::from(listener.served) - f64::from(stays))
        };
        self.field.near[site].iter().map(change).sum()
    }
}

impl Listener {
    #[inline]
    fn qualifies(&self) -> bool {
        (self.margin >= 0.0) & (self.lacking <= 0)
    }

    #[inline]
    fn prefers(&self, site: usize, power: f64) -> bool {
        power > self.power || (power == self.power && (site as u32) < self.server)
    }
}
