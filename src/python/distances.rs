//! `_core.Distances`.

use std::sync::Arc;

use numpy::{
    IntoPyArray, PyArray1, PyArray2, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::results::make_room;
use super::worker::compute;
use crate::base::limits::require_pairs;
use crate::distances::{Distances, Graph, Metric, Points};

/// The arrays of `within`, and those that the package derives from them.
const BYTES_PER_LISTED_PAIR: f64 = 52.0;

type SparseRows<'py> =
    (Bound<'py, PyArray1<i64>>, Bound<'py, PyArray1<i64>>, Bound<'py, PyArray1<f64>>);

#[pyclass(frozen, name = "Distances", module = "facloc._core")]
pub struct PyDistances(pub Arc<Distances>, pub Option<Arc<Graph>>);

#[pymethods]
impl PyDistances {
    #[staticmethod]
    fn points(
        clients: PyReadonlyArray2<f64>,
        sites: PyReadonlyArray2<f64>,
        metric: &str,
    ) -> PyResult<Self> {
        let metric = match metric {
            "euclidean" => Metric::Euclidean,
            "euclidean-floor" => Metric::EuclideanFloor,
            "manhattan" => Metric::Manhattan,
            "haversine" => Metric::Haversine,
            _ => return Err(PyValueError::new_err(format!("unknown metric {metric}"))),
        };
        let (n_places, width) = (clients.shape()[0] + sites.shape()[0], clients.shape()[1]);
        // Points on the globe gain a third coordinate.
        make_room(clients.py(), n_places, (width + 1) * size_of::<f64>())?;
        Ok(Self(
            Arc::new(Distances::Points(Points::new(clients.as_array(), sites.as_array(), metric))),
            None,
        ))
    }

    #[staticmethod]
    fn dense(matrix: PyReadonlyArray2<f64>) -> PyResult<Self> {
        make_room(matrix.py(), matrix.len(), size_of::<f64>())?;
        Ok(Self(
            Arc::new(Distances::Dense(matrix.as_array().as_standard_layout().into_owned())),
            None,
        ))
    }

    #[staticmethod]
    fn sparse(
        n_clients: usize,
        n_sites: usize,
        clients: PyReadonlyArray1<i64>,
        sites: PyReadonlyArray1<i64>,
        values: PyReadonlyArray1<f64>,
    ) -> PyResult<Self> {
        make_room(values.py(), values.len() + n_clients, size_of::<(u32, f64)>())?;
        let (clients, sites, values) = (clients.as_array(), sites.as_array(), values.as_array());
        let pairs =
            (0..values.len()).map(|at| (clients[at] as usize, sites[at] as usize, values[at]));
        Ok(Self(Arc::new(Distances::from_pairs((n_clients, n_sites), pairs)), None))
    }

    #[staticmethod]
    fn graph(
        py: Python<'_>,
        n_nodes: usize,
        arcs: (PyReadonlyArray1<i64>, PyReadonlyArray1<i64>, PyReadonlyArray1<f64>),
        clients: PyReadonlyArray1<i64>,
        sites: PyReadonlyArray1<i64>,
        max_hops: Option<usize>,
    ) -> PyResult<Self> {
        make_room(py, 3 * arcs.2.len() + clients.len() + sites.len(), size_of::<usize>())?;
        let nodes = |array: PyReadonlyArray1<i64>| -> Vec<usize> {
            array.as_array().iter().map(|&node| node as usize).collect()
        };
        let (tails, heads, costs) = (arcs.0.as_array(), arcs.1.as_array(), arcs.2.as_array());
        let arcs = (0..costs.len()).map(|at| (tails[at] as usize, heads[at] as usize, costs[at]));
        let (clients, sites) = (nodes(clients), nodes(sites));
        let pairs = n_nodes.saturating_mul(clients.len().min(sites.len()));
        let graph = Graph { n_nodes, arcs: arcs.collect(), clients, sites, max_hops };
        let (distances, graph) =
            compute(py, pairs, move |control| Ok((graph.distances(control)?, graph)))?;
        Ok(Self(Arc::new(distances), Some(Arc::new(graph))))
    }

    fn to_matrix<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let pairs = self.0.n_clients().saturating_mul(self.0.n_sites());
        let distances = Arc::clone(&self.0);
        Ok(compute(py, pairs, move |control| distances.to_matrix(control))?.into_pyarray(py))
    }

    /// The pairs within `radius`: where each client's start, their sites, and their distances.
    fn within<'py>(&self, py: Python<'py>, radius: f64) -> PyResult<SparseRows<'py>> {
        let (distances, (n_clients, n_sites)) = (Arc::clone(&self.0), self.0.shape());
        let (starts, sites, lengths) =
            compute(py, n_clients.saturating_mul(n_sites), move |control| {
                let advice = "use a smaller cutoff, or fewer clients or sites";
                require_pairs(distances.sampled_reach(|_| radius), BYTES_PER_LISTED_PAIR, advice)?;
                let (sites, radii) = (distances.all_sites(), vec![radius; n_sites]);
                let near = distances.reach(&sites, &radii, "cutoff", control)?;
                let (mut starts, mut lengths) = (vec![0], Vec::with_capacity(near.total()));
                for client in 0..n_clients {
                    control.proceed()?;
                    lengths.extend(near.of(client).map(|site| distances.between(client, site)));
                    starts.push(lengths.len() as i64);
                }
                Ok((
                    starts,
                    near.items().iter().map(|&site| site as i64).collect::<Vec<_>>(),
                    lengths,
                ))
            })?;
        Ok((starts.into_pyarray(py), sites.into_pyarray(py), lengths.into_pyarray(py)))
    }

    fn between<'py>(
        &self,
        py: Python<'py>,
        clients: PyReadonlyArray1<i64>,
        sites: PyReadonlyArray1<i64>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        make_room(py, clients.len(), size_of::<(usize, usize)>())?;
        let distances = Arc::clone(&self.0);
        let pairs = clients.as_array().into_iter().zip(sites.as_array());
        let pairs: Vec<_> =
            pairs.map(|(&client, &site)| (client as usize, site as usize)).collect();
        let measure = move |_: &_| {
            Ok(pairs
                .iter()
                .map(|&(client, site)| distances.between(client, site))
                .collect::<Vec<_>>())
        };
        Ok(compute(py, 0, measure)?.into_pyarray(py))
    }
}
