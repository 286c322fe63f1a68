//! `_core.Formulation`: an integer program as arrays, and the way between its points and plans.

use std::sync::Arc;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::arguments::Arguments;
use super::results::{make_room, plan, positions};
use super::worker::{Worker, compute};
use crate::base::control::Control;
use crate::model::Formulation;

#[pyclass(frozen, name = "Formulation", module = "facloc._core")]
pub struct PyFormulation(pub Arc<Formulation>);

#[pymethods]
impl PyFormulation {
    /// The stated program's numbers of columns and of rows.
    fn shape(&self) -> (usize, usize) {
        (self.0.program.n_variables(), self.0.program.ranges.len())
    }

    /// The restated program, with the point of the valid plan `start`. The matrix goes by rows,
    /// with the 32-bit positions that HiGHS takes.
    #[pyo3(signature = (digits, excluded, start))]
    fn arrays<'py>(
        &self,
        py: Python<'py>,
        digits: u32,
        excluded: Vec<PyReadonlyArray1<'py, f64>>,
        start: Option<Bound<'py, PyDict>>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let start = start.map(|plan| Arguments(plan).plan()).transpose()?;
        let taken = |x: &PyReadonlyArray1<f64>| x.as_array().iter().map(|&it| it > 0.5).collect();
        let excluded: Vec<Vec<bool>> = excluded.iter().map(taken).collect();
        let formulation = Arc::clone(&self.0);
        let (restated, start) = compute(py, 0, move |_| {
            let restated = formulation.stated().restated(digits, &excluded);
            let start = start.map(|plan| {
                let mut x = vec![0.0; formulation.program.n_variables()];
                (formulation.encode)(&plan, &mut x);
                restated.complete(&mut x);
                x
            });
            Ok((restated, start))
        })?;
        let (program, arrays) = (&restated.program, PyDict::new(py));
        make_room(py, program.size(), size_of::<(i32, f64)>())?;
        arrays.set_item("start", start.map(|x| x.into_pyarray(py)))?;
        arrays.set_item("tolerance", restated.tolerance)?;
        arrays.set_item("offset", program.offset)?;
        arrays.set_item("whole", positions(py, restated.whole.iter().copied()))?;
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

    /// The bound of the variables' ranges alone.
    fn plain_bound(&self) -> f64 {
        self.0.program.bound(&[]).0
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

    fn digits_against(&self, point: PyReadonlyArray1<'_, f64>) -> PyResult<Option<u32>> {
        let taken: Vec<bool> = point.as_array().iter().map(|&it| it > 0.5).collect();
        let formulation = Arc::clone(&self.0);
        compute(point.py(), 0, move |_| Ok(formulation.stated().digits_against(&taken)))
    }
}
