//! Depth-first search over columns and their channels. On a small instance it settles what no
//! linear program can: whether the stations can be coloured.

use std::sync::Arc;

use super::State;
use crate::base::control::Budget;
use crate::engines::covering::instance::{Channel, Instance, Layout};
use crate::kernels::Ordered;
use crate::kernels::lists::{Lists, Renumbering};
use crate::kernels::matching::Matching;
use crate::search::Goal;

/// The search recurses once for each column.
pub const MOST_COLUMNS: usize = 1000;

pub struct Verdict {
    pub best: Option<Layout>,
    /// Whether nothing is cheaper than `best`, or than the cost to beat if there is no `best`.
    pub complete: bool,
}

/// With `any`, it stops at the first plan.
pub fn search(instance: &Arc<Instance>, to_beat: f64, any: bool, budget: &mut Budget) -> Verdict {
    let goal = Goal::least_cost(instance.granularity());
    let pins = instance.columns.iter().filter_map(|column| column.pinned);
    let distinct = pins.map(|channel| channel as usize + 1).max().unwrap_or(0);
    let mut search = Exhaustive {
        state: State::new(Arc::clone(instance), budget.control.random(0)),
        banned: vec![false; instance.columns.len()],
        limit: goal.cutoff(to_beat),
        goal,
        any,
        best: None,
    };
    let complete = instance.columns.len() <= MOST_COLUMNS && search.descend(0.0, distinct, budget);
    Verdict { best: search.best, complete }
}

/// Whether the open `columns` can seat enough of the rows that they cover.
pub fn serves_enough(instance: &Instance, columns: &[usize], budget: &mut Budget) -> bool {
    budget.spend(4 * instance.size());
    let rows: Vec<usize> = (0..instance.rows.len()).collect();
    let options: Lists =
        instance.columns_of.restricted(&rows, &Renumbering::new(instance.columns.len(), columns));
    let room = |&column: &usize| {
        instance.columns[column].capacity.map_or(usize::MAX, |most| most as usize)
    };
    let capacity: Vec<usize> = columns.iter().map(room).collect();
    let mut order = rows;
    order.retain(|&row| options[row].len() >= instance.rows[row].need as usize);
    order.sort_by_key(|&row| -instance.rows[row].weight);
    // The answer may become part of a proof, so the deadline must not cut it short.
    Matching::new(&options, &capacity, order, &Default::default()).is_ok_and(|matching| {
        let unseated =
            instance.rows.iter().zip(&matching.station).filter(|(_, seat)| seat.is_none());
        unseated.map(|(row, _)| row.weight).sum::<i64>() <= instance.slack
    })
}

struct Exhaustive {
    state: State,
    banned: Vec<bool>,
    limit: f64,
    goal: Goal,
    any: bool,
    best: Option<Layout>,
}

impl Exhaustive {
    /// Channels from `distinct` on are unused and alike. False if the search was cut short.
    fn descend(&mut self, cost: f64, distinct: usize, budget: &mut Budget) -> bool {
        let instance = Arc::clone(&self.state.instance);
        if !budget.spend(self.state.take_work() + instance.size())
            || self.any && self.best.is_some()
        {
            return false;
        }
        let channels = 0..instance.channels.min(distinct + 1) as Channel;
        let usable: Vec<usize> = (0..instance.columns.len())
            .map(|column| {
                let cheap = cost + instance.columns[column].cost <= self.limit;
                let free = cheap && !self.banned[column] && !self.state.is_open(column);
                channels.clone().filter(|&channel| free && self.state.fits(column, channel)).count()
            })
            .collect();
        let Some(column) = self.next_column(&usable, cost, budget) else { return true };
        for channel in channels {
            if usable[column] > 0 && self.state.fits(column, channel) {
                self.state.place(column, channel);
                let distinct = distinct.max(channel as usize + 1);
                let complete = self.descend(cost + instance.columns[column].cost, distinct, budget);
                self.state.close(column);
                self.state.commit();
                if !complete {
                    return false;
                }
            }
        }
        self.banned[column] = true;
        let complete = instance.columns[column].forced || self.descend(cost, distinct, budget);
        self.banned[column] = false;
        complete
    }

    /// The column to decide next, or `None` at a plan or a dead end. `usable` counts channels.
    fn next_column(&mut self, usable: &[usize], cost: f64, budget: &mut Budget) -> Option<usize> {
        let (state, instance) = (&self.state, &self.state.instance);
        if let Some(column) = state.absent.each().min_by_key(|&column| (usable[column], column)) {
            return Some(column);
        }
        let options = |row: usize| instance.columns_of.of(row).filter(|&column| usable[column] > 0);
        let (mut lost, mut tightest) = (0, None);
        for row in state.uncovered.each() {
            let freedom = (options(row).map(|column| usable[column]).sum::<usize>(), row);
            if options(row).count() < state.shortfall(row) {
                lost += instance.rows[row].weight;
            } else if tightest.is_none_or(|least| freedom < least) {
                tightest = Some(freedom);
            }
        }
        if lost > instance.slack || cost > self.limit {
            return None;
        }
        let covered = state.uncovered_weight() <= instance.slack;
        if covered
            && (!instance.is_capacitated() || serves_enough(instance, &state.open.sorted(), budget))
        {
            let layout = self.state.layout();
            self.limit = self.goal.limit(layout.cost);
            self.best = Some(layout);
            return None;
        }
        let reach = |column: &usize| {
            let uncovered = instance.rows_of.of(*column).filter(|&row| state.uncovered.has(row));
            Ordered(uncovered.count() as f64 / instance.columns[*column].cost.max(1e-100))
        };
        match tightest {
            Some((_, row)) => options(row).max_by_key(reach),
            None => usable.iter().position(|&channels| channels > 0),
        }
    }
}
