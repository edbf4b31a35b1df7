//! The parser for bytes that arrive in pieces.

use crate::decode::Decoder;
use crate::error::OrRaise;
use crate::input::Settings;
use crate::policy::Policy;
use jsonl_pipeline::{Diagnostic, Options, Pipeline, Record};
use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit};

/// Each call returns the lines that it completes: a value for a record, and a `BadLine` for any other.
#[pyclass(module = "jsonl._native")]
pub struct PushParser {
    parser: jsonl_pipeline::PushParser,
    decoder: Decoder,
}

/// A bad line that waits among the records until it is due.
#[pyclass(module = "jsonl._native", frozen)]
pub struct BadLine(Diagnostic<'static>);

#[pymethods]
impl BadLine {
    /// Raises, or returns if the line is to be skipped.
    fn report(&self, py: Python<'_>, on_error: Policy) -> PyResult<()> {
        on_error.apply(Pipeline::default()).report(self.0.clone()).or_raise(py)
    }
}

type Lines<'py> = PyResult<Vec<Bound<'py, PyAny>>>;

#[pymethods]
impl PushParser {
    #[new]
    fn new(py: Python<'_>, settings: Settings, parse_float: Option<Py<PyAny>>) -> PyResult<Self> {
        let options =
            settings.options(Options::new()).and_then(|options| options.parse_options()).or_raise(py)?;
        Ok(PushParser {
            parser: jsonl_pipeline::PushParser::with_options(&options),
            decoder: Decoder::new(parse_float),
        })
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.decoder.parse_float)
    }

    fn feed<'py>(&mut self, py: Python<'py>, piece: &[u8]) -> Lines<'py> {
        /// Below this, the scan is shorter than the wait to get the GIL back may be.
        const WORTH_DETACHING: usize = 64 << 10;
        let parser = &mut self.parser;
        let lines =
            if piece.len() < WORTH_DETACHING { parser.feed(piece) } else { py.detach(|| parser.feed(piece)) };
        decode(py, &mut self.decoder, lines)
    }

    fn finish<'py>(&mut self, py: Python<'py>) -> Lines<'py> {
        decode(py, &mut self.decoder, self.parser.finish())
    }
}

fn decode<'py, 'a>(
    py: Python<'py>,
    decoder: &mut Decoder,
    lines: impl Iterator<Item = Result<Record<'a>, jsonl_pipeline::BadLine<'a>>>,
) -> Lines<'py> {
    let convert = |line: Result<Record<'_>, jsonl_pipeline::BadLine<'_>>| match line {
        Ok(record) => decoder.decode(py, *record),
        Err(bad) => {
            let mut found = Diagnostic::from(bad);
            found.file = "<stream>".into();
            Ok(Bound::new(py, BadLine(found.into_owned()))?.into_any())
        }
    };
    lines.map(convert).collect()
}
