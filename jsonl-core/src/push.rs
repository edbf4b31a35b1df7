//! A parser for bytes that visit in pieces.

use crate::{BadLine, ParseOptions, Parser, Record};
use alloc::vec::Vec;

/// The bytes kept of a line that is too long, to show in its error.
const EXCERPT: usize = 256;

/// Takes bytes split anywhere, as from a socket or a chunked HTTP body, and gives whole records.
///
/// It copies only the unfinished line, and at most the size limit of that.
///
/// ```
/// let mut parser = jsonl_core::PushParser::new();
/// let mut seen = Vec::new();
/// for piece in ["{\"n\":", "1}\n{\"n\"", ":2}"] {
///     seen.extend(parser.feed(piece.as_bytes()).map(|record| record.unwrap().raw().to_owned()));
/// }
/// seen.extend(parser.finish().map(|record| record.unwrap().raw().to_owned()));
/// assert_eq!(seen, ["{\"n\":1}", "{\"n\":2}"]);
/// ```
pub struct PushParser {
    /// Parses the line that earlier pieces began.
    joined_parser: Parser,
    /// Parses the lines that lie whole within a piece.
    parser: Parser,
    joined: Vec<u8>,
    unfinished: Unfinished,
    max_record_size: usize,
    line: u64,
    offset: u64,
}

#[derive(Default)]
struct Unfinished {
    kept: Vec<u8>,
    len: u64,
}

impl Unfinished {
    fn append(&mut self, bytes: &[u8], limit: usize) {
        self.len += bytes.len() as u64;
        if self.len <= limit as u64 {
            self.kept.extend_from_slice(bytes);
        } else {
            self.kept.truncate(EXCERPT);
            self.kept.shrink_to(EXCERPT);
            self.kept.extend(bytes.iter().take(EXCERPT - self.kept.len()));
        }
    }
}

impl Default for PushParser {
    fn default() -> Self {
        Self::with_options(&ParseOptions::new())
    }
}

impl PushParser {
    /// A parser with the default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// A parser with these options.
    pub fn with_options(options: &ParseOptions) -> Self {
        PushParser {
            joined_parser: Parser::with_options(options),
            parser: Parser::with_options(options),
            joined: Vec::new(),
            unfinished: Unfinished::default(),
            max_record_size: options.max_record_size,
            line: 1,
            offset: 0,
        }
    }

    /// Takes the next piece, and returns the lines that it completes. They are not returned again.
    pub fn feed<'a>(
        &'a mut self,
        piece: &'a [u8],
    ) -> impl Iterator<Item = Result<Record<'a>, BadLine<'a>>> + 'a {
        self.take(piece, false)
    }

    /// Ends the input, and returns its last line if that had no LF.
    pub fn finish(&mut self) -> impl Iterator<Item = Result<Record<'_>, BadLine<'_>>> {
        self.take(&[], true)
    }

    fn take<'a>(
        &'a mut self,
        mut piece: &'a [u8],
        is_end: bool,
    ) -> impl Iterator<Item = Result<Record<'a>, BadLine<'a>>> + 'a {
        let mut too_long = None;
        let mut joined = None;
        if self.unfinished.len > 0 {
            let newline = memchr::memchr(b'\n', piece);
            self.unfinished.append(&piece[..newline.unwrap_or(piece.len())], self.max_record_size);
            piece = newline.map_or(&[], |at| &piece[at + 1..]);
            if newline.is_some() || is_end {
                core::mem::swap(&mut self.joined, &mut self.unfinished.kept);
                self.unfinished.kept.clear();
                let len = core::mem::take(&mut self.unfinished.len);
                if len > self.max_record_size as u64 {
                    too_long = Some(Err(BadLine::too_long(&self.joined, self.line, self.offset)));
                } else {
                    joined = Some(self.joined_parser.parse(&self.joined).starting_at(self.line, self.offset));
                }
                self.line += 1;
                self.offset += len + u64::from(newline.is_some());
            }
        }
        let (whole, rest) = piece.split_at(memchr::memrchr(b'\n', piece).map_or(0, |at| at + 1));
        self.unfinished.append(rest, self.max_record_size);
        let records = self.parser.parse(whole).starting_at(self.line, self.offset);
        self.line += records.line_count().lines;
        self.offset += whole.len() as u64;
        too_long.into_iter().chain(joined.into_iter().flatten()).chain(records)
    }
}
