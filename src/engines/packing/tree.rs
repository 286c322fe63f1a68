//! A node of the tree: an ascent from its parent's prices, and a branch on a site's levels or,
//! once those are clear, on who serves whom.

use std::sync::Arc;

use super::dual::Dual;
use super::instance::{CLOSED, Instance, Layout, Link};
use super::local_search::{Annealing, Guide, State};
use super::relaxed::{Decisions, Relaxed};
use super::tuning::TUNING;
use crate::base::control::{Budget, Control};
use crate::kernels::Ordered;
use crate::search::{Explored, Incumbent, Node, Pace};

pub struct Subproblem {
    pub decisions: Decisions,
    pub prices: Arc<[f64]>,
    pub bound: f64,
}

impl Node for Subproblem {
    fn bound(&self) -> f64 {
        self.bound
    }

    fn bytes(&self) -> usize {
        let Decisions { range, served, barred, .. } = &self.decisions;
        8 * (self.prices.len() + range.len() + barred.len() + 3 * served.len())
    }
}

/// What is the same for all nodes of a batch.
pub struct Explorer<'a> {
    pub instance: &'a Arc<Instance>,
    pub scales: &'a [f64],
    /// The cost to beat.
    pub cost: f64,
    pub cutoff: f64,
    pub control: &'a Control,
}

impl Explorer<'_> {
    pub fn explore(&self, node: Subproblem) -> Explored<Subproblem, Layout> {
        let Self { instance, scales, cost, cutoff, control } = *self;

        // 1. Bound it.
        let mut explored = Explored::new(100 + 2 * instance.size());
        let Some(relaxed) = Relaxed::new(instance, node.decisions) else { return explored };
        let (is_overfull, work) = relaxed.is_overfull(instance, control);
        explored.work += work;
        if is_overfull {
            return explored;
        }
        let mut dual = Dual::new(instance, relaxed, &node.prices, Pace::NODE);
        let target = cost + TUNING.overshoot * (cost - node.bound) + TUNING.least_overshoot * cost;
        if dual.relaxed.needs_room() {
            explored.work += dual.rescale(instance);
        }
        TUNING.node_effort.climb(cutoff, || {
            explored.work += dual.step(instance, scales, target);
            Some(dual.ascent.best).filter(|&best| best <= cutoff && !control.should_stop())
        });
        if dual.ascent.best > cutoff {
            return explored.closed(dual.ascent.best);
        }
        let (value, work) = dual.settle(instance);
        let bound = value.max(node.bound);

        // 2. Repair the relaxation's choice into a layout.
        let mut state = State::new(Arc::clone(instance), control.random(value.to_bits()));
        let (levels, sites) = dual.relaxed.choice();
        state.adopt(&levels, &sites, &mut Budget::unlimited(control));
        explored.found = state.layout().filter(|layout| layout.cost < cost);
        explored.work += work + state.work;

        // 3. Rule out the outer levels that cannot beat the cutoff.
        let mut decisions = dual.relaxed.decisions.clone();
        let (regrets, work) = dual.relaxed.full_regrets(1.01 * (cutoff - value));
        explored.work += work;
        for (range, regrets) in decisions.range.iter_mut().zip(regrets.iter()) {
            let bound_at = |level: u32| value + regrets[level as usize];
            while range.0 < range.1 && bound_at(range.0) > cutoff {
                explored.cut_off(bound_at(range.0));
                range.0 += 1;
            }
            while range.0 < range.1 && bound_at(range.1) > cutoff {
                explored.cut_off(bound_at(range.1));
                range.1 -= 1;
            }
        }

        if instance.clients.len() * instance.n_sites() <= TUNING.most_probed_pairs {
            let prices = (&dual.ascent.best_prices[..], &regrets);
            let (rise, work) =
                dual.relaxed.bar_dear_links(instance, prices, cutoff - value, &mut decisions);
            explored.cut_off(value + rise);
            explored.work += work;
        }

        // 4. Branch. Where the levels have just become clear, a search may seat the clients sooner.
        let branches = branches(instance, &dual, decisions);
        if !dual.relaxed.decisions.is_seating && branches.iter().any(|branch| branch.is_seating) {
            let work = TUNING.seating_passes * instance.size();
            let guide = Guide {
                prices: dual.ascent.best_prices.clone(),
                shares: dual.level_shares(),
                regrets,
            };
            let start = Layout { level: levels.clone(), site: sites.clone(), cost };
            explored.found.offer(Annealing::once(
                state,
                &guide,
                &start,
                work,
                &mut Budget::unlimited(control),
            ));
            explored.work += work;
        }
        if branches.is_empty() {
            // Nothing is left to choose, so the bound is the cost of the relaxation's layout. That
            // may fill a site closer to the brim than the search dares.
            explored.found.offer(instance.checked(levels, sites));
            return explored.closed(bound);
        }
        let prices: Arc<[f64]> = dual.ascent.best_prices.into();
        let child = |decisions| Subproblem { decisions, prices: Arc::clone(&prices), bound };
        Explored { children: branches.into_iter().map(child).collect(), ..explored }
    }
}

/// Splits what `decisions` allows where the fractional solution is most in doubt.
fn branches(instance: &Instance, dual: &Dual, decisions: Decisions) -> Vec<Decisions> {
    let (doubt, shares) = (|share: f64| share.min(1.0 - share), dual.level_shares());
    let splits = decisions.range.iter().enumerate().flat_map(|(site, &(lowest, highest))| {
        let up_to = |level: u32| shares[site][..=level as usize].iter().sum::<f64>();
        let stake = |level: u32| if level == CLOSED { 1.0 } else { TUNING.level_stake };
        (lowest..highest)
            .map(|level| (stake(level) * doubt(up_to(level)), site, level))
            .collect::<Vec<_>>()
    });
    // Among those in real doubt, dear sites go first, since deciding them moves the bound most.
    let urgency = |&(doubt, site, _): &(f64, usize, u32)| {
        let cost = instance.levels[site][decisions.range[site].1 as usize].cost;
        (
            Ordered(if doubt > TUNING.least_doubt { doubt * cost * cost } else { 0.0 }),
            Ordered(doubt),
        )
    };
    let split = splits.max_by_key(urgency);
    let links = (0..instance.n_sites()).flat_map(|site| {
        let links = dual.relaxed.columns[site].iter().zip(dual.link_shares(site));
        links.map(move |(&link, share)| (doubt(share), site, link))
    });
    let demand = |link: &Link| instance.clients[link.other as usize].demand;
    let link =
        links.max_by_key(|(doubt, _, link)| (Ordered(doubt * demand(link)), Ordered(*doubt)));
    let (mut first, mut second) = (decisions.clone(), decisions);

    // One site closes for another at almost no cost, so their number is settled first.
    let n_open: f64 = shares.iter().map(|shares| 1.0 - shares[CLOSED as usize]).sum();
    let below = n_open as usize;
    if doubt(n_open.fract()) > TUNING.least_count_doubt
        && (first.count.fewest..first.count.most).contains(&below)
    {
        (first.count.most, second.count.fewest) = (below, below + 1);
        return vec![first, second];
    }
    // Where only levels cost anything, no choice of a client raises the bound by itself.
    let clients_matter =
        instance.has_travel || instance.clients.iter().any(|it| it.penalty.is_finite());
    let clients_in_doubt = !instance.equal_demands
        && clients_matter
        && link.is_some_and(|link| link.0 > TUNING.least_doubt);
    match (split.filter(|split| split.0 > TUNING.least_doubt || !clients_in_doubt), link) {
        (Some((_, site, level)), _) => {
            (first.range[site].1, second.range[site].0) = (level, level + 1)
        }
        (None, Some((_, site, link))) => {
            (first.is_seating, second.is_seating) = (true, true);
            first.bar(instance, site, link.other);
            if link.level > second.range[site].1 {
                return vec![first];
            }
            second.served.push((link.other, Link { other: site as u32, ..link }));
            second.range[site].0 = second.range[site].0.max(link.level);
        }
        (None, None) => return Vec::new(),
    }
    vec![first, second]
}
