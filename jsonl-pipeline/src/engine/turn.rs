//! The caller's view of a finished chunk, when its turn has come.

use super::log::Log;
use crate::{Pipeline, Result};
use jsonl_core::LineCount;

/// A finished chunk, in input order. Its diagnostics are reported after its output, unless `settle` is called.
pub struct Turn<'t, 'h> {
    pub(super) pipeline: &'t mut Pipeline<'h>,
    pub(super) log: &'t Log,
    pub(super) settled: usize,
    pub(super) count: LineCount,
    pub(super) is_idle: bool,
    pub(super) precedes_long_line: bool,
}

impl<'h> Turn<'_, 'h> {
    /// Whether the input had nothing more just then, so that output should be flushed.
    pub fn is_idle(&self) -> bool {
        self.is_idle
    }

    /// Whether a line too long to hold comes next, which no chunk will have.
    pub fn precedes_long_line(&self) -> bool {
        self.precedes_long_line
    }

    /// The number of the chunk's first line.
    pub fn first_line(&self) -> u64 {
        self.pipeline.input.lines + 1
    }

    /// The offset of the chunk in the input.
    pub fn offset(&self) -> u64 {
        self.log.chunk_offset
    }

    /// The chunk's lines.
    pub fn line_count(&self) -> LineCount {
        self.count
    }

    /// The pipeline, to report through.
    pub fn pipeline(&mut self) -> &mut Pipeline<'h> {
        self.pipeline
    }

    /// Reports the chunk's diagnostics that lie before line `line`.
    #[inline]
    pub fn settle(&mut self, line: u64) -> Result<()> {
        while let Some(diagnostic) =
            self.log.get(self.settled, self.pipeline.input.lines).filter(|next| next.line < line)
        {
            self.settled += 1;
            self.pipeline.report(diagnostic)?;
        }
        Ok(())
    }
}
