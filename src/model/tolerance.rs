//! The feasibility tolerance: which sums meet their limits. Checks, searches and bounds all ask here.

use crate::kernels::granularity::{Granularity, common_divisor};
use crate::kernels::sum::{rounding_error, total};

/// A sum may pass its limit by this share of it, since floats only come near to decimals.
pub const TOLERANCE: f64 = 1e-9;
/// It may never pass it by more than this, so whole numbers compare exactly.
const MOST_EXCESS: f64 = 0.25;
/// From here on every float is whole, and so says nothing of what was meant.
const LARGEST_WHOLE: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
/// Whole demands that are split get only this share, for the rounding of their fractions.
const SPLIT_ROUNDING: f64 = 1e-12;
/// The rounding of a load that is made of shares.
const SHARE_ROUNDING: f64 = 4.0 * f64::EPSILON;
/// The least share that other split demands get, which is what moving them about needs.
pub const LEAST_SPLIT_ROUNDING: f64 = 64.0 * f64::EPSILON;

fn allowance(limit: f64) -> f64 {
    if limit < LARGEST_WHOLE { (TOLERANCE * limit).min(MOST_EXCESS) } else { TOLERANCE * limit }
}

/// The largest sum that meets `limit`.
pub fn most(limit: f64) -> f64 {
    limit + allowance(limit)
}

/// `sum` is a [`total`], so that the order of its terms does not matter.
pub fn holds(limit: f64, sum: f64) -> bool {
    sum <= most(limit)
}

/// How many terms of `each` meet `limit`.
pub fn seats(limit: f64, each: f64) -> usize {
    if each == 0.0 {
        return usize::MAX;
    }
    let near = (most(limit) / each).floor();
    [near + 1.0, near].into_iter().find(|count| holds(limit, count * each)).unwrap_or(near - 1.0)
        as usize
}

fn is_whole(value: f64) -> bool {
    value.fract() == 0.0
}

/// What is known of the sums of some of a list of terms.
#[derive(Clone, Copy)]
pub struct Terms {
    count: usize,
    are_whole: bool,
    step: Granularity,
}

impl Terms {
    pub fn of(terms: impl ExactSizeIterator<Item = f64> + Clone) -> Self {
        let (count, are_whole) = (terms.len(), terms.clone().all(is_whole));
        Self { count, are_whole, step: Granularity::of(terms) }
    }

    /// The same, without use of the step between the sums.
    pub fn unstepped(self) -> Self {
        Self { step: Granularity::NONE, ..self }
    }

    fn are_exact(self, limit: f64) -> bool {
        self.are_whole && limit < LARGEST_WHOLE
    }

    /// The share by which running sums near `limit` can be off.
    fn error(self, limit: f64) -> f64 {
        if self.are_exact(limit) { 0.0 } else { rounding_error(2 * self.count) }
    }

    /// For bounds: no running sum of terms that meet `limit` is above this.
    pub fn widened(self, limit: f64) -> f64 {
        most(limit) * (1.0 + self.error(limit))
    }

    /// For searches: terms whose running sum is within this meet `limit`.
    pub fn narrowed(self, limit: f64) -> f64 {
        most(limit) * (1.0 - self.error(limit))
    }

    /// For proofs and programs: no exact sum of terms that meet `limit` is above this.
    pub fn fillable(self, limit: f64) -> f64 {
        let is_exact = self.are_exact(limit);
        let most = if is_exact || limit == 0.0 { most(limit) } else { most(limit).next_up() };
        let (step, spare) =
            (self.step.step(), 1.0 + if is_exact { 0.0 } else { rounding_error(0) });
        if step > 0.0 { most.min((most * spare / step).floor() * step * spare) } else { most }
    }
}

/// The loads that meet some capacities, where demands may be split.
pub struct SplitLimits {
    /// The largest load for each capacity.
    pub most: Vec<f64>,
    /// Whether all numbers are whole, so that sites can take the demand only if they can exactly.
    pub are_exact: bool,
}

impl SplitLimits {
    pub fn of(demand: &[f64], capacity: &[f64]) -> Self {
        // The allowances of all the sites that a demand fills must stay below one between them.
        let are_exact = demand.iter().all(|&demand| is_whole(demand))
            && capacity.iter().all(|&room| is_whole(room) || room.is_infinite())
            && total(demand.iter().copied()) * SHARE_ROUNDING <= MOST_EXCESS;
        let allowed = |room: f64| match are_exact {
            true => (SPLIT_ROUNDING * room)
                .min(MOST_EXCESS / capacity.len() as f64)
                .max(SHARE_ROUNDING * room),
            false => allowance(room).max(LEAST_SPLIT_ROUNDING * room),
        };
        let most = |&room: &f64| room + allowed(room);
        Self { most: capacity.iter().map(most).collect(), are_exact }
    }

    /// For bounds: no exact load that passes the check is above this.
    pub fn widened(&self, site: usize) -> f64 {
        self.most[site] * (1.0 + SHARE_ROUNDING)
    }
}

/// A limit in whole units, for sums that must stay exact through millions of updates. The unit is
/// the limit's last binary digit, and amounts are rounded down to it.
#[derive(Clone, Copy)]
pub struct Units {
    most: f64,
    unit: f64,
}

impl Units {
    pub fn of(limit: f64) -> Self {
        let most = most(limit);
        Self { most, unit: most.next_up() - most }
    }

    pub fn limit(self) -> i64 {
        self.count(self.most)
    }

    /// Past the limit all amounts have the same effect, so they stop at twice the limit.
    pub fn count(self, amount: f64) -> i64 {
        match self.most.is_finite() {
            true => (amount.min((2.0 * self.most).max(self.unit)) / self.unit) as i64,
            false => 0,
        }
    }

    /// The amount as it is counted, in the user's units. Sums of these are exact up to the limit.
    pub fn rounded(self, amount: f64) -> f64 {
        if amount < self.most && self.most.is_finite() {
            (amount / self.unit).floor() * self.unit
        } else {
            amount
        }
    }
}

/// A coverage target in whole units of weight.
#[derive(Clone)]
pub struct Quota {
    /// Zero only for a client without weight.
    pub weights: Vec<i64>,
    /// How many units may stay unserved.
    pub slack: i64,
}

impl Quota {
    /// The units of the total weight are 2 to this power, at most.
    const DIGITS: i32 = 56;

    pub fn new(weight: &[f64], coverage: f64) -> Self {
        let sum = total(weight.iter().copied());
        if coverage == 1.0 || sum == 0.0 {
            return Self {
                weights: weight.iter().map(|&it| i64::from(it > 0.0)).collect(),
                slack: 0,
            };
        }
        // A power of two keeps whole weights exact.
        let unit = f64::from(sum.log2().ceil() as i32 - Self::DIGITS).max(-1074.0).exp2();
        let count = |&weight: &f64| ((weight / unit).round() as i64).max(i64::from(weight > 0.0));
        let weights: Vec<i64> = weight.iter().map(count).collect();
        let all: i64 = weights.iter().sum();
        // Whole weights allow only for the last digit of `coverage`: 0.1 is not quite a tenth.
        let shortfall = match weight.iter().all(|&it| is_whole(it)) && sum < LARGEST_WHOLE {
            true => (f64::EPSILON * sum).min(MOST_EXCESS),
            false => allowance(coverage * sum).max(f64::EPSILON * sum),
        };
        let share = (((coverage * 2f64.powi(64)) as i128 * i128::from(all)) >> 64) as i64;
        let slack = all - (share - (shortfall / unit) as i64).max(i64::from(coverage > 0.0));
        let divisor = weights.iter().fold(0, |divisor, &it| common_divisor(divisor, it as u64));
        let step = divisor.max(1) as i64;
        Self { weights: weights.iter().map(|weight| weight / step).collect(), slack: slack / step }
    }

    pub fn is_met_without(&self, unserved: impl IntoIterator<Item = usize>) -> bool {
        unserved.into_iter().map(|client| self.weights[client]).sum::<i64>() <= self.slack
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_fit_and_whole_numbers_are_exact() {
        assert!(holds(0.3, total([0.1, 0.2])) && holds(3e19, 3e19f64.next_up()));
        for limit in [1.0, 1.5e9, 1e12, LARGEST_WHOLE - 1.0] {
            assert!(holds(limit, limit) && !holds(limit, limit + 1.0));
            let units = Units::of(limit);
            assert!(units.count(limit - 1.0) + units.count(1.0) <= units.limit());
            assert!(units.count(limit) + units.count(1.0) > units.limit());
        }
        assert_eq!((seats(0.3, 0.1), seats(3e12 - 1.0, 1e12), seats(0.0, 1.0)), (3, 2, 0));
    }

    #[test]
    fn a_share_of_equal_clients_is_what_was_meant() {
        for each in [1.0, 0.1, 7e11, 1e16, 1e-300] {
            for (count, served) in (1..=100).flat_map(|n| (0..=n).map(move |k| (n, k))) {
                let quota = Quota::new(&vec![each; count], served as f64 / count as f64);
                assert_eq!(quota.slack as usize, count - served, "{served} of {count} at {each}");
            }
        }
    }
}
