//! Parses lines onto a tape.

use crate::cause::{Cause, Fault};
use crate::cursor::LineCursor;
use crate::fields::{Search, Table, TableBuilder};
use crate::options::LARGEST_RECORD;
use crate::reference::{bom_len, parse_line};
use crate::scan::{TokenSink, Window};
use crate::tape::{Builder, Tape};
use crate::{BadLine, Bookmark, LineCount, ParseOptions, Paths, Records, Rows, Value, is_blank};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;

/// A bad line, and the number of tokens on the tape, or of rows in the table, before it.
pub(crate) struct BadLineEntry {
    pub index: usize,
    pub range: Range<usize>,
    pub fault: Fault,
}

/// As many lines as one tape can address. Only inputs of about 2 GiB and more have several parts.
pub(crate) struct Part {
    pub tape: Tape,
    /// Filled only by `parse_fields`, whose tape then holds just the containers that the table refers to.
    pub table: Table,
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
    search: Option<Box<Search>>,
    parts: Vec<Part>,
    used_parts: usize,
    /// The address and length of the last input, which `resume` checks.
    last_input: (usize, usize),
    count: LineCount,
    name: Option<Box<str>>,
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

    /// A parser with the highest limits, for text that has passed limits of its own or that the program has made.
    pub fn without_limits() -> Self {
        Self::with_options(&ParseOptions::new().max_depth(usize::MAX).max_record_size(usize::MAX))
    }

    /// A parser with these options.
    pub fn with_options(options: &ParseOptions) -> Self {
        Parser {
            options: *options,
            window: Box::new(Window::new()),
            open_brackets: Vec::new(),
            search: None,
            parts: Vec::new(),
            used_parts: 0,
            last_input: (0, 0),
            count: LineCount::default(),
            name: None,
        }
    }

    /// Names the input that is parsed from now on, for the errors of its [fields](crate::Record::field).
    pub fn set_name(&mut self, name: &str) {
        self.name = Some(name.into());
        self.parts.iter_mut().for_each(|part| part.tape.name.clone_from(&self.name));
    }

    /// Validates all lines of `input`, and returns them: records and bad lines, in order.
    pub fn parse<'a>(&'a mut self, input: &'a [u8]) -> Records<'a> {
        self.parse_parts(input, None);
        Records::new(self.parts(), self.count, Bookmark::default())
    }

    /// Validates all lines of `input` as [`Parser::parse`] does, but returns only the values at `paths`.
    ///
    /// For a few paths this is much faster, as it builds no tape of the records. Any paths
    /// work, and give what [`Value::pointer`] gives. The result takes eight bytes for each pointer and line.
    ///
    /// ```
    /// use jsonl_core::{Parser, Paths};
    ///
    /// let paths = Paths::new(["/level", "/http/status"]).unwrap();
    /// let input = br#"{"level": "WARN", "http": {"status": 503}, "msg": "retrying"}
    /// {"level": "INFO"}"#;
    /// let (mut parser, mut record_parser) = (Parser::new(), Parser::new());
    /// for row in parser.parse_fields(input, &paths) {
    ///     let row = row.unwrap();
    ///     if let Some(status) = row.get(1) {
    ///         assert_eq!((row.line(), status.as_u64()), (1, Ok(503)));
    ///         let record = row.parse(&mut record_parser).unwrap();
    ///         assert_eq!(record.get("msg").unwrap().as_str().unwrap(), "retrying");
    ///     }
    /// }
    /// ```
    pub fn parse_fields<'a>(&'a mut self, input: &'a [u8], paths: &Paths) -> Rows<'a> {
        self.parse_parts(input, Some(paths));
        Rows::new(self.parts(), self.count, Bookmark::default())
    }

    /// Parses an input that holds exactly one record, with or without a line end.
    ///
    /// ```
    /// let mut parser = jsonl_core::Parser::new();
    /// assert_eq!(parser.parse_one(b"[1, 2]").unwrap().len(), 2);
    /// assert!(parser.parse_one(b"1\n2").is_err());
    /// ```
    #[inline]
    pub fn parse_one<'a>(&'a mut self, input: &'a [u8]) -> Result<Value<'a>, BadLine<'a>> {
        if self.parse_short(input) {
            return Ok(Value { token: self.parts[0].tape.token(0) });
        }
        self.scan_one(input)
    }

    /// As `parse`, but faster if `line` is one short record.
    #[inline]
    pub(crate) fn parse_line<'a>(&'a mut self, line: &'a [u8]) -> Records<'a> {
        if !self.parse_short(line) {
            self.parse_parts(line, None);
        }
        Records::new(self.parts(), self.count, Bookmark::default())
    }

    fn parse_short(&mut self, input: &[u8]) -> bool {
        self.used_parts = 0;
        self.add_part();
        self.count = LineCount { lines: 1, non_blank: 1 };
        self.parts[0].tape.parse_short(input, &self.options, &mut self.window)
    }

    fn scan_one<'a>(&'a mut self, input: &'a [u8]) -> Result<Value<'a>, BadLine<'a>> {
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
    /// The parser's last call was [`Parser::parse`], `input` is the slice given to it, unchanged since,
    /// and `bookmark` is from the records of that call.
    #[allow(unsafe_code)]
    #[inline]
    pub unsafe fn resume<'a>(&'a self, input: &'a [u8], bookmark: Bookmark) -> Records<'a> {
        debug_assert_eq!(self.last_input, (input.as_ptr().addr(), input.len()));
        Records::new(self.parts(), self.count, bookmark)
    }

    /// As [`Parser::resume`], for rows.
    ///
    /// # Safety
    /// The parser's last call was [`Parser::parse_fields`], `input` is the slice given to it, unchanged
    /// since, and `bookmark` is from the rows of that call.
    #[allow(unsafe_code)]
    #[inline]
    pub unsafe fn resume_fields<'a>(&'a self, input: &'a [u8], bookmark: Bookmark) -> Rows<'a> {
        debug_assert_eq!(self.last_input, (input.as_ptr().addr(), input.len()));
        Rows::new(self.parts(), self.count, bookmark)
    }

    /// Frees the tape if a large input has grown it past `bytes`. That invalidates all bookmarks.
    pub fn shrink_to(&mut self, bytes: usize) {
        if self.parts.iter().map(|part| part.tape.capacity() + part.table.capacity()).sum::<usize>() > bytes {
            self.parts = Vec::new();
            self.used_parts = 0;
        }
    }

    #[inline]
    fn parts(&self) -> &[Part] {
        &self.parts[..self.used_parts]
    }

    #[inline]
    fn parse_parts(&mut self, input: &[u8], paths: Option<&Paths>) {
        self.used_parts = 0;
        self.count = LineCount::default();
        self.last_input = (input.as_ptr().addr(), input.len());
        let mut rest = input;
        loop {
            let (part, after) = rest.split_at(first_part_len(rest));
            self.parse_part(part, paths);
            rest = after;
            if rest.is_empty() {
                return;
            }
        }
    }

    #[inline(always)]
    fn add_part(&mut self) {
        if self.used_parts == self.parts.len() {
            self.allocate_part();
        }
        self.parts[self.used_parts].bad_lines.clear();
        self.used_parts += 1;
    }

    #[cold]
    fn allocate_part(&mut self) {
        let mut tape = Tape::new(self.options.kernel);
        tape.name.clone_from(&self.name);
        self.parts.push(Part { tape, table: Table::default(), bad_lines: Vec::new() });
    }

    fn parse_part(&mut self, input: &[u8], paths: Option<&Paths>) {
        self.add_part();
        let Part { tape, table, bad_lines } = &mut self.parts[self.used_parts - 1];
        let Parser { options, window, .. } = self;
        let mut builder = Builder::new(tape, input, &mut self.open_brackets);
        let cursor = match paths {
            None => scan_lines(input, options, window, &mut builder, Builder::len, bad_lines),
            Some(paths) => {
                let search = self.search.get_or_insert_with(|| Box::new(Search::new()));
                table.reset(input, paths, options.kernel);
                let mut builder = TableBuilder::new(table, builder, paths, search);
                let cursor = scan_lines(input, options, window, &mut builder, TableBuilder::rows, bad_lines);
                table.finish(paths, tape);
                cursor
            }
        };
        self.count.lines += cursor.lines;
        self.count.non_blank += cursor.lines - cursor.blank_lines;
    }
}

/// Gives the clean lines to `sink`, and lists each bad one with the sink's `len` before it.
fn scan_lines<T: TokenSink>(
    input: &[u8],
    options: &ParseOptions,
    window: &mut Window,
    sink: &mut T,
    len: fn(&T) -> usize,
    bad_lines: &mut Vec<BadLineEntry>,
) -> LineCursor {
    let mut cursor = LineCursor::default();
    let mut rescanned = None;
    while let Some(mut range) = cursor.next_suspect(input, options, options.strict, window, sink) {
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
            Err(fault) => bad_lines.push(BadLineEntry { index: len(sink), range, fault }),
            Ok(line) => {
                assert!(line.is_blank, "the scanner suspects only what the reference parser rejects")
            }
        }
    }
    cursor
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
