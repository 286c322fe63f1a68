//! Searches and bounds that several families of problems use.

pub mod coloring;
pub mod covering;
pub mod packing;
pub mod program;
