//! Runs a filter over all records in order, so that it can read further ones and halt.

use crate::hints::with_hint;
use crate::session::{Inputs, Stop};
use crate::value::Val;
use crate::{Runner, stack};
use jsonl_core::{Record, SharedValue};
use jsonl_pipeline::Result;
use std::cell::RefCell;

/// The input and output of [`Runner::run_stream`]. An error from any method ends the run.
pub trait Stream {
    /// Calls `take` with the next record, unless the input has ended.
    fn read(&mut self, take: &mut dyn FnMut(&Record<'_>)) -> Result<()>;

    /// The name of the input that the last record came from, for `input_filename`.
    fn file(&self) -> Option<&str>;

    /// Takes a result.
    fn write(&mut self, result: &[u8]) -> Result<()>;

    /// The filter has failed with `message`; `Ok` goes on with the next record. Unless `is_one_record`, the
    /// failed run had more input than the last record read, and going on would silently lose that.
    fn fail(&mut self, message: String, is_one_record: bool) -> Result<()>;
}

/// What [`Runner::run_stream`] runs the filter on. The default is each record.
#[derive(Clone, Copy, Debug, Default)]
pub struct InputMode {
    null_input: bool,
    slurp: bool,
    is_text: bool,
}

impl InputMode {
    /// Each record.
    pub fn new() -> Self {
        Self::default()
    }

    /// Runs the filter once, on null. It reads the records with `input` and `inputs`.
    #[must_use]
    pub fn null_input(self, null_input: bool) -> Self {
        InputMode { null_input, ..self }
    }

    /// Makes one array of all records.
    #[must_use]
    pub fn slurp(self, slurp: bool) -> Self {
        InputMode { slurp, ..self }
    }

    /// Says that the records are strings with pieces of a text. [`slurp`](Self::slurp) then joins them into one.
    #[must_use]
    pub fn text(self, is_text: bool) -> Self {
        InputMode { is_text, ..self }
    }
}

/// The records of a stream, as values.
struct Reader<'s> {
    stream: &'s mut dyn Stream,
    mode: InputMode,
    has_slurped: bool,
    spare: Option<SharedValue>,
    records: u64,
    line: u64,
}

impl Runner {
    /// Runs the filter over a whole stream, and returns the exit code if it halted.
    pub fn run_stream(&mut self, stream: &mut dyn Stream, mode: InputMode) -> Result<Option<u8>> {
        let reader = Reader { stream, mode, has_slurped: false, spare: None, records: 0, line: 0 };
        let reader = RefCell::new(reader);
        let mut drain =
            |out: &mut Vec<u8>| Ok(reader.borrow_mut().stream.write(out).map(|()| out.clear())?);
        let mut out = Vec::new();
        let mut null = Some(Val::Null);
        while let Some(input) = if mode.null_input { null.take() } else { reader.next()? } {
            let records = reader.borrow().records;
            // A second reference to any other value would make an edit copy it.
            let record =
                (!mode.null_input && !mode.slurp && matches!(input, Val::Parsed(_))).then(|| input.clone());
            let result = self.run_value(input, &reader, &mut out, &mut drain);
            match result.map_err(|stop| with_hint(stop, || record.clone())) {
                Ok(()) => {}
                Err(Stop::Halted(code)) => return Ok(Some(code)),
                Err(Stop::Failed(message)) => {
                    let mut reader = reader.borrow_mut();
                    let is_one_record = !mode.null_input && !mode.slurp && reader.records == records;
                    reader.stream.fail(message, is_one_record)?;
                }
                Err(stop) => return Err(stop.into()),
            }
        }
        Ok(None)
    }
}

impl Reader<'_> {
    fn next_record(&mut self) -> Result<Option<Val>> {
        let mut value = Ok(None);
        self.stream.read(&mut |record| {
            self.records += 1;
            self.line = record.line();
            value = stack::catch(|| Some(Val::copy_with(record.value(), &mut self.spare)));
        })?;
        Ok(value?)
    }
}

impl Inputs for RefCell<Reader<'_>> {
    fn next(&self) -> Result<Option<Val>> {
        let mut reader = self.borrow_mut();
        if !reader.mode.slurp {
            return reader.next_record();
        }
        if std::mem::replace(&mut reader.has_slurped, true) {
            return Ok(None);
        }
        if reader.mode.is_text {
            let mut text = String::new();
            while let Some(piece) = reader.next_record()? {
                text += &piece.to_text();
            }
            return Ok(Some(text.into()));
        }
        std::iter::from_fn(|| reader.next_record().transpose()).collect::<Result<_>>().map(Some)
    }

    fn line(&self) -> u64 {
        self.borrow().line
    }

    fn file(&self) -> Val {
        self.borrow().stream.file().map_or(Val::Null, Val::from)
    }
}
