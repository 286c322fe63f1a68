//! One connected part of an instance: its searches, its bounds, and how a round is shared out.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};

use super::bounds::Bounds;
use super::diving::Diving;
use super::instance::{Channel, Instance, Layout, Restriction};
use super::local_search::{Search, exhaustive};
use super::reduce::reduce;
use super::regions::{Regions, stations_per_region};
use super::tuning::TUNING;
use crate::base::control::{Budget, Control, Random, TOLERANCE};
use crate::base::error::Result;
use crate::search::{AdaptiveShare, Incumbent};

pub struct Part {
    pub instance: Arc<Instance>,
    /// The positions of its rows and columns in the whole instance.
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
    pub best: Option<Layout>,
    pub bound: f64,
    /// Rows that are proved impossible to serve together.
    pub impossible: Option<Vec<usize>>,
    search: Search,
    second_search: Option<Search>,
    /// One for each lane, where they suit the instance.
    dives: Option<[Diving; 2]>,
    regions: Option<Regions>,
    bounds: Bounds,
    random: Random,
    rounds: usize,
    /// The share of the second lane that goes to the bound.
    proving: AdaptiveShare,
}

impl Part {
    /// `start` holds the part's own columns.
    pub fn new(
        part: Restriction,
        start: &[(usize, Option<Channel>)],
        control: &Control,
    ) -> Result<Self> {
        let Restriction { instance, rows, columns } = part;
        let mut random = control.random(1 + columns.first().map_or(0, |&first| first as u64));
        let instance = Arc::new(instance);
        let search =
            Search::new(&instance, start, Random::seed_from_u64(random.random()), control)?;
        Ok(Self {
            best: search.record().best.clone(),
            bound: instance
                .columns
                .iter()
                .filter(|column| column.forced)
                .fold(0.0, |sum, column| sum + column.cost),
            impossible: None,
            instance,
            rows,
            columns,
            search,
            second_search: None,
            dives: None,
            regions: None,
            bounds: Bounds::default(),
            random,
            rounds: 0,
            proving: TUNING.proving,
        })
    }

    pub fn is_solved(&self) -> bool {
        self.bound >= self.best.cost() * (1.0 - 1.2 * TOLERANCE)
    }

    /// The best plan, or failing that the layout that leaves least unserved.
    pub fn nearest(&self) -> &Layout {
        self.best.as_ref().unwrap_or(&self.search.record().nearest.1)
    }

    /// Two lanes get `work` each: one searches, and the other proves and then searches too.
    pub fn round(&mut self, work: usize, control: &Control) {
        let before = self.bound;
        self.rounds += 1;

        // 1. Search and prove.
        self.run_lanes(work, control);

        // 2. Keep the best plan and the best bound of all lanes.
        self.gather(control);

        // 3. Try every layout, of the part if it is small or else around its hardest rows.
        if !self.is_solved() {
            self.enumerate(&mut Budget::new(control, work / TUNING.enumerating_divisor));
        }

        // 4. Give a tree less work while it does not raise the bound.
        if self.bounds.is_rooted(&self.instance) {
            self.proving.adapt(self.bound > before);
        }
    }

    /// Searches by regions if the plan is large, by dives if costs differ, or else all at once.
    fn run_lanes(&mut self, work: usize, control: &Control) {
        let (cost, bound) = (self.best.cost(), self.bound);
        let proving = self.proving.of(work);
        let region_size = stations_per_region(&self.instance);
        let large = self.best.as_ref().is_some_and(|best| best.stations.len() > 2 * region_size);
        let seed = Random::seed_from_u64(self.random.random());
        if large && self.instance.is_plain() && self.regions.is_none() {
            self.regions = Some(Regions::new(&self.instance, seed.clone(), control));
        }
        let Self { instance, best, bounds, search, second_search, dives, regions, .. } = self;
        let priced = regions.is_some() && instance.is_weighted();
        let prices = priced.then(|| bounds.prices(instance)).flatten();
        let mut prove = || bounds.advance(instance, cost, &mut Budget::new(control, proving));
        if let (Some(regions), Some(layout)) =
            (regions.as_mut().filter(|regions| regions.are_useful()), &best)
        {
            let improve =
                || regions.improve(instance, layout, prices.as_ref(), 2 * work - proving, control);
            *best = Some(rayon::join(prove, improve).1);
        } else if Diving::suits(instance) {
            let mut seed = seed;
            let start = |_| Diving::new(instance, Random::seed_from_u64(seed.random()));
            let [first, second] = dives.get_or_insert_with(|| std::array::from_fn(start));
            let dive = |diving: &mut Diving, work| {
                diving.run(instance, best.as_ref(), bound, &mut Budget::new(control, work));
            };
            let first_lane = || {
                let searching = work / TUNING.searching_divisor;
                search.run(cost, bound, &mut Budget::new(control, searching));
                dive(first, work - searching);
            };
            rayon::join(first_lane, || {
                prove();
                dive(second, work - proving);
            });
        } else {
            let second_lane = || {
                prove();
                if second_search.is_none() && proving < work && !control.should_stop() {
                    *second_search = Search::new(instance, &[], seed, control).ok();
                }
                let mut budget = Budget::new(control, work - proving);
                second_search.iter_mut().for_each(|search| search.run(cost, bound, &mut budget));
            };
            rayon::join(|| search.run(cost, bound, &mut Budget::new(control, work)), second_lane);
        }
    }

    fn gather(&mut self, control: &Control) {
        let searches = [Some(&self.search), self.second_search.as_ref()].into_iter().flatten();
        let mut found: Vec<Layout> =
            searches.filter_map(|search| search.record().best.clone()).collect();
        found.extend(self.dives.iter().flatten().filter_map(|diving| diving.best.clone()));
        for cover in std::mem::take(&mut self.bounds.covers) {
            let cost: f64 = cover.iter().map(|&column| self.instance.columns[column].cost).sum();
            let start: Vec<_> = cover.into_iter().map(|column| (column, None)).collect();
            let random = Random::seed_from_u64(self.random.random());
            if cost < self.best.cost()
                && let Ok(search) = Search::new(&self.instance, &start, random, control)
            {
                found.extend(search.record().best.clone());
                self.second_search = Some(search);
            }
        }
        for layout in found {
            self.best.offer(layout);
        }
        self.bound = self.bound.max(self.bounds.value);
        if self.bound.is_infinite() {
            self.impossible = Some(self.hardest_rows(self.rows.len().min(TUNING.blamed_rows)));
        }
    }

    fn enumerate(&mut self, budget: &mut Budget) {
        if self.instance.columns.len() <= TUNING.most_enumerated_columns {
            let verdict = exhaustive::search(&self.instance, self.best.cost(), false, budget);
            self.best.offer(verdict.best);
            if verdict.complete {
                self.bound = self.best.cost() * (1.0 - TOLERANCE);
                self.bound = self.instance.granularity().round_up(self.bound);
                self.impossible = self.best.is_none().then(|| self.hardest_rows(self.rows.len()));
            }
        } else if self.best.is_none() && self.instance.is_plain() {
            self.impossible = self.refute_neighbourhood(budget);
        }
    }

    /// The search piles weight on the rows that it cannot serve together, so look for a proof there.
    fn refute_neighbourhood(&self, budget: &mut Budget) -> Option<Vec<usize>> {
        let mut count = TUNING.refuted_rows.start;
        while budget.remains() && count < TUNING.refuted_rows.end {
            let rows = self.hardest_rows(count.min(self.rows.len()));
            let mut columns: Vec<_> =
                rows.iter().flat_map(|&row| self.instance.columns_of.of(row)).collect();
            columns.extend((0..self.columns.len()).filter(|&at| self.instance.columns[at].forced));
            columns.sort_unstable();
            columns.dedup();
            let mut local = self.instance.restricted(rows, columns, budget.control).ok()?;
            // Only whether there is a plan matters, and equal costs let more columns go.
            local.instance.columns.iter_mut().for_each(|column| column.cost = 0.0);
            let reduced = reduce(local.instance.clone(), &[], budget.control);
            budget.spend(100 * local.instance.size());
            for piece in local.then(reduced).split(budget.control).ok()? {
                let search = |budget: &mut Budget| {
                    exhaustive::search(&Arc::new(piece.instance), f64::INFINITY, true, budget)
                };
                let verdict = budget.lend(budget.left() / 2, search);
                if verdict.complete && verdict.best.is_none() {
                    return Some(if piece.rows.is_empty() { local.rows } else { piece.rows });
                }
            }
            count += count / 2 + self.rounds % 3;
        }
        None
    }

    /// The `count` rows that the search has weighted most, in order of position.
    fn hardest_rows(&self, count: usize) -> Vec<usize> {
        let state = self.search.state();
        let mut rows: Vec<usize> = (0..self.rows.len()).collect();
        rows.sort_by_key(|&row| {
            (self.instance.rows[row].weight - state.weight(row), state.is_served(row))
        });
        rows.truncate(count);
        rows.sort_unstable();
        rows
    }
}
