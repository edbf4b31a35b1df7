//! What is repaired and what cannot be, and the words for both.

use jsonl_pipeline::{BadLine, ErrorKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Change {
    Colour,
    Bom,
    BlankLine,
    Nul,
    RecordSeparator,
    Comment,
    Fence,
    WrapperOpened,
    WrapperClosed,
    WrapperUnclosed,
    LoneCr,
    Split,
    Joined,
    CommaBeforeCloser,
    CommaAfterRecord,
    SingleQuotes,
    SmartQuotes,
    UnquotedKey,
    PythonLiteral,
    NonFinite,
    ControlCharacter,
    Escape,
    ByteEscape,
    Closed,
}

impl Change {
    pub fn describe(self) -> (ErrorKind, &'static str) {
        use ErrorKind as Kind;
        match self {
            Change::Colour => (Kind::ControlCharacter, "removed terminal colour codes"),
            Change::Bom => (Kind::Bom, "removed a byte order mark"),
            Change::BlankLine => (Kind::BlankLine, "removed a blank line"),
            Change::Nul => (Kind::Nul, "removed NUL bytes"),
            Change::RecordSeparator => (Kind::Syntax, "removed a record separator (0x1E)"),
            Change::Comment => (Kind::Comment, "removed a comment"),
            Change::Fence => (Kind::Syntax, "removed a Markdown code fence"),
            Change::WrapperOpened => {
                (Kind::MultiLine, "removed the array around the records, with its commas")
            }
            Change::WrapperClosed => (Kind::MultiLine, "removed the end of the array around the records"),
            Change::WrapperUnclosed => (
                Kind::Truncated,
                "the array around the records never ends, so the input may have been truncated",
            ),
            Change::LoneCr => (Kind::MultipleValues, "took a lone CR for a line end"),
            Change::Split => (Kind::MultipleValues, "put a value on a line of its own"),
            Change::Joined => (Kind::MultiLine, "joined the lines of a value"),
            Change::CommaBeforeCloser => (Kind::TrailingComma, "removed a trailing comma"),
            Change::CommaAfterRecord => (Kind::TrailingComma, "removed a comma between records"),
            Change::SingleQuotes => (Kind::Quotes, "replaced single quotes"),
            Change::SmartQuotes => (Kind::Quotes, "replaced typographic quotes"),
            Change::UnquotedKey => (Kind::Quotes, "put a key in quotes"),
            Change::PythonLiteral => (Kind::Literal, "converted Python's True, False or None"),
            Change::NonFinite => (Kind::NonFinite, "replaced NaN or Infinity with null"),
            Change::ControlCharacter => (Kind::ControlCharacter, "escaped a control character in a string"),
            Change::Escape => (Kind::Escape, "converted an escape that JSON lacks"),
            Change::ByteEscape => (Kind::Escape, "converted bytes written as \\xHH, as by nginx"),
            Change::Closed => {
                (Kind::Truncated, "closed a truncated record; its last value may be incomplete")
            }
        }
    }
}

/// The changes already noted on a line. Each sort is reported once a line.
#[derive(Clone, Copy, Default)]
pub(super) struct Seen(u32);

impl Seen {
    /// Adds `change`, and says whether it is new.
    pub fn insert(&mut self, change: Change) -> bool {
        let before = self.0;
        self.0 |= 1 << change as u32;
        self.0 != before
    }
}

/// The strict text so far, and how it differs from the input.
#[derive(Default)]
pub(super) struct PendingRepair {
    pub out: Vec<u8>,
    pub changes: Vec<(usize, Change)>,
    pub seen: Seen,
}

impl PendingRepair {
    pub fn note(&mut self, change: Change, at: usize) {
        if self.seen.insert(change) {
            self.changes.push((at, change));
        }
    }
}

/// Why text cannot be repaired, and the index of the fault.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fault {
    pub kind: ErrorKind,
    pub message: &'static str,
    pub at: usize,
}

impl Fault {
    pub fn syntax(message: &'static str, at: usize) -> Self {
        Fault { kind: ErrorKind::Syntax, message, at }
    }

    pub fn truncated(at: usize) -> Self {
        let message = "the record is truncated; the option `close_truncated` closes it";
        Fault { kind: ErrorKind::Truncated, message, at }
    }

    pub fn fragment(at: usize) -> Self {
        Fault { kind: ErrorKind::MultiLine, message: "a part of a value that cannot be repaired", at }
    }

    /// The parser's verdict on text that starts at index `start`.
    pub fn of(bad: BadLine<'_>, start: usize) -> Self {
        Fault { kind: bad.kind(), message: bad.message(), at: start + bad.offset() as usize }
    }
}
