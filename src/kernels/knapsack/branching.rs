//! Depth-first branch and bound for the knapsack (Horowitz and Sahni), for use in inner loops:
//! it allocates nothing once warm, and when cut short it still gives an upper bound.

#[derive(Clone, Copy, Debug)]
pub struct Good {
    /// Positive.
    pub profit: f64,
    pub weight: f64,
    /// The caller's name for it.
    pub tag: u32,
}

#[derive(Default)]
pub struct Branching {
    /// The positions of the goods in the best packing found.
    pub packed: Vec<usize>,
    /// Steps taken since this was last reset.
    pub work: usize,
    /// Each good taken on the way here, with the profit and the room before it.
    path: Vec<(usize, f64, f64)>,
    keys: Vec<u128>,
    unsorted: Vec<Good>,
}

/// [`Branching::sort`] from the order of the tags, for callers that keep no scratch space.
pub fn sort_by_density(goods: &mut [Good]) {
    goods.sort_unstable_by_key(|good| good.tag);
    Branching::default().sort(goods);
}

/// Dantzig's bound: the most profit if one of the sorted goods may be cut.
pub fn fractional_profit(goods: &[Good], mut room: f64) -> f64 {
    let mut profit = 0.0;
    for good in goods {
        if good.weight > room {
            return profit + good.profit * (room / good.weight);
        }
        (profit, room) = (profit + good.profit, room - good.weight);
    }
    profit
}

impl Branching {
    /// Sorts by profit for weight, the best first. Ties keep their order.
    pub fn sort(&mut self, goods: &mut [Good]) {
        // The bits of positive floats sort as the floats do, and one integer compares quickest.
        let key = |(at, good): (usize, &Good)| {
            u128::from(!(good.profit / good.weight.abs()).to_bits()) << 64 | at as u128
        };
        self.keys.clear();
        self.keys.extend(goods.iter().enumerate().map(key));
        self.keys.sort_unstable();
        self.unsorted.clear();
        self.unsorted.extend_from_slice(goods);
        goods
            .iter_mut()
            .zip(&self.keys)
            .for_each(|(good, &key)| *good = self.unsorted[key as usize]);
    }

    /// Packs the sorted `goods`, and gives an upper bound on the profit of any packing. That is
    /// the profit of `packed`, unless the search took more than `most_work` steps.
    pub fn pack(&mut self, goods: &[Good], capacity: f64, most_work: usize) -> f64 {
        self.packed.clear();
        self.path.clear();
        let (mut best, mut next, mut profit, mut room) = (0.0, 0, 0.0, capacity);
        let limit = self.work.saturating_add(most_work);
        loop {
            let from = next;
            while let Some(good) = goods.get(next) {
                if good.weight <= room {
                    self.path.push((next, profit, room));
                    (profit, room) = (profit + good.profit, room - good.weight);
                } else if profit + good.profit * (room / good.weight) <= best {
                    break;
                }
                next += 1;
            }
            self.work += 4 + next - from;
            if profit > best {
                best = profit;
                self.packed.clear();
                self.packed.extend(self.path.iter().map(|step| step.0));
            }
            if self.work > limit {
                let left_out = |&(at, profit, room): &(usize, f64, f64)| {
                    profit + fractional_profit(&goods[at + 1..], room)
                };
                return self.path.iter().map(left_out).fold(best, f64::max);
            }
            let Some((last, before, room_before)) = self.path.pop() else { return best };
            (next, profit, room) = (last + 1, before, room_before);
            // Leaving a good out for its twin changes nothing.
            let is_twin = |good: &Good| good.weight == goods[last].weight;
            next += goods[next..].iter().take_while(|good| is_twin(good)).count();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_densest_come_first_and_ties_go_by_order_or_by_tag() {
        let goods = [(2.0, 2.0, 9), (1.0, 4.0, 0), (3.0, 3.0, 1), (1.0, 0.0, 5), (6.0, 2.0, 7)];
        let mut goods = goods.map(|(profit, weight, tag)| Good { profit, weight, tag });
        Branching::default().sort(&mut goods);
        assert_eq!(goods.map(|good| good.tag), [5, 7, 9, 1, 0]);
        sort_by_density(&mut goods);
        assert_eq!(goods.map(|good| good.tag), [5, 7, 1, 9, 0]);
        assert_eq!(fractional_profit(&goods, 5.0), 1.0 + 6.0 + 2.0 + 1.0);
    }
}
