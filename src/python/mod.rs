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

use pyo3::prelude::*;

#[global_allocator]
static ALLOCATOR: crate::limits::Gauged = crate::limits::Gauged;

#[pyfunction]
fn available_bytes() -> f64 {
    crate::limits::spare_bytes()
}

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("Failure", module.py().get_type::<results::Failure>())?;
    module.add_class::<distances::PyDistances>()?;
    module.add_class::<problem::PyProblem>()?;
    module.add_class::<formulation::PyFormulation>()?;
    module.add_function(wrap_pyfunction!(available_bytes, module)?)?;
    module.add_function(wrap_pyfunction!(coloring::color, module)?)?;
    module.add_function(wrap_pyfunction!(theory::factor, module)?)?;
    module.add_function(wrap_pyfunction!(propagation::predict, module)?)?;
    Ok(())
}
