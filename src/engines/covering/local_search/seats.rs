//! Which open column serves each row, where columns have capacities. Kept up as columns open and
//! close, by short augmenting paths.

use crate::engines::covering::instance::Instance;
use crate::engines::covering::tuning::TUNING;
use crate::kernels::index_set::IndexSet;

const NOBODY: u32 = u32::MAX;

#[derive(Clone)]
pub struct Seats {
    server: Vec<u32>,
    /// The free seats of each open column.
    room: Vec<u32>,
    pub waiting: IndexSet,
    pub waiting_weight: i64,
    /// Rows with their earlier servers, for `undo`.
    journal: Vec<(u32, u32)>,
    /// The last search that reached each column, and the row through which it did.
    reached: Vec<(u64, u32)>,
    search: u64,
    queue: Vec<u32>,
    pub work: usize,
}

impl Seats {
    pub fn new(instance: &Instance) -> Self {
        Self {
            server: vec![NOBODY; instance.rows.len()],
            room: instance.columns.iter().map(|column| column.capacity.unwrap_or(NOBODY)).collect(),
            waiting: IndexSet::full(instance.rows.len()),
            waiting_weight: instance.rows.iter().map(|demand| demand.weight).sum(),
            journal: Vec::new(),
            reached: vec![(0, 0); instance.columns.len()],
            search: 0,
            queue: Vec::new(),
            work: 0,
        }
    }

    /// The weight seated at `column`.
    pub fn load(&self, instance: &Instance, column: usize) -> i64 {
        let seated = instance.rows_of.of(column).filter(|&row| self.server[row] as usize == column);
        seated.map(|row| instance.rows[row].weight).sum()
    }

    /// Unseats those whom the closing of `column` leaves without their server or their cover.
    pub fn vacate(
        &mut self,
        instance: &Instance,
        column: usize,
        is_covered: impl Fn(usize) -> bool,
    ) {
        for row in instance.rows_of.of(column) {
            if self.server[row] != NOBODY
                && (self.server[row] as usize == column || !is_covered(row))
            {
                self.shift(instance, row, NOBODY);
            }
        }
    }

    /// Tries to seat each of the covered `rows`, at the expense of a lighter one if need be.
    pub fn fill(&mut self, instance: &Instance, rows: &[u32], is_open: impl Fn(usize) -> bool) {
        // A search that fails leaves its marks, so that the next does not repeat it.
        self.search += 1;
        for &row in rows {
            if self.server[row as usize] == NOBODY && self.seat(instance, row as usize, &is_open) {
                self.search += 1;
            }
        }
    }

    fn seat(&mut self, instance: &Instance, row: usize, is_open: &impl Fn(usize) -> bool) -> bool {
        self.queue.clear();
        let mut free = self.explore(instance, row, is_open);
        let (mut lightest, mut next) = (row, 0);
        while free.is_none() && next < self.queue.len().min(TUNING.most_columns_per_path) {
            let column = self.queue[next];
            self.work += instance.rows_of[column as usize].len();
            for other in instance.rows_of.of(column as usize) {
                if self.server[other] == column && free.is_none() {
                    free = self.explore(instance, other, is_open);
                    if instance.rows[other].weight < instance.rows[lightest].weight {
                        lightest = other;
                    }
                }
            }
            next += 1;
        }
        let mut column = match free {
            Some(column) => column,
            None if lightest != row => self.shift(instance, lightest, NOBODY),
            None => return false,
        };
        while column != NOBODY {
            column = self.shift(instance, self.reached[column as usize].1 as usize, column);
        }
        true
    }

    fn explore(
        &mut self,
        instance: &Instance,
        row: usize,
        is_open: &impl Fn(usize) -> bool,
    ) -> Option<u32> {
        self.work += instance.columns_of[row].len();
        for column in instance.columns_of.of(row).filter(|&column| is_open(column)) {
            if self.reached[column].0 != self.search {
                self.reached[column] = (self.search, row as u32);
                if self.room[column] > 0 {
                    return Some(column as u32);
                }
                self.queue.push(column as u32);
            }
        }
        None
    }

    /// Moves `row` to `column`, and returns where it was.
    fn shift(&mut self, instance: &Instance, row: usize, column: u32) -> u32 {
        let old = std::mem::replace(&mut self.server[row], column);
        self.journal.push((row as u32, old));
        if old == NOBODY {
            self.waiting.remove(row);
            self.waiting_weight -= instance.rows[row].weight;
        } else {
            self.room[old as usize] += 1;
        }
        if column == NOBODY {
            self.waiting.insert(row);
            self.waiting_weight += instance.rows[row].weight;
        } else {
            self.room[column as usize] -= 1;
        }
        old
    }

    /// In debug builds, checks the free seats and the waiting rows against a recount.
    pub fn debug_recount(&self, instance: &Instance, is_open: impl Fn(usize) -> bool) {
        let mut recounted = Self::new(instance);
        for (row, &column) in self.server.iter().enumerate().filter(|seat| *seat.1 != NOBODY) {
            debug_assert!(is_open(column as usize) && instance.columns_of[row].contains(&column));
            recounted.shift(instance, row, column);
        }
        debug_assert_eq!(
            (&self.room, self.waiting_weight),
            (&recounted.room, recounted.waiting_weight)
        );
        debug_assert_eq!(self.waiting.sorted(), recounted.waiting.sorted());
    }

    pub fn commit(&mut self) {
        self.journal.clear();
    }

    pub fn undo(&mut self, instance: &Instance) {
        while let Some((row, old)) = self.journal.pop() {
            self.shift(instance, row as usize, old);
            self.journal.pop();
        }
    }
}
