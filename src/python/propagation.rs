//! `_core.predict`.

use numpy::{IntoPyArray, PyArray2, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::arguments::Arguments;
use super::results::make_room;
use super::worker::compute;
use crate::radio::propagation::{self, Environment, Model, Scene, Wall};

/// The signal, and how many pairs are outside the model's range of distances.
#[pyfunction]
pub fn predict<'py>(arguments: Bound<'py, PyDict>) -> PyResult<(Bound<'py, PyArray2<f64>>, usize)> {
    let py = arguments.py();
    let given = Arguments(arguments);
    let model = match given.one::<String>("law")?.as_str() {
        "free-space" => Model::FreeSpace,
        "log-distance" => Model::LogDistance {
            exponent: given.one("exponent")?,
            reference: given.one("reference")?,
        },
        "large-city" => Model::Hata(Environment::LargeCity),
        "city" => Model::Hata(Environment::City),
        "suburban" => Model::Hata(Environment::Suburban),
        "open" => Model::Hata(Environment::Open),
        other => return Err(given.refusal(format!("unknown model {other}"))),
    };
    let table = |name| {
        let table: PyReadonlyArray2<f64> = given.one(name)?;
        make_room(py, table.as_array().len(), size_of::<f64>())?;
        PyResult::Ok(table.as_array().to_owned())
    };
    let (clients, sites, walls) = (table("clients")?, table("sites")?, table("walls")?);
    let distances = given.distances()?;
    let (n_clients, n_sites) = distances.shape();
    let (power, site_height) =
        (given.amounts("power", n_sites)?, given.amounts("site_height", n_sites)?);
    let (client_height, frequency) = (given.one("client_height")?, given.one("frequency")?);
    let prediction = compute(py, n_clients.saturating_mul(n_sites), move |control| {
        let walls = walls.rows().into_iter();
        let scene = Scene {
            distances: &distances,
            clients: clients.view(),
            sites: sites.view(),
            walls: walls
                .map(|w| Wall { from: [w[0], w[1]], to: [w[2], w[3]], loss: w[4] })
                .collect(),
            power,
            site_height,
            client_height,
            frequency,
        };
        propagation::predict(&scene, model, control)
    })?;
    Ok((prediction.signal.into_pyarray(py), prediction.out_of_range))
}
