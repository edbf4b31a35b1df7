//! Reads the records of several inputs one at a time, on the calling thread.

use crate::chunker::{self, Chunker, Opened, Span, SpanKind, oversize};
use crate::framing::Frame;
use crate::pipeline::{FileNumber, InputInfo};
use crate::schema::check_record;
use crate::{
    BadLine, Diagnostic, Parser, Paths, Pipeline, Record, Records, Result, RowBatch, Rows, Sink, Source,
};
use jsonl_core::Bookmark;
use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

/// A [`Reader`](crate::Reader) over several inputs, apart from its pipeline. Each call takes the same one.
///
/// Unless bad lines are skipped, each is an error, and a further call goes on after it. An input that cannot be
/// opened or read ends them all.
pub struct Cursor<'a> {
    waiting: VecDeque<Source<'a>>,
    /// That of the last input that was opened.
    file: Option<FileNumber>,
    /// None before, between and after the inputs.
    current: Option<(Chunker<'a>, Arc<InputInfo>)>,
    next_index: u64,
    buffer: Vec<u8>,
    /// The chunk at hand, unless it has been dealt with.
    span: Option<Span>,
    is_idle: bool,
    parser: Parser,
    /// The bytes of the span that `parser` holds, and how far they have been taken.
    parsed: Range<usize>,
    position: Position,
    /// Under a framing, the chunk's frame, whose text is parsed; and its first line.
    frame: Option<Arc<Frame>>,
    first_line: u64,
}

#[derive(Clone, Copy)]
enum Position {
    Nowhere,
    InRecords(Bookmark),
    /// With the position before the last batch.
    InRows(Bookmark, Bookmark),
}

struct Rest<'c> {
    records: Records<'c>,
    /// The cursor's, to move past the lines that are taken.
    bookmark: &'c mut Bookmark,
    frame: Option<&'c Frame>,
    first_line: u64,
}

impl<'c> Rest<'c> {
    #[inline(always)]
    fn place(&self, record: Record<'c>) -> Record<'c> {
        self.frame.map_or(record, |frame| frame.place_record(record, self.first_line))
    }

    #[cold]
    fn diagnostic(&self, bad: BadLine<'c>) -> Diagnostic<'c> {
        self.frame.map_or_else(|| bad.into(), |frame| frame.restore(bad.into(), self.first_line))
    }
}

impl<'a> Cursor<'a> {
    /// Opens nothing yet.
    pub fn new(pipeline: &mut Pipeline<'_>, mut inputs: Vec<Source<'a>>) -> Result<Self> {
        pipeline.prepare(&mut inputs)?;
        Ok(Cursor {
            parser: Parser::with_options(&pipeline.options.parse_options()?),
            waiting: inputs.into(),
            file: None,
            current: None,
            next_index: 0,
            buffer: Vec::new(),
            span: None,
            is_idle: false,
            parsed: 0..0,
            position: Position::Nowhere,
            frame: None,
            first_line: 1,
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

    /// The lines of the current chunk that have not been taken.
    #[inline(always)]
    #[allow(unsafe_code)]
    fn rest_of_chunk(&mut self) -> Option<Rest<'_>> {
        if let Position::InRows(..) = self.position {
            self.forget_fields();
        }
        let (Some((chunker, _)), Position::InRecords(bookmark)) = (&self.current, &mut self.position) else {
            return None;
        };
        let frame = self.frame.as_deref();
        let bytes =
            frame.map_or_else(|| &chunker.backing(&self.buffer)[self.parsed.clone()], |frame| &frame.text);
        // SAFETY: these very bytes were parsed, and `advance` clears the position before it touches them.
        let records = unsafe { self.parser.resume(bytes, *bookmark) };
        Some(Rest { records, bookmark, frame, first_line: self.first_line })
    }

    /// As `rest_of_chunk`, for a chunk of rows. They start before the last batch if `is_again`.
    #[inline(always)]
    #[allow(unsafe_code)]
    fn rest_of_rows(&mut self, is_again: bool) -> Option<(Rows<'_>, &mut Position)> {
        let (Some((chunker, _)), Position::InRows(next, before)) = (&self.current, self.position) else {
            return None;
        };
        let bytes = &chunker.backing(&self.buffer)[self.parsed.clone()];
        // SAFETY: as in `rest_of_chunk`.
        let rows = unsafe { self.parser.resume_fields(bytes, if is_again { before } else { next }) };
        Some((rows, &mut self.position))
    }

    /// Whether the current chunk gives rows, as it does after [`Cursor::advance_to_fields`].
    pub fn has_fields(&self) -> bool {
        matches!(self.position, Position::InRows(..))
    }

    /// Parses the rest of a chunk of rows again, as whole records. Asking for a record does this by itself.
    #[cold]
    pub fn forget_fields(&mut self) {
        let Some((mut rows, _)) = self.rest_of_rows(false) else { return };
        let next = rows.next().map(|line| {
            line.map_or_else(|bad| (bad.line(), bad.line_offset()), |row| (row.line(), row.offset()))
        });
        self.position = Position::Nowhere;
        if let (Some((line, offset)), Some((chunker, _)), Some(span)) = (next, &self.current, &self.span) {
            self.parsed.start = span.bytes.start + (offset - span.offset) as usize;
            let records = self.parser.parse(&chunker.backing(&self.buffer)[self.parsed.clone()]);
            self.position = Position::InRecords(records.starting_at(line, offset).bookmark());
        }
    }

    /// The next rows of consecutive lines, at most `most`, if the current chunk gives rows and has some left.
    #[inline(always)]
    pub fn next_rows(&mut self, pipeline: &mut Pipeline<'_>, most: usize) -> Result<Option<RowBatch<'_>>> {
        let Some((mut rows, position)) = self.rest_of_rows(false) else { return Ok(None) };
        loop {
            let before = rows.bookmark();
            let batch = rows.next_batch(most);
            *position = Position::InRows(rows.bookmark(), before);
            match batch {
                Some(Err(bad)) => pipeline.report(bad.into())?,
                batch => return Ok(batch.and_then(Result::ok)),
            }
        }
    }

    /// Keeps only the first `taken` rows of the last batch, at least one. The others are given again.
    pub fn put_back_rows(&mut self, taken: usize) {
        let Some((mut rows, position)) = self.rest_of_rows(true) else { return };
        let before = rows.bookmark();
        rows.next_batch(taken);
        *position = Position::InRows(rows.bookmark(), before);
    }

    /// The next record if the current chunk has one. It never reads, so earlier records of the chunk
    /// stay where they are in memory.
    #[inline(always)]
    pub fn next_in_chunk(&mut self, pipeline: &mut Pipeline<'_>) -> Result<Option<Record<'_>>> {
        let Some(mut rest) = self.rest_of_chunk() else { return Ok(None) };
        loop {
            let line = rest.records.next();
            *rest.bookmark = rest.records.bookmark();
            match line {
                Some(Ok(record)) => {
                    let record = rest.place(record);
                    match check_record(pipeline.options.schema.as_ref(), &record) {
                        Ok(()) => return Ok(Some(record)),
                        Err(misfit) => pipeline.refuse(&record, misfit)?,
                    }
                }
                Some(Err(bad)) => pipeline.report(rest.diagnostic(bad))?,
                None => return Ok(None),
            }
        }
    }

    /// Gives `take` up to `most` records of the current chunk, and stops short of a bad line.
    #[inline(always)]
    pub fn take_run<'c>(
        &'c mut self,
        pipeline: &Pipeline<'_>,
        most: usize,
        mut take: impl FnMut(Record<'c>),
    ) {
        let Some(mut rest) = self.rest_of_chunk() else { return };
        for _ in 0..most {
            let Some(Ok(record)) = rest.records.next() else { return };
            if check_record(pipeline.options.schema.as_ref(), &record).is_err() {
                return;
            }
            *rest.bookmark = rest.records.bookmark();
            take(rest.place(record));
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

    /// The name of the file that is being read, as diagnostics give it.
    pub fn file_name(&self) -> Option<&str> {
        self.current.as_ref().map(|(_, info)| &*info.name)
    }

    /// Drops what is left of the current chunk, and reads the next or opens the next input. The new chunk may be
    /// empty. False after the last.
    pub fn advance(&mut self, pipeline: &mut Pipeline<'_>) -> Result<bool> {
        self.read_chunk(pipeline, None)
    }

    /// As [`Cursor::advance`], for a caller who wants only the values at `paths`, from [`Cursor::next_rows`].
    /// That is faster, since the rest of a record is validated and gets no tape. Under a framing or a schema, the chunk
    /// gives whole records all the same: see [`Cursor::has_fields`].
    pub fn advance_to_fields(&mut self, pipeline: &mut Pipeline<'_>, paths: &Paths) -> Result<bool> {
        self.read_chunk(pipeline, Some(paths))
    }

    fn read_chunk(&mut self, pipeline: &mut Pipeline<'_>, paths: Option<&Paths>) -> Result<bool> {
        self.position = Position::Nowhere;
        self.is_idle = false;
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
            pipeline.finish_span(&span)?;
            self.is_idle = self.waiting.front().is_some_and(Source::is_live);
            return Ok(!self.waiting.is_empty());
        }
        self.next_index += 1;
        let lines = span.lines(chunker.backing(&self.buffer));
        let first_line = pipeline.input.lines + 1;
        pipeline.input.frame = None;
        let frame = Frame::of(&mut self.frame, lines, span.offset, &pipeline.options);
        let lines = frame.map_or(lines, |frame| &frame.text);
        let (position, mut count) = match paths.filter(|_| frame.is_none() && !pipeline.options.has_schema())
        {
            Some(paths) => {
                let rows = self.parser.parse_fields(lines, paths).starting_at(first_line, span.offset);
                (Position::InRows(rows.bookmark(), rows.bookmark()), rows.line_count())
            }
            None => {
                let records = self.parser.parse(lines).starting_at(first_line, span.offset);
                (Position::InRecords(records.bookmark()), records.line_count())
            }
        };
        if !lines.is_empty() {
            self.parsed = span.bytes.clone();
            self.position = position;
        }
        if let Some(frame) = frame {
            count.lines = frame.lines;
            pipeline.note_ignored_lines(frame);
            pipeline.input.frame = Some(frame.clone());
        }
        self.first_line = first_line;
        pipeline.count_lines(&span, count);
        self.is_idle = span.is_idle;
        self.span = Some(span);
        Ok(true)
    }

    fn open_next(&mut self, pipeline: &mut Pipeline<'_>) -> Result<bool> {
        let Some(source) = self.waiting.pop_front() else { return Ok(false) };
        let file = *self.file.insert(FileNumber::after(self.file, &source));
        let info = Arc::new(InputInfo::new(&source, file, self.waiting.is_empty()));
        pipeline.begin_input(info.clone());
        self.parser.set_name(&info.name);
        self.next_index = 0;
        let result = match chunker::open(source, &pipeline.options) {
            Ok(Opened::Text(chunker)) => pipeline
                .remark_on_encoding(chunker.encoding_remark())
                .map(|()| self.current = Some((chunker, info))),
            Ok(Opened::Archive(archive)) => pipeline.unpack(*archive, &mut self.waiting),
            Err(error) => Err(pipeline.place(error)),
        };
        result.map(|()| true).map_err(|error| self.fail(error))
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
        let next_line = self.rest_of_chunk().and_then(|mut rest| match rest.records.next()? {
            Ok(record) => Some(rest.place(record).offset()),
            Err(bad) => Some(rest.diagnostic(bad).line_offset),
        });
        if let (Some((chunker, info)), Some(span)) = (&self.current, &self.span) {
            info.consume(chunker.plain().and(next_line).unwrap_or(span.stored_end));
        }
    }
}
