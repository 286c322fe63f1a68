//! The loop of every `auto` method: rounds of counted work, until there is a reason to stop.
//!
//! Threads exchange results only between rounds, so their number and timing change nothing.

use super::{Control, Stop};

/// A plan this near its bound counts as proved. Users are promised 1e-6.
pub const TOLERANCE: f64 = 5e-7;

/// A search has stalled when the later half of its work gained less than this share.
const WORTHWHILE_GAIN: f64 = 1e-3;

pub fn relative_gap(objective: f64, bound: f64) -> f64 {
    if objective == bound { 0.0 } else { ((objective - bound) / objective).abs() }
}

pub struct Rounds<'a> {
    control: &'a Control,
    size: usize,
    work: usize,
    /// The work done and the gap left, after each round.
    history: Vec<(usize, f64)>,
}

impl<'a> Rounds<'a> {
    /// `size` is the work of one pass over the instance.
    pub fn new(control: &'a Control, size: usize) -> Self {
        Self { control, size: size.max(100), work: 0, history: Vec::new() }
    }

    /// Publishes the state of the search, and gives the work for the next round or why to stop.
    pub fn next(&mut self, objective: Option<f64>, bound: f64) -> Result<usize, Stop> {
        self.control.publish(objective, Some(bound));
        let gap = objective.map_or(f64::INFINITY, |objective| relative_gap(objective, bound));
        if gap <= 1.5 * TOLERANCE {
            return Err(Stop::Proof);
        }
        if gap <= self.control.gap {
            return Err(Stop::Gap);
        }
        if let Some(stop) = self.control.stop() {
            return Err(stop);
        }
        self.history.push((self.work, gap));
        if !self.control.has_deadline() && self.stalled(gap) {
            return Err(Stop::Stall);
        }
        let longest = (150 * self.size).max(60_000_000);
        let round = (self.work / 3).clamp(10 * self.size, longest);
        self.work += round;
        Ok(round)
    }

    fn stalled(&self, gap: f64) -> bool {
        let patience = (30_000 * self.size).clamp(50_000_000, 1_200_000_000).max(300 * self.size);
        let halfway = self.history.iter().rfind(|&&(work, _)| work <= self.work / 2);
        let gained = halfway.is_some_and(|&(_, before)| before - gap > WORTHWHILE_GAIN);
        self.work >= patience && !gained
    }
}
