//! One entry point for each job. All take the same four handles.

mod arrow;
mod csv;
mod datasets;
mod explore;
mod format;
mod parquet;
mod query;
mod repair;
mod split;
mod validate;

pub use arrow::*;
pub use csv::*;
pub use datasets::*;
pub use explore::*;
pub use format::*;
pub use parquet::*;
pub use query::*;
pub use repair::*;
pub use split::*;
pub use validate::*;

use crate::boundary::guard;
use crate::options::Keys;
use crate::*;
use jsonl_ops::{Job, Outcome};
use jsonl_pipeline::Result;

/// The options that belong to jobs.
pub(crate) const KEYS: &[Keys] = &[
    arrow::KEYS,
    color::KEYS,
    format::KEYS,
    csv::KEYS,
    query::KEYS,
    repair::KEYS,
    validate::KEYS,
    explore::KEYS,
    split::KEYS,
    datasets::KEYS,
    parquet::KEYS,
];

/// The four arguments of an entry point.
pub(crate) type Handles<'a> = (
    Option<&'a jsonl_source>,
    Option<&'a mut jsonl_sink>,
    Option<&'a jsonl_options>,
    Option<&'a jsonl_diagnostics>,
);

/// Whether a job is of any use without a sink.
#[derive(PartialEq)]
pub(crate) enum Output {
    Required,
    Optional,
}

/// Opens the handles, runs `body`, completes the outputs if it succeeded, and records how it went.
pub(crate) fn run(
    (source, sink, options, diagnostics): Handles<'_>,
    output: Output,
    body: impl FnOnce(&mut Job<'static>, &jsonl_options) -> Result<Outcome>,
) -> jsonl_status {
    let unobserved = jsonl_diagnostics::default();
    let diagnostics = diagnostics.unwrap_or(&unobserved);
    let options = jsonl_options::or_defaults(options);
    diagnostics.state().summary = Default::default();
    diagnostics.state().query = Default::default();
    let Some(source) = source.filter(|_| sink.is_some() || output == Output::Optional) else {
        return diagnostics.state().error.set_status(JSONL_ERROR_ARGUMENT);
    };
    let attempt = || {
        let sources = source.open(options)?;
        let pipeline = diagnostics.pipeline(options.reading()?, false)?;
        let job = match sink {
            Some(sink) => Job::new(
                pipeline,
                sources,
                sink.open(color::for_terminal(diagnostics.sink_options(), options)?)?,
            )?,
            None => Job::without_output(pipeline, sources)?,
        };
        let (outcome, summary) = job.run(|job| body(job, options));
        diagnostics.state().summary = summary;
        outcome
    };
    // This stands if the job panics.
    diagnostics.state().error.set_status(JSONL_ERROR_INTERNAL);
    guard(|| {
        let result = attempt();
        let error = &mut diagnostics.state().error;
        Err(match result {
            Ok(Outcome::Done) => error.set_status(JSONL_OK),
            Ok(Outcome::FoundBadLines) => error.set_status(JSONL_ERROR_BAD_LINES),
            Err(failure) => error.set_error(&failure),
        })
    })
}

/// Gives a job's builder a value, if the option is set.
pub(crate) trait Given: Sized {
    fn given<T>(self, value: Option<T>, set: impl FnOnce(Self, T) -> Self) -> Self {
        match value {
            Some(value) => set(self, value),
            None => self,
        }
    }
}

impl<B: jsonl_ops::Operation<'static>> Given for B {}
