//! Branch and bound for the knapsack, outwards from the first good that does not fit (Pisinger,
//! "An expanding-core algorithm for the exact 0-1 knapsack problem"). It is for inner loops: it
//! allocates nothing once warm, and when cut short it still gives an upper bound.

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
    /// Each change on the way here, with the state before it.
    path: Vec<(usize, Core)>,
    densities: Vec<f64>,
    keys: Vec<u128>,
    unsorted: Vec<Good>,
}

/// The goods before `low` are in, and those from `high` on are out. `room` may be negative.
#[derive(Clone, Copy)]
struct Core {
    low: usize,
    high: usize,
    profit: f64,
    room: f64,
}

impl Core {
    /// The good to add, or to remove if it is overfull, and a bound on all that can follow.
    #[inline]
    fn next(&self, densities: &[f64]) -> Option<(usize, f64)> {
        let at = if self.room >= 0.0 { self.high } else { self.low.wrapping_sub(1) };
        Some((at, self.profit + self.room * densities.get(at)?))
    }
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
        // 1. Pack greedily, and note where that first fails.
        self.packed.clear();
        let (mut best, mut room, mut first) = (0.0, capacity, None);
        for (at, good) in goods.iter().enumerate() {
            if good.weight <= room {
                (best, room) = (best + good.profit, room - good.weight);
                self.packed.push(at);
            } else if first.is_none() {
                first = Some(Core { low: at, high: at, profit: best, room });
            }
        }
        self.work += 4 + goods.len();
        let Some(first) = first else { return best };
        if most_work == 0 {
            return fractional_profit(goods, capacity).max(best);
        }

        // 2. Add goods while there is room, and remove others while there is none.
        self.densities.clear();
        self.densities.extend(goods.iter().map(|good| good.profit / good.weight.abs()));
        self.path.clear();
        let (mut core, limit) = (first, self.work.saturating_add(most_work));
        while self.work <= limit {
            self.work += 3;
            if let Some((at, _)) = core.next(&self.densities).filter(|next| next.1 > best) {
                self.path.push((at, core));
                let Good { profit, weight, .. } = goods[at];
                core = match at == core.high {
                    true => Core {
                        high: at + 1,
                        profit: core.profit + profit,
                        room: core.room - weight,
                        ..core
                    },
                    false => Core {
                        low: at,
                        profit: core.profit - profit,
                        room: core.room + weight,
                        ..core
                    },
                };
                if core.room >= 0.0 && core.profit > best {
                    best = core.profit;
                    self.note(first.low);
                }
                continue;
            }
            let Some((at, before)) = self.path.pop() else { return best };
            // Its twins would do no better in its place.
            let is_twin = |good: &&Good| good.weight == goods[at].weight;
            core = match at == before.high {
                true => {
                    Core { high: at + goods[at..].iter().take_while(is_twin).count(), ..before }
                }
                false => Core {
                    low: at + 1 - goods[..=at].iter().rev().take_while(is_twin).count(),
                    ..before
                },
            };
        }
        let passed = self.path.iter().map(|&(at, before)| match at == before.high {
            true => Core { high: at + 1, ..before },
            false => Core { low: at, ..before },
        });
        let left = passed.chain([core]).filter_map(|core| core.next(&self.densities));
        left.map(|next| next.1).fold(best, f64::max)
    }

    /// Writes the packing at the end of the path, which began with the goods before `split`.
    fn note(&mut self, split: usize) {
        let changes = self.path.iter().map(|step| step.0);
        let mut removed = changes.clone().rev().filter(|&at| at < split).peekable();
        self.packed.clear();
        self.packed.extend((0..split).filter(|at| removed.next_if_eq(at).is_none()));
        self.packed.extend(changes.filter(|&at| at >= split));
        self.work += self.packed.len();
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
