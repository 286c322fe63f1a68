//! Dual fitting: from any prices of the clients to a lower bound.
//!
//! Prices p are a feasible dual if no site is offered more than it costs, where client j offers
//! max(0, p_j − weight_j × distance). Their sum is then at most the optimum. The scale that makes
//! them feasible is found on the instance itself, so the bound needs no metric.

use super::stars;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::kernels::sum::rounding_error;
use crate::location::FacilityLocation;

pub struct Fitted {
    /// The largest factor, up to one, that makes the prices feasible.
    pub scale: f64,
    /// At least `scale` times the sum of the prices, but for rounding.
    pub bound: f64,
}

/// `prices` has an entry for each client, weight included. Any numbers give a valid bound.
pub fn fit_prices(problem: &FacilityLocation, prices: &[f64], control: &Control) -> Result<Fitted> {
    let (distances, weight) = (&problem.distances, &problem.weight);
    let usable = |&price: &f64| if price.is_finite() { price.max(0.0) } else { 0.0 };
    let prices: Vec<f64> = prices.iter().map(usable).collect();
    let radius = |(&price, weight): (&f64, &f64)| if price > 0.0 { price / weight } else { 0.0 };
    let radii: Vec<f64> = prices.iter().zip(weight).map(radius).collect();
    let mut scale = 1.0;
    for (star, &opening) in
        stars::within(distances, &radii, control)?.iter().zip(&problem.opening_cost)
    {
        // Newton's method: the clients who still offer something give the next scale.
        loop {
            control.proceed()?;
            let (mut cost, mut paid) = (opening, 0.0);
            for &(client, distance) in star {
                let (price, travel) = (prices[client as usize], weight[client as usize] * distance);
                if scale * price > travel {
                    (cost, paid) = (cost + travel, paid + price);
                }
            }
            if paid == 0.0 || cost / paid >= scale {
                break;
            }
            scale = cost / paid;
        }
    }
    // A price can rise to the cost of the nearest site and still offer nothing.
    let nearest = distances.nearest(&distances.all_sites(), |_| 1, control)?;
    let raised = nearest.iter().zip(weight).zip(&prices).map(|((sites, weight), price)| {
        sites.first().map_or(0.0, |site| weight * site.1).max(scale * price)
    });
    Ok(Fitted { scale, bound: raised.sum::<f64>() * (1.0 - rounding_error(3 * prices.len())) })
}
