//! Splits one row into cells. `csv-core` accepts any quotes, so those that it would guess at are refused here.

use crate::text::BOM;
use csv_core::{ReadRecordResult, Reader, ReaderBuilder};
use jsonl_pipeline::ErrorKind;

/// What stands between cells.
#[derive(Clone, Copy)]
pub(super) struct Separator {
    pub delimiter: u8,
    /// Whether the spaces after a delimiter belong to it, as in `a, "b"`.
    pub has_spaces: bool,
}

impl From<u8> for Separator {
    fn from(delimiter: u8) -> Self {
        Separator { delimiter, has_spaces: false }
    }
}

pub(super) struct RowParser {
    separator: Separator,
    /// The last byte read was a delimiter, or a space after one.
    is_between_cells: bool,
    reader: Reader,
    data: Vec<u8>,
    ends: Vec<usize>,
    /// How much of the row has been read, and how much of `data` and `ends` that filled.
    read: usize,
    len: usize,
    count: usize,
    has_ended: bool,
    /// The cells, one after the other, once they have been checked.
    text: String,
}

#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    data: &'a str,
    ends: &'a [usize],
}

/// Why a row is refused, and the index of the fault in it.
pub(super) struct Fault {
    pub kind: ErrorKind,
    pub message: &'static str,
    pub at: usize,
}

pub(super) fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}

/// The length of the line ends and byte order marks that start `text`.
pub(super) fn gap_len(text: &[u8]) -> usize {
    let mut len = 0;
    loop {
        match text.get(len) {
            Some(b'\r' | b'\n') => len += 1,
            Some(0xef) if text[len..].starts_with(BOM) => len += BOM.len(),
            _ => return len,
        }
    }
}

impl<'a> Row<'a> {
    pub fn width(&self) -> usize {
        self.ends.len()
    }

    /// A cell past the row's end is empty.
    #[inline]
    pub fn cell(&self, column: usize) -> &'a str {
        let Some(&end) = self.ends.get(column) else { return "" };
        &self.data[column.checked_sub(1).map_or(0, |previous| self.ends[previous])..end]
    }

    pub fn cells(self) -> impl Iterator<Item = &'a str> {
        (0..self.width()).map(move |column| self.cell(column))
    }

    /// The number of cells up to the last that is not blank.
    pub fn filled_width(&self) -> usize {
        (0..self.width())
            .rfind(|&column| !self.cell(column).trim_ascii().is_empty())
            .map_or(0, |last| last + 1)
    }
}

impl RowParser {
    pub fn new(separator: Separator) -> Self {
        let reader = ReaderBuilder::new().delimiter(separator.delimiter).build();
        RowParser {
            separator,
            is_between_cells: false,
            reader,
            data: vec![0; 256],
            ends: vec![0; 16],
            read: 0,
            len: 0,
            count: 0,
            has_ended: false,
            text: String::new(),
        }
    }

    pub fn begin(&mut self) {
        self.reader.reset();
        self.is_between_cells = false;
        (self.read, self.len, self.count, self.has_ended) = (0, 0, 0, false);
    }

    pub fn width(&self) -> usize {
        self.count
    }

    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    pub fn has_begun(&self) -> bool {
        self.read > 0
    }

    /// Reads on in the row that starts `text`. Once that has ended, it gives its length without its line end.
    pub fn parse(&mut self, text: &[u8], has_ended: bool) -> Option<usize> {
        loop {
            if self.is_between_cells {
                self.read += self.spaces(&text[self.read..]);
            }
            let mut input = &text[self.read..];
            if input.is_empty() && !has_ended {
                return None;
            }
            if self.separator.has_spaces {
                let cell_end = memchr::memchr2(self.separator.delimiter, b'\n', input);
                input = &input[..cell_end.map_or(input.len(), |end| end + 1)];
            }
            let (result, read, len, count) =
                self.reader.read_record(input, &mut self.data[self.len..], &mut self.ends[self.count..]);
            (self.read, self.len, self.count) = (self.read + read, self.len + len, self.count + count);
            self.is_between_cells = count > 0 || (self.is_between_cells && read == 0);
            match result {
                ReadRecordResult::InputEmpty => {}
                ReadRecordResult::OutputFull => self.data.resize(2 * self.len, 0),
                ReadRecordResult::OutputEndsFull => self.ends.resize(2 * self.count, 0),
                ReadRecordResult::Record | ReadRecordResult::End => {
                    self.has_ended = true;
                    return Some(self.read - usize::from(read > 0));
                }
            }
        }
    }

    /// The length of the spaces that start `text` and belong to the delimiter before it.
    fn spaces(&self, text: &[u8]) -> usize {
        text.iter().take_while(|&&byte| self.separator.has_spaces && byte == b' ').count()
    }

    /// Checks the row that was parsed, whose text is `raw`.
    pub fn check(&mut self, raw: &[u8]) -> Result<(), Fault> {
        if memchr::memchr(b'"', raw).is_some() {
            self.check_quotes(raw)?;
        }
        let invalid = |error: std::str::Utf8Error| Fault {
            kind: ErrorKind::InvalidUtf8,
            message: crate::text::INVALID_UTF8,
            at: error.valid_up_to(),
        };
        if !raw.is_ascii() {
            std::str::from_utf8(raw).map_err(invalid)?;
        }
        self.text.clear();
        self.text.push_str(std::str::from_utf8(&self.data[..self.len]).map_err(invalid)?);
        Ok(())
    }

    /// The row that has passed `check`.
    pub fn row(&self) -> Row<'_> {
        Row { data: &self.text, ends: &self.ends[..self.count] }
    }

    /// Checks that each cell that starts with a quote is its contents in quotes, with its own quotes doubled.
    fn check_quotes(&self, raw: &[u8]) -> Result<(), Fault> {
        let mut at = 0;
        let mut start = 0;
        for &end in &self.ends[..self.count] {
            let cell = &self.data[start..end];
            let opening = at;
            if raw.get(at) == Some(&b'"') {
                at += 1;
                // The text between the cell's quotes is followed by a doubled quote, and at last by a single one.
                let mut pieces = cell.split(|&byte| byte == b'"').peekable();
                while let Some(piece) = pieces.next() {
                    let quotes: &[u8] = if pieces.peek().is_some() { b"\"\"" } else { b"\"" };
                    if !raw[at..].strip_prefix(piece).is_some_and(|rest| rest.starts_with(quotes)) {
                        let message = "this quote is not closed at the end of its cell; a quote within a cell is \
                                       written as two";
                        return Err(Fault { kind: ErrorKind::Csv, message, at: opening });
                    }
                    at += piece.len() + quotes.len();
                }
            } else {
                at += cell.len();
            }
            (at, start) = (at + 1 + self.spaces(raw.get(at + 1..).unwrap_or_default()), end);
        }
        Ok(())
    }
}
