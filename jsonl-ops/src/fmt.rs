//! Writes each record in a chosen layout.

use crate::{Job, Outcome};
use jsonl_pipeline::{Result, Style};

pub fn run(job: &mut Job<'_>, style: Style) -> Result<Outcome> {
    job.transform_records(|record, out| style.write_value(record.value(), out))?;
    Ok(Outcome::Done)
}
