//! Hands `on_error` to the pipeline, whose policy it selects.

use crate::error::{call_python, data_error, warn};
use jsonl_pipeline::{OnError, Pipeline, Severity};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::sync::Arc;

#[derive(Clone)]
pub struct Policy {
    on_error: OnError,
    /// Takes the `DataError` of each line that is skipped. Its exception is the caller's.
    handler: Option<Arc<Py<PyAny>>>,
}

impl<'py> FromPyObject<'_, 'py> for Policy {
    type Error = PyErr;

    fn extract(given: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let (on_error, handler) = match given.extract::<&str>() {
            _ if given.is_callable() => (OnError::Skip, Some(Arc::new(given.to_owned().unbind()))),
            Ok("stop") => (OnError::Stop, None),
            Ok("skip") => (OnError::Skip, None),
            _ => {
                let message =
                    format!(r#"on_error must be "stop", "skip" or a callable, not {}"#, given.repr()?);
                return Err(PyValueError::new_err(message));
            }
        };
        Ok(Policy { on_error, handler })
    }
}

impl Policy {
    pub fn apply(&self, mut pipeline: Pipeline<'static>) -> Pipeline<'static> {
        pipeline.set_options(pipeline.options().clone().on_error(self.on_error));
        let handler = self.handler.clone();
        pipeline.on_diagnostic(move |found| match &handler {
            _ if found.severity == Severity::Warning => call_python(|py| warn(py, found, 1)),
            Some(handler) => call_python(|py| handler.call1(py, (data_error(py, found)?,)).map(drop)),
            None => Ok(()),
        })
    }
}

/// Raises unless `on_error` is a policy.
#[pyfunction]
pub fn check_policy(on_error: Policy) {
    drop(on_error);
}
