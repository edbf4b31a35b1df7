//! A worker's view of its chunk.

use super::line_chain::LineChain;
use super::log::Log;
use crate::{ParseOptions, Parser, Record, Records, Result};
use jsonl_core::{LineCount, count_lines};

/// Whole lines of the input, and the place to report on them.
pub struct Chunk<'c> {
    pub(super) bytes: &'c [u8],
    pub(super) options: &'c ParseOptions,
    pub(super) parser: &'c mut Option<Parser>,
    pub(super) log: &'c mut Log,
    pub(super) place: Place<'c>,
}

pub(super) struct Place<'c> {
    pub index: u64,
    pub chain: &'c LineChain,
    pub count: Option<LineCount>,
    /// 1 if a line that is too long follows the bytes.
    pub long_lines: u64,
}

impl Place<'_> {
    fn publish(&mut self, count: LineCount) {
        if self.count.replace(count).is_none() {
            self.chain.publish(self.index, count.lines + self.long_lines);
        }
    }
}

impl<'c> Chunk<'c> {
    /// The lines. All end with LF, but for the input's last.
    pub fn bytes(&self) -> &'c [u8] {
        self.bytes
    }

    /// The offset of the bytes in the input.
    pub fn offset(&self) -> u64 {
        self.log.chunk_offset
    }

    /// The rules that lines are held to.
    pub fn options(&self) -> &'c ParseOptions {
        self.options
    }

    /// The chunk's diagnostics. Offsets are the input's. Lines count from the chunk's first, unless
    /// `first_line` or `parse` was called: then they are the input's.
    pub fn log(&mut self) -> &mut Log {
        self.log
    }

    /// Saves the pipeline counting the lines, where the work did so on its way.
    pub fn set_line_count(&mut self, count: LineCount) {
        self.place.publish(count);
    }

    /// The chunk's lines, counted now unless they are known.
    pub fn line_count(&mut self) -> LineCount {
        let count = self.place.count.unwrap_or_else(|| count_lines(self.bytes, self.options.get_kernel()));
        self.place.publish(count);
        count
    }

    /// The number of the first line. It waits until the chunks before this one are counted.
    pub fn first_line(&mut self) -> Result<u64> {
        self.line_count();
        self.log.lines_before = self.place.chain.lines_before(self.place.index)?;
        Ok(self.log.lines_before + 1)
    }

    /// Parses the chunk. The caller passes each bad line to the log.
    pub fn parse(&mut self) -> Result<(Records<'_>, &mut Log)> {
        let records = self.parser.get_or_insert_with(|| Parser::with_options(self.options)).parse(self.bytes);
        self.place.publish(records.line_count());
        self.log.lines_before = self.place.chain.lines_before(self.place.index)?;
        Ok((records.starting_at(self.log.lines_before + 1, self.log.chunk_offset), self.log))
    }

    /// Parses the chunk and visits its records, under the policy for bad lines. A visit that returns
    /// an error about data makes its record a bad line.
    #[inline]
    pub fn for_each_record(&mut self, mut visit: impl FnMut(Record<'_>) -> Result<()>) -> Result<()> {
        let (records, log) = self.parse()?;
        for line in records {
            match line {
                Ok(record) => visit(record).or_else(|error| log.refuse(&record, error))?,
                Err(bad) => log.add(bad.into())?,
            }
        }
        Ok(())
    }
}
