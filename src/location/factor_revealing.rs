//! The factor-revealing LPs of Jain, Mahdian, Markakis, Saberi and Vazirani, "Greedy Facility
//! Location Algorithms Analyzed using Dual Fitting with Factor-Revealing LP".
//!
//! z_k is the most that the k clients of one star can pay, as a multiple of the star's cost, on a
//! metric. The programs have O(k²) variables and rows. A star is scaled to cost 1, and then the
//! limits on bids keep every variable within 1, so the unit box cuts nothing off.

use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::limits::affordable;
use crate::kernels::lp::{self, LinearProgram, ones};

/// Clarabel's factor, for each k².
const BYTES_PER_PAIR: f64 = 20e3;

/// A proved upper bound on z_k that equals it to the solver's accuracy. With `switching`, served
/// clients go on bidding what they would save: the 1.61 algorithm. Without, the 1.861 algorithm.
pub fn factor(k: usize, switching: bool, control: &Control) -> Result<f64> {
    if !affordable(BYTES_PER_PAIR * (k as f64).powi(2)) {
        return Err(Error::Input(format!("k is {k}: its linear program does not fit in memory")));
    }
    let mut program = LinearProgram::default();
    let opening = program.variable(0.0);
    let distance: Vec<usize> = (0..k).map(|_| program.variable(0.0)).collect();
    let budget: Vec<usize> = (0..k).map(|_| program.variable(-1.0)).collect();
    program.exactly(ones(distance.iter().copied().chain([opening])), 1.0);
    // What each earlier client paid for its connection when the last client was served.
    let mut paid_before: Vec<usize> = Vec::new();
    for client in 0..k {
        control.proceed()?;
        if client > 0 {
            at_most_sum(&mut program, budget[client - 1], &[budget[client]]);
        }
        let paid: Vec<usize> = match switching {
            true => (0..client).map(|_| program.variable(0.0)).collect(),
            false => budget[..client].to_vec(),
        };
        for (earlier, &paid) in paid.iter().enumerate() {
            at_most_sum(&mut program, budget[client], &[paid, distance[earlier], distance[client]]);
            if let Some(&before) = paid_before.get(earlier).filter(|_| switching) {
                at_most_sum(&mut program, paid, &[before]);
            }
        }
        let mut bids = Vec::new();
        for (bidder, &far) in distance.iter().enumerate().skip(if switching { 0 } else { client }) {
            let (bid, worth) = (program.variable(0.0), paid.get(bidder).unwrap_or(&budget[client]));
            at_most_sum(&mut program, *worth, &[bid, far]);
            bids.push(bid);
        }
        program.at_most(ones(bids).chain([(opening, -1.0)]), 0.0);
        paid_before = paid;
    }
    Ok(-lp::solve(&program, control)?.require_converged()?.bound)
}

fn at_most_sum(program: &mut LinearProgram, variable: usize, others: &[usize]) {
    program.at_least(ones(others.iter().copied()).chain([(variable, -1.0)]), 0.0);
}
