//! The exact knapsack, for the cases that defeat branch and bound, such as subset sums.
//!
//! Every packing is the densest prefix of the goods with some of them flipped in or out, and each
//! flip loses a known amount from Dantzig's bound. Flips are tried from the least loss up, in two
//! frontiers that meet in the middle (Horowitz and Sahni), so s states stand for s² packings.
//! The cost is pseudo-polynomial on whole numbers, and exponential at worst on reals.

use super::branching::{Good, fractional_profit};
use super::frontier::{Frontier, State, WORK_PER_STATE};
use super::{PRECISION, Packed};
use crate::base::control::Budget;

/// The share of a profit that may be rounding error.
const ROUNDING: f64 = 1e-14;

pub fn improve(goods: &[Good], capacity: f64, mut best: Packed, budget: &mut Budget) -> Packed {
    let (mut prefix, mut room, mut base) = (0, capacity, 0.0);
    while prefix < goods.len() && goods[prefix].weight <= room {
        (room, base) = (room - goods[prefix].weight, base + goods[prefix].profit);
        prefix += 1;
    }
    if best.is_within(1.0) || prefix == goods.len() {
        return best;
    }
    let ceiling = fractional_profit(goods, capacity);
    let density = goods[prefix].profit / goods[prefix].weight;
    // Losses that are only rounding errors count as none, so that both sides take turns.
    let loss = |at: usize| {
        ((goods[at].profit - density * goods[at].weight).abs() - ROUNDING * goods[at].profit)
            .max(0.0)
    };
    let mut order: Vec<usize> = (0..goods.len()).collect();
    order.sort_by_key(|&at| (loss(at).to_bits(), at.abs_diff(prefix)));
    let mut halves = [Frontier::new(), Frontier::new()];
    for at in order {
        let affordable = ceiling - best.profit * (1.0 + PRECISION / 2.0);
        if loss(at) >= affordable {
            break;
        }
        let sizes = [halves[0].states.len(), halves[1].states.len()];
        let half = &mut halves[usize::from(sizes[1] < sizes[0])];
        if half.is_full() || !budget.spend(WORK_PER_STATE * (sizes[0] + sizes[1])) {
            // A better packing must flip a good that is yet to come.
            best.bound = best.bound.min(ceiling - loss(at));
            return best;
        }
        let sign = if at < prefix { -1.0 } else { 1.0 };
        half.extend(at, sign * goods[at].weight, sign * goods[at].profit, |state| {
            density * state.weight - state.profit < affordable
        });
        let pair = best_pair(&halves, room);
        if let Some((a, b)) = pair.filter(|(a, b)| base + a.profit + b.profit > best.profit) {
            let mut taken: Vec<bool> = (0..goods.len()).map(|at| at < prefix).collect();
            halves[0].goods_of(a).chain(halves[1].goods_of(b)).for_each(|at| taken[at] ^= true);
            let bound = best.bound;
            best = best.or(Packed::of(goods, (0..goods.len()).filter(|&at| taken[at]), bound));
        }
    }
    best.bound = best.bound.min(best.profit * (1.0 + PRECISION / 2.0));
    best
}

fn best_pair([first, second]: &[Frontier; 2], room: f64) -> Option<(State, State)> {
    let mut fitting = second.states.len();
    let pairs = first.states.iter().map_while(|a| {
        while a.weight + second.states[fitting.checked_sub(1)?].weight > room {
            fitting -= 1;
        }
        Some((*a, second.states[fitting - 1]))
    });
    pairs.max_by(|(a, b), (c, d)| (a.profit + b.profit).total_cmp(&(c.profit + d.profit)))
}
