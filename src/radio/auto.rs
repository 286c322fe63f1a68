//! `auto`: two local searches for plans, beside the covering engine and a tree for the bound.

use super::field::Field;
use super::search::Search;
use super::tree::Enumeration;
use super::tuning::TUNING;
use super::{RadioCoverage, Station};
use crate::base::control::{Budget, Control, Stop, TOLERANCE};
use crate::base::error::{Error, Result, figure};
use crate::engines::covering::Parts;
use crate::kernels::granularity::Granularity;
use crate::kernels::positions;
use crate::model::{Outcome, Request};
use crate::search::{
    self, AdaptiveShare, Costed, Engine, Goal, Incumbent, Round, Schedule, Standing, when_stopped,
};

pub fn solve(problem: &RadioCoverage, request: &Request) -> Result<Outcome> {
    let control = request.control;
    Field::require_room(problem)?;

    // 1. Relax the problem to a cover.
    let instance = problem.cover(&problem.servers(control)?, control)?.instance;
    let (cover, field) =
        rayon::join(|| Parts::new(instance, &[], control), || Field::new(problem, control));
    let (cover, field) = (cover?, field?);

    // 2. Start one search from the given plan, and the other from the cover.
    let mut searches = [false, true].map(|weighting| {
        Search::new(problem, &field, weighting, control.random(u64::from(weighting)))
    });
    let given = request.start.map(|plan| {
        let channel = |slot: usize| plan.channel.as_ref().map(|channel| channel[slot]);
        plan.open.iter().enumerate().map(|(slot, &site)| (site, channel(slot))).collect()
    });
    searches[0].restart(&given.unwrap_or_else(|| uncoloured(&cover)), control);
    searches[1].restart(&uncoloured(&cover), control);

    // 3. Search and prove in rounds.
    let is_small = problem.opening_cost.len() <= TUNING.most_enumerated_sites;
    let tree = is_small.then(|| Enumeration::new(problem));
    let goal = problem.goal();
    let mut engine =
        Radio { problem, goal, best: None, searches, cover, tree, proving: TUNING.proving };
    engine.gather();
    let stop = search::run(&mut engine, goal, Schedule::Resuming { size: field.size() }, control)?;

    // 4. Answer.
    let bound = engine.standing().bound;
    match engine.best {
        _ if bound.is_infinite() => Err(impossible(problem, nearest(&engine.searches))),
        Some(best) => Ok(Outcome::new(problem.plan(&best.plan), bound, stop)),
        None => Err(unfinished(problem, nearest(&engine.searches), stop)),
    }
}

struct Radio<'a> {
    problem: &'a RadioCoverage,
    goal: Goal,
    best: Option<Costed<Vec<Station>>>,
    searches: [Search<'a>; 2],
    cover: Parts,
    tree: Option<Enumeration<'a>>,
    proving: AdaptiveShare,
}

impl Engine for Radio<'_> {
    fn standing(&self) -> Standing {
        let cost = self.best.cost();
        let is_exhausted = self.tree.as_ref().is_some_and(Enumeration::is_exhausted);
        let proved = if is_exhausted { cost * (1.0 - TOLERANCE) } else { 0.0 };
        Standing { cost, bound: self.goal.granularity.round_up(self.cover.bound().max(proved)) }
    }

    fn round(&mut self, round: &Round) -> Result<()> {
        // 1. Search on both lanes.
        let Standing { cost, bound } = self.standing();
        let [first, second] = &mut self.searches;
        let search = |it: &mut Search| it.run(cost, bound, &mut round.budget(round.work));
        rayon::join(|| search(first), || search(second));
        self.gather();
        let cost = self.best.cost();
        if self.goal.cutoff(cost) < bound {
            return Ok(());
        }

        // 2. Prove on both: by the cover, and by the tree or, without a plan, by small trees.
        let (cover_cost, cover_bound) = (self.cover.cost(), self.cover.bound());
        let exact = || match &mut self.tree {
            Some(tree) => Ok(tree.advance(cost, &mut round.budget(round.work))),
            None if cost.is_infinite() => {
                refute(self.problem, &self.searches[1], round.work / 2, round.control)
                    .map(|()| None)
            }
            None => Ok(None),
        };
        let prove = || self.cover.round(self.proving.of(round.work), round.control);
        self.best.offer(rayon::join(exact, prove).0?);
        self.proving.adapt(self.cover.bound() > cover_bound);

        // 3. Where interference is slight, a better cover only needs channels.
        if self.cover.cost() < cover_cost.min(cost) {
            self.searches[1].restart(&uncoloured(&self.cover), round.control);
            self.gather();
        }
        Ok(())
    }
}

impl Radio<'_> {
    fn gather(&mut self) {
        for search in &mut self.searches {
            self.best.offer(search.best.take());
        }
    }
}

fn uncoloured(cover: &Parts) -> Vec<(usize, Option<usize>)> {
    cover.stations().map(|(site, _)| (site, None)).collect()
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
    while budget.remains() && count <= TUNING.most_refuted_clients.min(hardest.len()) {
        let mut clients = hardest[..count].to_vec();
        let local = problem.only(&clients);
        let mut tree = Enumeration::new(&local);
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
    let when = when_stopped(stop);
    let reached = figure(problem.coverage_of(&services));
    let message = format!(
        "no plan was found {when}{}. The nearest has a coverage of {reached}, and leaves out \
         {{clients}} ({causes}). Nothing is proved, so a longer time_limit may help",
        problem.obstacle()
    );
    Error::no_solution(message, failed, problem.plan(nearest))
}

impl RadioCoverage {
    pub(super) fn goal(&self) -> Goal {
        Goal::least_cost(Granularity::of(self.opening_cost.iter().copied()))
    }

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
