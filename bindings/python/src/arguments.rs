//! The arguments of a job, as the package hands them over.

use jsonl_ops::bindings::Arguments;
use jsonl_pipeline::{Error, Result};
use pyo3::prelude::*;
use pyo3::types::PyDict;

pub struct Given<'py>(pub Bound<'py, PyDict>);

impl<'py> Given<'py> {
    pub fn get<T: FromPyObjectOwned<'py>>(&self, name: &str) -> Result<Option<T>> {
        let py = self.0.py();
        let value = self.0.get_item(name).map_err(Error::other)?.filter(|value| !value.is_none());
        let named =
            |error: PyErr| PyErr::from_type(error.get_type(py), format!("{name}: {}", error.value(py)));
        value
            .map(|value| value.extract().map_err(|error: T::Error| Error::other(named(error.into()))))
            .transpose()
    }
}

macro_rules! getters {
    ($($name:ident: $type:ty),*) => {$(
        fn $name(&self, name: &str) -> Result<Option<$type>> {
            self.get(name)
        }
    )*};
}

impl Arguments for Given<'_> {
    getters!(flag: bool, number: u64, real: f64, reals: Vec<f64>);
    getters!(text: String, texts: Vec<String>, pairs: Vec<(String, String)>);
}
