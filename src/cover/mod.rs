//! Set cover, on which the interference problems build.

mod build;
mod check;
mod chvatal;
pub mod formulation;
mod set_cover;

pub use build::Built;
pub use set_cover::{SetCover, stations};
