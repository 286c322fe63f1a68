//! Proven bounds on any integer program.

mod prover;
mod tree;

pub use prover::Prover;
