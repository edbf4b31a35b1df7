//! Splits one row into cells.
//!
//! `csv-core` was passed over: it copies each byte through a state machine, and it guesses at stray quotes, which
//! must be refused here. This parser finds the end of a cell a block at a time, and copies nothing.

use super::dialect::{Dialect, is_line_end};
use super::row::{Cell, Row};
use crate::block::{Block, equals, prefix_xor};
use jsonl_pipeline::ErrorKind;
use memchr::memchr2;
use std::borrow::Cow;
use std::ops::ControlFlow;

/// Why a row is refused, and the index of the fault in it.
pub(in crate::csv) struct Fault {
    pub kind: ErrorKind,
    pub message: Cow<'static, str>,
    pub at: usize,
}

impl Fault {
    pub fn new(message: impl Into<Cow<'static, str>>, at: usize) -> Self {
        Fault { kind: ErrorKind::Csv, message: message.into(), at }
    }

    pub fn stray_quote(at: usize) -> Self {
        let message = "this quote is not closed at the end of its cell; a quote within a cell is written as two, or \
                       else see the option `escape` and the option `quote=none`";
        Fault::new(message, at)
    }

    pub fn invalid_utf8(at: usize) -> Self {
        Fault { kind: ErrorKind::InvalidUtf8, message: crate::text::INVALID_UTF8.into(), at }
    }
}

/// Lengths are without the line end.
pub(super) enum Parsed {
    Row {
        len: usize,
    },
    /// The row ends with the line of the quote that opens the faulty cell, so later lines are read as rows.
    StrayQuote {
        at: usize,
        len: usize,
    },
    /// The text ends within the row, and perhaps within the cell of this quote.
    Incomplete {
        quote: Option<usize>,
    },
}

/// Where a row was left, so that a long one is not read again whenever more of it arrives.
#[derive(Clone, Copy, Default)]
struct Position {
    cell: usize,
    searched: usize,
    is_stray: bool,
}

/// The end of a cell, or else the index from which to search on when there is more text.
type Search = Result<usize, usize>;

#[derive(Default)]
pub(super) struct RowParser {
    cells: Vec<Cell>,
    suspended: Position,
}

impl RowParser {
    /// Forgets an incomplete row.
    pub fn reset(&mut self) {
        self.suspended = Position::default();
    }

    /// The row that was parsed, which starts `text`.
    #[inline(always)]
    pub fn row<'a>(&'a self, dialect: &'a Dialect, text: &'a [u8]) -> Row<'a> {
        Row { dialect, text, cells: &self.cells }
    }

    /// Parses the row that starts `text`, or goes on with it if it was incomplete.
    #[inline(always)]
    pub fn parse(&mut self, dialect: &Dialect, text: &[u8], has_ended: bool) -> Parsed {
        let Position { cell: mut start, searched, is_stray } = std::mem::take(&mut self.suspended);
        if is_stray {
            return self.stray_quote(text, start, searched, has_ended);
        }
        if start == 0 {
            self.cells.clear();
        }
        let is_plain = !dialect.has_spaces && dialect.escape.is_none();
        loop {
            if is_plain && searched <= start && text.get(start).copied() != dialect.quote {
                match self.bare_cells(dialect, text, start) {
                    ControlFlow::Break(len) => return Parsed::Row { len },
                    ControlFlow::Continue(next) => start = next,
                }
            }
            if dialect.has_spaces && start > 0 {
                start += text[start..].iter().take_while(|&&byte| byte == b' ').count();
            }
            let quote = dialect.quote.filter(|quote| text.get(start) == Some(quote));
            let end = if let Some(quote) = quote {
                match quoted_end(dialect, quote, text, searched.max(start + 1)) {
                    Ok(end) if text.get(end).map_or(has_ended, |&byte| dialect.ends_cell(byte)) => end,
                    // The last quote may be the first of two.
                    Ok(end) if end == text.len() => return self.suspend(start, end - 1, true),
                    Err(searched) if !has_ended => return self.suspend(start, searched, true),
                    _ => return self.stray_quote(text, start, start, has_ended),
                }
            } else {
                match bare_end(dialect, text, searched.max(start)) {
                    Ok(end) => end,
                    Err(_) if has_ended => text.len(),
                    Err(searched) => return self.suspend(start, searched, false),
                }
            };
            self.cells.push(Cell::new(start..end, quote.is_some()));
            if text.get(end) != Some(&dialect.delimiter) {
                return Parsed::Row { len: end };
            }
            start = end + 1;
        }
    }

    /// Takes all cells of a block at once, up to the row's end, or else up to the cell that has a quote or is near
    /// the end of the text.
    #[inline(always)]
    fn bare_cells(&mut self, dialect: &Dialect, text: &[u8], mut start: usize) -> ControlFlow<usize, usize> {
        let quote = dialect.quote.unwrap_or(b'\n');
        let mut at = start;
        while at + Block::<2>::LEN <= text.len() {
            let block = Block::<2>::load(text, at);
            let stops =
                block.mask(|bytes| equals(bytes, b'\n') | equals(bytes, b'\r') | equals(bytes, quote));
            let mut delimiters =
                block.mask(|bytes| equals(bytes, dialect.delimiter)) & (stops ^ stops.wrapping_sub(1));
            while delimiters != 0 {
                let end = at + delimiters.trailing_zeros() as usize;
                self.cells.push(Cell::new(start..end, false));
                start = end + 1;
                delimiters &= delimiters - 1;
            }
            if stops != 0 {
                let end = at + stops.trailing_zeros() as usize;
                if !is_line_end(text[end]) {
                    break;
                }
                self.cells.push(Cell::new(start..end, false));
                return ControlFlow::Break(end);
            }
            at += Block::<2>::LEN;
        }
        ControlFlow::Continue(start)
    }

    #[cold]
    fn suspend(&mut self, cell: usize, searched: usize, is_quoted: bool) -> Parsed {
        self.suspended = Position { cell, searched, is_stray: false };
        Parsed::Incomplete { quote: is_quoted.then_some(cell) }
    }

    #[cold]
    fn stray_quote(&mut self, text: &[u8], at: usize, searched: usize, has_ended: bool) -> Parsed {
        match memchr2(b'\n', b'\r', &text[searched..]) {
            Some(end) => Parsed::StrayQuote { at, len: searched + end },
            None if has_ended => Parsed::StrayQuote { at, len: text.len() },
            None => {
                self.suspended = Position { cell: at, searched: text.len(), is_stray: true };
                Parsed::Incomplete { quote: Some(at) }
            }
        }
    }
}

/// The index after the closing quote: that of the first other byte which follows an odd number of quotes.
#[inline(always)]
fn quoted_end(dialect: &Dialect, quote: u8, text: &[u8], mut at: usize) -> Search {
    if let Some(escape) = dialect.escape {
        return escaped_quoted_end(quote, escape, text, at);
    }
    let mut carry = 0;
    while at <= text.len() {
        let quotes = Block::<4>::load(text, at).mask(|bytes| equals(bytes, quote));
        if quotes | carry != 0 {
            let odd = prefix_xor(quotes) ^ carry;
            if odd & !quotes != 0 {
                return Ok(at + (odd & !quotes).trailing_zeros() as usize);
            }
            carry = 0u64.wrapping_sub(odd >> 63);
        }
        at += Block::<4>::LEN;
    }
    Err(text.len())
}

fn escaped_quoted_end(quote: u8, escape: u8, text: &[u8], mut at: usize) -> Search {
    while let Some(found) = memchr2(quote, escape, &text[at..]) {
        at += found;
        match text.get(at + 1) {
            next if text[at] == quote && next != Some(&quote) => return Ok(at + 1),
            Some(_) => at += 2,
            None => return Err(at),
        }
    }
    Err(text.len())
}

/// The index of the delimiter or line end after a cell without quotes.
#[inline(always)]
fn bare_end(dialect: &Dialect, text: &[u8], mut at: usize) -> Search {
    let escape = dialect.escape.unwrap_or(b'\n');
    while at < text.len() {
        let stops = Block::<2>::load(text, at).mask(|bytes| {
            equals(bytes, dialect.delimiter)
                | equals(bytes, b'\n')
                | equals(bytes, b'\r')
                | equals(bytes, escape)
        });
        if stops == 0 {
            at += Block::<2>::LEN;
            continue;
        }
        at += stops.trailing_zeros() as usize;
        match text[at.min(text.len())..] {
            [] => break,
            [stop, ..] if Some(stop) != dialect.escape => return Ok(at),
            [_] => return Err(at),
            _ => at += 2,
        }
    }
    Err(text.len())
}
