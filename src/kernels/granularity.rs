//! The step between the values that an objective can take, which lets a bound be rounded up.

/// Zero where the terms share no useful step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Granularity(f64);

impl Granularity {
    pub const NONE: Self = Self(0.0);

    /// For sums of `terms`: their one value, or their greatest common divisor in thousandths.
    pub fn of(terms: impl Iterator<Item = f64> + Clone) -> Self {
        let terms = terms.map(f64::abs).filter(|&term| term > 0.0 && term.is_finite());
        let Some(first) = terms.clone().next() else { return Self::NONE };
        if terms.clone().all(|term| term == first) {
            return Self(first);
        }
        let in_units = |scale: f64| {
            let divisor = terms.clone().try_fold(0, |divisor, term| {
                let whole = (term * scale + 0.5) as u64;
                let exact = whole < 1 << 52 && whole as f64 / scale == term;
                exact.then(|| if divisor == 1 { 1 } else { common_divisor(divisor, whole) })
            });
            divisor.map(|divisor| Self(divisor as f64 / scale))
        };
        in_units(1.0).or_else(|| in_units(1000.0)).unwrap_or(Self::NONE)
    }

    pub fn step(self) -> f64 {
        self.0
    }

    /// The least value that the objective can take at or above `bound`.
    pub fn round_up(self, bound: f64) -> f64 {
        let steps = bound / self.0;
        if !steps.is_finite() {
            return bound;
        }
        // The margin is for the rounding errors in the terms and in the division.
        ((steps - 1e-11 * steps.abs()).ceil() * self.0).max(bound)
    }
}

pub fn common_divisor(a: u64, b: u64) -> u64 {
    if a == 0 { b } else { common_divisor(b % a, a) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(terms: &[f64]) -> Granularity {
        Granularity::of(terms.iter().copied())
    }

    #[test]
    fn bounds_round_up_to_a_reachable_value() {
        assert_eq!(of(&[4.0, 6.0, 0.0]).round_up(8.1), 10.0);
        assert_eq!(of(&[0.25, 1.5]).round_up(1.01), 1.25);
        assert_eq!(of(&[1.0]).round_up(-2.5), -2.0);
        assert_eq!(of(&[1.0, std::f64::consts::PI]).round_up(1.01), 1.01);
    }

    #[test]
    fn a_rounding_error_does_not_gain_a_step() {
        assert!(of(&[0.1, 0.2]).round_up(0.1 + 0.2) < 0.31);
    }
}
