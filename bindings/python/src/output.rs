//! Where output goes, as the package hands it over.

use crate::error::call_python;
use jsonl_pipeline::{Compression, Error, Result, Sink};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// Mirrors `jsonl._output.Output`.
#[derive(FromPyObject)]
pub struct Output {
    target: Target,
    append: bool,
    compression: Option<String>,
}

#[derive(FromPyObject)]
enum Target {
    Path(PathBuf),
    /// An object whose `write` takes all that it is given, and that has a `flush`.
    Stream(Py<PyAny>),
}

impl Output {
    pub fn open(self) -> Result<Sink<'static>> {
        let compression: Option<Compression> = self.compression.map(|name| name.parse()).transpose()?;
        let sink = match self.target {
            Target::Path(path) if self.append => {
                if let (Some(wanted), Some(found)) = (compression, compression_of(&path))
                    && wanted != found
                {
                    let (path, found, wanted) = (path.display(), found.name(), wanted.name());
                    return Err(Error::Usage(format!(
                        "{path}: its compression is {found}, so {wanted} cannot be added"
                    )));
                }
                Sink::append(path)?
            }
            Target::Path(path) => Sink::create(path)?,
            Target::Stream(stream) => Sink::writer(Stream(stream)),
        };
        Ok(if let Some(compression) = compression { sink.compression(compression) } else { sink })
    }

    /// The file that is replaced when the sink is finished, if any, as an output that adds to it.
    pub fn sequel(&self) -> Option<Output> {
        match &self.target {
            Target::Path(path) if !self.append => Some(Output {
                target: Target::Path(path.clone()),
                append: true,
                compression: self.compression.clone(),
            }),
            _ => None,
        }
    }
}

/// None if the file is empty or cannot be read.
fn compression_of(path: &Path) -> Option<Compression> {
    let mut start = Vec::new();
    std::fs::File::open(path).ok()?.take(10).read_to_end(&mut start).ok()?;
    (!start.is_empty()).then(|| Compression::of_bytes(&start))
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
