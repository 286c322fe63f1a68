//! First steps for prices whose sizes are unknown, by the Adam rule of Kingma and Ba.
//!
//! On real maps a remote client must pay for a whole site, and one in a city for a hundredth. One
//! step length for all is too short for the first or too long for the second. Here each price moves
//! by a share of its own size, as far as its subgradients agree, so it can grow a hundredfold early.

use super::{Aim, Ascent, tuning};

tuning! {
    /// The share of its size by which a price can move at first,
    first_rate: f64 = 0.15,
    /// which halves after each so many steps.
    half_life: f64 = 60.0,
    /// By then the usual steps gain more.
    steps: usize = 300,
    /// The weight of the newest subgradient in their mean, and in the mean of their squares.
    freshness: [f64; 2] = [0.15, 0.05],
    /// A price's size includes this share of its scale, so that it can leave zero.
    scale_share: f64 = 0.33,
    /// Subgradients that are mostly below this hardly move a price.
    least_spread: f64 = 0.01,
}

#[derive(Default)]
pub struct Scout {
    /// For each price, the running means of its subgradient and of the square of that.
    means: Vec<[f64; 2]>,
    steps: usize,
}

impl Scout {
    pub fn is_done(&self) -> bool {
        self.steps >= TUNING.steps
    }

    /// In place of [`Ascent::step`]. After the last, the prices are the best that it has seen.
    pub fn step(&mut self, ascent: &mut Ascent, value: f64, aim: Aim) {
        ascent.note(value);
        self.steps += 1;
        if self.is_done() {
            return ascent.prices.copy_from_slice(&ascent.best_prices);
        }
        let rate = TUNING.first_rate * (-(self.steps as f64) / TUNING.half_life).exp2();
        let fresh = TUNING.freshness.map(|weight| weight.max(1.0 / self.steps as f64));
        self.means.resize(ascent.prices.len(), [0.0; 2]);
        for (at, (price, [mean, square])) in
            ascent.prices.iter_mut().zip(&mut self.means).enumerate()
        {
            let lacking = ascent.subgradient[at];
            *mean += fresh[0] * (lacking - *mean);
            *square += fresh[1] * (lacking * lacking - *square);
            let size = *price + TUNING.scale_share * aim.scales[at];
            let moved = *price + rate * size * *mean / (square.sqrt() + TUNING.least_spread);
            *price = moved.max(0.0).min(aim.caps[at]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::Pace;

    #[test]
    fn it_finds_prices_of_very_different_sizes_within_their_caps() {
        let (peaks, caps) = ([0.01, 1.0, 300.0, 50.0], [1e9, 1e9, 1e9, 20.0]);
        let (mut scout, mut ascent) = (Scout::default(), Ascent::new(vec![1.0; 4], Pace::ROOT));
        while !scout.is_done() {
            let misses: Vec<f64> = (0..4).map(|at| peaks[at] - ascent.prices[at]).collect();
            ascent.subgradient = misses.iter().map(|miss| miss.signum()).collect();
            let value = -misses.iter().map(|miss| miss.abs()).sum::<f64>();
            scout.step(&mut ascent, value, Aim { target: 0.0, caps: &caps, scales: &[0.1; 4] });
        }
        for (price, best) in ascent.prices.iter().zip([0.01, 1.0, 300.0, 20.0]) {
            assert!((price / best - 1.0_f64).abs() < 0.1, "{price} {best}");
        }
    }
}
