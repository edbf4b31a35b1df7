//! Parses lines onto a tape.

use crate::cause::{Cause, Fault};
use crate::cursor::LineCursor;
use crate::options::LARGEST_RECORD;
use crate::reference::{bom_len, parse_line};
use crate::scan::Window;
use crate::tape::{Builder, Tape};
use crate::{BadLine, Bookmark, LineCount, ParseOptions, Records, Value, is_blank};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;

/// A bad line, and the number of tokens on the tape before it.
pub(crate) struct BadLineEntry {
    pub token: usize,
    pub range: Range<usize>,
    pub fault: Fault,
}

/// As many lines as one tape can address. Only inputs of about 2 GiB and more have several parts.
pub(crate) struct Part {
    pub tape: Tape,
    pub bad_lines: Vec<BadLineEntry>,
}

/// Parses buffers of lines, reusing its memory from one to the next.
///
/// The tape takes eight bytes a token, so parse a large input in pieces of whole lines, as
/// `jsonl-pipeline` does: that is faster too.
pub struct Parser {
    options: ParseOptions,
    window: Box<Window>,
    open_brackets: Vec<u32>,
    parts: Vec<Part>,
    used_parts: usize,
    /// The address and length of the last input, which `resume` checks.
    last_input: (usize, usize),
    count: LineCount,
}

impl Default for Parser {
    fn default() -> Self {
        Self::with_options(&ParseOptions::new())
    }
}

impl Parser {
    /// A parser with the default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// A parser with these options.
    pub fn with_options(options: &ParseOptions) -> Self {
        Parser {
            options: *options,
            window: Box::new(Window::new()),
            open_brackets: Vec::new(),
            parts: Vec::new(),
            used_parts: 0,
            last_input: (0, 0),
            count: LineCount::default(),
        }
    }

    /// Validates all lines of `input`, and returns them: records and bad lines, in order.
    pub fn parse<'a>(&'a mut self, input: &'a [u8]) -> Records<'a> {
        self.used_parts = 0;
        self.count = LineCount::default();
        self.last_input = (input.as_ptr().addr(), input.len());
        let mut rest = input;
        loop {
            let (part, after) = rest.split_at(first_part_len(rest));
            self.parse_part(part);
            rest = after;
            if rest.is_empty() {
                return self.records();
            }
        }
    }

    /// Parses an input that holds exactly one record, with or without a line end.
    ///
    /// ```
    /// let mut parser = jsonl_core::Parser::new();
    /// assert_eq!(parser.parse_one(b"[1, 2]").unwrap().len(), 2);
    /// assert!(parser.parse_one(b"1\n2").is_err());
    /// ```
    pub fn parse_one<'a>(&'a mut self, input: &'a [u8]) -> Result<Value<'a>, BadLine<'a>> {
        let mut records = self.parse(input);
        let empty = BadLine { fault: Cause::ExpectedValue.at(0), bytes: &[], line: 1, line_offset: 0 };
        let record = records.next().ok_or(empty)??;
        match records.next().transpose()? {
            None => Ok(record.value()),
            Some(second) => Err(BadLine {
                fault: Cause::SecondValue.at(0),
                bytes: second.bytes(),
                line: second.line(),
                line_offset: second.offset(),
            }),
        }
    }

    /// Continues to read the last input from a bookmark, without parsing it again.
    ///
    /// A reader that owns both the parser and its buffer cannot also store the [`Records`] that borrow
    /// them. It stores their [`Records::bookmark`] instead.
    ///
    /// # Safety
    /// `input` is the slice last given to [`Parser::parse`], unchanged since, and `bookmark` is from
    /// the records of that call.
    #[allow(unsafe_code)]
    #[inline]
    pub unsafe fn resume<'a>(&'a self, input: &'a [u8], bookmark: Bookmark) -> Records<'a> {
        debug_assert_eq!(self.last_input, (input.as_ptr().addr(), input.len()));
        self.records().at(bookmark)
    }

    /// Frees the tape if a large input has grown it past `bytes`. That invalidates all bookmarks.
    pub fn shrink_to(&mut self, bytes: usize) {
        if self.parts.iter().map(|part| part.tape.capacity()).sum::<usize>() > bytes {
            self.parts = Vec::new();
            self.used_parts = 0;
        }
    }

    #[inline]
    fn records(&self) -> Records<'_> {
        Records::new(&self.parts[..self.used_parts], self.count)
    }

    fn parse_part(&mut self, input: &[u8]) {
        if self.used_parts == self.parts.len() {
            self.parts.push(Part { tape: Tape::new(), bad_lines: Vec::new() });
        }
        let Part { tape, bad_lines } = &mut self.parts[self.used_parts];
        self.used_parts += 1;
        bad_lines.clear();
        let options = &self.options;
        let mut builder = Builder::new(tape, input, &mut self.open_brackets);
        let mut cursor = LineCursor::default();
        let mut rescanned = None;
        while let Some(mut range) =
            cursor.next_suspect(input, options, options.strict, &mut self.window, &mut builder)
        {
            let line = &input[range.clone()];
            let boms = bom_len(line);
            let fits = line.len() <= options.max_record_size;
            if boms > 0 && fits && !options.strict && range.start + boms < input.len() {
                cursor.rescan_from(range.start + boms);
                rescanned = Some((range.start, range.start + boms));
                continue;
            }
            if let Some((line_start, _)) = rescanned.take().filter(|&(_, from)| from == range.start) {
                range.start = line_start;
            }
            cursor.blank_lines += u64::from(fits && is_blank(line));
            match parse_line(&input[range.clone()], options) {
                Err(fault) => bad_lines.push(BadLineEntry { token: builder.len(), range, fault }),
                Ok(line) => {
                    assert!(line.is_blank, "the scanner suspects only what the reference parser rejects")
                }
            }
        }
        self.count.lines += cursor.lines;
        self.count.non_blank += cursor.lines - cursor.blank_lines;
    }
}

/// The whole lines at the start of `input` that a tape can address, or one line that none can.
#[inline]
fn first_part_len(input: &[u8]) -> usize {
    if input.len() <= LARGEST_RECORD {
        return input.len();
    }
    let (reachable, beyond) = input.split_at(LARGEST_RECORD);
    let first_beyond = || memchr::memchr(b'\n', beyond).map(|at| LARGEST_RECORD + at);
    memchr::memrchr(b'\n', reachable).or_else(first_beyond).map_or(input.len(), |at| at + 1)
}
