//! The knapsack within 1 − ε, in O(n / ε²) after sorting (Ibarra and Kim).
//!
//! With L the greedy profit, the optimum is at most 2L, so it holds at most 4/ε goods worth more
//! than εL/2. Their profits are rounded down to steps of ε²L/8, which loses at most εL/2. The other
//! goods fill the room by density, which loses at most one of them.

use super::Packed;
use super::branching::Good;
use super::frontier::{Frontier, State, WORK_PER_STATE};
use crate::base::control::Budget;

pub fn improve(
    goods: &[Good],
    capacity: f64,
    greedy: Packed,
    epsilon: f64,
    budget: &mut Budget,
) -> Packed {
    if greedy.is_within(1.0 - epsilon) {
        return greedy;
    }
    let step = epsilon * epsilon * greedy.profit / 8.0;
    if !(greedy.bound / step).is_finite() {
        return super::exact::improve(goods, capacity, greedy, budget);
    }
    let (large, small): (Vec<usize>, Vec<usize>) =
        (0..goods.len()).partition(|&at| goods[at].profit > epsilon * greedy.profit / 2.0);
    let mut frontier = Frontier::new();
    for at in large {
        if frontier.is_full() || !budget.spend(WORK_PER_STATE * frontier.states.len()) {
            return super::exact::improve(goods, capacity, greedy, budget);
        }
        let steps = (goods[at].profit / step).floor();
        frontier.extend(at, goods[at].weight, steps, |state| state.weight <= capacity);
    }
    let mut sums = vec![(0.0, 0.0)];
    for (count, &at) in small.iter().enumerate() {
        sums.push((sums[count].0 + goods[at].weight, sums[count].1 + goods[at].profit));
    }
    let filling = |state: &State| sums.partition_point(|sum| sum.0 <= capacity - state.weight) - 1;
    let worth = |state: &State| state.profit * step + sums[filling(state)].1;
    let best = frontier.states.iter().max_by(|a, b| worth(a).total_cmp(&worth(b)));
    let best = *best.expect("the empty set fits");
    let taken = frontier.goods_of(best).chain(small[..filling(&best)].iter().copied());
    let bound = worth(&best) + epsilon * greedy.profit;
    let mut packed = greedy.or(Packed::of(goods, taken, bound));
    packed.bound = packed.bound.min(packed.profit / (1.0 - epsilon));
    packed
}
