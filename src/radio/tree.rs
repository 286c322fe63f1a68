//! An exact search that closes each site or gives it a channel. Its cost is exponential.
//!
//! Opening a station never lowers interference. So a client is lost below a node if no site that
//! is open or undecided could serve it against the stations that are open already.

use super::{RadioCoverage, Station, linear};
use crate::base::control::Budget;
use crate::kernels::least;
use crate::kernels::lists::Lists;
use crate::search::{Costed, Explored, Goal, Incumbent, Node, Tree};

struct Subproblem {
    open: Vec<Station>,
    closed: Vec<usize>,
}

impl Node for Subproblem {
    /// Bounds here are too weak to steer by, and with all of them equal the tree goes depth first.
    fn bound(&self) -> f64 {
        0.0
    }

    fn bytes(&self) -> usize {
        16 * self.open.len() + 8 * self.closed.len()
    }
}

pub struct Enumeration<'a> {
    tree: Tree<Subproblem>,
    explorer: Explorer<'a>,
}

struct Explorer<'a> {
    problem: &'a RadioCoverage,
    /// Each client's sites that reach `min_signal`, strongest first.
    audible: Lists,
    power: Vec<f64>,
    required: Vec<usize>,
    /// Whether renaming the channels changes nothing.
    symmetric: bool,
    goal: Goal,
}

impl<'a> Enumeration<'a> {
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
        let explorer = Explorer {
            audible: (0..problem.weight.len()).map(audible).collect(),
            power: problem.signal.iter().map(|&signal| linear(signal)).collect(),
            required: problem.required(),
            symmetric: (0..count * count).all(|at| problem.leakage[at] == alike(at)),
            goal: problem.goal(),
            problem,
        };
        Self { tree: Tree::new(Subproblem { open, closed: Vec::new() }, f64::INFINITY), explorer }
    }

    /// Whether no plan is cheaper than the best that the tree was told of or has found.
    pub fn is_exhausted(&self) -> bool {
        self.tree.is_exhausted()
    }

    /// Searches on, and returns the best plan that it finds below the cost `best`.
    pub fn advance(&mut self, best: f64, budget: &mut Budget) -> Option<Costed<Vec<Station>>> {
        let mut found: Option<Costed<_>> = None;
        loop {
            let limit = self.explorer.goal.limit(best.min(found.cost()));
            let explore = |node, _: &mut Budget| self.explorer.explore(node, limit);
            let Some(mut plans) = self.tree.explore_next(limit, budget, explore) else {
                return found;
            };
            found.offer(plans.pop());
        }
    }
}

impl Explorer<'_> {
    /// Plans that cost more than `limit` count as none, so the tree's own bound says nothing.
    fn explore(
        &self,
        mut node: Subproblem,
        limit: f64,
    ) -> Explored<Subproblem, Costed<Vec<Station>>> {
        let problem = self.problem;
        let cost = problem.cost(&node.open);
        if cost > limit {
            return Explored::new(0);
        }

        // 1. Give it up if the sites that it can still afford are not enough.
        let looks = problem.weight.len() * (node.open.len() + problem.channels.count);
        let mut explored =
            Explored::new(4 * looks + self.audible.total() + problem.opening_cost.len());
        let mut free = vec![true; problem.opening_cost.len()];
        node.closed.iter().for_each(|&site| free[site] = false);
        node.open.iter().for_each(|station| free[station.0] = false);
        for (site, free) in free.iter_mut().enumerate() {
            let affordable = cost + problem.opening_cost[site] <= limit;
            *free &= affordable || self.required.contains(&site);
        }
        let Some((more, helper)) = self.outlook(&node.open, &free) else { return explored };
        if (cost + more) * problem.understating() > limit {
            return explored;
        }

        // 2. Its open stations may be a plan already.
        node.open.sort_unstable();
        let missing = self.required.iter().copied().find(|&site| free[site]);
        if missing.is_none() && helper.is_none_or(|_| problem.quota.slack > 0) {
            explored.work += 10 * looks;
            if problem.suffice(&node.open) {
                explored.found = Some(Costed { cost: problem.cost(&node.open), plan: node.open });
                return explored;
            }
        }

        // 3. Branch. With no client to help, stations are full, and any site might relieve them.
        if let Some(site) = missing.or(helper).or(free.iter().position(|&free| free)) {
            explored.children = self.branches(&node, site, missing.is_none());
        }
        explored
    }

    /// The last is explored first.
    fn branches(&self, node: &Subproblem, site: usize, may_close: bool) -> Vec<Subproblem> {
        let mut children = Vec::new();
        if may_close {
            let closed = [&node.closed[..], &[site]].concat();
            children.push(Subproblem { closed, open: node.open.clone() });
        }
        let used = |on: usize| node.open.iter().any(|station| station.1 == on);
        let channels = 0..self.problem.channels.count;
        let fresh = channels.clone().find(|&on| !used(on));
        let mut channels: Vec<_> =
            channels.filter(|&on| !self.symmetric || used(on) || Some(on) == fresh).collect();
        channels.sort_by_key(|&on| !used(on));
        for on in channels {
            let open = [&node.open[..], &[(site, on)]].concat();
            children.push(Subproblem { open, closed: node.closed.clone() });
        }
        children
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
