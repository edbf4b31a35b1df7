//! Chunks that other threads have parsed, or run a query on, for the reader to make values of.

use jsonl_ops::query::{Filter, write_to_stderr};
use jsonl_pipeline::job::Chunk;
use jsonl_pipeline::{Error, ParseOptions, Parser, Record, Records, Result};

/// A filter can give any amount for a chunk, and all of that waits in memory for the reader.
const MOST_RESULTS_A_CHUNK: usize = 1 << 30;

/// Valid lines with their tape.
#[derive(Default)]
pub struct Lines {
    // Before what it borrows, so that it is dropped first.
    records: Option<Records<'static>>,
    parser: Vec<Parser>,
    bytes: Vec<u8>,
    /// For each record of the input, where its lines end in `bytes`, and its own line number.
    origins: Vec<(u64, u64)>,
    origin: usize,
}

impl Lines {
    /// Takes the records of `chunk`, or the results of `filter` on them.
    pub fn fill(&mut self, chunk: &mut Chunk<'_>, filter: Option<&Filter>) -> Result<()> {
        let mut runner =
            filter.map(|filter| filter.runner().cancel(chunk.cancel()).on_message(write_to_stderr));
        let each = |record: Record<'_>| {
            if self.bytes.len() > MOST_RESULTS_A_CHUNK {
                return Err(Error::Usage(
                    "the results for one chunk are over 1 GiB; lower chunk_size".into(),
                ));
            }
            let result = match &mut runner {
                Some(runner) => runner.run(&record, &mut self.bytes),
                None => {
                    self.bytes.extend_from_slice(record.raw().as_bytes());
                    self.bytes.push(b'\n');
                    Ok(())
                }
            };
            self.origins.push((self.bytes.len() as u64, record.line()));
            result
        };
        let result = chunk.for_each_record(each);
        self.parse();
        result
    }

    #[allow(unsafe_code)]
    fn parse(&mut self) {
        self.records = None;
        // The input has been held to the limits, and a query's results need not be.
        self.parser = vec![Parser::with_options(
            &ParseOptions::new().max_depth(usize::MAX).max_record_size(usize::MAX),
        )];
        let records = self.parser[0].parse(&self.bytes);
        // SAFETY: the records borrow only what `parser` and `bytes` have on the heap, which stays where and as
        // it is until they are dropped. `next` ties what it gives out to `self`.
        self.records = Some(unsafe { std::mem::transmute::<Records<'_>, Records<'static>>(records) });
    }

    /// The next record, unless `before` fails when given the line of the input that it comes from.
    #[inline]
    pub fn next(&mut self, before: impl FnOnce(u64) -> Result<()>) -> Result<Option<Record<'_>>> {
        let Some(records) = &mut self.records else { return Ok(None) };
        let mut rest = records.clone();
        let Some(line) = rest.next() else { return Ok(None) };
        if let Ok(record) = &line {
            while self.origins[self.origin].0 <= record.offset() {
                self.origin += 1;
            }
            before(self.origins[self.origin].1)?;
        }
        *records = rest;
        Ok(Some(line?))
    }
}
