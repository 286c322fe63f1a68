//! One connected part of an instance: its searches, its bounds, and how a round is shared out.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};

use super::bounds::Bounds;
use super::clauses::conflicts_of;
use super::diving::Diving;
use super::instance::{Channel, Instance, Layout, Restriction};
use super::local_search::{Fitting, Search, exhaustive};
use super::refutation::{hardest_rows, refute};
use super::regions::{Regions, stations_per_region};
use super::tuning::TUNING;
use crate::base::control::{Budget, Control, Debt, Random, TOLERANCE};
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
    /// One for each lane, while there is no plan and the other searches seem to find none.
    fittings: Option<[Fitting; 2]>,
    regions: Option<Regions>,
    /// The bound's last cover, which may break the interference, and `done` when a search last
    /// started from it.
    ideal: Option<(Vec<usize>, usize)>,
    bounds: Bounds,
    random: Random,
    rounds: usize,
    /// The work of each lane so far, and up to the last better plan.
    done: usize,
    last_gain: usize,
    /// For the proofs that there is no plan.
    debt: Debt,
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
            fittings: None,
            regions: None,
            ideal: None,
            bounds: Bounds::default(),
            random,
            rounds: 0,
            done: 0,
            last_gain: 0,
            debt: Debt::default(),
            proving: TUNING.proving,
        })
    }

    pub fn is_solved(&self) -> bool {
        self.bound >= self.best.cost() * (1.0 - 1.2 * TOLERANCE)
    }

    /// The best plan, or failing that the layout that leaves least unserved.
    pub fn nearest(&self) -> &Layout {
        let fitted = self.fittings.iter().flatten().map(|fitting| &fitting.nearest.1);
        let layouts = fitted.chain([&self.search.record().nearest.1]);
        let nearest = || layouts.min_by_key(|layout| self.instance.uncovered_weight(layout));
        self.best.as_ref().or_else(nearest).expect("there is a search")
    }

    /// Two lanes get `work` each: one searches, and the other proves and then searches too.
    pub fn round(&mut self, work: usize, control: &Control) {
        let (before, cost) = (self.bound, self.best.cost());
        (self.rounds, self.done) = (self.rounds + 1, self.done + work);

        // 1. Search and prove.
        let is_tight = self.is_tight();
        if is_tight {
            self.fit(work, control)
        } else {
            self.run_lanes(work, control)
        }

        // 2. Keep the best plan and the best bound of all lanes.
        self.gather(control);
        if self.best.cost() < cost {
            self.last_gain = self.done;
        }

        // 3. Try every layout, of the part if it is small or else around its hardest rows.
        if !self.is_solved() && !is_tight {
            self.enumerate(&mut Budget::new(control, work / TUNING.enumerating_divisor));
        }

        // 4. Give the bound less work while it has little to gain, or a tree does not raise it.
        let little = TUNING.least_headroom * (self.best.cost() - self.bound);
        if self.bounds.is_rooted(&self.instance) {
            self.proving.adapt(self.bound > before);
        } else if self.best.is_some() {
            let is_spent = self.bounds.headroom() < little;
            // Dives make good use of a second lane, and do not wait for cuts.
            let is_spent = is_spent || self.dives.is_some() && self.bounds.is_cutting();
            self.proving.now = if is_spent { self.proving.least } else { TUNING.proving.now };
        }
    }

    /// Whether the plan has settled so near the bound that a proof is the likelier gain.
    fn is_closing(&self) -> bool {
        let cost = self.best.cost();
        let near = (TUNING.closing_gap * cost).max(1.5 * self.instance.granularity().step());
        self.bounds.is_branching(&self.instance)
            && self.done > TUNING.settled * self.last_gain
            && cost - self.bound < near
    }

    /// Whether channels seem so few that the work should go to finding any plan at all.
    fn is_tight(&self) -> bool {
        let (instance, nearest) = (&self.instance, &self.search.record().nearest.1);
        let is_forced = |column: usize| instance.columns[column].forced;
        self.best.is_none()
            && self.done > TUNING.work_before_fitting
            && self.done > TUNING.passes_before_fitting * instance.size()
            && instance.columns.len() > TUNING.most_enumerated_columns
            && conflicts_of(instance).is_some()
            && nearest.stations.iter().filter(|station| is_forced(station.0)).count()
                == (0..instance.columns.len()).filter(|&column| is_forced(column)).count()
    }

    /// Both lanes look for any plan, and the second also for a proof that there is none.
    fn fit(&mut self, work: usize, control: &Control) {
        let Self {
            instance, search, bounds, fittings, random, rounds, done, debt, impossible, ..
        } = self;
        let start = |_| {
            let random = Random::seed_from_u64(random.random());
            Fitting::new(Arc::clone(instance), &search.record().nearest.1, random)
        };
        let [first, second] = fittings.get_or_insert_with(|| std::array::from_fn(start));
        let budget = |share: f64| Budget::new(control, (share * work as f64) as usize);
        let [searching, bounding, refuting, fitting] = TUNING.tight_shares;
        let second_lane = || {
            search.run(f64::INFINITY, 0.0, &mut budget(searching));
            bounds.advance(instance, f64::INFINITY, &mut budget(bounding));
            // A proof starts over each time, so it gets long turns, and seldom.
            if debt.repay(&mut budget(refuting)) {
                let work = (refuting * *done as f64 / 3.0) as usize;
                let refute = |budget: &mut Budget| refute(search.state(), *rounds, budget);
                *impossible = debt.incur(control, |budget| budget.lend(work, refute));
            }
            second.run(&mut budget(fitting));
        };
        rayon::join(|| first.run(&mut budget(1.0)), second_lane);
        let plan = [first, second].into_iter().find(|fitting| fitting.nearest.0 == 0);
        if let Some(plan) = plan.map(|fitting| fitting.nearest.1.clone()) {
            let start: Vec<_> = plan.stations.iter().map(|&(at, on)| (at, Some(on))).collect();
            let random = Random::seed_from_u64(random.random());
            Search::new(instance, &start, random, control)
                .into_iter()
                .for_each(|new| *search = new);
            (self.best, self.fittings) = (Some(plan), None);
        }
    }

    /// Searches by regions if the plan is large, by dives if costs differ, or else all at once.
    fn run_lanes(&mut self, work: usize, control: &Control) {
        let (cost, bound) = (self.best.cost(), self.bound);
        // A tree runs on all threads, so it can take most of both lanes.
        let (proving, work) = match self.is_closing() {
            true => {
                let searching = (TUNING.closing_share * work as f64) as usize;
                (2 * (work - searching), searching)
            }
            false => (self.proving.of(work), work),
        };
        let spare = work.saturating_sub(proving);
        let region_size = stations_per_region(&self.instance);
        let large = self.best.as_ref().is_some_and(|best| best.stations.len() > 2 * region_size);
        let seed = Random::seed_from_u64(self.random.random());
        if large && self.instance.is_plain() && self.regions.is_none() {
            self.regions = Some(Regions::new(&self.instance, seed.clone(), control));
        }
        let Self { instance, best, bounds, search, second_search, dives, regions, .. } = self;
        let priced = regions.is_some() && instance.is_weighted();
        let prices = priced.then(|| bounds.prices(instance)).flatten();
        // Regions fill whatever the bound leaves of both threads, and its steps are the quicker.
        let is_regional = regions.as_ref().is_some_and(Regions::are_useful);
        let proving = if is_regional { proving + proving / 2 } else { proving };
        let mut prove = || bounds.advance(instance, cost, &mut Budget::new(control, proving));
        if let (Some(regions), Some(layout)) =
            (regions.as_mut().filter(|regions| regions.are_useful()), &best)
        {
            let improve =
                || regions.improve(instance, layout, prices.as_ref(), work + spare, control);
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
                dive(second, spare);
            });
        } else {
            // One long search beats two short ones. Only a run that the clock will end may depend
            // on the threads.
            let is_timed = control.has_deadline() && control.gap == 0.0;
            let is_alone = rayon::current_num_threads() == 1
                && is_timed
                && large
                && bound < (1.0 - TUNING.wide_gap) * cost;
            let (work, spare) = if is_alone { (work + spare, 0) } else { (work, spare) };
            let second_lane = || {
                prove();
                if second_search.is_none() && spare > 0 && !control.should_stop() {
                    *second_search = Search::new(instance, &[], seed, control).ok();
                }
                let mut budget = Budget::new(control, spare);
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
        let mut covers = std::mem::take(&mut self.bounds.covers);
        let is_stale = |ideal: &mut (Vec<usize>, usize)| {
            self.done as f64 > TUNING.restarting * ideal.1.max(self.last_gain) as f64
        };
        if covers.is_empty() {
            covers.extend(self.ideal.take_if(is_stale).map(|ideal| ideal.0));
        }
        for cover in covers {
            let cost: f64 = cover.iter().map(|&column| self.instance.columns[column].cost).sum();
            let start: Vec<_> = cover.iter().map(|&column| (column, None)).collect();
            let random = Random::seed_from_u64(self.random.random());
            if cost < self.best.cost()
                && let Ok(search) = Search::new(&self.instance, &start, random, control)
            {
                found.extend(search.record().best.clone());
                (self.second_search, self.ideal) = (Some(search), Some((cover, self.done)));
            }
        }
        for layout in found {
            self.best.offer(layout);
        }
        self.bound = self.bound.max(self.bounds.value);
        if self.bound.is_infinite() {
            self.impossible = Some(hardest_rows(self.search.state(), TUNING.blamed_rows));
        }
    }

    fn enumerate(&mut self, budget: &mut Budget) {
        if self.instance.columns.len() <= TUNING.most_enumerated_columns {
            let verdict = exhaustive::search(&self.instance, self.best.cost(), false, budget);
            self.best.offer(verdict.best);
            if verdict.complete {
                self.bound = self.best.cost() * (1.0 - TOLERANCE);
                self.bound = self.instance.granularity().round_up(self.bound);
                self.impossible = self.best.is_none().then(|| (0..self.rows.len()).collect());
            }
        } else if self.best.is_none() && self.instance.is_plain() {
            self.impossible = refute(self.search.state(), self.rounds, budget);
        }
    }
}
