//! Lines that are counted first, and checked only if they turn out to be wanted.

use jsonl_pipeline::job::{Chunk, Excerpt};
use jsonl_pipeline::{Pipeline, Result, Sink};

#[derive(Default)]
pub(crate) struct Unchecked {
    pub lines: Excerpt,
    /// The lines that are not blank.
    pub records: u64,
}

impl Unchecked {
    /// Takes the lines of a chunk.
    pub fn fill(&mut self, chunk: &mut Chunk<'_>) -> Result<()> {
        self.records = chunk.line_count().non_blank;
        if self.records > 0 {
            let first_line = chunk.first_line()?;
            chunk.copy_from(first_line, chunk.offset(), &mut self.lines);
        }
        Ok(())
    }

    /// Checks the lines, and writes the records.
    pub fn write(&self, pipeline: &mut Pipeline<'_>, output: &mut Sink<'_>) -> Result<()> {
        self.lines.for_each_record(pipeline, |record| output.write_line(record.raw().as_bytes()))
    }
}
