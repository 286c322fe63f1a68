//! The bindings: conversions only.

mod arguments;
mod coloring;
mod distances;
mod formulation;
mod problem;
mod problems;
mod propagation;
mod results;
mod theory;
mod worker;

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::model::tolerance;

#[global_allocator]
static ALLOCATOR: crate::base::memory::Gauged = crate::base::memory::Gauged;

#[pyfunction]
fn available_bytes() -> f64 {
    crate::base::limits::spare_bytes()
}

/// The largest sum that meets each limit.
#[pyfunction]
fn most<'py>(limits: PyReadonlyArray1<'py, f64>) -> Bound<'py, PyArray1<f64>> {
    PyArray1::from_iter(limits.py(), limits.as_array().iter().copied().map(tolerance::most))
}

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("TOLERANCE", tolerance::TOLERANCE)?;
    module.add("Failure", module.py().get_type::<results::Failure>())?;
    module.add_class::<distances::PyDistances>()?;
    module.add_class::<problem::PyProblem>()?;
    module.add_class::<formulation::PyFormulation>()?;
    module.add_function(wrap_pyfunction!(available_bytes, module)?)?;
    module.add_function(wrap_pyfunction!(most, module)?)?;
    module.add_function(wrap_pyfunction!(coloring::color, module)?)?;
    module.add_function(wrap_pyfunction!(theory::factor, module)?)?;
    module.add_function(wrap_pyfunction!(propagation::predict, module)?)?;
    Ok(())
}
