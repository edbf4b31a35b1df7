//! Hands `on_error` to the pipeline, whose policy it selects.

use crate::error::{call_python, data_error, warn};
use jsonl_pipeline::{Diagnostic, OnError, Pipeline, Result, Severity};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

#[derive(Clone)]
pub struct Policy {
    on_error: OnError,
    /// Takes the `DataError` of each line that is skipped. Its exception is the caller's.
    pub handler: Option<Arc<Py<PyAny>>>,
    /// The lines skipped under this policy and its clones. It can be read while a pipeline is at work.
    pub skipped: Arc<AtomicU64>,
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
        Ok(Policy { on_error, handler, skipped: Arc::default() })
    }
}

impl Policy {
    pub fn apply<'h>(&self, pipeline: Pipeline<'h>) -> Pipeline<'h> {
        self.apply_with(pipeline, |found| match found.severity {
            Severity::Warning => call_python(|py| warn(py, found)),
            _ => Ok(()),
        })
    }

    /// `observe` gets each warning, and each line that has been skipped.
    pub fn apply_with<'h>(
        &self,
        mut pipeline: Pipeline<'h>,
        mut observe: impl FnMut(&Diagnostic<'_>) -> Result<()> + Send + 'h,
    ) -> Pipeline<'h> {
        pipeline.set_options(pipeline.options().clone().on_error(self.on_error));
        let Policy { handler, skipped, .. } = self.clone();
        pipeline.on_diagnostic(move |found| {
            if found.severity == Severity::Error {
                if let Some(handler) = &handler {
                    call_python(|py| handler.call1(py, (data_error(py, found)?,)).map(drop))?;
                }
                skipped.fetch_add(1, Ordering::Relaxed);
            }
            observe(found)
        })
    }
}

/// Raises unless `on_error` is a policy.
#[pyfunction]
pub fn check_policy(on_error: Policy) {
    drop(on_error);
}
