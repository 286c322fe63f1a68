//! `auto` for k-center: a bisection over radii, in which a radius may stay undecided.
//!
//! The bound moves only past radii that are proved too small. Undecided radii are closed in on from
//! both sides, and then the search starts over with more effort. It needs no triangle inequality.

use super::KCenter;
use super::placement::Outset;
use super::probe::{Prober, RADIUS};
use super::tuning::TUNING;
use crate::base::error::Result;
use crate::distances::Finder;
use crate::model::{Outcome, Request, Stat};
use crate::search::{self, Engine, Round, Standing};

pub fn solve(problem: &KCenter, request: &Request) -> Result<Outcome> {
    let (control, distances) = (request.control, &problem.median.distances);
    let began = control.seconds();
    let outset = Outset::new(problem, request.start, control)?;
    control.reserve(
        (control.seconds() - began).min(TUNING.seconds_per_client * outset.homes.len() as f64),
    );
    let finder = match Finder::new(distances, &distances.all_sites(), control) {
        Ok(finder) => finder,
        Err(error) => {
            return Ok(Outcome::new(outset.first.plan(), outset.bound, control.stop_for(error)?));
        }
    };
    let mut prober = Prober::new(problem, outset, finder, control);
    let stop = search::run(&mut prober, RADIUS, TUNING.schedule, control)?;
    Ok(Outcome::new(prober.best.plan(), prober.bound, stop)
        .with("covers", Stat::Count(prober.covers))
        .with("clients_used", Stat::Count(prober.clients.len())))
}

impl Engine for Prober<'_> {
    fn standing(&self) -> Standing {
        Standing { cost: self.best.radius, bound: self.bound }
    }

    /// One sweep over the radii.
    fn round(&mut self, round: &Round) -> Result<()> {
        let mut undecided = Vec::new();
        while !self.is_over()
            && let Some(radius) = next_radius(self.bound, self.best.radius, &mut undecided)
        {
            if !self.settles(radius, round.work as f64)? {
                undecided.push(radius);
            }
        }
        Ok(())
    }
}

/// The middle of the wider of the untried ranges, above and below the undecided radii.
fn next_radius(bound: f64, best: f64, undecided: &mut Vec<f64>) -> Option<f64> {
    undecided.retain(|radius| (bound..best).contains(radius));
    let below = undecided.iter().copied().fold(best, f64::min) - bound;
    let from = undecided.iter().copied().fold(bound, f64::max);
    let (low, width) = if best - from >= below { (from, best - from) } else { (bound, below) };
    let middle = (low + width / 2.0).min(best.next_down());
    (width >= TUNING.resolution * (best - bound) && !undecided.contains(&middle)).then_some(middle)
}
