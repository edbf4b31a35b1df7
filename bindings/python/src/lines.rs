//! Chunks that other threads have parsed, or run a query on, for the reader to make values of.

use jsonl_ops::bindings::{ChunkLines, Selection};
use jsonl_pipeline::job::Chunk;
use jsonl_pipeline::{Parser, Record, Records, Result};

/// Valid lines with their tape.
#[derive(Default)]
pub struct Lines {
    // Before what it borrows, so that it is dropped first.
    records: Option<Records<'static>>,
    parser: Vec<Parser>,
    lines: ChunkLines,
}

impl Lines {
    #[allow(unsafe_code)]
    pub fn fill(&mut self, chunk: &mut Chunk<'_>, selection: &Selection) -> Result<()> {
        self.records = None;
        let result = selection.select(chunk, &mut self.lines);
        self.parser = vec![Parser::without_limits()];
        let records = self.parser[0].parse(self.lines.bytes());
        // SAFETY: the records borrow only what `parser` and `lines` have on the heap, which stays where and as
        // it is until they are dropped. `next` ties what it gives out to `self`.
        self.records = Some(unsafe { std::mem::transmute::<Records<'_>, Records<'static>>(records) });
        result
    }

    /// The next record, unless `before` fails when given the line of the input that it comes from.
    #[inline]
    pub fn next(&mut self, before: impl FnOnce(u64) -> Result<()>) -> Result<Option<Record<'_>>> {
        let Some(records) = &mut self.records else { return Ok(None) };
        let mut rest = records.clone();
        let Some(line) = rest.next() else { return Ok(None) };
        if let Ok(record) = &line {
            before(self.lines.origin_of(record.offset()))?;
        }
        *records = rest;
        Ok(Some(line?))
    }
}
