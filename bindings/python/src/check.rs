//! The jobs that end in a report: validate and repair.

use crate::error::{OrRaise, diagnostic};
use crate::input::Input;
use crate::output::Output;
use jsonl_ops::{Job, Outcome};
use jsonl_pipeline::{Diagnostic, Options, Result, Severity};
use pyo3::prelude::*;
use std::sync::Arc;

/// The counts of lines, records, errors and warnings; and the first errors and the first warnings, in order.
type Findings<'py> = PyResult<((u64, u64, u64, u64), Vec<Bound<'py, PyAny>>)>;

#[pyfunction]
pub fn validate(py: Python<'_>, input: Input, most_listed: u64) -> Findings<'_> {
    let settings = jsonl_ops::validate::Settings { report: false, max_warnings: most_listed };
    run(py, input, None, None, most_listed, |job| jsonl_ops::validate::run(job, &settings))
}

#[pyfunction]
pub fn repair(
    py: Python<'_>,
    input: Input,
    output: Output,
    rejects: Option<Output>,
    close_truncated: bool,
    most_listed: u64,
) -> Findings<'_> {
    let settings = jsonl_ops::repair::Settings {
        close_truncated,
        max_warnings: most_listed,
        may_replace_other_files: true,
    };
    run(py, input, Some(output), rejects, most_listed, |job| jsonl_ops::repair::run(job, &settings))
}

fn run<'py>(
    py: Python<'py>,
    input: Input,
    output: Option<Output>,
    rejects: Option<Output>,
    most_listed: u64,
    body: impl FnOnce(&mut Job<'_>) -> Result<Outcome> + Send,
) -> Findings<'py> {
    let input = Arc::new(input);
    let options = input.options(Options::new()).or_raise(py)?;
    let sources = vec![input.source(py)];
    let pipeline = input.pipeline(options);
    let mut listed = Vec::<Diagnostic<'static>>::new();
    let mut errors = 0;
    let summary = py.detach(|| {
        let mut pipeline = pipeline.on_diagnostic(|found| {
            errors += u64::from(found.severity == Severity::Error);
            if found.severity != Severity::Error || errors <= most_listed {
                listed.push(found.clone().into_owned());
            }
            Ok(())
        });
        if let Some(rejects) = rejects {
            pipeline = pipeline.rejects(rejects.open()?);
        }
        let job = match output {
            Some(output) => Job::new(pipeline, sources, output.open()?)?,
            None => Job::without_output(pipeline, sources)?,
        };
        let (outcome, summary) = job.run(body);
        outcome.map(|_| summary)
    });
    let summary = summary.or_raise(py)?;
    let listed = listed.iter().map(|found| diagnostic(py, found)).collect::<PyResult<_>>()?;
    Ok(((summary.lines, summary.records, summary.invalid, summary.warnings), listed))
}
