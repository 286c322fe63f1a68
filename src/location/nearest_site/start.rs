//! The first plan, improved on small samples of the sites before the whole instance is built.

use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::annealing::Annealing;
use super::choice::Choice;
use super::instance::Instance;
use super::recentre::recentre;
use super::tuning::TUNING;
use crate::base::control::{Budget, Control, Random};
use crate::base::error::Result;
use crate::kernels::Ordered;
use crate::location::FacilityLocation;
use crate::model::Plan;
use crate::search::Goal;

/// `homes` holds each client's nearest site.
pub fn first_plan(
    problem: &FacilityLocation,
    homes: &[usize],
    start: Option<&Plan>,
    control: &Control,
) -> Result<Choice> {
    let required = problem.rules.required();
    let room = problem.rules.room(required.len());
    let wanted = match (start, room) {
        (Some(plan), _) => plan.open.clone(),
        (None, Some(room)) if problem.opening_cost.iter().all(|&cost| cost == 0.0) => {
            let mut random = control.random(0);
            (0..room.min(homes.len())).map(|_| homes[random.random_range(0..homes.len())]).collect()
        }
        _ => Vec::new(),
    };
    let mut open: Vec<usize> =
        wanted.into_iter().filter(|site| required.binary_search(site).is_err()).collect();
    open.truncate(room.unwrap_or(usize::MAX));
    if open.is_empty() && required.is_empty() {
        open.extend(
            (0..problem.opening_cost.len()).min_by_key(|&site| Ordered(problem.opening_cost[site])),
        );
    }
    let mut choice = Choice::new(problem, open, control)?;
    if choice.cost.is_infinite() {
        let stranded = homes.iter().zip(&choice.nearest).filter(|(_, near)| near.1.is_infinite());
        let open = stranded.map(|(&home, _)| home).chain(choice.open.iter().copied()).collect();
        choice = Choice::new(problem, open, control)?;
    }
    if !problem.rules.allows(&choice.open) {
        choice = Choice::new(problem, problem.sites_reaching_all(control)?, control)?;
    }
    Ok(choice)
}

/// Searches samples that grow with the plan, while that is cheap beside the whole instance.
pub fn warm_up(
    problem: &FacilityLocation,
    goal: Goal,
    homes: &[usize],
    best: &mut Choice,
    control: &Control,
) {
    let (n_clients, n_sites) = problem.distances.shape();
    let (mut random, mut settled) = (control.random(1), 0);
    if n_clients > TUNING.many_clients {
        scatter(problem, homes, best, &mut random, control);
    }
    recentre(problem, homes, best, control);
    while best.cost > 0.0 && !control.should_stop() {
        let (before, cost) = (best.open.len(), best.cost);
        let count = (TUNING.sample_per_open * before).max(TUNING.least_sample);
        let whole =
            2 * count >= n_sites || n_clients.saturating_mul(n_sites) <= TUNING.unsampled_pairs;
        let sites = match whole {
            true => problem.distances.all_sites(),
            false => sample(problem, homes, best, Vec::new(), count, &mut random),
        };
        let Ok(instance) = Instance::new(problem, sites, best, TUNING.depth, control) else {
            return;
        };
        let (large, start) = (instance.size() > TUNING.large_size, instance.own(&best.open));
        let search = |random: Random| {
            let search = Annealing::new(&instance, &start, random);
            let budget = &mut Budget::new(control, TUNING.sample_passes * instance.size());
            if whole || large { search.descended(budget) } else { search.run(budget) }
        };
        let lanes = if whole || large { 1 } else { TUNING.searches };
        let seeds: Vec<_> = (0..lanes).map(|_| Random::seed_from_u64(random.random())).collect();
        let found: Vec<_> = seeds.into_par_iter().map(search).collect();
        found.into_iter().for_each(|open| best.absorb(problem, open, control));
        recentre(problem, homes, best, control);
        control.publish(Some(goal.objective(best.cost)), None);

        // A sample fits the plan that it was drawn for, so a much changed plan needs another.
        let (has_grown, has_halved) = (2 * best.open.len() > 3 * before, best.cost <= 0.5 * cost);
        settled += usize::from(!has_grown && !has_halved);
        let enough = if large { 0 } else { (n_sites / count / 2).min(TUNING.most_settled_samples) };
        if settled > enough || whole && (n_sites <= TUNING.few_sites || !has_halved) {
            return;
        }
    }
}

/// Doubles the number of sites, at the homes of random clients, while that pays. It finds about
/// the right number on all threads, where a search would add them one by one.
fn scatter(
    problem: &FacilityLocation,
    homes: &[usize],
    best: &mut Choice,
    random: &mut Random,
    control: &Control,
) {
    while !control.should_stop() {
        let room = problem.rules.room(best.open.len()).unwrap_or(usize::MAX);
        let added = (0..best.open.len().max(4).min(room))
            .map(|_| homes[random.random_range(0..homes.len())]);
        let open: Vec<usize> = added.chain(best.open.iter().copied()).collect();
        if room == 0 {
            return;
        }
        match Choice::new(problem, open, control) {
            Ok(choice) if choice.cost < TUNING.scatter_gain * best.cost => *best = choice,
            _ => return,
        }
    }
}

/// The sorted union of the open sites, `sites`, and `count` more: some close to open sites, to
/// nudge them, some where the clients are, and some anywhere.
pub fn sample(
    problem: &FacilityLocation,
    homes: &[usize],
    best: &Choice,
    mut sites: Vec<usize>,
    count: usize,
    random: &mut Random,
) -> Vec<usize> {
    let n_sites = problem.opening_cost.len();
    let mut clients_of = best.clients_of(n_sites);
    for turn in 0..count {
        let (lap, clients) =
            (turn / best.open.len(), &mut clients_of[best.open[turn % best.open.len()]]);
        sites.push(match lap % 4 {
            0 | 2 if !clients.is_empty() => {
                let rank = (clients.len() as f64 * 0.3 * random.random::<f64>().powi(2)) as usize;
                let rank = (rank + 1).min(clients.len() - 1);
                homes[*clients
                    .select_nth_unstable_by_key(rank, |&at| (Ordered(best.nearest[at].1), at))
                    .1]
            }
            3 => random.random_range(0..n_sites),
            _ => {
                let cost = |&at: &usize| Ordered(problem.weight[at] * best.nearest[at].1);
                let pair = [(); 2].map(|()| random.random_range(0..homes.len()));
                homes[std::cmp::max_by_key(pair[0], pair[1], cost)]
            }
        });
    }
    sites.extend(&best.open);
    sites.sort_unstable();
    sites.dedup();
    sites
}
