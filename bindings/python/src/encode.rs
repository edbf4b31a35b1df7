//! Writes Python values as JSON, without recursion.
#![allow(unsafe_code)]

use crate::encode_plain::{self, small_integer};
use crate::error::{add_note, exception};
use jsonl_pipeline::{Diagnostic, Error, ErrorKind, Paths, RecordBuilder, WriteError};
use pyo3::exceptions::{PyRuntimeError, PyTypeError, PyValueError};
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};
use std::ptr::null_mut;

/// How often `default` may answer with yet another value that needs it.
const MOST_DEFAULTS: usize = 16;
/// After a record that is not plain, so many are taken not to be either.
const RECORDS_BETWEEN_TRIES: u32 = 16;

#[derive(Default)]
pub struct Encoding {
    pub ascii: bool,
    pub sort_keys: bool,
    pub nan_as_null: bool,
    pub default: Option<Py<PyAny>>,
}

impl Encoding {
    pub fn new(ascii: bool, sort_keys: bool, nan: &str, default: Option<Py<PyAny>>) -> PyResult<Self> {
        match nan {
            "error" | "null" => Ok(Encoding { ascii, sort_keys, nan_as_null: nan == "null", default }),
            _ => Err(PyValueError::new_err(format!(r#"nan must be "error" or "null", not {nan:?}"#))),
        }
    }
}

/// A container that is being written.
struct Open<'py> {
    /// A dict, a list or a tuple, as `form` says.
    container: Bound<'py, PyAny>,
    form: Form,
    position: ffi::Py_ssize_t,
    /// Of a dict: its size at first, and the key of the member that is being written.
    len: ffi::Py_ssize_t,
    key: Option<Bound<'py, PyAny>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Dict,
    List,
    Tuple,
}

/// Boxed, so that a result fits in a register.
type Written = Result<(), Box<Failure>>;

enum Failure {
    Json(WriteError),
    Type(String),
    Raised(PyErr),
}

impl From<WriteError> for Box<Failure> {
    #[cold]
    fn from(error: WriteError) -> Self {
        Box::new(Failure::Json(error))
    }
}

impl From<PyErr> for Box<Failure> {
    #[cold]
    fn from(error: PyErr) -> Self {
        Box::new(Failure::Raised(error))
    }
}

pub struct Encoder<'e, 'py> {
    py: Python<'py>,
    encoding: &'e Encoding,
    open: Vec<Open<'py>>,
    records_to_next_try: u32,
}

impl<'e, 'py> Encoder<'e, 'py> {
    pub fn new(py: Python<'py>, encoding: &'e Encoding) -> Self {
        Encoder { py, encoding, open: Vec::new(), records_to_next_try: 0 }
    }

    /// A record that fails leaves no trace. The error names its `number`, unless that is 0, and the value's pointer.
    #[inline]
    pub fn record(
        &mut self,
        record: &Bound<'py, PyAny>,
        number: u64,
        out: &mut RecordBuilder,
    ) -> PyResult<()> {
        if self.records_to_next_try == 0 && !self.encoding.sort_keys {
            if encode_plain::record(record.as_borrowed(), out).is_some() {
                return Ok(());
            }
            out.abandon_record();
            self.records_to_next_try = RECORDS_BETWEEN_TRIES;
        }
        self.records_to_next_try = self.records_to_next_try.saturating_sub(1);
        self.write(record, out).map_err(|failure| {
            out.abandon_record();
            self.explain(*failure, number)
        })
    }

    fn write(&mut self, record: &Bound<'py, PyAny>, out: &mut RecordBuilder) -> Written {
        self.value(record.as_borrowed(), out)?;
        while let Some(open) = self.open.last_mut() {
            match open.next(out)? {
                Some(value) => self.value(value, out)?,
                None => {
                    self.open.pop();
                    out.end()?;
                }
            }
        }
        Ok(())
    }

    /// `value` may be borrowed from a container, so it gets a reference of its own before any Python code runs.
    #[inline(always)]
    fn value(&mut self, value: Borrowed<'_, 'py, PyAny>, out: &mut RecordBuilder) -> Written {
        if let Ok(string) = value.cast_exact::<PyString>() {
            out.str(string.to_str()?)?;
        } else if let Some(integer) =
            value.is_exact_instance_of::<PyInt>().then(|| small_integer(&value)).flatten()
        {
            out.i64(integer)?;
        } else if let Ok(float) = value.cast_exact::<PyFloat>() {
            self.float(float.value(), out)?;
        } else if value.is_exact_instance_of::<PyDict>() && !self.encoding.sort_keys {
            self.begin(value.to_owned(), Form::Dict, out)?;
        } else if value.is_exact_instance_of::<PyList>() {
            self.begin(value.to_owned(), Form::List, out)?;
        } else if value.is_none() {
            out.null()?;
        } else if let Ok(truth) = value.cast_exact::<PyBool>() {
            out.bool(truth.is_true())?;
        } else {
            self.rarer_value(value.to_owned(), out)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn float(&self, number: f64, out: &mut RecordBuilder) -> Written {
        if self.encoding.nan_as_null && !number.is_finite() {
            out.null()?
        } else {
            out.f64(number)?
        };
        Ok(())
    }

    #[inline(always)]
    fn begin(&mut self, container: Bound<'py, PyAny>, form: Form, out: &mut RecordBuilder) -> Written {
        if form == Form::Dict {
            out.begin_object()?
        } else {
            out.begin_array()?
        };
        // SAFETY: it is a dict.
        let len = if form == Form::Dict { unsafe { ffi::PyDict_Size(container.as_ptr()) } } else { 0 };
        self.open.push(Open { container, form, position: 0, len, key: None });
        Ok(())
    }

    #[inline(never)]
    fn rarer_value(&mut self, mut value: Bound<'py, PyAny>, out: &mut RecordBuilder) -> Written {
        static CONVERT: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        for _ in 0..=MOST_DEFAULTS {
            if self.known_value(&value, out)? {
                return Ok(());
            }
            value = match &self.encoding.default {
                Some(default) => default.bind(self.py).call1((value,))?,
                None => match CONVERT.import(self.py, "jsonl._values", "convert")?.call1((&value,))? {
                    converted if !converted.is(self.py.NotImplemented()) => converted,
                    _ => {
                        let name = value.get_type().name()?;
                        return Err(Box::new(Failure::Type(format!(
                            "JSON has no {name}; convert it with default="
                        ))));
                    }
                },
            };
        }
        Err(PyValueError::new_err("default= keeps returning values that JSON does not have").into())
    }

    /// Writes a value of one of JSON's types, or of a subclass, and says whether it was one.
    fn known_value(
        &mut self,
        value: &Bound<'py, PyAny>,
        out: &mut RecordBuilder,
    ) -> Result<bool, Box<Failure>> {
        if let Ok(string) = value.cast::<PyString>() {
            out.str(string.to_str()?)?;
        } else if value.is_none() || value.is_instance_of::<PyBool>() {
            self.value(value.as_borrowed(), out)?;
        } else if let Some(integer) = value.is_instance_of::<PyInt>().then(|| small_integer(value)).flatten()
        {
            out.i64(integer)?;
        } else if let Ok(float) = value.cast::<PyFloat>() {
            self.float(float.value(), out)?;
        } else if value.is_instance_of::<PyDict>() {
            // A subclass may have its own order.
            let dict = self.py.get_type::<PyDict>().call1((value,))?.cast_into().map_err(PyErr::from)?;
            self.begin(
                if self.encoding.sort_keys { sorted(&dict)? } else { dict }.into_any(),
                Form::Dict,
                out,
            )?;
        } else if value.is_instance_of::<PyList>() {
            self.begin(value.clone(), Form::List, out)?;
        } else if value.is_instance_of::<PyTuple>() {
            self.begin(value.clone(), Form::Tuple, out)?;
        } else {
            return self.exact_number(value, out);
        }
        Ok(true)
    }

    /// Writes a long integer or a `Decimal`.
    fn exact_number(&self, value: &Bound<'py, PyAny>, out: &mut RecordBuilder) -> Result<bool, Box<Failure>> {
        static DECIMAL: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        static FORMAT: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        if !value.is_instance_of::<PyInt>()
            && !value.is_instance(DECIMAL.import(self.py, "decimal", "Decimal")?)?
        {
            return Ok(false);
        }
        let text: String =
            FORMAT.import(self.py, "jsonl._numbers", "format_number")?.call1((value,))?.extract()?;
        if text.contains(['N', 'I']) {
            self.float(f64::NAN, out)?
        } else {
            _ = out.raw(text.as_bytes())?
        }
        Ok(true)
    }

    #[cold]
    fn explain(&mut self, failure: Failure, number: u64) -> PyErr {
        let steps = self.open.drain(..).filter_map(|open| match open.key {
            Some(key) => Some(key.cast_into::<PyString>().ok()?.to_string_lossy().into_owned()),
            None => (open.form != Form::Dict).then(|| (open.position - 1).to_string()),
        });
        let mut pointer = Paths::pointer_to(steps);
        if let Some((end, _)) = pointer.char_indices().nth(200) {
            pointer.replace_range(end.., "...");
        }
        let parts = [
            (number > 0).then(|| format!("record {number}")),
            (!pointer.is_empty()).then(|| format!("at {pointer}")),
        ];
        let place = parts.into_iter().flatten().collect::<Vec<_>>().join(" ");
        let after = |place: &str, message: &str| {
            if place.is_empty() { message.into() } else { format!("{place}: {message}") }
        };
        match failure {
            Failure::Type(message) => PyTypeError::new_err(after(&place, &message)),
            Failure::Json(error) => match Error::from(error) {
                Error::Data(found) => {
                    exception(self.py, &placed(found.kind, after(&pointer, &found.message), number))
                }
                other => exception(self.py, &other),
            },
            Failure::Raised(error) if place.is_empty() => error,
            Failure::Raised(error) => add_note(self.py, error, &format!("while writing {place}")),
        }
    }
}

fn placed(kind: ErrorKind, message: String, record: u64) -> Error {
    let mut diagnostic = Diagnostic::new(kind, message);
    diagnostic.line = record;
    diagnostic.into()
}

impl<'py> Open<'py> {
    /// The next value, after its key has been written. It is borrowed from the container.
    #[inline(always)]
    fn next(&mut self, out: &mut RecordBuilder) -> Result<Option<Borrowed<'py, 'py, PyAny>>, Box<Failure>> {
        let (py, container, index) = (self.container.py(), self.container.as_ptr(), self.position);
        // SAFETY: the container is what `form` says, and its size is asked anew, since Python code may have changed it.
        let value = unsafe {
            match self.form {
                Form::Dict => {
                    let (mut key, mut value) = (null_mut(), null_mut());
                    self.key = None;
                    if ffi::PyDict_Size(container) != self.len {
                        return Err(PyRuntimeError::new_err(
                            "a dict changed its size while it was being written",
                        )
                        .into());
                    }
                    if ffi::PyDict_Next(container, &mut self.position, &mut key, &mut value) == 0 {
                        return Ok(None);
                    }
                    let key = Bound::from_borrowed_ptr(py, key);
                    out.key(as_key(&key)?.to_str()?)?;
                    self.key = Some(key);
                    return Ok(Some(Borrowed::from_ptr(py, value)));
                }
                Form::List if index < ffi::PyList_GET_SIZE(container) => {
                    ffi::PyList_GET_ITEM(container, index)
                }
                Form::Tuple if index < ffi::PyTuple_GET_SIZE(container) => {
                    ffi::PyTuple_GET_ITEM(container, index)
                }
                _ => return Ok(None),
            }
        };
        self.position += 1;
        // SAFETY: an item of a list or a tuple is a live object.
        Ok(Some(unsafe { Borrowed::from_ptr(py, value) }))
    }
}

#[inline(always)]
fn as_key<'k, 'py>(key: &'k Bound<'py, PyAny>) -> Result<&'k Bound<'py, PyString>, Box<Failure>> {
    #[cold]
    fn refuse(key: &Bound<'_, PyAny>) -> Box<Failure> {
        let name = key.get_type().name().map(|name| name.to_string()).unwrap_or_default();
        Box::new(Failure::Type(format!("a key must be a str, not {name}")))
    }
    key.cast().map_err(|_| refuse(key))
}

/// In the order of code points.
fn sorted<'py>(dict: &Bound<'py, PyDict>) -> Result<Bound<'py, PyDict>, Box<Failure>> {
    let keys = dict.keys();
    keys.iter().try_for_each(|key| as_key(&key).map(drop))?;
    keys.sort()?;
    let sorted = PyDict::new(dict.py());
    for key in keys {
        sorted.set_item(&key, dict.get_item(&key)?)?;
    }
    Ok(sorted)
}
