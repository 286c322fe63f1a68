//! `auto`: two local searches for plans, beside the covering engine and a tree for the bound.

use super::field::Field;
use super::search::Search;
use super::tree::Tree;
use super::{RadioCoverage, Station};
use crate::base::control::{Budget, Control, Rounds, Stop, TOLERANCE};
use crate::base::error::{Error, Result, figure};
use crate::engines::covering::Stepwise;
use crate::kernels::granularity::Granularity;
use crate::kernels::{Ordered, positions};
use crate::model::{Outcome, Request};

/// Up to this many sites, the tree may finish.
const MOST_ENUMERATED_SITES: usize = 60;
/// The most clients that are tried for a local proof that there is no plan.
const MOST_REFUTED_CLIENTS: usize = 60;

pub fn solve(problem: &RadioCoverage, request: &Request) -> Result<Outcome> {
    let control = request.control;
    let instance = problem.cover(&problem.servers(control)?, control)?.instance;
    let granularity = Granularity::of(problem.opening_cost.iter().copied());
    let (cover, field) =
        rayon::join(|| Stepwise::new(instance, control), || Field::new(problem, control));
    let (mut cover, field) = (cover?, field?);
    let mut searches = [false, true].map(|weighting| {
        Search::new(problem, &field, weighting, control.random(u64::from(weighting)))
    });
    let uncoloured = |cover: &Stepwise| cover.columns().map(|it| (it, None)).collect::<Vec<_>>();
    let given = request.start.map(|plan| {
        let channel = |slot: usize| plan.channel.as_ref().map(|channel| channel[slot]);
        plan.open.iter().enumerate().map(|(slot, &site)| (site, channel(slot))).collect()
    });
    searches[0].restart(&given.unwrap_or_else(|| uncoloured(&cover)), control);
    searches[1].restart(&uncoloured(&cover), control);

    let is_small = problem.opening_cost.len() <= MOST_ENUMERATED_SITES;
    let mut tree = is_small.then(|| Tree::new(problem));
    let mut best: Option<Vec<Station>> = None;
    let mut rounds = Rounds::new(control, field.size());
    // The share of a round that goes to the cover. It shrinks while the bound stands still.
    let mut proving: f64 = 0.5;
    let (stop, bound) = loop {
        let found = searches.iter_mut().filter_map(|search| search.best.take());
        best = best.into_iter().chain(found).min_by_key(|it| Ordered(problem.cost(it)));
        let cost = best.as_ref().map_or(f64::INFINITY, |best| problem.cost(best));
        let exhausted = tree.as_ref().is_some_and(Tree::is_exhausted);
        let proved = if exhausted { cost * (1.0 - TOLERANCE) } else { 0.0 };
        let bound = granularity.round_up(cover.bound().max(proved));
        if bound.is_infinite() {
            return Err(impossible(problem, nearest(&searches)));
        }
        let work = match rounds.next(best.as_ref().map(|_| cost), bound) {
            Ok(work) => work,
            Err(stop) => break (stop, bound),
        };
        let (cover_cost, cover_bound) = (cover.cost(), cover.bound());
        let [first, second] = &mut searches;
        let search = |it: &mut Search| it.run(cost, bound, &mut Budget::new(control, work));
        rayon::join(|| search(first), || search(second));
        let cheapest = [&first.best, &second.best].into_iter().flatten().map(|it| problem.cost(it));
        let cost = cheapest.fold(cost, f64::min);
        if granularity.cutoff(cost) < bound {
            continue;
        }
        let exact = || match &mut tree {
            Some(tree) => Ok(tree.advance(cost, &mut Budget::new(control, work))),
            None if cost.is_infinite() => refute(problem, second, work / 2, control).map(|()| None),
            None => Ok(None),
        };
        let prove = || cover.round((work as f64 * proving) as usize, control);
        best = rayon::join(exact, prove).0?.or(best);
        proving = if cover.bound() > cover_bound { 0.5 } else { (0.8 * proving).max(0.1) };
        // Where interference is slight, the best cover only needs channels.
        if cover.cost() < cover_cost && cover.cost() < cost {
            second.restart(&uncoloured(&cover), control);
        }
    };
    match best {
        Some(best) => Ok(Outcome::new(problem.plan(&best), bound, stop)),
        None => Err(unfinished(problem, nearest(&searches), stop)),
    }
}

fn nearest<'a>(searches: &'a [Search; 2]) -> &'a [Station] {
    &searches[usize::from(searches[1].nearest.0 < searches[0].nearest.0)].nearest.1
}

/// Fails if the clients that are hardest to serve cannot be served even by themselves.
fn refute(problem: &RadioCoverage, search: &Search, work: usize, control: &Control) -> Result<()> {
    if problem.quota.slack > 0 {
        return Ok(());
    }
    let (hardest, mut budget) = (search.hardest(), Budget::new(control, work));
    let mut count = 2;
    while budget.remains() && count <= MOST_REFUTED_CLIENTS.min(hardest.len()) {
        let mut clients = hardest[..count].to_vec();
        let local = problem.only(&clients);
        let mut tree = Tree::new(&local);
        let found = budget.lend(budget.left() / 2, |budget| tree.advance(f64::INFINITY, budget));
        if found.is_none() && tree.is_exhausted() {
            clients.sort_unstable();
            let message = format!("no plan can serve {{clients}} together{}", problem.obstacle());
            return Err(Error::infeasible(message, clients));
        }
        count += count.div_ceil(2);
    }
    Ok(())
}

fn impossible(problem: &RadioCoverage, nearest: &[Station]) -> Error {
    let (mut failed, causes) = problem.failures(&problem.services(nearest));
    if failed.is_empty() {
        failed = positions(problem.weight.len(), |client| problem.weight[client] > 0.0);
    }
    let message = format!(
        "no plan can reach the coverage{}. The nearest found leaves out {{clients}} ({causes})",
        problem.obstacle()
    );
    Error::infeasible(message, failed)
}

fn unfinished(problem: &RadioCoverage, nearest: &[Station], stop: Stop) -> Error {
    let services = problem.services(nearest);
    let (failed, causes) = problem.failures(&services);
    let when =
        if stop == Stop::Stall { "before the search stalled" } else { "in the time allowed" };
    let reached = figure(problem.coverage_of(&services));
    let message = format!(
        "no plan was found {when}{}. The nearest has a coverage of {reached}, and leaves out \
         {{clients}} ({causes}). Nothing is proved, so a longer time_limit may help",
        problem.obstacle()
    );
    Error::no_solution(message, failed, problem.plan(nearest))
}

impl RadioCoverage {
    /// The end of a message, for when opening every site would give enough clients their signal.
    pub(super) fn obstacle(&self) -> String {
        let (cause, remedy) = match self.max_clients {
            Some(_) => ("interference or max_clients", "raise max_clients, "),
            None => ("interference", ""),
        };
        format!(
            "{}: there is enough signal, so only {cause} can be in the way. Add channels or sites, \
             {remedy}or lower min_sinr or coverage",
            self.channels.constraint()
        )
    }
}
