//! Work, counted so that a run does not depend on the speed of the machine.

use super::Control;

const WORK_BETWEEN_CLOCK_READS: usize = 100_000;

/// An allowance of work. One unit is about one visit to an entry of a list.
pub struct Budget<'a> {
    pub control: &'a Control,
    left: usize,
    since_clock: usize,
}

impl<'a> Budget<'a> {
    pub fn new(control: &'a Control, work: usize) -> Self {
        Self { control, left: if control.should_stop() { 0 } else { work }, since_clock: 0 }
    }

    /// Counts `work` as done, and says whether to go on.
    #[inline]
    pub fn spend(&mut self, work: usize) -> bool {
        self.left = self.left.saturating_sub(work);
        self.since_clock += work;
        if self.since_clock >= WORK_BETWEEN_CLOCK_READS {
            self.since_clock = 0;
            if self.control.should_stop() {
                self.left = 0;
            }
        }
        self.remains()
    }

    pub fn remains(&self) -> bool {
        self.left > 0
    }

    pub fn left(&self) -> usize {
        self.left
    }

    /// Lends up to `work` to `task`, and takes back what it leaves.
    pub fn lend<T>(&mut self, work: usize, task: impl FnOnce(&mut Budget<'a>) -> T) -> T {
        let lent = work.min(self.left);
        let mut part = Budget::new(self.control, lent);
        let result = task(&mut part);
        self.spend(lent - part.left);
        result
    }
}
