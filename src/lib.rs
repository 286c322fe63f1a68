//! The core of facloc: facility location and wireless planning, with proven bounds.
//!
//! Clients, sites and channels are positions here. Ids, and the validation of arguments, belong to
//! the Python package, which is the supported interface.

pub mod base;
pub mod center;
pub mod cover;
pub mod cvc;
pub mod dispersion;
pub mod distances;
pub mod engines;
pub mod interference;
pub mod kernels;
pub mod location;
pub mod market_share;
pub mod max_cover;
pub mod model;
#[cfg(feature = "python")]
mod python;
pub mod radio;
pub mod search;
