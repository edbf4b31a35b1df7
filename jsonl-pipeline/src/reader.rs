//! Reads records one at a time, on the calling thread.

use crate::cut::{Cut, CutKind, Cutter, oversize};
use crate::{Error, Options, Parser, Pipeline, Record, Result, Source, Summary};
use jsonl_core::Bookmark;
use std::path::Path;

/// Reads one input in order, and starts no thread.
///
/// ```
/// use jsonl_pipeline::{Options, Reader};
///
/// let mut reader = Reader::new(b"1\n{\n3\n", Options::new())?;
/// assert_eq!(reader.next_record()?.unwrap().raw(), "1");
/// assert_eq!(reader.next_record().unwrap_err().diagnostic().unwrap().line, 2);
/// assert_eq!(reader.next_record()?.unwrap().raw(), "3");
/// # Ok::<(), jsonl_pipeline::Error>(())
/// ```
pub struct Reader<'a> {
    cursor: Cursor<'a>,
    pipeline: Pipeline<'a>,
}

impl<'a> Reader<'a> {
    /// Opens a file with the default options.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::new(Source::path(path), Options::new())
    }

    /// Opens any source.
    pub fn new(source: impl Into<Source<'a>>, options: Options) -> Result<Self> {
        Pipeline::new(options).into_reader(source)
    }

    /// The next record, which lives until the next call.
    ///
    /// Unless bad lines are skipped, each is an error, and a further call goes on after it. After any
    /// other error, the input has ended.
    #[inline]
    pub fn next_record(&mut self) -> Result<Option<Record<'_>>> {
        self.cursor.next_record(&mut self.pipeline)
    }

    /// The records, each read into a `T`. One that does not fit is a bad line.
    ///
    /// ```
    /// let reader = jsonl_pipeline::Reader::new(b"[1,2]\n[3]\n", Default::default())?;
    /// let rows: Vec<Vec<u8>> = reader.deserialize().collect::<Result<_, _>>()?;
    /// assert_eq!(rows, [vec![1, 2], vec![3]]);
    /// # Ok::<(), jsonl_pipeline::Error>(())
    /// ```
    #[cfg(feature = "serde")]
    pub fn deserialize<T: serde::de::DeserializeOwned>(
        mut self,
    ) -> impl Iterator<Item = Result<T>> + use<'a, T> {
        let mut next = move || loop {
            let Some(record) = self.cursor.next_record(&mut self.pipeline)? else {
                return std::mem::take(&mut self.pipeline).finish().map(|_| None);
            };
            match record.deserialize() {
                Ok(value) => return Ok(Some(value)),
                Err(misfit) => self.pipeline.refuse(&record, misfit.into())?,
            }
        };
        std::iter::from_fn(move || next().transpose())
    }

    /// The counts so far, which run ahead by up to a chunk.
    pub fn summary(&self) -> Summary {
        self.pipeline.summary()
    }

    /// Completes the rejects, if the pipeline keeps any, and returns the counts.
    pub fn finish(self) -> Result<Summary> {
        self.pipeline.finish()
    }

    #[doc(hidden)]
    pub fn parts(&mut self) -> (&mut Cursor<'a>, &mut Pipeline<'a>) {
        (&mut self.cursor, &mut self.pipeline)
    }
}

impl<'a> Pipeline<'a> {
    /// A [`Reader`] with this pipeline's options and handlers.
    pub fn into_reader(mut self, source: impl Into<Source<'a>>) -> Result<Reader<'a>> {
        Ok(Reader { cursor: Cursor::open(&mut self, source.into())?, pipeline: self })
    }

    /// Makes a record a bad line if `error` is about data, and passes any other error on.
    #[doc(hidden)]
    pub fn refuse(&mut self, record: &Record<'_>, error: Error) -> Result<()> {
        match error {
            Error::Data(diagnostic) => self.report(diagnostic.in_record(record)),
            other => Err(other),
        }
    }
}

/// A [`Reader`] without its pipeline, for jobs that read several inputs in order.
pub struct Cursor<'a> {
    /// None once the input has ended or failed.
    cutter: Option<Cutter<'a>>,
    next_index: u64,
    buffer: Vec<u8>,
    cut: Cut,
    parser: Parser,
    /// Some while `parser` holds the lines of `cut`.
    bookmark: Option<Bookmark>,
}

impl<'a> Cursor<'a> {
    /// Makes `source` the pipeline's current input.
    pub fn open(pipeline: &mut Pipeline<'_>, source: Source<'a>) -> Result<Self> {
        let parser = Parser::with_options(&pipeline.options.parse_options()?);
        let cutter = Some(pipeline.open(source)?);
        Ok(Cursor { cutter, next_index: 0, buffer: Vec::new(), cut: Cut::default(), parser, bookmark: None })
    }

    /// As [`Reader::next_record`].
    #[inline]
    #[allow(unsafe_code)]
    pub fn next_record(&mut self, pipeline: &mut Pipeline<'_>) -> Result<Option<Record<'_>>> {
        loop {
            if let Some(record) = self.next_in_chunk(pipeline)? {
                // SAFETY: only the lifetime changes, to that of `self`, which the record does borrow.
                // The borrow checker cannot see that the borrow ends on the path that loops.
                return Ok(Some(unsafe { std::mem::transmute::<Record<'_>, Record<'_>>(record) }));
            }
            if !self.advance(pipeline)? {
                return Ok(None);
            }
        }
    }

    /// The next record if the current chunk has one. It never reads, so earlier records of the chunk
    /// stay where they are in memory.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub fn next_in_chunk(&mut self, pipeline: &mut Pipeline<'_>) -> Result<Option<Record<'_>>> {
        let (Some(cutter), Some(bookmark)) = (&self.cutter, &mut self.bookmark) else { return Ok(None) };
        // SAFETY: `advance` parsed these very bytes, and clears the bookmark before it touches them.
        let mut records =
            unsafe { self.parser.resume(&cutter.backing(&self.buffer)[self.cut.bytes.clone()], *bookmark) };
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
    #[allow(unsafe_code)]
    pub fn take_run<'c>(&'c mut self, most: usize, mut take: impl FnMut(Record<'c>)) {
        let (Some(cutter), Some(bookmark)) = (&self.cutter, &mut self.bookmark) else { return };
        // SAFETY: as in `next_in_chunk`.
        let mut records =
            unsafe { self.parser.resume(&cutter.backing(&self.buffer)[self.cut.bytes.clone()], *bookmark) };
        for _ in 0..most {
            let Some(Ok(record)) = records.next() else { return };
            *bookmark = records.bookmark();
            take(record);
        }
    }

    /// Whether the input went idle after the current chunk, so that output should be flushed before `advance`.
    pub fn is_idle(&self) -> bool {
        self.cut.is_idle
    }

    /// Drops what is left of the current chunk and reads the next, which may be empty. False at the end.
    pub fn advance(&mut self, pipeline: &mut Pipeline<'_>) -> Result<bool> {
        self.bookmark = None;
        let Some(cutter) = &mut self.cutter else { return Ok(false) };
        let done = std::mem::take(&mut self.cut);
        if done.bytes.len() > oversize(pipeline.options.chunk_size) {
            self.parser.shrink_to(0);
        }
        pipeline.pass_long_line(&done, cutter.plain(), &self.buffer)?;
        pipeline.finish_cut(&done, cutter.plain().map(|plain| plain.progress(self.next_index)))?;
        match cutter.cut(self.next_index, &mut self.buffer) {
            Ok(cut) if cut.kind != CutKind::End => self.cut = cut,
            ended => {
                self.cutter = None;
                return ended.map(|_| false).map_err(|error| pipeline.place(error));
            }
        }
        self.next_index += 1;
        let lines = self.cut.lines(cutter.backing(&self.buffer));
        let records = self.parser.parse(lines).starting_at(pipeline.input.lines + 1, self.cut.offset);
        self.bookmark = Some(records.bookmark()).filter(|_| !lines.is_empty());
        pipeline.pass_lines(&self.cut, records.line_count());
        Ok(true)
    }
}
