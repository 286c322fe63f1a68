//! The transportation problem with many clients and few sites, by shortest paths among the sites.
//!
//! Each site has a price per unit, and clients only ever use the sites that are cheapest for them
//! with that price added. Overloaded sites raise their prices and push demand away; then sites
//! with a price and room lower theirs and pull demand in. What is left is optimal. Any prices
//! will do as a start, and those of a similar problem save most of the paths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::lists::Lists;
use super::sum::Sum;
use super::{Ordered, least};
use crate::base::control::Control;
use crate::base::error::Result;

/// A site is full within this share of its leeway.
const BRIM: f64 = 1e-3;
const NONE: u32 = u32::MAX;

pub struct Transport<'a> {
    /// For each client, its sites with the cost of a unit. Empty for a client to leave out.
    options: &'a Lists<(u32, f64)>,
    capacity: &'a [f64],
    /// By how much a load may be left above its capacity. Zero only where all sums are exact.
    leeway: &'a [f64],
    /// Aligned with the items of `options`, which are called arcs.
    pub amount: Vec<f64>,
    pub prices: Vec<f64>,
    load: Vec<Sum>,
    /// The sites from which no path leads to room. Some of them are overloaded.
    pub jammed: Vec<bool>,
    pub work: usize,
    owner: Vec<u32>,
    /// The arcs in use: a list for each site, and a chain for each client.
    held: Vec<Vec<u32>>,
    first: Vec<u32>,
    next: Vec<u32>,
    paths: Paths,
}

/// Takes demand off one arc of a client and puts it on another.
#[derive(Clone, Copy)]
struct Step {
    from: u32,
    to: u32,
}

impl Step {
    const START: Self = Self { from: NONE, to: NONE };
}

/// Dijkstra's labels.
struct Paths {
    distance: Vec<f64>,
    step: Vec<Step>,
    reached: Vec<usize>,
    heap: BinaryHeap<Reverse<(Ordered, usize)>>,
}

impl Paths {
    fn begin(&mut self, site: usize) {
        self.reached.drain(..).for_each(|site| self.distance[site] = f64::INFINITY);
        self.heap.clear();
        self.offer(site, 0.0, Step::START);
    }

    #[inline]
    fn offer(&mut self, site: usize, distance: f64, step: Step) {
        if distance < self.distance[site] {
            if self.distance[site].is_infinite() {
                self.reached.push(site);
            }
            (self.distance[site], self.step[site]) = (distance, step);
            self.heap.push(Reverse((Ordered(distance), site)));
        }
    }

    fn nearest(&mut self) -> Option<(f64, usize)> {
        loop {
            let Reverse((Ordered(distance), site)) = self.heap.pop()?;
            if distance == self.distance[site] {
                return Some((distance, site));
            }
        }
    }
}

impl<'a> Transport<'a> {
    pub fn solve(
        options: &'a Lists<(u32, f64)>,
        demand: &[f64],
        capacity: &'a [f64],
        leeway: &'a [f64],
        prices: Vec<f64>,
        control: &Control,
    ) -> Result<Self> {
        let (n_sites, n_arcs) = (capacity.len(), options.total());
        let owners = (0..options.len()).flat_map(|at| options.span(at).map(move |_| at as u32));
        let mut this = Self {
            options,
            capacity,
            leeway,
            amount: vec![0.0; n_arcs],
            prices,
            load: vec![Sum::default(); n_sites],
            jammed: vec![false; n_sites],
            work: 4 * n_arcs,
            owner: owners.collect(),
            held: vec![Vec::new(); n_sites],
            first: vec![NONE; options.len()],
            next: vec![NONE; n_arcs],
            paths: Paths {
                distance: vec![f64::INFINITY; n_sites],
                step: vec![Step::START; n_sites],
                reached: Vec::new(),
                heap: BinaryHeap::new(),
            },
        };
        for (client, &demand) in demand.iter().enumerate() {
            if let Some(arc) = options.span(client).min_by_key(|&arc| Ordered(this.priced(arc))) {
                this.add(arc, demand);
            }
        }
        for (site, &leeway) in leeway.iter().enumerate() {
            while !this.jammed[site] && this.excess(site) > leeway {
                control.proceed()?;
                this.push_from(site);
            }
        }
        if this.jammed.contains(&true) {
            return Ok(this);
        }
        let mut arriving = None;
        for site in 0..n_sites {
            while this.prices[site] > 0.0 && this.has_room(site) {
                control.proceed()?;
                let arcs = options.items().iter().zip(0..).map(|(to, arc)| (to.0 as usize, arc));
                this.pull_to(site, arriving.get_or_insert_with(|| Lists::grouped(n_sites, arcs)));
            }
        }
        Ok(this)
    }

    fn site(&self, arc: usize) -> usize {
        self.options.items()[arc].0 as usize
    }

    /// The cost of a unit on an arc, with the price of its site.
    #[inline]
    pub fn priced(&self, arc: usize) -> f64 {
        let (site, cost) = self.options.items()[arc];
        cost + self.prices[site as usize]
    }

    /// The load beyond the capacity.
    pub fn excess(&self, site: usize) -> f64 {
        self.load[site].value() - self.capacity[site]
    }

    fn has_room(&self, site: usize) -> bool {
        self.capacity[site].is_infinite() || self.excess(site) < -BRIM * self.leeway[site]
    }

    fn add(&mut self, arc: usize, amount: f64) {
        let (site, client) = (self.site(arc), self.owner[arc] as usize);
        if self.amount[arc] == 0.0 {
            self.held[site].push(arc as u32);
            self.next[arc] = std::mem::replace(&mut self.first[client], arc as u32);
        }
        self.change(arc, amount);
    }

    /// The load follows the amount as it was rounded, or a large client would leave errors behind
    /// that swamp a small site.
    fn change(&mut self, arc: usize, by: f64) {
        let (site, before) = (self.site(arc), self.amount[arc]);
        self.amount[arc] += by;
        self.load[site] = self.load[site].plus(-before).plus(self.amount[arc]);
    }

    fn take(&mut self, arc: usize, amount: f64) {
        let (site, client) = (self.site(arc), self.owner[arc] as usize);
        self.change(arc, -amount);
        if self.amount[arc] > 0.0 {
            return;
        }
        self.held[site].retain(|&other| other as usize != arc);
        if self.held[site].is_empty() {
            self.load[site] = Sum::default();
        }
        let (after, mut link) = (self.next[arc], self.first[client] as usize);
        if link == arc {
            self.first[client] = after;
            return;
        }
        while self.next[link] as usize != arc {
            link = self.next[link] as usize;
        }
        self.next[link] = after;
    }

    /// Moves up to `most` along the steps that lead back from `end`.
    fn shift(&mut self, end: usize, most: f64, is_push: bool) {
        let (mut steps, mut site) = (Vec::new(), end);
        while self.paths.step[site].from != NONE {
            let (from, to) =
                (self.paths.step[site].from as usize, self.paths.step[site].to as usize);
            steps.push((from, to));
            site = self.site(if is_push { from } else { to });
        }
        let amount = least(steps.iter().map(|step| self.amount[step.0])).min(most);
        for (from, to) in steps {
            self.take(from, amount);
            self.add(to, amount);
        }
    }

    fn push_from(&mut self, start: usize) {
        self.paths.begin(start);
        while let Some((distance, site)) = self.paths.nearest() {
            if self.has_room(site) {
                for &other in &self.paths.reached {
                    self.prices[other] += (distance - self.paths.distance[other]).max(0.0);
                }
                return self.shift(site, self.excess(start).min(-self.excess(site)), true);
            }
            for &from in &self.held[site] {
                let (paid, client) = (self.priced(from as usize), self.owner[from as usize]);
                self.work += self.options[client as usize].len();
                for to in self.options.span(client as usize) {
                    let further = distance + (self.priced(to) - paid).max(0.0);
                    self.paths.offer(self.site(to), further, Step { from, to: to as u32 });
                }
            }
        }
        self.paths.reached.iter().for_each(|&site| self.jammed[site] = true);
    }

    /// Prices fall until one of them is zero. That site may then give up demand.
    fn pull_to(&mut self, start: usize, arriving: &Lists) {
        self.paths.begin(start);
        let (mut fall, mut giver) = (self.prices[start], start);
        while let Some((distance, site)) = self.paths.nearest().filter(|near| near.0 < fall) {
            if distance + self.prices[site] < fall {
                (fall, giver) = (distance + self.prices[site], site);
            }
            self.work += 2 * arriving[site].len();
            for to in arriving.of(site) {
                let mut from = self.first[self.owner[to] as usize];
                while from != NONE {
                    let further =
                        distance + (self.priced(to) - self.priced(from as usize)).max(0.0);
                    self.paths.offer(
                        self.site(from as usize),
                        further,
                        Step { from, to: to as u32 },
                    );
                    from = self.next[from as usize];
                }
            }
        }
        for &site in &self.paths.reached {
            let by = (fall - self.paths.distance[site]).max(0.0);
            self.prices[site] = (self.prices[site] - by).max(0.0);
        }
        self.prices[giver] = 0.0;
        self.shift(giver, -self.excess(start), false);
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::kernels::testing::{random_lists, seeded};

    /// The least cost of placing single units, each from the client that `units` names.
    fn least_cost(options: &Lists<(u32, f64)>, units: &[usize], room: &mut [f64]) -> f64 {
        let Some((&client, rest)) = units.split_first() else { return 0.0 };
        let mut best = f64::INFINITY;
        for &(site, cost) in &options[client] {
            if room[site as usize] >= 1.0 {
                room[site as usize] -= 1.0;
                best = best.min(cost + least_cost(options, rest, room));
                room[site as usize] += 1.0;
            }
        }
        best
    }

    /// With whole demands and capacities, some optimum moves only whole units.
    #[test]
    fn from_any_prices_it_finds_the_least_cost_or_a_jam() {
        let mut jams = 0;
        for mut random in seeded(500) {
            let sites = random_lists(&mut random, 4, 4, 0.7);
            let mut draw = |below: u32| f64::from(random.random_range(0..below));
            let options = sites.map(|&site| (site, draw(10)));
            let demand: Vec<f64> =
                (0..4).map(|at| if sites[at].is_empty() { 0.0 } else { 1.0 + draw(3) }).collect();
            let capacity: Vec<f64> = (0..4).map(|_| draw(6)).collect();
            let prices = (0..4).map(|_| draw(2) * draw(12)).collect();
            let solved = Transport::solve(
                &options,
                &demand,
                &capacity,
                &[0.0; 4],
                prices,
                &Control::default(),
            )
            .unwrap();

            let units: Vec<usize> = (0..4).flat_map(|at| vec![at; demand[at] as usize]).collect();
            let optimum = least_cost(&options, &units, &mut capacity.clone());
            assert_eq!(solved.jammed.contains(&true), optimum.is_infinite());
            if optimum.is_infinite() {
                jams += 1;
                continue;
            }
            let (mut load, mut cost) = ([0.0; 4], 0.0);
            for (&(site, each), amount) in options.items().iter().zip(&solved.amount) {
                load[site as usize] += amount;
                cost += each * amount;
            }
            assert_eq!(cost, optimum);
            assert!((0..4).all(|site| load[site] <= capacity[site]));
            assert!(
                (0..4).all(|at| solved.amount[options.span(at)].iter().sum::<f64>() == demand[at])
            );

            // The prices are an optimal dual solution.
            let paid = |&at: &usize| least(options.span(at).map(|arc| solved.priced(arc)));
            let rent: f64 = (0..4).map(|site| solved.prices[site] * capacity[site]).sum();
            assert_eq!(units.iter().map(paid).sum::<f64>() - rent, optimum);
        }
        assert!((50..450).contains(&jams), "the cases should be of both kinds: {jams}");
    }
}
