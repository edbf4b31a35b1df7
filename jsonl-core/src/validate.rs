//! Validation without a tape or an allocator.

use crate::cause::Cause;
use crate::cursor::LineCursor;
use crate::reference::parse_line;
use crate::scan::Window;
use crate::{BadLine, LineCount, ParseOptions, is_blank};

/// A line that [`Validator`] reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Finding<'a> {
    /// The line is bad.
    Error(BadLine<'a>),
    /// The line is blank or starts with a byte order mark, which only strict options refuse.
    Warning(BadLine<'a>),
}

/// Checks every line, and yields those that are bad or deserve a warning.
///
/// It allocates nothing up to the default depth, and holds about 37 KiB of working memory.
///
/// ```
/// use jsonl_core::{ErrorKind, Finding, ParseOptions, Validator};
///
/// let mut validator = Validator::new(b"{}\n[1,]\n2\n", &ParseOptions::new());
/// let Some(Finding::Error(bad)) = validator.next() else { panic!() };
/// assert_eq!((bad.line(), bad.kind()), (2, ErrorKind::TrailingComma));
/// assert_eq!(validator.next(), None);
/// assert_eq!(validator.line_count().non_blank, 3);
/// ```
pub struct Validator<'a> {
    input: &'a [u8],
    options: ParseOptions,
    offset: u64,
    yields_blank_lines: bool,
    cursor: LineCursor,
    window: Window,
}

impl<'a> Validator<'a> {
    /// A validator at the start of `input`.
    #[inline]
    pub fn new(input: &'a [u8], options: &ParseOptions) -> Self {
        Validator {
            input,
            options: *options,
            offset: 0,
            yields_blank_lines: true,
            cursor: LineCursor::default(),
            window: Window::new(),
        }
    }

    /// Gives offsets in a larger input, in which this one starts at byte `offset`.
    #[must_use]
    #[inline]
    pub fn at_offset(mut self, offset: u64) -> Self {
        self.offset = offset;
        self
    }

    /// From here on, only counts the blank lines that would be warnings, which is much faster.
    pub fn mute_blank_lines(&mut self) {
        self.yields_blank_lines = self.options.strict;
    }

    /// The lines passed so far, bad ones included.
    pub fn line_count(&self) -> LineCount {
        LineCount { lines: self.cursor.lines, non_blank: self.cursor.lines - self.cursor.blank_lines }
    }
}

impl<'a> Iterator for Validator<'a> {
    type Item = Finding<'a>;

    fn next(&mut self) -> Option<Finding<'a>> {
        let Validator { input, options, offset, yields_blank_lines, cursor, window } = self;
        let range = cursor.next_suspect(input, options, *yields_blank_lines, window, &mut ())?;
        let line_offset = *offset + range.start as u64;
        let bytes = &input[range];
        cursor.blank_lines += u64::from(bytes.len() <= options.max_record_size && is_blank(bytes));
        let bad_line = |fault| BadLine { fault, bytes, line: cursor.lines, line_offset };
        Some(match parse_line(bytes, options) {
            Err(fault) => Finding::Error(bad_line(fault)),
            Ok(line) if line.has_bom => Finding::Warning(bad_line(Cause::Bom.at(0))),
            Ok(line) => {
                debug_assert!(line.is_blank, "the scanner suspects only what the reference parser rejects");
                Finding::Warning(bad_line(Cause::BlankLine.at(0)))
            }
        })
    }
}
