//! Writes the records to several files, and the files' names to the sink.

mod files;
mod ratio;
mod sequence;
#[cfg(feature = "query")]
mod values;

use crate::{Job, Outcome, normalize};
use files::Files;
use jsonl_pipeline::job::FirstPass;
use jsonl_pipeline::{Diagnostic, Error, ErrorKind, Format, Lines, OnError, Result, Sink};

const MOST_PARTS: u64 = 100_000;
/// A unit is held whole.
const LARGEST_UNIT: u64 = 1000;

#[derive(Clone, Copy)]
pub enum By<'a> {
    /// At most so many records in each file, and so many bytes before compression; but at least one unit.
    Size { records: Option<u64>, bytes: Option<u64> },
    /// This many files, whose counts of units differ by one at most.
    Parts(u64),
    /// A file for each share, with units picked at random. With `key`, records with equal keys go to one file.
    Ratio { shares: &'a [f64], seed: u64, key: &'a [String] },
    /// A file for each value of the key, and at most so many.
    Value { key: &'a [String], max_files: u64 },
}

pub struct Settings<'a> {
    pub by: By<'a>,
    /// The consecutive records that stay together.
    pub unit: u64,
    /// What stands before and after a file's number or value.
    pub prefix: &'a str,
    pub suffix: &'a str,
    pub overwrite: bool,
}

pub fn run(job: &mut Job<'_>, settings: &Settings<'_>) -> Result<Outcome> {
    check(job, settings)?;
    job.writes_report(Format::Custom)?;
    let mut files = Files::new(job, settings);
    let result = match settings.by {
        By::Size { records, bytes } => sequence::by_size(job, &mut files, records, bytes),
        By::Parts(parts) => sequence::in_equal_parts(job, &mut files, parts),
        By::Ratio { shares, seed, key } => ratio::run(job, &mut files, shares, seed, key),
        #[cfg(feature = "query")]
        By::Value { key, max_files } => values::run(job, &mut files, key, max_files),
        #[cfg(not(feature = "query"))]
        By::Value { .. } => Err(crate::without_feature("query")),
    };
    files.warn(job)?;
    result.map(|()| Outcome::Done)
}

fn check(job: &Job<'_>, settings: &Settings<'_>) -> Result<()> {
    let has_units = settings.unit > 1;
    Err(Error::Usage(match settings.by {
        By::Size { records: Some(0), .. } | By::Size { bytes: Some(0), .. } | By::Parts(0) => {
            "the records, bytes or parts to split by must be at least 1".into()
        }
        By::Parts(parts) if parts > MOST_PARTS => format!("the option `parts` takes at most {MOST_PARTS}"),
        _ if !(1..=LARGEST_UNIT).contains(&settings.unit) => {
            format!("the option `unit` takes 1 to {LARGEST_UNIT}")
        }
        By::Ratio { key: [_, ..], .. } | By::Value { .. } if has_units => {
            "the option `unit` does not go with the option `by`, which places each record by itself".into()
        }
        _ if has_units && job.options().get_on_error() == OnError::Skip => {
            "with the option `unit`, bad lines cannot be skipped: each later unit would get the wrong records"
                .into()
        }
        _ => return Ok(()),
    }))
}

/// As on standard output, the records before a bad line are kept.
fn keeps_records(result: &Result<()>) -> bool {
    matches!(result, Ok(()) | Err(Error::Data(_)))
}

/// Reads the inputs once, and gives the number of units.
fn count_units<'a>(job: &mut Job<'a>, unit: u64) -> Result<(u64, FirstPass<'a>)> {
    let first_pass =
        job.first_pass(|| (), |(), chunk, ()| chunk.for_each_line(|_| Ok(())), |(), _| Ok(()))?;
    Ok((first_pass.records().div_ceil(unit), first_pass))
}

/// Visits the lines of each unit, without the last LF, and the job's output. The last unit may be incomplete.
fn for_each_unit(
    job: &mut Job<'_>,
    unit: u64,
    mut visit: impl FnMut(&[u8], &mut Sink<'_>) -> Result<()>,
) -> Result<()> {
    let mut pending = Vec::new();
    let mut records = 0;
    let result = job.fold_chunks(
        || (),
        |(), chunk, lines| normalize::copy(chunk, lines),
        |lines, _, names| {
            for line in Lines::new(lines) {
                if unit == 1 {
                    visit(line, names)?;
                    continue;
                }
                pending.extend_from_slice(line);
                records = (records + 1) % unit;
                match records {
                    0 => visit(&pending, names).map(|()| pending.clear())?,
                    _ => pending.push(b'\n'),
                }
            }
            lines.clear();
            Ok(())
        },
    );
    if keeps_records(&result) && pending.pop().is_some() {
        visit(&pending, job.output())?;
        let message = format!("the last unit has only {records} of its {unit} records");
        job.warn(Diagnostic::new(ErrorKind::Truncated, message))?;
    }
    result
}
