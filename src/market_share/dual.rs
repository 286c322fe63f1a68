//! The bound: for each client, a function that is linear in the open sites and above its share.
//!
//! The share g(P) = P / (1 + P) is concave in the joint pull P. Its tangent where the share is q
//! starts at q², and has the slope (1 − q)². Let h follow that slope up to the point of contact,
//! and g − q² from there. Then g ≤ q² + h, and h is concave and starts at zero, so it is at most
//! the sum of h over the single pulls. This joins the tangent and the submodular cuts of Ljubić and
//! Moreno, "Outer approximation and submodular cuts for maximum capture facility location problems
//! with random utilities". Any q gives a bound. The price q² is lowered or raised by subgradients.

use super::pulls::Pulls;
use super::share;
use super::tuning::TUNING;
use crate::kernels::sum::rounding_error;
use crate::search::{Aim, Ascent, Count, Pace, Scout};

/// Roundings in the terms of one client and site.
const OPERATIONS: usize = 32;

/// As all engines do, it minimises the negative of the weight won.
pub struct Dual {
    pub free: Vec<usize>,
    /// Aligned with `free`: the negative of what each could win, and how often it was chosen lately.
    pub reduced: Vec<f64>,
    pub shares: Vec<f64>,
    /// Positions in `free`.
    pub chosen: Vec<usize>,
    pub count: Count,
    pub ascent: Ascent,
    pub scout: Option<Scout>,
    /// What the open sites have won. They leave each client a part of its weight, for which the
    /// free sites compete with their pulls weakened by that part.
    won: f64,
    part: Vec<f64>,
    stakes: Vec<f64>,
    scales: Vec<f64>,
}

/// One client's h, for pulls as they stand.
struct Curve {
    contact: f64,
    slope: f64,
    price: f64,
    stake: f64,
    part: f64,
}

impl Curve {
    #[inline]
    fn at(&self, pull: f64) -> f64 {
        match pull <= self.contact {
            true => self.slope * pull,
            false => self.stake * share(self.part * pull) - self.price,
        }
    }
}

impl Dual {
    /// `contacts` are the joint pulls at which the tangents start out.
    pub fn new(
        pulls: &Pulls,
        (opened, free): (&[usize], Vec<usize>),
        count: Count,
        contacts: &[f64],
        pace: Pace,
    ) -> Self {
        let joint = pulls.joint(opened);
        let part: Vec<f64> = joint.iter().map(|pull| 1.0 / (1.0 + pull)).collect();
        let stakes: Vec<f64> =
            pulls.weight.iter().zip(&part).map(|(weight, part)| weight * part).collect();
        let price = |at: usize| {
            let further = (contacts[at] - joint[at]).max(TUNING.least_contact * contacts[at]);
            stakes[at] * share(part[at] * further).powi(2)
        };
        let prices: Vec<f64> = (0..stakes.len()).map(price).collect();
        let typical =
            prices.iter().sum::<f64>() / stakes.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let scale = |(price, stake): (&f64, &f64)| price + TUNING.least_scale * typical * stake;
        Self {
            scales: prices.iter().zip(&stakes).map(scale).collect(),
            reduced: Vec::new(),
            shares: vec![0.0; free.len()],
            chosen: Vec::new(),
            ascent: Ascent::new(prices, pace),
            scout: None,
            won: pulls.won(&joint),
            free,
            count,
            part,
            stakes,
        }
    }

    /// One step towards `target`. Returns the work done.
    pub fn step(&mut self, pulls: &Pulls, target: f64) -> usize {
        let value = self.evaluate(pulls);
        let aim = Aim { target, caps: &self.stakes, scales: &self.scales };
        match self.scout.as_mut().filter(|scout| !scout.is_done()) {
            Some(scout) => scout.step(&mut self.ascent, value, aim),
            None => self.ascent.step(value, aim),
        }
        let fresh = (1.0 / self.ascent.steps as f64).max(TUNING.share_freshness);
        self.shares.iter_mut().for_each(|share| *share *= 1.0 - fresh);
        self.chosen.iter().for_each(|&at| self.shares[at] += fresh);
        100 + self.stakes.len() * (20 + self.free.len() + self.chosen.len())
    }

    /// Evaluates the best prices again, so that `reduced` and `chosen` speak of them.
    pub fn settle(&mut self, pulls: &Pulls) -> f64 {
        self.ascent.prices.clone_from(&self.ascent.best_prices);
        self.evaluate(pulls)
    }

    /// The joint pulls, with those of the open sites, at which the best tangents touch.
    pub fn contacts(&self) -> Vec<f64> {
        let joint =
            |curve: Curve| (curve.contact + 1.0 / curve.part - 1.0).min(super::OVERWHELMING);
        self.curves(&self.ascent.best_prices).map(joint).collect()
    }

    fn curves<'a>(&'a self, prices: &'a [f64]) -> impl Iterator<Item = Curve> + 'a {
        prices.iter().zip(&self.stakes).zip(&self.part).map(|((price, &stake), &part)| {
            let q = if stake > 0.0 { (price / stake).sqrt().min(1.0) } else { 0.0 };
            let (contact, slope) = (q / (1.0 - q) / part, stake * part * (1.0 - q).powi(2));
            Curve { contact, slope, price: stake * q * q, stake, part }
        })
    }

    /// The bound at the current prices, whose subgradient it fills in.
    fn evaluate(&mut self, pulls: &Pulls) -> f64 {
        let curves: Vec<Curve> = self.curves(&self.ascent.prices).collect();
        let worth =
            |own: &[f64]| curves.iter().zip(own).map(|(curve, &pull)| curve.at(pull)).sum::<f64>();
        self.reduced = pulls.each(&self.free, |own| -worth(own));
        self.count.choose(&self.reduced, &mut self.chosen);
        self.ascent.subgradient.fill(-1.0);
        for &at in &self.chosen {
            let each = self.ascent.subgradient.iter_mut().zip(&curves).zip(pulls.of(self.free[at]));
            for ((surplus, curve), &pull) in each.filter(|each| *each.1 > 0.0) {
                *surplus += (pull / curve.contact).min(1.0);
            }
        }
        let paid: f64 = curves.iter().map(|curve| curve.price).sum();
        let most = self.won + paid - self.chosen.iter().map(|&at| self.reduced[at]).sum::<f64>();
        let error = rounding_error(curves.len() + pulls.n_sites() + OPERATIONS);
        -(most + error * (most + self.chosen.len() as f64 * paid))
    }
}
