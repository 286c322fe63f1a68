//! Algorithm 1 and its form for maximum CVC (Theorems 2 and 3): with a knapsack that finds the
//! share α of the best, the plan has α / (α + 1) of the best profit, on any distances.
//!
//! Each site takes the best knapsack over its radii among the clients still unserved. The sites that
//! must open go first, in order; then the most profitable site opens, until `max_open`. A site's
//! optimum only falls, so its last figure is good enough until it comes to the top of the heap.
//! With equal demands and profits no knapsack is needed, and f fixed sites take O(f n log n).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::sites::{Column, Offer, Sites};
use crate::base::control::Stop;
use crate::base::error::{Error, Result};
use crate::cvc::Cvc;
use crate::kernels::Ordered;
use crate::kernels::knapsack::{Knapsack, PRECISION};
use crate::model::{Options, Outcome, Request, Stat};

const DEFAULT_EPSILON: f64 = 0.1;

struct Greedy<'a> {
    sites: &'a Sites<'a>,
    knapsack: Knapsack,
    /// The profit of each client, until it is served.
    value: Vec<f64>,
    columns: Vec<Column>,
    /// The knapsack's factor, or less if one was cut short.
    alpha: f64,
    evaluations: usize,
}

pub fn solve(problem: &Cvc, request: &Request) -> Result<Outcome> {
    let knapsack = knapsack(&request.options)?;
    let sites = &Sites::new(problem, request.control)?;
    let alone = sites.price(&sites.profit, Knapsack::Greedy)?;
    let (value, alpha) = (sites.profit.clone(), knapsack.factor());
    let mut greedy = Greedy { sites, knapsack, value, columns: Vec::new(), alpha, evaluations: 0 };
    let finished = greedy.run(&alone.offers).is_ok();
    let mut bound = alone.bound.max(sites.plain_bound());
    if finished {
        let most = sites.worth(&greedy.columns) * (1.0 + (1.0 + 2.0 * PRECISION) / greedy.alpha);
        bound = bound.max(-most);
    }
    if let Ok(left) = sites.price(&greedy.value, Knapsack::Greedy) {
        bound = bound.max(left.bound);
    }
    let stop = request.control.stop().unwrap_or(Stop::Finished);
    Ok(Outcome::new(sites.plan(&greedy.columns), sites.rounded(bound), stop)
        .guaranteed(finished.then_some(greedy.alpha / (greedy.alpha + 1.0)))
        .with("evaluations", Stat::Count(greedy.evaluations)))
}

fn knapsack(options: &Options) -> Result<Knapsack> {
    let refuse = |message: String| Err(Error::Input(message));
    match (options.knapsack.as_deref().unwrap_or("exact"), options.epsilon) {
        ("exact", None) => Ok(Knapsack::Exact),
        ("greedy", None) => Ok(Knapsack::Greedy),
        ("exact" | "greedy", Some(_)) => refuse("epsilon needs knapsack=\"fptas\"".into()),
        ("fptas", None) => Ok(Knapsack::Fptas(DEFAULT_EPSILON)),
        ("fptas", Some(epsilon)) if epsilon > 0.0 && epsilon < 1.0 => Ok(Knapsack::Fptas(epsilon)),
        ("fptas", Some(epsilon)) => {
            refuse(format!("epsilon is {epsilon}: it must be above 0 and below 1"))
        }
        (name, _) => refuse(format!("knapsack is '{name}': it must be exact, fptas or greedy")),
    }
}

impl Greedy<'_> {
    fn run(&mut self, first: &[Offer]) -> Result<()> {
        let sites = self.sites;
        for &site in sites.problem.rules.required() {
            let offer = self.evaluate(site)?;
            self.open(offer.column);
        }
        let free = (0..first.len()).filter(|&site| !sites.is_forced[site]);
        let mut heap: BinaryHeap<_> =
            free.map(|site| (Ordered(first[site].bound), Reverse(site))).collect();
        let mut known: Vec<Option<Column>> = vec![None; first.len()];
        while self.columns.len() < sites.problem.rules.required().len() + sites.spare {
            let Some((_, Reverse(site))) = heap.pop().filter(|top| top.0.0 > 0.0) else { break };
            let stands = |column: &Column| column.clients.iter().all(|&at| self.value[at] > 0.0);
            if let Some(column) = known[site].take().filter(stands) {
                self.open(column);
            } else {
                let offer = self.evaluate(site)?;
                heap.push((Ordered(offer.gain), Reverse(site)));
                known[site] = Some(offer.column);
            }
        }
        Ok(())
    }

    fn evaluate(&mut self, site: usize) -> Result<Offer> {
        self.sites.control.proceed()?;
        let offer = self.sites.offer(site, &self.value, self.knapsack, usize::MAX);
        self.evaluations += 1;
        if offer.gain < self.alpha * offer.bound * (1.0 - PRECISION) {
            self.alpha = offer.gain / offer.bound;
        }
        Ok(offer)
    }

    fn open(&mut self, column: Column) {
        column.clients.iter().for_each(|&client| self.value[client] = 0.0);
        self.columns.push(column);
    }
}
