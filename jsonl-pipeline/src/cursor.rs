//! Reads the records of several inputs one at a time, on the calling thread.

use crate::chunker::{Chunker, Span, SpanKind, oversize};
use crate::pipeline::InputInfo;
use crate::{Parser, Pipeline, Record, Records, Result, Sink, Source};
use jsonl_core::Bookmark;
use std::collections::VecDeque;
use std::sync::Arc;

/// A [`Reader`](crate::Reader) over several inputs, apart from its pipeline. Each call takes the same one.
///
/// Unless bad lines are skipped, each is an error, and a further call goes on after it. An input that cannot be
/// opened or read ends them all.
pub struct Cursor<'a> {
    waiting: VecDeque<Source<'a>>,
    /// The number of inputs that have been opened.
    opened: usize,
    /// None before, between and after the inputs.
    current: Option<(Chunker<'a>, Arc<InputInfo>)>,
    next_index: u64,
    buffer: Vec<u8>,
    /// The chunk at hand, unless it has been dealt with.
    span: Option<Span>,
    is_idle: bool,
    parser: Parser,
    /// Some while `parser` holds the lines of `span`.
    bookmark: Option<Bookmark>,
}

impl<'a> Cursor<'a> {
    /// Opens nothing yet.
    pub fn new(pipeline: &mut Pipeline<'_>, inputs: Vec<Source<'a>>) -> Result<Self> {
        pipeline.protect_from_rejects(&inputs)?;
        Ok(Cursor {
            parser: Parser::with_options(&pipeline.options.parse_options()?),
            waiting: inputs.into(),
            opened: 0,
            current: None,
            next_index: 0,
            buffer: Vec::new(),
            span: None,
            is_idle: false,
            bookmark: None,
        })
    }

    /// The next record, which lives until the next call.
    #[inline]
    pub fn next_record(&mut self, pipeline: &mut Pipeline<'_>) -> Result<Option<Record<'_>>> {
        self.next_record_or(pipeline, || Ok(()))
    }

    /// As [`Cursor::next_record`], and flushes `output` before it waits for an input.
    #[inline]
    pub fn next_record_flushing(
        &mut self,
        pipeline: &mut Pipeline<'_>,
        output: &mut Sink<'_>,
    ) -> Result<Option<Record<'_>>> {
        self.next_record_or(pipeline, || output.flush())
    }

    #[inline(always)]
    #[allow(unsafe_code)]
    fn next_record_or(
        &mut self,
        pipeline: &mut Pipeline<'_>,
        mut before_waiting: impl FnMut() -> Result<()>,
    ) -> Result<Option<Record<'_>>> {
        loop {
            if let Some(record) = self.next_in_chunk(pipeline)? {
                // SAFETY: only the lifetime changes, to that of `self`, which the record does borrow.
                // The borrow checker cannot see that the borrow ends on the path that loops.
                return Ok(Some(unsafe { std::mem::transmute::<Record<'_>, Record<'_>>(record) }));
            }
            if self.is_idle {
                before_waiting()?;
            }
            if !self.advance(pipeline)? {
                return Ok(None);
            }
        }
    }

    /// The lines of the current chunk that have not been taken, and the bookmark to move past them.
    #[inline(always)]
    #[allow(unsafe_code)]
    fn rest_of_chunk(&mut self) -> Option<(Records<'_>, &mut Bookmark)> {
        let (Some((chunker, _)), Some(span), Some(bookmark)) =
            (&self.current, &self.span, &mut self.bookmark)
        else {
            return None;
        };
        // SAFETY: `advance` parsed these very bytes, and clears the bookmark before it touches them.
        let records =
            unsafe { self.parser.resume(&chunker.backing(&self.buffer)[span.bytes.clone()], *bookmark) };
        Some((records, bookmark))
    }

    /// The next record if the current chunk has one. It never reads, so earlier records of the chunk
    /// stay where they are in memory.
    #[inline(always)]
    pub fn next_in_chunk(&mut self, pipeline: &mut Pipeline<'_>) -> Result<Option<Record<'_>>> {
        let Some((mut records, bookmark)) = self.rest_of_chunk() else { return Ok(None) };
        loop {
            let line = records.next();
            *bookmark = records.bookmark();
            match line {
                Some(Err(bad)) => pipeline.report(bad.into())?,
                line => return Ok(line.and_then(Result::ok)),
            }
        }
    }

    /// Gives `take` up to `most` records of the current chunk, and stops short of a bad line.
    #[inline(always)]
    pub fn take_run<'c>(&'c mut self, most: usize, mut take: impl FnMut(Record<'c>)) {
        let Some((mut records, bookmark)) = self.rest_of_chunk() else { return };
        for _ in 0..most {
            let Some(Ok(record)) = records.next() else { return };
            *bookmark = records.bookmark();
            take(record);
        }
    }

    /// Whether [`Cursor::advance`] may have to wait, so that output should be flushed before it.
    pub fn is_idle(&self) -> bool {
        self.is_idle
    }

    /// Whether all inputs have been read, or one has failed.
    pub fn has_ended(&self) -> bool {
        self.current.is_none() && self.waiting.is_empty()
    }

    /// The place of the current input among all, from 0.
    pub fn input(&self) -> usize {
        self.opened.saturating_sub(1)
    }

    /// Drops what is left of the current chunk, and reads the next or opens the next input. The new chunk may be
    /// empty. False after the last.
    pub fn advance(&mut self, pipeline: &mut Pipeline<'_>) -> Result<bool> {
        (self.bookmark, self.is_idle) = (None, false);
        let Some((chunker, info)) = &mut self.current else { return self.open_next(pipeline) };
        if let Some(done) = self.span.take() {
            if done.bytes.len() > oversize(pipeline.options.chunk_size) {
                self.parser.shrink_to(0);
            }
            info.consume(done.stored_end);
            pipeline.pass_long_line(&done, chunker.plain(), &self.buffer)?;
            pipeline.finish_span(&done)?;
        }
        let span = match chunker.read(self.next_index, &mut self.buffer) {
            Ok(span) => span,
            Err(error) => return Err(self.fail(pipeline.place(error))),
        };
        if span.kind == SpanKind::End {
            info.consume(span.stored_end);
            self.current = None;
            self.is_idle = self.waiting.front().is_some_and(Source::is_live);
            return Ok(!self.waiting.is_empty());
        }
        self.next_index += 1;
        let lines = span.lines(chunker.backing(&self.buffer));
        let records = self.parser.parse(lines).starting_at(pipeline.input.lines + 1, span.offset);
        self.bookmark = Some(records.bookmark()).filter(|_| !lines.is_empty());
        pipeline.count_lines(&span, records.line_count());
        self.is_idle = span.is_idle;
        self.span = Some(span);
        Ok(true)
    }

    fn open_next(&mut self, pipeline: &mut Pipeline<'_>) -> Result<bool> {
        let Some(source) = self.waiting.pop_front() else { return Ok(false) };
        let info = Arc::new(InputInfo::new(&source, self.opened, self.waiting.is_empty()));
        pipeline.begin_input(info.clone());
        self.opened += 1;
        self.next_index = 0;
        let opened = Chunker::open(source, &pipeline.options).map_err(|error| pipeline.place(error));
        let opened = opened
            .and_then(|chunker| pipeline.remark_on_encoding(chunker.encoding_remark()).map(|()| chunker));
        self.current = Some((opened.map_err(|error| self.fail(error))?, info));
        Ok(true)
    }

    fn fail(&mut self, error: crate::Error) -> crate::Error {
        self.current = None;
        self.waiting.clear();
        error
    }
}

/// Leaves a consuming source's file at the first line that was not taken, as `head` does.
impl Drop for Cursor<'_> {
    fn drop(&mut self) {
        if !self.current.as_ref().is_some_and(|(_, info)| info.is_consuming()) {
            return;
        }
        let next_line = self.rest_of_chunk().and_then(|(mut records, _)| records.next());
        let next_line =
            next_line.map(|line| line.map_or_else(|bad| bad.line_offset(), |record| record.offset()));
        if let (Some((chunker, info)), Some(span)) = (&self.current, &self.span) {
            info.consume(chunker.plain().and(next_line).unwrap_or(span.stored_end));
        }
    }
}
