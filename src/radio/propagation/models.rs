//! Path loss without walls. Every model is a straight line in the logarithm of the distance.
//!
//! Sources: Friis, "A Note on a Simple Transmission Formula"; Hata, "Empirical Formula for
//! Propagation Loss in Land Mobile Radio Services".

use std::f64::consts::PI;

/// In metres per microsecond, so that dividing by MHz gives metres.
const LIGHT_SPEED: f64 = 299.792_458;

#[derive(Clone, Copy)]
pub enum Model {
    FreeSpace,
    /// Free space up to `reference` metres, and `exponent` beyond.
    LogDistance {
        exponent: f64,
        reference: f64,
    },
    Hata(Environment),
}

#[derive(Clone, Copy)]
pub enum Environment {
    LargeCity,
    City,
    Suburban,
    Open,
}

/// A model at one frequency and one pair of heights.
pub struct Law {
    at_one_metre: f64,
    per_decade: f64,
    free_at_one_metre: f64,
    /// Nearer than this, the loss is that of free space.
    free_within: f64,
    /// The difference in height, where the model measures along the ray and not the ground.
    rise: f64,
    valid: (f64, f64),
}

impl Model {
    pub fn law(self, frequency: f64, site_height: f64, client_height: f64) -> Law {
        let wavelength = LIGHT_SPEED / frequency;
        let free_at_one_metre = 20.0 * (4.0 * PI / wavelength).log10();
        let free = Law {
            at_one_metre: free_at_one_metre,
            per_decade: 20.0,
            free_at_one_metre,
            free_within: 0.0,
            rise: site_height - client_height,
            valid: (wavelength, f64::INFINITY),
        };
        match self {
            Self::FreeSpace => free,
            Self::LogDistance { exponent, reference } => Law {
                at_one_metre: free_at_one_metre + (20.0 - 10.0 * exponent) * reference.log10(),
                per_decade: 10.0 * exponent,
                free_within: reference,
                valid: (reference.max(wavelength), f64::INFINITY),
                ..free
            },
            Self::Hata(environment) => {
                let per_decade = 44.9 - 6.55 * site_height.log10();
                let at_one_km = 69.55 + 26.16 * frequency.log10()
                    - 13.82 * site_height.log10()
                    - environment.relief(frequency, client_height);
                let at_one_metre = at_one_km - 3.0 * per_decade;
                // The fitted line is steeper than free space, so near the mast it would beat it.
                let crossing = 10f64.powf((free_at_one_metre - at_one_metre) / (per_decade - 20.0));
                let free_within = if per_decade > 20.0 { crossing.min(1e3) } else { 0.0 };
                Law { at_one_metre, per_decade, free_within, rise: 0.0, valid: (1e3, 2e4), ..free }
            }
        }
    }
}

impl Environment {
    /// What the client's height and open ground take off Hata's urban loss, in dB.
    fn relief(self, frequency: f64, height: f64) -> f64 {
        let log = frequency.log10();
        let city = (1.1 * log - 0.7) * height - (1.56 * log - 0.8);
        match self {
            // Hata gives one curve up to 200 MHz and one from 400: they change over halfway.
            Self::LargeCity if frequency < 300.0 => 8.29 * (1.54 * height).log10().powi(2) - 1.1,
            Self::LargeCity => 3.2 * (11.75 * height).log10().powi(2) - 4.97,
            Self::City => city,
            Self::Suburban => city + 2.0 * (frequency / 28.0).log10().powi(2) + 5.4,
            Self::Open => city + 4.78 * log * log - 18.33 * log + 40.94,
        }
    }
}

impl Law {
    /// The loss in dB, never negative, and whether the model holds at this distance.
    pub fn loss(&self, ground: f64) -> (f64, bool) {
        let distance = (ground * ground + self.rise * self.rise).sqrt();
        let loss = if distance < self.free_within {
            self.free_at_one_metre + 20.0 * distance.log10()
        } else {
            self.at_one_metre + self.per_decade * distance.log10()
        };
        let holds = ground.is_infinite() || (self.valid.0..=self.valid.1).contains(&distance);
        (loss.max(0.0), holds)
    }
}
