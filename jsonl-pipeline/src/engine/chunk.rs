//! A worker's view of its chunk.

use super::diagnostic_buffer::DiagnosticBuffer;
use super::line_chain::LineChain;
use super::{ChunkFacts, Rules};
use crate::framing::Frame;
use crate::job::{Excerpt, FileNumber, Line, SchemaCheck};
use crate::pipeline::InputInfo;
use crate::schema::check_record;
use crate::source::Extent;
use crate::{BadLine, Cancel, Diagnostic, Error, ParseOptions, Parser, Paths, Record, Result, Row, Severity};
use jsonl_core::{LineCount, count_lines};
use std::ops::ControlFlow;
use std::sync::atomic::Ordering;
use std::sync::{Arc, LazyLock};

/// Whole lines of one input, as a worker gets them.
pub struct Chunk<'c> {
    pub(super) bytes: &'c [u8],
    pub(super) input: &'c Arc<InputInfo>,
    pub(super) thread: usize,
    pub(super) parser: &'c mut Option<Parser>,
    pub(super) account: Account<'c>,
}

/// What the work finds out about its chunk. It is apart from the parser, which records borrow.
pub(super) struct Account<'c> {
    pub rules: &'c Rules,
    pub index: u64,
    pub chain: &'c LineChain,
    pub is_counted: bool,
    /// The lines after the bytes that are too long to hold.
    pub long_lines: u64,
    pub frame: Option<&'c Arc<Frame>>,
    /// What the first pass found, if this is the second, which reports nothing.
    pub extent: Option<Extent>,
    pub facts: &'c mut ChunkFacts,
    pub diagnostics: &'c mut DiagnosticBuffer,
}

impl Account<'_> {
    fn publish(&mut self, mut count: LineCount) {
        count.lines = self.frame.map_or(count.lines, |frame| frame.lines);
        if !std::mem::replace(&mut self.is_counted, true) {
            self.facts.count = count;
            self.chain.publish(self.index, count.lines + self.long_lines);
        }
    }

    fn first_line(&mut self) -> Result<u64> {
        self.diagnostics.lines_before = self.chain.lines_before(self.index)?;
        Ok(self.diagnostics.lines_before + 1)
    }

    fn parser_in<'p>(&self, kept: &'p mut Option<Parser>) -> &'p mut Parser {
        kept.get_or_insert_with(|| Parser::with_options(&self.rules.parse))
    }

    /// Visits the good lines, counts those that are accepted, and reports the others.
    #[inline(always)]
    fn visit<'s, G: Copy>(
        &mut self,
        lines: impl Iterator<Item = Result<G, BadLine<'s>>>,
        number_of: impl Fn(&G) -> u64,
        line_of: impl Fn(&G) -> Line<'s>,
        place: impl Fn(&Frame, G, u64) -> G,
        mut visit: impl FnMut(G) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        // A second pass ends where the first did, even if the file has grown.
        let last_line = self.extent.map_or(u64::MAX, |extent| extent.last_line);
        let first_line = self.diagnostics.lines_before + 1;
        let frame = self.frame;
        for line in lines {
            match line.map(|good| frame.map_or(good, |frame| place(frame, good, first_line))) {
                Ok(good) if number_of(&good) > last_line => break,
                Ok(good) => match visit(good) {
                    Ok(ControlFlow::Continue(())) => {
                        self.facts.accepted.records += 1;
                        self.facts.accepted.last_line = number_of(&good);
                    }
                    Ok(ControlFlow::Break(())) => break,
                    Err(error) => self.refuse(line_of(&good), error)?,
                },
                Err(bad) => self.report(&bad.into())?,
            }
        }
        Ok(())
    }

    #[cold]
    fn refuse(&mut self, line: Line<'_>, error: Error) -> Result<()> {
        let diagnostic = error.into_bad_line(line)?;
        match self.frame {
            Some(frame) => self.keep(&frame.restore_placed(diagnostic)),
            None => self.keep(&diagnostic),
        }
    }

    #[cold]
    fn report(&mut self, diagnostic: &Diagnostic<'_>) -> Result<()> {
        match self.frame {
            Some(frame) => self.keep(&frame.restore(diagnostic.clone(), self.diagnostics.lines_before + 1)),
            None => self.keep(diagnostic),
        }
    }

    fn keep(&mut self, diagnostic: &Diagnostic<'_>) -> Result<()> {
        if self.extent.is_some() {
            return Ok(());
        }
        self.diagnostics.push(diagnostic, self.rules.keeps_long_lines);
        // The diagnostic itself ends the run, when it is delivered and before this error is looked at.
        let stops = self.rules.stops_at_error && diagnostic.severity == Severity::Error;
        if stops { Err(Error::Cancelled) } else { Ok(()) }
    }
}

impl<'c> Chunk<'c> {
    /// The lines. All end with LF, but for the input's last. Under a framing, they are the records found, one a line.
    pub fn bytes(&self) -> &'c [u8] {
        self.bytes
    }

    /// The bytes before any framing.
    pub(crate) fn original(&self) -> &'c [u8] {
        self.account.frame.map_or(self.bytes, |frame| &frame.original)
    }

    /// The offset of the bytes in their input.
    pub fn offset(&self) -> u64 {
        self.account.diagnostics.chunk_offset
    }

    /// The place among the caller's inputs of this one, or of the folder or archive that it is from; from 0.
    pub fn input(&self) -> usize {
        self.input.number
    }

    /// The file that the chunk is from.
    pub fn file(&self) -> FileNumber {
        self.input.file
    }

    /// The number of this thread, below [`Options::thread_count`](crate::Options::thread_count).
    pub fn thread(&self) -> usize {
        self.thread
    }

    /// The rules that lines are held to.
    pub fn options(&self) -> &'c ParseOptions {
        &self.account.rules.parse
    }

    /// For work that scans the bytes itself: the errors of the records that do not fit the JSON Schema, to
    /// [report](Chunk::report) among its own. Their lines count from the chunk's first.
    ///
    /// If there is a schema and every line is a plain record, with nothing else to remark on, it also gives their count.
    pub fn schema_errors(&mut self) -> (Vec<Diagnostic<'c>>, Option<LineCount>) {
        let Some(schema) = &self.account.rules.options.schema else { return (Vec::new(), None) };
        let (bytes, offset) = (self.bytes, self.offset());
        let records = self.account.parser_in(self.parser).parse(bytes).starting_at(1, offset);
        let count = records.line_count();
        let (mut errors, mut plain_records) = (Vec::new(), 0);
        for record in records {
            let Ok(record) = record else { continue };
            plain_records += u64::from(!record.bytes().starts_with("\u{feff}".as_bytes()));
            if let Err(error) = check_record(Some(schema), &record) {
                let line = &bytes[(record.offset() - offset) as usize..][..record.bytes().len()];
                errors.extend(error.into_bad_line(Line::new(record.line(), record.offset(), line)));
            }
        }
        (errors, Some(count).filter(|count| count.lines == plain_records))
    }

    /// Is cancelled once the result is no longer wanted. Work that can take long should check it.
    pub fn cancel(&self) -> &'c Cancel {
        &self.account.rules.options.cancel
    }

    /// Parses the chunk and visits its records, under the policy for bad lines. A visit that returns an error
    /// about data makes its record a bad line. Return this call's error from the work.
    #[inline]
    pub fn for_each_record<'s>(&'s mut self, mut visit: impl FnMut(Record<'s>) -> Result<()>) -> Result<()> {
        self.try_for_each_record(|record| visit(record).map(ControlFlow::Continue))
    }

    /// As [`Chunk::for_each_record`], but a visit can end the loop.
    #[inline]
    pub fn try_for_each_record<'s>(
        &'s mut self,
        mut visit: impl FnMut(Record<'s>) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let account = &mut self.account;
        let schema = account.rules.options.schema.as_ref();
        let records = account.parser_in(self.parser).parse(self.bytes);
        account.publish(records.line_count());
        let records = records.starting_at(account.first_line()?, account.diagnostics.chunk_offset);
        account.visit(
            records,
            Record::line,
            |record| record.into(),
            Frame::place_record,
            |record| {
                check_record(schema, &record)?;
                visit(record)
            },
        )
    }

    /// As [`Chunk::try_for_each_record`], for work that needs only the values at `paths`. It is faster, since the
    /// rest of a record is validated and gets no tape.
    #[inline]
    pub fn try_for_each_row<'s>(
        &'s mut self,
        paths: &Paths,
        mut visit: impl FnMut(Row<'s>) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let mut schema = SchemaCheck::of(&self.account.rules.options);
        let account = &mut self.account;
        let rows = account.parser_in(self.parser).parse_fields(self.bytes, paths);
        account.publish(rows.line_count());
        let rows = rows.starting_at(account.first_line()?, account.diagnostics.chunk_offset);
        account.visit(
            rows,
            Row::line,
            |row| row.into(),
            Frame::place_row,
            |row| {
                schema.as_mut().map_or(Ok(()), |schema| schema.check_line((&row).into()))?;
                visit(row)
            },
        )
    }

    /// As [`Chunk::for_each_record`], for work that only passes records on. They are validated, and get no tape.
    #[inline]
    pub fn for_each_line<'s>(&'s mut self, mut visit: impl FnMut(Line<'s>) -> Result<()>) -> Result<()> {
        static NO_PATHS: LazyLock<Paths> =
            LazyLock::new(|| Paths::new([""; 0]).expect("there is no pointer"));
        self.try_for_each_row(&NO_PATHS, |row| visit((&row).into()).map(ControlFlow::Continue))
    }

    /// For work that scans the bytes itself: notes a warning, or an error that makes its line a bad line.
    /// It fails if the policy is to stop there; return that error from the work.
    ///
    /// Lines must come in order. They count from the chunk's first, so that no worker waits for another, unless
    /// [`Chunk::first_line`] was called. Offsets are the input's.
    pub fn report(&mut self, diagnostic: &Diagnostic<'_>) -> Result<()> {
        self.account.report(diagnostic)
    }

    /// How many more warnings the run lists, at most. Give any others to [`Chunk::count_warnings`].
    pub fn warnings_wanted(&self) -> u64 {
        self.account.rules.warnings_wanted.load(Ordering::Relaxed)
    }

    /// Counts warnings that are not listed.
    pub fn count_warnings(&mut self, warnings: u64) {
        self.account.diagnostics.unlisted_warnings += warnings;
    }

    /// Saves the pipeline counting the lines, where the work did so on its way.
    pub fn set_line_count(&mut self, count: LineCount) {
        self.account.publish(count);
    }

    /// The chunk's lines, counted now unless they are known.
    pub fn line_count(&mut self) -> LineCount {
        if !self.account.is_counted {
            self.account.publish(count_lines(self.bytes, self.options().get_kernel()));
        }
        self.account.facts.count
    }

    /// The number of the first line. It waits until the chunks before this one are counted.
    pub fn first_line(&mut self) -> Result<u64> {
        self.line_count();
        self.account.first_line()
    }

    /// Says how much memory the result holds; by default that is taken to be the chunk's size. The smaller the
    /// results, the further the run can read ahead in later inputs.
    pub fn set_result_size(&mut self, bytes: usize) {
        self.account.facts.result_size = bytes;
    }

    /// Copies the lines from the one with number `line` on, which starts at `offset` in the input.
    pub fn copy_from(&self, line: u64, offset: u64, excerpt: &mut Excerpt) {
        let Some(frame) = self.account.frame else {
            return excerpt.fill(
                self.input,
                None,
                line,
                offset,
                &self.bytes[(offset - self.offset()) as usize..],
            );
        };
        let first_line = self.account.diagnostics.lines_before + 1;
        let (skipped, rest) = frame.text_from(offset);
        let offset = self.offset() + rest.start as u64;
        excerpt.fill(
            self.input,
            Some((frame.clone(), first_line)),
            first_line + skipped,
            offset,
            &self.bytes[rest],
        );
    }
}
