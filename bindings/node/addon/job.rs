//! Runs a job, which ends in its counts.

use crate::arguments::Given;
use crate::link::Link;
use crate::message::Message;
use crate::request::{Request, sources};
use jsonl_ops::Job;
use jsonl_ops::bindings::{Arguments, Extras, job_named};
use jsonl_pipeline::{Options, Pipeline, Result, Severity, Summary};
use std::sync::Arc;

pub fn run(request: Request, link: &Arc<Link>) -> Result<Summary> {
    let Request { name, options, inputs, others, output, rejects, duplicates } = request;
    let given = Given::new(&options)?;
    let options = given.reading(Options::new().cancel(&link.cancel))?;
    let sources = sources(inputs, &given, link)?;
    let has_handler = given.flag("has_handler")? == Some(true);
    let max_listed = given.number("max_listed")?.unwrap_or(u64::MAX);
    let extras = Extras {
        others: others.into_iter().map(|other| other.source(link)).collect(),
        duplicates: duplicates.map(|output| Box::new(move || output.open(link)) as _),
    };
    let body = job_named(&name, &given, extras)?;
    given.refuse_unknown()?;

    let (mut errors, mut warnings) = (0, 0);
    let mut pipeline = Pipeline::new(options).on_diagnostic(move |found| {
        let count = if found.severity == Severity::Error { &mut errors } else { &mut warnings };
        *count += 1;
        if has_handler {
            // If the handler throws, no output must have been completed.
            link.send(Message::diagnostic(found)).and_then(|()| link.drain())
        } else if *count <= max_listed {
            link.send(Message::diagnostic(found))
        } else {
            Ok(())
        }
    });
    if let Some(rejects) = rejects {
        pipeline = pipeline.rejects(rejects.open(link)?);
    }
    let job = match output {
        Some(output) => Job::new(pipeline, sources, output.open(link)?)?,
        None => Job::without_output(pipeline, sources)?,
    };
    let (outcome, summary) = job.run(body);
    outcome.map(|_| summary)
}
