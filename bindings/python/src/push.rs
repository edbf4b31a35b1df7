//! The parser for bytes that arrive in pieces.

use crate::decode::Decoder;
use crate::error::{OrRaise, data_error};
use crate::input::Settings;
use jsonl_pipeline::{BadLine, Diagnostic, Options, Record};
use pyo3::prelude::*;

/// Each call returns the lines that it completes: a value for a record, and a `DataError` for a bad line.
#[pyclass(module = "jsonl._native")]
pub struct PushParser {
    parser: jsonl_pipeline::PushParser,
    decoder: Decoder,
}

type Lines<'py> = PyResult<Vec<Bound<'py, PyAny>>>;

#[pymethods]
impl PushParser {
    #[new]
    fn new(py: Python<'_>, settings: Settings) -> PyResult<Self> {
        let options =
            settings.options(Options::new()).and_then(|options| options.parse_options()).or_raise(py)?;
        Ok(PushParser { parser: jsonl_pipeline::PushParser::with_options(&options), decoder: Decoder::new() })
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
    lines: impl Iterator<Item = Result<Record<'a>, BadLine<'a>>>,
) -> Lines<'py> {
    let convert = |line: Result<Record<'_>, BadLine<'_>>| match line {
        Ok(record) => decoder.decode(py, *record),
        Err(bad) => {
            let mut found = Diagnostic::from(bad);
            found.file = "<stream>".into();
            data_error(py, &found)
        }
    };
    lines.map(convert).collect()
}
