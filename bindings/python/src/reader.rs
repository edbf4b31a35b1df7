//! The iterator that `jsonl.read` returns.

use crate::decode::{Decoder, Projection};
use crate::error::{OrRaise, warn};
use crate::input::Input;
use crate::lines::Lines;
use crate::policy::Policy;
use jsonl_ops::bindings::Selection;
use jsonl_pipeline::job::{Cursor, Fields, Pull};
use jsonl_pipeline::{Options, Paths, Pipeline, Record, Result};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, TryLockError};

/// An iterator over the records of its sources. After a bad line has been raised, it can go on with the next.
#[pyclass(module = "jsonl", frozen)]
pub struct Reader {
    /// Locked for a call, and never waited for. What is below can be read meanwhile, as from `on_error`.
    reading: Mutex<Reading>,
    skipped: Arc<AtomicU64>,
    line: AtomicU64,
}

struct Reading {
    state: State,
    decoder: Decoder,
    projection: Option<Projection>,
    warns_of_absent_fields: bool,
    /// What the engine holds of Python's, for the collector.
    shared: Option<(Arc<Input>, Policy)>,
    /// The last file's name, once the engine is gone.
    file: String,
}

enum State {
    Open(Box<Engine>),
    Ended,
    Closed,
}

enum Engine {
    /// The cursor comes first, so that it is dropped before the pipeline that keeps its input alive.
    Direct(Cursor<'static>, Pipeline<'static>),
    Pulled(Pull<Lines>, Lines),
}

impl Engine {
    /// The next record of the current chunk, and its line.
    #[inline(always)]
    fn next_in_chunk(&mut self, line: &AtomicU64) -> Result<Option<Record<'_>>> {
        match self {
            Engine::Direct(cursor, pipeline) => Ok(cursor
                .next_in_chunk(pipeline)?
                .inspect(|record| line.store(record.line(), Ordering::Relaxed))),
            Engine::Pulled(pull, lines) => lines
                .next(|origin| pull.report_before(origin).map(|()| line.store(origin, Ordering::Relaxed))),
        }
    }

    /// Reads and scans the next chunk. False at the end.
    fn advance(&mut self, paths: Option<&Paths>) -> Result<bool> {
        match self {
            Engine::Direct(cursor, pipeline) => match paths {
                Some(paths) => cursor.advance_to_fields(pipeline, paths),
                None => cursor.advance(pipeline),
            },
            Engine::Pulled(pull, lines) => Ok(pull.next_result()?.map(|next| *lines = next).is_some()),
        }
    }

    fn file_name(&self) -> &str {
        match self {
            Engine::Direct(_, pipeline) => pipeline.file_name(),
            Engine::Pulled(pull, _) => pull.pipeline().file_name(),
        }
    }
}

#[pyfunction]
pub fn read(
    py: Python<'_>,
    input: Input,
    fields: Option<Vec<String>>,
    query: Option<(String, Vec<(String, String)>)>,
    on_error: Policy,
    parse_float: Option<Py<PyAny>>,
    warns_of_absent_fields: bool,
) -> PyResult<Reader> {
    let projection =
        fields.map(Fields::new).transpose().or_raise(py)?.map(|fields| Projection::new(py, fields));
    let (filter, variables) = query.unzip();
    let selection = Selection::new(filter.as_deref(), &variables.unwrap_or_default()).or_raise(py)?;
    // Making the values takes most of the time, and only this thread can do that.
    let options = input.options(Options::new().threads(usize::from(filter.is_none()))).or_raise(py)?;
    let is_direct = filter.is_none() && options.thread_count() == 1;
    let input = Arc::new(input);
    #[allow(unsafe_code)]
    // SAFETY: `Engine` keeps the two together.
    let (sources, pipeline) = unsafe { input.open(options) };
    let mut pipeline = on_error.apply(pipeline);
    let engine = if is_direct {
        Engine::Direct(Cursor::new(&mut pipeline, sources).or_raise(py)?, pipeline)
    } else {
        let pull =
            Pull::new(pipeline, sources, move |chunk, lines: &mut Lines| lines.fill(chunk, &selection));
        Engine::Pulled(pull.or_raise(py)?, Lines::default())
    };
    let skipped = on_error.skipped.clone();
    let reading = Reading {
        state: State::Open(Box::new(engine)),
        decoder: Decoder::new(parse_float),
        projection,
        warns_of_absent_fields,
        shared: Some((input, on_error)),
        file: String::new(),
    };
    Ok(Reader { reading: Mutex::new(reading), skipped, line: AtomicU64::new(0) })
}

#[pymethods]
impl Reader {
    fn __iter__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.reading()?.next(py, &self.line)
    }

    /// Closes the input, if the reader opened it, and ends the reader's threads.
    fn close(&self) -> PyResult<()> {
        self.reading().map(|mut reading| reading.end(State::Closed))
    }

    fn __enter__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    #[pyo3(signature = (*_exception))]
    fn __exit__(&self, _exception: Bound<'_, PyAny>) -> PyResult<()> {
        self.close()
    }

    /// The name of the file of the record last returned.
    #[getter]
    fn file(&self) -> PyResult<String> {
        let reading = self.reading()?;
        Ok(if let State::Open(engine) = &reading.state { engine.file_name() } else { &reading.file }.into())
    }

    /// The line of the record last returned, from 1.
    #[getter]
    fn line(&self) -> u64 {
        self.line.load(Ordering::Relaxed)
    }

    /// The number of bad lines skipped so far.
    #[getter]
    fn skipped(&self) -> u64 {
        self.skipped.load(Ordering::Relaxed)
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        // While it is in use, its caller keeps it alive.
        let Ok(reading) = self.reading.try_lock() else { return Ok(()) };
        let shared = reading
            .shared
            .iter()
            .flat_map(|(input, policy)| input.streams().chain(policy.handler.as_deref()));
        shared.chain(&reading.decoder.parse_float).try_for_each(|object| visit.call(object))
    }

    fn __clear__(&self) -> PyResult<()> {
        self.close()
    }
}

impl Reader {
    #[inline]
    fn reading(&self) -> PyResult<MutexGuard<'_, Reading>> {
        match self.reading.try_lock() {
            Ok(reading) => Ok(reading),
            Err(TryLockError::Poisoned(poisoned)) => Ok(poisoned.into_inner()),
            Err(TryLockError::WouldBlock) => Err(PyRuntimeError::new_err("the reader is already in use")),
        }
    }
}

impl Reading {
    #[inline]
    fn next<'py>(&mut self, py: Python<'py>, line: &AtomicU64) -> PyResult<Option<Bound<'py, PyAny>>> {
        let engine = match &mut self.state {
            State::Open(engine) => engine,
            State::Ended => return Ok(None),
            State::Closed => return Err(PyValueError::new_err("the reader is closed")),
        };
        loop {
            if let (Engine::Direct(cursor, pipeline), Some(projection)) =
                (&mut **engine, &mut self.projection)
                && cursor.has_fields()
            {
                if let Some(row) = cursor.next_rows(pipeline, 1).or_raise(py)?.map(|batch| batch.row(0)) {
                    line.store(row.line(), Ordering::Relaxed);
                    return self.decoder.project_row(py, row, projection).map(Some);
                }
            } else if let Some(record) = engine.next_in_chunk(line).or_raise(py)? {
                return match &mut self.projection {
                    None => self.decoder.decode(py, *record).map(Some),
                    Some(projection) => self.decoder.project(py, *record, projection).map(Some),
                };
            }
            py.check_signals()?;
            let paths = self.projection.as_ref().map(Projection::paths);
            if !py.detach(|| engine.advance(paths)).or_raise(py)? {
                self.end(State::Ended);
                let mut absent = self
                    .projection
                    .iter()
                    .filter(|_| self.warns_of_absent_fields)
                    .flat_map(Projection::absent);
                return absent.try_for_each(|name| warn(py, &Fields::warning_of_absent(name))).map(|()| None);
            }
        }
    }

    fn end(&mut self, state: State) {
        if let State::Open(engine) = std::mem::replace(&mut self.state, state) {
            self.file = engine.file_name().into();
        }
        (self.shared, self.decoder.parse_float) = (None, None);
    }
}
