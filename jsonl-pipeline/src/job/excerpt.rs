//! Lines that a job keeps, to parse them later.

use crate::framing::Frame;
use crate::pipeline::InputInfo;
use crate::schema::check_record;
use crate::{Lines, Parser, Pipeline, Record, Result, is_blank};
use std::sync::Arc;

/// A copy of some lines of a chunk, with their place. [`Chunk::copy_from`](super::Chunk::copy_from) fills it.
#[derive(Default)]
pub struct Excerpt {
    input: Option<Arc<InputInfo>>,
    /// If the lines are framed ones, their frame and its first line. The place below is then one in its text.
    frame: Option<(Arc<Frame>, u64)>,
    bytes: Vec<u8>,
    first_line: u64,
    offset: u64,
}

impl Excerpt {
    pub(crate) fn fill(
        &mut self,
        input: &Arc<InputInfo>,
        frame: Option<(Arc<Frame>, u64)>,
        first_line: u64,
        offset: u64,
        bytes: &[u8],
    ) {
        self.input = Some(input.clone());
        self.frame = frame;
        bytes.clone_into(&mut self.bytes);
        self.first_line = first_line;
        self.offset = offset;
    }

    /// The number of the first line.
    pub fn first_line(&self) -> u64 {
        let frame = self.frame.as_ref().filter(|_| !self.bytes.is_empty());
        frame.map_or(self.first_line, |(frame, first_line)| frame.place(self.first_line, *first_line).0)
    }

    /// Drops the first `records` lines that are not blank, and the blank ones up to the next.
    pub fn skip_records(&mut self, records: u64) {
        let (lines, len) = self.before_record(records);
        self.first_line += lines;
        self.bytes.drain(..len);
        self.offset += len as u64;
    }

    /// Drops all after the first `records` lines that are not blank, and the blank ones up to the next.
    pub fn keep_records(&mut self, records: u64) {
        self.bytes.truncate(self.before_record(records).1);
    }

    /// The lines and the bytes before the line that is not blank and has `records` such lines before it.
    fn before_record(&self, mut records: u64) -> (u64, usize) {
        let mut lines = 0;
        let mut len = 0;
        for line in Lines::new(&self.bytes) {
            if !is_blank(line) {
                let Some(left) = records.checked_sub(1) else { break };
                records = left;
            }
            len = self.bytes.len().min(len + line.len() + 1);
            lines += 1;
        }
        (lines, len)
    }

    /// Parses the lines and visits the records, under the policy of `pipeline`, which has counted them already.
    pub fn for_each_record(
        &self,
        pipeline: &mut Pipeline<'_>,
        mut visit: impl FnMut(Record<'_>) -> Result<()>,
    ) -> Result<()> {
        let Some(input) = &self.input else { return Ok(()) };
        let mut parser = Parser::with_options(&pipeline.options.parse_options()?);
        for line in parser.parse(&self.bytes).starting_at(self.first_line, self.offset) {
            let diagnostic = match (line, &self.frame) {
                (Ok(record), frame) => {
                    let record = frame
                        .as_ref()
                        .map_or(record, |(frame, first_line)| frame.place_record(record, *first_line));
                    let checked = check_record(pipeline.options.schema.as_ref(), &record);
                    let Err(error) = checked.and_then(|()| visit(record)) else { continue };
                    let diagnostic = error.into_bad_line((&record).into())?;
                    if let Some((frame, _)) = frame { frame.restore_placed(diagnostic) } else { diagnostic }
                }
                (Err(bad), Some((frame, first_line))) => frame.restore(bad.into(), *first_line),
                (Err(bad), None) => bad.into(),
            };
            pipeline.report(input.label(diagnostic))?;
        }
        Ok(())
    }
}
