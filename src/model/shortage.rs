//! Proofs that there is too little capacity, in all or in one area.
//!
//! Each site is a ladder of `height` rungs in `room`. What enters at a rung uses up the room of
//! that rung and of all below it. A site with one capacity has one rung.
//! No load that passes the check may be above its room. Sums are rounded once, which keeps their order.

use crate::base::control::Control;
use crate::base::error::{Error, Result, counted, figure};
use crate::kernels::components::Components;
use crate::kernels::flow::Network;
use crate::kernels::lists::Lists;
use crate::kernels::sum::{Sum, total};
use crate::kernels::{Ordered, positions};

pub fn require_total(demand: &[f64], room: &[f64], height: usize) -> Result<()> {
    let (needed, held) =
        (total(demand.iter().copied()), total(room.iter().copied().step_by(height)));
    if needed > held {
        let message = format!(
            "the total demand is {}, but all sites together can take only {}: \
             add a capacity of at least {}",
            figure(needed),
            figure(held),
            figure(needed - held),
        );
        return Err(Error::infeasible(message, positions(demand.len(), |at| demand[at] > 0.0)));
    }
    Ok(())
}

/// `rungs` lists for each client the lowest rung that reaches it, at each site that can hold it.
pub fn require_in_areas(
    demand: &[f64],
    room: &[f64],
    height: usize,
    rungs: &Lists,
    control: &Control,
) -> Result<()> {
    // The nodes are the rungs, the clients, the source and the sink. Flow goes down a ladder.
    let (first_client, source) = (room.len(), room.len() + demand.len());
    let mut network = Network::new(source + 2);
    for (rung, &room) in room.iter().enumerate() {
        network.add(rung, if rung % height == 0 { source + 1 } else { rung - 1 }, room);
    }
    for (client, &demand) in demand.iter().enumerate() {
        network.add(source, first_client + client, demand);
        for rung in rungs.of(client) {
            network.add(first_client + client, rung, f64::INFINITY);
        }
    }
    let cut = network.maximise(source, source + 1, control)?.source_side;
    let crowd = positions(demand.len(), |client| cut[first_client + client]);

    // Areas that share no site are short each by itself.
    let n_sites = room.len() / height;
    let (mut areas, mut offered) = (Components::new(n_sites), vec![0.0f64; n_sites]);
    for &client in &crowd {
        areas.join(rungs.of(client).map(|rung| rung / height));
        rungs.of(client).for_each(|at| offered[at / height] = offered[at / height].max(room[at]));
    }
    let area_of: Vec<usize> = (0..n_sites).map(|site| areas.root(site)).collect();
    let area = |client: usize| area_of[rungs[client][0] as usize / height];
    let (mut needed, mut held) = (vec![Sum::default(); n_sites], vec![Sum::default(); n_sites]);
    crowd.iter().for_each(|&client| needed[area(client)].add(demand[client]));
    (0..n_sites).for_each(|site| held[area_of[site]].add(offered[site]));
    let [needed, held] =
        [needed, held].map(|sums| sums.into_iter().map(Sum::value).collect::<Vec<_>>());
    let lacking = positions(n_sites, |area| needed[area] > held[area]);
    let Some(&worst) = lacking.iter().max_by_key(|&&area| Ordered(needed[area] - held[area]))
    else {
        return Ok(());
    };
    let sites = (0..n_sites).filter(|&site| area_of[site] == worst).count();
    let mut message = format!(
        "the demand of {{clients}} is {}, but the {} able to serve them can take only {} of it: \
         add a capacity of at least {} there",
        figure(needed[worst]),
        counted(sites, "site"),
        figure(held[worst]),
        figure(needed[worst] - held[worst]),
    );
    if lacking.len() > 1 {
        message +=
            &format!("; capacity is also short in {}", counted(lacking.len() - 1, "other area"));
    }
    Err(Error::infeasible(message, crowd.into_iter().filter(|&at| area(at) == worst).collect()))
}
