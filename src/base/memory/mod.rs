//! How much memory is free, and how much a run has taken.

mod free;
mod gauge;

pub use free::{address_space_left, available_bytes};
pub use gauge::{FLOOR, Gauge, Gauged, Pressure};
