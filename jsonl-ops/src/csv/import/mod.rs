//! Makes a record of each row of a table. One pass finds the types of the columns, and a second writes.

mod layout;
mod parser;
mod record;
mod table;
mod text;
mod types;

use super::read_until_bad_data;
use super::replay::{Replay, changed};
use crate::{Job, Outcome};
use jsonl_pipeline::{Result, Source};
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

/// What the first pass learnt of one input.
struct Surveyed<'a> {
    replay: Replay<'a>,
    layout: Layout,
    rows: u64,
}

/// Columns of one name have one type in all inputs.
type TypesByName = HashMap<String, Types>;

pub fn run(job: &mut Job<'_>, settings: &Settings) -> Result<Outcome> {
    let (mut types, mut inputs) = (TypesByName::new(), Vec::new());
    let stop = read_until_bad_data(std::mem::take(&mut job.sources), |source| match settings.strings {
        true => stream(job, source, settings),
        false => survey(job, source, settings, &mut types, &mut inputs),
    })?;
    for input in inputs.into_iter().filter(|input| input.rows > 0) {
        write_again(job, input, settings, &types)?;
    }
    stop.map_or(Ok(Outcome::Done), Err)
}

/// How deep records may be nested.
fn levels(job: &Job<'_>, settings: &Settings) -> Result<usize> {
    Ok(if settings.unflatten { job.pipeline.options().parse_options()?.get_max_depth().max(1) } else { 1 })
}

fn stream(job: &mut Job<'_>, source: Source<'_>, settings: &Settings) -> Result<()> {
    job.flush_before(&source)?;
    let levels = levels(job, settings)?;
    let mut table = Table::open(&mut job.pipeline, source, None)?;
    let layout = table.read_layout(settings)?;
    let template = Template::new(&layout, |_| Types::STRING, levels);
    let mut out = Vec::new();
    loop {
        match table.next(&layout)? {
            Next::Row(row) => {
                out.clear();
                template.write(&row, &mut out);
                job.sink.write_all(&out)?;
            }
            Next::Idle => job.sink.flush()?,
            Next::End => return Ok(()),
        }
    }
}

/// Adds to `types` and `inputs` what comes before any error.
fn survey<'a>(
    job: &mut Job<'_>,
    source: Source<'a>,
    settings: &Settings,
    types: &mut TypesByName,
    inputs: &mut Vec<Surveyed<'a>>,
) -> Result<()> {
    let mut replay = Replay::of(&source)?;
    let mut table = Table::open(&mut job.pipeline, source, Some(&mut replay))?;
    let layout = table.read_layout(settings)?;
    let (mut found, mut rows) = (vec![Tally::new(); layout.names.len()], 0);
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
                rows += 1;
            }
            Ok(Next::Idle) => {}
            ended => break ended.map(drop),
        }
    };
    drop(table);
    for (name, found) in layout.names.iter().zip(found) {
        types.entry(name.clone()).or_insert(Types::ANY).merge(found.types);
        found.surprise(name).map_or(Ok(()), |warning| job.pipeline.announce(warning))?;
    }
    inputs.push(Surveyed { replay, layout, rows });
    result
}

/// Writes the rows that the first pass saw, and none that were appended since.
fn write_again(
    job: &mut Job<'_>,
    input: Surveyed<'_>,
    settings: &Settings,
    types: &TypesByName,
) -> Result<()> {
    let Surveyed { replay, layout, mut rows } = input;
    let options = job.pipeline.options().clone();
    let template = Template::new(&layout, |name| types[name], levels(job, settings)?);
    let (source, again) = replay.open(options)?;
    let (name, mut again) =
        (source.name().to_owned(), again.on_progress(|progress| job.pipeline.progress(progress)));
    let (mut table, mut out) = (Table::open(&mut again, source, None)?, Vec::new());
    table.pass_preamble(&layout)?;
    while rows > 0 {
        out.clear();
        match table.next(&layout)? {
            Next::Row(row) if template.write(&row, &mut out) => rows -= 1,
            Next::Idle => {}
            _ => return Err(changed(&name)),
        }
        job.sink.write_all(&out)?;
    }
    Ok(())
}
