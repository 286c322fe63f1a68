//! Simulated annealing, for instances with slack or capacities, where the rows' own weights matter.
//!
//! The layout is kept cheaper than the best plan, and moves lower the weight left unserved.

use rand::RngExt;

use super::{Record, State};
use crate::engines::covering::tuning::TUNING;
use crate::kernels::index_set::choose;

pub struct Annealing {
    pub state: State,
    pub record: Record,
    total_weight: i64,
    cycle: usize,
    steps: usize,
}

impl Annealing {
    pub fn new(state: State, record: Record) -> Self {
        let total_weight = state.instance.rows.iter().map(|row| row.weight).sum();
        Self { state, record, total_weight, cycle: 0, steps: 0 }
    }

    /// Returns the work done.
    pub fn step(&mut self) -> usize {
        self.state.clock += 1;
        let (before, was_cheap) = (self.state.unserved(), self.state.cost <= self.record.limit);
        let absent = self.state.absent.choose(&mut self.state.random);
        match absent {
            Some(column) => self.open(column),
            None if was_cheap => self.swap(),
            None => {}
        }
        self.shed();
        self.state.seat_nearby();
        let allowance = -self.temperature() * self.state.random.random::<f64>().max(1e-300).ln();
        let tolerable =
            (self.state.unserved() - before) as f64 <= allowance && self.state.absent.is_empty();
        if absent.is_none() && was_cheap && !tolerable {
            self.state.undo();
        }
        self.state.commit();
        self.record.note(&mut self.state);
        self.state.take_work()
    }

    /// Mostly moves a station nearby; otherwise opens one anywhere, for `shed` to pay for.
    fn swap(&mut self) {
        let state = &mut self.state;
        let moved = state.open.choose(&mut state.random).filter(|&column| {
            !state.instance.columns[column].forced && state.random.random_bool(TUNING.moving_chance)
        });
        let mut row = None;
        if let Some(column) = moved {
            state.close(column);
            for _ in 0..4 {
                let near = choose(&state.instance.rows_of[column], &mut state.random);
                row = row.or(near.map(|row| row as usize).filter(|&row| !state.is_served(row)));
            }
        }
        for _ in 0..4 {
            let state = &mut self.state;
            let Some(row) = row.take().or_else(|| state.unserved_row()) else { return };
            let any = state.any_for(row).filter(|_| state.random.random_bool(TUNING.random_column));
            let Some(column) = any.or_else(|| state.best_for(row, 1)) else { return };
            self.open(column);
            let cost = self.state.instance.columns[column].cost;
            if self.state.cost + cost / 2.0 > self.record.limit || self.record.limit.is_infinite() {
                return;
            }
        }
    }

    fn open(&mut self, column: usize) {
        self.state.propose(column);
        self.state.settle(column);
    }

    fn shed(&mut self) {
        let state = &mut self.state;
        while state.cost > self.record.limit {
            let Some(mut column) = state.least_useful(1).or_else(|| state.least_useful(0)) else {
                return;
            };
            // Cover alone does not show which station's clients could sit elsewhere.
            let other = state.open.choose(&mut state.random).unwrap_or(column);
            let columns = &state.instance.columns;
            let burden =
                |at: usize, cost_of: usize| state.burden(at) as f64 * columns[cost_of].cost;
            if columns[other].capacity.is_some()
                && !columns[other].forced
                && burden(other, column) <= burden(column, other)
            {
                column = other;
            }
            state.close(column);
        }
    }

    fn temperature(&mut self) -> f64 {
        let stations = self.state.open.len().max(1);
        let length = TUNING.steps_per_station * stations * (self.cycle + 2);
        self.steps += 1;
        if self.steps >= length {
            (self.cycle, self.steps) = (self.cycle + 1, 0);
        }
        let hot = TUNING.hot[self.cycle
            % if stations > TUNING.many_stations {
                TUNING.hot.len() - 1
            } else {
                TUNING.hot.len()
            }];
        let share = hot * (TUNING.cold / hot).powf(self.steps as f64 / length as f64);
        share * (self.total_weight - self.state.instance.slack) as f64 / stations as f64
    }
}
