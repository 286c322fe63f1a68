//! Moving each open site towards the middle of its own clients, as Maranzana did. It needs no
//! lists, so it does the fine positioning that a search on a sample of the sites cannot.

use rayon::prelude::*;

use super::choice::Choice;
use super::tuning::TUNING;
use crate::base::control::Control;
use crate::kernels::Ordered;
use crate::location::FacilityLocation;
use crate::search::Incumbent;

/// `homes` holds each client's nearest site.
pub fn recentre(problem: &FacilityLocation, homes: &[usize], best: &mut Choice, control: &Control) {
    for _ in 0..TUNING.recentring_passes {
        let clients_of = best.clients_of(problem.opening_cost.len());
        let moved = |&site: &usize| {
            if control.should_stop() || !problem.rules.may_close(site) {
                return site;
            }
            let cost = |&candidate: &usize| {
                let trips = clients_of[site].iter().map(|&client| {
                    let distance = problem.distances.between(client, candidate);
                    if distance.is_finite() { problem.weight[client] * distance } else { distance }
                });
                Ordered(problem.opening_cost[candidate] + trips.sum::<f64>())
            };
            let near = candidates(&clients_of[site], homes, best);
            [site].into_iter().chain(near).min_by_key(cost).unwrap_or(site)
        };
        let shared = if homes.len() > 1000 { 1 } else { usize::MAX };
        let open: Vec<usize> = best.open.par_iter().with_min_len(shared).map(moved).collect();
        if open == best.open {
            return;
        }
        let before = best.cost;
        if let Ok(choice) = Choice::new(problem, open, control) {
            best.offer(choice);
        }
        if best.cost >= before * (1.0 - TUNING.worthwhile_saving) {
            return;
        }
    }
}

/// The homes of a site's nearest clients, and then of ever fewer of those further out.
fn candidates(clients: &[usize], homes: &[usize], best: &Choice) -> Vec<usize> {
    let mut clients = clients.to_vec();
    clients.sort_unstable_by_key(|&client| (Ordered(best.nearest[client].1), client));
    let growth = (clients.len() as f64 / 2.0).powf(1.0 / TUNING.recentring_candidates as f64);
    let rank = |turn: usize| turn.max(growth.powi(turn as i32) as usize);
    let mut sites: Vec<usize> = (0..TUNING.recentring_candidates)
        .filter_map(|turn| Some(homes[*clients.get(rank(turn))?]))
        .collect();
    sites.sort_unstable();
    sites.dedup();
    sites
}
