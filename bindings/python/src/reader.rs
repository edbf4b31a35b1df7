//! The iterator that `jsonl.read` returns.

use crate::decode::{Decoder, Projection};
use crate::error::OrRaise;
use crate::exclusive::Exclusive;
use crate::input::{Input, Policy};
use crate::lines::{Lines, Prepare};
use jsonl_ops::Fields;
use jsonl_ops::pull::Pull;
use jsonl_ops::query::{Filter, Variables};
use jsonl_pipeline::job::Cursor;
use jsonl_pipeline::{Options, Pipeline, Record, Result, Source};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::sync::Arc;

/// An iterator over the records of one input. After a bad line has been raised, it can go on with the next.
#[pyclass(module = "jsonl")]
pub struct Reader {
    state: Exclusive<State>,
    decoder: Decoder,
    projection: Option<Projection>,
    policy: Policy,
    line: u64,
}

enum State {
    /// The engine comes first, so that it is dropped before the pipeline that keeps its input alive.
    Open(Box<(Engine, Pipeline<'static>)>),
    Ended,
    Closed,
}

enum Engine {
    /// A stream is not touched before its first record is asked for.
    Unopened(Option<Source<'static>>),
    Direct(Cursor<'static>),
    Pulled(Pull<Prepare>, Lines),
}

impl Engine {
    /// The next record of the current chunk, and its line.
    #[inline(always)]
    fn next_in_chunk(&mut self, pipeline: &mut Pipeline<'_>, line: &mut u64) -> Result<Option<Record<'_>>> {
        match self {
            Engine::Direct(cursor) => {
                Ok(cursor.next_in_chunk(pipeline)?.inspect(|record| *line = record.line()))
            }
            Engine::Pulled(pull, lines) => {
                lines.next(|origin| pull.settle(pipeline, origin).map(|()| *line = origin))
            }
            Engine::Unopened(_) => Ok(None),
        }
    }

    /// Reads and scans the next chunk. False at the end.
    fn advance(&mut self, pipeline: &mut Pipeline<'_>) -> Result<bool> {
        match self {
            Engine::Direct(cursor) => cursor.advance(pipeline),
            Engine::Pulled(pull, lines) => Ok(pull.next(pipeline)?.map(|next| *lines = next).is_some()),
            Engine::Unopened(source) => {
                let Some(source) = source.take() else { return Ok(false) };
                *self = Engine::Direct(Cursor::open(pipeline, source)?);
                Ok(true)
            }
        }
    }
}

#[pyfunction]
pub fn read(
    py: Python<'_>,
    input: Input,
    fields: Option<Vec<String>>,
    query: Option<&str>,
    handler: Option<Py<PyAny>>,
) -> PyResult<Reader> {
    let projection =
        fields.map(Fields::new).transpose().or_raise(py)?.map(|fields| Projection::new(py, fields));
    let filter = query.map(|text| Filter::compile(text, &Variables::new())).transpose().or_raise(py)?;
    // Making the values takes most of the time, and only this thread can do that.
    let options = input.options(Options::new().threads(query.map_or(1, |_| 0))).or_raise(py)?;
    let is_direct = query.is_none() && options.thread_count() == 1;
    #[allow(unsafe_code)]
    // SAFETY: `State::Open` keeps the two together.
    let (source, pipeline) = unsafe { Arc::new(input).open(py, options) };
    let engine = match is_direct {
        true => Engine::Unopened(Some(source)),
        false => Engine::Pulled(Pull::new(source, Arc::new(Prepare(filter))), Lines::default()),
    };
    let policy = Policy::new(handler);
    let state = Exclusive::new(State::Open(Box::new((engine, policy.govern(pipeline)))));
    Ok(Reader { state, decoder: Decoder::new(), projection, policy, line: 0 })
}

#[pymethods]
impl Reader {
    fn __iter__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let state = self.state.get();
        let (engine, pipeline) = match state {
            State::Open(open) => &mut **open,
            State::Ended => return Ok(None),
            State::Closed => return Err(PyValueError::new_err("the reader is closed")),
        };
        loop {
            if let Some(record) = engine.next_in_chunk(pipeline, &mut self.line).or_raise(py)? {
                return match &self.projection {
                    None => self.decoder.decode(py, *record).map(Some),
                    Some(projection) => self.decoder.project(py, *record, projection).map(Some),
                };
            }
            py.check_signals()?;
            if !py.detach(|| engine.advance(pipeline)).or_raise(py)? {
                *state = State::Ended;
                return Ok(None);
            }
        }
    }

    /// Closes the input, if the reader opened it, and ends the reader's threads.
    fn close(&mut self) {
        *self.state.get() = State::Closed;
    }

    fn __enter__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    #[pyo3(signature = (*_exception))]
    fn __exit__(&mut self, _exception: Bound<'_, PyAny>) {
        self.close();
    }

    /// The line of the record last returned, from 1.
    #[getter]
    fn line(&self) -> u64 {
        self.line
    }

    /// The number of bad lines skipped so far.
    #[getter]
    fn skipped(&self) -> u64 {
        self.policy.skipped()
    }
}
