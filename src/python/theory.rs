//! `_core.factor`.

use pyo3::prelude::*;

use super::worker::compute;

#[pyfunction]
pub fn factor(py: Python<'_>, k: usize, switching: bool) -> PyResult<f64> {
    compute(py, 0, move |control| crate::location::factor_revealing::factor(k, switching, control))
}
