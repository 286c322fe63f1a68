//! Seeded inputs and brute force, for the tests of the kernels.

use rand::{RngExt, SeedableRng};

use super::lists::Lists;
use crate::base::control::Random;

/// A generator for each of `count` cases.
pub fn seeded(count: u64) -> impl Iterator<Item = Random> {
    (0..count).map(Random::seed_from_u64)
}

/// Every subset of `0..count`, sorted.
pub fn subsets(count: usize) -> impl Iterator<Item = Vec<usize>> {
    (0..1u32 << count).map(move |bits| (0..count).filter(|at| bits >> at & 1 == 1).collect())
}

/// `count` sorted lists, which hold each of `0..width` with the chance `density`.
pub fn random_lists(random: &mut Random, count: usize, width: usize, density: f64) -> Lists {
    let list = |_| (0..width as u32).filter(|_| random.random_bool(density)).collect::<Vec<_>>();
    (0..count).map(list).collect()
}

/// The neighbours in a graph that has each edge with the chance `density`.
pub fn random_graph(random: &mut Random, count: usize, density: f64) -> Lists {
    let drawn = random_lists(random, count, count, density);
    graph(count, |low, high| drawn[low].contains(&(high as u32)))
}

/// The neighbours in the graph whose edges pass `is_edge(low, high)`.
pub fn graph(count: usize, is_edge: impl Fn(usize, usize) -> bool) -> Lists {
    let are_joined = &|a: usize, b: usize| a != b && is_edge(a.min(b), a.max(b));
    let neighbours = |a| (0..count).filter(move |&b| are_joined(a, b)).map(|b| b as u32);
    (0..count).map(neighbours).collect()
}

/// The most neighbours of its own colour that any vertex has.
pub fn most_alike(neighbours: &Lists, colors: &[usize]) -> usize {
    let alike = |at: usize| neighbours.of(at).filter(|&other| colors[other] == colors[at]).count();
    (0..neighbours.len()).map(alike).max().unwrap_or(0)
}
