//! Makes a record of each row of a table. One pass finds the types of the columns, and a second writes.

mod layout;
mod parser;
mod record;
mod table;
mod types;

use crate::{Job, Outcome};
use jsonl_pipeline::job::{FirstPass, Replay, TextInput};
use jsonl_pipeline::{Format, Result, Sink};
use layout::Layout;
use record::Template;
use std::collections::HashMap;
use table::{Next, Table};
use types::{Tally, Types};

#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// With none, it is detected.
    pub delimiter: Option<u8>,
    /// The line of the header, or 0 if there is no header. With none, it is detected.
    pub header_line: Option<u64>,
    /// Makes every cell that is not empty a string, which takes one pass.
    pub strings: bool,
    /// Makes nested objects of dotted names.
    pub unflatten: bool,
}

/// Columns of one name have one type in all inputs.
type TypesByName = HashMap<String, Types>;

pub fn run(job: &mut Job<'_>, settings: &Settings) -> Result<Outcome> {
    job.writes(Format::Records)?;
    let levels = if settings.unflatten { job.options().parse_options()?.get_max_depth().max(1) } else { 1 };
    if settings.strings {
        job.decode_each(|input, output| stream(input, output, settings, levels))?;
        return Ok(Outcome::Done);
    }
    let mut types = TypesByName::new();
    let mut surveyed = Vec::new();
    let result = job.decode_each(|input, _| survey(input, settings, &mut types, &mut surveyed));
    let (replays, layouts): (Vec<_>, Vec<_>) = surveyed.into_iter().unzip();
    let first_pass = FirstPass::new(replays, result)?;
    for (replay, layout) in first_pass.inputs.iter().zip(layouts) {
        let template = Template::new(&layout, |name| types[name], levels);
        job.inputs().extend(replay.source());
        job.decode_each(|input, output| write_again(input, output, &layout, &template, replay.records()))?;
    }
    first_pass.stop.map_or(Ok(Outcome::Done), Err)
}

fn stream(input: TextInput<'_, '_>, output: &mut Sink<'_>, settings: &Settings, levels: usize) -> Result<()> {
    let mut table = Table::new(input)?;
    let layout = table.read_layout(settings)?;
    let template = Template::new(&layout, |_| Types::STRING, levels);
    let mut out = Vec::new();
    loop {
        match table.next(&layout)? {
            Next::Row(row) => {
                out.clear();
                template.write(&row, &mut out);
                output.write_all(&out)?;
            }
            Next::Idle => output.flush()?,
            Next::End => return Ok(()),
        }
    }
}

/// Adds to `types` and `surveyed` what comes before any error.
fn survey<'a>(
    mut input: TextInput<'_, 'a>,
    settings: &Settings,
    types: &mut TypesByName,
    surveyed: &mut Vec<(Replay<'a>, Layout)>,
) -> Result<()> {
    input.prepare_replay();
    let mut table = Table::new(input)?;
    let layout = table.read_layout(settings)?;
    let mut found = vec![Tally::new(); layout.names.len()];
    let result = loop {
        match table.next(&layout) {
            Ok(Next::Row(row)) => {
                if found
                    .iter_mut()
                    .zip(row.cells())
                    .fold(false, |is_odd, (tally, cell)| is_odd | tally.add(cell))
                {
                    let place = table.place_of_row();
                    found.iter_mut().for_each(|tally| tally.place_odd_cell(place));
                }
            }
            Ok(Next::Idle) => {}
            ended => break ended.map(drop),
        }
    };
    for (name, found) in layout.names.iter().zip(found) {
        types.entry(name.clone()).or_insert(Types::ANY).merge(found.types);
        found.surprise(name).map_or(Ok(()), |warning| table.input.report(warning))?;
    }
    surveyed.push((table.input.into_replay(), layout));
    result
}

/// Writes the rows that the first pass saw, and none that were appended since.
fn write_again(
    input: TextInput<'_, '_>,
    output: &mut Sink<'_>,
    layout: &Layout,
    template: &Template,
    mut rows: u64,
) -> Result<()> {
    let mut table = Table::new(input)?;
    let mut out = Vec::new();
    table.pass_preamble(layout)?;
    while rows > 0 {
        out.clear();
        match table.next(layout)? {
            Next::Row(row) if template.write(&row, &mut out) => rows -= 1,
            Next::Idle => {}
            _ => return Err(table.input.changed()),
        }
        output.write_all(&out)?;
    }
    Ok(())
}
