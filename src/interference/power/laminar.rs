//! The exact solution for one channel, overlap 1 and gamma ≥ 3 on a metric (Theorem 4.1).
//!
//! Each client hears its own station and so may hear no other: a ball is usable only if it covers
//! all who hear it. When two usable balls share a client, the larger is heard throughout the
//! smaller, and so contains it. The balls thus form a forest, and each either opens or leaves its
//! clients to its children. Beyond a sort of the balls, the time is linear in the pairs in range.
//!
//! The paper reads the plan off a vertex of LP2, which an interior-point solver does not give.

use std::cmp::Reverse;

use super::PowerAllocation;
use crate::base::control::{Control, Stop};
use crate::base::error::{Error, Result};
use crate::engines::covering::instance::Instance;
use crate::kernels::lists::Lists;
use crate::kernels::{Ordered, positions};
use crate::model::{Outcome, Request};

const NO_PLAN: &str = "with 1 channel, no plan can serve {clients} without being heard by the \
                       clients of another station. Add channels, sites or smaller radii";

pub fn fits_keywords(problem: &PowerAllocation) -> bool {
    problem.channels.count == 1 && problem.overlap == 1 && problem.gamma >= 3.0
}

pub fn refusal(problem: &PowerAllocation) -> Option<String> {
    if !fits_keywords(problem) {
        return Some("it needs one channel, an overlap of 1 and a gamma of at least 3".into());
    }
    (!problem.is_metric).then(|| "it needs distances that are known to be a metric".into())
}

pub fn solve(problem: &PowerAllocation, request: &Request) -> Result<Outcome> {
    let (built, hearing) = problem.build(request.control)?;
    let message = "method 'laminar' needs a metric, and these distances break the triangle \
                   inequality, if only by rounding: use method \"auto\"";
    let outcome = attempt(problem, &built.instance, &hearing, request.control)?;
    Ok(outcome.ok_or(Error::Input(message.into()))?.guaranteed(Some(1.0)))
}

/// `None` if the usable balls do not nest. That is tested, so the answer relies on no metric.
pub fn attempt(
    problem: &PowerAllocation,
    instance: &Instance,
    hearing: &Lists,
    control: &Control,
) -> Result<Option<Outcome>> {
    let balls = Balls::new(instance, hearing);
    let Some(forest) = Forest::new(&balls, control)? else { return Ok(None) };
    let (price, spares) = prices(problem, &balls)?;
    let mut open = forest.cheapest(&price)?;
    // A spare is the smallest ball of its site, so it stays only where no other has opened.
    open.extend(spares);
    problem.keep_largest(&mut open, |&column| column);
    let cost = open.iter().fold(0.0, |sum, &column| sum + problem.opening_cost[column]);
    Ok(Some(Outcome::new(problem.plan_of(&open, vec![0; open.len()])?, cost, Stop::Proof)))
}

struct Balls<'a> {
    instance: &'a Instance,
    n_clients: usize,
    /// How many clients hear each ball.
    audience: Vec<usize>,
}

impl<'a> Balls<'a> {
    fn new(instance: &'a Instance, hearing: &Lists) -> Self {
        let mut audience = vec![0; instance.columns.len()];
        hearing.items().iter().for_each(|&ball| audience[ball as usize] += 1);
        Self { instance, n_clients: hearing.len(), audience }
    }

    fn clients(&self, ball: usize) -> &[u32] {
        let rows = &self.instance.rows_of[ball];
        &rows[..rows.partition_point(|&row| (row as usize) < self.n_clients)]
    }

    fn is_usable(&self, ball: usize) -> bool {
        self.clients(ball).len() == self.audience[ball]
    }
}

/// What choosing each ball costs, and the spare balls: the cheapest that no client hears, for each
/// required site that has one.
///
/// One client lies in all the other usable balls of a required site. Another site's ball that
/// takes this client leaves the required site only its spare, and so pays for that.
fn prices(problem: &PowerAllocation, balls: &Balls) -> Result<(Vec<f64>, Vec<usize>)> {
    let (mut price, mut spares) = (problem.opening_cost.clone(), Vec::new());
    for site in problem.required_sites() {
        let (unheard, serving): (Vec<_>, Vec<_>) = (problem.columns(site))
            .filter(|&ball| balls.is_usable(ball))
            .partition(|&ball| balls.audience[ball] == 0);
        let spare = unheard.into_iter().min_by_key(|&ball| Ordered(problem.opening_cost[ball]));
        spares.extend(spare);
        if let Some(smallest) = serving.into_iter().min_by_key(|&ball| balls.audience[ball]) {
            let rivals = balls.instance.columns_of.of(balls.clients(smallest)[0] as usize);
            for rival in rivals.filter(|&ball| problem.site(ball) != site) {
                price[rival] += spare.map_or(f64::INFINITY, |ball| problem.opening_cost[ball]);
            }
        } else if spare.is_none() {
            return Err(disturbed_by(problem, site));
        }
    }
    Ok((price, spares))
}

fn disturbed_by(problem: &PowerAllocation, site: usize) -> Error {
    let radii = &problem.radii[problem.columns(site)];
    let clients = positions(problem.distances.n_clients(), |client| {
        let within = |radius: f64| problem.distances.is_within(client, site, radius);
        radii.iter().any(|&radius| within(problem.gamma * radius) && !within(radius))
    });
    let message = "with 1 channel, a site that must open is heard at each of its radii by some of \
                   {clients} without serving them. Add channels or radii";
    Error::infeasible(message, clients)
}

/// The usable balls that hold a client, each below the smallest that contains it.
struct Forest {
    /// Parents come before their children.
    order: Vec<usize>,
    parent: Vec<Option<usize>>,
    /// For each client, the smallest ball that holds it.
    innermost: Vec<Option<usize>>,
}

impl Forest {
    fn new(balls: &Balls, control: &Control) -> Result<Option<Self>> {
        let count = balls.audience.len();
        let mut order = positions(count, |ball| balls.audience[ball] > 0 && balls.is_usable(ball));
        order.sort_by_key(|&ball| Reverse(balls.audience[ball]));
        let (mut parent, mut innermost) = (vec![None; count], vec![None; balls.n_clients]);
        for &ball in &order {
            control.proceed()?;
            let clients = balls.clients(ball);
            parent[ball] = innermost[clients[0] as usize];
            for &client in clients {
                if innermost[client as usize].replace(ball) != parent[ball] {
                    return Ok(None);
                }
            }
        }
        Ok(Some(Self { order, parent, innermost }))
    }

    /// The cheapest balls that hold each client once.
    fn cheapest(&self, price: &[f64]) -> Result<Vec<usize>> {
        // What it costs to leave a ball's clients to its children.
        let mut below = vec![0.0; price.len()];
        self.innermost.iter().flatten().for_each(|&ball| below[ball] = f64::INFINITY);
        for &ball in self.order.iter().rev() {
            if let Some(parent) = self.parent[ball] {
                below[parent] += price[ball].min(below[ball]);
            }
        }
        let (mut open, mut served) = (Vec::new(), vec![false; price.len()]);
        for &ball in &self.order {
            served[ball] = self.parent[ball].is_some_and(|parent| served[parent]);
            if !served[ball] && price[ball].is_finite() && price[ball] <= below[ball] {
                served[ball] = true;
                open.push(ball);
            }
        }
        let is_lost = |client: usize| self.innermost[client].is_none_or(|ball| !served[ball]);
        let lost = positions(self.innermost.len(), is_lost);
        if lost.is_empty() { Ok(open) } else { Err(Error::infeasible(NO_PLAN, lost)) }
    }
}
