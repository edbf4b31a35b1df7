//! Sends encoded records to a sink. Compressing and writing run without the GIL.

use crate::batches;
use crate::encode::{Encoder, Encoding};
use crate::error::{OrRaise, exception, warn};
use crate::exclusive::Exclusive;
use crate::output::Output;
use jsonl_arrow::json::RowWriter;
use jsonl_pipeline::{Error, Format, ParseOptions, Parser, RecordBuilder, Result, Sink, Style};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

const BATCH_SIZE: usize = 256 << 10;
const ROWS_AT_ONCE: usize = 2048;

#[pyclass(module = "jsonl._native")]
pub struct Writer {
    builder: RecordBuilder,
    sink: Exclusive<Option<Sink<'static>>>,
    /// A new file is renamed to its path at the first flush, and is added to from then on.
    appending: Option<Output>,
    encoding: Encoding,
    /// The process that opened it.
    process: u32,
    #[pyo3(get)]
    records: u64,
}

#[pymethods]
impl Writer {
    #[new]
    fn new(
        py: Python<'_>,
        output: Output,
        ascii: bool,
        sort_keys: bool,
        nan: &str,
        default: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        let encoding = Encoding::new(ascii, sort_keys, nan, default)?;
        let appending = output.appending();
        let mut sink = py.detach(|| output.open()).or_raise(py)?;
        if let Some(warning) = sink.declare(Format::Records).or_raise(py)? {
            warn(py, &warning)?;
        }
        let appending = appending.filter(|_| sink.is_temporary());
        let sink = Exclusive::new(Some(sink));
        Ok(Writer {
            builder: RecordBuilder::new().ascii(ascii),
            sink,
            appending,
            encoding,
            process: std::process::id(),
            records: 0,
        })
    }

    fn write(&mut self, record: Bound<'_, PyAny>) -> PyResult<()> {
        self.write_each(record.py(), [Ok(record)].into_iter())
    }

    fn write_all(&mut self, records: Bound<'_, PyAny>) -> PyResult<()> {
        self.write_each(records.py(), records.try_iter()?)
    }

    /// Writes the rows of an Arrow stream, and says whether it was a stream of rows.
    fn write_batches(&mut self, stream: Bound<'_, PyCapsule>) -> PyResult<bool> {
        let py = stream.py();
        let Some(mut batches) = batches::of(&stream)? else { return Ok(false) };
        self.send(py, |_| Ok(()))?;
        let sink = self.sink.get().as_mut().ok_or_else(closed)?;
        let Encoding { ascii, sort_keys, nan_as_null, .. } = self.encoding;
        let style = Some(Style::new().ascii(ascii).sort_keys(sort_keys)).filter(|_| ascii || sort_keys);
        let mut rows = RowWriter::new(nan_as_null);
        while let Some(batch) = py.detach(|| batches.next()) {
            let batch = batch.map_err(|error| PyValueError::new_err(error.to_string()))?;
            for start in (0..batch.num_rows()).step_by(ROWS_AT_ONCE) {
                let slice = batch.slice(start, ROWS_AT_ONCE.min(batch.num_rows() - start));
                py.detach(|| write_styled(rows.write(&slice)?, style, sink)).map_err(
                    |error| match error {
                        Error::Usage(message) => PyTypeError::new_err(message),
                        other => exception(py, &other),
                    },
                )?;
                self.records += slice.num_rows() as u64;
                py.check_signals()?;
            }
        }
        rows.finish().try_for_each(|warning| warn(py, &warning)).map(|()| true)
    }

    /// Whether the output is still a temporary file, which only `flush` or `finish` puts in its place.
    #[getter]
    fn is_temporary(&mut self) -> bool {
        self.sink.get().as_ref().is_some_and(Sink::is_temporary)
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
    fn disown(this: &Bound<'_, Self>) {
        match this.try_borrow_mut() {
            Ok(mut writer) => std::mem::forget(writer.sink.get().take()),
            // The fork came from within `write_all`, which looks at the process before it sends anything.
            Err(_) => std::mem::forget(this.clone()),
        }
    }
}

impl Writer {
    fn write_each<'py>(
        &mut self,
        py: Python<'py>,
        records: impl Iterator<Item = PyResult<Bound<'py, PyAny>>>,
    ) -> PyResult<()> {
        let sink = self.sink.get().as_mut().ok_or_else(closed)?;
        let mut encoder = Encoder::new(py, &self.encoding);
        for record in records {
            encoder.record(&record?, self.records + 1, &mut self.builder)?;
            self.records += 1;
            if self.builder.as_bytes().len() >= BATCH_SIZE {
                if std::process::id() != self.process {
                    return Err(closed());
                }
                send(py, &mut self.builder, sink, |_| Ok(()))?;
                py.check_signals()?;
            }
        }
        Ok(())
    }

    fn send(&mut self, py: Python<'_>, then: AfterSending) -> PyResult<()> {
        send(py, &mut self.builder, self.sink.get().as_mut().ok_or_else(closed)?, then)
    }
}

type AfterSending = fn(&mut Sink<'static>) -> Result<()>;

fn send(
    py: Python<'_>,
    builder: &mut RecordBuilder,
    sink: &mut Sink<'static>,
    then: AfterSending,
) -> PyResult<()> {
    let sent = py.detach(|| sink.write_all(builder.as_bytes()).and_then(|()| then(sink)));
    builder.clear();
    sent.or_raise(py)
}

fn write_styled(lines: &[u8], style: Option<Style>, sink: &mut Sink<'_>) -> Result<()> {
    let Some(style) = style else { return sink.write_all(lines) };
    let mut styled = Vec::new();
    for record in Parser::with_options(&ParseOptions::new().max_record_size(usize::MAX)).parse(lines) {
        style.write_value(record?.value(), &mut styled);
        styled.push(b'\n');
    }
    sink.write_all(&styled)
}

fn closed() -> PyErr {
    PyValueError::new_err("the writer is closed")
}
