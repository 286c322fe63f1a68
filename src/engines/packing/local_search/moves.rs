//! The random moves of the search. Each leaves its effect in `rise`, for the caller to judge.

use rand::RngExt;

use super::Guide;
use super::reach::promising_level;
use super::state::{State, WAITING, candidates};
use crate::engines::packing::instance::{CLOSED, Link, NOWHERE};
use crate::engines::packing::tuning::TUNING;
use crate::kernels::Ordered;
use crate::kernels::index_set::choose;

impl State {
    /// Forces a client into another open site, and finds places for those that it pushes out.
    pub fn kick(&mut self, client: u32, allowance: f64) {
        let from = self.seat[client as usize].other;
        let Some(link) = self.other_site(client) else { return };
        let (site, mut pushed) = (link.other as usize, Vec::new());
        while self.room[site] < self.demand(client) {
            let Some(other) = choose(&self.members[site], &mut self.random) else {
                return self.undo();
            };
            self.assign(other, WAITING);
            pushed.push(other);
        }
        self.assign(client, link);
        self.reseat_all(pushed, client, f64::INFINITY);
        if self.rise > allowance || !self.instance.has_travel {
            for site in [link.other, from].into_iter().filter(|&site| site != NOWHERE) {
                self.refill(site as usize, client);
            }
        }
    }

    /// Changes the level of an open site near `client`, closes it, or moves it nearby.
    pub fn change_site(&mut self, client: u32, guide: &Guide, allowance: f64) {
        let own = Some(self.seat[client as usize]).filter(|seat| seat.other != NOWHERE);
        let Some(site) = own.or_else(|| self.other_site(client)).map(|link| link.other as usize)
        else {
            return;
        };
        let (levels, forced) =
            (self.instance.levels[site].len() as u32, self.instance.limits.is_required(site));
        let (mut pushed, dependants) = (Vec::new(), self.dependants(site));
        let spared = self.random.random::<u32>().leading_zeros() as usize;
        if levels > 2 && (forced || self.random.random_bool(TUNING.relevel_chance)) {
            let level = promising_level(&guide.regrets[site], 1, &mut self.random);
            let lost =
                dependants.iter().filter(|&&client| self.seat[client as usize].level > level);
            if level == self.level[site] || lost.count() > spared {
                return;
            }
            self.shift(site, level, &mut pushed);
        } else if forced {
            return;
        } else if dependants.len() <= spared + 2 && self.random.random_bool(TUNING.closing_chance) {
            self.shift(site, CLOSED, &mut pushed);
        } else {
            let Some((other, level)) = self.closed_site(client, &dependants, spared, guide) else {
                return;
            };
            self.shift(site, CLOSED, &mut pushed);
            self.shift(other, level, &mut pushed);
        }
        self.reseat_all(pushed, NOWHERE, allowance);
        self.refill(site, NOWHERE);
    }

    /// Opens a site for a client, and closes a weak one where the limit or chance has it so.
    pub fn open_for(&mut self, client: u32, guide: &Guide, allowance: f64) {
        let Some((site, level)) = self.closed_site(client, &[], 0, guide) else { return };
        let mut pushed = Vec::new();
        let must_close = !self.instance.limits.count.may_add(self.open.len());
        if must_close || self.random.random_bool(TUNING.swap_chance) {
            let sampled = [(); 3].map(|()| self.open.choose(&mut self.random));
            let weak = sampled.into_iter().flatten().min_by_key(|&site| self.members[site].len());
            let near = self.other_site(client).map(|link| link.other as usize);
            match near
                .filter(|_| self.random.random_bool(TUNING.near_chance))
                .or(weak)
                .filter(|&site| !self.instance.limits.is_required(site))
            {
                Some(leaving) => self.shift(leaving, CLOSED, &mut pushed),
                None if must_close => return,
                None => {}
            }
        }
        self.shift(site, level, &mut pushed);
        pushed.push(client);
        self.reseat_all(pushed, NOWHERE, allowance);
    }

    /// Takes in the clients that gain most for their size, looking at up to `most` of them.
    pub fn fill(&mut self, site: usize, most: usize) {
        let reached = self.instance.reached(site, self.level[site]);
        let reached = &reached
            [..if self.instance.has_travel { most.min(reached.len()) } else { reached.len() }];
        let mut wanted: Vec<(Ordered, Link)> = Vec::new();
        for link in reached {
            let gain = self.charge(link.other) - link.cost;
            if gain > 0.0 && self.demand(link.other) <= self.room[site] {
                // Among those that must be served, the ones with the fewest other sites go first.
                let scarcity = 1.0 + 0.01 / self.instance.rows[link.other as usize].len() as f64;
                let worth = if self.instance.has_travel && most == usize::MAX {
                    1.0 / (link.cost + 1e-300)
                } else {
                    scarcity * gain / self.demand(link.other)
                };
                wanted.push((Ordered(-worth), *link));
            }
        }
        self.work += 10 + 2 * reached.len() + 10 * wanted.len();
        wanted.sort_unstable_by_key(|wanted| (wanted.0, wanted.1.other));
        for (_, link) in wanted {
            if self.demand(link.other) <= self.room[site] {
                self.assign(link.other, Link { other: site as u32, ..link });
            }
        }
    }

    /// Offers the room at `site` to those who wait.
    fn refill(&mut self, site: usize, held: u32) {
        if self.waiting.len() > TUNING.few_waiting {
            return self.fill(site, self.horizon(site));
        }
        for client in self.waiting.sorted() {
            self.insert(client as u32, TUNING.chain_efforts[1], held);
        }
    }

    fn horizon(&self, site: usize) -> usize {
        20 + 3 * self.members[site].len().max(self.seat.len() / self.open.len().max(1))
    }

    /// Sets a level, pushes out the members that no longer fit, and takes in whom it can.
    fn shift(&mut self, site: usize, level: u32, pushed: &mut Vec<u32>) {
        let first = pushed.len();
        pushed.extend(
            self.members[site].iter().filter(|&&client| self.seat[client as usize].level > level),
        );
        pushed[first..].iter().for_each(|&client| self.assign(client, WAITING));
        self.set_level(site, level);
        while self.room[site] < 0.0
            && let Some(client) = choose(&self.members[site], &mut self.random)
        {
            self.assign(client, WAITING);
            pushed.push(client);
        }
        self.fill(site, self.horizon(site));
    }

    /// Seats the `pushed` clients, but gives up once the move is sure to pass the `allowance`.
    fn reseat_all(&mut self, mut pushed: Vec<u32>, held: u32, allowance: f64) {
        pushed.retain(|&client| self.seat[client as usize].other == NOWHERE);
        pushed.sort_unstable_by_key(|&client| (Ordered(-self.demand(client)), client));
        pushed.dedup();
        let effort = TUNING.chain_efforts
            [self.random.random_range(usize::from(held == NOWHERE)..TUNING.chain_efforts.len())];
        let mut hope: f64 = pushed.iter().map(|&client| self.penalty[client as usize]).sum();
        for client in pushed {
            if self.rise - hope > allowance {
                return;
            }
            hope -= self.penalty[client as usize];
            if self.seat[client as usize].other == NOWHERE {
                self.insert(client, effort, held);
            }
        }
    }

    /// A link from `client` to an open site other than its own; a cheap one if there is travel.
    fn other_site(&mut self, client: u32) -> Option<Link> {
        let (row, own) =
            (candidates(&self.instance, &self.reaching, client), self.seat[client as usize].other);
        let (first, skipped) = match self.instance.has_travel {
            true => (0, self.random.random::<u32>().leading_zeros() as usize),
            false => (self.random.random_range(0..row.len().max(1)), 0),
        };
        let (before, after) = row.split_at(first);
        let links = after.iter().chain(before).inspect(|_| self.work += 1);
        links
            .filter(|link| link.other != own && link.level <= self.level[link.other as usize])
            .nth(skipped)
            .copied()
    }
}
