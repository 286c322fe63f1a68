//! Finding the sets of a family that lie within others.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::prelude::*;

use super::lists::{Lists, is_subset};
use crate::base::control::Control;

/// Comparisons allowed for each entry of the family, and in any case.
const WORK_PER_ENTRY: usize = 40;
const LEAST_WORK: usize = 100_000_000;
const SAMPLED_SETS: usize = 32;
const LEAST_SETS_PER_TASK: usize = 256;
const SETS_BETWEEN_CLOCK_READS: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub enum Redundant {
    Subsets,
    Supersets,
}

/// Marks the sets that another one makes redundant; empty sets take no part.
///
/// `sets` are sorted and `holders` is their transpose. `replaces(kept, dropped)` adds the caller's
/// conditions, and must be transitive. Of sets that replace each other, the first stays. Some
/// redundant sets stay unmarked if the family is too dense, or once only `seconds_left` remain.
pub fn redundant(
    sets: &Lists,
    holders: &Lists,
    which: Redundant,
    replaces: impl Fn(usize, usize) -> bool + Sync,
    control: &Control,
    seconds_left: f64,
) -> Vec<bool> {
    let rarest = |set: usize| sets.of(set).min_by_key(|&item| holders[item].len());
    let work: usize = (0..sets.len()).filter_map(rarest).map(|item| holders[item].len()).sum();
    let stride = work.div_ceil(LEAST_WORK.max(WORK_PER_ENTRY * sets.total())).max(1);
    let signatures: Vec<u64> = sets.iter().map(signature).collect();
    let dropped: Vec<AtomicBool> = (0..sets.len()).map(|_| AtomicBool::new(false)).collect();
    let late = AtomicBool::new(false);
    let turns = (0..sets.len().div_ceil(stride)).into_par_iter();
    turns.with_min_len(LEAST_SETS_PER_TASK).for_each(|turn| {
        if turn % SETS_BETWEEN_CLOCK_READS == 0
            && (control.should_stop() || control.seconds_left() < seconds_left)
        {
            late.store(true, Relaxed);
        }
        let small = turn * stride;
        // With a stride, the set that replaced this one may never get a turn.
        let done = dropped[small].load(Relaxed) && stride == 1;
        let Some(item) = rarest(small).filter(|_| !done && !late.load(Relaxed)) else { return };
        let bits = signatures[small];
        for large in holders.of(item).filter(|&large| bits & !signatures[large] == 0) {
            let (kept, gone) =
                if which == Redundant::Subsets { (large, small) } else { (small, large) };
            if large == small || dropped[gone].load(Relaxed) {
                continue;
            }
            if is_subset(&sets[small], &sets[large]) && replaces(kept, gone) {
                let mutual = sets[small].len() == sets[large].len() && replaces(gone, kept);
                if !mutual || kept < gone {
                    dropped[gone].store(true, Relaxed);
                }
            }
        }
    });
    dropped.into_iter().map(AtomicBool::into_inner).collect()
}

/// About how many entries stay, of the `counted` sets, once those that hold another are dropped.
/// A sample tells this far sooner than [`redundant`] does.
pub fn sampled_minimal_entries(sets: &Lists, counted: impl Fn(usize) -> bool + Sync) -> f64 {
    let stride = sets.len().div_ceil(SAMPLED_SETS).max(1);
    let is_minimal = |&set: &usize| {
        let is_smaller = |&other: &usize| (sets[other].len(), other) < (sets[set].len(), set);
        let mut smaller = (0..sets.len()).filter(is_smaller).map(|other| &sets[other]);
        counted(set) && !smaller.any(|other| !other.is_empty() && is_subset(other, &sets[set]))
    };
    let sample = (0..sets.len()).into_par_iter().step_by(stride);
    (stride * sample.filter(is_minimal).map(|set| sets[set].len()).sum::<usize>()) as f64
}

/// One bit for each item, by Fibonacci hashing. A subset has no bit that its superset lacks.
fn signature(set: &[u32]) -> u64 {
    set.iter().fold(0, |bits, item| bits | 1 << (item.wrapping_mul(0x9E37_79B1) >> 26))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{random_lists, seeded};

    #[test]
    fn one_of_equal_sets_stays() {
        let sets: Lists =
            [vec![0, 1], vec![0], vec![0, 1], vec![1, 2], vec![0]].into_iter().collect();
        let holders = sets.transposed(3, &Control::default()).unwrap();
        let marks =
            |which| redundant(&sets, &holders, which, |_, _| true, &Control::default(), 0.0);
        assert_eq!(marks(Redundant::Subsets), [false, true, true, false, true]);
        assert_eq!(marks(Redundant::Supersets), [true, false, true, false, true]);
    }

    fn lies_within(small: &[u32], large: &[u32]) -> bool {
        !small.is_empty() && small.iter().all(|item| large.contains(item))
    }

    #[test]
    fn the_marks_are_those_of_comparing_every_pair() {
        let control = Control::default();
        for mut random in seeded(200) {
            let sets = random_lists(&mut random, 25, 6, 0.4);
            let holders = sets.transposed(6, &control).unwrap();
            let is_no_dearer = |kept: usize, gone: usize| kept % 3 <= gone % 3;
            for which in [Redundant::Subsets, Redundant::Supersets] {
                let replaces = |kept: usize, gone: usize| {
                    is_no_dearer(kept, gone)
                        && match which {
                            Redundant::Subsets => lies_within(&sets[gone], &sets[kept]),
                            Redundant::Supersets => lies_within(&sets[kept], &sets[gone]),
                        }
                };
                let beats =
                    |kept, gone| replaces(kept, gone) && (kept < gone || !replaces(gone, kept));
                let expected: Vec<bool> = (0..sets.len())
                    .map(|gone| (0..sets.len()).any(|kept| beats(kept, gone)))
                    .collect();
                assert_eq!(
                    redundant(&sets, &holders, which, is_no_dearer, &control, 0.0),
                    expected
                );
            }
        }
    }

    #[test]
    fn a_sample_of_every_set_counts_what_stays() {
        let control = Control::default();
        for mut random in seeded(50) {
            let sets = random_lists(&mut random, SAMPLED_SETS, 9, 0.4);
            let holders = sets.transposed(9, &control).unwrap();
            let gone = redundant(&sets, &holders, Redundant::Supersets, |_, _| true, &control, 0.0);
            let entries: usize =
                (0..sets.len()).filter(|&at| !gone[at]).map(|at| sets[at].len()).sum();
            assert_eq!(sampled_minimal_entries(&sets, |_| true), entries as f64);
        }
    }
}
