//! Many short lists in one allocation.

use std::ops::{Index, IndexMut, Range};

use rayon::prelude::*;

use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::limits::{LESS, require_pairs};

const LEAST_SHARED_FLIP: usize = 500_000;
const MOST_FLIPPING_THREADS: usize = 8;
/// Threads build lists in chunks: enough to share out evenly, and long enough to be worth it.
const MOST_CHUNKS: usize = 256;
const SHORTEST_CHUNK: usize = 64;
const BUILT_BETWEEN_CLOCK_READS: usize = 16;
const FLIPPED_BETWEEN_CLOCK_READS: u32 = 128;

#[derive(Clone, Debug, PartialEq)]
pub struct Lists<T = u32> {
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }
}

impl<T> Lists<T> {
    /// With room for `count` lists of `total` items in all.
    pub fn with_capacity(count: usize, total: usize) -> Self {
        let mut lists = Self { starts: vec![0], items: Vec::with_capacity(total) };
        lists.starts.reserve_exact(count);
        lists
    }

    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.starts.push(self.items.len());
    }

    fn require_room(total: usize) -> Result<()> {
        require_pairs(total as f64, size_of::<T>() as f64, LESS)
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// All items, list after list.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub fn total(&self) -> usize {
        self.items.len()
    }

    /// Where a list lies among [`items`](Self::items).
    #[inline]
    pub fn span(&self, list: usize) -> Range<usize> {
        self.starts[list]..self.starts[list + 1]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[T]> + Clone {
        self.starts.windows(2).map(|ends| &self.items[ends[0]..ends[1]])
    }

    pub fn map<U>(&self, convert: impl FnMut(&T) -> U) -> Lists<U> {
        Lists { starts: self.starts.clone(), items: self.items.iter().map(convert).collect() }
    }
}

impl<T: Copy + Send> Lists<T> {
    /// Builds `count` lists on all threads. `fill` gets an empty list, and scratch space.
    pub fn build_with<S>(
        count: usize,
        control: &Control,
        scratch: impl Fn() -> S + Sync + Send,
        fill: impl Fn(&mut S, usize, &mut Vec<T>) + Sync + Send,
    ) -> Result<Self> {
        let fill = |scratch: &mut S, index, list: &mut Vec<T>| {
            fill(scratch, index, list);
            Ok(())
        };
        Ok(Self::build_noting(count, control, scratch, fill)?.0)
    }

    /// As [`build_with`](Self::build_with), and keeps what `fill` returns for each list.
    pub fn build_noting<S, N: Send>(
        count: usize,
        control: &Control,
        scratch: impl Fn() -> S + Sync + Send,
        fill: impl Fn(&mut S, usize, &mut Vec<T>) -> Result<N> + Sync + Send,
    ) -> Result<(Self, Vec<N>)> {
        let length = count.div_ceil(MOST_CHUNKS).max(SHORTEST_CHUNK);
        let chunks: Vec<(Self, Vec<N>)> = (0..count.div_ceil(length))
            .into_par_iter()
            .map_init(scratch, |scratch, chunk| {
                let (mut lists, mut list, mut notes) = (Self::default(), Vec::new(), Vec::new());
                for index in chunk * length..count.min((chunk + 1) * length) {
                    if index % BUILT_BETWEEN_CLOCK_READS == 0 {
                        control.proceed()?;
                    }
                    notes.push(fill(scratch, index, &mut list)?);
                    lists.push(list.drain(..));
                }
                lists.items.shrink_to_fit();
                Ok((lists, notes))
            })
            .collect::<Result<_>>()?;
        let (mut all, mut all_notes) = (Self::default(), Vec::with_capacity(count));
        let total = chunks.iter().map(|chunk| chunk.0.total()).sum();
        Self::require_room(total)?;
        all.items.reserve_exact(total);
        for (chunk, notes) in chunks {
            control.proceed()?;
            let offset = all.items.len();
            all.starts.extend(chunk.starts[1..].iter().map(|start| start + offset));
            all.items.extend_from_slice(&chunk.items);
            all_notes.extend(notes);
        }
        Ok((all, all_notes))
    }

    pub fn build(
        count: usize,
        control: &Control,
        fill: impl Fn(usize, &mut Vec<T>) + Sync + Send,
    ) -> Result<Self> {
        Self::build_with(count, control, || (), |(), index, list| fill(index, list))
    }
}

impl<T: Copy + Default> Lists<T> {
    /// Sorts `(list, item)` entries into `count` lists, keeping their order.
    pub fn grouped(count: usize, entries: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut starts = vec![0; count + 1];
        entries.clone().for_each(|(list, _)| starts[list + 1] += 1);
        (0..count).for_each(|list| starts[list + 1] += starts[list]);
        let (mut next, mut items) = (starts.clone(), vec![T::default(); starts[count]]);
        entries.for_each(|(list, item)| {
            items[next[list]] = item;
            next[list] += 1;
        });
        Self { starts, items }
    }
}

impl<T> Lists<T> {
    /// Turns the lists inside out: `flip(list, item)` gives the new list and the new item.
    pub fn flipped<U: Copy + Default + Send>(
        &self,
        count: usize,
        flip: impl Fn(u32, &T) -> (u32, U) + Sync,
        control: &Control,
    ) -> Result<Lists<U>>
    where
        T: Sync,
    {
        Lists::<U>::require_room(self.total())?;
        let flip = &flip;
        let in_time = |&(_, index): &(_, u32)| {
            index % FLIPPED_BETWEEN_CLOCK_READS != 0 || control.proceed().is_ok()
        };
        let entries = || {
            self.iter().zip(0..).take_while(in_time).flat_map(|(list, index)| {
                list.iter().map(move |item| flip(index, item)).map(|(to, item)| (to as usize, item))
            })
        };
        let lanes = rayon::current_num_threads().min(MOST_FLIPPING_THREADS);
        let flipped = match lanes > 1 && self.total() > LEAST_SHARED_FLIP {
            true => Lists::grouped_in_lanes(count, lanes, self.total(), entries),
            false => Lists::grouped(count, entries()),
        };
        control.proceed().map(|()| flipped)
    }
}

impl<T: Copy + Default + Send> Lists<T> {
    /// As [`grouped`](Self::grouped), for up to `total` entries. Every lane reads them all and
    /// writes a range of the lists, since it is the scattered writes that take the time.
    fn grouped_in_lanes<I: Iterator<Item = (usize, T)>>(
        count: usize,
        lanes: usize,
        total: usize,
        entries: impl Fn() -> I + Sync,
    ) -> Self {
        let mut starts = vec![0; count + 1];
        let tally = || entries().for_each(|(list, _)| starts[list + 1] += 1);
        let ((), mut items) = rayon::join(tally, || vec![T::default(); total]);
        (0..count).for_each(|list| starts[list + 1] += starts[list]);
        items.truncate(starts[count]);
        let (mut rest, mut parts, mut first) = (&mut items[..], Vec::new(), 0);
        for lane in 1..=lanes {
            let end = starts[..count].partition_point(|&start| start * lanes < lane * (total + 1));
            let (own, later) = rest.split_at_mut(starts[end] - starts[first]);
            parts.push((first..end, own));
            (rest, first) = (later, end);
        }
        parts.into_par_iter().for_each(|(lists, own)| {
            let mut next: Vec<_> =
                lists.clone().map(|list| starts[list] - starts[lists.start]).collect();
            entries().for_each(|(list, item)| {
                if let Some(next) = next.get_mut(list.wrapping_sub(lists.start)) {
                    own[*next] = item;
                    *next += 1;
                }
            });
        });
        Self { starts, items }
    }
}

impl Lists {
    /// For each of `width` items, the lists that hold it, in order.
    pub fn transposed(&self, width: usize, control: &Control) -> Result<Self> {
        self.flipped(width, |list, &item| (item, list), control)
    }

    /// The items of one list, as positions.
    #[inline]
    pub fn of(&self, list: usize) -> impl ExactSizeIterator<Item = usize> + Clone + use<'_> {
        self[list].iter().map(|&item| item as usize)
    }

    /// The lists `kept`, with only the items that `items` keeps, under their new numbers.
    pub fn restricted(&self, kept: &[usize], items: &Renumbering) -> Self {
        let renumbered = |&list: &usize| self.of(list).filter_map(|item| items.get(item));
        kept.iter().map(renumbered).collect()
    }
}

impl<T, L: IntoIterator<Item = T>> FromIterator<L> for Lists<T> {
    fn from_iter<I: IntoIterator<Item = L>>(lists: I) -> Self {
        let mut all = Self::default();
        lists.into_iter().for_each(|list| all.push(list));
        all
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.span(list)]
    }
}

impl<T> IndexMut<usize> for Lists<T> {
    fn index_mut(&mut self, list: usize) -> &mut [T] {
        let span = self.span(list);
        &mut self.items[span]
    }
}

/// New numbers for the positions that are kept.
pub struct Renumbering(Vec<u32>);

impl Renumbering {
    pub fn new(count: usize, kept: &[usize]) -> Self {
        // Zero means dropped: zeroed memory costs nothing until it is touched.
        let mut numbers = vec![0; count];
        kept.iter().zip(1..).for_each(|(&old, new)| numbers[old] = new);
        Self(numbers)
    }

    #[inline]
    pub fn get(&self, old: usize) -> Option<u32> {
        self.0[old].checked_sub(1)
    }
}

/// Whether the sorted list `small` lies within the sorted list `large`.
pub fn is_subset(small: &[u32], large: &[u32]) -> bool {
    let mut rest = large.iter();
    small.iter().all(|item| rest.find(|&other| other >= item) == Some(item))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{random_lists, seeded, subsets};

    #[test]
    fn building_on_threads_keeps_the_order() {
        let list = |index: usize| index..index + index % 5;
        for count in [0, 1, 64, 65, 20_000] {
            let built = Lists::build(count, &Control::default(), |at, into| into.extend(list(at)));
            assert_eq!(built.unwrap(), (0..count).map(list).collect());
        }
    }

    #[test]
    fn an_interrupt_leaves_no_partial_lists() {
        let control = Control::default();
        control.interrupt();
        assert!(Lists::build(9, &control, |at, list| list.push(at)).is_err());
        assert!(Lists::from_iter([[0], [1]]).transposed(2, &control).is_err());
    }

    #[test]
    fn the_transpose_lists_the_holders_in_any_number_of_lanes() {
        for mut random in seeded(100) {
            let lists = random_lists(&mut random, 9, 7, 0.3);
            let holders = |item: u32| {
                (0..9).filter(|&at| lists[at as usize].contains(&item)).collect::<Vec<u32>>()
            };
            let expected: Lists = (0..7).map(holders).collect();
            assert_eq!(lists.transposed(7, &Control::default()).unwrap(), expected);
            let entries = || (0..9).flat_map(|at| lists.of(at).map(move |item| (item, at as u32)));
            for lanes in 1..=MOST_FLIPPING_THREADS {
                assert_eq!(Lists::grouped_in_lanes(7, lanes, lists.total(), entries), expected);
            }
        }
    }

    #[test]
    fn a_restriction_renumbers_what_it_keeps() {
        let lists = Lists::from_iter([vec![0, 1, 3], vec![2], vec![0, 2]]);
        let restricted = lists.restricted(&[0, 2], &Renumbering::new(4, &[1, 3]));
        assert_eq!(restricted, Lists::from_iter([vec![0, 1], vec![]]));
    }

    #[test]
    fn subsets_are_told_from_all_other_sets() {
        let sets = || subsets(5).map(|set| set.into_iter().map(|at| at as u32).collect::<Vec<_>>());
        for (small, large) in
            sets().flat_map(|small| sets().map(move |large| (small.clone(), large)))
        {
            assert_eq!(is_subset(&small, &large), small.iter().all(|item| large.contains(item)));
        }
    }
}
