//! `loads` and `dumps`, for one record at a time.

use crate::decode::Decoder;
use crate::encode::{Encoder, Encoding};
use crate::error::exception;
use jsonl_pipeline::{Diagnostic, Parser, RecordBuilder};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyMemoryView, PyString};
use std::sync::Mutex;

/// What a large value has grown is not kept.
const MOST_KEPT: usize = 1 << 20;

/// Kept from call to call. A call that finds it in use, as one within `parse_float` does, makes its own.
static LOADER: Mutex<Option<(Parser, Decoder)>> = Mutex::new(None);

/// The value of one JSON text, which may span lines.
///
/// parse_float: is given the text of each number with a fraction or an exponent, as `decimal.Decimal` takes it.
#[pyfunction]
#[pyo3(signature = (text, /, *, parse_float=None))]
pub fn loads<'py>(text: &Bound<'py, PyAny>, parse_float: Option<Py<PyAny>>) -> PyResult<Bound<'py, PyAny>> {
    let py = text.py();
    let bytes = if let Ok(bytes) = text.cast::<PyBytes>() {
        bytes.as_bytes()
    } else if let Ok(string) = text.cast::<PyString>() {
        string.to_str()?.as_bytes()
    } else if text.is_instance_of::<PyByteArray>() || text.is_instance_of::<PyMemoryView>() {
        return loads(&py.get_type::<PyBytes>().call1((text,))?, parse_float);
    } else {
        return Err(PyTypeError::new_err(format!("expected str or bytes, not {}", text.get_type().name()?)));
    };
    let mut kept = LOADER.try_lock().ok().filter(|_| parse_float.is_none() && bytes.len() <= MOST_KEPT);
    let mut own = None;
    let (parser, decoder) = kept
        .as_deref_mut()
        .unwrap_or(&mut own)
        .get_or_insert_with(|| (Parser::new(), Decoder::new(parse_float)));
    match parser.parse_one(bytes) {
        Ok(value) => decoder.decode(py, value),
        Err(_) => load_lines(py, bytes, parser, decoder),
    }
}

#[cold]
fn load_lines<'py>(
    py: Python<'py>,
    text: &[u8],
    parser: &mut Parser,
    decoder: &mut Decoder,
) -> PyResult<Bound<'py, PyAny>> {
    // A tab is white space just where an LF is.
    let one_line: Vec<u8> =
        text.trim_ascii_end().iter().map(|&byte| if byte == b'\n' { b'\t' } else { byte }).collect();
    let mut found = match parser.parse_one(&one_line) {
        Ok(value) => return decoder.decode(py, value),
        Err(bad) => Diagnostic::from(bad),
    };
    let before = text[..text.len().min(found.offset as usize)].split(|&byte| byte == b'\n');
    found.column = before.clone().next_back().map_or(1, jsonl_pipeline::column_after);
    found.line = before.count() as u64;
    found.bytes = text.split(|&byte| byte == b'\n').nth(found.line as usize - 1).unwrap_or_default().into();
    Err(exception(py, &found.into()))
}

/// One record as text, without a line end. The options are those of `Writer`.
#[pyfunction]
#[pyo3(signature = (value, /, *, ascii=false, sort_keys=false, nan="error", default=None))]
pub fn dumps<'py>(
    value: &Bound<'py, PyAny>,
    ascii: bool,
    sort_keys: bool,
    nan: &str,
    default: Option<Py<PyAny>>,
) -> PyResult<Bound<'py, PyString>> {
    let encoding = Encoding::new(ascii, sort_keys, nan, default)?;
    let mut out = RecordBuilder::new().ascii(ascii);
    Encoder::new(value.py(), &encoding).record(value, 0, &mut out)?;
    PyString::from_bytes(value.py(), out.as_bytes().trim_ascii_end())
}
