//! Recognises text that is not JSON Lines, so that an error can name what it is and how to read it.

use crate::framing::{events, record_start};
use crate::{Diagnostic, Error, ErrorKind, Lines, ParseOptions, Result, check_line, is_blank};
use jsonl_core::BOM;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Records,
    /// One JSON value over several lines.
    Document,
    Sequence,
    Table,
    Prefixed,
    Events,
    /// Lines that end with CR alone.
    CrLines,
    Binary,
}

impl Content {
    /// What text that starts with `start` is, where that is beyond doubt. A log with a banner or with bad lines is
    /// not taken for anything else. Unless `is_whole`, its last line is incomplete.
    pub fn detect(start: &[u8], is_whole: bool) -> Option<Content> {
        let start = start.strip_prefix(BOM).unwrap_or(start);
        let whole =
            if is_whole { start } else { &start[..memchr::memrchr2(b'\n', b'\r', start).unwrap_or(0)] };
        let lines: Vec<&[u8]> = Lines::new(whole).filter(|line| !is_blank(line)).collect();
        let has_objects = lines.iter().any(|line| line.starts_with(b"{") && is_record(line));
        let first = lines.first().map_or(start, |first| first.trim_ascii());
        match first {
            b"[" if lines.len() > 1 => Some(Content::Document),
            b"{" if lines
                .get(1)
                .is_some_and(|next| next.trim_ascii_start().starts_with(b"\"") && !is_record(next)) =>
            {
                Some(Content::Document)
            }
            [0x1e, ..] => Some(Content::Sequence),
            [b'{' | b'[', _, _, ..] if is_record(first) => Some(Content::Records),
            _ if has_objects || is_record(first) => None,
            _ if is_binary(start) => Some(Content::Binary),
            _ if lines.len() == 1 && first.split(|&byte| byte == b'\r').take(2).all(is_record) => {
                Some(Content::CrLines)
            }
            _ if lines.iter().any(|line| is_event_data(line)) => Some(Content::Events),
            _ if lines.iter().any(|line| is_prefixed(line)) => Some(Content::Prefixed),
            _ => matches!(lines[..], [header, row, ..] if have_equal_cells(header, row))
                .then_some(Content::Table),
        }
    }

    /// What one bad line looks like.
    fn of_line(line: &[u8], is_first: bool) -> Option<Content> {
        let line = line.strip_prefix(BOM).unwrap_or(line);
        match line {
            [b'{', ..] => None,
            _ if line.contains(&b':') && events::is_field(line) => Some(Content::Events),
            _ if is_prefixed(line) => Some(Content::Prefixed),
            _ if is_first && !is_binary(line) && have_equal_cells(line, line) => Some(Content::Table),
            _ => None,
        }
    }

    fn remedy(self) -> &'static str {
        match self {
            Content::Records => "",
            Content::Document => {
                "this is a JSON document, not a record a line; `jsonl from-json` converts it"
            }
            Content::Sequence => "this is an RFC 7464 sequence; `jsonl from-json` converts it",
            Content::Table => "this looks like CSV or another table; `jsonl from-csv` converts it",
            Content::Prefixed => {
                "a prefix stands before the record, as in the logs of containers; read them with the option `framing=prefixed`"
            }
            Content::Events => "this looks like server-sent events; read them with the option `framing=sse`",
            Content::CrLines => "the lines end with CR alone; `jsonl repair` converts them",
            Content::Binary => "this is binary data, not text",
        }
    }
}

/// Gives a fault of grammar the message for what its line really is, if that can be told. Its kind stays.
pub(crate) fn explain(diagnostic: &mut Diagnostic<'_>) {
    use ErrorKind::*;
    if matches!(
        diagnostic.kind,
        Syntax | Literal | Number | MultipleValues | Comment | NonFinite | Quotes | InvalidUtf8
    ) && let Some(content) = Content::of_line(&diagnostic.bytes, diagnostic.line_offset == 0)
    {
        diagnostic.message = content.remedy().into();
    }
}

/// How much of an input [`FinishedChunk::check_start`](crate::job::FinishedChunk::check_start) needs.
pub const START_LEN: usize = 4 << 10;

pub(crate) fn check_start(start: &[u8]) -> Result<()> {
    match Content::detect(start, start.len() < START_LEN) {
        None | Some(Content::Records) => Ok(()),
        Some(other) => {
            Err(Error::from(Diagnostic { line: 1, ..Diagnostic::new(ErrorKind::Syntax, other.remedy()) }))
        }
    }
}

fn is_record(line: &[u8]) -> bool {
    !is_blank(line) && check_line(line, &ParseOptions::new()).is_ok()
}

fn is_binary(bytes: &[u8]) -> bool {
    // Not NUL alone, which a crash leaves in a log.
    let controls = bytes.iter().filter(|byte| matches!(byte, 0x01..=0x08 | 0x0e..=0x1a)).count();
    controls > 2 && controls > bytes.len() / 50
}

fn is_event_data(line: &[u8]) -> bool {
    line.strip_prefix(b"data:").is_some_and(|data| matches!(data.trim_ascii(), [b'{' | b'[', ..]))
}

fn is_prefixed(line: &[u8]) -> bool {
    record_start(line).is_some_and(|at| {
        let prefix = line[..at].trim_ascii();
        let is_json = matches!(prefix, [b'"' | b'\'' | b'{', ..] | [b'[', .., b',' | b':' | b'[']);
        prefix.iter().any(u8::is_ascii_alphanumeric) && !is_json && is_record(&line[at..])
    })
}

/// Whether two lines have the same number of cells, and more than one.
fn have_equal_cells(header: &[u8], row: &[u8]) -> bool {
    let delimiters = |line: &[u8], delimiter: u8| -> usize {
        let unquoted = line.split(|&byte| byte == b'"').step_by(2);
        unquoted.map(|part| memchr::memchr_iter(delimiter, part).count()).sum()
    };
    !header.contains(&b'{')
        && !header.trim_ascii_start().starts_with(b"[")
        && b",;\t".iter().any(|&one| {
            delimiters(header.trim_ascii(), one) > 0 && delimiters(header, one) == delimiters(row, one)
        })
}
