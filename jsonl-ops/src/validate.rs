//! Checks every line, and never stops at a bad one.

use crate::{Job, Outcome};
use jsonl_core::{Finding, Validator};
use jsonl_pipeline::job::Chunk;
use jsonl_pipeline::{Diagnostic, ErrorKind, Format, RecordBuilder, Result};

pub struct Settings {
    /// Writes the diagnostics to the sink as records, instead of the line of totals.
    pub report: bool,
    /// The warnings that are reported. Later ones are only counted.
    pub max_warnings: u64,
}

pub fn run(job: &mut Job<'_>, settings: &Settings) -> Result<Outcome> {
    job.writes_report(if settings.report { Format::Records } else { Format::Text })?;
    job.find_bad_lines(settings.max_warnings);
    job.survive_damage();
    if settings.report {
        job.list_diagnostics(write_diagnostic);
    }
    job.fold_chunks(|| (), |(), chunk, ()| check_chunk(chunk), |(), _, _| Ok(()))?;
    let summary = job.summary();
    if !settings.report {
        job.output()
            .write_line(format!("{} records, {} invalid", summary.records, summary.invalid).as_bytes())?;
    }
    Ok(if summary.invalid == 0 { Outcome::Done } else { Outcome::FoundBadLines })
}

/// Reports all errors and the warnings that are still wanted, and counts the other warnings.
fn check_chunk(chunk: &mut Chunk<'_>) -> Result<()> {
    chunk.set_result_size(0);
    let (schema_errors, count_if_clean) = chunk.schema_errors();
    let mut schema_errors = schema_errors.into_iter().peekable();
    if let Some(count) = count_if_clean {
        schema_errors.try_for_each(|error| chunk.report(&error))?;
        chunk.set_line_count(count);
        return Ok(());
    }
    let mut warnings_left = chunk.warnings_wanted();
    let mut validator = Validator::new(chunk.bytes(), chunk.options()).at_offset(chunk.offset());
    let mut blank_lines_seen = 0;
    loop {
        if warnings_left == 0 {
            validator.mute_blank_lines();
        }
        let Some(finding) = validator.next() else { break };
        let (Finding::Error(bad) | Finding::Warning(bad)) = finding;
        while let Some(error) = schema_errors.next_if(|error| error.line < bad.line()) {
            chunk.report(&error)?;
        }
        blank_lines_seen +=
            u64::from(bad.kind() != ErrorKind::RecordSize && jsonl_core::is_blank(bad.bytes()));
        match finding {
            Finding::Error(_) => chunk.report(&bad.into())?,
            Finding::Warning(_) if warnings_left == 0 => chunk.count_warnings(1),
            Finding::Warning(_) => {
                warnings_left -= 1;
                chunk.report(&Diagnostic::from(bad).warning())?;
            }
        }
    }
    schema_errors.try_for_each(|error| chunk.report(&error))?;
    let count = validator.line_count();
    chunk.count_warnings(count.lines - count.non_blank - blank_lines_seen);
    chunk.set_line_count(count);
    Ok(())
}

fn write_diagnostic(diagnostic: &Diagnostic<'_>, listed: &mut Vec<u8>) -> Result<()> {
    let mut out = RecordBuilder::new();
    out.begin_object()?.key("file")?.str(&diagnostic.file)?;
    out.key("line")?
        .u64(diagnostic.line)?
        .key("column")?
        .u64(diagnostic.column)?
        .key("offset")?
        .u64(diagnostic.offset)?;
    out.key("severity")?.str(diagnostic.severity.name())?.key("kind")?.str(diagnostic.kind.name())?;
    out.key("message")?.str(&diagnostic.message)?.end()?;
    listed.extend_from_slice(out.as_bytes());
    Ok(())
}
