//! Where output goes, as the package hands it over.

use crate::descriptor::file_of;
use crate::error::call_python;
use jsonl_pipeline::{Result, Sink, SinkOptions};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use std::io;
use std::path::PathBuf;

/// Mirrors `jsonl._output.Output`.
#[derive(FromPyObject)]
pub struct Output {
    target: Target,
    append: bool,
    compression: Option<String>,
    descriptor: Option<i32>,
}

#[derive(FromPyObject)]
enum Target {
    Path(PathBuf),
    /// An object whose `write` takes all that it is given, and that has a `flush`.
    Stream(Py<PyAny>),
}

impl Output {
    pub fn open(self) -> Result<Sink<'static>> {
        let mut options = SinkOptions::new().while_waiting(|| call_python(|py| py.check_signals()));
        if let Some(name) = self.compression {
            options = options.compression(name.parse()?);
        }
        match self.target {
            Target::Path(path) if self.append => options.append(path),
            Target::Path(path) => options.create(path),
            Target::Stream(stream) => {
                let sink = options.writer(Stream(stream));
                Ok(if let Some(file) = file_of(self.descriptor) { sink.backed_by(&file) } else { sink })
            }
        }
    }

    /// The same path as an output that adds to it.
    pub fn appending(&self) -> Option<Output> {
        match &self.target {
            Target::Path(path) => Some(Output {
                target: Target::Path(path.clone()),
                append: true,
                compression: self.compression.clone(),
                descriptor: None,
            }),
            Target::Stream(_) => None,
        }
    }
}

struct Stream(Py<PyAny>);

impl io::Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        call_python(|py| self.0.call_method1(py, "write", (PyBytes::new(py, bytes),)).map(drop))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(call_python(|py| self.0.call_method0(py, "flush").map(drop))?)
    }
}
