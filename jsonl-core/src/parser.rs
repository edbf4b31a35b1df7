//! Parses lines onto a tape.

use crate::cause::{Cause, Flaw};
use crate::options::LARGEST_RECORD;
use crate::reference::{bom_len, judge};
use crate::scan::Window;
use crate::tape::{Builder, Tape};
use crate::walk::Walk;
use crate::{BadLine, Bookmark, LineCount, ParseOptions, Records, Value, is_blank};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;

/// A bad line, and the number of tokens on the tape before it.
pub(crate) struct Refused {
    pub token: usize,
    pub range: Range<usize>,
    pub flaw: Flaw,
}

/// As many lines as one tape can address. Only inputs of about 2 GiB and more have several parts.
pub(crate) struct Part {
    pub tape: Tape,
    pub refused: Vec<Refused>,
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
    /// The address and length of the last input, by which `resume` knows it.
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
        (self.used_parts, self.count) = (0, LineCount::default());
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
        let empty = BadLine { flaw: Cause::ExpectedValue.at(0), bytes: &[], line: 1, line_offset: 0 };
        let record = records.next().ok_or(empty)??;
        match records.next().transpose()? {
            None => Ok(record.value()),
            Some(second) => Err(BadLine {
                flaw: Cause::SecondValue.at(0),
                bytes: second.bytes(),
                line: second.line(),
                line_offset: second.offset(),
            }),
        }
    }

    /// Goes on reading the last input from a bookmark, for readers that own both parser and buffer.
    ///
    /// # Safety
    /// `input` is the slice last given to [`Parser::parse`], unchanged since, and `bookmark` is from
    /// the records of that call.
    #[doc(hidden)]
    #[allow(unsafe_code)]
    #[inline]
    pub unsafe fn resume<'a>(&'a self, input: &'a [u8], bookmark: Bookmark) -> Records<'a> {
        debug_assert_eq!(self.last_input, (input.as_ptr().addr(), input.len()));
        self.records().at(bookmark)
    }

    /// Frees the tape if a large record has grown it past `bytes`.
    #[doc(hidden)]
    pub fn shrink_to(&mut self, bytes: usize) {
        if self.parts.iter().map(|part| part.tape.capacity()).sum::<usize>() > bytes {
            (self.parts, self.used_parts) = (Vec::new(), 0);
        }
    }

    #[inline]
    fn records(&self) -> Records<'_> {
        Records::new(&self.parts[..self.used_parts], self.count)
    }

    fn parse_part(&mut self, input: &[u8]) {
        if self.used_parts == self.parts.len() {
            self.parts.push(Part { tape: Tape::new(), refused: Vec::new() });
        }
        let Part { tape, refused } = &mut self.parts[self.used_parts];
        self.used_parts += 1;
        refused.clear();
        let options = &self.options;
        let mut builder = Builder::new(tape, input, &mut self.open_brackets);
        let mut walk = Walk::default();
        let mut rescanned = None;
        while let Some(mut range) =
            walk.next_suspect(input, options, options.strict, &mut self.window, &mut builder)
        {
            let line = &input[range.clone()];
            let marks = bom_len(line);
            let fits = line.len() <= options.max_record_size;
            if marks > 0 && fits && !options.strict && range.start + marks < input.len() {
                walk.rescan_from(range.start + marks);
                rescanned = Some((range.start, range.start + marks));
                continue;
            }
            if let Some((line_start, _)) = rescanned.take().filter(|&(_, from)| from == range.start) {
                range.start = line_start;
            }
            walk.blank_lines += u64::from(fits && is_blank(line));
            match judge(&input[range.clone()], options) {
                Err(flaw) => refused.push(Refused { token: builder.len(), range, flaw }),
                Ok(line) => {
                    assert!(line.is_blank, "the scanner suspects only what the reference parser refuses")
                }
            }
        }
        self.count.lines += walk.lines;
        self.count.non_blank += walk.lines - walk.blank_lines;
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
