//! Proven bounds on any integer program.

mod branching;
mod cutting;
mod prover;
#[cfg(test)]
mod tests;
mod tree;
mod tuning;

pub use prover::Prover;
