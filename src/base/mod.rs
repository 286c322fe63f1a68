//! What everything else stands on: errors, run control and the limits of memory.

pub mod control;
pub mod error;
pub mod limits;
pub mod memory;
pub mod plan;
