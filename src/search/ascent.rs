//! Raising a Lagrangian bound by deflected subgradient steps, on prices between zero and a cap.
//!
//! The family evaluates its relaxation at `prices` and fills in the `subgradient`. Prices never
//! leave their range, so every value is as true a bound as the family's evaluation. A step costs a
//! few passes over the prices. Its length is Polyak's, and its direction an average of recent
//! subgradients, as in Barahona and Anbil's volume algorithm.

use std::ops::{Add, Mul, Sub};

use multiversion::multiversion;

use crate::kernels::lanes::{LANES, lane_sum};

/// A direction below this is dropped, since it would fade to a subnormal number, which is slow.
const FADED: f64 = 1e-6;

/// How an ascent moves.
#[derive(Clone, Copy)]
pub struct Pace {
    /// The share of the way to the target that a step tries to go.
    pub step: f64,
    /// The weight of the newest subgradient in the direction.
    pub freshness: f32,
    /// Steps without a better bound before `step` is multiplied by `shrink`.
    pub patience: usize,
    pub shrink: f64,
    /// No step is more than this many times its direction, however short that is.
    pub longest: f64,
    /// Whether a price at zero loses its direction, as one at its cap does.
    pub rests_at_zero: bool,
}

impl Pace {
    /// From rough prices to the best ones.
    pub const ROOT: Self = Self {
        step: 0.2,
        freshness: 0.1,
        patience: 15,
        shrink: 0.7,
        longest: 1e2,
        rests_at_zero: true,
    };
    /// From a parent's prices to a quick verdict.
    pub const NODE: Self =
        Self { step: 0.5, freshness: 0.3, patience: 5, shrink: 0.6, ..Self::ROOT };
}

/// Where a step heads.
#[derive(Clone, Copy)]
pub struct Aim<'a, P = f64> {
    /// A guess at the best bound, rather too high than too low.
    pub target: f64,
    pub caps: &'a [P],
    /// Each price moves in proportion to its scale.
    pub scales: &'a [P],
}

pub struct Ascent<P = f64> {
    pub prices: Vec<P>,
    /// At `prices`: how much more service each client needs than the relaxation gives it.
    pub subgradient: Vec<P>,
    pub best_prices: Vec<P>,
    /// The value at `best_prices`.
    pub best: f64,
    pub pace: Pace,
    pub steps: usize,
    direction: Vec<P>,
    idle: usize,
}

impl<P: Price> Ascent<P> {
    pub fn new(prices: Vec<P>, pace: Pace) -> Self {
        Self {
            subgradient: vec![P::of(0.0); prices.len()],
            direction: vec![P::of(0.0); prices.len()],
            best_prices: prices.clone(),
            prices,
            best: f64::NEG_INFINITY,
            pace,
            steps: 0,
            idle: 0,
        }
    }

    /// Counts a step, and says whether `value` at the current prices is the best so far.
    pub fn note(&mut self, value: f64) -> bool {
        self.steps += 1;
        let is_best = value > self.best;
        if is_best {
            self.best = value;
            self.best_prices.copy_from_slice(&self.prices);
        }
        is_best
    }

    /// Takes the relaxation's `value` at the current prices, and moves them.
    pub fn step(&mut self, value: f64, aim: Aim<P>) {
        // 1. Keep the best prices, and shorten the steps when none have come for a while.
        self.idle = if self.note(value) { 0 } else { self.idle + 1 };
        if self.idle >= self.pace.patience {
            (self.pace.step, self.idle) = (self.pace.step * self.pace.shrink, 0);
        }

        // 2. Mix the subgradient into the direction, which damps its zigzag.
        let freshness = if self.steps == 1 { 1.0 } else { self.pace.freshness };
        let pace = Pace { freshness, ..self.pace };
        let length = deflect(&mut self.direction, &self.subgradient, &self.prices, aim, pace);

        // 3. Move.
        if length > 0.0 {
            let step = (pace.step * (aim.target - value).max(0.0) / length).min(pace.longest);
            shift(&mut self.prices, &self.direction, P::of(step), aim);
        }
    }
}

/// Gives the new direction's squared length.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn deflect<P: Price>(
    direction: &mut [P],
    subgradient: &[P],
    prices: &[P],
    aim: Aim<P>,
    pace: Pace,
) -> f64 {
    let [subgradient, prices, caps] =
        [subgradient, prices, aim.caps].map(|it| &it[..direction.len()]);
    let (zero, freshness) = (P::of(0.0), P::of(pace.freshness.into()));
    let floor = if pace.rests_at_zero { zero } else { P::of(f64::NEG_INFINITY) };
    for at in 0..direction.len() {
        let mixed = direction[at] + freshness * (subgradient[at] - direction[at]);
        // Without short circuits, the loop is vectorised.
        let rises = (mixed >= P::of(FADED)) & (prices[at] < caps[at]);
        let falls = (mixed <= P::of(-FADED)) & (prices[at] > floor);
        direction[at] = if rises | falls { mixed } else { zero };
    }
    P::squared_length(direction, aim.scales)
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn shift<P: Price>(prices: &mut [P], direction: &[P], step: P, aim: Aim<P>) {
    let [direction, caps, scales] = [direction, aim.caps, aim.scales].map(|it| &it[..prices.len()]);
    for at in 0..prices.len() {
        let moved = prices[at] + step * scales[at] * direction[at];
        let moved = if moved > P::of(0.0) { moved } else { P::of(0.0) };
        prices[at] = if moved < caps[at] { moved } else { caps[at] };
    }
}

/// `f64`, or `f32` where the family's own passes need the speed.
pub trait Price:
    Copy + PartialOrd + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    fn of(value: f64) -> Self;
    fn squared_length(direction: &[Self], scales: &[Self]) -> f64;
}

impl Price for f64 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn squared_length(direction: &[Self], scales: &[Self]) -> f64 {
        direction.iter().zip(scales).map(|(part, scale)| scale * part * part).sum()
    }
}

impl Price for f32 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value as f32
    }

    #[inline(always)]
    fn squared_length(direction: &[Self], scales: &[Self]) -> f64 {
        let (parts, scales) = (direction.as_chunks::<LANES>(), scales.as_chunks::<LANES>());
        let mut sums = [0.0; LANES];
        for (parts, scales) in parts.0.iter().zip(scales.0) {
            (0..LANES).for_each(|lane| sums[lane] += scales[lane] * parts[lane] * parts[lane]);
        }
        let rest = parts.1.iter().zip(scales.1).map(|(part, scale)| scale * part * part);
        lane_sum(sums) + f64::from(rest.sum::<f32>())
    }
}

/// How long the ascent at a node of a tree goes on before it gives way to branching.
#[derive(Clone, Copy)]
pub struct Effort {
    /// Progress is judged after each so many steps.
    pub stride: usize,
    pub most_strides: usize,
    /// It goes on while a stride gains more than this share of what is then left to the cutoff.
    pub promising: f64,
}

impl Effort {
    pub const NODE: Self = Self { stride: 15, most_strides: 21, promising: 0.3 };

    /// `step` takes one, and gives the best bound so far, or `None` if there is no need of more.
    pub fn climb(self, cutoff: f64, mut step: impl FnMut() -> Option<f64>) {
        let mut before = f64::NEG_INFINITY;
        for _ in 0..self.most_strides {
            let Some(reached) = (0..self.stride).try_fold(before, |_, _| step()) else { return };
            if reached - before <= self.promising * (cutoff - reached) {
                return;
            }
            before = reached;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Maximises `-Σ |price - peak|`. Two of the peaks are out of range, each by one.
    fn best_of<P: Price + Into<f64>>(pace: Pace) -> f64 {
        let peaks: Vec<f64> = (0..17).map(|at| f64::from(at) / 2.0).chain([-1.0, 11.0]).collect();
        let (caps, scales) = (vec![P::of(10.0); 19], vec![P::of(1.0); 19]);
        let mut ascent = Ascent::new(vec![P::of(5.0); 19], pace);
        for _ in 0..2000 {
            let mut value = 0.0;
            for (at, peak) in peaks.iter().enumerate() {
                let price: f64 = ascent.prices[at].into();
                assert!((0.0..=10.0).contains(&price));
                ascent.subgradient[at] = P::of((peak - price).signum());
                value -= (peak - price).abs();
            }
            ascent.step(value, Aim { target: 0.0, caps: &caps, scales: &scales });
        }
        ascent.best
    }

    #[test]
    fn it_finds_the_best_prices_in_range_at_either_precision() {
        for pace in [Pace::ROOT, Pace { rests_at_zero: false, ..Pace::ROOT }] {
            for best in [best_of::<f64>(pace), best_of::<f32>(pace)] {
                assert!((-2.001..=-2.0).contains(&best), "{best}");
            }
        }
    }

    #[test]
    fn a_node_climbs_only_while_the_cutoff_is_in_sight() {
        let steps = |bound: fn(f64) -> Option<f64>| {
            let mut steps = 0.0;
            Effort { stride: 10, most_strides: 5, promising: 0.1 }.climb(100.0, || {
                steps += 1.0;
                bound(steps)
            });
            steps
        };
        assert_eq!(steps(Some), 50.0);
        assert_eq!(steps(|steps| Some(steps / 2.0)), 20.0);
        assert_eq!(steps(|steps| (steps < 13.0).then_some(steps)), 13.0);
    }
}
