//! The first pass: finds the type of each column, which all of its cells must allow.

use super::batch::{Misfit, Visitor};
use super::layout::Layout;
use super::row::{Cell, Row};
use super::table::Consumer;
use super::types::{ColumnType, Types, boolean, is_number, is_plain_number, scalar_text};
use super::value::{Conversion, Scratch, ValueWriter, excerpt};
use jsonl_pipeline::job::TextInput;
use jsonl_pipeline::{Diagnostic, ErrorKind, Result};
use std::ops::{ControlFlow, Range};

/// What the cells of one column were, apart from the empty ones.
#[derive(Clone, Copy, Default)]
struct Tally {
    cells: u64,
    numbers: u64,
    booleans: u64,
    /// The cells that would be numbers but for their points and commas.
    local_numbers: u64,
    has_bare_number: bool,
    has_bare_boolean: bool,
    /// Whether a number or a boolean has quotes that it could do without.
    has_needless_quotes: bool,
    /// The first cell of a batch that is neither a number nor a code of digits, and the index of its row.
    odd_cell: Option<(usize, Cell)>,
}

pub(super) struct Surveyor<'s> {
    pub layout: &'s Layout,
    pub values: &'s ValueWriter,
    /// The columns whose type is given.
    pub given: Vec<(usize, ColumnType)>,
}

#[derive(Default)]
pub(super) struct Tallies {
    columns: Vec<Tally>,
    scratch: Scratch,
    unused_json: Vec<u8>,
}

/// The tallies of one input.
pub(super) struct Survey<'s> {
    layout: &'s Layout,
    columns: Vec<Tally>,
    /// For each column, its first odd cell and the place of that.
    odd_cells: Vec<Option<(String, Diagnostic<'static>)>>,
}

fn is_local_number(text: &[u8]) -> bool {
    let unsigned = text.strip_prefix(b"-").unwrap_or(text);
    unsigned.iter().all(|byte| matches!(byte, b'0'..=b'9' | b',' | b'.'))
}

impl Tally {
    #[inline(always)]
    fn add(&mut self, row: &Row<'_>, at: usize, cell: Cell, point: u8) {
        if !cell.is_quoted
            && row.raw(cell).first().is_some_and(|&first| first <= b'9')
            && is_plain_number(row, cell, point)
        {
            self.cells += 1;
            self.numbers += 1;
            self.has_bare_number = true;
            return;
        }
        let text = scalar_text(row, cell);
        let text = text.trim_ascii();
        if text.is_empty() {
            return;
        }
        self.cells += 1;
        if is_number(text, point) {
            self.numbers += 1;
            self.has_bare_number |= !cell.is_quoted;
            self.has_needless_quotes |= cell.is_quoted && !text.contains(&row.dialect.delimiter);
            return;
        }
        if boolean(text).is_some() {
            self.booleans += 1;
            self.has_bare_boolean |= !cell.is_quoted;
            self.has_needless_quotes |= cell.is_quoted;
        } else if is_local_number(text) {
            self.local_numbers += u64::from(text.contains(&b',') || is_number(text, b'.'));
        }
        if self.odd_cell.is_none() && !text.iter().all(u8::is_ascii_digit) {
            self.odd_cell = Some((at, cell));
        }
    }

    fn merge(&mut self, later: &Tally) {
        self.cells += later.cells;
        self.numbers += later.numbers;
        self.booleans += later.booleans;
        self.local_numbers += later.local_numbers;
        self.has_bare_number |= later.has_bare_number;
        self.has_bare_boolean |= later.has_bare_boolean;
        self.has_needless_quotes |= later.has_needless_quotes;
    }

    /// Whether all that could be a number or a boolean is quoted, and not because it must be.
    fn is_quoted_as_text(&self) -> bool {
        self.has_needless_quotes && !self.has_bare_number && !self.has_bare_boolean
    }
}

impl Visitor for Surveyor<'_> {
    type Output = Tallies;

    fn clear(&self, tallies: &mut Tallies) {
        tallies.columns.clear();
        tallies.columns.resize(self.layout.names.len(), Tally::default());
    }

    #[inline(always)]
    fn visit(&self, row: &Row<'_>, range: Range<usize>, tallies: &mut Tallies) -> Result<(), Misfit> {
        for &(column, given) in self.given.iter().filter(|(_, given)| *given != ColumnType::String) {
            let Tallies { scratch, unused_json, .. } = tallies;
            let conversion = (self.layout.names[column].as_str(), Conversion::Given(given));
            unused_json.clear();
            self.values.write(row, row.cell(column), conversion, scratch, unused_json)?;
        }
        for (tally, &cell) in tallies.columns.iter_mut().zip(row.cells) {
            tally.add(row, range.start, cell, self.values.point);
        }
        Ok(())
    }

    fn is_full(&self, _: &Tallies) -> bool {
        false
    }
}

impl Consumer<Tallies> for Survey<'_> {
    fn take(
        &mut self,
        tallies: &Tallies,
        _: u64,
        input: &mut TextInput<'_, '_>,
        start: usize,
    ) -> Result<ControlFlow<()>> {
        let mut first_odd_cells = Vec::new();
        for (column, later) in tallies.columns.iter().enumerate() {
            self.columns[column].merge(later);
            first_odd_cells
                .extend(later.odd_cell.filter(|_| self.odd_cells[column].is_none()).map(|odd| (odd, column)));
        }
        first_odd_cells.sort_unstable_by_key(|&((at, _), _)| at);
        // The buffer gives places only in order, and those of the batch's bad rows are still to be asked for.
        let mut counted = start;
        let mut line = input.buffer.line_of(start);
        for ((at, cell), column) in first_odd_cells {
            line += memchr::memchr_iter(b'\n', &input.buffer.text[counted..at]).count() as u64;
            counted = at;
            let mut place = Diagnostic::new(ErrorKind::Csv, "").warning();
            place.line = line;
            place.offset = input.buffer.offset_of(at);
            place.line_offset = place.offset;
            let row = Row { dialect: &self.layout.dialect, text: &input.buffer.text[at..], cells: &[] };
            self.odd_cells[column] = Some((excerpt(&row, cell), place));
        }
        Ok(ControlFlow::Continue(()))
    }
}

impl<'s> Survey<'s> {
    pub fn new(layout: &'s Layout) -> Self {
        let width = layout.names.len();
        Survey { layout, columns: vec![Tally::default(); width], odd_cells: vec![None; width] }
    }

    /// Each column's name and types, and the warning that is due if it is of strings although it mostly looks numeric.
    pub fn finish(self, point: u8) -> impl Iterator<Item = (&'s str, Types, Option<Diagnostic<'static>>)> {
        // A writer that leaves some numbers bare has quoted the others to say that they are text.
        let has_bare_numbers = self.columns.iter().any(|tally| tally.has_bare_number);
        let columns = self.layout.names.iter().zip(self.columns).zip(self.odd_cells);
        columns.map(move |((name, tally), odd_cell)| {
            if has_bare_numbers && tally.is_quoted_as_text() {
                return (name.as_str(), Types::STRING, None);
            }
            let types =
                Types { number: tally.numbers == tally.cells, boolean: tally.booleans == tally.cells };
            let looks_numeric = 2 * (tally.numbers + tally.local_numbers) > tally.cells;
            (name.as_str(), types, odd_cell.filter(|_| looks_numeric).map(|odd| surprise(name, odd, point)))
        })
    }
}

fn surprise(
    name: &str,
    (cell, mut warning): (String, Diagnostic<'static>),
    point: u8,
) -> Diagnostic<'static> {
    let spelling = if point == b',' { "with a decimal comma and no point" } else { "as JSON writes it" };
    let option = if is_number(cell.as_bytes(), b',') { "decimal_comma" } else { "type" };
    let message = format!(
        "the column {name:?} is read as strings, since {cell:?} is not a number {spelling}; see the option `{option}`"
    );
    warning.message = message.into();
    warning
}
