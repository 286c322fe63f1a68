//! Lines 11 and 12 of Algorithm 1: Lovász's colouring of the stations that share a listener.
//!
//! The paper's radius is a worst case, and zero or less for D ≤ 2r. So it serves as the floor of a
//! bisection for a wider radius at which the same colouring still fits the channels.

use super::bisect;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::interference::FixedInterference;
use crate::kernels::coloring::{count_colors, lovasz};
use crate::kernels::lists::Lists;
use crate::kernels::{Ordered, least, pick};

pub struct Tuned {
    pub channel: Vec<usize>,
    /// For every site, the widest interference radius at which `channel` is valid.
    pub radii: Vec<f64>,
    /// Above the problem's only if stations clash even at distance zero.
    pub overlap: usize,
}

/// `promised` is a radius at which Theorem 3.3 says that the channels suffice.
pub fn assign(
    problem: &FixedInterference,
    open: &[usize],
    promised: Option<f64>,
    control: &Control,
) -> Result<Tuned> {
    let (distances, stated) = (&problem.cover.distances, &problem.interference_radius);
    let heard = distances.reach(open, &pick(stated, open), "interference_radius", control)?;
    // Each client's stations, nearest first.
    let heard = Lists::build(heard.len(), control, |client, list| {
        let measured = |&slot: &u32| (slot, distances.between(client, open[slot as usize]));
        list.extend(heard[client].iter().map(measured));
        list.sort_by_key(|station| Ordered(station.1));
    })?;
    let listeners =
        heard.flipped(open.len(), |client, &(slot, far)| (slot, (client, far)), control)?;
    let coloring = |radius: f64, overlap: usize| {
        lovasz(&conflicts(&heard, &listeners, radius, control)?, overlap, control)
    };
    let fits = |radius: f64, overlap: usize| -> Result<bool> {
        Ok(count_colors(&coloring(radius, overlap)?) <= problem.channels.count)
    };

    let floor = match promised {
        Some(radius) if fits(radius, problem.overlap)? => radius,
        _ => 0.0,
    };
    let overlap = problem.overlap + bisect(open.len(), |more| fits(floor, problem.overlap + more))?;
    let mut steps: Vec<f64> = heard.items().iter().map(|station| station.1).collect();
    steps.retain(|&distance| distance > floor);
    steps.sort_unstable_by(|a, b| b.total_cmp(a));
    let widest = bisect(steps.len(), |at| fits(steps[at], overlap))?;
    let channel = coloring(steps.get(widest).copied().unwrap_or(floor), overlap)?;

    let clash = least(heard.iter().filter_map(|stations| first_clash(stations, &channel, overlap)));
    let limit = if clash.is_finite() { clash.next_down() } else { clash };
    Ok(Tuned { channel, radii: stated.iter().map(|radius| radius.min(limit)).collect(), overlap })
}

/// Two stations conflict if some client has both within `radius`.
fn conflicts(
    heard: &Lists<(u32, f64)>,
    listeners: &Lists<(u32, f64)>,
    radius: f64,
    control: &Control,
) -> Result<Lists> {
    let fill = |seen: &mut Vec<usize>, station: usize, others: &mut Vec<u32>| {
        seen[station] = station;
        for &(client, _) in listeners[station].iter().filter(|pair| pair.1 <= radius) {
            for &(other, _) in heard[client as usize].iter().take_while(|pair| pair.1 <= radius) {
                if std::mem::replace(&mut seen[other as usize], station) != station {
                    others.push(other);
                }
            }
        }
    };
    Lists::build_with(listeners.len(), control, || vec![usize::MAX; listeners.len()], fill)
}

/// The distance at which a client first hears more than `overlap` stations of one channel.
fn first_clash(stations: &[(u32, f64)], channel: &[usize], overlap: usize) -> Option<f64> {
    let mut tally = std::collections::HashMap::new();
    let clash = stations.iter().find(|station| {
        let count = tally.entry(channel[station.0 as usize]).or_insert(0);
        *count += 1;
        *count > overlap
    });
    clash.map(|station| station.1)
}
