//! `auto` for k-center: a bisection over radii, in which a radius may stay undecided.
//!
//! The bound moves only past radii that are proved too small. Undecided radii are closed in on from
//! both sides, and then the search starts over with more effort. It needs no triangle inequality.

use super::KCenter;
use super::placement::Outset;
use super::probe::Prober;
use crate::base::control::{Control, Stop, relative_gap};
use crate::base::error::Result;
use crate::distances::Finder;
use crate::model::{Outcome, Request, Stat};

const FIRST_EFFORT: f64 = 2e6;
const EFFORT_GROWTH: f64 = 4.0;
/// From this effort on, a sweep that narrows the gap by less than the share below is a stall.
const PATIENCE: f64 = 4e8;
const WORTHWHILE_GAIN: f64 = 1e-3;
/// A sweep ends when the untried radii on each side are less than this share of the gap.
const RESOLUTION: f64 = 0.15;

pub fn solve(problem: &KCenter, request: &Request) -> Result<Outcome> {
    let (control, distances) = (request.control, &problem.median.distances);
    let began = control.seconds();
    let outset = Outset::new(problem, request.start, control)?;
    control.reserve((control.seconds() - began).min(1e-6 * outset.homes.len() as f64));
    let finder = match Finder::new(distances, &distances.all_sites(), control) {
        Ok(finder) => finder,
        Err(error) => {
            return Ok(Outcome::new(outset.first.plan(), outset.bound, control.stop_for(error)?));
        }
    };
    let mut prober = Prober::new(problem, outset, finder, control);
    let stop = narrow(&mut prober, control).or_else(|error| control.stop_for(error))?;
    Ok(Outcome::new(prober.best.plan(), prober.bound, stop)
        .with("covers", Stat::Count(prober.covers))
        .with("clients_used", Stat::Count(prober.clients.len())))
}

fn narrow(prober: &mut Prober, control: &Control) -> Result<Stop> {
    let gap = |prober: &Prober| relative_gap(prober.best.radius, prober.bound);
    let mut effort = FIRST_EFFORT;
    loop {
        let (before, mut undecided) = (gap(prober), Vec::new());
        loop {
            if let Some(stop) = prober.stop() {
                return Ok(stop);
            }
            let Some(radius) = next_radius(prober.bound, prober.best.radius, &mut undecided) else {
                break;
            };
            if !prober.settles(radius, effort)? {
                undecided.push(radius);
            }
        }
        if !control.has_deadline() && effort >= PATIENCE && before - gap(prober) < WORTHWHILE_GAIN {
            return Ok(Stop::Stall);
        }
        effort *= EFFORT_GROWTH;
    }
}

/// The middle of the wider of the untried ranges, above and below the undecided radii.
fn next_radius(bound: f64, best: f64, undecided: &mut Vec<f64>) -> Option<f64> {
    undecided.retain(|radius| (bound..best).contains(radius));
    let below = undecided.iter().copied().fold(best, f64::min) - bound;
    let from = undecided.iter().copied().fold(bound, f64::max);
    let (low, width) = if best - from >= below { (from, best - from) } else { (bound, below) };
    let middle = (low + width / 2.0).min(best.next_down());
    (width >= RESOLUTION * (best - bound) && !undecided.contains(&middle)).then_some(middle)
}
