//! Reads the rows of an input, under the policy for bad lines.

use super::Settings;
use super::layout::Layout;
use super::parser::{Fault, Row, RowParser, gap_len};
use crate::text::{BOM, QUOTED_LEN};
use jsonl_pipeline::job::{TextInput, TextStatus};
use jsonl_pipeline::{ErrorKind, Result};
use memchr::{memchr2, memchr2_iter};

/// The layout is detected from this much of the input, or from as much more as its first lines take.
const SAMPLE_LEN: usize = 64 << 10;
const SAMPLE_LINE_ENDS: u64 = 32;

pub(super) enum Next<'a> {
    Row(Row<'a>),
    /// The input has nothing just now, and the next call waits for it.
    Idle,
    End,
}

pub(super) struct Table<'p, 'a> {
    pub input: TextInput<'p, 'a>,
    /// The first byte that is still needed.
    at: usize,
    has_ended: bool,
    parser: RowParser,
    max_row_size: usize,
    row_start: usize,
    /// The bytes that have been read twice, after stray quotes.
    reread: u64,
    has_had_short_row: bool,
}

impl<'p, 'a> Table<'p, 'a> {
    pub fn new(input: TextInput<'p, 'a>) -> Result<Self> {
        let max_row_size = input.options().parse_options()?.get_max_record_size();
        Ok(Table {
            input,
            at: 0,
            has_ended: false,
            parser: RowParser::new(b','.into()),
            max_row_size,
            row_start: 0,
            reread: 0,
            has_had_short_row: false,
        })
    }

    fn rest(&self) -> &[u8] {
        &self.input.buffer.text[self.at..]
    }

    /// Reads more, and drops what is before `at`. It gives false, once, before it would have to wait.
    fn read(&mut self) -> Result<bool> {
        self.input.buffer.discard(std::mem::take(&mut self.at));
        let status = self.input.read()?;
        self.has_ended = status == TextStatus::End;
        Ok(status != TextStatus::Idle)
    }

    /// Reads up to the end of the header. A fault there ends the run whatever the policy.
    pub fn read_layout(&mut self, settings: &Settings) -> Result<Layout> {
        let layout = self.detect_layout(settings)?;
        let layout = layout.map_err(|Fault { kind, message, at }| {
            self.input.fatal_error(kind, message, at, self.input.buffer.line_around(at, QUOTED_LEN))
        })?;
        for (row, message) in &layout.doubts {
            self.input.warn(ErrorKind::Csv, message, row.clone())?;
        }
        self.pass_preamble(&layout).map(|()| layout)
    }

    fn detect_layout(&mut self, settings: &Settings) -> Result<Result<Layout, Fault>> {
        let mut ends_wanted =
            settings.header_line.unwrap_or(0).saturating_mul(2).saturating_add(SAMPLE_LINE_ENDS);
        let mut searched = 0;
        let mut whole = 0;
        let limit = self.max_row_size.max(SAMPLE_LEN);
        while !self.has_ended && !self.input.is_damaged() && searched < limit {
            let is_idle = !self.read()?;
            let sample = &self.rest()[..self.rest().len().min(limit)];
            for end in memchr2_iter(b'\n', b'\r', &sample[searched..]) {
                (whole, ends_wanted) = (searched + end + 1, ends_wanted.saturating_sub(1));
                if ends_wanted == 0 && whole >= SAMPLE_LEN {
                    return Ok(Layout::detect(&sample[..whole], false, settings));
                }
            }
            searched = sample.len();
            // A live stream is not kept waiting once it has shown a header and a row.
            if is_idle && settings.strings {
                match Layout::detect(&sample[..whole], false, settings) {
                    Ok(layout) if layout.is_evident => return Ok(Ok(layout)),
                    _ => {}
                }
            }
        }
        Ok(match self.rest() {
            all if self.has_ended => Layout::detect(all, true, settings),
            _ if gap_len(self.rest()) >= whole && !self.input.is_damaged() => Err(too_long(whole)),
            sample => Layout::detect(&sample[..whole], false, settings),
        })
    }

    /// Goes past the header of a known layout.
    pub fn pass_preamble(&mut self, layout: &Layout) -> Result<()> {
        while self.rest().len() < layout.body && !self.has_ended {
            self.read()?;
        }
        self.input.forget_idleness();
        self.at = layout.body.min(self.rest().len());
        self.parser = RowParser::new(layout.separator);
        Ok(())
    }

    /// The next row that is neither empty nor bad.
    pub fn next(&mut self, layout: &Layout) -> Result<Next<'_>> {
        if self.parser.has_ended() {
            self.parser.begin();
        }
        loop {
            if !self.parser.has_begun() {
                self.at += gap_len(self.rest());
            }
            let rest = &self.input.buffer.text[self.at..];
            if rest.is_empty() && self.has_ended {
                self.input.finish();
                return Ok(Next::End);
            }
            let may_be_bom = BOM.starts_with(rest) && !self.has_ended;
            let is_long = rest.len() > self.max_row_size && !may_be_bom;
            let allowed = if may_be_bom { &[] } else { &rest[..rest.len().min(self.max_row_size + 1)] };
            match self.parser.parse(allowed, self.has_ended && !is_long) {
                Some(len) if self.judge(len, layout)? => return Ok(Next::Row(self.parser.row())),
                Some(_) => self.parser.begin(),
                None if is_long => self.refuse_long_row()?,
                None if !self.read()? => return Ok(Next::Idle),
                None => {}
            }
        }
    }

    /// The line and offset of the row that `next` has just given.
    pub fn place_of_row(&mut self) -> (u64, u64) {
        (self.input.buffer.line_of(self.row_start), self.input.buffer.offset_of(self.row_start))
    }

    /// Passes the parsed row, and says whether it gives a record.
    fn judge(&mut self, mut len: usize, layout: &Layout) -> Result<bool> {
        let start = self.at;
        let width = layout.names.len();
        self.row_start = start;
        let (kind, message, at) = match self
            .parser
            .check(&self.input.buffer.text[start..start + len])
            .map(|()| self.parser.row())
        {
            Ok(row) if row.filled_width() > width => {
                let message = format!(
                    "the row has {} cells, and the header has {width}; if either was misread, see the option `delimiter` and \
                     the option `header_line`",
                    row.width()
                );
                (ErrorKind::Csv, message.into(), 0)
            }
            Ok(row) => {
                let is_fence = layout.is_fenced && row.width() == 1 && row.cell(0) == "```";
                let is_filled = row.filled_width() > 0 && !is_fence;
                let is_short = row.width() < width;
                self.at += len;
                self.input.accept(is_filled.into());
                if is_filled && is_short && !std::mem::replace(&mut self.has_had_short_row, true) {
                    let message = "the row has fewer cells than the header; those that are missing, here and in \
                                   later rows, are null";
                    self.input.warn(ErrorKind::Csv, message, start..start + len)?;
                }
                return Ok(is_filled);
            }
            Err(Fault { kind, message, at }) => {
                if kind == ErrorKind::Csv {
                    len = self.bad_row_len(at, len);
                }
                (kind, std::borrow::Cow::from(message), at)
            }
        };
        self.at += len;
        self.input.refuse(kind, message, start + at, start..start + len).map(|()| false)
    }

    /// How much of a row of `len` bytes goes with the stray quote at `quote`. That is only its own line,
    /// unless reading the others again and again would take too long.
    fn bad_row_len(&mut self, quote: usize, len: usize) -> usize {
        let own = memchr2(b'\n', b'\r', &self.rest()[quote..len]).map_or(len, |end| quote + end);
        self.reread += (len - own) as u64;
        if self.reread > 4 * self.input.buffer.offset_of(self.at + len) { len } else { own }
    }

    /// Refuses a row past the size limit, up to the end of a line, without holding it whole.
    fn refuse_long_row(&mut self) -> Result<()> {
        let mut len = self.bad_row_len(0, self.max_row_size);
        self.input.refuse_long(too_long(0).message, self.at..self.at + len.min(QUOTED_LEN))?;
        loop {
            let end = memchr2(b'\n', b'\r', &self.rest()[len..]);
            let piece = self.at..end.map_or(self.input.buffer.text.len(), |end| self.at + len + end);
            let is_last = end.is_some() || self.has_ended;
            self.at = piece.end;
            len = 0;
            self.input.reject_piece(piece, is_last)?;
            if is_last {
                self.parser.begin();
                return Ok(());
            }
            self.read()?;
        }
    }
}

fn too_long(at: usize) -> Fault {
    let message = "the row has a quote that is never closed, or is longer than the limit; the option `max_record_size` raises it";
    Fault { kind: ErrorKind::RecordSize, message, at }
}
