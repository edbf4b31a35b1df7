//! Checks every line, and never stops at a bad one.

use crate::{Job, Outcome};
use jsonl_core::{Finding, Validator};
use jsonl_pipeline::job::Chunk;
use jsonl_pipeline::{
    Diagnostic, Error, ErrorKind, Pipeline, RecordBuilder, Result, Sink, Source, WriteError,
};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

pub struct Settings {
    /// Writes the diagnostics to the sink as records, in place of the line of totals.
    pub report: bool,
    /// The warnings that are reported. Later ones are only counted.
    pub max_warnings: u64,
}

pub fn run(job: &mut Job<'_>, settings: &Settings) -> Result<Outcome> {
    job.pipeline.set_checking(settings.max_warnings);
    let report = Arc::new(Mutex::new(RecordBuilder::new()));
    if settings.report {
        let report = report.clone();
        job.pipeline.also_on_diagnostic(move |diagnostic| {
            Ok(write_diagnostic(diagnostic, &mut report.lock().unwrap_or_else(PoisonError::into_inner))?)
        });
    }
    let send_report = |sink: &mut Sink<'_>| {
        let mut report = report.lock().unwrap_or_else(PoisonError::into_inner);
        sink.write_all(report.as_bytes()).map(|()| report.clear())
    };
    for source in std::mem::take(&mut job.sources) {
        let result = check_source(&mut job.pipeline, source, settings.max_warnings, |is_idle| {
            send_report(&mut job.sink).and_then(|()| if is_idle { job.sink.flush() } else { Ok(()) })
        });
        match result {
            Err(Error::Data(damage)) => job.pipeline.announce(*damage)?,
            other => other?,
        }
        send_report(&mut job.sink)?;
    }
    let summary = job.pipeline.summary();
    if !settings.report {
        job.sink
            .write_all(format!("{} records, {} invalid\n", summary.records, summary.invalid).as_bytes())?;
    }
    Ok(if summary.invalid == 0 { Outcome::Done } else { Outcome::FoundBadLines })
}

fn check_source(
    pipeline: &mut Pipeline<'_>,
    source: Source<'_>,
    max_warnings: u64,
    mut after_chunk: impl FnMut(bool) -> Result<()>,
) -> Result<()> {
    let warnings_left = AtomicU64::new(max_warnings.saturating_sub(pipeline.summary().warnings));
    pipeline.run(
        source,
        || (),
        |(), chunk, unlisted| check_chunk(chunk, warnings_left.load(Ordering::Relaxed), unlisted),
        |unlisted, turn| {
            turn.settle(u64::MAX)?;
            let summary = turn.pipeline().summary_mut();
            summary.warnings += std::mem::take(unlisted);
            warnings_left.store(max_warnings.saturating_sub(summary.warnings), Ordering::Relaxed);
            after_chunk(turn.is_idle()).map(ControlFlow::Continue)
        },
    )
}

/// Logs all errors and the first `warnings_left` warnings, and counts the other warnings in `unlisted`.
fn check_chunk(chunk: &mut Chunk<'_>, mut warnings_left: u64, unlisted: &mut u64) -> Result<()> {
    let mut validator = Validator::new(chunk.bytes(), chunk.options()).at_offset(chunk.offset());
    let mut blank_lines_seen = 0;
    loop {
        if warnings_left == 0 {
            validator.mute_blank_lines();
        }
        let Some(finding) = validator.next() else { break };
        let (Finding::Error(bad) | Finding::Warning(bad)) = finding;
        blank_lines_seen +=
            u64::from(bad.kind() != ErrorKind::RecordSize && jsonl_core::is_blank(bad.bytes()));
        match finding {
            Finding::Error(_) => chunk.log().add(bad.into())?,
            Finding::Warning(_) if warnings_left == 0 => *unlisted += 1,
            Finding::Warning(_) => {
                warnings_left -= 1;
                chunk.log().add(Diagnostic::from(bad).warning())?;
            }
        }
    }
    let count = validator.line_count();
    *unlisted += count.lines - count.non_blank - blank_lines_seen;
    chunk.set_line_count(count);
    Ok(())
}

fn write_diagnostic(diagnostic: &Diagnostic<'_>, out: &mut RecordBuilder) -> Result<(), WriteError> {
    out.begin_object()?.key("file")?.str(&diagnostic.file)?;
    out.key("line")?
        .u64(diagnostic.line)?
        .key("column")?
        .u64(diagnostic.column)?
        .key("offset")?
        .u64(diagnostic.offset)?;
    out.key("severity")?.str(diagnostic.severity.name())?.key("kind")?.str(diagnostic.kind.name())?;
    out.key("message")?.str(&diagnostic.message)?.end().map(|_| ())
}
