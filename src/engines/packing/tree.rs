//! Best-first branch and bound: on the sites' levels first, and then on who serves whom.

use std::sync::Arc;

use rayon::prelude::*;

use super::ascent::Ascent;
use super::instance::{Instance, Layout, Link};
use super::local_search::State;
use super::relaxed::{Decisions, Relaxed};
use super::{Goal, keep_better};
use crate::base::control::{Budget, Control};
use crate::kernels::Ordered;
use crate::kernels::frontier::Frontier;
use crate::kernels::subgradient::Pace;

/// After each so many steps, an ascent that has slowed gives way to branching.
const STRIDE: usize = 15;
/// A site that is nearer than this to a whole choice is branched on only when no client is.
const LEAST_DOUBT: f64 = 0.1;

struct Node {
    decisions: Decisions,
    prices: Arc<[f64]>,
    bound: f64,
}

struct Explored {
    children: Vec<Node>,
    /// The least bound of the parts that were cut off.
    discarded: f64,
    layout: Option<Layout>,
    work: usize,
}

pub struct Tree(Frontier<Node>);

struct Setting<'a> {
    instance: &'a Arc<Instance>,
    scales: &'a [f64],
    goal: Goal,
    control: &'a Control,
}

impl Tree {
    pub fn new(instance: &Instance, prices: &[f64], bound: f64) -> Self {
        Self(Frontier::new(
            bound,
            Node { decisions: Decisions::none(instance), prices: prices.into(), bound },
        ))
    }

    pub fn bound(&self) -> f64 {
        self.0.bound()
    }

    pub fn nodes(&self) -> usize {
        self.0.nodes
    }

    pub fn is_growing(&self) -> bool {
        self.0.is_growing(|Node { decisions, prices, .. }| {
            8 * (prices.len()
                + decisions.range.len()
                + decisions.barred.len()
                + 3 * decisions.served.len())
        })
    }

    pub fn advance(
        &mut self,
        (instance, scales): (&Arc<Instance>, &[f64]),
        goal: impl Fn(&Option<Layout>) -> Goal,
        best: &mut Option<Layout>,
        budget: &mut Budget,
    ) {
        while budget.remains() && self.is_growing() {
            let setting = Setting { instance, scales, goal: goal(best), control: budget.control };
            let explored: Vec<_> =
                self.0.batch().into_par_iter().map(|node| setting.explore(node)).collect();
            for Explored { children, discarded, layout, work } in explored {
                children.into_iter().for_each(|child| self.0.push(child.bound, child));
                self.0.discard(discarded);
                keep_better(best, layout);
                budget.spend(work);
            }
        }
    }
}

impl Setting<'_> {
    fn explore(&self, node: Node) -> Explored {
        let (instance, Goal { cost, cutoff }) = (&**self.instance, self.goal);
        let mut explored =
            Explored { children: Vec::new(), discarded: f64::INFINITY, layout: None, work: 100 };
        if node.bound > cutoff {
            return Explored { discarded: node.bound, ..explored };
        }
        explored.work += 2 * instance.size();
        let Some(relaxed) = Relaxed::new(instance, node.decisions) else { return explored };
        let mut ascent = Ascent::new(instance, relaxed, &node.prices, Pace::NODE);
        // Aiming a little past the cutoff reaches it sooner.
        let (target, mut before) =
            (cost + 0.2 * (cost - node.bound) + 1e-5 * cost, f64::NEG_INFINITY);
        loop {
            explored.work += ascent.advance(instance, self.scales, target);
            let (reached, steps) = (ascent.climb.best, ascent.climb.steps);
            if reached > cutoff {
                return Explored { discarded: reached, ..explored };
            }
            if steps.is_multiple_of(STRIDE) {
                if reached - before <= 0.3 * (cutoff - reached) || steps > 20 * STRIDE {
                    break;
                }
                before = reached;
            }
            if self.control.should_stop() {
                break;
            }
        }
        let (value, work) = ascent.settle(instance);
        let bound = value.max(node.bound);
        let mut state = State::new(Arc::clone(self.instance), self.control.random(value.to_bits()));
        let (levels, sites) = ascent.relaxed.choice();
        state.adopt(&levels, &sites, &mut Budget::new(self.control, usize::MAX));
        explored.layout = state.layout().filter(|layout| layout.cost < cost);
        explored.work += work + state.work;

        let mut decisions = ascent.relaxed.decisions.clone();
        for (range, regrets) in decisions.range.iter_mut().zip(ascent.relaxed.regrets().iter()) {
            let mut rules_out = |level: u32| {
                let otherwise = value + regrets[level as usize];
                if otherwise > cutoff {
                    explored.discarded = explored.discarded.min(otherwise);
                }
                otherwise > cutoff
            };
            while range.0 < range.1 && rules_out(range.0) {
                range.0 += 1;
            }
            while range.0 < range.1 && rules_out(range.1) {
                range.1 -= 1;
            }
        }
        let prices: Arc<[f64]> = ascent.climb.best_prices[..].into();
        let branches = branches(instance, &ascent, decisions);
        if branches.is_empty() {
            // Nothing is left to choose, so the bound is the cost of the layout above.
            explored.discarded = explored.discarded.min(bound);
            // It may fill a site closer to the brim than the search dares.
            keep_better(&mut explored.layout, instance.checked(levels, sites));
        }
        let child = |decisions| Node { decisions, prices: Arc::clone(&prices), bound };
        Explored { children: branches.into_iter().map(child).collect(), ..explored }
    }
}

/// Splits what `decisions` allows where the fractional solution is most in doubt.
fn branches(instance: &Instance, ascent: &Ascent, decisions: Decisions) -> Vec<Decisions> {
    let (doubt, shares) = (|share: f64| share.min(1.0 - share), ascent.level_shares());
    let splits = decisions.range.iter().enumerate().flat_map(|(site, &(lowest, highest))| {
        let up_to = |level: u32| shares[site][..=level as usize].iter().sum::<f64>();
        (lowest..highest).map(|level| (doubt(up_to(level)), site, level)).collect::<Vec<_>>()
    });
    let split = splits.max_by_key(|split| Ordered(split.0));
    let links = (0..instance.n_sites()).flat_map(|site| {
        let links = ascent.relaxed.columns[site].iter().zip(ascent.link_shares(site));
        links.map(move |(&link, share)| (doubt(share), site, link))
    });
    let demand = |link: &Link| instance.clients[link.other as usize].demand;
    let link =
        links.max_by_key(|(doubt, _, link)| (Ordered(doubt * demand(link)), Ordered(*doubt)));
    let (mut first, mut second) = (decisions.clone(), decisions);
    let clients_in_doubt = !instance.equal_demands && link.is_some_and(|link| link.0 > LEAST_DOUBT);
    match (split.filter(|split| split.0 > LEAST_DOUBT || !clients_in_doubt), link) {
        (Some((_, site, level)), _) => {
            (first.range[site].1, second.range[site].0) = (level, level + 1)
        }
        (None, Some((_, site, link))) => {
            first.barred.push((site as u32, link.other));
            first.barred.sort_unstable();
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
