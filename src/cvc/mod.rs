//! Covering with variable capacities (Akl et al.): a site's capacity depends on its radius.

mod approximation;
mod assign;
mod auto;
mod check;
mod compact;
mod feasibility;
mod line;
mod problem;

pub use line::LineCvc;
pub use problem::{Cvc, Kind};
