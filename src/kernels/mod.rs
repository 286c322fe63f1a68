//! Building blocks that know nothing of any one problem.

pub mod coloring;
pub mod components;
pub mod dominance;
pub mod flow;
pub mod granularity;
pub mod index_set;
pub mod knapsack;
pub mod lanes;
pub mod lists;
pub mod lp;
pub mod matching;
pub mod sum;
#[cfg(test)]
pub mod testing;
pub mod transport;

/// The positions in `0..count` that pass `test`.
pub fn positions(count: usize, test: impl Fn(usize) -> bool) -> Vec<usize> {
    (0..count).filter(|&position| test(position)).collect()
}

/// `values` at the given positions.
pub fn pick<T: Copy>(values: &[T], positions: &[usize]) -> Vec<T> {
    positions.iter().map(|&position| values[position]).collect()
}

/// The largest of some non-negative numbers, or zero.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, f64::max)
}

/// The least of some numbers, or infinity.
pub fn least(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::INFINITY, f64::min)
}

/// A number with a total order, for heaps and for `min_by_key`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ordered(pub f64);

impl Eq for Ordered {}

impl PartialOrd for Ordered {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Ordered {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        // Adding zero turns -0.0 into 0.0.
        (self.0 + 0.0).total_cmp(&(other.0 + 0.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ordered_numbers_sort_as_numbers_do() {
        let mut values = [f64::INFINITY, 0.0, -1.5, 2.0, f64::NEG_INFINITY];
        values.sort_by_key(|&value| Ordered(value));
        assert_eq!(values, [f64::NEG_INFINITY, -1.5, 0.0, 2.0, f64::INFINITY]);
        assert!(Ordered(-0.0).cmp(&Ordered(0.0)).is_eq());
    }
}
