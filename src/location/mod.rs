//! Facility location: uncapacitated, k-median, and both together.

pub mod approximation;
mod capacity;
mod check;
mod distributed;
pub mod factor_revealing;
mod feasibility;
mod formulation;
mod multi_source;
pub mod nearest_site;
mod penalty;
mod problem;
pub mod program;
mod rounding;
#[cfg(test)]
pub mod samples;
mod service;
mod single_source;
mod transport;

pub use problem::FacilityLocation;
