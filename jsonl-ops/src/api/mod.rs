//! The public face of the jobs: a builder for each, with its defaults and the rules for its options.

/// A builder of a job. An option is a `flag`, off by default; `texts`, none by default; a `text`; or a `value` of a type.
macro_rules! builder {
    ($(#[$doc:meta])* $job:ident $(<$life:lifetime>)? {
        $($(#[$option_doc:meta])* $option:ident: $kind:ident $(($type:ty))?,)*
    }) => {
        $(#[$doc])*
        #[derive(Default)]
        #[must_use = "a job does nothing until it is run"]
        #[non_exhaustive]
        pub struct $job $(<$life>)? {
            $($option: builder!(@type $kind $($type)?),)*
        }

        impl $(<$life>)? $job $(<$life>)? {
            /// The job with its defaults.
            pub fn new() -> Self {
                Self::default()
            }

            $(builder!(@setter $(#[$option_doc])* $option $kind $($type)?);)*
        }
    };
    (@type flag) => { bool };
    (@type texts) => { Vec<String> };
    (@type text) => { Option<String> };
    (@type value $type:ty) => { Option<$type> };
    (@type pairs) => { Vec<(String, String)> };
    (@setter $(#[$doc:meta])* $option:ident flag) => {
        $(#[$doc])*
        pub fn $option(mut self, $option: bool) -> Self {
            self.$option = $option;
            self
        }
    };
    (@setter $(#[$doc:meta])* $option:ident texts) => {
        $(#[$doc])*
        pub fn $option(mut self, $option: impl IntoIterator<Item: Into<String>>) -> Self {
            self.$option.extend($option.into_iter().map(Into::into));
            self
        }
    };
    (@setter $(#[$doc:meta])* $option:ident pairs) => {
        $(#[$doc])*
        pub fn $option(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
            self.$option.push((name.into(), value.into()));
            self
        }
    };
    (@setter $(#[$doc:meta])* $option:ident text) => {
        $(#[$doc])*
        pub fn $option(mut self, $option: impl Into<String>) -> Self {
            self.$option = Some($option.into());
            self
        }
    };
    (@setter $(#[$doc:meta])* $option:ident value $type:ty) => {
        $(#[$doc])*
        pub fn $option(mut self, $option: $type) -> Self {
            self.$option = Some($option);
            self
        }
    };
}

/// Implements [`Operation`] with a body that has the builder and the job.
macro_rules! operation {
    ($type:ty, |$this:ident, $job:ident| $body:expr) => {
        impl<'a> $crate::Operation<'a> for $type {
            fn apply(self, $job: &mut $crate::Job<'a>) -> jsonl_pipeline::Result<$crate::Outcome> {
                #[allow(unused_variables, reason = "some jobs have no option")]
                let $this = self;
                $body
            }
        }
    };
}

mod check;
mod convert;
#[cfg(feature = "query")]
mod keyed;
mod parts;
#[cfg(any(feature = "csv", feature = "parquet"))]
mod tables;

pub use check::*;
pub use convert::*;
#[cfg(feature = "query")]
pub use keyed::*;
pub use parts::*;
#[cfg(any(feature = "csv", feature = "parquet"))]
pub use tables::*;

use crate::{Job, Outcome};
use jsonl_pipeline::{Diagnostic, Pipeline, Result, Sink, Source, Summary};
use std::sync::{Arc, Mutex, PoisonError};

/// The diagnostics that a [`Report`] lists.
const MOST_LISTED: usize = 1000;

/// What a job has read, and what it has to say of it.
#[derive(Clone, Debug)]
#[must_use = "it may have warnings, or bad lines"]
#[non_exhaustive]
pub struct Report {
    /// The counts.
    pub summary: Summary,
    /// The first 1,000 warnings and bad lines. Only [`Validate`] and [`Repair`] go past a bad line by themselves.
    pub diagnostics: Vec<Diagnostic<'static>>,
}

/// The ways to run a job. On failure, a file that was to be replaced stays as it is.
pub trait Operation<'a>: Sized {
    /// Runs the job on all cores, with the default [`Options`](jsonl_pipeline::Options).
    fn run(self, input: impl Into<Source<'a>>, output: Sink<'a>) -> Result<Report> {
        let listed = Arc::new(Mutex::new(Vec::new()));
        let list = listed.clone();
        let pipeline = Pipeline::default().on_diagnostic(move |found| {
            let mut list = list.lock().unwrap_or_else(PoisonError::into_inner);
            if list.len() < MOST_LISTED {
                list.push(found.clone().into_owned());
            }
            Ok(())
        });
        let summary = self.run_with(pipeline, [input], output)?;
        let diagnostics = std::mem::take(&mut *listed.lock().unwrap_or_else(PoisonError::into_inner));
        Ok(Report { summary, diagnostics })
    }

    /// Runs the job on several inputs, with the options, the handlers and the rejects of `pipeline`.
    fn run_with(
        self,
        pipeline: Pipeline<'a>,
        inputs: impl IntoIterator<Item: Into<Source<'a>>>,
        output: Sink<'a>,
    ) -> Result<Summary> {
        let job = Job::new(pipeline, inputs.into_iter().map(Into::into).collect(), output)?;
        let (outcome, summary) = job.run(|job| self.apply(job));
        outcome.map(|_| summary)
    }

    /// Does the work within [`Job::run`], which completes the output.
    fn apply(self, job: &mut Job<'a>) -> Result<Outcome>;
}
