//! Runs a job, which ends in a report.

use crate::arguments::Given;
use crate::error::{OrRaise, diagnostic};
use crate::input::Input;
use crate::output::Output;
use crate::policy::Policy;
use jsonl_ops::Job;
use jsonl_ops::bindings::{Extras, job_named};
use jsonl_pipeline::{Diagnostic, Options, Severity};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::sync::Arc;

/// The counts of lines, records, errors, warnings and dropped records; and the first errors and warnings, in order.
type Findings<'py> = PyResult<([u64; 5], Vec<Bound<'py, PyAny>>)>;

/// Mirrors `jsonl._job.Request`.
#[derive(FromPyObject)]
pub struct Request<'py> {
    name: String,
    arguments: Bound<'py, PyDict>,
    input: Input,
    /// The other records of a join.
    other: Option<Input>,
    output: Option<Output>,
    rejects: Option<Output>,
    on_error: Policy,
    max_listed: u64,
}

#[pyfunction]
pub fn run_job<'py>(py: Python<'py>, request: Request<'py>) -> Findings<'py> {
    let Request { name, arguments, input, other, output, rejects, on_error, max_listed } = request;
    let input = Arc::new(input);
    let mut options = input.options(Options::new()).or_raise(py)?;
    if other.as_ref().is_some_and(|other| other.streams().next().is_some()) {
        options = options.threads(1);
    }
    let mut listed = Vec::<Diagnostic<'static>>::new();
    let (mut errors, mut warnings) = (0, 0);
    let pipeline = on_error.apply_with(input.pipeline(options), |found| {
        let count = if found.severity == Severity::Error { &mut errors } else { &mut warnings };
        *count += 1;
        if *count <= max_listed {
            listed.push(found.clone().into_owned());
        }
        Ok(())
    });
    let given = Given(arguments);
    let duplicates = given.get::<Output>("duplicates").or_raise(py)?;
    let extras = Extras {
        others: other.iter().flat_map(Input::sources).collect(),
        duplicates: duplicates.map(|output| Box::new(|| output.open()) as _),
    };
    let body = job_named(&name, &given, extras).or_raise(py)?;
    let sources = input.sources();
    let summary = py.detach(|| {
        let pipeline = if let Some(rejects) = rejects { pipeline.rejects(rejects.open()?) } else { pipeline };
        let job = match output {
            Some(output) => Job::new(pipeline, sources, output.open()?)?,
            None => Job::without_output(pipeline, sources)?,
        };
        let (outcome, summary) = job.run(body);
        outcome.map(|_| summary)
    });
    let summary = summary.or_raise(py)?;
    let listed = listed.iter().map(|found| diagnostic(py, found)).collect::<PyResult<_>>()?;
    Ok(([summary.lines, summary.records, summary.invalid, summary.warnings, summary.dropped], listed))
}
