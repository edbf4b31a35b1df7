//! Sends encoded records to a sink. Compressing and writing run without the GIL.

use crate::encode::Encoder;
use crate::error::{OrRaise, warn};
use crate::exclusive::Exclusive;
use crate::output::Output;
use jsonl_pipeline::{Format, RecordBuilder, Result, Sink};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

const BATCH_SIZE: usize = 256 << 10;

#[pyclass(module = "jsonl._native")]
pub struct Writer {
    builder: RecordBuilder,
    sink: Exclusive<Option<Sink<'static>>>,
    /// A new file is renamed to its path at the first flush, and is added to from then on.
    appending: Option<Output>,
    default: Option<Py<PyAny>>,
    #[pyo3(get)]
    records: u64,
}

#[pymethods]
impl Writer {
    #[new]
    fn new(py: Python<'_>, output: Output, ascii: bool, default: Option<Py<PyAny>>) -> PyResult<Self> {
        let appending = output.appending();
        let mut sink = py.detach(|| output.open()).or_raise(py)?;
        if let Some(warning) = sink.declare(Format::Records).or_raise(py)? {
            warn(py, &warning, 2)?;
        }
        let appending = appending.filter(|_| sink.is_temporary());
        let sink = Exclusive::new(Some(sink));
        Ok(Writer { builder: RecordBuilder::new().ascii(ascii), sink, appending, default, records: 0 })
    }

    fn write(&mut self, py: Python<'_>, record: Bound<'_, PyAny>) -> PyResult<()> {
        self.sink.get().as_ref().ok_or_else(closed)?;
        Encoder::new(py, &mut self.builder, self.default.as_ref().map(|default| default.bind(py)))
            .record(record)?;
        self.records += 1;
        if self.builder.as_bytes().len() < BATCH_SIZE {
            return Ok(());
        }
        self.send(py, |_| Ok(()))?;
        py.check_signals()
    }

    fn flush(&mut self, py: Python<'_>) -> PyResult<()> {
        let Some(appending) = self.appending.take() else { return self.send(py, Sink::flush) };
        self.finish(py)?;
        *self.sink.get() = Some(py.detach(|| appending.open()).or_raise(py)?);
        Ok(())
    }

    fn finish(&mut self, py: Python<'_>) -> PyResult<()> {
        let sent = self.send(py, |_| Ok(()));
        let sink = self.sink.get().take();
        sent.and_then(|()| py.detach(|| sink.map_or(Ok(()), Sink::finish)).or_raise(py))
    }

    /// Ends after a failure: a file that was to be replaced stays as it is, and any other output gets the
    /// records so far.
    fn abandon(&mut self, py: Python<'_>) {
        let _ = self.send(py, |_| Ok(()));
        *self.sink.get() = None;
    }

    /// Ends without a trace, in a child process: what is buffered is the parent's to write.
    fn disown(&mut self) {
        std::mem::forget(self.sink.get().take());
    }
}

impl Writer {
    fn send(&mut self, py: Python<'_>, then: fn(&mut Sink<'static>) -> Result<()>) -> PyResult<()> {
        let sink = self.sink.get().as_mut().ok_or_else(closed)?;
        let builder = &mut self.builder;
        let sent = py.detach(|| sink.write_all(builder.as_bytes()).and_then(|()| then(sink)));
        builder.clear();
        sent.or_raise(py)
    }
}

fn closed() -> PyErr {
    PyValueError::new_err("the writer is closed")
}
