//! Makes a record of each row of a table. One pass finds the types of the columns, and a second writes.
//!
//! `header` and `layout` find the dialect and the names. Each pass then reads the rows in pieces on the job's
//! threads: `batch` reads a piece with `parser`, and gives each row to the pass's visitor, which is in `survey` or
//! `record`. `table` takes the batches in order, and reads serially wherever a piece did not start with a row.

mod batch;
mod dialect;
pub(super) mod header;
pub(super) mod layout;
mod parser;
mod record;
mod remarks;
mod row;
mod string;
mod survey;
mod table;
mod types;
mod value;

use crate::{Job, Outcome};
use batch::Rules;
pub use dialect::character;
use jsonl_pipeline::job::{FirstPass, Replay, TextInput};
use jsonl_pipeline::{Error, Format, OnError, Result, Sink};
use layout::Layout;
use record::{RecordOutput, Template};
use std::collections::HashMap;
use survey::{Survey, Surveyor};
use types::Types;
pub use types::{ColumnType, column_type};
use value::Conversion;

#[derive(Clone, Debug)]
pub struct Settings {
    /// With none, it is detected.
    pub delimiter: Option<u8>,
    /// With none, quotes are text.
    pub quote: Option<u8>,
    /// The character that makes a delimiter, a quote or a line end after it text.
    pub escape: Option<u8>,
    /// The line of the header, or 0 if there is no header. With none, it is detected.
    pub header_line: Option<u64>,
    /// Makes every cell that is not empty a string, which takes one pass.
    pub strings: bool,
    /// The columns whose type is not inferred. Of a repeated name, the last counts.
    pub types: Vec<(String, ColumnType)>,
    /// Numbers have a comma instead of a point.
    pub decimal_comma: bool,
    /// Makes a record of nulls of each empty row and blank line.
    pub keep_empty_rows: bool,
    /// Removes the formula guard.
    pub unguard: bool,
    /// Makes nested objects of dotted names.
    pub unflatten: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            delimiter: None,
            quote: Some(b'"'),
            escape: None,
            header_line: None,
            strings: false,
            types: Vec::new(),
            decimal_comma: false,
            keep_empty_rows: false,
            unguard: false,
            unflatten: false,
        }
    }
}

impl Settings {
    fn decimal_point(&self) -> u8 {
        if self.decimal_comma { b',' } else { b'.' }
    }

    fn given_type(&self, name: &str) -> Option<ColumnType> {
        self.types.iter().rfind(|(column, _)| column == name).map(|&(_, given)| given)
    }

    fn rules<'l>(
        &self,
        input: &TextInput<'_, '_>,
        layout: &'l Layout,
        is_reported: bool,
    ) -> Result<Rules<'l>> {
        Ok(Rules {
            layout,
            max_row_size: input.options().parse_options()?.get_max_record_size(),
            stops_at_error: input.options().get_on_error() == OnError::Stop,
            keeps_empty_rows: self.keep_empty_rows,
            is_reported,
        })
    }
}

/// Columns of one name have one type in all inputs.
type TypesByName = HashMap<String, Types>;

pub fn run(job: &mut Job<'_>, settings: &Settings) -> Result<Outcome> {
    if settings.delimiter.is_some() && [settings.quote, settings.escape].contains(&settings.delimiter) {
        return Err(Error::Usage("the delimiter cannot be the quote or the escape too".into()));
    }
    job.writes(Format::Records)?;
    if settings.strings {
        job.decode_each(|mut input, output| {
            let layout = header::read_layout(&mut input, settings)?;
            write(input, output, settings, &layout, |_| Types::STRING, None)
        })?;
        return Ok(Outcome::Done);
    }
    let mut types = TypesByName::new();
    let mut surveyed = Vec::new();
    let result = job.decode_each(|input, _| survey(input, settings, &mut types, &mut surveyed));
    let (replays, layouts): (Vec<_>, Vec<_>) = surveyed.into_iter().unzip();
    let first_pass = FirstPass::new(replays, result)?;
    for (replay, layout) in first_pass.inputs.iter().zip(layouts) {
        job.inputs().extend(replay.source());
        job.decode_each(|mut input, output| {
            header::read_again(&mut input, &layout)?;
            write(input, output, settings, &layout, |name| types[name], Some(replay.records()))
        })?;
    }
    first_pass.stop.map_or(Ok(Outcome::Done), Err)
}

/// Adds to `types` and `surveyed` what comes before any error.
fn survey<'a>(
    mut input: TextInput<'_, 'a>,
    settings: &Settings,
    types: &mut TypesByName,
    surveyed: &mut Vec<(Replay<'a>, Layout)>,
) -> Result<()> {
    input.prepare_replay();
    let layout = header::read_layout(&mut input, settings)?;
    let values = record::value_writer(&layout, settings, &input.options().parse_options()?);
    let given = layout
        .names
        .iter()
        .enumerate()
        .filter_map(|(column, name)| Some((column, settings.given_type(name)?)));
    let surveyor = Surveyor { layout: &layout, values: &values, given: given.collect() };
    let rules = settings.rules(&input, &layout, true)?;
    let piece_len = input.options().get_chunk_size();
    let mut survey = Survey::new(&layout);
    let result = table::read_rows(&mut input, &rules, piece_len, &surveyor, &mut survey);
    for (name, found, surprise) in survey.finish(values.point) {
        types.entry(name.into()).or_insert(Types::ANY).merge(found);
        if let (Some(warning), None) = (surprise, settings.given_type(name)) {
            input.report(warning)?;
        }
    }
    surveyed.push((input.into_replay(), layout));
    result
}

/// A second pass writes as many `rows` as the first saw, and none that were appended since.
fn write(
    mut input: TextInput<'_, '_>,
    sink: &mut Sink<'_>,
    settings: &Settings,
    layout: &Layout,
    types_of: impl Fn(&str) -> Types,
    rows: Option<u64>,
) -> Result<()> {
    let conversion_of = |name: &str| {
        settings.given_type(name).map_or(Conversion::Inferred(types_of(name)), Conversion::Given)
    };
    let template = Template::new(layout, settings, input.options(), conversion_of)?;
    let rules = settings.rules(&input, layout, rows.is_none())?;
    let piece_len = input.options().get_chunk_size().min(template.longest_piece());
    let mut output = RecordOutput { sink, rows };
    table::read_rows(&mut input, &rules, piece_len, &template, &mut output)?;
    if output.rows.is_some_and(|missing| missing > 0) { Err(input.changed()) } else { Ok(()) }
}
