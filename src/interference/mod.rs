//! Base stations with channels: the models of Abrams, Könemann, Meyerson, Munagala and Plotkin,
//! "Facility Location with Interference".

mod channels;
mod fixed;
mod fixed_rounding;
mod general;
mod power;

pub use channels::Channels;
pub use fixed::FixedInterference;
pub use general::GeneralInterference;
pub use power::PowerAllocation;
