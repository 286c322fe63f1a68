//! Plans, outcomes and errors as Python objects.

use numpy::{IntoPyArray, PyArray1};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::base::control::Stop;
use crate::base::error::Error;
use crate::base::limits::{LESS, require_allocatable, require_bytes};
use crate::model::{Outcome, Plan, Stat};

const LEAST_COUNTED_BYTES: usize = 16 << 10;
/// A Python integer, and its place in a list.
pub const BYTES_PER_LIST_ITEM: usize = 40;

pyo3::create_exception!(
    facloc._core,
    Failure,
    PyException,
    "(kind, message, clients, sites, nearest plan)"
);

pub fn failure(py: Python<'_>, error: Error) -> PyErr {
    let message = error.to_string();
    if let Error::Infeasible { clients, .. } | Error::NoSolution { clients, .. } = &error
        && let Err(raised) = make_room(py, clients.len(), BYTES_PER_LIST_ITEM)
    {
        return raised;
    }
    let (kind, clients, nearest) = match error {
        Error::Input(_) => ("input", Vec::new(), None),
        Error::TooLarge(_) => ("too-large", Vec::new(), None),
        Error::Internal(_) => ("internal", Vec::new(), None),
        Error::Stopped => ("stopped", Vec::new(), None),
        Error::Infeasible { clients, .. } => ("infeasible", clients, None),
        Error::NoSolution { clients, nearest, .. } => ("no-solution", clients, Some(*nearest)),
    };
    match nearest.map(|nearest| plan(py, nearest).map(Bound::unbind)).transpose() {
        Ok(nearest) => Failure::new_err((kind, message, clients, Vec::<usize>::new(), nearest)),
        Err(raised) => raised,
    }
}

/// Counts a copy first. The calling thread has no gauge: it could not wait for memory.
pub fn make_room(py: Python<'_>, count: usize, bytes_each: usize) -> PyResult<()> {
    let bytes = count.saturating_mul(bytes_each);
    if bytes < LEAST_COUNTED_BYTES {
        return Ok(());
    }
    require_bytes(bytes as f64, "a copy of the data", LESS)
        .and_then(|()| require_allocatable(bytes))
        .map_err(|error| failure(py, error))
}

pub fn positions(
    py: Python<'_>,
    values: impl IntoIterator<Item = usize>,
) -> Bound<'_, PyArray1<i64>> {
    PyArray1::from_iter(py, values.into_iter().map(|position| position as i64))
}

pub fn plan(py: Python<'_>, plan: Plan) -> PyResult<Bound<'_, PyDict>> {
    let assigned = plan.assignment.as_ref().map_or(0, Vec::len);
    let flows = plan.flows.as_ref().map_or(0, Vec::len);
    make_room(py, 2 * plan.open.len() + assigned + 3 * flows, size_of::<i64>())?;
    let fields = PyDict::new(py);
    fields.set_item("open", positions(py, plan.open))?;
    fields.set_item("channel", plan.channel.map(|channel| positions(py, channel)))?;
    fields.set_item("radius", plan.radius.map(|radius| radius.into_pyarray(py)))?;
    fields.set_item("positions", plan.positions.map(|places| places.into_pyarray(py)))?;
    let sites = |sites: Vec<Option<usize>>| {
        sites.into_iter().map(|site| site.map_or(-1, |site| site as i64))
    };
    fields.set_item(
        "assignment",
        plan.assignment.map(|given| PyArray1::from_iter(py, sites(given))),
    )?;
    let flows = plan.flows.map(|flows| {
        let shares = PyArray1::from_iter(py, flows.iter().map(|flow| flow.share));
        let clients = positions(py, flows.iter().map(|flow| flow.client));
        (clients, positions(py, flows.iter().map(|flow| flow.site)), shares)
    });
    fields.set_item("flows", flows)?;
    Ok(fields)
}

pub fn outcome(py: Python<'_>, outcome: Outcome) -> PyResult<Bound<'_, PyDict>> {
    let stopped_by = match outcome.stop {
        Stop::Proof => "proof",
        Stop::Gap => "gap",
        Stop::TimeLimit => "time_limit",
        Stop::Stall => "stall",
        Stop::Interrupt => "interrupt",
        Stop::Memory => "memory",
        Stop::Finished => "finished",
    };
    let fields = PyDict::new(py);
    fields.set_item("plan", plan(py, outcome.plan)?)?;
    fields.set_item("bound", outcome.bound)?;
    fields.set_item("stopped_by", stopped_by)?;
    fields.set_item("guarantee", outcome.guarantee)?;
    fields.set_item("relaxed", figures(py, outcome.relaxed)?)?;
    fields.set_item("stats", figures(py, outcome.stats)?)?;
    Ok(fields)
}

fn figures<'py>(py: Python<'py>, named: Vec<(&str, Stat)>) -> PyResult<Bound<'py, PyDict>> {
    let fields = PyDict::new(py);
    for (name, stat) in named {
        let value = match stat {
            Stat::Count(count) => count.into_bound_py_any(py)?,
            Stat::Number(number) => number.into_bound_py_any(py)?,
            Stat::Numbers(numbers) => numbers.into_pyarray(py).into_any(),
            Stat::Text(text) => text.into_bound_py_any(py)?,
        };
        fields.set_item(name, value)?;
    }
    Ok(fields)
}
