//! `_core.color`.

use std::sync::Arc;

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use super::results::{failure, make_room, positions};
use super::worker::Worker;
use crate::base::control::{Control, Stop};
use crate::base::error::Error;
use crate::base::limits::affordable;
use crate::engines::coloring::{Coloring, fewest};
use crate::kernels::coloring::{adjacency, directed, lovasz};

/// The lists, queues and tallies of the greedy colourings.
const BYTES_PER_VERTEX: f64 = 150.0;

/// Appends the result to `outcomes`, even when it goes on to raise for Ctrl-C.
#[pyfunction]
pub fn color(
    outcomes: &Bound<'_, PyList>,
    method: &str,
    n_vertices: usize,
    edges: PyReadonlyArray2<i64>,
    overlap: usize,
    settings: (Option<usize>, u64, Option<f64>),
) -> PyResult<()> {
    let (py, (enough, seed, time_limit)) = (outcomes.py(), settings);
    let control = &Arc::new(Control::new(seed, time_limit, 0.0));
    make_room(py, edges.as_array().len(), size_of::<usize>())?;
    let edges: Vec<_> =
        edges.as_array().outer_iter().map(|edge| (edge[0] as usize, edge[1] as usize)).collect();
    let method = method.to_owned();
    let task = move |control: &Control| {
        if !affordable(BYTES_PER_VERTEX * n_vertices as f64) {
            return Err(Error::TooLarge(format!(
                "{n_vertices} vertices do not fit in memory: number them from 0 without gaps"
            )));
        }
        let arcs = edges.iter().copied();
        let plain =
            |colors| Coloring { colors, bound: 0, clique: Vec::new(), stop: Stop::Finished };
        if method == "directed" {
            let predecessors = adjacency(n_vertices, arcs.map(|(u, v)| (v, u)), control)?;
            return directed(&predecessors, overlap, control).map(plain);
        }
        let neighbours = adjacency(n_vertices, arcs.flat_map(|(u, v)| [(u, v), (v, u)]), control)?;
        match method.as_str() {
            "lovasz" => lovasz(&neighbours, overlap, control).map(plain),
            _ => fewest(&neighbours, overlap, enough, control),
        }
    };
    let (result, raised) = Worker { control, threads: Some(1), pairs: 0 }.run(py, |_| Ok(()), task);
    match result {
        Ok(coloring) => {
            let fields = PyDict::new(py);
            fields.set_item("colors", positions(py, coloring.colors))?;
            fields.set_item("bound", coloring.bound)?;
            fields.set_item("clique", coloring.clique)?;
            fields.set_item("timed_out", coloring.stop == Stop::TimeLimit)?;
            outcomes.append(fields)?;
        }
        Err(Error::Stopped) => {}
        Err(error) => return Err(raised.unwrap_or_else(|| failure(py, error))),
    }
    raised.map_or(Ok(()), Err)
}
