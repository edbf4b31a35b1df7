//! Takes over an Arrow stream from Python.
#![allow(unsafe_code)]

use arrow_array::ffi_stream::RecordBatchStreamReader;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

/// None unless it is a stream of rows. That of a single column has plain values.
pub fn of(capsule: &Bound<'_, PyCapsule>) -> PyResult<Option<RecordBatchStreamReader>> {
    let stream = capsule.pointer_checked(Some(c"arrow_array_stream"))?;
    // SAFETY: a capsule of this name holds a `struct ArrowArrayStream`, which a consumer may move out of it.
    match unsafe { RecordBatchStreamReader::from_raw(stream.cast().as_ptr()) } {
        Ok(reader) => Ok(Some(reader)),
        Err(error) if error.to_string().contains("struct") => Ok(None),
        Err(error) => Err(PyValueError::new_err(error.to_string())),
    }
}
