//! The jobs that convert to and from tables.

use super::{Output, run};
use crate::options::{Keys, OptionType};
use crate::{jsonl_diagnostics, jsonl_option, jsonl_options, jsonl_sink, jsonl_source, jsonl_status};
use jsonl_ops::{Job, Outcome};
use jsonl_pipeline::Result;

/// Text: the delimiter of cells, one ASCII character or "tab". By default a comma is written, and any is detected.
pub const JSONL_OPTION_DELIMITER: jsonl_option = 80;
/// List of texts: the dotted names of the columns that `jsonl_to_csv` writes, in one pass, or `jsonl_to_parquet`.
/// By default, all.
pub const JSONL_OPTION_COLUMNS: jsonl_option = 81;
/// Flag: `jsonl_to_csv` starts with a byte order mark, and ends rows with CRLF.
pub const JSONL_OPTION_EXCEL: jsonl_option = 82;
/// Flag: `jsonl_to_csv` puts no `'` before text that a spreadsheet would take for a formula.
pub const JSONL_OPTION_NO_FORMULA_GUARD: jsonl_option = 83;
/// Number: the most columns that `jsonl_to_csv` may find; 100,000 by default.
pub const JSONL_OPTION_MAX_COLUMNS: jsonl_option = 84;
/// Flag: `jsonl_from_csv` makes every cell that is not empty a string, in one pass.
pub const JSONL_OPTION_STRINGS: jsonl_option = 85;
/// Flag: `jsonl_from_csv` makes nested objects of dotted names.
pub const JSONL_OPTION_UNFLATTEN: jsonl_option = 86;
/// Number: the line of the header for `jsonl_from_csv`, or 0 if there is none. By default it is detected.
pub const JSONL_OPTION_HEADER_LINE: jsonl_option = 87;
/// Text: the quote of cells for `jsonl_from_csv`, one ASCII punctuation mark or "none"; `"` by default.
pub const JSONL_OPTION_QUOTE: jsonl_option = 88;
/// Text: the ASCII punctuation mark that makes a delimiter, quote or line end after it text, for `jsonl_from_csv`.
pub const JSONL_OPTION_ESCAPE: jsonl_option = 89;
/// Flag: the numbers that `jsonl_from_csv` reads have a decimal comma.
pub const JSONL_OPTION_DECIMAL_COMMA: jsonl_option = 90;
/// Flag: `jsonl_from_csv` makes a record of nulls of each empty row and blank line.
pub const JSONL_OPTION_KEEP_EMPTY_ROWS: jsonl_option = 91;
/// List of texts: the types of columns for `jsonl_from_csv`, each a name, `=`, and string, number, boolean or json.
pub const JSONL_OPTION_COLUMN_TYPES: jsonl_option = 92;
/// Flag: `jsonl_from_csv` removes the `'` that `jsonl_to_csv` puts before a formula.
pub const JSONL_OPTION_UNGUARD: jsonl_option = 93;

pub(super) const KEYS: Keys = &[
    (JSONL_OPTION_DELIMITER, OptionType::Text),
    (JSONL_OPTION_COLUMNS, OptionType::Texts),
    (JSONL_OPTION_EXCEL, OptionType::Flag),
    (JSONL_OPTION_NO_FORMULA_GUARD, OptionType::Flag),
    (JSONL_OPTION_MAX_COLUMNS, OptionType::Number),
    (JSONL_OPTION_STRINGS, OptionType::Flag),
    (JSONL_OPTION_UNFLATTEN, OptionType::Flag),
    (JSONL_OPTION_HEADER_LINE, OptionType::Number),
    (JSONL_OPTION_QUOTE, OptionType::Text),
    (JSONL_OPTION_ESCAPE, OptionType::Text),
    (JSONL_OPTION_DECIMAL_COMMA, OptionType::Flag),
    (JSONL_OPTION_KEEP_EMPTY_ROWS, OptionType::Flag),
    (JSONL_OPTION_COLUMN_TYPES, OptionType::Texts),
    (JSONL_OPTION_UNGUARD, OptionType::Flag),
];

/// Writes the records as a table with a column for each key. To find those it reads a file twice, and anything
/// else through a temporary file. A sink that appends to a table gets rows in that table's form.
/// In a build without the feature `csv` it gives `JSONL_ERROR_USAGE`.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_to_csv(
    source: Option<&jsonl_source>,
    sink: Option<&mut jsonl_sink>,
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
) -> jsonl_status {
    run((source, sink, options, diagnostics), Output::Required, export)
}

/// Writes a record for each row of a table. To find the types it reads a file twice, and anything else through
/// a temporary file. It takes no byte range. In a build without the feature `csv` it gives `JSONL_ERROR_USAGE`.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_from_csv(
    source: Option<&jsonl_source>,
    sink: Option<&mut jsonl_sink>,
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
) -> jsonl_status {
    run((source, sink, options, diagnostics), Output::Required, import)
}

#[cfg(feature = "csv")]
fn export(job: &mut Job<'_>, options: &jsonl_options) -> Result<Outcome> {
    use super::Given;
    use jsonl_ops::{Operation, ToCsv};
    ToCsv::new()
        .columns(options.texts(JSONL_OPTION_COLUMNS))
        .given(options.text(JSONL_OPTION_DELIMITER), ToCsv::delimiter)
        .excel(options.flag(JSONL_OPTION_EXCEL))
        .no_formula_guard(options.flag(JSONL_OPTION_NO_FORMULA_GUARD))
        .given(options.size(JSONL_OPTION_MAX_COLUMNS), ToCsv::max_columns)
        .apply(job)
}

#[cfg(feature = "csv")]
fn import(job: &mut Job<'_>, options: &jsonl_options) -> Result<Outcome> {
    use super::Given;
    use jsonl_ops::{FromCsv, Operation, csv::import::column_type};
    let types = options.texts(JSONL_OPTION_COLUMN_TYPES).iter().map(|text| column_type(text));
    FromCsv::new()
        .types(types.collect::<Result<_>>()?)
        .given(options.text(JSONL_OPTION_DELIMITER), FromCsv::delimiter)
        .given(options.text(JSONL_OPTION_QUOTE), FromCsv::quote)
        .given(options.text(JSONL_OPTION_ESCAPE), FromCsv::escape)
        .given(options.number(JSONL_OPTION_HEADER_LINE), FromCsv::header_line)
        .strings(options.flag(JSONL_OPTION_STRINGS))
        .decimal_comma(options.flag(JSONL_OPTION_DECIMAL_COMMA))
        .keep_empty_rows(options.flag(JSONL_OPTION_KEEP_EMPTY_ROWS))
        .unguard(options.flag(JSONL_OPTION_UNGUARD))
        .unflatten(options.flag(JSONL_OPTION_UNFLATTEN))
        .apply(job)
}

#[cfg(not(feature = "csv"))]
use {absent as export, absent as import};

#[cfg(not(feature = "csv"))]
fn absent(_: &mut Job<'_>, _: &jsonl_options) -> Result<Outcome> {
    Err(jsonl_ops::without_feature("csv"))
}
