//! Writes each record in a chosen layout.

use crate::{Job, Outcome};
use jsonl_pipeline::{Format, Result, Style};

pub fn run(job: &mut Job<'_>, style: Style) -> Result<Outcome> {
    job.writes(Format::of_style(style))?;
    job.map_records(|record, out| {
        style.write_value(record.value(), out);
        Ok(())
    })?;
    Ok(Outcome::Done)
}
