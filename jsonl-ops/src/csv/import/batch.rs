//! Reads the rows of a text, on any thread: good ones go to a visitor, and the others are noted for the caller.

use super::dialect::line_end_len;
use super::layout::Layout;
use super::parser::{Fault, Parsed, RowParser};
use super::remarks::{Remark, swallows_rows};
use super::row::Row;
use crate::text::BOM;
use std::ops::Range;

/// A batch with this many notes is full.
const MOST_NOTES: usize = 16 << 10;
/// The text whose encoding is checked in one call.
const CHECKED_AT_ONCE: usize = 64 << 10;

/// What a pass does with the rows.
pub(super) trait Visitor: Sync {
    type Output: Default + Send;

    fn clear(&self, output: &mut Self::Output);

    /// `range` is the row's place in the batch's text. A row that does not fit adds nothing to `output`.
    fn visit(&self, row: &Row<'_>, range: Range<usize>, output: &mut Self::Output) -> Result<(), Misfit>;

    fn is_full(&self, output: &Self::Output) -> bool;
}

pub(super) enum Misfit {
    BadRow(Fault),
    /// The first pass did not see this row.
    Changed,
}

pub(super) enum Note {
    BadRow(Fault),
    /// The batch's first of its kind.
    Remark(Remark),
}

/// Why a batch ends.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum End {
    /// No whole row is left.
    #[default]
    Exhausted,
    /// It is full, or has a bad row at which the run may stop.
    Paused,
    /// The next row is past the size limit. It is refused up to the first line end after this many of its bytes.
    LongRow(usize),
    Changed,
}

#[derive(Default)]
pub(super) struct Batch<T> {
    /// The index after the last row.
    pub len: usize,
    pub end: End,
    pub records: u64,
    /// Each with its row, in order.
    pub notes: Vec<(Range<usize>, Note)>,
    pub remarks: [u64; Remark::ALL.len()],
    pub output: T,
    pub parser: RowParser,
}

/// How the rows of one input are read.
pub(super) struct Rules<'l> {
    pub layout: &'l Layout,
    pub max_row_size: usize,
    pub stops_at_error: bool,
    pub keeps_empty_rows: bool,
    /// A second pass reports nothing.
    pub is_reported: bool,
}

impl<T> Batch<T> {
    /// Reads from index `start` on, where a row starts. The parser goes on with any row that it has begun.
    pub fn read(
        &mut self,
        rules: &Rules<'_>,
        visitor: &impl Visitor<Output = T>,
        text: &[u8],
        start: usize,
        has_ended: bool,
    ) {
        visitor.clear(&mut self.output);
        self.notes.clear();
        self.remarks = Default::default();
        self.records = 0;
        self.len = start;
        let mut valid_len = start;
        self.end = loop {
            while text[self.len..].starts_with(BOM) {
                self.len += BOM.len();
            }
            let at = self.len;
            let rest = &text[at..];
            if rest.len() < BOM.len() && (rest.is_empty() || (BOM.starts_with(rest) && !has_ended)) {
                break End::Exhausted;
            }
            let is_long = rest.len() > rules.max_row_size;
            let allowed = if is_long { &rest[..=rules.max_row_size] } else { rest };
            let (len, judged) = match self.parser.parse(&rules.layout.dialect, allowed, has_ended && !is_long)
            {
                Parsed::Row { len } => match check_encoding(text, at..at + len, &mut valid_len) {
                    Ok(()) => (len, self.judge(rules, visitor, rest, at..at + len)),
                    Err(fault) => (len, Err(Misfit::BadRow(fault))),
                },
                Parsed::StrayQuote { at, len } => (len, Err(Misfit::BadRow(Fault::stray_quote(at)))),
                Parsed::Incomplete { quote } if is_long => {
                    self.parser.reset();
                    break End::LongRow(quote.unwrap_or(rules.max_row_size));
                }
                Parsed::Incomplete { .. } => break End::Exhausted,
            };
            self.len += len + line_end_len(&rest[len..]);
            match judged {
                Ok(()) if visitor.is_full(&self.output) => break End::Paused,
                Ok(()) => {}
                Err(Misfit::Changed) => break End::Changed,
                Err(Misfit::BadRow(fault)) => {
                    self.notes.push((at..at + len, Note::BadRow(fault)));
                    if rules.stops_at_error || self.notes.len() >= MOST_NOTES {
                        break End::Paused;
                    }
                }
            }
        };
    }

    /// Visits the parsed row, which starts `text`, unless it is empty or bad.
    #[inline(always)]
    fn judge(
        &mut self,
        rules: &Rules<'_>,
        visitor: &impl Visitor<Output = T>,
        text: &[u8],
        range: Range<usize>,
    ) -> Result<(), Misfit> {
        let layout = rules.layout;
        let width = layout.names.len();
        let row = self.parser.row(&layout.dialect, text);
        let filled = row.filled_width();
        let mut remark = |remark: Remark| {
            self.remarks[remark as usize] += 1;
            if self.remarks[remark as usize] == 1 {
                self.notes.push((range.clone(), Note::Remark(remark)));
            }
        };
        if layout.is_fenced && row.width() == 1 && row.raw(row.cell(0)) == b"```" {
            return Ok(());
        }
        // In a table of one column, `""` is how an empty cell is written.
        let is_empty = filled == 0 && !(width == 1 && row.width() == 1 && row.cell(0).is_quoted);
        if is_empty && (!rules.keeps_empty_rows || width == 0) {
            // A blank line among wider rows is no row.
            if row.width() > 1 || width == 1 {
                remark(Remark::EmptyRow);
            }
            return Ok(());
        }
        let is_short = row.width() < width && !is_empty;
        if filled > width || (is_short && layout.has_row_names) {
            return Err(Misfit::BadRow(wrong_width(row.width(), layout)));
        }
        visitor.visit(&row, range.clone(), &mut self.output)?;
        self.records += 1;
        if is_short {
            remark(Remark::ShortRow);
        }
        if rules.is_reported && swallows_rows(&row, range.len(), width) {
            remark(Remark::SwallowedRows);
        }
        Ok(())
    }
}

/// Checks that `row` is UTF-8. The text up to `valid_len` is known to be.
#[inline(always)]
fn check_encoding(text: &[u8], row: Range<usize>, valid_len: &mut usize) -> Result<(), Fault> {
    if row.end > *valid_len {
        let ahead = &text[row.start..text.len().min(row.end + CHECKED_AT_ONCE)];
        *valid_len =
            row.start + simdutf8::compat::from_utf8(ahead).map_or_else(|error| error.valid_up_to(), str::len);
        if row.end > *valid_len {
            return Err(Fault::invalid_utf8(*valid_len - row.start));
        }
    }
    Ok(())
}

#[cold]
fn wrong_width(cells: usize, layout: &Layout) -> Fault {
    let width = layout.names.len();
    let expected = if layout.has_row_names { "a row with its name has" } else { "the header has" };
    let cells = crate::csv::counted(cells as u64, "cell");
    let message = format!(
        "the row has {cells}, and {expected} {width}; if either was misread, see the option `delimiter` and the option \
         `header_line`"
    );
    Fault::new(message, 0)
}
