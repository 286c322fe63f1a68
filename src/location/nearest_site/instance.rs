//! The problem on some of its sites, with only the pairs that are likely to matter.
//!
//! Each client has a cap: what it pays if none of its listed sites opens. Caps never exceed a true
//! cost and all costs are rounded down, so a bound here holds for every plan on these sites.

use super::choice::Choice;
use super::tuning::TUNING;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::limits::affordable;
use crate::distances::{Distances, Finder};
use crate::kernels::lists::Lists;
use crate::kernels::{Ordered, least};
use crate::location::FacilityLocation;
use crate::search::Count;

const BYTES_PER_PAIR: f64 = 24.0;

/// A site or a client, and the cost of the pair.
pub type Pair = (u32, f32);

#[derive(Clone, Copy, Default)]
pub struct Client {
    /// Its position in the problem.
    pub position: u32,
    /// What it pays in any case. Its other costs are counted from here.
    pub base: f64,
    pub cap: f32,
    /// The likely cost without a listed site. Above the cap only where the list is cut short.
    pub guess: f32,
    /// A site that it can open for itself at the cost of its cap.
    pub own_site: Option<u32>,
}

pub struct Instance {
    /// The positions of its sites in the problem. Those that must open are part of the caps.
    pub sites: Vec<usize>,
    pub opening: Vec<f32>,
    pub clients: Vec<Client>,
    /// For each client its sites, cheapest first.
    pub rows: Lists<Pair>,
    pub columns: Lists<Pair>,
    /// How many of its sites may open.
    pub count: Count,
    /// A cost `c` here is `constant + c * unit` in the problem.
    pub constant: f64,
    pub unit: f64,
}

/// How far the lists go.
struct Reach<'a> {
    finder: Finder<'a>,
    /// Each client's list goes at least this far,
    radii: Vec<f64>,
    /// and has at least this many sites where measuring all of them is no extra work,
    at_least: Option<usize>,
    /// but has no more than this many.
    at_most: Option<usize>,
}

impl Instance {
    /// `sites` are sorted. Each list reaches to the `depth`-th nearest site of the plan `best`.
    pub fn new(
        problem: &FacilityLocation,
        mut sites: Vec<usize>,
        best: &Choice,
        depth: usize,
        control: &Control,
    ) -> Result<Self> {
        // Under further rules: the required sites go into the caps, and only a count is left.
        sites.retain(|&site| !problem.rules.requires(site));
        let most_open = problem.rules.room(problem.rules.required().len()).unwrap_or(usize::MAX);
        let limit = most_open.min(sites.len());
        let reach = Reach::new(problem, &sites, best, depth, control)?;
        let required = problem.distances.nearest(problem.rules.required(), |_| 1, control)?;
        // No better plan pays this for one client or site, and cutting there keeps sums accurate.
        let ceiling = (2.0 * best.cost).min(f64::MAX);
        let unit = 2f64.powi((best.cost.log2() as i32 - 20).clamp(-1000, 1000));
        let mut order: Vec<u32> = (0..best.nearest.len() as u32).collect();
        if order.len() > 20_000 {
            // Neighbours are read together.
            order.sort_unstable_by_key(|&client| (best.nearest[client as usize].0, client));
        }
        let fill = |found: &mut Vec<(u32, f64)>, at: usize, row: &mut Vec<Pair>| {
            let position = order[at];
            let (client, weight) = (position as usize, problem.weight[position as usize]);
            let beyond = reach.list(client, weight, found).map_or(ceiling, |end| weight * end);
            let mut exact = required[client].first().map_or(ceiling, |near| weight * near.1);
            let mut own_site = None;
            for (site, cost) in found.iter_mut() {
                *cost *= weight;
                let alone = *cost + problem.opening_cost[sites[*site as usize]];
                // Under further rules: a client may not be free to open a site for itself.
                if limit == sites.len() && alone < exact {
                    (exact, own_site) = (alone, Some(*site));
                }
            }
            let exact = exact.min(ceiling);
            let cap = exact.min(beyond);
            let base = least(found.iter().map(|pair| pair.1)).min(cap);
            let guess = exact.min(base + TUNING.pessimism * (cap - base));
            let scaled = |cost: f64| rounded_down((cost - base) / unit);
            row.extend(found.iter().filter(|pair| pair.1 < guess).map(|p| (p.0, scaled(p.1))));
            row.sort_unstable_by_key(|pair| u64::from(pair.1.to_bits()) << 32 | u64::from(pair.0));
            let own_site = own_site.filter(|_| exact <= beyond);
            Client { position, base, cap: scaled(cap), guess: scaled(guess), own_site }
        };
        let (rows, clients) =
            Lists::build_noting(order.len(), control, Vec::new, |found, at, row| {
                if at % 16 == 0 && control.should_stop() {
                    Err(Error::Stopped)
                } else {
                    Ok(fill(found, at, row))
                }
            })?;
        let columns =
            rows.flipped(sites.len(), |client, &(site, cost)| (site, (client, cost)), control)?;
        let opening = |&site: &usize| rounded_down(problem.opening_cost[site].min(ceiling) / unit);
        let required = problem.rules.required().iter().map(|&site| problem.opening_cost[site]);
        Ok(Self {
            opening: sites.iter().map(opening).collect(),
            constant: required.chain(clients.iter().map(|client| client.base)).sum(),
            sites,
            clients,
            rows,
            columns,
            count: Count::at_most(limit),
            unit,
        })
    }

    /// The work of one pass over the instance.
    pub fn size(&self) -> usize {
        self.rows.total() + 4 * (self.clients.len() + self.sites.len())
    }

    /// Those of the problem's `sites` that the instance has, by its own numbers.
    pub fn own(&self, sites: &[usize]) -> Vec<usize> {
        sites.iter().filter_map(|site| self.sites.binary_search(site).ok()).collect()
    }

    /// The problem's sites for a choice among the instance's, with those that caps stand for.
    pub fn lifted(&self, chosen: &[usize]) -> Vec<usize> {
        let mut is_open = vec![false; self.sites.len()];
        chosen.iter().for_each(|&site| is_open[site] = true);
        for (client, row) in self.clients.iter().zip(self.rows.iter()) {
            if let Some(site) = client.own_site
                && !row.iter().any(|pair| is_open[pair.0 as usize])
            {
                is_open[site as usize] = true;
            }
        }
        self.sites.iter().zip(is_open).filter(|site| site.1).map(|site| *site.0).collect()
    }

    /// A cost of the problem in the instance's units.
    pub fn scaled(&self, cost: f64) -> f64 {
        (cost - self.constant) / self.unit
    }

    /// A bound of the instance in the problem's units, less what rounding may have added.
    pub fn proved(&self, bound: f64) -> f64 {
        let terms = (self.clients.len() + self.sites.len() + 8) as f64;
        self.constant * (1.0 - terms * f64::EPSILON) + bound * self.unit
    }
}

impl<'a> Reach<'a> {
    fn new(
        problem: &'a FacilityLocation,
        sites: &[usize],
        best: &Choice,
        depth: usize,
        control: &Control,
    ) -> Result<Self> {
        let (distances, n_clients) = (&*problem.distances, best.nearest.len());
        let radii = if depth <= best.open.len() {
            let nearest = distances.nearest(&best.open, |_| depth, control)?;
            let radius = |list: &[(u32, f64)]| list.get(depth - 1).map_or(f64::INFINITY, |at| at.1);
            nearest.iter().map(radius).collect()
        } else {
            vec![f64::INFINITY; n_clients]
        };
        let pairs = n_clients.saturating_mul(sites.len());
        let scanned = pairs <= TUNING.scanned_pairs || !matches!(distances, Distances::Points(_));
        let between_open = sites.len().div_ceil(best.open.len().max(1));
        let at_least = scanned.then_some((depth * between_open * 5 / 2).max(4 * depth));
        let finder = Finder::new(distances, sites, control)?;
        let mut reach = Self { finder, radii, at_least, at_most: None };
        if pairs as f64 > TUNING.most_pairs / 10.0 {
            let (mut found, mut listed) = (Vec::new(), 0);
            for turn in 0..TUNING.sampled_clients {
                control.proceed()?;
                reach.list(turn * n_clients / TUNING.sampled_clients, 1.0, &mut found);
                listed += found.len();
            }
            let wanted = (listed * n_clients) as f64 / TUNING.sampled_clients as f64;
            let mut allowed = wanted.min(TUNING.most_pairs);
            while !affordable(allowed * BYTES_PER_PAIR) {
                allowed /= 2.0;
            }
            reach.at_most = (allowed < wanted).then_some((allowed as usize / n_clients).max(4));
        }
        Ok(reach)
    }

    /// Finds a client's sites. If any are left out, returns a distance that none of those is below.
    fn list(&self, client: usize, weight: f64, found: &mut Vec<(u32, f64)>) -> Option<f64> {
        if let Some(most) = self.at_most {
            self.finder.nearest(client, most, found);
            return found.get(most - 1).map(|last| last.1);
        }
        found.clear();
        let mut radius = self.radii[client];
        let searched = if self.at_least.is_some() { f64::INFINITY } else { radius };
        self.finder.within(client, searched, |site, distance| found.push((site as u32, distance)));
        let Some(count) = self.at_least else { return radius.is_finite().then_some(radius) };
        // A client of no weight is content with any site that it can reach.
        let measured = found.len();
        if measured > count && weight > 0.0 {
            radius = radius.max(found.select_nth_unstable_by_key(count, |p| Ordered(p.1)).1.1);
            found.retain(|pair| pair.1 <= radius);
        }
        (found.len() < measured).then_some(radius)
    }
}

fn rounded_down(value: f64) -> f32 {
    let nearest = value as f32;
    if f64::from(nearest) > value { nearest.next_down() } else { nearest + 0.0 }
}
