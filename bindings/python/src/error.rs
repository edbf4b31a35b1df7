//! Errors on their way between Rust and Python.

use jsonl_pipeline::{Diagnostic, Error};
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBytes, PyType};

/// A `jsonl.Diagnostic`.
pub fn diagnostic<'py>(py: Python<'py>, found: &Diagnostic<'_>) -> PyResult<Bound<'py, PyAny>> {
    static CLASS: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    let Diagnostic { file, line, column, offset, severity, kind, message, bytes, .. } = found;
    let text = PyBytes::new(py, bytes);
    let fields = (&**file, line, column, offset, severity.name(), kind.name(), &**message, text);
    CLASS.import(py, "jsonl._errors", "Diagnostic")?.call1(fields)
}

/// A `jsonl.DataError`.
pub fn data_error<'py>(py: Python<'py>, found: &Diagnostic<'_>) -> PyResult<Bound<'py, PyAny>> {
    static CLASS: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    CLASS.import(py, "jsonl._errors", "DataError")?.call1((diagnostic(py, found)?,))
}

/// Issues a `jsonl.DataWarning`.
pub fn warn(py: Python<'_>, warning: &Diagnostic<'_>) -> PyResult<()> {
    py.import("jsonl._errors")?.call_method1("warn", (diagnostic(py, warning)?,)).map(drop)
}

pub fn exception(py: Python<'_>, error: &Error) -> PyErr {
    match error {
        Error::Data(found) => data_error(py, found).map_or_else(|failure| failure, PyErr::from_value),
        Error::Io { name, source, .. } => match source.raw_os_error().filter(|_| cfg!(unix)) {
            Some(number) => {
                let words = source.to_string().replace(&format!(" (os error {number})"), "");
                PyOSError::new_err((number, words, name.clone()))
            }
            None => std::io::Error::new(source.kind(), error.to_string()).into(),
        },
        Error::Usage(message) => PyValueError::new_err(message.clone()),
        Error::Other(other) => match other.downcast_ref::<PyErr>() {
            Some(raised) => raised.clone_ref(py),
            None => PyRuntimeError::new_err(other.to_string()),
        },
        other => PyRuntimeError::new_err(other.to_string()),
    }
}

pub trait OrRaise<T> {
    fn or_raise(self, py: Python<'_>) -> PyResult<T>;
}

impl<T> OrRaise<T> for Result<T, Error> {
    #[inline]
    fn or_raise(self, py: Python<'_>) -> PyResult<T> {
        self.map_err(|error| exception(py, &error))
    }
}

/// Calls into Python from a handler or a stream of the pipeline. An exception ends the run, and is raised again.
pub fn call_python<T>(call: impl FnOnce(Python<'_>) -> PyResult<T>) -> Result<T, Error> {
    Python::try_attach(call).ok_or(Error::Cancelled)?.map_err(Error::other)
}

/// Adds a line that a traceback shows under the exception, from Python 3.11 on.
pub fn add_note(py: Python<'_>, error: PyErr, note: &str) -> PyErr {
    let add = || py.import("jsonl._errors")?.call_method1("add_note", (error.value(py), note));
    drop(add());
    error
}
