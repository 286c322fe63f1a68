//! Sums that keep their rounding errors, so that the order of the terms does not matter.

/// `high + low` is the sum of n terms to within (nε)² of their magnitudes (Ogita, Rump and Oishi,
/// "Accurate sum and dot product").
#[derive(Clone, Copy, Debug, Default)]
pub struct Sum {
    high: f64,
    low: f64,
}

impl Sum {
    pub fn of(terms: impl IntoIterator<Item = f64>) -> Self {
        terms.into_iter().fold(Self::default(), Self::plus)
    }

    #[inline]
    #[must_use]
    pub fn plus(self, term: f64) -> Self {
        let high = self.high + term;
        let taken = high - self.high;
        Self { high, low: self.low + ((self.high - (high - taken)) + (term - taken)) }
    }

    #[inline]
    pub fn add(&mut self, term: f64) {
        *self = self.plus(term);
    }

    pub fn add_product(&mut self, a: f64, b: f64) {
        self.add(a * b);
        self.low += a.mul_add(b, -(a * b));
    }

    /// The nearest float.
    #[inline]
    pub fn value(self) -> f64 {
        if self.high.is_finite() { self.high + self.low } else { self.high }
    }

    pub fn rounded_down(self) -> f64 {
        let value = self.value();
        if self.plus(-value).value() < 0.0 { value.next_down() } else { value }
    }

    pub fn rounded_up(self) -> f64 {
        let value = self.value();
        if self.plus(-value).value() > 0.0 { value.next_up() } else { value }
    }
}

/// The sum, rounded once.
pub fn total(terms: impl IntoIterator<Item = f64>) -> f64 {
    Sum::of(terms).value()
}

/// The largest float that is not above a whole sum.
pub fn rounded_down(sum: i64) -> f64 {
    let nearest = sum as f64;
    if nearest as i64 > sum { nearest.next_down() } else { nearest }
}

/// The largest share of its magnitude by which a plain sum of so many terms can be off, with room
/// for a few operations on each term and on the result.
pub fn rounding_error(terms: usize) -> f64 {
    (terms + 8) as f64 * f64::EPSILON
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::kernels::testing::seeded;

    #[test]
    fn small_terms_survive_beside_large_ones() {
        assert_eq!(total([1e17, 3.0, -1e17]), 3.0);
        assert_eq!(total(vec![0.1; 1_000_000]), 1e5);
        assert_eq!(total([1.0, f64::INFINITY, 1.0]), f64::INFINITY);
    }

    #[test]
    fn products_are_exact() {
        let (mut sum, big) = (Sum::default(), (1u64 << 30) as f64);
        sum.add_product(big + 1.0, big - 1.0);
        assert_eq!(sum.plus(-big * big).value(), -1.0);
    }

    #[test]
    fn rounding_goes_the_way_that_is_asked() {
        let (above, exact) = (Sum::of([1.0, 1e-30]), Sum::of([1.0, 0.5]));
        assert_eq!((above.rounded_down(), above.rounded_up()), (1.0, 1f64.next_up()));
        assert_eq!((exact.rounded_down(), exact.rounded_up()), (1.5, 1.5));
    }

    #[test]
    fn sums_of_whole_numbers_agree_with_integer_arithmetic() {
        for mut random in seeded(300) {
            let term =
                |_| random.random_range(-(1i64 << 20)..1 << 20) << random.random_range(0..38);
            let terms: Vec<i64> = (0..30).map(term).collect();
            let (exact, sum) =
                (terms.iter().sum::<i64>(), Sum::of(terms.iter().map(|&at| at as f64)));
            assert_eq!(sum.value(), exact as f64);
            let (below, above) = (sum.rounded_down(), sum.rounded_up());
            assert!(below as i64 <= exact && exact <= above as i64 && above <= below.next_up());
            assert_eq!(rounded_down(exact), below);
        }
    }
}
