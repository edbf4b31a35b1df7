//! Writes Python values as JSON, without recursion.

use crate::error::exception;
use jsonl_pipeline::{RecordBuilder, WriteError};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::iter::{BoundDictIterator, BoundListIterator, BoundTupleIterator};
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};

/// How often `default` may answer with yet another value that needs it.
const MOST_DEFAULTS: usize = 16;

enum Open<'py> {
    Dict(BoundDictIterator<'py>),
    List(BoundListIterator<'py>),
    Tuple(BoundTupleIterator<'py>),
}

pub struct Encoder<'e, 'py> {
    py: Python<'py>,
    out: &'e mut RecordBuilder,
    default: Option<&'e Bound<'py, PyAny>>,
    open: Vec<Open<'py>>,
}

impl<'e, 'py> Encoder<'e, 'py> {
    pub fn new(py: Python<'py>, out: &'e mut RecordBuilder, default: Option<&'e Bound<'py, PyAny>>) -> Self {
        Encoder { py, out, default, open: Vec::new() }
    }

    /// A record that fails leaves no trace.
    pub fn record(&mut self, record: Bound<'py, PyAny>) -> PyResult<()> {
        self.out.abandon_record();
        self.value(record)?;
        while let Some(innermost) = self.open.last_mut() {
            let next = match innermost {
                Open::List(elements) => elements.next(),
                Open::Tuple(elements) => elements.next(),
                Open::Dict(members) => {
                    members.next().map(|(key, value)| self.key(&key).map(|()| value)).transpose()?
                }
            };
            match next {
                Some(value) => self.value(value)?,
                None => {
                    self.open.pop();
                    written(self.py, self.out.end())?;
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn key(&mut self, key: &Bound<'py, PyAny>) -> PyResult<()> {
        let Ok(key) = key.cast::<PyString>() else {
            return Err(PyTypeError::new_err(format!("a key must be a str, not {}", key.get_type().name()?)));
        };
        written(self.py, self.out.key(key.to_str()?))
    }

    #[inline]
    fn value(&mut self, mut value: Bound<'py, PyAny>) -> PyResult<()> {
        for _ in 0..=MOST_DEFAULTS {
            if self.known_value(&value)? {
                return Ok(());
            }
            let Some(default) = self.default else {
                let name = value.get_type().name()?;
                return Err(PyTypeError::new_err(format!("JSON has no {name}; convert it with default=")));
            };
            value = default.call1((value,))?;
        }
        Err(PyValueError::new_err("default= keeps returning values that JSON does not have"))
    }

    #[inline(always)]
    fn known_value(&mut self, value: &Bound<'py, PyAny>) -> PyResult<bool> {
        let result = if let Ok(string) = value.cast::<PyString>() {
            self.out.str(string.to_str()?)
        } else if let Ok(truth) = value.cast::<PyBool>() {
            self.out.bool(truth.is_true())
        } else if value.is_instance_of::<PyInt>() {
            let Ok(integer) = value.extract() else { return self.exact_number(value) };
            self.out.i64(integer)
        } else if value.is_none() {
            self.out.null()
        } else if let Ok(dict) = value.cast::<PyDict>() {
            // A subclass may have its own order, and `default` might change a dict that is being walked.
            let is_safe = dict.is_exact_instance_of::<PyDict>() && self.default.is_none();
            let dict = if is_safe {
                dict.clone()
            } else {
                self.py.get_type::<PyDict>().call1((dict,))?.cast_into()?
            };
            self.open.push(Open::Dict(dict.into_iter()));
            self.out.begin_object()
        } else if let Ok(list) = value.cast::<PyList>() {
            self.open.push(Open::List(list.iter()));
            self.out.begin_array()
        } else if let Ok(float) = value.cast::<PyFloat>() {
            self.out.f64(float.value())
        } else if let Ok(tuple) = value.cast::<PyTuple>() {
            self.open.push(Open::Tuple(tuple.iter()));
            self.out.begin_array()
        } else {
            return self.exact_number(value);
        };
        written(self.py, result).map(|()| true)
    }

    /// Writes a long integer or a `Decimal`.
    #[inline(never)]
    fn exact_number(&mut self, value: &Bound<'py, PyAny>) -> PyResult<bool> {
        static FORMAT: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        let text: Option<String> =
            FORMAT.import(self.py, "jsonl._numbers", "format_number")?.call1((value,))?.extract()?;
        text.map_or(Ok(false), |text| written(self.py, self.out.raw(text.as_bytes())).map(|()| true))
    }
}

#[inline(always)]
fn written(py: Python<'_>, result: Result<&mut RecordBuilder, WriteError>) -> PyResult<()> {
    result.map(drop).map_err(|error| exception(py, &error.into()))
}
