//! Facility location: uncapacitated, k-median, and both together.

pub mod approximation;
mod auto;
mod capacity;
mod center;
mod check;
mod distributed;
mod feasibility;
mod formulation;
mod max_cover;
mod problem;
pub mod program;
mod service;
mod shared;
mod single_source;
mod transport;

pub use center::KCenter;
pub use max_cover::MaxCover;
pub use problem::FacilityLocation;
