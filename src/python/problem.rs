//! `_core.Problem`: one class for every kind of problem.

use std::sync::Arc;

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use super::arguments::Arguments;
use super::formulation::PyFormulation;
use super::results::{BYTES_PER_LIST_ITEM, failure, make_room, outcome, plan};
use super::worker::{Worker, compute};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::model::{
    Audit, Formulation, Means, Options, Outcome, Plan, Problem, Relaxation, Request,
};

/// [`Problem`], with its type forgotten.
pub trait AnyProblem: Send + Sync {
    fn pairs(&self) -> usize;
    fn methods(&self) -> Vec<(&'static str, Option<String>)>;
    fn options_of(&self, method: &str) -> &'static [&'static str];
    fn relaxation_options(&self) -> &'static [&'static str];
    fn run(&self, method: &str, request: &Request) -> Result<Outcome>;
    fn formulate(&self, options: &Options, control: &Control) -> Result<Formulation>;
    fn adopt(&self, start: &Plan, control: &Control) -> Result<Option<(Plan, f64)>>;
    fn complete(&self, start: &Plan) -> Result<Option<Plan>>;
    fn audit(&self, plan: &Plan, control: &Control) -> Result<Audit>;
    fn bound_alike(&self, plan: &Plan, control: &Control) -> Result<Option<f64>>;
    fn relax(&self, options: &Options, control: &Control) -> Result<Relaxation>;
}

impl<P: Problem> AnyProblem for P {
    fn pairs(&self) -> usize {
        self.shape().0.saturating_mul(self.shape().1)
    }

    fn methods(&self) -> Vec<(&'static str, Option<String>)> {
        P::METHODS.iter().map(|method| (method.name, method.refusal(self))).collect()
    }

    fn options_of(&self, name: &str) -> &'static [&'static str] {
        P::METHODS.iter().find(|method| method.name == name).map_or(&[], |method| method.options)
    }

    fn relaxation_options(&self) -> &'static [&'static str] {
        P::RELAXATION_OPTIONS
    }

    fn run(&self, name: &str, request: &Request) -> Result<Outcome> {
        let method = P::METHODS.iter().find(|method| method.name == name);
        match method.map(|method| &method.means) {
            Some(Means::Algorithm(run)) => run(self, request),
            _ => unreachable!("the package asks only for listed methods"),
        }
    }

    fn formulate(&self, options: &Options, control: &Control) -> Result<Formulation> {
        let method = P::METHODS.iter().find(|method| method.name == "mip");
        match method.map(|method| &method.means) {
            Some(Means::Program(formulate)) => formulate(self, options, control)?.prepared(),
            _ => unreachable!("the package asks only for listed methods"),
        }
    }

    fn adopt(&self, start: &Plan, control: &Control) -> Result<Option<(Plan, f64)>> {
        let Some(plan) = self.complete(start)? else { return Ok(None) };
        let audit = self.check(&plan, control)?;
        Ok(audit.ok().then_some((plan, audit.objective)))
    }

    fn complete(&self, start: &Plan) -> Result<Option<Plan>> {
        Audit::of(start, self.shape()).ok().then(|| self.completed(start)).transpose()
    }

    fn audit(&self, plan: &Plan, control: &Control) -> Result<Audit> {
        self.check(plan, control)
    }

    fn bound_alike(&self, plan: &Plan, control: &Control) -> Result<Option<f64>> {
        Problem::bound_alike(self, plan, control)
    }

    fn relax(&self, options: &Options, control: &Control) -> Result<Relaxation> {
        self.relaxation(options, control)
    }
}

type Findings = Vec<(&'static str, String, Vec<usize>, Vec<usize>)>;

#[pyclass(frozen, name = "Problem", module = "facloc._core")]
pub struct PyProblem(pub Arc<dyn AnyProblem>);

impl PyProblem {
    fn compute<T: Send + 'static>(
        &self,
        py: Python<'_>,
        task: impl FnOnce(&dyn AnyProblem, &Control) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let problem = Arc::clone(&self.0);
        compute(py, problem.pairs(), move |control| task(&*problem, control))
    }
}

#[pymethods]
impl PyProblem {
    #[new]
    fn new(kind: &str, arguments: Bound<'_, PyDict>) -> PyResult<Self> {
        super::problems::build(kind, &Arguments(arguments)).map(Self)
    }

    fn methods(&self) -> Vec<(&'static str, Option<String>)> {
        self.0.methods()
    }

    /// Appends to `outcomes` rather than returning, so that an interrupt can raise and lose nothing.
    fn solve(
        &self,
        outcomes: Bound<'_, PyList>,
        method: &str,
        options: Bound<'_, PyDict>,
        settings: (u64, Option<f64>, f64, Option<usize>),
        start: Option<Bound<'_, PyDict>>,
        report: Option<Py<PyAny>>,
    ) -> PyResult<()> {
        let (py, (seed, time_limit, gap, threads)) = (outcomes.py(), settings);
        let control = &Arc::new(Control::new(seed, time_limit, gap));
        let options =
            Arguments(options).options(&format!("method '{method}'"), self.0.options_of(method))?;
        let start = start.map(|fields| Arguments(fields).plan()).transpose()?;
        let (problem, method) = (Arc::clone(&self.0), method.to_owned());
        let task = move |control: &Control| {
            problem.run(&method, &Request { control, options, start: start.as_ref() })
        };
        let report = |py: Python<'_>| {
            report.iter().try_for_each(|report| report.call1(py, control.progress()).map(drop))
        };
        let worker = Worker { control, threads, pairs: self.0.pairs() };
        let (result, raised) = worker.run(py, report, task);
        // A run that ends without a plan may still have proved a bound.
        let raised = raised.or_else(|| result.as_ref().err().and_then(|_| report(py).err()));
        let kept = result
            .map_err(|error| failure(py, error))
            .and_then(|found| outcomes.append(outcome(py, found)?));
        raised.map_or(kept, Err)
    }

    fn formulate(
        &self,
        options: Bound<'_, PyDict>,
        time_limit: Option<f64>,
        threads: Option<usize>,
    ) -> PyResult<PyFormulation> {
        let (py, control) = (options.py(), &Arc::new(Control::new(0, time_limit, 0.0)));
        let options = Arguments(options).options("method 'mip'", self.0.options_of("mip"))?;
        let worker = Worker { control, threads, pairs: self.0.pairs() };
        let problem = Arc::clone(&self.0);
        let formulation =
            worker.compute(py, move |control| problem.formulate(&options, control))?;
        Ok(PyFormulation(Arc::new(formulation)))
    }

    /// `start` with its best assignment, and its objective, if it is then a valid plan.
    fn adopt<'py>(&self, start: Bound<'py, PyDict>) -> PyResult<Option<(Bound<'py, PyDict>, f64)>> {
        let (py, start) = (start.py(), Arguments(start).plan()?);
        let adopted = self.compute(py, move |problem, control| problem.adopt(&start, control))?;
        adopted.map(|(valid, objective)| Ok((plan(py, valid)?, objective))).transpose()
    }

    /// `start` with its best assignment, valid or not. `None` if it names sites that do not exist.
    fn complete<'py>(&self, start: Bound<'py, PyDict>) -> PyResult<Option<Bound<'py, PyDict>>> {
        let (py, start) = (start.py(), Arguments(start).plan()?);
        let completed = self.compute(py, move |problem, _| problem.complete(&start))?;
        completed.map(|found| plan(py, found)).transpose()
    }

    fn bound_alike(&self, plan: Bound<'_, PyDict>) -> PyResult<Option<f64>> {
        let (py, plan) = (plan.py(), Arguments(plan).plan()?);
        self.compute(py, move |problem, control| problem.bound_alike(&plan, control))
    }

    fn check(&self, plan: Bound<'_, PyDict>) -> PyResult<(f64, Findings)> {
        let (py, plan) = (plan.py(), Arguments(plan).plan()?);
        let audit = self.compute(py, move |problem, control| problem.audit(&plan, control))?;
        let named = audit.violations.iter().map(|found| found.clients.len() + found.sites.len());
        make_room(py, named.sum(), BYTES_PER_LIST_ITEM)?;
        let findings = audit
            .violations
            .into_iter()
            .map(|found| (found.kind, found.message, found.clients, found.sites));
        Ok((audit.objective, findings.collect()))
    }

    fn relaxation<'py>(
        &self,
        options: Bound<'py, PyDict>,
    ) -> PyResult<(f64, Bound<'py, PyArray1<f64>>)> {
        let py = options.py();
        let options = Arguments(options).options("this relaxation", self.0.relaxation_options())?;
        let relaxation =
            self.compute(py, move |problem, control| problem.relax(&options, control))?;
        Ok((relaxation.value, relaxation.open.into_pyarray(py)))
    }
}
