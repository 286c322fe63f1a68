//! The dense inverse of a basis's kernel: its tight rows by its basic variables.
//!
//! Rows with slack stay out of it, so a program may have many more rows than the kernel has.

use multiversion::multiversion;

const LANES: usize = 8;
/// With no more than one entry in so many, picking them out beats a vectorised pass.
const SPARSE: usize = 8;
/// Smaller factors are rounding errors, and skipping them keeps zeros exact.
const NEGLIGIBLE: f64 = 1e-13;

/// One line for each basic variable: how it moves with the sum of each tight row.
#[derive(Clone, Default)]
pub struct Inverse {
    pub lines: Vec<Vec<f64>>,
}

impl Inverse {
    /// How the basic variables move when the tight rows move by `sums`.
    pub fn times(&self, sums: &[f64]) -> Vec<f64> {
        if sums.iter().filter(|&&sum| sum != 0.0).count() * SPARSE > sums.len() {
            return products(&self.lines, sums);
        }
        let terms = sums.iter().copied().enumerate().filter(|term| term.1 != 0.0);
        self.times_sparse(&terms.collect::<Vec<_>>())
    }

    /// The same for a few `(position, amount)`.
    pub fn times_sparse(&self, sums: &[(usize, f64)]) -> Vec<f64> {
        self.lines.iter().map(|line| sums.iter().map(|&(at, by)| line[at] * by).sum()).collect()
    }

    /// The lines at these `(position, factor)`, added up.
    pub fn combined(&self, factors: impl Iterator<Item = (usize, f64)>) -> Vec<f64> {
        let mut sum = vec![0.0; self.lines.len()];
        factors.for_each(|(at, factor)| add_multiple(&mut sum, factor, &self.lines[at]));
        sum
    }

    /// Adds `factors[at]` times `line` to each line.
    pub fn update(&mut self, factors: impl Iterator<Item = f64>, line: &[f64]) {
        for (own, factor) in self.lines.iter_mut().zip(factors) {
            if factor.abs() > NEGLIGIBLE {
                add_multiple(own, factor, line);
            }
        }
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn add_multiple(sum: &mut [f64], factor: f64, line: &[f64]) {
    sum.iter_mut().zip(line).for_each(|(sum, value)| *sum += factor * value);
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn products(lines: &[Vec<f64>], values: &[f64]) -> Vec<f64> {
    let mut products = Vec::with_capacity(lines.len());
    for line in lines {
        products.push(dot(line, values));
    }
    products
}

/// In a fixed number of lanes, so that every instruction set gives the same result.
#[inline(always)]
pub fn dot(first: &[f64], second: &[f64]) -> f64 {
    let (first, second) = (first.as_chunks::<LANES>(), second[..first.len()].as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (first, second) in first.0.iter().zip(second.0) {
        (0..LANES).for_each(|lane| sums[lane] += first[lane] * second[lane]);
    }
    sums.iter().sum::<f64>() + first.1.iter().zip(second.1).map(|(a, b)| a * b).sum::<f64>()
}
