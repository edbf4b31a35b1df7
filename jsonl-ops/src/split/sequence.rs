//! Fills one numbered file after the other.

use super::files::{Files, Part};
use super::{count_units, for_each_unit, keeps_records};
use crate::Job;
use jsonl_pipeline::Result;

pub(super) fn by_size(
    job: &mut Job<'_>,
    files: &mut Files<'_>,
    records: Option<u64>,
    bytes: Option<u64>,
) -> Result<()> {
    files.check_numbered()?;
    let units = records.map_or(u64::MAX, |records| records / files.settings.unit);
    fill(job, files, |_| units, bytes.unwrap_or(u64::MAX))
}

pub(super) fn in_equal_parts(job: &mut Job<'_>, files: &mut Files<'_>, parts: u64) -> Result<()> {
    files.check_numbered()?;
    let (units, first_pass) = count_units(job, files.settings.unit)?;
    fill(job, files, |file| units / parts + u64::from(file < units % parts), u64::MAX)?;
    first_pass.stop.map_or(Ok(()), Err)?;
    // A batch job that was told of N parts finds them all, even where records were too few.
    while files.count < parts {
        files.create_numbered()?.close(job.output())?;
    }
    Ok(())
}

/// `most_units` takes a file's number.
fn fill(
    job: &mut Job<'_>,
    files: &mut Files<'_>,
    most_units: impl Fn(u64) -> u64,
    most_bytes: u64,
) -> Result<()> {
    let mut current: Option<Part> = None;
    let mut units_left = 0;
    let mut bytes_left = 0;
    let result = for_each_unit(job, files.settings.unit, |lines, names| {
        let size = lines.len() as u64 + 1;
        if units_left == 0 || size > bytes_left {
            current.take().map_or(Ok(()), |full| full.close(names))?;
            units_left = most_units(files.count).max(1);
            bytes_left = most_bytes.max(size);
            current = Some(files.create_numbered()?);
        }
        units_left -= 1;
        bytes_left -= size;
        current.as_mut().map_or(Ok(()), |part| part.write_line(lines))
    });
    if keeps_records(&result) {
        current.map_or(Ok(()), |last| last.close(job.output()))?;
    }
    result
}
