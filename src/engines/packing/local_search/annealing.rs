//! Simulated annealing in ever longer cycles, each from the best layout or from the relaxation.
//!
//! A client that must be served may wait at a penalty above its price. That rises while it waits,
//! so the search passes through layouts that leave a few out, and ends at one that does not.

use std::sync::Arc;

use rand::RngExt;

use super::{Guide, State};
use crate::base::control::Budget;
use crate::engines::packing::instance::{Client, Layout, NOWHERE};
use crate::engines::packing::tuning::TUNING;
use crate::search::Incumbent;

#[derive(Default)]
struct Cycle {
    /// The work done, and in all.
    done: usize,
    length: usize,
    /// The seconds that were left when it began.
    seconds: f64,
    /// The first temperature, and the last as a share of it.
    hottest: f64,
    cooling: f64,
    /// The share of moves that change sites.
    site_moves: f64,
    /// For each client, a fair price that is never tiny.
    prices: Vec<f64>,
}

pub struct Annealing {
    state: State,
    lane: usize,
    cycles: usize,
    cycle: Cycle,
    /// The cost to beat, and the layout that last did.
    least: f64,
    found: Option<Layout>,
}

impl Annealing {
    pub fn new(state: State, lane: usize) -> Self {
        Self { state, lane, cycles: 0, cycle: Cycle::default(), least: f64::INFINITY, found: None }
    }

    /// One cycle of `work`. Gives a layout that beats `start`, if it finds one.
    pub fn once(
        state: State,
        guide: &Guide,
        start: &Layout,
        work: usize,
        budget: &mut Budget,
    ) -> Option<Layout> {
        let mut search = Self { least: start.cost, ..Self::new(state, 0) };
        search.begin(guide, Some(start), work, budget);
        search.anneal(guide, 0.0, budget);
        search.found
    }

    /// The best layout found that beats `best`. It stops at one that reaches `bound`.
    pub fn run(
        &mut self,
        guide: &Guide,
        best: Option<&Layout>,
        bound: f64,
        budget: &mut Budget,
    ) -> Option<Layout> {
        self.least = best.map_or(f64::INFINITY, Layout::cost);
        while self.cycles == 0 || self.anneal(guide, bound, budget) {
            let fresh = (self.cycles + self.lane).is_multiple_of(TUNING.fresh_every);
            let start = self.found.clone().or_else(|| best.cloned()).filter(|_| !fresh);
            let growth = TUNING.growth.powi(self.cycles.min(TUNING.most_growths) as i32);
            self.begin(
                guide,
                start.as_ref(),
                (TUNING.first_length * growth) as usize * self.state.seat.len(),
                budget,
            );
        }
        self.found.take()
    }

    /// Goes on with the cycle, and says whether it came to its end.
    fn anneal(&mut self, guide: &Guide, bound: f64, budget: &mut Budget) -> bool {
        while self.least > bound && budget.remains() {
            // Near a deadline, the cycle hurries so as to end before it.
            let timed =
                (1.0 - budget.control.seconds_left() / self.cycle.seconds) * TUNING.overtime;
            let counted = self.cycle.done as f64 / self.cycle.length as f64;
            let progress = if timed.is_finite() { counted.max(timed) } else { counted };
            if progress >= if self.state.missing > 0 { TUNING.overtime } else { 1.0 } {
                self.state.debug_recount();
                self.finish(budget);
                return true;
            }
            let temperature = self.cycle.hottest * self.cycle.cooling.powf(progress);
            for _ in 0..TUNING.moves_between_checks {
                self.step(guide, temperature, progress);
                // A large layout is copied only now and then.
                if self.state.seat.len() < TUNING.few_clients {
                    self.note();
                }
            }
            if self.state.random.random_range(0..self.state.seat.len()) < 200 {
                self.note();
            }
            let work = std::mem::take(&mut self.state.work);
            self.cycle.done += work;
            budget.spend(work);
        }
        self.state.debug_recount();
        self.note();
        false
    }

    fn note(&mut self) {
        if self.state.missing == 0
            && self.state.cost() < self.least * (1.0 - 1e-10)
            && let Some(layout) = self.state.layout().filter(|layout| layout.cost < self.least)
        {
            (self.least, self.found) = (layout.cost, Some(layout));
        }
    }

    fn begin(&mut self, guide: &Guide, start: Option<&Layout>, length: usize, budget: &mut Budget) {
        let state = &mut self.state;
        let instance = Arc::clone(&state.instance);
        let n_clients = instance.clients.len() as f64;
        let demand = instance.clients.iter().map(|client| client.demand).sum::<f64>() / n_clients;
        let worth =
            guide.prices.iter().sum::<f64>().max(1e-3 * state.cost()).max(1e-9 * instance.ceiling)
                / n_clients;
        let fair = |(client, price): (&Client, &f64)| {
            0.5 * price
                + worth * (0.1 + 0.4 * if demand > 0.0 { client.demand / demand } else { 1.0 })
        };
        let prices: Vec<f64> = instance.clients.iter().zip(&guide.prices).map(fair).collect();
        let markup = 2.0 * (1.0 + state.random.random::<f64>());
        state.charge_those_required(|client| markup * prices[client]);
        match start {
            Some(start) => state.adopt(&start.level, &start.site, budget),
            None => state.follow(guide, budget),
        }
        let members = n_clients / state.open.len().max(1) as f64;
        let covers = !instance.has_travel && instance.clients[0].penalty.is_infinite();
        let most = (TUNING.heat_per_member * members).max(TUNING.most_heat);
        let least = if covers { most / 3.0 } else { TUNING.least_heat };
        let heat = state.random.random_range(least.ln()..most.ln()).exp();
        let few_site_moves =
            !covers && !instance.equal_demands && state.random.random_bool(TUNING.packing_cycles);
        self.cycle = Cycle {
            done: 0,
            length,
            seconds: budget.control.seconds_left(),
            hottest: heat * worth,
            cooling: if covers { TUNING.cover_cooling } else { TUNING.last_heat / heat },
            site_moves: if few_site_moves { TUNING.few_site_moves } else { TUNING.site_moves },
            prices,
        };
        self.cycles += 1;
        budget.spend(instance.size());
    }

    /// Serves whom it must at any price.
    fn finish(&mut self, budget: &mut Budget) {
        let (state, ceiling) = (&mut self.state, self.cycle.prices.iter().sum::<f64>());
        if state.missing > 0 {
            state.charge_those_required(|_| 1e3 * ceiling);
            state.seat_waiting(10 * TUNING.seating_effort, budget);
            if state.missing > 0 && state.complete(budget.control).is_ok() {
                state.seat_waiting(10 * TUNING.seating_effort, budget);
            }
        }
        self.note();
    }

    fn step(&mut self, guide: &Guide, temperature: f64, progress: f64) {
        let (state, cycle) = (&mut self.state, &self.cycle);
        let allowance = -temperature * state.random.random::<f64>().max(1e-300).ln();
        let waiting = state.waiting.choose(&mut state.random).map(|client| client as u32);
        let any = state.random.random_range(0..state.seat.len()) as u32;
        let client = waiting
            .filter(|_| progress > 1.0 || state.random.random_bool(TUNING.focus))
            .unwrap_or(any);
        let kind = state.random.random::<f64>();
        if kind < TUNING.changing_moves * cycle.site_moves {
            state.change_site(client, guide, allowance);
        } else if kind < cycle.site_moves {
            state.open_for(client, guide, allowance);
        } else if let Some(client) = waiting.filter(|_| kind > TUNING.inserting_from) {
            state.insert(client, TUNING.seating_effort, NOWHERE);
        } else {
            state.kick(client, allowance);
        }
        if state.rise > allowance {
            state.undo();
        }
        state.commit();
        state.work += 40;
        let client = client as usize;
        if state.waiting.has(client) && state.instance.clients[client].penalty.is_infinite() {
            let lateness = (progress - TUNING.late).max(0.0);
            let rate = TUNING.penalty_growth + TUNING.late_penalty_growth * lateness;
            state.penalty[client] += rate * cycle.prices[client];
        }
    }
}
