//! What an engine ends with.

use crate::base::control::Stop;

pub enum Answer<L> {
    /// `bound` is on the caller's objective.
    Plan { layout: L, bound: f64, stop: Stop, nodes: usize },
    /// It is proved that there is no plan. The trouble lies around these clients.
    Impossible { clients: Vec<usize> },
    /// No plan was found. This layout came nearest.
    Unfinished { nearest: L, stop: Stop },
}

/// Goes on from "no plan was found".
pub fn when_stopped(stop: Stop) -> &'static str {
    if stop == Stop::Stall { "before the search stalled" } else { "in the time allowed" }
}
