//! The most profitable assignment for given sites and radii, for plans that come without one.
//!
//! With equal demands this is a matching, and exact. Otherwise it is NP-hard: a depth-first search
//! starts from the greedy assignment, and says whether it got to its end.

use super::{Cvc, Kind};
use crate::base::control::{Budget, Control};
use crate::base::error::Result;
use crate::kernels::Ordered;
use crate::kernels::lists::Lists;
use crate::kernels::matching::{Matching, heaviest_first};
use crate::kernels::sum::Sum;
use crate::model::tolerance::{holds, seats};

/// What the search may do after its first descent.
const WORK: usize = 2_000_000;

pub struct Assignment {
    pub site: Vec<Option<usize>>,
    pub is_best: bool,
}

pub fn best(problem: &Cvc, choice: &[Option<usize>], control: &Control) -> Result<Assignment> {
    let stations = || choice.iter().enumerate().filter_map(|(site, &index)| Some((site, index?)));
    let (open, radius): (Vec<_>, Vec<_>) = stations().map(|at| (at.0, problem.radii[at])).unzip();
    let capacity: Vec<f64> = stations().map(|at| problem.capacities[at]).collect();
    let near = problem.distances.reach(&open, &radius, "radius", control)?;
    let options = Lists::build(near.len(), control, |client, list: &mut Vec<u32>| {
        let fits = |slot: &&u32| holds(capacity[**slot as usize], problem.demand[client]);
        list.extend(near[client].iter().filter(fits));
        list.sort_by_key(|&slot| Ordered(problem.distances.between(client, open[slot as usize])));
    })?;
    let each = problem.demand[0];
    let (slots, is_best) = if problem.demand.iter().all(|&demand| demand == each) {
        let seats: Vec<usize> = capacity.iter().map(|&room| seats(room, each)).collect();
        (Matching::new(&options, &seats, heaviest_first(&problem.profit), control)?.station, true)
    } else {
        search(problem, &options, &capacity, control)?
    };
    Ok(Assignment { site: slots.into_iter().map(|slot| Some(open[slot?])).collect(), is_best })
}

fn search(
    problem: &Cvc,
    options: &Lists,
    capacity: &[f64],
    control: &Control,
) -> Result<(Vec<Option<usize>>, bool)> {
    let (demand, profit) = (&problem.demand, &problem.profit);
    let mut order = crate::kernels::positions(options.len(), |at| !options[at].is_empty());
    order.sort_by_key(|&client| match problem.kind {
        Kind::Cover => (options[client].len(), Ordered(-demand[client])),
        _ => (0, Ordered(demand[client] / profit[client].max(f64::MIN_POSITIVE))),
    });
    let mut budget = Budget::new(control, WORK + options.total() + 2 * options.len());
    let (mut load, mut slot) = (vec![Sum::default(); capacity.len()], vec![None; options.len()]);
    let (mut best, mut least_lost) = (slot.clone(), f64::INFINITY);
    // For each client placed: its option (one past the last leaves it out), and what to restore.
    let mut path: Vec<(usize, Sum, f64)> = Vec::new();
    let (mut next, mut lost) = (0, 0.0);
    while least_lost > 0.0 && budget.spend(1) {
        let client = order.get(path.len()).copied();
        if client.is_none() && lost < least_lost {
            best.clone_from(&slot);
            least_lost = lost;
            budget.spend(slot.len());
        }
        match client.filter(|&client| lost < least_lost && next <= options[client].len()) {
            Some(client) => match options[client].get(next).map(|&to| to as usize) {
                Some(to) if !holds(capacity[to], load[to].plus(demand[client]).value()) => {
                    next += 1
                }
                Some(to) => {
                    path.push((std::mem::take(&mut next), load[to], lost));
                    load[to].add(demand[client]);
                    slot[client] = Some(to);
                }
                None => {
                    path.push((std::mem::take(&mut next), Sum::default(), lost));
                    lost += profit[client];
                }
            },
            None => {
                let Some((tried, old_load, old_lost)) = path.pop() else { return Ok((best, true)) };
                if let Some(from) = slot[order[path.len()]].take() {
                    load[from] = old_load;
                }
                (next, lost) = (tried + 1, old_lost);
            }
        }
    }
    control.proceed().map(|()| (best, least_lost == 0.0))
}
