//! Phase 1 of the rounding, and LP3 over its clusters.

use super::GeneralInterference;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::engines::covering::instance::Instance;
use crate::kernels::lists::Lists;
use crate::kernels::lp::{self, LinearProgram, Row, ones};
use crate::kernels::{Ordered, largest, positions};

/// Stands for an infinite amount, or for any amount at a client whose limit is zero.
const LARGEST_SHARE: f64 = 1e30;
/// A load must pass the multiplier by this much to get a row.
const LEAST_VIOLATION: f64 = 1e-6;
/// A round may add a row for each candidate, and this many in any case.
const ROWS_PER_ROUND: usize = 100;

pub struct Clusters {
    /// The disjoint sets of sites, of which each opens one.
    pub sites: Vec<Vec<usize>>,
    /// Each client's cluster.
    pub home: Vec<usize>,
    /// For each site, what it adds at the clients of other clusters, as shares of their limits.
    pub shares: Lists<(u32, f64)>,
}

/// A solution of LP3.
pub struct Fractions {
    /// For each site. They sum to one in each cluster.
    pub open: Vec<f64>,
    /// What the limits must be multiplied by.
    pub multiplier: f64,
}

impl Clusters {
    /// Each site that must open is a cluster. Then any client left is a centre: it takes the sites
    /// in its range, and all clients left that have one of those in range. Of its sites it keeps
    /// those that cost at most twice the mean under `relaxed`, the LP's opening.
    pub fn new(
        problem: &GeneralInterference,
        instance: &Instance,
        relaxed: &[f64],
        control: &Control,
    ) -> Result<Self> {
        let (n_clients, n_sites) = (instance.rows.len(), instance.columns.len());
        let (mut sites, mut home) = (Vec::new(), vec![usize::MAX; n_clients]);
        let claim = |home: &mut [usize], site: usize, cluster: usize| {
            instance.rows_of.of(site).for_each(|client| home[client] = home[client].min(cluster));
        };
        for site in positions(n_sites, |site| instance.columns[site].forced) {
            claim(&mut home, site, sites.len());
            sites.push(vec![site]);
        }
        let cost = |site: usize| instance.columns[site].cost;
        for centre in 0..n_clients {
            if home[centre] == usize::MAX {
                control.proceed()?;
                let near = instance.columns_of.of(centre);
                near.clone().for_each(|site| claim(&mut home, site, sites.len()));
                let mass: f64 = near.clone().map(|site| relaxed[site]).sum();
                let mean = near.clone().map(|site| relaxed[site] * cost(site)).sum::<f64>() / mass;
                sites.push(near.filter(|&site| cost(site) <= 2.0 * mean).collect());
            }
        }
        let mut cluster_of = vec![None; n_sites];
        for (cluster, members) in sites.iter().enumerate() {
            members.iter().for_each(|&site| cluster_of[site] = Some(cluster));
        }
        let foreign = Lists::build(n_clients, control, |client, list| {
            let limit = problem.limit[client];
            let is_foreign =
                |site: u32| cluster_of[site as usize].is_some_and(|at| at != home[client]);
            let heard = problem.interference[client].iter().filter(|_| limit.is_finite());
            let heard = heard.filter(|&&(site, _)| is_foreign(site));
            list.extend(heard.map(|&(site, amount)| (site, (amount / limit).min(LARGEST_SHARE))));
        })?;
        let flip = |client, &(site, share): &(u32, f64)| (site, (client, share));
        Ok(Self { sites, home, shares: foreign.flipped(n_sites, flip, control)? })
    }

    /// The largest share that a site adds at any one client.
    pub fn peak(&self, site: usize) -> f64 {
        largest(self.shares[site].iter().map(|entry| entry.1))
    }

    /// LP3, which here minimises the multiplier. `spread(site)` is the share of a site's
    /// interference that a channel can expect. The multiplier also bounds each cluster's mean peak,
    /// as it does in any whole solution: without that, no tail bound holds.
    pub fn balance(&self, spread: impl Fn(usize) -> f64, control: &Control) -> Result<Fractions> {
        let n_sites = self.shares.len();
        let peak: Vec<f64> = (0..n_sites).map(|site| self.peak(site)).collect();
        let loads = |open: &[f64]| {
            let mut loads = vec![0.0; self.home.len()];
            for site in (0..n_sites).filter(|&site| open[site] > 0.0) {
                for &(client, share) in &self.shares[site] {
                    loads[client as usize] += open[site] * spread(site) * share;
                }
            }
            loads
        };
        let fractions = |open: Vec<f64>| {
            let mean_peak = |sites: &Vec<usize>| sites.iter().map(|&at| open[at] * peak[at]).sum();
            let multiplier =
                largest(loads(&open).into_iter().chain(self.sites.iter().map(mean_peak)));
            Fractions { open, multiplier }
        };
        // The quietest site of each cluster gives the scale, and rules out far louder ones.
        let mut open = vec![0.0; n_sites];
        let quietest =
            |sites: &Vec<usize>| sites.iter().copied().min_by_key(|&at| Ordered(peak[at]));
        self.sites.iter().filter_map(quietest).for_each(|site| open[site] = 1.0);
        let whole = fractions(open);
        let scale = whole.multiplier;
        if scale == 0.0 {
            return Ok(whole);
        }
        let kept =
            |sites: &Vec<usize>| sites.iter().copied().filter(|&at| peak[at] <= scale).collect();
        let candidates: Vec<Vec<usize>> = self.sites.iter().map(kept).collect();
        let site_of = candidates.concat();
        let mut program = LinearProgram::default();
        let multiplier = program.variable_within(1.0, 0.0, 2.0);
        for sites in &candidates {
            let variables: Vec<usize> = sites.iter().map(|_| program.variable(0.0)).collect();
            let peaks = variables.iter().zip(sites).map(|(&at, &site)| (at, peak[site] / scale));
            program.at_most(peaks.chain([(multiplier, -1.0)]), 0.0);
            program.exactly(ones(variables), 1.0);
        }
        let terms = site_of.iter().zip(1..).flat_map(|(&site, variable)| {
            let factor = spread(site) / scale;
            let shares = self.shares[site].iter();
            shares.map(move |&(client, share)| (client as usize, (variable, factor * share)))
        });
        let terms: Lists<(usize, f64)> = Lists::grouped(self.home.len(), terms);
        let violated = |x: &[f64]| {
            let load =
                |client: usize| terms[client].iter().map(|term| x[term.0] * term.1).sum::<f64>();
            let mut over =
                positions(terms.len(), |client| load(client) > x[multiplier] + LEAST_VIOLATION);
            over.sort_by_cached_key(|&client| Ordered(-load(client)));
            over.truncate(candidates.len().max(ROWS_PER_ROUND));
            let row = |at: usize| {
                Row::at_most(terms[at].iter().copied().chain([(multiplier, -1.0)]), 0.0)
            };
            over.into_iter().map(row).collect()
        };
        let x = lp::solve_lazily(&mut program, violated, control)?.require_converged()?.x;
        let mut open = vec![0.0; n_sites];
        site_of.iter().zip(&x[1..]).for_each(|(&site, &share)| open[site] = share);
        Ok(fractions(open))
    }
}
