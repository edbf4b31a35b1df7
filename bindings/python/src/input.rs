//! Sources and their options, as the package hands them over.

use crate::descriptor::file_of;
use crate::error::{OrRaise, call_python};
use jsonl_pipeline::job::natural_order;
use jsonl_pipeline::{Options, Pipeline, Reader, Result, Source};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use std::ffi::OsString;
use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Taking the GIL can cost a wait behind other threads, so signals are not looked at for each chunk.
const BETWEEN_SIGNAL_CHECKS: Duration = Duration::from_millis(40);

/// Mirrors `jsonl._input.Settings`.
#[derive(FromPyObject)]
pub struct Settings {
    strict: bool,
    objects_only: bool,
    encoding: Option<String>,
    framing: String,
    prefix_key: Option<String>,
    schema_file: Option<PathBuf>,
    schema_text: Option<String>,
    check_formats: bool,
    max_depth: Option<usize>,
    max_record_size: Option<usize>,
    chunk_size: Option<usize>,
    memory: Option<usize>,
    pub threads: Option<usize>,
    byte_range: Option<(u64, u64)>,
}

impl Settings {
    pub fn options(&self, defaults: Options) -> Result<Options> {
        let (file, text) = (self.schema_file.as_deref(), self.schema_text.as_deref());
        let defaults = jsonl_ops::with_schema(defaults, file, text, self.check_formats)?;
        let mut options = defaults.strict(self.strict).objects_only(self.objects_only);
        for (number, set) in [
            (self.threads, Options::threads as fn(Options, usize) -> Options),
            (self.max_depth, Options::max_depth),
            (self.max_record_size, Options::max_record_size),
            (self.chunk_size, Options::chunk_size),
            (self.memory, Options::memory),
        ] {
            if let Some(number) = number {
                options = set(options, number);
            }
        }
        options = self
            .prefix_key
            .as_deref()
            .into_iter()
            .fold(options.framing(self.framing.parse()?), Options::prefix_key);
        Ok(if let Some(name) = &self.encoding { options.encoding(name.parse()?) } else { options })
    }
}

/// Mirrors `jsonl._input.Input`.
#[derive(FromPyObject)]
pub struct Input {
    sources: Vec<OneSource>,
    pub settings: Settings,
}

/// Mirrors `jsonl._input.OneSource`.
#[derive(FromPyObject)]
struct OneSource {
    origin: Origin,
    name: String,
    /// Where a byte range starts and where its first line does, if the stream gives just that range's lines.
    lines_of_range: Option<(u64, u64)>,
    descriptor: Option<i32>,
}

#[derive(FromPyObject)]
enum Origin {
    Bytes(PyBackedBytes),
    Path(PathBuf),
    Stream(Stream),
}

impl Input {
    /// A file object is read on the calling thread alone: no other could be interrupted while it waits.
    pub fn options(&self, defaults: Options) -> Result<Options> {
        let options = self.settings.options(defaults)?;
        Ok(if self.streams().next().is_some() { options.threads(1) } else { options })
    }

    /// The objects that it holds and that could hold it in turn. Its sources share these very references.
    pub fn streams(&self) -> impl Iterator<Item = &Py<PyAny>> {
        self.sources.iter().filter_map(|source| {
            if let Origin::Stream(stream) = &source.origin { Some(&*stream.0) } else { None }
        })
    }

    /// The sources, and a pipeline that keeps their bytes alive and lets Ctrl-C end a run.
    ///
    /// # Safety
    /// The sources are not read once the pipeline, and `self` too, have been dropped.
    #[allow(unsafe_code)]
    pub unsafe fn open(self: &Arc<Self>, options: Options) -> (Vec<Source<'static>>, Pipeline<'static>) {
        // SAFETY: the pipeline holds `self`, whose bytes neither move nor change.
        let kept: &'static Input = unsafe { &*Arc::as_ptr(self) };
        (kept.sources(), self.pipeline(options))
    }

    pub fn sources(&self) -> Vec<Source<'_>> {
        let range = self.settings.byte_range;
        self.sources
            .iter()
            .map(|one| range.into_iter().fold(one.source(), |source, (start, end)| source.range(start..end)))
            .collect()
    }

    pub fn pipeline(self: &Arc<Self>, options: Options) -> Pipeline<'static> {
        let input = self.clone();
        let caller = std::thread::current().id();
        let mut checked = Instant::now();
        Pipeline::new(options).on_progress(move |_| {
            let _kept_alive = &input;
            // An Arrow consumer may read on a thread of its own while the caller holds the GIL.
            if checked.elapsed() >= BETWEEN_SIGNAL_CHECKS && std::thread::current().id() == caller {
                call_python(|py| py.check_signals())?;
                checked = Instant::now();
            }
            Ok(())
        })
    }
}

impl OneSource {
    fn source(&self) -> Source<'_> {
        let source = match &self.origin {
            Origin::Bytes(bytes) => Source::slice(bytes),
            Origin::Path(path) => Source::path(path),
            Origin::Stream(stream) => Source::reader(stream.clone()),
        };
        let mut source = source.named(&self.name);
        if let Some((start, offset)) = self.lines_of_range {
            source = source.lines_of_range(start, offset);
        }
        if let Some(file) = file_of(self.descriptor) { source.backed_by(&file) } else { source }
    }
}

/// The paths in the order of the files in a folder.
#[pyfunction]
pub fn in_natural_order(mut paths: Vec<OsString>) -> Vec<OsString> {
    paths.sort_by(|one, other| natural_order(one.as_encoded_bytes(), other.as_encoded_bytes()));
    paths
}

/// Whether an input that starts so can be read in byte ranges.
#[pyfunction]
pub fn is_plain(py: Python<'_>, start: &[u8], settings: Settings) -> PyResult<bool> {
    let options = settings.options(Options::new()).or_raise(py)?;
    Ok(Reader::new(Source::slice(start).range(0..0), options).is_ok())
}

/// A function that takes a size and returns up to that many bytes.
#[derive(Clone)]
struct Stream(Arc<Py<PyAny>>);

impl<'py> FromPyObject<'_, 'py> for Stream {
    type Error = PyErr;

    fn extract(read: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        Ok(Stream(Arc::new(read.to_owned().unbind())))
    }
}

impl io::Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let piece: PyBackedBytes =
            call_python(|py| Ok(self.0.bind(py).call1((buffer.len(),))?.extract()?))?;
        let too_long = || io::Error::other("`read` returned more bytes than it was asked for");
        buffer.get_mut(..piece.len()).ok_or_else(too_long)?.copy_from_slice(&piece);
        Ok(piece.len())
    }
}
