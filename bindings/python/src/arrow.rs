//! Arrow's PyCapsule interface.
#![allow(unsafe_code)]

use crate::error::{OrRaise, exception};
use crate::input::{Input, Policy};
use jsonl_ops::Fields;
use jsonl_ops::arrow::{ArrowSchema, CHUNK_SIZE, Stream, Survey, Table, export_schema};
use jsonl_pipeline::{Error, Options};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyCapsule};
use std::sync::{Arc, Mutex, PoisonError};

/// Records as Arrow batches, for any library that takes `__arrow_c_stream__`.
#[pyclass(module = "jsonl", frozen)]
pub struct ArrowData {
    // Before the input, whose bytes it may borrow.
    table: Arc<Table>,
    input: Arc<Input>,
    options: Options,
    /// With an inferred schema, bad lines were met in that pass, and streams meet none.
    is_inferred: bool,
    last_pass: Arc<Mutex<Pass>>,
}

struct Pass {
    policy: Policy,
    error: Option<PyErr>,
}

fn lock(pass: &Mutex<Pass>) -> std::sync::MutexGuard<'_, Pass> {
    pass.lock().unwrap_or_else(PoisonError::into_inner)
}

#[pyfunction]
pub fn read_arrow(
    py: Python<'_>,
    input: Input,
    schema: Option<Bound<'_, PyCapsule>>,
    fields: Option<Vec<String>>,
    refuses_other_keys: bool,
    max_held: usize,
    handler: Option<Py<PyAny>>,
) -> PyResult<ArrowData> {
    let (input, policy) = (Arc::new(input), Policy::new(handler));
    let options = input.options(Options::new().chunk_size(CHUNK_SIZE)).or_raise(py)?;
    let fields = fields.map(Fields::new).transpose().or_raise(py)?;
    // SAFETY: only the table reads the source. `ArrowData` holds the input, and so does each stream's pipeline.
    let (source, pipeline) = unsafe { input.open(py, options.clone()) };
    let table = match &schema {
        Some(capsule) => {
            // SAFETY: a capsule of this name holds a `struct ArrowSchema`, and is alive for the call.
            let schema =
                unsafe { capsule.pointer_checked(Some(c"arrow_schema"))?.cast::<ArrowSchema>().as_ref() };
            Table::with_schema(schema, vec![source], fields, refuses_other_keys)
        }
        None => py.detach(|| Table::infer(&mut policy.govern(pipeline), vec![source], fields, max_held)),
    };
    let mut table = table.or_raise(py)?;
    // The copy of a file object is a file like any other.
    table.set_threads(input.settings.threads.unwrap_or(0));
    let last_pass = Arc::new(Mutex::new(Pass { policy, error: None }));
    Ok(ArrowData { table: Arc::new(table), input, options, is_inferred: schema.is_none(), last_pass })
}

/// A few records that lead to the same schema as all of the input's.
#[pyfunction]
pub fn survey<'py>(
    py: Python<'py>,
    input: Input,
    fields: Option<Vec<String>>,
    handler: Option<Py<PyAny>>,
) -> PyResult<Bound<'py, PyBytes>> {
    let input = Arc::new(input);
    let options = input.options(Options::new()).or_raise(py)?;
    let (source, mut pipeline) = (input.source(py), Policy::new(handler).govern(input.pipeline(options)));
    let examples = py.detach(|| {
        let (mut survey, fields) = (Survey::default(), fields.map(Fields::new).transpose()?);
        survey.read(&mut pipeline, source, fields.as_ref()).and_then(|()| survey.examples())
    });
    Ok(PyBytes::new(py, &examples.or_raise(py)?))
}

#[pymethods]
impl ArrowData {
    fn __arrow_c_schema__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        PyCapsule::new_with_value(py, export_schema(self.table.schema()).or_raise(py)?, c"arrow_schema")
    }

    /// A requested schema is only a wish in Arrow's protocol, and the consumer casts. Give yours to `read_arrow`.
    #[pyo3(signature = (requested_schema=None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        drop(requested_schema);
        let mut pipeline = self.input.pipeline(self.options.clone());
        if !self.is_inferred {
            let mut pass = lock(&self.last_pass);
            pass.policy = pass.policy.afresh();
            pipeline = pass.policy.govern(pipeline);
        }
        let earlier = lock(&self.last_pass).error.take();
        drop(earlier);
        let pass = self.last_pass.clone();
        let batches =
            self.table.clone().batches(pipeline).map(move |batch| batch.map_err(|error| keep(error, &pass)));
        PyCapsule::new_with_value(
            py,
            Stream::new(self.table.schema().clone(), batches),
            c"arrow_array_stream",
        )
    }

    /// The number of bad lines that the last pass over the input skipped.
    #[getter]
    fn skipped(&self) -> u64 {
        lock(&self.last_pass).policy.skipped()
    }

    /// The exception that ended the last stream, or None. Only its text reaches the stream's consumer.
    #[getter]
    fn error(&self, py: Python<'_>) -> Option<PyErr> {
        lock(&self.last_pass).error.as_ref().map(|error| error.clone_ref(py))
    }
}

/// Keeps the exception for `ArrowData.error`, and returns what the consumer is told.
fn keep(error: Error, pass: &Mutex<Pass>) -> Error {
    let told = Python::try_attach(|py| {
        let raised = exception(py, &error);
        let told = matches!(error, Error::Other(_)).then(|| Error::other(raised.to_string()));
        if raised.is_instance_of::<PyKeyboardInterrupt>(py) {
            // The consumer raises an error of its own, which `except Exception` would swallow.
            // SAFETY: it only marks SIGINT as pending again, and may be called from any thread.
            unsafe { pyo3::ffi::PyErr_SetInterrupt() };
        }
        let earlier = lock(pass).error.replace(raised);
        drop(earlier);
        told
    });
    told.flatten().unwrap_or(error)
}
