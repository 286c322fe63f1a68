//! `auto` for market share: swaps on one lane, and on the other an ascent and then a tree.

use super::MarketShare;
use super::dual::Dual;
use super::pulls::Pulls;
use super::search::{Choice, Search};
use super::tree::Subproblem;
use super::tuning::TUNING;
use crate::base::control::Budget;
use crate::base::error::{Error, Result};
use crate::kernels::granularity::Granularity;
use crate::kernels::positions;
use crate::kernels::sum::rounding_error;
use crate::model::{Outcome, Plan, Problem, Request, SiteRules, Stat};
use crate::search::{
    self, Count, Engine, Goal, Incumbent, Round, Schedule, Scout, Sense, Standing, Tree,
};

const WEIGHT: Goal = Goal { sense: Sense::Profit(0.0), ..Goal::least_cost(Granularity::NONE) };

pub fn solve(problem: &MarketShare, request: &Request) -> Result<Outcome> {
    // 1. Fill up the start greedily.
    let (control, rules, (n_clients, n_sites)) = (request.control, &problem.rules, problem.shape());
    if !(n_sites as f64 * problem.weight.iter().sum::<f64>()).is_finite() {
        return Err(Error::Input("the weights add up to more than a float can hold".into()));
    }
    let (began, most) = (control.seconds(), rules.most_open(n_sites));
    let pulls = Pulls::new(problem, control)?;
    let checked = (2 * most + problem.competitor_attraction.len()) as f64 / n_sites as f64;
    control.reserve((control.seconds() - began) * checked.min(2.0));
    let given =
        request.start.iter().flat_map(|start| &start.open).filter(|&&site| !rules.requires(site));
    let mut open: Vec<usize> = rules.required().to_vec();
    for &site in given {
        open.extend((open.len() < most && !open.contains(&site)).then_some(site));
    }
    let best = pulls.filled(open, rules, &mut Budget::unlimited(control));

    // 2. Search and prove. No plan wins more than all sites do.
    let (count, free) = (Count::at_most(most), positions(n_sites, |site| !rules.requires(site)));
    let room = count.after(rules.required().len()).expect("the required sites fit");
    let mut root = Dual::new(
        &pulls,
        (rules.required(), free),
        room,
        &pulls.joint(&best.plan),
        TUNING.root_pace,
    );
    root.scout = (pulls.size() > TUNING.least_scouted).then(Scout::default);
    let all = pulls.choice(problem.distances.all_sites()).cost;
    let bound = all * (1.0 + rounding_error(n_clients + n_sites + 8));
    let proof = Proof { pulls: &pulls, rules, count, root, tree: None, bound };
    let mut engine = Market { search: Search::new(best.clone(), control.random(1)), best, proof };
    let stop =
        search::run(&mut engine, WEIGHT, Schedule::Resuming { size: pulls.size() }, control)?;
    let (bound, nodes) =
        (engine.standing().bound, engine.proof.tree.as_ref().map_or(0, Tree::nodes));
    let plan = problem.completed(&Plan::opening(engine.best.plan))?;
    Ok(Outcome::new(plan, -bound, stop).with("nodes", Stat::Count(nodes)))
}

struct Market<'a> {
    best: Choice,
    search: Search,
    proof: Proof<'a>,
}

struct Proof<'a> {
    pulls: &'a Pulls<'a>,
    rules: &'a SiteRules,
    count: Count,
    root: Dual,
    tree: Option<Tree<Subproblem>>,
    bound: f64,
}

impl Engine for Market<'_> {
    fn standing(&self) -> Standing {
        Standing { cost: self.best.cost, bound: self.proof.bound.min(self.best.cost) }
    }

    fn round(&mut self, round: &Round) -> Result<()> {
        let Self { best, search, proof } = self;
        let (pulls, rules, mut own) = (proof.pulls, proof.rules, best.clone());
        let share = match proof.tree.as_ref().is_none_or(Tree::is_growing) {
            true if round.is_settled() => TUNING.settled_share,
            true => 0.5,
            false => 0.0,
        };
        round.side_by_side(
            share,
            |budget| proof.advance(&mut own, budget),
            |work| search.run(pulls, rules, best, &mut round.budget(work)),
        );
        best.offer(own);
        Ok(())
    }
}

impl Proof<'_> {
    fn advance(&mut self, best: &mut Choice, budget: &mut Budget) {
        let Self { pulls, rules, count, root, tree, bound } = self;
        while tree.is_none() && budget.remains() && *bound <= WEIGHT.cutoff(best.cost) {
            budget.spend(root.step(pulls, best.cost));
            *bound = bound.max(root.ascent.best);
            if root.ascent.pace.step < TUNING.last_step
                || root.ascent.steps > TUNING.most_root_steps
            {
                let (opened, free) = (rules.required().to_vec(), root.free.clone());
                let node =
                    Subproblem { opened, free, contacts: root.contacts().into(), bound: *bound };
                *tree = Some(Tree::new(node, f64::INFINITY));
            }
        }
        let (Some(tree), control) = (tree, budget.control) else { return };
        loop {
            let costs = (best.cost, WEIGHT.cutoff(best.cost));
            let explore = |node: Subproblem| node.explore((pulls, *count), costs, control);
            let Some(found) = tree.explore_batch(costs.1, budget, explore) else { break };
            found.into_iter().for_each(|choice| _ = best.offer(choice));
        }
        *bound = bound.max(tree.bound());
    }
}
