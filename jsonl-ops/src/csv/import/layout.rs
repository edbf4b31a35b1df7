//! Detects from the start of a table what its delimiter is, and which row is its header.

use super::Settings;
use super::parser::{Fault, RowParser, Separator, gap_len, is_line_end};
use super::types::is_number;
use crate::csv::make_distinct;
use crate::text::fence_len;
use jsonl_pipeline::ErrorKind;
use std::ops::Range;

const DELIMITERS: [u8; 4] = *b",;\t|";
const SAMPLED_ROWS: usize = 100;
const MOST_TITLE_ROWS: usize = 10;
const TITLE: &str =
    "skipped a title above the header; if this is the header, say so with the option `header_line`";
const NUMERIC_HEADER: &str = "the header has only numbers; if it is data, say so with the option `no_header`";

pub(super) struct Layout {
    pub separator: Separator,
    /// The rows that may have been misjudged, each with its warning.
    pub doubts: Vec<(Range<usize>, &'static str)>,
    /// The offset after the header.
    pub body: usize,
    pub names: Vec<String>,
    /// The columns up to the last that has a name in the header.
    pub named_width: usize,
    /// Whether a row has borne the header out.
    pub is_evident: bool,
    /// Whether the table stands in a Markdown code fence, whose end is then no row.
    pub is_fenced: bool,
}

/// A row of the sample that is not empty.
struct Sampled {
    text: Range<usize>,
    cells: Result<Vec<String>, Fault>,
    width: usize,
    filled: usize,
    follows_empty_row: bool,
}

/// The sample as it reads with one delimiter.
struct Reading {
    separator: Separator,
    rows: Vec<Sampled>,
    header: usize,
}

/// How well a reading fits the sample. Earlier fields count for more.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    is_perfect: bool,
    /// The rows that are as wide as the header, less those that are not.
    balance: isize,
    width: usize,
}

impl Layout {
    /// `sample` is the input's start, in whole lines. With `has_ended`, it is all of it.
    pub fn detect(sample: &[u8], has_ended: bool, settings: &Settings) -> Result<Layout, Fault> {
        let (declared, mut start) = declared_delimiter(sample);
        if let Some(line @ 1..) = settings.header_line {
            start = start.max(start_of_line(sample, line));
        }
        let given = settings.delimiter.or(declared);
        let read = |&delimiter: &u8| {
            let read =
                |separator| Reading::new(sample, start, has_ended, separator, settings.header_line.is_none());
            let plain = read(delimiter.into());
            if plain.has_spaced_header() { read(Separator { delimiter, has_spaces: true }) } else { plain }
        };
        let mut readings: Vec<Reading> =
            given.as_ref().map_or(&DELIMITERS[..], std::slice::from_ref).iter().map(read).collect();
        readings.sort_by_key(|reading| std::cmp::Reverse(reading.fit()));
        if let [best, second, ..] = &readings[..]
            && best.fit() == second.fit()
            && best.fit().is_some()
        {
            let message = "the delimiter is ambiguous: more than one of comma, semicolon, tab and bar fits the \
                           rows; name it with the option `delimiter`";
            return Err(Fault { kind: ErrorKind::Csv, message, at: best.rows[best.header].text.start });
        }
        readings.swap_remove(0).into_layout(sample, start, settings.header_line)
    }
}

/// The delimiter of a first line such as `sep=;`, which spreadsheets read, and the offset after that line.
fn declared_delimiter(sample: &[u8]) -> (Option<u8>, usize) {
    let start = gap_len(sample);
    let line = sample[start..].split(|&byte| is_line_end(byte)).next().unwrap_or_default();
    match *line {
        [b'"', s, e, p, b'=', delimiter, b'"'] | [s, e, p, b'=', delimiter, ..]
            if [s, e, p].eq_ignore_ascii_case(b"sep")
                && delimiter.is_ascii()
                && (line[0] == b'"' || line[4..].iter().all(|&byte| byte == delimiter)) =>
        {
            (Some(delimiter), start + line.len())
        }
        _ => (None, 0),
    }
}

fn start_of_line(sample: &[u8], line: u64) -> usize {
    let line_end = if sample.contains(&b'\n') { b'\n' } else { b'\r' };
    let mut starts = std::iter::once(0).chain(memchr::memchr_iter(line_end, sample).map(|at| at + 1));
    starts.nth(usize::try_from(line - 1).unwrap_or(usize::MAX)).unwrap_or(sample.len())
}

impl Reading {
    fn new(
        sample: &[u8],
        mut at: usize,
        has_ended: bool,
        separator: Separator,
        may_have_titles: bool,
    ) -> Self {
        let mut parser = RowParser::new(separator);
        let mut rows = Vec::new();
        let mut follows_empty_row = false;
        while rows.len() < SAMPLED_ROWS {
            let gap = &sample[at..at + gap_len(&sample[at..])];
            follows_empty_row |= b"\r\n".iter().any(|&end| memchr::memchr_iter(end, gap).count() > 1);
            at += gap.len();
            parser.begin();
            let is_whole = has_ended || rows.is_empty();
            let Some(len) = parser.parse(&sample[at..], is_whole).filter(|_| at < sample.len()) else {
                break;
            };
            let row = parser.check(&sample[at..at + len]).map(|()| parser.row());
            let row = row.map_err(|fault| Fault { at: at + fault.at, ..fault });
            // Another encoding does not hide the delimiter, but wrong quotes speak against it.
            let (width, filled) = match &row {
                Ok(row) => (row.width(), row.filled_width()),
                Err(fault) if fault.kind == ErrorKind::InvalidUtf8 => (parser.width(), parser.width()),
                Err(_) => (0, usize::MAX),
            };
            if filled > 0 {
                let cells = row.map(|row| row.cells().map(String::from).collect());
                rows.push(Sampled { text: at..at + len, cells, width, filled, follows_empty_row });
            }
            (at, follows_empty_row) = (at + len, filled == 0);
        }
        let header = if may_have_titles { title_rows(&rows) } else { 0 };
        Reading { separator, rows, header }
    }

    fn has_spaced_header(&self) -> bool {
        let is_spaced =
            |cells: &Vec<String>| cells.len() > 1 && cells[1..].iter().all(|cell| cell.starts_with(' '));
        self.rows.get(self.header).is_some_and(|header| header.cells.as_ref().is_ok_and(is_spaced))
    }

    /// None if the delimiter splits no header.
    fn fit(&self) -> Option<Fit> {
        let rows = &self.rows[self.header..];
        let width = rows.first().map(|header| header.width).filter(|&width| width > 1)?;
        let fitting = rows.iter().filter(|row| row.width == width).count();
        let is_perfect = fitting == self.rows.len() && fitting > 1;
        Some(Fit { is_perfect, balance: fitting as isize - (rows.len() - fitting) as isize, width })
    }

    fn into_layout(mut self, sample: &[u8], start: usize, header_line: Option<u64>) -> Result<Layout, Fault> {
        let is_evident = self.fit().is_some_and(|fit| fit.balance > 1)
            || (self.rows.len() > 1 && self.rows.iter().all(|row| row.width == 1));
        let is_fenced = self.rows[..self.header].iter().any(|row| fence_len(&sample[row.text.start..]) > 0);
        let mut doubts: Vec<_> = self.rows.drain(..self.header).map(|row| (row.text, TITLE)).collect();
        if let (None, Some(Sampled { text, cells: Ok(cells), .. })) = (header_line, self.rows.first())
            && cells.iter().all(|cell| is_number(cell.trim().as_bytes()))
        {
            doubts.push((text.clone(), NUMERIC_HEADER));
        }
        let (mut names, body) = match self.rows.into_iter().next() {
            Some(header) if header_line != Some(0) => (header.cells?, header.text.end),
            Some(first) => (vec![String::new(); first.cells?.len()], start),
            None => (Vec::new(), start),
        };
        let last_named = names.iter().rposition(|name| !name.trim().is_empty());
        let named_width = last_named.map_or(names.len(), |last| last + 1);
        for (column, name) in names.iter_mut().enumerate() {
            *name =
                if name.trim().is_empty() { format!("column_{}", column + 1) } else { name.trim().into() };
        }
        make_distinct(&mut names);
        Ok(Layout { separator: self.separator, is_fenced, doubts, body, names, named_width, is_evident })
    }
}

/// The number of rows above the header: narrow ones, followed by one that is as wide as the table.
fn title_rows(rows: &[Sampled]) -> usize {
    let is_header = |index: usize| {
        let (above, [header, body @ ..]) = rows.split_at(index) else { return false };
        let Ok(cells) = &header.cells else { return false };
        let fits_body =
            |row: &Sampled| 2 * body.iter().filter(|other| other.width == row.width).count() > body.len();
        let is_text = |cell: &String| !is_number(cell.as_bytes()) && !cell.starts_with(' ');
        let is_title = |row: &Sampled| match header.follows_empty_row {
            true => row.filled == 1 || (row.filled < header.filled && row.width < header.width),
            false if row.width == 1 => is_text(&cells[0]) && !cells[1].starts_with(' '),
            false => row.filled == 1 && cells.iter().all(is_text),
        };
        header.filled > 1
            && (fits_body(header) || (body.is_empty() && header.follows_empty_row))
            && above.iter().all(is_title)
    };
    (1..rows.len().min(MOST_TITLE_ROWS + 1)).find(|&index| is_header(index)).unwrap_or(0)
}
