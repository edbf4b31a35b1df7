//! Reads a plain file from its end.

use super::hole;
use crate::Job;
use jsonl_core::is_blank;
use jsonl_pipeline::{Error, Options, Result, Source};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

const BLOCK: u64 = 64 << 10;

pub(super) struct Backwards {
    pub file: File,
    pub len: u64,
    /// The NUL bytes at the start, which are no part of the first line.
    pub hole_len: u64,
    pub name: String,
}

impl Backwards {
    /// None unless the source is a whole plain file with a path.
    pub fn open(source: &Source<'_>, options: &Options) -> Result<Option<Self>> {
        let Some(path) =
            source.as_path().filter(|_| source.get_range().is_none() && source.is_plain(options))
        else {
            return Ok(None);
        };
        let open = || {
            let file = File::open(path)?;
            let len = file.metadata()?.len();
            let hole_len = hole::end_of_nuls(&file, 0)?.map_or(len, |end| end.min(len));
            Ok(Some(Backwards { file, len, hole_len, name: source.name().into() }))
        };
        open().map_err(|error| Error::io(source.name(), error))
    }

    /// All lines of a file that starts with a hole, about which it warns.
    pub fn after_hole<'a>(mut self, job: &mut Job<'_>) -> Result<Source<'a>> {
        hole::warn(job, &self.name, self.hole_len)?;
        self.file.seek(SeekFrom::Start(self.hole_len)).map_err(|error| Error::io(&self.name, error))?;
        let source = Source::file(self.file).named(self.name).assume_plain();
        Ok(source.range(0..self.len - self.hole_len).continuing(self.hole_len, || 0))
    }

    /// Offers each line before byte `end`, the last first, as its start and whether it is blank, while
    /// `go_on` says so. The first offered is what follows the last LF, even if that is nothing.
    fn lines(&mut self, mut end: u64, mut go_on: impl FnMut(u64, bool) -> bool) -> Result<()> {
        // Whether what was seen of the current line, in later blocks, is white space.
        let mut block = Vec::new();
        let mut rest_is_blank = true;
        loop {
            let start = end.saturating_sub(BLOCK).max(self.hole_len);
            block.resize((end - start) as usize, 0);
            let read = self.file.seek(SeekFrom::Start(start)).and_then(|_| self.file.read_exact(&mut block));
            read.map_err(|error| Error::io(&self.name, error))?;
            let mut line_end = block.len();
            for newline in memchr::memrchr_iter(b'\n', &block) {
                if !go_on(
                    start + newline as u64 + 1,
                    rest_is_blank && is_blank(&block[newline + 1..line_end]),
                ) {
                    return Ok(());
                }
                (line_end, rest_is_blank) = (newline, true);
            }
            if start == self.hole_len {
                go_on(start, rest_is_blank && is_blank(&block[..line_end]));
                return Ok(());
            }
            // The start of a line is read again with the block before, lest a byte order mark be split.
            let again = line_end.min(BLOCK as usize / 2);
            rest_is_blank &= block[again..line_end].iter().all(|byte| matches!(byte, b' ' | b'\t' | b'\r'));
            end = start + again as u64;
        }
    }

    /// Where the last `wanted` non-blank lines before byte `end` start, and how many there are.
    pub fn start_of_last(&mut self, wanted: u64, end: u64) -> Result<(u64, u64)> {
        let mut first = end;
        let mut found = 0;
        self.lines(end, |start, is_blank| {
            if !is_blank && found < wanted {
                (first, found) = (start, found + 1);
            }
            found < wanted
        })?;
        Ok((first, found))
    }

    /// The byte after the last LF, or else the start of the first line.
    pub fn end_of_whole_lines(&mut self) -> Result<u64> {
        let mut end = 0;
        self.lines(self.len, |start, _| {
            end = start;
            false
        })?;
        Ok(end)
    }

    /// Counts the lines before byte `end` when it is called. It leaves the file's position as it was.
    pub fn lines_before(&self, end: u64) -> impl FnOnce() -> u64 + Send + use<> {
        let copy = self.file.try_clone();
        let start = self.hole_len.min(end);
        let count = move || -> io::Result<u64> {
            let mut file = copy?;
            let mut lines = Newlines(0);
            let position = file.stream_position()?;
            file.seek(SeekFrom::Start(start))?;
            let copied =
                io::copy(&mut io::BufReader::with_capacity(1 << 18, (&file).take(end - start)), &mut lines);
            file.seek(SeekFrom::Start(position)).and(copied).map(|_| lines.0)
        };
        move || count().unwrap_or(0)
    }
}

struct Newlines(u64);

impl io::Write for Newlines {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 += memchr::memchr_iter(b'\n', bytes).count() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
