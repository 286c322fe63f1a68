//! `auto` for covering instances: reduce, split into parts, then search and prove side by side.

mod answer;
mod bounds;
mod diving;
pub mod instance;
pub mod interference;
mod local_search;
mod part;
mod prices;
pub mod program;
mod reduce;
mod regions;
mod residual;
mod stepwise;

use rayon::prelude::*;

pub use answer::Answer;
pub use reduce::needed_rows;
pub use stepwise::Stepwise;

use crate::base::control::{Control, Rounds, Stop};
use crate::base::error::Result;
use crate::base::limits::require_pairs;
use crate::kernels::pick;
use crate::kernels::sum::total;
use instance::{Channel, Instance, Layout};
use part::Part;

/// `start` holds columns to open first, with the channels that they had.
pub fn solve(
    instance: Instance,
    start: &[(usize, Option<Channel>)],
    control: &Control,
) -> Result<Answer> {
    solve_until(instance, start, |_, _| false, control)
}

/// Also stops once `enough(cost, bound)`, for callers that only ask whether some cost will do.
pub fn solve_until(
    instance: Instance,
    start: &[(usize, Option<Channel>)],
    enough: impl Fn(f64, f64) -> bool,
    control: &Control,
) -> Result<Answer> {
    let places = instance.columns.len().max(instance.rows.len()) as f64;
    require_pairs(places * instance.channels as f64, 32.0, "use fewer channels")?;
    let mut started = vec![None; instance.columns.len()];
    start.iter().for_each(|&(column, channel)| started[column] = Some(channel));
    let protected: Vec<usize> = start.iter().map(|station| station.0).collect();
    let granularity = instance.granularity();
    let parts =
        reduce::reduce(instance, &protected, control).split(control)?.into_par_iter().map(|part| {
            let own = part.columns.iter().enumerate();
            let start: Vec<_> =
                own.filter_map(|(at, &column)| Some((at, started[column]?))).collect();
            Part::new(part, &start, control)
        });
    let mut parts: Vec<Part> = parts.collect::<Result<_>>()?;
    let unsolved_size = |parts: &[Part]| -> usize {
        parts.iter().filter(|part| !part.is_solved()).map(|part| part.instance.size()).sum()
    };
    let mut rounds = Rounds::new(control, unsolved_size(&parts));
    loop {
        if let Some((part, rows)) =
            parts.iter().find_map(|part| Some((part, part.impossible.as_ref()?)))
        {
            let mut rows = pick(&part.rows, rows);
            if rows.is_empty() || rows.len() == part.rows.len() {
                rows.extend(
                    part.instance
                        .columns
                        .iter()
                        .filter_map(|column| Some(column.forced_by? as usize)),
                );
                rows.sort_unstable();
                rows.dedup();
            }
            return Ok(Answer::Impossible { rows });
        }
        let cost: f64 = parts.iter().map(Part::cost).sum();
        let bound = granularity.round_up(total(parts.iter().map(|part| part.bound)));
        let next = rounds.next(cost.is_finite().then_some(cost), bound);
        match if enough(cost, bound) { Err(Stop::Finished) } else { next } {
            Ok(work) => {
                let size = unsolved_size(&parts) as f64;
                parts.par_iter_mut().with_max_len(1).filter(|part| !part.is_solved()).for_each(
                    |part| {
                        part.round(
                            (work as f64 * part.instance.size() as f64 / size) as usize + 1,
                            control,
                        );
                    },
                );
            }
            Err(stop) => {
                let lifted = parts.iter().flat_map(|part| {
                    part.nearest().stations.iter().map(|&(at, channel)| (part.columns[at], channel))
                });
                let mut layout = Layout { stations: lifted.collect(), cost };
                layout.stations.sort_unstable();
                return Ok(match cost.is_finite() {
                    true => Answer::Plan { layout, bound, stop },
                    false => Answer::Unfinished { nearest: layout, stop },
                });
            }
        }
    }
}
