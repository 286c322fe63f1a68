//! The least radius, and then the fewest further seats, with which given stations serve everyone.

use super::bisect;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::cover::SetCover;
use crate::kernels::lists::Lists;
use crate::kernels::matching::Matching;
use crate::kernels::{largest, pick};

/// Every one of `clients` must be able to reach a station. The radius grows up to `promised` if
/// that keeps the loads within twice `max_clients`.
pub fn loosened(
    cover: &SetCover,
    clients: &[usize],
    open: &[usize],
    promised: f64,
    control: &Control,
) -> Result<SetCover> {
    let distances = &cover.distances;
    let widened = |floor: f64| -> Vec<f64> { cover.radius.iter().map(|r| r.max(floor)).collect() };
    let options = |floor: f64| -> Result<Lists> {
        distances.reach(open, &pick(&widened(floor), open), "radius", control)
    };
    let (stated, nearest) = (options(0.0)?, distances.nearest(open, |_| 1, control)?);
    let outside = clients.iter().filter(|&&client| stated[client].is_empty());
    let mut floor = largest(outside.map(|&client| nearest[client][0].1));
    let Some(seats) = &cover.max_clients else {
        return Ok(SetCover { radius: widened(floor), ..cover.clone() });
    };

    let all_seated = |options: &Lists, seats: &[usize]| -> Result<bool> {
        let capacity = pick(seats, open);
        let matching = Matching::new(options, &capacity, clients.iter().copied(), control)?;
        Ok(clients.iter().all(|&client| matching.station[client].is_some()))
    };
    let doubled: Vec<usize> = seats.iter().map(|most| 2 * most).collect();
    if !all_seated(&options(floor)?, &doubled)? {
        let widest = options(promised * (1.0 + 1e-9))?;
        let pairs = clients.iter().flat_map(|&client| {
            widest.of(client).map(move |slot| distances.between(client, open[slot]))
        });
        let mut steps: Vec<f64> = pairs.filter(|&distance| distance > floor).collect();
        steps.sort_unstable_by(f64::total_cmp);
        let enough = bisect(steps.len(), |at| all_seated(&options(steps[at])?, &doubled))?;
        floor = steps.get(enough).copied().unwrap_or(floor);
    }
    let options = options(floor)?;
    let raised = |more: usize| -> Vec<usize> { seats.iter().map(|most| most + more).collect() };
    let more = bisect(clients.len(), |more| all_seated(&options, &raised(more)))?;
    Ok(SetCover { radius: widened(floor), max_clients: Some(raised(more)), ..cover.clone() })
}
