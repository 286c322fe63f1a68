//! The cheapest service from given sites under capacities, with demands split where that helps.
//!
//! The service keeps to the stated capacities. It draws on the tolerance only where there is no
//! service without, or where that saves enough to stand in the way of a proof.

use super::FacilityLocation;
use super::check::{loads, made_exact};
use super::service::Service;
use crate::base::control::{Control, TOLERANCE};
use crate::base::error::Result;
use crate::base::limits::require_pairs;
use crate::kernels::lists::Lists;
use crate::kernels::sum::{Sum, total};
use crate::kernels::transport::Transport;
use crate::kernels::{least, pick, positions};
use crate::model::Flow;
use crate::model::tolerance::{LEAST_SPLIT_ROUNDING, SplitLimits};

const SHORTEST_LIST: usize = 5;
/// The share of the tolerance that is kept back for the rounding of loads.
const LEEWAY: f64 = 1e-4;
/// Lists that prove too short grow by this factor.
const LIST_GROWTH: usize = 3;
const BYTES_PER_PAIR: f64 = 60.0;
/// The work of finding and listing one of a client's nearest sites.
const WORK_PER_PAIR: usize = 15;

struct Sites<'a> {
    problem: &'a FacilityLocation,
    open: Vec<usize>,
    limits: SplitLimits,
    /// Aligned with `open`.
    leeway: Vec<f64>,
}

/// A solved transportation problem, and the lists that it was solved on.
struct Solved<'a> {
    transport: Transport<'a>,
    options: &'a Lists<(u32, f64)>,
    /// A client's options, and then the next site if there is one.
    near: &'a Lists<(u32, f64)>,
}

/// `start` holds the prices of a similar service, or nothing.
pub fn serve(
    problem: &FacilityLocation,
    open: Vec<usize>,
    capacity: &[f64],
    start: &[f64],
    control: &Control,
) -> Result<Service> {
    let limits = SplitLimits::of(&problem.demand, capacity);
    let leeway = |&site: &usize| match limits.are_exact || capacity[site].is_infinite() {
        true => 0.0,
        false => (LEEWAY * (limits.most[site] - capacity[site]))
            .max(LEAST_SPLIT_ROUNDING / 4.0 * capacity[site]),
    };
    let sites = Sites { problem, leeway: open.iter().map(leeway).collect(), open, limits };
    let stated = sites.serve(&pick(capacity, &sites.open), start, control)?;
    if sites.limits.are_exact || stated.bound >= stated.cost * (1.0 - TOLERANCE / 2.0) {
        return Ok(stated);
    }
    let most = &sites.limits.most;
    let brim = |(&site, leeway): (&usize, &f64)| most[site] - 2.0 * leeway;
    let brim: Vec<f64> = sites.open.iter().zip(&sites.leeway).map(brim).collect();
    let stretched = sites.serve(&brim, &stated.prices, control)?;
    let (bound, work) = (stated.bound.max(stretched.bound), stated.work + stretched.work);
    let load = loads(problem, &made_exact(problem, stretched.flows.clone()));
    let fits = load.iter().zip(most).all(|(load, most)| load <= most);
    let better = if fits && stretched.cost < stated.cost { stretched } else { stated };
    Ok(Service { bound: bound.min(better.cost), work, ..better })
}

impl Sites<'_> {
    fn per_unit(&self, client: usize, distance: f64) -> f64 {
        self.problem.weight[client] * distance / self.problem.demand[client]
    }

    /// Each client starts with its nearest few sites, and gets more while those could help.
    fn serve(&self, room: &[f64], start: &[f64], control: &Control) -> Result<Service> {
        let (open, demand) = (&self.open, &self.problem.demand);
        let known = |&site: &usize| start.get(site).copied().unwrap_or(0.0);
        let mut prices: Vec<f64> = open.iter().map(known).collect();
        let (mut lengths, mut work) = (vec![SHORTEST_LIST; demand.len()], 0);
        loop {
            let count = |client: usize| (lengths[client] + 1).min(open.len());
            let pairs = (0..demand.len()).map(count).sum::<usize>() as f64;
            require_pairs(pairs, BYTES_PER_PAIR, "use fewer clients, or larger capacities")?;
            let near = self.problem.distances.nearest(open, count, control)?;
            let mut options = Lists::default();
            for (client, sites) in near.iter().enumerate() {
                let listed =
                    sites.iter().take(if demand[client] > 0.0 { lengths[client] } else { 0 });
                options.push(listed.map(|at| (at.0, self.per_unit(client, at.1))));
            }
            let transport =
                Transport::solve(&options, demand, room, &self.leeway, prices, control)?;
            work += transport.work + WORK_PER_PAIR * near.total();
            let paid = |client: usize| least(options.span(client).map(|arc| transport.priced(arc)));
            let is_jammed = transport.jammed.contains(&true);
            let cramped = positions(demand.len(), |client| {
                let beyond = near[client].get(lengths[client]).filter(|_| demand[client] > 0.0);
                beyond.is_some_and(|beyond| match is_jammed {
                    true => options[client].iter().all(|at| transport.jammed[at.0 as usize]),
                    false => paid(client) > self.per_unit(client, beyond.1),
                })
            });
            if cramped.is_empty() {
                return Ok(
                    self.service(&Solved { transport, options: &options, near: &near }, work)
                );
            }
            cramped.into_iter().for_each(|client| lengths[client] *= LIST_GROWTH);
            prices = transport.prices;
        }
    }

    fn service(&self, solved: &Solved, work: usize) -> Service {
        let (problem, open) = (self.problem, self.open.clone());
        let (flows, lacking) = self.flows(solved);
        let mut prices = vec![0.0; problem.opening_cost.len()];
        open.iter().zip(&solved.transport.prices).for_each(|(&site, &price)| prices[site] = price);
        let cost = if lacking.is_empty() { problem.cost_of(&open, &flows) } else { f64::INFINITY };
        let is_refuted = !lacking.is_empty() && self.is_refuted(solved);
        let bound = if is_refuted { cost } else { self.bound(solved).min(cost) };
        Service { open, flows, lacking, cost, bound, prices, work }
    }

    /// The flows, and the clients that they leave short.
    fn flows(&self, Solved { transport, options, near }: &Solved) -> (Vec<Flow>, Vec<usize>) {
        let (mut flows, mut lacking) =
            (Vec::with_capacity(near.len() + self.open.len()), Vec::new());
        let excess =
            |slot: usize| Some(transport.excess(slot)).filter(|&it| it > self.leeway[slot]);
        let mut excess: Vec<f64> =
            (0..self.open.len()).map(|slot| excess(slot).unwrap_or(0.0)).collect();
        // Rounding leaves slivers of demand behind, for which the leeway has room elsewhere.
        let spare = self
            .open
            .iter()
            .zip(&self.leeway)
            .map(|(&site, leeway)| leeway / self.limits.most[site]);
        let dust = least(spare.filter(|&share| share > 0.0)) / 4.0;
        let dust = if dust.is_finite() { dust } else { 0.0 };
        for (client, &demand) in self.problem.demand.iter().enumerate() {
            match near[client].first() {
                None => lacking.push(client),
                Some(&(slot, _)) if demand == 0.0 => {
                    flows.push(Flow { client, site: self.open[slot as usize], share: 1.0 });
                }
                Some(_) => {}
            }
            let kept = options.span(client).filter(|&arc| transport.amount[arc] > dust * demand);
            let whole = total(kept.clone().map(|arc| transport.amount[arc]));
            for arc in kept {
                let slot = options.items()[arc].0 as usize;
                let shed = excess[slot].min(transport.amount[arc]);
                excess[slot] -= shed;
                lacking.extend((shed > 0.0).then_some(client));
                let share = (transport.amount[arc] - shed) / whole;
                flows.extend((share > 0.0).then_some(Flow {
                    client,
                    site: self.open[slot],
                    share,
                }));
            }
        }
        lacking.dedup();
        (flows, lacking)
    }

    /// Whether some client reaches no site, or the jammed sites cannot take those who have no other.
    fn is_refuted(&self, Solved { transport, options, near }: &Solved) -> bool {
        let is_jammed = |at: &(u32, f64)| transport.jammed[at.0 as usize];
        let trapped = (0..near.len()).filter(|&client| options[client].iter().all(is_jammed));
        let jammed = self.open.iter().zip(&transport.jammed).filter(|site| *site.1);
        near.iter().any(<[_]>::is_empty)
            || total(trapped.map(|client| self.problem.demand[client]))
                > total(jammed.map(|site| self.limits.widened(*site.0)))
    }

    /// The Lagrangian at the prices, for all loads that the check accepts. Prices can dwarf the
    /// cost, so it is summed exactly: only the costs of a unit have been rounded.
    fn bound(&self, Solved { transport, options, near }: &Solved) -> f64 {
        let problem = self.problem;
        let mut bound = Sum::of(self.open.iter().map(|&site| problem.opening_cost[site]));
        for (client, &demand) in problem.demand.iter().enumerate() {
            if demand == 0.0 {
                bound.add(near[client].first().map_or(0.0, |at| problem.weight[client] * at.1));
                continue;
            }
            let listed = options[client].iter().map(|at| (at.1, transport.prices[at.0 as usize]));
            let beyond =
                near[client].get(listed.len()).map(|at| (self.per_unit(client, at.1), 0.0));
            let is_less = |a: (f64, f64), b: (f64, f64)| {
                let (first, second) = (a.0 + a.1, b.0 + b.1);
                first < second || first == second && total([a.0, a.1, -b.0, -b.1]) < 0.0
            };
            let cheapest = listed.chain(beyond).reduce(|a, b| if is_less(b, a) { b } else { a });
            let (cost, price) = cheapest.unwrap_or_default();
            bound.add_product(demand, cost);
            bound.add_product(demand, price);
        }
        for (&site, &price) in self.open.iter().zip(&transport.prices).filter(|at| *at.1 > 0.0) {
            bound.add_product(-price, self.limits.widened(site));
        }
        (bound.value() * (1.0 - 4.0 * f64::EPSILON)).max(0.0)
    }
}
