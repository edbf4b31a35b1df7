//! The iterator that `jsonl.read` returns.

use crate::decode::{Decoder, Projection};
use crate::error::OrRaise;
use crate::exclusive::Exclusive;
use crate::input::Input;
use crate::lines::Lines;
use crate::policy::Policy;
use jsonl_ops::query::{Filter, Variables};
use jsonl_pipeline::job::{Cursor, Fields, Pull};
use jsonl_pipeline::{Options, Paths, Pipeline, Record, Result};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::sync::Arc;

/// An iterator over the records of one input. After a bad line has been raised, it can go on with the next.
#[pyclass(module = "jsonl")]
pub struct Reader {
    state: Exclusive<State>,
    decoder: Decoder,
    projection: Option<Projection>,
    /// The count of an engine that is gone.
    skipped: u64,
    line: u64,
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
    fn next_in_chunk(&mut self, line: &mut u64) -> Result<Option<Record<'_>>> {
        match self {
            Engine::Direct(cursor, pipeline) => {
                Ok(cursor.next_in_chunk(pipeline)?.inspect(|record| *line = record.line()))
            }
            Engine::Pulled(pull, lines) => {
                lines.next(|origin| pull.report_before(origin).map(|()| *line = origin))
            }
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

    fn skipped(&self) -> u64 {
        match self {
            Engine::Direct(_, pipeline) => pipeline.summary().skipped,
            Engine::Pulled(pull, _) => pull.pipeline().summary().skipped,
        }
    }
}

#[pyfunction]
pub fn read(
    py: Python<'_>,
    input: Input,
    fields: Option<Vec<String>>,
    query: Option<&str>,
    on_error: Policy,
) -> PyResult<Reader> {
    let projection =
        fields.map(Fields::new).transpose().or_raise(py)?.map(|fields| Projection::new(py, fields));
    let filter = query.map(|text| Filter::compile(text, &Variables::new())).transpose().or_raise(py)?;
    // Making the values takes most of the time, and only this thread can do that.
    let options = input.options(Options::new().threads(query.map_or(1, |_| 0))).or_raise(py)?;
    let is_direct = query.is_none() && options.thread_count() == 1;
    #[allow(unsafe_code)]
    // SAFETY: `Engine` keeps the two together.
    let (source, pipeline) = unsafe { Arc::new(input).open(py, options) };
    let mut pipeline = on_error.apply(pipeline);
    let engine = if is_direct {
        Engine::Direct(Cursor::new(&mut pipeline, vec![source]).or_raise(py)?, pipeline)
    } else {
        let pull = Pull::new(pipeline, vec![source], move |chunk, lines: &mut Lines| {
            lines.fill(chunk, filter.as_ref())
        });
        Engine::Pulled(pull.or_raise(py)?, Lines::default())
    };
    let state = Exclusive::new(State::Open(Box::new(engine)));
    Ok(Reader { state, decoder: Decoder::new(), projection, skipped: 0, line: 0 })
}

#[pymethods]
impl Reader {
    fn __iter__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let engine = match self.state.get() {
            State::Open(engine) => engine,
            State::Ended => return Ok(None),
            State::Closed => return Err(PyValueError::new_err("the reader is closed")),
        };
        loop {
            if let (Engine::Direct(cursor, pipeline), Some(projection)) = (&mut **engine, &self.projection)
                && cursor.has_fields()
            {
                if let Some(row) = cursor.next_rows(pipeline, 1).or_raise(py)?.map(|batch| batch.row(0)) {
                    self.line = row.line();
                    return self.decoder.project_row(py, row, projection).map(Some);
                }
            } else if let Some(record) = engine.next_in_chunk(&mut self.line).or_raise(py)? {
                return match &self.projection {
                    None => self.decoder.decode(py, *record).map(Some),
                    Some(projection) => self.decoder.project(py, *record, projection).map(Some),
                };
            }
            py.check_signals()?;
            let paths = self.projection.as_ref().map(Projection::paths);
            if !py.detach(|| engine.advance(paths)).or_raise(py)? {
                self.end(State::Ended);
                return Ok(None);
            }
        }
    }

    /// Closes the input, if the reader opened it, and ends the reader's threads.
    fn close(&mut self) {
        self.end(State::Closed);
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
    fn skipped(&mut self) -> u64 {
        if let State::Open(engine) = self.state.get() { engine.skipped() } else { self.skipped }
    }
}

impl Reader {
    fn end(&mut self, state: State) {
        self.skipped = self.skipped();
        *self.state.get() = state;
    }
}
