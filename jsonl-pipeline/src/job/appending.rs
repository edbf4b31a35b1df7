//! For a job whose output has a header, and so must fit what the file that it appends to holds already.

use super::Job;
use crate::{Error, Result};

/// What ends the lines of a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LineEnd {
    /// `\n`.
    Lf,
    /// `\r\n`.
    CrLf,
    /// `\r`.
    Cr,
}

impl LineEnd {
    /// Its bytes.
    pub fn as_bytes(self) -> &'static [u8] {
        match self {
            LineEnd::Lf => b"\n",
            LineEnd::CrLf => b"\r\n",
            LineEnd::Cr => b"\r",
        }
    }
}

impl Job<'_> {
    /// Writes `header`, which is whole lines, unless the output appends to a file that has text. It says whether it
    /// did. Of several appenders that find a file empty, only one does. Call it before anything else is written.
    pub fn begin_output(&mut self, header: &[u8]) -> Result<bool> {
        match self.output.with_appender(|appender| appender.add_first(header))? {
            Some(is_written) => Ok(is_written),
            None => self.output.write_all(header).map(|()| true),
        }
    }

    /// Up to `len` bytes of the text of the file that the output appends to, after decompression.
    pub fn appended_start(&mut self, len: usize) -> Result<Vec<u8>> {
        Ok(self.output.with_appender(|appender| appender.text_start(len))?.unwrap_or_default())
    }

    /// Says how the lines end in the file that the output appends to, so that a torn last line is ended alike.
    pub fn append_with(&mut self, line_end: LineEnd) -> Result<()> {
        let set = self.output.with_appender(|appender| {
            appender.line_end = line_end.as_bytes();
            Ok(())
        });
        set.map(drop)
    }

    /// Leaves the output as it is, and gives the error for output that does not fit it.
    pub fn refuse_to_append(&mut self, reason: &str) -> Error {
        self.output.discard();
        Error::Usage(format!("cannot append to {}: {reason}", self.output.name()))
    }
}
