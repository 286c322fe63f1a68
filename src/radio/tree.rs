//! An exact search that closes each site or gives it a channel. Its cost is exponential.
//!
//! Opening a station never lowers interference. So a client is lost below a node if no site that
//! is open or undecided could serve it against the stations that are open already.

use super::{RadioCoverage, Station, linear};
use crate::base::control::Budget;
use crate::kernels::granularity::Granularity;
use crate::kernels::least;
use crate::kernels::lists::Lists;

#[derive(Clone, Default)]
struct Node {
    open: Vec<Station>,
    closed: Vec<usize>,
}

pub struct Tree<'a> {
    problem: &'a RadioCoverage,
    /// Each client's sites that reach `min_signal`, strongest first.
    audible: Lists,
    power: Vec<f64>,
    required: Vec<usize>,
    /// Whether renaming the channels changes nothing.
    symmetric: bool,
    pending: Vec<Node>,
}

impl<'a> Tree<'a> {
    pub fn new(problem: &'a RadioCoverage) -> Self {
        let audible = |client: usize| {
            let mut sites: Vec<u32> = problem.audible(client).map(|site| site as u32).collect();
            sites.sort_unstable_by_key(|&site| problem.rank(client, site as usize));
            sites
        };
        let count = problem.channels.count;
        let alike = |at: usize| problem.leak(0, usize::from(at / count != at % count));
        let pinned = problem.channels.pinned.iter().enumerate();
        let open = pinned.filter_map(|(site, &on)| Some((site, on?))).collect();
        Self {
            audible: (0..problem.weight.len()).map(audible).collect(),
            power: problem.signal.iter().map(|&signal| linear(signal)).collect(),
            required: problem.required(),
            symmetric: (0..count * count).all(|at| problem.leakage[at] == alike(at)),
            pending: vec![Node { open, closed: Vec::new() }],
            problem,
        }
    }

    /// Whether no plan is cheaper than the best that the tree was told of or has found.
    pub fn is_exhausted(&self) -> bool {
        self.pending.is_empty()
    }

    /// Searches on, and returns the best plan that it finds below the cost `best`.
    pub fn advance(&mut self, best: f64, budget: &mut Budget) -> Option<Vec<Station>> {
        let problem = self.problem;
        let step = Granularity::of(problem.opening_cost.iter().copied());
        let (mut cutoff, mut found) = (step.cutoff(best), None);
        while budget.remains()
            && let Some(mut node) = self.pending.pop()
        {
            let cost = problem.cost(&node.open);
            if cost > cutoff || cutoff == 0.0 {
                continue;
            }
            let looks = problem.weight.len() * (node.open.len() + problem.channels.count);
            budget.spend(4 * looks + self.audible.total() + problem.opening_cost.len());
            let mut free = vec![true; problem.opening_cost.len()];
            node.closed.iter().for_each(|&site| free[site] = false);
            node.open.iter().for_each(|station| free[station.0] = false);
            for (site, free) in free.iter_mut().enumerate() {
                let affordable = cost + problem.opening_cost[site] <= cutoff;
                *free &= affordable || self.required.contains(&site);
            }
            let Some((more, helper)) = self.outlook(&node.open, &free) else { continue };
            if (cost + more) * problem.understating() > cutoff {
                continue;
            }
            node.open.sort_unstable();
            let missing = self.required.iter().copied().find(|&site| free[site]);
            if missing.is_none() && helper.is_none_or(|_| problem.quota.slack > 0) {
                budget.spend(10 * looks);
                if problem.suffice(&node.open) {
                    (cutoff, found) = (step.cutoff(cost), Some(node.open));
                    continue;
                }
            }
            // With no client to help, stations are full, and any site might relieve them.
            if let Some(site) = missing.or(helper).or(free.iter().position(|&free| free)) {
                self.branch(node, site, missing.is_none());
            }
        }
        found
    }

    fn branch(&mut self, node: Node, site: usize, may_close: bool) {
        if may_close {
            let closed = [&node.closed[..], &[site]].concat();
            self.pending.push(Node { closed, open: node.open.clone() });
        }
        let used = |on: usize| node.open.iter().any(|station| station.1 == on);
        let channels = 0..self.problem.channels.count;
        let fresh = channels.clone().find(|&on| !used(on));
        let mut channels: Vec<_> =
            channels.filter(|&on| !self.symmetric || used(on) || Some(on) == fresh).collect();
        channels.sort_by_key(|&on| !used(on));
        for on in channels {
            let open = [&node.open[..], &[(site, on)]].concat();
            self.pending.push(Node { open, closed: node.closed.clone() });
        }
    }

    /// A least further cost, and a free site for the unserved client that has the fewest.
    /// `None` if too many clients are lost.
    fn outlook(&self, open: &[Station], free: &[bool]) -> Option<(f64, Option<usize>)> {
        let problem = self.problem;
        let (tolerance, slack) = (problem.tolerance(), problem.quota.slack);
        let mut channel = vec![None; free.len()];
        open.iter().for_each(|&(site, on)| channel[site] = Some(on));
        let (mut lost, mut needs, mut helpers) = (0, Lists::<usize>::default(), Vec::new());
        for client in (0..problem.weight.len()).filter(|&client| problem.weight[client] > 0.0) {
            let power = &self.power[client * free.len()..][..free.len()];
            let picked = |into: usize, server: usize| -> f64 {
                let others = open.iter().filter(|station| station.0 != server);
                others.map(|&(site, on)| problem.leak(into, on) * power[site]).sum::<f64>()
                    * problem.understating()
            };
            let audible = self.audible.of(client);
            let server = audible.clone().find_map(|site| Some((site, channel[site]?)));
            let heard = audible.clone().filter(|&site| channel[site].is_some()).count();
            let spare = audible.clone().filter(|&site| free[site]);
            let clear = server.is_some_and(|(site, on)| tolerance(power[site]) >= picked(on, site));
            helpers.clear();
            if !clear {
                let quietest = least((0..problem.channels.count).map(|on| picked(on, usize::MAX)));
                let stronger = audible.take_while(|&site| channel[site].is_none());
                helpers.extend(stronger.filter(|&it| free[it] && tolerance(power[it]) >= quietest));
            } else if heard < problem.redundancy[client] {
                helpers.extend(spare.clone());
            } else {
                continue;
            }
            if helpers.is_empty() || heard + spare.count() < problem.redundancy[client] {
                lost += problem.quota.weights[client];
                if lost > slack {
                    return None;
                }
            } else {
                needs.push(helpers.iter().copied());
            }
        }
        let mut needs: Vec<&[usize]> = needs.iter().collect();
        needs.sort_by_key(|sites| sites.len());
        // Clients that must all be served, and share no helper, take a station each.
        let (mut more, mut taken) = (0.0, vec![false; free.len()]);
        for sites in needs.iter().filter(|_| slack == 0) {
            if !sites.iter().any(|&site| taken[site]) {
                sites.iter().for_each(|&site| taken[site] = true);
                more += least(sites.iter().map(|&site| problem.opening_cost[site]));
            }
        }
        Some((more, needs.first().map(|sites| sites[0])))
    }
}
