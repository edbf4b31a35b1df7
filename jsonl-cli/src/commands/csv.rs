//! `to-csv` and `from-csv`.

use crate::arguments::Common;
use crate::exit::{Exit, Failure};
use crate::run::Run;
use jsonl::*;

/// Write the records as a table, with a column for each key; nested objects give dotted columns
#[derive(clap::Args)]
#[command(after_help = "Examples:
  jsonl to-csv events.jsonl -o events.csv
  jsonl to-csv --excel --delimiter ';' events.jsonl -o events.csv
  jsonl to-csv today.jsonl -o events.csv --append
  tail -f events.jsonl | jsonl to-csv --columns ts,user.id,tags.0")]
pub struct ToCsv {
    /// Write only these columns, which takes one pass instead of two
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    columns: Vec<String>,
    /// One ASCII character, or `tab` [default: a comma, or that of the table that is appended to]
    #[arg(short, long, value_name = "CHARACTER")]
    delimiter: Option<String>,
    /// Start with a byte order mark, and end rows with CRLF
    #[arg(long)]
    excel: bool,
    /// Put no ' before text that a spreadsheet would take for a formula
    #[arg(long)]
    no_formula_guard: bool,
    /// Refuse records with more distinct keys than this [default: 100000]
    #[arg(long, value_name = "N")]
    max_columns: Option<u64>,
    #[command(flatten)]
    common: Common,
}

impl ToCsv {
    pub fn run(self) -> Exit {
        let mut run = with_delimiter(&self.common, self.delimiter.as_deref())?;
        for name in &self.columns {
            run.options.set_text(JSONL_OPTION_COLUMNS, name)?;
        }
        run.options.set(JSONL_OPTION_EXCEL, self.excel)?;
        run.options.set(JSONL_OPTION_NO_FORMULA_GUARD, self.no_formula_guard)?;
        run.options.set_some(JSONL_OPTION_MAX_COLUMNS, self.max_columns)?;
        run.job(jsonl_to_csv)
    }
}

/// Make a record of each row of a table; a column is numeric or boolean only if all its cells are
#[derive(clap::Args)]
#[command(after_help = "Examples:
  jsonl from-csv people.csv -o people.jsonl
  jsonl from-csv --encoding windows-1252 --header-line 4 report.csv
  jsonl from-csv --decimal-comma --type zip=string --type tags=json orders.csv
  jsonl to-csv events.jsonl | jsonl from-csv --unflatten --unguard")]
pub struct FromCsv {
    /// One ASCII character, or `tab` [default: detected]
    #[arg(short, long, value_name = "CHARACTER")]
    delimiter: Option<String>,
    /// The character around cells, or `none` if quotes are text [default: "]
    #[arg(long, value_name = "CHARACTER")]
    quote: Option<String>,
    /// The character that makes a delimiter, a quote or a line end after it text, such as \
    #[arg(long, value_name = "CHARACTER")]
    escape: Option<String>,
    /// The line of the header; those above it are skipped [default: detected]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    header_line: Option<u64>,
    /// Read the first row as data, and name the columns column_1, column_2 and so on
    #[arg(long, conflicts_with = "header_line")]
    no_header: bool,
    /// Make every cell that is not empty a string, which takes one pass instead of two
    #[arg(long)]
    strings: bool,
    /// Give a column the type string, number, boolean or json; a row that does not fit is a bad line
    #[arg(long = "type", value_name = "NAME=TYPE")]
    types: Vec<String>,
    /// Read 1,5 as the number 1.5
    #[arg(long)]
    decimal_comma: bool,
    /// Make a record of nulls of each empty row and blank line
    #[arg(long)]
    keep_empty_rows: bool,
    /// Remove the ' that to-csv puts before a formula
    #[arg(long)]
    unguard: bool,
    /// Make nested objects of dotted names
    #[arg(long)]
    unflatten: bool,
    #[command(flatten)]
    common: Common,
}

impl FromCsv {
    pub fn run(self) -> Exit {
        let mut run = with_delimiter(&self.common, self.delimiter.as_deref())?;
        run.options.set_some(JSONL_OPTION_HEADER_LINE, self.header_line.or(self.no_header.then_some(0)))?;
        let texts = [
            (JSONL_OPTION_QUOTE, self.quote.as_slice()),
            (JSONL_OPTION_ESCAPE, self.escape.as_slice()),
            (JSONL_OPTION_COLUMN_TYPES, &self.types),
        ];
        for (key, texts) in texts {
            texts.iter().try_for_each(|text| run.options.set_text(key, text))?;
        }
        run.options.set(JSONL_OPTION_DECIMAL_COMMA, self.decimal_comma)?;
        run.options.set(JSONL_OPTION_KEEP_EMPTY_ROWS, self.keep_empty_rows)?;
        run.options.set(JSONL_OPTION_UNGUARD, self.unguard)?;
        run.options.set(JSONL_OPTION_STRINGS, self.strings)?;
        run.options.set(JSONL_OPTION_UNFLATTEN, self.unflatten)?;
        run.job(jsonl_from_csv)
    }
}

fn with_delimiter<'a>(common: &'a Common, delimiter: Option<&str>) -> Result<Run<'a>, Failure> {
    let mut run = Run::new(common)?;
    if let Some(delimiter) = delimiter {
        run.options.set_text(JSONL_OPTION_DELIMITER, delimiter)?;
    }
    Ok(run)
}
