//! Arrow's PyCapsule interface.
#![allow(unsafe_code)]

use crate::consumer::Detached;
use crate::error::{OrRaise, exception};
use crate::input::Input;
use crate::policy::Policy;
use jsonl_arrow::{ArrowSchema, CHUNK_SIZE, Inference, Stream, Survey, Table, export_schema};
use jsonl_pipeline::job::{Fields, Job};
use jsonl_pipeline::{Error, Options};
use pyo3::exceptions::{PyBaseException, PyKeyboardInterrupt};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyCapsule};
use pyo3::{PyTraverseError, PyVisit};
use std::sync::{Arc, Mutex, PoisonError};

/// Records as Arrow batches, for any library that takes `__arrow_c_stream__`.
#[pyclass(module = "jsonl", frozen)]
pub struct ArrowData {
    // Before the input, whose bytes it may borrow.
    table: Arc<Table>,
    input: Arc<Input>,
    options: Options,
    /// None with an inferred schema: bad lines were met in that pass, and streams meet none.
    policy: Option<Policy>,
    last_pass: Arc<Mutex<Pass>>,
}

struct Pass {
    skipped: u64,
    error: Option<Py<PyBaseException>>,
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
    inference: (usize, bool),
    on_error: Policy,
) -> PyResult<ArrowData> {
    let input = Arc::new(input);
    let options = input.options(Options::new().chunk_size(CHUNK_SIZE)).or_raise(py)?;
    let fields = fields.map(Fields::new).transpose().or_raise(py)?;
    // SAFETY: only the table reads the sources. `ArrowData` holds the input, and so does each stream's pipeline.
    let (sources, pipeline) = unsafe { input.open(options.clone()) };
    let mut skipped = 0;
    let table = match &schema {
        Some(capsule) => {
            // SAFETY: a capsule of this name holds a `struct ArrowSchema`, and is alive for the call.
            let schema =
                unsafe { capsule.pointer_checked(Some(c"arrow_schema"))?.cast::<ArrowSchema>().as_ref() };
            Table::with_schema(schema, sources, fields, refuses_other_keys)
        }
        None => py.detach(|| {
            let mut job = Job::without_output(on_error.apply(pipeline), sources)?;
            let (max_held, maps) = inference;
            let inference = Inference::default().max_held(max_held).maps(maps);
            Table::infer_with(&mut job, fields, inference).inspect(|_| skipped = job.summary().skipped)
        }),
    };
    let mut table = table.or_raise(py)?;
    // The copy of a file object is a file like any other.
    table.set_threads(input.settings.threads.unwrap_or(0));
    let last_pass = Arc::new(Mutex::new(Pass { skipped, error: None }));
    Ok(ArrowData { table: Arc::new(table), input, options, policy: schema.map(|_| on_error), last_pass })
}

/// A few records that lead to the same schema as all of the input's.
#[pyfunction]
pub fn survey<'py>(
    py: Python<'py>,
    input: Input,
    fields: Option<Vec<String>>,
    on_error: Policy,
) -> PyResult<Bound<'py, PyBytes>> {
    let input = Arc::new(input);
    let options = input.options(Options::new()).or_raise(py)?;
    let mut job =
        Job::without_output(on_error.apply(input.pipeline(options)), input.sources()).or_raise(py)?;
    let examples = py.detach(|| {
        let fields = fields.map(Fields::new).transpose()?;
        let mut survey = Survey::default();
        survey.read(&mut job, fields.as_ref()).and_then(|()| survey.examples())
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
        if let Some(policy) = &self.policy {
            lock(&self.last_pass).skipped = 0;
            pipeline = policy.apply(pipeline);
        }
        let earlier = lock(&self.last_pass).error.take();
        drop(earlier);
        let pass = self.last_pass.clone();
        let counts = self.policy.is_some();
        let mut batches = self.table.clone().batches(pipeline);
        let batches = std::iter::from_fn(move || {
            let batch = batches.next();
            if counts {
                lock(&pass).skipped = batches.summary().skipped;
            }
            Some(batch?.map_err(|error| keep(error, &pass)))
        });
        PyCapsule::new_with_value(
            py,
            Stream::new(self.table.schema().clone(), Detached::new(batches)),
            c"arrow_array_stream",
        )
    }

    /// All rows as a pandas frame with Arrow's types, in which a null changes no integer into a float.
    fn to_pandas<'py>(this: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        this.py().import("jsonl._frames")?.call_method1("to_pandas", (this,))
    }

    /// All rows as a Polars frame.
    fn to_polars<'py>(this: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        this.py().import("jsonl._frames")?.call_method1("to_polars", (this,))
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        // A stream that has been handed out shares these references, and is no object that the collector knows.
        if Arc::strong_count(&self.table) > 1 {
            return Ok(());
        }
        let handler = self.policy.as_ref().and_then(|policy| policy.handler.as_deref());
        self.input.streams().chain(handler).try_for_each(|object| visit.call(object))?;
        self.last_pass.try_lock().map_or(Ok(()), |pass| visit.call(&pass.error))
    }

    fn __clear__(&self) {
        let error = lock(&self.last_pass).error.take();
        drop(error);
    }

    /// The number of bad lines that the last pass over the input skipped.
    #[getter]
    fn skipped(&self) -> u64 {
        lock(&self.last_pass).skipped
    }

    /// The exception that ended the last stream, or None. Only its text reaches the stream's consumer.
    #[getter]
    fn error(&self, py: Python<'_>) -> Option<Py<PyBaseException>> {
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
        let earlier = lock(pass).error.replace(raised.into_value(py));
        drop(earlier);
        told
    });
    told.flatten().unwrap_or(error)
}
