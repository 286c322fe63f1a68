//! Predicting the power that each client receives from each site.

mod models;
mod walls;

pub use models::{Environment, Model};
pub use walls::Wall;

use ndarray::{Array2, ArrayView2, ShapeBuilder};
use rayon::prelude::*;

use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::limits::require_pairs;
use crate::distances::Distances;
use walls::View;

const CLIENTS_PER_POLL: usize = 1024;

pub struct Scene<'a> {
    /// In metres.
    pub distances: &'a Distances,
    /// Where the clients and the sites are among the walls. Unread if there are none.
    pub clients: ArrayView2<'a, f64>,
    pub sites: ArrayView2<'a, f64>,
    pub walls: Vec<Wall>,
    /// For each site, in dBm, with the gains of both antennas.
    pub power: Vec<f64>,
    pub site_height: Vec<f64>,
    pub client_height: f64,
    /// In MHz.
    pub frequency: f64,
}

pub struct Prediction {
    /// Clients × sites, in dBm.
    pub signal: Array2<f64>,
    /// How many pairs lie outside the distances for which the model holds.
    pub out_of_range: usize,
}

pub fn predict(scene: &Scene, model: Model, control: &Control) -> Result<Prediction> {
    let (n_clients, n_sites) = scene.distances.shape();
    require_pairs(
        n_clients as f64 * n_sites as f64,
        size_of::<f64>() as f64,
        "use fewer clients or sites",
    )?;
    let tolerance = walls::tolerance(&scene.walls);
    let place = |points: &ArrayView2<f64>, at: usize| [points[[at, 0]], points[[at, 1]]];
    let mut signal = vec![0.0; n_clients * n_sites];
    let columns = signal.par_chunks_mut(n_clients).enumerate().map(|(site, column)| {
        let law = model.law(scene.frequency, scene.site_height[site], scene.client_height);
        let mut view = (!scene.walls.is_empty())
            .then(|| View::new(place(&scene.sites, site), &scene.walls, tolerance, n_clients));
        let mut out_of_range = 0;
        for (client, received) in column.iter_mut().enumerate() {
            if client % CLIENTS_PER_POLL == 0 {
                control.proceed()?;
            }
            let (loss, holds) = law.loss(scene.distances.between(client, site));
            let walls = view.as_mut().map_or(0.0, |view| view.loss(place(&scene.clients, client)));
            *received = scene.power[site] - loss - walls;
            out_of_range += usize::from(!holds);
        }
        Ok(out_of_range)
    });
    let out_of_range = columns.sum::<Result<usize>>()?;
    let signal = Array2::from_shape_vec((n_clients, n_sites).f(), signal)
        .map_err(|error| Error::Internal(error.to_string()))?;
    Ok(Prediction { signal, out_of_range })
}
