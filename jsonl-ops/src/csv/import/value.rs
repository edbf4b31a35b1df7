//! Writes a cell as a value of its column's type.

use super::Settings;
use super::batch::Misfit;
use super::parser::Fault;
use super::row::{Cell, Row};
use super::string::StringWriter;
use super::types::{
    ColumnType, Types, boolean, is_number, is_plain_number, loose_boolean, scalar_text, write_loose_number,
};
use crate::block::append_start;
use jsonl_pipeline::{ParseOptions, Parser, Style};

/// The characters of a cell that a message quotes.
const QUOTED_CHARACTERS: usize = 40;

/// How the cells of a column are written.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Conversion {
    Inferred(Types),
    Given(ColumnType),
}

pub(super) struct ValueWriter {
    strings: StringWriter,
    /// The decimal separator.
    pub point: u8,
    json: ParseOptions,
}

/// Room for checking a cell of JSON.
#[derive(Default)]
pub(super) struct Scratch {
    parser: Option<Parser>,
    line: Vec<u8>,
}

/// The start of a cell, for a message.
pub(super) fn excerpt(row: &Row<'_>, cell: Cell) -> String {
    row.string(cell).trim_ascii().chars().take(QUOTED_CHARACTERS).collect()
}

impl ValueWriter {
    /// `options` are those of the records, in which a value is below `levels` keys.
    pub fn new(settings: &Settings, options: &ParseOptions, levels: usize) -> Self {
        let json = options
            .strict(false)
            .objects_only(false)
            .max_depth(options.get_max_depth().saturating_sub(levels));
        ValueWriter { strings: StringWriter::new(settings.unguard), point: settings.decimal_point(), json }
    }

    /// `name` is the column's.
    #[inline(always)]
    pub fn write(
        &self,
        row: &Row<'_>,
        cell: Cell,
        (name, conversion): (&str, Conversion),
        scratch: &mut Scratch,
        out: &mut Vec<u8>,
    ) -> Result<(), Misfit> {
        match conversion {
            _ if cell.range().is_empty() => out.extend_from_slice(b"null"),
            Conversion::Inferred(Types::STRING) | Conversion::Given(ColumnType::String) => {
                self.strings.write(row, cell, out);
            }
            Conversion::Inferred(types) => self.write_inferred(row, cell, types, out)?,
            Conversion::Given(given) => self.write_given(row, cell, given, scratch, out).map_err(|wanted| {
                let cell_text = excerpt(row, cell);
                let message = format!(
                    "{cell_text:?} in the column {name:?} does not fit the option `type`: it is not {wanted}"
                );
                Misfit::BadRow(Fault::new(message, cell.range().start - usize::from(cell.is_quoted)))
            })?,
        }
        Ok(())
    }

    #[inline(always)]
    fn write_inferred(
        &self,
        row: &Row<'_>,
        cell: Cell,
        types: Types,
        out: &mut Vec<u8>,
    ) -> Result<(), Misfit> {
        let raw = row.raw(cell);
        if types.number && self.point == b'.' && is_plain_number(row, cell, b'.') {
            append_start(&row.text[cell.range().start..], raw.len(), out);
            return Ok(());
        }
        if types.boolean
            && let Some(value) = boolean(raw)
        {
            write_boolean(value, out);
            return Ok(());
        }
        match scalar_text(row, cell).trim_ascii() {
            // Nothing says that this column is not text, and the quotes say that the spaces are meant.
            [] if cell.is_quoted && types == Types::ANY => self.strings.write(row, cell, out),
            [] => out.extend_from_slice(b"null"),
            text if types.number && is_number(text, self.point) => {
                out.extend(text.iter().map(|&byte| if byte == self.point { b'.' } else { byte }));
            }
            text => write_boolean(boolean(text).filter(|_| types.boolean).ok_or(Misfit::Changed)?, out),
        }
        Ok(())
    }

    /// Its error says what the cell should have been.
    #[inline(never)]
    fn write_given(
        &self,
        row: &Row<'_>,
        cell: Cell,
        given: ColumnType,
        scratch: &mut Scratch,
        out: &mut Vec<u8>,
    ) -> Result<(), String> {
        match (row.decoded(cell).trim_ascii(), given) {
            ([], _) => out.extend_from_slice(b"null"),
            (text, ColumnType::Number) => {
                write_loose_number(text, self.point, out).then_some(()).ok_or("a number")?
            }
            (text, ColumnType::Boolean) => write_boolean(loose_boolean(text).ok_or("a boolean")?, out),
            (text, _) => {
                // A tab, like an LF, is white space between tokens and a fault within a string.
                scratch.line.clear();
                scratch.line.extend(text.iter().map(|&byte| if byte == b'\n' { b'\t' } else { byte }));
                let parser = scratch.parser.get_or_insert_with(|| Parser::with_options(&self.json));
                let value =
                    parser.parse_one(&scratch.line).map_err(|bad| format!("JSON ({})", bad.kind()))?;
                Style::new().write_value(value, out);
            }
        }
        Ok(())
    }
}

#[inline(always)]
fn write_boolean(value: bool, out: &mut Vec<u8>) {
    out.extend_from_slice(if value { b"true " } else { b"false" });
    out.truncate(out.len() - usize::from(value));
}
