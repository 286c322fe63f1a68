//! A layout under search, with a journal to go back by.

use std::sync::Arc;

use super::chains::Chains;
use crate::base::control::Random;
use crate::engines::packing::instance::{CLOSED, Instance, Layout, Link, NOWHERE};
use crate::kernels::index_set::IndexSet;
use crate::kernels::sum::total;
use crate::model::tolerance::holds;

pub const WAITING: Link = Link { other: NOWHERE, level: CLOSED, cost: 0.0 };

#[derive(Clone, Copy)]
enum Change {
    Seat(u32, Link),
    Level(u32, u32),
}

#[derive(Clone)]
pub struct State {
    pub instance: Arc<Instance>,
    pub random: Random,
    pub level: Vec<u32>,
    /// For each site, the capacity that is free.
    pub room: Vec<f64>,
    pub members: Vec<Vec<u32>>,
    /// For each client, the link to its site.
    pub seat: Vec<Link>,
    /// Without travel costs, each client's links to the open sites that reach it. They are few.
    pub(super) reaching: Vec<Vec<Link>>,
    pub waiting: IndexSet,
    pub open: IndexSet,
    /// What the search charges for each waiting client. Finite even for one that must be served.
    pub penalty: Vec<f64>,
    /// What has been added to the cost, with these penalties, since the last `commit`.
    pub rise: f64,
    /// How many waiting clients must be served.
    pub missing: usize,
    pub work: usize,
    pub(super) chains: Chains,
    /// For each served client, its position among its site's members.
    place: Vec<u32>,
    cost: f64,
    journal: Vec<Change>,
}

impl State {
    /// With nothing open.
    pub fn new(instance: Arc<Instance>, random: Random) -> Self {
        let (n_clients, n_sites, ceiling) =
            (instance.clients.len(), instance.n_sites(), instance.ceiling);
        let penalties = || instance.clients.iter().map(|client| client.penalty);
        Self {
            random,
            level: vec![CLOSED; n_sites],
            room: vec![0.0; n_sites],
            members: vec![Vec::new(); n_sites],
            seat: vec![WAITING; n_clients],
            reaching: vec![Vec::new(); if instance.lists_open_sites() { n_clients } else { 0 }],
            waiting: IndexSet::full(n_clients),
            open: IndexSet::empty(n_sites),
            penalty: penalties().map(|penalty| penalty.min(ceiling)).collect(),
            rise: 0.0,
            missing: penalties().filter(|penalty| penalty.is_infinite()).count(),
            work: instance.size(),
            chains: Chains::new(n_sites),
            place: vec![0; n_clients],
            cost: penalties().filter(|penalty| penalty.is_finite()).sum(),
            journal: Vec::new(),
            instance,
        }
    }

    pub fn reseeded(&self, random: Random) -> Self {
        Self { random, ..self.clone() }
    }

    /// Sets the penalties of the clients that must be served.
    pub fn charge_those_required(&mut self, penalty: impl Fn(usize) -> f64) {
        let required =
            (0..self.seat.len()).filter(|&at| self.instance.clients[at].penalty.is_infinite());
        required.for_each(|client| self.penalty[client] = penalty(client));
    }

    /// The true cost, but for rounding and the clients that are `missing`.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    #[inline]
    pub fn demand(&self, client: u32) -> f64 {
        self.instance.clients[client as usize].demand
    }

    /// What the client adds to the cost now.
    #[inline]
    pub fn charge(&self, client: u32) -> f64 {
        let seat = &self.seat[client as usize];
        if seat.other == NOWHERE { self.penalty[client as usize] } else { seat.cost }
    }

    /// Moves a client along one of its links, or to `WAITING`.
    pub fn assign(&mut self, client: u32, link: Link) {
        self.journal.push(Change::Seat(client, self.seat[client as usize]));
        self.reseat(client, link);
    }

    /// The caller sees to it that the members fit.
    pub fn set_level(&mut self, site: usize, level: u32) {
        self.journal.push(Change::Level(site as u32, self.level[site]));
        self.relevel(site, level);
    }

    pub fn commit(&mut self) {
        self.journal.clear();
        self.rise = 0.0;
    }

    /// Goes back to the last `commit`.
    pub fn undo(&mut self) {
        while let Some(change) = self.journal.pop() {
            match change {
                Change::Seat(client, link) => self.reseat(client, link),
                Change::Level(site, level) => self.relevel(site as usize, level),
            }
        }
        self.rise = 0.0;
    }

    /// The layout, with its sums made afresh. `None` if running sums hid that a site is overfull.
    pub fn layout(&mut self) -> Option<Layout> {
        (0..self.level.len()).for_each(|site| self.relevel(site, self.level[site]));
        let mut layout = self.snapshot();
        let opening = self
            .open
            .sorted()
            .into_iter()
            .map(|site| self.instance.levels[site][self.level[site] as usize].cost);
        let service =
            self.seat.iter().zip(&self.instance.clients).map(|(seat, client)| {
                if seat.other == NOWHERE { client.penalty } else { seat.cost }
            });
        self.cost = opening.chain(service).filter(|cost| cost.is_finite()).sum();
        self.work += 3 * self.seat.len();
        layout.cost = if self.missing == 0 { self.cost } else { f64::INFINITY };
        let fits = |(site, members): (usize, &Vec<u32>)| {
            let capacity = self.instance.levels[site][self.level[site] as usize].capacity;
            holds(capacity, total(members.iter().map(|&client| self.demand(client))))
        };
        self.members.iter().enumerate().all(fits).then_some(layout)
    }

    /// The levels and the seats, with no cost.
    pub fn snapshot(&self) -> Layout {
        let site = self.seat.iter().map(|seat| seat.other).collect();
        Layout { level: self.level.clone(), site, cost: f64::INFINITY }
    }

    /// In debug builds, checks all that is kept up move by move against a recount.
    pub fn debug_recount(&self) {
        if !cfg!(debug_assertions) {
            return;
        }
        let instance = &self.instance;
        let (mut cost, mut missing) = (0.0, 0);
        for (at, (seat, client)) in self.seat.iter().zip(&instance.clients).enumerate() {
            debug_assert_eq!(self.waiting.has(at), seat.other == NOWHERE);
            let is_open = |link: &&Link| link.level <= self.level[link.other as usize];
            let count = |links: &[Link]| links.iter().filter(is_open).count();
            debug_assert!(self.reaching.get(at).is_none_or(|own| {
                own.len() == count(own) && own.len() == count(&instance.rows[at])
            }));
            if seat.other != NOWHERE {
                debug_assert_eq!(
                    self.members[seat.other as usize][self.place[at] as usize],
                    at as u32
                );
                debug_assert!(seat.level <= self.level[seat.other as usize]);
                cost += seat.cost;
            } else if client.penalty.is_finite() {
                cost += client.penalty;
            } else {
                missing += 1;
            }
        }
        let demand: f64 = instance.clients.iter().map(|client| client.demand).sum();
        for (site, members) in self.members.iter().enumerate() {
            let tier = instance.levels[site][self.level[site] as usize];
            let room =
                tier.narrowed - members.iter().map(|&client| self.demand(client)).sum::<f64>();
            debug_assert!((self.room[site] - room).abs() <= 1e-9 * (demand + tier.capacity));
            debug_assert_eq!(self.open.has(site), self.level[site] != CLOSED);
            debug_assert!(self.open.has(site) || !instance.limits.is_required(site));
            cost += tier.cost;
        }
        debug_assert!(instance.limits.count.allows(self.open.len()));
        debug_assert!(
            self.missing == missing && (self.cost - cost).abs() <= 1e-9 * instance.ceiling
        );
    }

    fn reseat(&mut self, client: u32, link: Link) {
        let (at, demand) = (client as usize, self.demand(client));
        let old = std::mem::replace(&mut self.seat[at], link);
        self.work += 12;
        self.rise += link.cost - old.cost;
        self.cost += link.cost - old.cost;
        if old.other == NOWHERE {
            self.waiting.remove(at);
            self.count_waiting(at, -1);
        } else {
            let members = &mut self.members[old.other as usize];
            self.place[members[members.len() - 1] as usize] = self.place[at];
            members.swap_remove(self.place[at] as usize);
            self.room[old.other as usize] += demand;
        }
        if link.other == NOWHERE {
            self.waiting.insert(at);
            self.count_waiting(at, 1);
        } else {
            self.place[at] = self.members[link.other as usize].len() as u32;
            self.members[link.other as usize].push(client);
            self.room[link.other as usize] -= demand;
        }
    }

    fn count_waiting(&mut self, client: usize, sign: isize) {
        self.rise += sign as f64 * self.penalty[client];
        match self.instance.clients[client].penalty {
            f64::INFINITY => self.missing = self.missing.wrapping_add_signed(sign),
            penalty => self.cost += sign as f64 * penalty,
        }
    }

    fn relevel(&mut self, site: usize, level: u32) {
        let levels = &self.instance.levels[site];
        let dearer = levels[level as usize].cost - levels[self.level[site] as usize].cost;
        let load: f64 = self.members[site].iter().map(|&client| self.demand(client)).sum();
        if !self.reaching.is_empty() {
            let [before, after] =
                [self.level[site], level].map(|it| self.instance.reached(site, it));
            for link in after.iter().skip(before.len()) {
                self.reaching[link.other as usize].push(Link { other: site as u32, ..*link });
            }
            for link in before.iter().skip(after.len()) {
                self.reaching[link.other as usize].retain(|own| own.other as usize != site);
            }
            self.work += 4 * before.len().abs_diff(after.len());
        }
        (self.rise, self.cost) = (self.rise + dearer, self.cost + dearer);
        (self.level[site], self.room[site]) = (level, levels[level as usize].narrowed - load);
        self.work += 10 + self.members[site].len();
        if level == CLOSED { self.open.remove(site) } else { self.open.insert(site) }
    }
}

/// Links of `client`, among which are all those to open sites that reach it.
#[inline]
pub(super) fn candidates<'a>(
    instance: &'a Instance,
    reaching: &'a [Vec<Link>],
    client: u32,
) -> &'a [Link] {
    reaching.get(client as usize).map_or_else(|| &instance.rows[client as usize], Vec::as_slice)
}
