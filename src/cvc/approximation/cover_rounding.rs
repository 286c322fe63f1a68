//! Column generation and Algorithm 2 for set cover CVC (section 5.1). It has no proven factor.
//!
//! Columns are drawn by their shares, pass after pass, until they cover everyone, and the needless
//! ones are dropped in random order. That may use a site twice, so a repair follows.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::master::Solution;
use super::sites::{Column, Sites};
use super::{configuration, repair};
use crate::base::control::Random;
use crate::base::error::{Error, Result};
use crate::cvc::Cvc;
use crate::model::{Outcome, Request, Stat};

/// A covered client is missed by a pass with a probability of at most 1/e.
const MOST_PASSES: usize = 100;
/// Draws that cannot be repaired, before giving up.
const MOST_FAILURES: usize = 200;

struct Rounding {
    columns: Vec<Column>,
    passes: usize,
    /// The cost before the repair, and the columns that then shared a site with an earlier one.
    drawn_cost: f64,
    duplicates: usize,
}

pub fn solve(problem: &Cvc, request: &Request) -> Result<Outcome> {
    let (control, wanted) = (request.control, request.options.roundings.unwrap_or(1));
    let sites = &Sites::new(problem, control)?;
    let solved = configuration::solve(sites)?;
    let cost = |columns: &[Column]| columns.iter().map(|column| sites.cost(column)).sum::<f64>();
    let random = &mut control.random(2);
    let (mut best, mut nearest) = (None::<(f64, Vec<Column>)>, None::<(usize, Vec<Column>)>);
    let (mut count, mut failures, mut sums) = (0, 0, [0.0; 4]);
    while count < wanted && failures < MOST_FAILURES {
        let drawn = draw(sites, &solved.solution, random);
        let (columns, unserved) = repair::repair(sites, drawn.columns);
        if unserved == 0 {
            let total = cost(&columns);
            let figures = [drawn.passes as f64, drawn.duplicates as f64, drawn.drawn_cost, total];
            sums.iter_mut().zip(figures).for_each(|(sum, figure)| *sum += figure);
            (count, failures) = (count + 1, 0);
            best = best.filter(|best| best.0 <= total).or(Some((total, columns)));
        } else {
            failures += 1;
            nearest = nearest.filter(|near| near.0 <= unserved).or(Some((unserved, columns)));
        }
        if control.should_stop() {
            break;
        }
    }
    let Some((_, columns)) = best else {
        let plan = sites.plan(&nearest.unwrap_or_default().1);
        let message = "no rounding of the LP found room for {clients}: try method \"auto\"";
        return Err(Error::no_solution(message, plan.unserved(), plan));
    };
    let mean = |at: usize| Stat::Number(sums[at] / count as f64);
    let tally = |at: usize| if wanted == 1 { Stat::Count(sums[at] as usize) } else { mean(at) };
    Ok((solved.outcome(sites, &columns))
        .with("rounding_iterations", tally(0))
        .with("duplicates", tally(1))
        .with("drawn_cost", mean(2))
        .with("repaired_cost", mean(3)))
}

fn draw(sites: &Sites, solution: &Solution, random: &mut Random) -> Rounding {
    let mut covers = vec![0usize; solution.duals.len()];
    let mut is_drawn = vec![false; solution.columns.len()];
    let (mut columns, mut passes) = (Vec::new(), 0);
    // Whom a master that was cut short does not cover is left to the repair.
    let waits = |covers: &[usize]| {
        (0..covers.len())
            .any(|at| covers[at] == 0 && solution.uncovered.binary_search(&at).is_err())
    };
    while passes == 0 || passes < MOST_PASSES && waits(&covers) {
        passes += 1;
        for ((column, share), is_drawn) in solution.columns.iter().zip(&mut is_drawn) {
            if random.random::<f64>() < *share && !std::mem::replace(is_drawn, true) {
                column.clients.iter().for_each(|&client| covers[client] += 1);
                columns.push(column.clone());
            }
        }
    }
    columns.shuffle(random);
    columns.retain(|column| {
        let is_needed = column.clients.iter().any(|&client| covers[client] == 1);
        if !is_needed {
            column.clients.iter().for_each(|&client| covers[client] -= 1);
        }
        is_needed
    });
    let mut is_open = vec![false; sites.of_site.len()];
    let repeats =
        columns.iter().filter(|column| std::mem::replace(&mut is_open[column.site], true));
    let duplicates = repeats.count();
    let drawn_cost = columns.iter().map(|column| sites.cost(column)).sum();
    Rounding { columns, passes, drawn_cost, duplicates }
}
