//! Reads the rows of an input, under the policy for bad lines.

use super::Settings;
use super::layout::Layout;
use super::parser::{Fault, Row, RowParser, gap_len};
use super::text::Text;
use crate::csv::replay::Replay;
use crate::held::{BOM, QUOTED_LEN};
use jsonl_pipeline::{ErrorKind, Pipeline, Result, Source};
use memchr::{memchr2, memchr2_iter};

/// The layout is told from this much of the input, or from as much more as its first lines take.
const SAMPLE_LEN: usize = 64 << 10;
const SAMPLE_LINE_ENDS: u64 = 32;

pub(super) enum Next<'a> {
    Row(Row<'a>),
    /// The input has nothing just now, and the next call waits for it.
    Idle,
    End,
}

pub(super) struct Table<'t, 'h, 'a> {
    text: Text<'t, 'h, 'a>,
    parser: RowParser,
    max_row_size: usize,
    row_start: usize,
    /// The bytes that have been read twice, after stray quotes.
    reread: u64,
    has_had_short_row: bool,
}

impl<'t, 'h, 'a> Table<'t, 'h, 'a> {
    pub fn open(
        pipeline: &'t mut Pipeline<'h>,
        source: Source<'a>,
        replay: Option<&'t mut Replay<'a>>,
    ) -> Result<Self> {
        let max_row_size = pipeline.options().parse_options()?.get_max_record_size();
        let text = Text::open(pipeline, source, replay)?;
        Ok(Table {
            text,
            parser: RowParser::new(b','.into()),
            max_row_size,
            row_start: 0,
            reread: 0,
            has_had_short_row: false,
        })
    }

    /// Reads up to the end of the header. A fault there ends the run whatever the policy.
    pub fn read_layout(&mut self, settings: &Settings) -> Result<Layout> {
        let layout = self.detect_layout(settings)?;
        let Text { pipeline, held, .. } = &mut self.text;
        let layout = layout.map_err(|Fault { kind, message, at }| {
            pipeline.place(held.error(kind, message, at, held.line_around(at, QUOTED_LEN)).into())
        })?;
        for (row, message) in &layout.doubts {
            pipeline.announce(held.error(ErrorKind::Csv, *message, row.start, row.clone()).warning())?;
        }
        self.pass_preamble(&layout).map(|()| layout)
    }

    fn detect_layout(&mut self, settings: &Settings) -> Result<Result<Layout, Fault>> {
        let text = &mut self.text;
        let mut ends_wanted =
            settings.header_line.unwrap_or(0).saturating_mul(2).saturating_add(SAMPLE_LINE_ENDS);
        let (mut searched, mut whole, limit) = (0, 0, self.max_row_size.max(SAMPLE_LEN));
        while !text.has_ended && !text.is_damaged() && searched < limit {
            let is_idle = !text.read()?;
            let sample = &text.rest()[..text.rest().len().min(limit)];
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
        Ok(match text.rest() {
            all if text.has_ended => Layout::detect(all, true, settings),
            _ if gap_len(text.rest()) >= whole && !text.is_damaged() => Err(too_long(whole)),
            sample => Layout::detect(&sample[..whole], false, settings),
        })
    }

    /// Goes past the header of a known layout.
    pub fn pass_preamble(&mut self, layout: &Layout) -> Result<()> {
        while self.text.rest().len() < layout.body && !self.text.has_ended {
            self.text.read()?;
        }
        self.text.waits = false;
        (self.text.at, self.parser) =
            (layout.body.min(self.text.rest().len()), RowParser::new(layout.separator));
        Ok(())
    }

    /// The next row that is neither empty nor bad.
    pub fn next(&mut self, layout: &Layout) -> Result<Next<'_>> {
        if self.parser.has_ended() {
            self.parser.begin();
        }
        loop {
            let text = &mut self.text;
            if !self.parser.has_begun() {
                text.at += gap_len(text.rest());
            }
            let rest = text.rest();
            if rest.is_empty() && text.has_ended {
                text.pipeline.summary_mut().lines += text.held.count_lines();
                return Ok(Next::End);
            }
            let may_be_bom = BOM.starts_with(rest) && !text.has_ended;
            let is_long = rest.len() > self.max_row_size && !may_be_bom;
            let allowed = if may_be_bom { &[] } else { &rest[..rest.len().min(self.max_row_size + 1)] };
            match self.parser.parse(allowed, text.has_ended && !is_long) {
                Some(len) if self.judge(len, layout)? => return Ok(Next::Row(self.parser.row())),
                Some(_) => self.parser.begin(),
                None if is_long => self.refuse_long_row()?,
                None if !self.text.read()? => return Ok(Next::Idle),
                None => {}
            }
        }
    }

    /// The line and offset of the row that `next` has just given.
    pub fn place_of_row(&mut self) -> (u64, u64) {
        (self.text.held.line_of(self.row_start), self.text.held.offset_of(self.row_start))
    }

    /// Passes the parsed row, and says whether it gives a record.
    fn judge(&mut self, mut len: usize, layout: &Layout) -> Result<bool> {
        let (start, width) = (self.text.at, layout.names.len());
        self.row_start = start;
        let (kind, message, at) = match self
            .parser
            .check(&self.text.rest()[..len])
            .map(|()| self.parser.row())
        {
            Ok(row) if row.filled_width() > width => {
                let message = format!(
                    "the row has {} cells, and the header has {width}; if either was misread, see --delimiter and \
                     --header-line",
                    row.width()
                );
                (ErrorKind::Csv, message.into(), 0)
            }
            Ok(row) => {
                let is_fence = layout.is_fenced && row.width() == 1 && row.cell(0) == "```";
                let (is_filled, is_short) = (row.filled_width() > 0 && !is_fence, row.width() < width);
                self.text.at += len;
                self.text.pipeline.summary_mut().records += u64::from(is_filled);
                if is_filled && is_short && !std::mem::replace(&mut self.has_had_short_row, true) {
                    let message = "the row has fewer cells than the header; those that are missing, here and in \
                                   later rows, are null";
                    let warning =
                        self.text.held.error(ErrorKind::Csv, message, start, start..start + len).warning();
                    self.text.pipeline.announce(warning)?;
                }
                return Ok(is_filled);
            }
            Err(Fault { kind, message, at }) => {
                if kind == ErrorKind::Csv {
                    len = self.spoilt_len(at, len);
                }
                (kind, std::borrow::Cow::from(message), at)
            }
        };
        self.text.at += len;
        self.text.pipeline.summary_mut().records += 1;
        self.text
            .pipeline
            .report(self.text.held.error(kind, message, start + at, start..start + len))
            .map(|()| false)
    }

    /// How much of a row of `len` bytes goes with the stray quote at `quote`. That is only its own line,
    /// unless reading the others again and again would take too long.
    fn spoilt_len(&mut self, quote: usize, len: usize) -> usize {
        let own = memchr2(b'\n', b'\r', &self.text.rest()[quote..len]).map_or(len, |end| quote + end);
        self.reread += (len - own) as u64;
        if self.reread > 4 * self.text.held.offset_of(self.text.at + len) { len } else { own }
    }

    /// Refuses a row past the size limit, up to the end of a line, without holding it whole.
    fn refuse_long_row(&mut self) -> Result<()> {
        let mut len = self.spoilt_len(0, self.max_row_size);
        let (text, Fault { kind, message, at }) = (&mut self.text, too_long(0));
        text.pipeline.summary_mut().records += 1;
        text.pipeline.announce(text.held.error(
            kind,
            message,
            text.at + at,
            text.at..text.at + len.min(QUOTED_LEN),
        ))?;
        loop {
            let end = memchr2(b'\n', b'\r', &text.rest()[len..]);
            let piece = text.at..end.map_or(text.held.text.len(), |end| text.at + len + end);
            (text.at, len) = (piece.end, 0);
            text.pipeline.write_rejected(&text.held.text[piece])?;
            if end.is_some() || text.has_ended {
                self.parser.begin();
                return text.pipeline.write_rejected(b"\n");
            }
            text.read()?;
        }
    }
}

fn too_long(at: usize) -> Fault {
    let message =
        "the row has a quote that is never closed, or is longer than the limit; --max-record-size raises it";
    Fault { kind: ErrorKind::RecordSize, message, at }
}
