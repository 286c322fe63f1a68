//! Local search for redundancy: annealing over adding, dropping and swapping sites.
//!
//! Each client knows the sites that serve it and the next open one, so one walk over the clients
//! near a closed site prices its opening and every swap for it. This carries the bookkeeping of
//! Resende and Werneck ("A fast swap-based local search procedure for location problems") over to
//! several sites per client.

use rand::RngExt;

use super::instance::Instance;
use super::tuning::TUNING;
use crate::base::control::{Budget, Random};
use crate::base::error::Result;
use crate::kernels::index_set::IndexSet;
use crate::kernels::lists::Lists;
use crate::location::service::Service;
use crate::search::Incumbent;

const NONE: u32 = u32::MAX;

pub fn run(
    instance: &Instance,
    best: &mut Service,
    mut random: Random,
    budget: &mut Budget,
) -> Result<()> {
    if !budget.remains() {
        return Ok(());
    }
    let mut state = State::new(instance, best);
    let work = budget.left();
    let is_long = work > TUNING.fewest_passes * 3 * state.rows.total();
    let per_site = best.cost / (best.open.len() * instance.limits.count.fewest) as f64;
    let heat = if is_long {
        per_site * 0.1f64.powf(random.random_range(TUNING.heat_decades))
    } else {
        0.0
    };
    while budget.spend(10 + std::mem::take(&mut state.work)) {
        let temperature =
            heat * (budget.left() as f64 / work as f64 - TUNING.descending_share).max(0.0);
        let allowed = -temperature * (1.0 - random.random::<f64>()).ln();
        let site = random.random_range(0..instance.room.len());
        if !state.open.has(site) {
            let (change, leaving) = state.best_entry(site, &mut random);
            if change < allowed {
                state.flip(site);
                leaving.into_iter().for_each(|leaving| state.flip(leaving));
            }
        } else if instance.limits.may_drop(site, state.open.len()) && state.closing(site) < allowed
        {
            state.flip(site);
        }
    }
    state.debug_recount();
    best.offer(instance.problem.serve(state.open.sorted(), &[], budget.control)?);
    Ok(())
}

struct State<'a> {
    instance: &'a Instance<'a>,
    rows: Lists<(u32, f64)>,
    columns: Lists<(u32, f64)>,
    open: IndexSet,

    /// For each client, the sites that serve it with their costs, cheapest first.
    serving: Lists<(u32, f64)>,
    /// For each client the cost of the next open site, and what stands in for a site off its list.
    spare: Vec<f64>,
    missing: Vec<f64>,
    /// For each open site, what its clients would pay more without it.
    loss: Vec<f64>,
    /// While a site is priced: how much of each loss it would make good, and where that is any.
    relief: Vec<f64>,
    relieved: Vec<usize>,
    work: usize,
}

impl<'a> State<'a> {
    fn new(instance: &'a Instance<'a>, start: &Service) -> Self {
        let (n_clients, n_sites) = instance.problem.distances.shape();
        let mut open = IndexSet::empty(n_sites);
        start.open.iter().for_each(|&site| open.insert(site));
        let (mut rows, mut serving, mut missing) = (Lists::default(), Lists::default(), Vec::new());
        for (client, row) in instance.rows.iter().enumerate() {
            let count = instance.problem.redundancy[client];
            let mut ranks = (0..row.len()).filter(|&rank| open.has(row[rank].0 as usize));
            let length = ranks.nth(count + TUNING.depth).map_or(row.len(), |rank| rank + 1);
            let next = row.get(length).map_or(instance.beyond[client], |pair| pair.1);
            rows.push(row[..length].iter().copied());
            serving.push(vec![(NONE, 0.0); count]);
            missing.push(if next.is_finite() {
                2.0 * next
            } else {
                2.0 * start.cost + row[length - 1].1
            });
        }
        let pairs = (0..n_clients).flat_map(|client| {
            rows[client].iter().map(move |at: &(u32, f64)| (at.0 as usize, (client as u32, at.1)))
        });
        let mut state = Self {
            instance,
            columns: Lists::grouped(n_sites, pairs),
            rows,
            open,
            serving,
            spare: vec![0.0; n_clients],
            missing,
            loss: vec![0.0; n_sites],
            relief: vec![0.0; n_sites],
            relieved: Vec::new(),
            work: 0,
        };
        (0..n_clients).for_each(|client| state.refresh(client));
        state.work = 0;
        state
    }

    fn refresh(&mut self, client: usize) {
        let mut near =
            self.rows[client].iter().copied().filter(|pair| self.open.has(pair.0 as usize));
        let stand_in = (NONE, self.missing[client]);
        for slot in self.serving[client].iter_mut() {
            if slot.0 != NONE {
                self.loss[slot.0 as usize] -= self.spare[client] - slot.1;
            }
            *slot = near.next().unwrap_or(stand_in);
        }
        self.spare[client] = near.next().unwrap_or(stand_in).1;
        for &(site, cost) in self.serving[client].iter().filter(|slot| slot.0 != NONE) {
            self.loss[site as usize] += self.spare[client] - cost;
        }
        self.work += 10 + self.rows[client].len();
    }

    fn flip(&mut self, site: usize) {
        if self.open.has(site) {
            self.open.remove(site);
        } else {
            self.open.insert(site);
        }
        for entry in self.columns.span(site) {
            let (client, cost) = self.columns.items()[entry];
            if cost <= self.spare[client as usize] {
                self.refresh(client as usize);
            }
        }
    }

    /// In debug builds, checks all that is kept up move by move against a recount.
    fn debug_recount(&self) {
        if !cfg!(debug_assertions) {
            return;
        }
        let mut loss = vec![0.0; self.loss.len()];
        for (client, serving) in self.serving.iter().enumerate() {
            let open = self.rows[client].iter().filter(|pair| self.open.has(pair.0 as usize));
            let costs = open.map(|pair| pair.1).chain(std::iter::repeat(self.missing[client]));
            let kept = serving.iter().map(|slot| slot.1).chain([self.spare[client]]);
            debug_assert!(costs.take(serving.len() + 1).eq(kept));
            for &(site, cost) in serving.iter().filter(|slot| slot.0 != NONE) {
                debug_assert!(self.open.has(site as usize));
                loss[site as usize] += self.spare[client] - cost;
            }
        }
        let drift = 1e-9 * self.missing.iter().sum::<f64>();
        debug_assert!(self.loss.iter().zip(loss).all(|(kept, loss)| (kept - loss).abs() <= drift));
        debug_assert!(self.instance.limits.count.allows(self.open.len()));
    }

    fn closing(&self, site: usize) -> f64 {
        self.loss[site] - self.instance.problem.opening_cost[site]
    }

    /// The least change in cost from opening `site`, and the site to close for it.
    fn best_entry(&mut self, site: usize, random: &mut Random) -> (f64, Option<usize>) {
        let mut opening = self.instance.problem.opening_cost[site];
        self.relieved.extend(self.open.choose(random));
        for &(client, cost) in &self.columns[site] {
            let (spare, serving) = (self.spare[client as usize], &self.serving[client as usize]);
            if cost < spare {
                let last = serving[serving.len() - 1].1;
                opening -= (last - cost).max(0.0);
                for &(other, _) in serving.iter().filter(|slot| slot.0 != NONE && last < spare) {
                    if self.relief[other as usize] == 0.0 {
                        self.relieved.push(other as usize);
                    }
                    self.relief[other as usize] += spare - cost.max(last);
                }
                self.work += 2 * serving.len();
            }
        }
        self.work += self.columns[site].len();
        let may_add = self.instance.limits.count.may_add(self.open.len());
        let mut best = (if may_add { opening } else { f64::INFINITY }, None);
        while let Some(other) = self.relieved.pop() {
            let change = opening + self.closing(other) - std::mem::take(&mut self.relief[other]);
            if change < best.0 && !self.instance.limits.is_required(other) {
                best = (change, Some(other));
            }
        }
        best
    }
}
