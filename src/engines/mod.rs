//! Searches and bounds that several families of problems use.

pub mod covering;
pub mod packing;
pub mod program;
