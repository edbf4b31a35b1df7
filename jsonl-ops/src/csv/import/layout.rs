//! Detects from the start of a table what its delimiter is, and which row is its header.

use super::Settings;
use super::dialect::{Dialect, gap_len, is_line_end, line_end_len};
use super::parser::{Fault, Parsed, RowParser};
use super::types::is_number;
use crate::csv::{DELIMITERS, counted, guard, make_distinct};
use crate::text::fence_len;
use std::ops::Range;

const SAMPLED_ROWS: usize = 100;
const MOST_TITLE_ROWS: usize = 10;
/// A live stream must show this many rows with a name before they are believed.
const EVIDENT_NAMED_ROWS: usize = 3;
const NUMERIC_HEADER: &str = "the header has only numbers; if it is data, say so with the option `no_header`";
const ROW_NAMES: &str = "each row has one cell more than the header, so the first is read as a row name, as R writes \
                         it; if the header was misread, see the option `delimiter` and the option `no_header`";
const ROW_NAME: &str = "row_name";

pub(in crate::csv) struct Layout {
    pub dialect: Dialect,
    /// The rows that may have been misjudged, each with its warning.
    pub doubts: Vec<(Range<usize>, String)>,
    /// The header, or else the first row of data.
    pub first_row: Range<usize>,
    /// The offset after the header and its line end.
    pub body: usize,
    /// The cells of the header, as they are.
    pub header: Vec<String>,
    pub names: Vec<String>,
    /// The columns up to the last that has a name in the header.
    pub named_width: usize,
    /// Whether the first column is one of row names, for which the header has no cell.
    pub has_row_names: bool,
    /// Whether a row has borne the header out.
    pub is_evident: bool,
    /// Whether the table stands in a Markdown code fence, whose end is then no row.
    pub is_fenced: bool,
    pub has_title: bool,
}

/// A row of the sample that is not empty.
struct Sampled {
    text: Range<usize>,
    cells: Result<Vec<String>, Fault>,
    width: usize,
    filled: usize,
    starts_quoted: bool,
    follows_empty_row: bool,
}

/// The sample as it reads with one delimiter.
struct Reading {
    dialect: Dialect,
    rows: Vec<Sampled>,
    header: usize,
    has_row_names: bool,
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
        let read = |&delimiter: &u8| {
            let quote = settings.quote.filter(|&quote| quote != delimiter);
            let escape = settings.escape.filter(|&escape| escape != delimiter && Some(escape) != quote);
            let read = |has_spaces| {
                Reading::new(
                    sample,
                    start,
                    has_ended,
                    Dialect { delimiter, has_spaces, quote, escape },
                    settings,
                )
            };
            let plain = read(false);
            if plain.has_spaced_header() { read(true) } else { plain }
        };
        let is_unused = |&delimiter: &&u8| ![settings.quote, settings.escape].contains(&Some(*delimiter));
        let mut readings: Vec<Reading> = match settings.delimiter.or(declared) {
            Some(given) => vec![read(&given)],
            None => DELIMITERS.iter().filter(is_unused).map(read).collect(),
        };
        // Decimal commas are delimiters only if nothing else splits the header.
        if settings.decimal_comma
            && let [comma, others @ ..] = &readings[..]
            && comma.dialect.delimiter == b','
            && !others.is_empty()
            && (comma.fit().is_none()
                || others.iter().any(|other| other.fit().is_some_and(|fit| fit.balance > 0)))
        {
            readings.remove(0);
        }
        readings.sort_by_key(|reading| std::cmp::Reverse(reading.fit()));
        if let [best, second, ..] = &readings[..]
            && best.fit() == second.fit()
            && best.fit().is_some()
        {
            let message = "the delimiter is ambiguous: more than one of comma, semicolon, tab and bar fits the \
                           rows; name it with the option `delimiter`";
            return Err(Fault::new(message, best.rows[best.header].text.start));
        }
        readings.swap_remove(0).into_layout(sample, start, settings)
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
            (Some(delimiter), after_line_end(sample, start + line.len()))
        }
        _ => (None, 0),
    }
}

fn after_line_end(sample: &[u8], at: usize) -> usize {
    at + line_end_len(&sample[at..])
}

fn start_of_line(sample: &[u8], line: u64) -> usize {
    let line_end = if sample.contains(&b'\n') { b'\n' } else { b'\r' };
    let mut starts = std::iter::once(0).chain(memchr::memchr_iter(line_end, sample).map(|at| at + 1));
    starts.nth(usize::try_from(line - 1).unwrap_or(usize::MAX)).unwrap_or(sample.len())
}

impl Reading {
    fn new(sample: &[u8], mut at: usize, has_ended: bool, dialect: Dialect, settings: &Settings) -> Self {
        let mut parser = RowParser::default();
        let mut rows = Vec::new();
        let mut follows_empty_row = false;
        while rows.len() < SAMPLED_ROWS {
            let gap = &sample[at..at + gap_len(&sample[at..])];
            follows_empty_row |= b"\r\n".iter().any(|&end| memchr::memchr_iter(end, gap).count() > 1);
            at += gap.len();
            let text = &sample[at..];
            if text.is_empty() {
                break;
            }
            let (len, cells, width, filled) = match parser.parse(&dialect, text, has_ended || rows.is_empty())
            {
                Parsed::Incomplete { .. } => break,
                // Wrong quotes speak against the delimiter, but another encoding does not hide it.
                Parsed::StrayQuote { at, len } => (len, Err(Fault::stray_quote(at)), 0, usize::MAX),
                Parsed::Row { len } => {
                    let row = parser.row(&dialect, text);
                    let cells = match str::from_utf8(&text[..len]) {
                        Ok(_) => Ok(row.cells.iter().map(|&cell| row.string(cell)).collect()),
                        Err(error) => Err(Fault::invalid_utf8(error.valid_up_to())),
                    };
                    (len, cells, row.width(), row.filled_width())
                }
            };
            if filled > 0 {
                let cells = cells.map_err(|fault| Fault { at: at + fault.at, ..fault });
                let starts_quoted = Some(text[0]) == dialect.quote;
                rows.push(Sampled {
                    text: at..at + len,
                    cells,
                    width,
                    filled,
                    starts_quoted,
                    follows_empty_row,
                });
            }
            at += len;
            follows_empty_row = filled == 0;
        }
        let may_have_row_names = settings.header_line != Some(0);
        let may_have_titles = settings.header_line.is_none() && !has_row_names(&rows);
        let header = if may_have_titles { title_rows(&rows) } else { 0 };
        Reading { dialect, has_row_names: may_have_row_names && has_row_names(&rows[header..]), rows, header }
    }

    fn has_spaced_header(&self) -> bool {
        let is_spaced =
            |cells: &Vec<String>| cells.len() > 1 && cells[1..].iter().all(|cell| cell.starts_with(' '));
        self.rows.get(self.header).is_some_and(|header| header.cells.as_ref().is_ok_and(is_spaced))
    }

    /// None if the delimiter splits no header.
    fn fit(&self) -> Option<Fit> {
        let rows = &self.rows[self.header..];
        let width = Some(rows.first()?.width + usize::from(self.has_row_names)).filter(|&width| width > 1)?;
        let fitting = 1 + rows[1..].iter().filter(|row| row.width == width).count();
        let is_perfect = fitting == self.rows.len() && fitting > 1 && !self.has_row_names;
        Some(Fit { is_perfect, balance: fitting as isize - (rows.len() - fitting) as isize, width })
    }

    fn into_layout(mut self, sample: &[u8], start: usize, settings: &Settings) -> Result<Layout, Fault> {
        let Reading { dialect, has_row_names, .. } = self;
        let least_rows = if has_row_names { EVIDENT_NAMED_ROWS } else { 1 };
        let is_evident = self.fit().is_some_and(|fit| fit.balance > least_rows as isize)
            || (self.rows.len() > 1 && self.rows.iter().all(|row| row.width == 1));
        let titles: Vec<_> = self.rows.drain(..self.header).map(|row| row.text).collect();
        let is_fenced = titles.iter().any(|title| fence_len(&sample[title.start..]) > 0);
        let mut doubts =
            Vec::from_iter(titles.first().map(|first| (first.clone(), title_warning(titles.len()))));
        let (first_row, mut header) = match self.rows.into_iter().next() {
            Some(first) => (first.text, first.cells?),
            None => (start..start, Vec::new()),
        };
        let is_numeric = |cell: &String| is_number(cell.trim().as_bytes(), settings.decimal_point());
        if settings.header_line.is_none() && !header.is_empty() && header.iter().all(is_numeric) {
            doubts.push((first_row.clone(), NUMERIC_HEADER.into()));
        }
        let mut body = after_line_end(sample, first_row.end);
        if settings.header_line == Some(0) {
            header.fill(String::new());
            body = start;
        }
        let last_named = header.iter().rposition(|name| !name.trim().is_empty());
        let named_width = last_named.map_or(header.len(), |last| last + 1) + usize::from(has_row_names);
        let names = names_of(&header, has_row_names, settings.unguard);
        if has_row_names {
            doubts.push((first_row.clone(), ROW_NAMES.into()));
            header.insert(0, names[0].clone());
        }
        Ok(Layout {
            dialect,
            doubts,
            first_row,
            body,
            header,
            names,
            named_width,
            has_row_names,
            is_evident,
            is_fenced,
            has_title: !titles.is_empty(),
        })
    }
}

fn title_warning(rows: usize) -> String {
    format!(
        "skipped a title of {} above the header; if this is the header, say so with the option `header_line`, and if \
         this is a table of one column, give a character that it lacks as the option `delimiter`",
        counted(rows as u64, "row")
    )
}

fn names_of(header: &[String], has_row_names: bool, unguards: bool) -> Vec<String> {
    let name = |(column, cell): (usize, &String)| match cell
        [if unguards { guard::len(cell.as_bytes()) } else { 0 }..]
        .trim()
    {
        "" => format!("column_{}", column + 1),
        name => name.into(),
    };
    let mut names: Vec<String> = header.iter().enumerate().map(name).collect();
    // It comes last at first, so that a column of the same name keeps that.
    names.extend(has_row_names.then(|| ROW_NAME.into()));
    make_distinct(&mut names);
    names.rotate_right(has_row_names.into());
    names
}

/// Whether each row has one cell more than the first, and not just a delimiter at its end.
fn has_row_names(rows: &[Sampled]) -> bool {
    let [header, body @ ..] = rows else { return false };
    // One name above two cells is more often a title, or a column of decimal commas. R quotes the names.
    let has_number = |row: &Sampled| {
        row.cells.as_ref().is_ok_and(|cells| cells.iter().any(|cell| is_number(cell.as_bytes(), b'.')))
    };
    let is_plausible =
        || header.width > 1 || (rows.iter().all(|row| row.starts_quoted) && has_number(&body[0]));
    header.filled == header.width
        && body.first().is_some_and(|first| !first.follows_empty_row)
        && body.iter().all(|row| row.width == header.width + 1)
        && body.iter().any(|row| row.filled == row.width)
        && is_plausible()
}

/// The number of rows above the header: narrow ones, followed by one that is as wide as the table.
fn title_rows(rows: &[Sampled]) -> usize {
    let is_header = |index: usize| {
        let (above, [header, body @ ..]) = rows.split_at(index) else { return false };
        let Ok(cells) = &header.cells else { return false };
        let fits_body =
            |row: &Sampled| 2 * body.iter().filter(|other| other.width == row.width).count() > body.len();
        let is_text = |cell: &String| !is_number(cell.as_bytes(), b'.') && !cell.starts_with(' ');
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
