//! Watching what a run allocates, so that it stops before memory runs out.
//!
//! Rust ends the process when an allocation fails, and the system ends it when too much is used.
//! So the allocator adds up what a run's threads take, asks now and then what is left, and raises
//! the run's [`Pressure`], which `Control` turns into a stop. A thread that wants a block which
//! does not fit waits for it, and the caller can leave that thread behind.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::panic::catch_unwind;
use std::ptr::null;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicI64, AtomicU8, AtomicUsize};
use std::thread::sleep;
use std::time::Duration;

use super::available_bytes;

/// With less than this left, a run ends.
pub const FLOOR: f64 = 32e6;
/// What a run may take before its first question, and on its way out once it must end.
const GRACE: f64 = 16e6;
/// What is never given out, so that the interpreter can raise an error.
const KEPT: f64 = 8e6;
/// Others take memory too, so a run takes only this share of what is left before it asks again.
const UNASKED_SHARE: f64 = 0.25;
const MOST_UNASKED: f64 = 256e6;
/// A thread reports its allocations in batches, since a shared counter would slow them.
const BATCH: usize = 1 << 20;
const RETRY: Duration = Duration::from_millis(50);

/// It never falls during a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pressure {
    Ample,
    /// There is room to finish a plan, but not to search on.
    Tight,
    Spent,
}

pub struct Gauge {
    /// The bytes that may be taken before the system is asked again.
    allowance: AtomicI64,
    largest_block: AtomicUsize,
    /// The largest block that has grown, and so may double again.
    largest_growing: AtomicUsize,
    pressure: AtomicU8,
    waiting_threads: AtomicUsize,
}

impl Default for Gauge {
    fn default() -> Self {
        Self {
            allowance: AtomicI64::new(KEPT as i64),
            largest_block: AtomicUsize::new(0),
            largest_growing: AtomicUsize::new(0),
            pressure: AtomicU8::new(Pressure::Ample as u8),
            waiting_threads: AtomicUsize::new(0),
        }
    }
}

struct Watch {
    gauge: Cell<*const Gauge>,
    unreported: Cell<usize>,
    /// Asking the system allocates too.
    is_asking: Cell<bool>,
}

thread_local! {
    static WATCH: Watch = const {
        Watch { gauge: Cell::new(null()), unreported: Cell::new(0), is_asking: Cell::new(false) }
    };
}

impl Gauge {
    /// Counts what this thread allocates during `task`.
    pub fn watch<T>(&self, task: impl FnOnce() -> T) -> T {
        struct Restore(*const Gauge);
        impl Drop for Restore {
            fn drop(&mut self) {
                WATCH.with(|watch| watch.gauge.set(self.0));
            }
        }
        let _restore = Restore(WATCH.with(|watch| watch.gauge.replace(self)));
        task()
    }

    pub fn pressure(&self) -> Pressure {
        [Pressure::Ample, Pressure::Tight, Pressure::Spent]
            [usize::from(self.pressure.load(Relaxed))]
    }

    /// Whether some thread is waiting for a block that does not fit.
    pub fn is_starved(&self) -> bool {
        self.waiting_threads.load(Relaxed) > 0
    }

    fn raise(&self, pressure: Pressure) {
        self.pressure.fetch_max(pressure as u8, Relaxed);
    }

    /// Whether `bytes` more may be taken, the last of a `batch`. `free` asks the system.
    fn admits(&self, bytes: usize, batch: usize, free: impl FnOnce() -> f64) -> bool {
        if self.allowance.fetch_sub(batch as i64, Relaxed) >= batch as i64 {
            return true;
        }
        let left = free() - bytes as f64;
        if left < KEPT && (bytes as f64 > GRACE || self.pressure() == Pressure::Spent) {
            self.allowance.store(0, Relaxed);
            return false;
        }
        let floor = FLOOR + self.largest_growing.load(Relaxed) as f64;
        if left < floor {
            self.raise(Pressure::Spent);
        } else if left < floor + FLOOR + self.largest_block.load(Relaxed) as f64 {
            self.raise(Pressure::Tight);
        }
        let allowance = if left >= FLOOR {
            (UNASKED_SHARE * left).min(MOST_UNASKED)
        } else if left >= KEPT {
            GRACE.min(left - KEPT)
        } else {
            GRACE
        };
        self.allowance.store(allowance as i64, Relaxed);
        true
    }

    fn wait_for(&self, mut attempt: impl FnMut() -> Option<*mut u8>) -> *mut u8 {
        self.raise(Pressure::Spent);
        self.waiting_threads.fetch_add(1, Relaxed);
        loop {
            sleep(RETRY);
            if let Some(block) = attempt() {
                self.waiting_threads.fetch_sub(1, Relaxed);
                return block;
            }
        }
    }
}

impl Watch {
    /// A block that grows from `old` to `new` bytes, which `allocate` makes or fails to.
    #[inline(always)]
    fn take(old: usize, new: usize, allocate: impl Fn() -> *mut u8) -> *mut u8 {
        WATCH.with(|watch| {
            let batch = watch.unreported.get().saturating_add(new.saturating_sub(old));
            if batch < BATCH {
                watch.unreported.set(batch);
                let block = allocate();
                if !block.is_null() {
                    return block;
                }
            }
            watch.take_reporting(old, new, batch, &allocate)
        })
    }

    #[cold]
    fn take_reporting(
        &self,
        old: usize,
        new: usize,
        batch: usize,
        allocate: &dyn Fn() -> *mut u8,
    ) -> *mut u8 {
        self.unreported.set(0);
        // SAFETY: `Gauge::watch` borrows the gauge for as long as the pointer is set.
        let Some(gauge) = (unsafe { self.gauge.get().as_ref() }) else { return allocate() };
        let bytes = new.saturating_sub(old);
        gauge.largest_block.fetch_max(new, Relaxed);
        if old > 0 && bytes > 0 {
            gauge.largest_growing.fetch_max(new, Relaxed);
        }
        let attempt = || {
            let is_admitted = self.is_asking.get() || gauge.admits(bytes, batch, || self.ask());
            is_admitted.then(allocate).filter(|block| !block.is_null())
        };
        attempt().unwrap_or_else(|| gauge.wait_for(attempt))
    }

    fn ask(&self) -> f64 {
        self.is_asking.set(true);
        // An allocator must never unwind.
        let free = catch_unwind(available_bytes).unwrap_or(f64::INFINITY);
        self.is_asking.set(false);
        free
    }
}

/// The system's allocator, reporting to the gauge that watches the thread, if any does.
pub struct Gauged;

// SAFETY: every block comes from `System` and goes back to it, with the caller's arguments. A
// failed `realloc` leaves its block as it was, and so can be tried again.
unsafe impl GlobalAlloc for Gauged {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        Watch::take(0, layout.size(), || unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        Watch::take(0, layout.size(), || unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        Watch::take(layout.size(), size, || unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_blocks_add_up_to_a_warning_then_a_stop_then_a_refusal() {
        let (gauge, mut free, mut seen) = (Gauge::default(), 1e9, vec![Pressure::Ample]);
        while gauge.admits(BATCH, BATCH, || free) {
            free -= BATCH as f64;
            seen.push(gauge.pressure());
            assert!(free > 0.0);
        }
        seen.dedup();
        assert_eq!(seen, [Pressure::Ample, Pressure::Tight, Pressure::Spent]);
        assert!(free < FLOOR);
    }

    #[test]
    fn a_block_is_admitted_only_if_it_fits() {
        let (gauge, block) = (Gauge::default(), 500 << 20);
        assert!(!gauge.admits(block, block, || 4e8));
        assert!(gauge.admits(block, block, || 4e9));
        assert_eq!(gauge.pressure(), Pressure::Ample);
    }
}
