//! One site's answer to the prices: a knapsack for each of its levels.

use super::instance::{CLOSED, Instance, Link};
use super::relaxed::{Offer, Relaxed};
use super::tuning::TUNING;
use crate::kernels::Ordered;
use crate::kernels::knapsack::branching::{Branching, Good, fractional_profit};
use crate::kernels::sum::rounding_error;
use crate::model::tolerance::holds;

#[derive(Default)]
pub struct Scratch {
    goods: Vec<Good>,
    reached: Vec<Good>,
    order: Vec<u32>,
    knapsack: Branching,
}

impl Relaxed {
    /// With `only`, it goes on from an earlier answer to the same prices, and packs that level.
    pub(super) fn price(
        &self,
        instance: &Instance,
        site: usize,
        prices: &[f64],
        only: Option<u32>,
        offer: &mut Offer,
        scratch: &mut Scratch,
    ) {
        let Scratch { goods, reached, order, knapsack } = scratch;
        let (levels, column, (lowest, highest)) =
            (&instance.levels[site], &self.columns[site], self.decisions.range[site]);
        let used = self.used[site].value();
        let space = |level: u32| levels[level as usize].widened - used;
        offer.is_estimate = only.is_none() && self.estimate(instance, site, prices, offer);
        if offer.is_estimate {
            return;
        }
        goods.clear();
        for (at, link) in column.iter().enumerate() {
            let profit = prices[link.other as usize] - link.cost;
            if profit > 0.0 {
                goods.push(Good {
                    profit,
                    weight: instance.clients[link.other as usize].demand,
                    tag: at as u32,
                });
            }
        }
        knapsack.work = 20 + column.len() + 2 * goods.len();
        order.clear();
        order.extend(
            (lowest.max(1)..=highest).filter(|&level| holds(levels[level as usize].capacity, used)),
        );
        if only.is_none() {
            offer.values.clear();
            offer.values.resize(levels.len(), f64::INFINITY);
            offer.rates.resize(levels.len(), 0.0);
            offer.values[0] = if lowest == CLOSED { 0.0 } else { f64::INFINITY };
            (offer.level, offer.is_taken, offer.work) = (CLOSED, lowest != CLOSED, 0);
        }
        let generous = 1.0 + rounding_error(2 * goods.len());

        // Equal demands need no search.
        if instance.equal_demands {
            offer.work += knapsack.work + 5 * goods.len() * order.len();
            for &level in order.iter().filter(|&&level| only.is_none_or(|only| only == level)) {
                let (best, rate) = most_profitable(goods, column, level, space(level), reached);
                offer.rates[level as usize] = rate;
                let profit: f64 = best.iter().map(|good| good.profit).sum();
                let value = levels[level as usize].cost - generous * profit;
                offer.values[level as usize] = value;
                if value < offer.value() || only.is_some() {
                    offer.take(level, best.iter().map(|good| good.tag));
                }
            }
            offer.is_exact = true;
            offer.least = if only.is_some() { offer.least } else { offer.value() };
            return;
        }

        knapsack.sort(goods);
        knapsack.work += goods.len() * (12 + 2 * order.len());
        let gather = |level: u32, reached: &mut Vec<Good>| {
            reached.clear();
            let fits = |good: &&Good| {
                column[good.tag as usize].level <= level && good.weight <= space(level)
            };
            reached.extend(goods.iter().filter(fits));
        };
        if let Some(level) = only {
            gather(level, reached);
            let profit = knapsack.pack(reached, space(level), self.knapsack_work);
            let value = &mut offer.values[level as usize];
            *value = value.max(levels[level as usize].cost - generous * profit);
            offer.take(level, knapsack.packed.iter().map(|&at| reached[at].tag));
            (offer.is_exact, offer.work) = (true, offer.work + knapsack.work);
            return;
        }
        for &level in order.iter() {
            gather(level, reached);
            offer.rates[level as usize] = critical_rate(reached, space(level));
            offer.values[level as usize] =
                levels[level as usize].cost - generous * fractional_profit(reached, space(level));
        }
        order.sort_unstable_by_key(|&level| (Ordered(offer.values[level as usize]), level));
        for &level in order.iter() {
            // The fractional value will do for a level that cannot be the best.
            if offer.values[level as usize] >= offer.value() {
                break;
            }
            gather(level, reached);
            let most_work =
                if offer.values[level as usize] < offer.values[0] { self.knapsack_work } else { 0 };
            let value = levels[level as usize].cost
                - generous * knapsack.pack(reached, space(level), most_work);
            offer.values[level as usize] = value;
            if value < offer.value() || offer.level == CLOSED {
                offer.take(level, knapsack.packed.iter().map(|&at| reached[at].tag));
                offer.is_exact = most_work == self.knapsack_work;
            }
        }
        (offer.least, offer.work) = (offer.value(), knapsack.work);
    }

    /// Bounds the site's values with no sorting, and says whether that shows it not worth opening.
    ///
    /// At any rate for a unit of room, a knapsack gains at most the rent of all its room, and what
    /// each good gains beyond its own rent. The rates are those that were last exact.
    fn estimate(
        &self,
        instance: &Instance,
        site: usize,
        prices: &[f64],
        offer: &mut Offer,
    ) -> bool {
        let (column, (lowest, highest)) = (&self.columns[site], self.decisions.range[site]);
        let is_worthwhile = column.len() >= TUNING.shortest_estimated && self.bar.is_finite();
        if lowest != CLOSED || !is_worthwhile || offer.rates.is_empty() {
            return false;
        }
        let generous = 1.0 + rounding_error(2 * column.len() + 8);
        (offer.level, offer.is_taken, offer.is_exact, offer.work) = (CLOSED, false, false, 20);
        for level in 1..=highest {
            let (tier, rate) = (instance.levels[site][level as usize], offer.rates[level as usize]);
            let reached = &column[..column.partition_point(|link| link.level <= level)];
            let gains = reached.iter().map(|link| {
                let client = link.other as usize;
                (prices[client] - link.cost, instance.clients[client].demand)
            });
            // Rounding is a share of a good's profit, which may be much more than its surplus.
            let surplus = |(profit, demand): (f64, f64)| {
                let surplus = generous * profit - rate * demand;
                if surplus > 0.0 { surplus } else { 0.0 }
            };
            let most = rate * tier.widened + gains.map(surplus).sum::<f64>();
            let value = tier.cost - generous * most;
            if value < self.bar || value.is_nan() {
                return false;
            }
            offer.values[level as usize] = value;
            if value < offer.value() {
                offer.take(level, std::iter::empty());
            }
            offer.work += reached.len();
        }
        offer.least = offer.value();
        true
    }
}

/// With equal demands, the best packing of a level and its critical rate. `goods` are in the order
/// of `column`.
fn most_profitable<'a>(
    goods: &[Good],
    column: &[Link],
    level: u32,
    space: f64,
    reached: &'a mut Vec<Good>,
) -> (&'a [Good], f64) {
    let count = goods.partition_point(|good| column[good.tag as usize].level <= level);
    reached.clear();
    reached.extend_from_slice(&goods[..count]);
    let weight = goods.first().map_or(0.0, |good| good.weight);
    let seats = if weight > 0.0 { (space / weight) as usize } else { count };
    if seats >= count {
        return (reached, 0.0);
    }
    let key = |good: &Good| (!good.profit.to_bits(), good.tag);
    let (best, next, _) = reached.select_nth_unstable_by_key(seats, key);
    (best, next.profit / weight)
}

/// The profit for a unit of room of the first of the sorted `goods` that does not fit.
fn critical_rate(goods: &[Good], mut room: f64) -> f64 {
    let overflows = |good: &&Good| {
        room -= good.weight;
        room < 0.0
    };
    goods.iter().find(overflows).map_or(0.0, |good| good.profit / good.weight)
}
