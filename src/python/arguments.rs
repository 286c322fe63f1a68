//! Reading the dictionaries that the Python package has validated.

use std::sync::Arc;

use numpy::{Element, PyReadonlyArray1, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::distances::PyDistances;
use super::results::{failure, make_room};
use crate::base::error::Error;
use crate::distances::{Distances, Graph};
use crate::model::{Flow, Options, Plan};

const MOST_REPEATS: usize = 1_000_000;
const FORMULATIONS: usize = 3;

pub struct Arguments<'py>(pub Bound<'py, PyDict>);

impl<'py> Arguments<'py> {
    /// `None` if the argument is missing or `None`.
    pub fn given(&self, name: &str) -> PyResult<Option<Bound<'py, PyAny>>> {
        Ok(self.0.get_item(name)?.filter(|value| !value.is_none()))
    }

    pub fn any(&self, name: &str) -> PyResult<Bound<'py, PyAny>> {
        self.0.as_any().get_item(name)
    }

    pub fn one<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<T> {
        self.any(name)?.extract().map_err(Into::into)
    }

    /// What `read` makes of the argument, if it is given.
    pub fn optional<T>(
        &self,
        name: &str,
        read: impl FnOnce(&str) -> PyResult<T>,
    ) -> PyResult<Option<T>> {
        self.given(name)?.map(|_| read(name)).transpose()
    }

    pub fn distances(&self) -> PyResult<Arc<Distances>> {
        self.distances_of("distances")
    }

    pub fn distances_of(&self, name: &str) -> PyResult<Arc<Distances>> {
        Ok(Arc::clone(&self.any(name)?.cast::<PyDistances>()?.get().0))
    }

    pub fn graph(&self) -> PyResult<Option<Arc<Graph>>> {
        Ok(self.any("distances")?.cast::<PyDistances>()?.get().1.clone())
    }

    pub fn array<T: Element + Copy + 'static>(&self, name: &str) -> PyResult<Vec<T>> {
        self.converted(name, |value| value)
    }

    fn converted<T: Element + Copy + 'static, U>(
        &self,
        name: &str,
        convert: impl Fn(T) -> U,
    ) -> PyResult<Vec<U>> {
        let array: PyReadonlyArray1<T> = self.one(name)?;
        let values = array.as_array();
        make_room(self.0.py(), values.len(), size_of::<U>())?;
        Ok(values.iter().copied().map(convert).collect())
    }

    fn is_array(&self, name: &str) -> PyResult<bool> {
        Ok(self.any(name)?.cast::<PyUntypedArray>().is_ok_and(|array| array.ndim() > 0))
    }

    fn repeated<T: FromPyObjectOwned<'py> + Clone>(
        &self,
        name: &str,
        count: usize,
    ) -> PyResult<Vec<T>> {
        make_room(self.0.py(), count, size_of::<T>())?;
        Ok(vec![self.one(name)?; count])
    }

    /// One number for all `count`, or one for each.
    pub fn amounts(&self, name: &str, count: usize) -> PyResult<Vec<f64>> {
        if self.is_array(name)? { self.array(name) } else { self.repeated(name, count) }
    }

    pub fn counts(&self, name: &str, count: usize) -> PyResult<Vec<usize>> {
        if self.is_array(name)? { self.positions(name) } else { self.repeated(name, count) }
    }

    /// Negative positions become huge ones, which are out of range just the same.
    pub fn positions(&self, name: &str) -> PyResult<Vec<usize>> {
        self.converted(name, |position: i64| position as usize)
    }

    /// Positions in which -1 stands for none.
    pub fn choices(&self, name: &str) -> PyResult<Vec<Option<usize>>> {
        self.converted(name, |at: i64| (at != -1).then_some(at as usize))
    }

    pub fn plan(&self) -> PyResult<Plan> {
        let flows = |name: &str| {
            type Columns<'py> = (
                PyReadonlyArray1<'py, i64>,
                PyReadonlyArray1<'py, i64>,
                PyReadonlyArray1<'py, f64>,
            );
            let (clients, sites, shares): Columns = self.one(name)?;
            make_room(self.0.py(), shares.len(), size_of::<Flow>())?;
            let rows = clients.as_array().into_iter().zip(sites.as_array()).zip(shares.as_array());
            Ok(rows
                .map(|((&client, &site), &share)| Flow {
                    client: client as usize,
                    site: site as usize,
                    share,
                })
                .collect())
        };
        Ok(Plan {
            open: self.positions("open")?,
            channel: self.optional("channel", |name| self.positions(name))?,
            radius: self.optional("radius", |name| self.array(name))?,
            positions: self.optional("positions", |name| self.array(name))?,
            assignment: self.optional("assignment", |name| self.choices(name))?,
            flows: self.optional("flows", flows)?,
        })
    }

    /// The options of `owner`, which reads only those that are `known`.
    pub fn options(&self, owner: &str, known: &[&str]) -> PyResult<Options> {
        for name in self.0.keys() {
            let name: String = name.extract()?;
            if !known.contains(&name.as_str()) {
                let has = if known.is_empty() { "none".into() } else { known.join(", ") };
                return Err(
                    self.refusal(format!("{owner} has no option '{name}'; its options: {has}"))
                );
            }
        }
        Ok(Options {
            knapsack: self.optional("knapsack", |name| self.typed(name, "a name"))?,
            epsilon: self.optional("epsilon", |name| self.typed(name, "a number"))?,
            roundings: self.optional("roundings", |name| self.numbered(name, MOST_REPEATS))?,
            formulation: self.optional("formulation", |name| self.numbered(name, FORMULATIONS))?,
            rounds: self.optional("rounds", |name| self.numbered(name, MOST_REPEATS))?,
            global_rho: self.optional("global_rho", |name| self.typed(name, "True or False"))?,
            leader: self.optional("leader", |name| self.typed(name, "True or False"))?,
            max_scope: self.optional("max_scope", |name| self.typed(name, "a number"))?,
        })
    }

    /// An option that picks one of `count` variants, counted from one.
    fn numbered(&self, name: &str, count: usize) -> PyResult<usize> {
        let value = self.any(name)?;
        match value.extract::<usize>() {
            Ok(number) if (1..=count).contains(&number) && value.extract::<bool>().is_err() => {
                Ok(number)
            }
            _ => Err(self.refusal(format!(
                "{name} is {}: it must be a whole number from 1 to {count}",
                value.repr()?
            ))),
        }
    }

    fn typed<T: FromPyObjectOwned<'py>>(&self, name: &str, kind: &str) -> PyResult<T> {
        let shown = self.any(name)?.repr()?;
        self.one(name).map_err(|_| self.refusal(format!("{name} is {shown}: it must be {kind}")))
    }

    pub fn refusal(&self, message: String) -> PyErr {
        failure(self.0.py(), Error::Input(message))
    }
}
