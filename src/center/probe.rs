//! Whether a radius is enough: a set cover of some of the clients, joined by those it leaves out.
//!
//! What is too small for some clients is too small for all, so the bound needs only those few.

use std::cell::Cell;
use std::cmp::Reverse;

use super::KCenter;
use super::placement::{Outset, Placement};
use super::tuning::TUNING;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::limits::require_pairs;
use crate::distances::Finder;
use crate::engines::covering::instance::{Column, Demand, Instance};
use crate::engines::covering::solve_until;
use crate::kernels::Ordered;
use crate::kernels::granularity::Granularity;
use crate::kernels::lists::Lists;
use crate::search::{Answer, Engine, Goal, Incumbent};

/// Only a radius that is tried shows where the next one lies, so there is no step between them.
pub const RADIUS: Goal = Goal::least_cost(Granularity::NONE);

pub struct Prober<'a> {
    problem: &'a KCenter,
    control: &'a Control,
    finder: Finder<'a>,
    homes: Vec<usize>,
    /// The clients that the covers must reach, sorted.
    pub clients: Vec<usize>,
    pub covers: usize,
    pub best: Placement,
    /// Every smaller radius is proved too small.
    pub bound: f64,
}

impl Incumbent for Placement {
    fn cost(&self) -> f64 {
        self.radius
    }
}

impl<'a> Prober<'a> {
    /// `finder` has all sites.
    pub fn new(
        problem: &'a KCenter,
        Outset { homes, bound, first }: Outset,
        finder: Finder<'a>,
        control: &'a Control,
    ) -> Self {
        Self { problem, control, finder, homes, clients: Vec::new(), covers: 0, best: first, bound }
    }

    /// Publishes the standing, and says whether there is a reason to stop.
    pub fn is_over(&self) -> bool {
        RADIUS.review(self.standing(), self.control).is_some()
    }

    /// Tries to bring the plan down to `radius` or the bound above it, and says whether it did.
    /// Each cover may take about `effort` work.
    pub fn settles(&mut self, radius: f64, effort: f64) -> Result<bool> {
        let (problem, control) = (self.problem, self.control);
        let most = problem.max_open() as f64;
        let (mut start, mut joining) = (self.best.open.clone(), self.left_out(&self.best, radius));
        while self.best.radius > radius && !self.is_over() {
            self.clients.append(&mut joining);
            self.clients.sort_unstable();
            self.clients.dedup();
            let (open, needed) = self.cover(radius, &start, effort)?;
            if needed > most {
                self.bound = self.next_distance(radius)?;
                return Ok(true);
            }
            if open.len() > problem.max_open() {
                return Ok(false);
            }
            let found = Placement::new(problem, open, control)?;
            joining = self.left_out(&found, radius);
            let found = found.filled(problem, &self.homes, control);
            start.clone_from(&found.open);
            self.best.offer(found);
        }
        Ok(self.best.radius <= radius)
    }

    /// Sites that have the chosen clients within `radius`, and a bound on how many it takes.
    fn cover(&mut self, radius: f64, start: &[usize], effort: f64) -> Result<(Vec<usize>, f64)> {
        let instance = self.instance(radius)?;
        self.covers += 1;
        let (most, rounds) = (self.problem.max_open() as f64, Cell::new(0));
        // The engine's work starts at ten passes and grows by a third with each round.
        let allowed = (effort / (10.0 * instance.size() as f64)).log(4.0 / 3.0) as i32;
        let enough = |cost: f64, bound: f64| {
            let done = rounds.replace(rounds.get() + 1);
            cost <= most || bound > most || done >= allowed.max(TUNING.fewest_rounds)
        };
        let start: Vec<_> = start.iter().map(|&site| (site, None)).collect();
        match solve_until(instance, &start, enough, &self.control.inner(self.covers as u64))? {
            Answer::Plan { layout, bound, .. } => {
                Ok((layout.stations.iter().map(|station| station.0).collect(), bound))
            }
            Answer::Unfinished { .. } => Err(Error::Stopped),
            Answer::Impossible { .. } => Err(Error::Internal("a client has no site".into())),
        }
    }

    fn instance(&self, radius: f64) -> Result<Instance> {
        let count = self.clients.len();
        let mut sampled = 0.0;
        for turn in 0..TUNING.sampled_clients {
            let client = self.clients[turn * count / TUNING.sampled_clients];
            self.finder.within(client, radius, |_, _| sampled += 1.0);
        }
        let pairs = sampled * count as f64 / TUNING.sampled_clients as f64;
        require_pairs(pairs, 40.0, "use fewer sites")?;
        let sites_of = Lists::build(count, self.control, |row, sites| {
            self.finder.within(self.clients[row], radius, |site, _| sites.push(site as u32));
            sites.sort_unstable();
        })?;
        let mut columns = vec![Column::costing(1.0); self.problem.median.distances.n_sites()];
        self.problem.median.rules.required().iter().for_each(|&site| columns[site].forced = true);
        let rows = vec![Demand { need: 1, weight: 1 }; count];
        Instance::new(columns, rows, sites_of, 0, self.control)
    }

    /// The least radius above `radius` that gives a chosen client another site.
    fn next_distance(&self, radius: f64) -> Result<f64> {
        let mut next = self.best.radius;
        for &client in &self.clients {
            self.control.proceed()?;
            self.finder.within(client, next, |_, distance| {
                next = if distance > radius { next.min(distance) } else { next };
            });
        }
        Ok(next)
    }

    /// Some of the clients beyond `radius`: each site's farthest, and others that lie apart.
    fn left_out(&self, placement: &Placement, radius: f64) -> Vec<usize> {
        let (mut cells, mut chosen) = (placement.beyond(radius), Vec::new());
        let are_close = |client: usize, other: usize| {
            self.problem.median.distances.between(client, self.homes[other]) <= radius / 2.0
        };
        for cell in 0..cells.len() {
            cells[cell].sort_by_key(|&client| Reverse(Ordered(placement.nearest[client].1)));
            let first = chosen.len();
            for &client in &cells[cell] {
                let taken = &chosen[first..];
                if taken.len() < TUNING.most_joining
                    && !taken.iter().any(|&at| are_close(client, at))
                {
                    chosen.push(client);
                }
            }
        }
        chosen
    }
}
