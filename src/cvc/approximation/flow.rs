//! The exact solution for fixed sites with one radius each and equal demands (the remark that ends
//! section 2). Clients send a unit each along augmenting paths, the most profitable first, so
//! profits may differ. The cost is O(clients × pairs in range) at worst.

use crate::base::control::Stop;
use crate::base::error::Result;
use crate::cvc::{Cvc, assign};
use crate::model::{Outcome, Request};

pub fn refusal(problem: &Cvc) -> Option<String> {
    if problem.radii.outer_iter().any(|row| row.iter().any(|&radius| radius != row[0])) {
        return Some("it needs one radius for each site".into());
    }
    let differ = problem.demand.iter().any(|&demand| demand != problem.demand[0]);
    differ.then(|| "it needs equal demands".into())
}

pub fn solve(problem: &Cvc, request: &Request) -> Result<Outcome> {
    let roomiest = |site| problem.entry(site, problem.radii[(site, 0)], f64::INFINITY);
    let choice: Vec<_> = (0..problem.radii.nrows()).map(roomiest).collect();
    let assignment = assign::best(problem, &choice, request.control)?.site;
    let served = assignment.iter().zip(&problem.profit).filter(|(site, _)| site.is_some());
    let optimum = served.fold(0.0, |sum, (_, profit)| sum + profit);
    let plan = problem.plan(&choice, assignment);
    Ok(Outcome::new(plan, optimum, Stop::Finished).guaranteed(Some(1.0)))
}
