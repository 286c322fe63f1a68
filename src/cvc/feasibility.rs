//! Proofs that not every client can be served.
//!
//! A site that serves a client holds no more than the roomiest of its radii that reach that far. So
//! a set of clients gets from each site at most what the site holds at the nearest of them. A
//! minimum cut finds a set that needs more than that, if there is one.

use super::Cvc;
use crate::base::control::Control;
use crate::base::error::{Error, Result, figure, figure_at_least};
use crate::kernels::lists::Lists;
use crate::kernels::{Ordered, largest, least, positions};
use crate::model::shortage;
use crate::model::tolerance::{Terms, holds};

pub fn require(problem: &Cvc, reach: &Lists<(u32, f64)>, control: &Control) -> Result<()> {
    let ladders = Ladders::of(problem);
    let rungs = Lists::build(reach.len(), control, |client, list: &mut Vec<u32>| {
        let rungs = reach[client].iter().map(|&(site, distance)| ladders.rung(site, distance));
        let fits = |&rung: &usize| holds(ladders.room[rung], problem.demand[client]);
        list.extend(rungs.filter(fits).map(|rung| rung as u32));
    })?;
    require_range(problem, reach, control)?;
    let large = positions(reach.len(), |client| rungs[client].is_empty());
    if let Some(&client) = large.iter().max_by_key(|&&client| Ordered(problem.demand[client])) {
        let room = |&(site, distance): &(u32, f64)| ladders.room[ladders.rung(site, distance)];
        let message = format!(
            "no site in range has the capacity for {{clients}}: {} demand is {}, \
             and the largest capacity that reaches it is {}",
            if large.len() == 1 { "its" } else { "the largest such" },
            figure_at_least(problem.demand[client]),
            figure(largest(reach[client].iter().map(room))),
        );
        return Err(Error::infeasible(message, large));
    }
    let demands = Terms::of(problem.demand.iter().copied());
    let room: Vec<f64> = ladders.room.iter().map(|&room| demands.fillable(room)).collect();
    shortage::require_total(&problem.demand, &room, ladders.height)?;
    shortage::require_in_areas(&problem.demand, &room, ladders.height, &rungs, control)
}

fn require_range(problem: &Cvc, reach: &Lists<(u32, f64)>, control: &Control) -> Result<()> {
    let far = positions(reach.len(), |client| reach[client].is_empty());
    if far.is_empty() {
        return Ok(());
    }
    let nearest = problem.distances.nearest(&problem.distances.all_sites(), |_| 1, control)?;
    let needed = largest(far.iter().map(|&at| least(nearest[at].iter().map(|near| near.1))));
    let advice = if needed.is_finite() {
        format!("a radius of {} at every site would reach everyone", figure_at_least(needed))
    } else {
        "no radius helps a client whose distances are all infinite".into()
    };
    Err(Error::infeasible(format!("no site reaches {{clients}} at any radius: {advice}"), far))
}

/// Each site's radii in rising order, side by side. A rung is a position in these lists.
struct Ladders {
    height: usize,
    radius: Vec<f64>,
    /// The largest capacity at this radius or a larger one.
    room: Vec<f64>,
}

impl Ladders {
    fn of(problem: &Cvc) -> Self {
        let mut entries: Vec<(f64, f64)> =
            problem.radii.iter().copied().zip(problem.capacities.iter().copied()).collect();
        for ladder in entries.chunks_mut(problem.n_radii()) {
            ladder.sort_by_key(|entry| Ordered(entry.0));
            (1..ladder.len())
                .rev()
                .for_each(|at| ladder[at - 1].1 = ladder[at - 1].1.max(ladder[at].1));
        }
        let (radius, room) = entries.into_iter().unzip();
        Self { height: problem.n_radii(), radius, room }
    }

    fn rung(&self, site: u32, distance: f64) -> usize {
        let first = site as usize * self.height;
        first + self.radius[first..first + self.height].partition_point(|&radius| radius < distance)
    }
}
