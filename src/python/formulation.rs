//! `_core.Formulation`: an integer program as arrays, and the way between its points and plans.

use std::sync::Arc;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::arguments::Arguments;
use super::results::{make_room, plan, positions};
use super::worker::{Worker, compute};
use crate::control::Control;
use crate::model::Formulation;

#[pyclass(frozen, name = "Formulation", module = "facloc._core")]
pub struct PyFormulation(pub Arc<Formulation>);

#[pymethods]
impl PyFormulation {
    /// The matrix goes by rows, with the 32-bit positions that HiGHS takes.
    fn arrays<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (program, arrays) = (&self.0.program, PyDict::new(py));
        make_room(py, program.size(), size_of::<(i32, f64)>())?;
        arrays.set_item("offset", program.offset)?;
        arrays.set_item("whole", positions(py, self.0.whole.iter().copied()))?;
        for (name, values) in [
            ("cost", &program.cost),
            ("lower", &program.lower),
            ("upper", &program.upper),
            ("coefficients", &program.coefficients),
        ] {
            arrays.set_item(name, PyArray1::from_slice(py, values))?;
        }
        let (ranges, rows) = (|| program.ranges.iter(), &program.rows);
        arrays.set_item("row_lower", PyArray1::from_iter(py, ranges().map(|range| range.0)))?;
        arrays.set_item("row_upper", PyArray1::from_iter(py, ranges().map(|range| range.1)))?;
        let starts = (0..rows.len()).map(|row| rows.span(row).start as i32);
        arrays.set_item("starts", PyArray1::from_iter(py, starts))?;
        let variables = rows.items().iter().map(|&variable| variable as i32);
        arrays.set_item("variables", PyArray1::from_iter(py, variables))?;
        Ok(arrays)
    }

    fn impossible(&self) -> &str {
        &self.0.impossible
    }

    fn round_up(&self, bound: f64) -> f64 {
        self.0.granularity.round_up(bound)
    }

    fn early_bound(&self, py: Python<'_>, seconds: f64) -> PyResult<f64> {
        let control = &Arc::new(Control::new(0, Some(seconds), 0.0));
        let worker = Worker { control, threads: Some(1), pairs: 0 };
        let stated = Arc::clone(&self.0);
        worker.compute(py, move |control| Ok(stated.early_bound(control)))
    }

    fn decode<'py>(&self, point: PyReadonlyArray1<'py, f64>) -> PyResult<Bound<'py, PyDict>> {
        let (py, stated) = (point.py(), Arc::clone(&self.0));
        make_room(py, point.as_array().len(), size_of::<f64>())?;
        let x = point.as_array().to_vec();
        plan(py, compute(py, x.len(), move |_| (stated.decode)(&x))?)
    }

    fn encode<'py>(&self, plan: Bound<'py, PyDict>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let (py, plan) = (plan.py(), Arguments(plan).plan()?);
        let stated = Arc::clone(&self.0);
        let point = compute(py, 0, move |_| {
            let mut x = vec![0.0; stated.program.n_variables()];
            (stated.encode)(&plan, &mut x);
            Ok(x)
        })?;
        Ok(point.into_pyarray(py))
    }
}
