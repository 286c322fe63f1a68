//! The skeleton of every `auto` method. It knows no problem: the engines supply what differs.
//!
//! An [`Engine`] is [`run`] in rounds. In each, a local search improves the [`Incumbent`] while a
//! bound rises to meet it, most often by an [`Ascent`] on a Lagrangian relaxation and then a
//! [`Tree`]. The [`Goal`] says when the two have met.

mod answer;
mod ascent;
mod goal;
mod incumbent;
mod rounds;
mod scout;
mod sites;
mod tree;
mod tuning;

pub use answer::{Answer, when_stopped};
pub use ascent::{Aim, Ascent, Effort, Pace};
pub use goal::{Goal, Sense, Standing};
pub use incumbent::{Costed, Incumbent};
pub use rounds::{AdaptiveShare, Engine, Round, Schedule, run};
pub use scout::Scout;
pub use sites::{Count, SiteLimits};
pub use tree::{Explored, Node, Tree};
pub(crate) use tuning::tuning;
