//! Reads records, and sends them in batches, with each diagnostic in its place among them.

use crate::arguments::Given;
use crate::batch::batches;
use crate::link::Link;
use crate::message::Message;
use crate::request::{Request, sources};
use jsonl_ops::bindings::{Arguments, ChunkLines, Selection};
use jsonl_pipeline::job::Pull;
use jsonl_pipeline::{Options, Pipeline, Result, Summary};
use std::sync::Arc;

pub fn run(request: Request, link: &Arc<Link>) -> Result<Summary> {
    let given = Given::new(&request.options)?;
    let variables = given.pairs("variables")?.unwrap_or_default();
    let selection =
        Selection::new(given.text("query")?.as_deref(), &variables)?.fields(given.texts("fields")?)?;
    let selection = Arc::new(selection);
    let options = given.reading(Options::new().cancel(&link.cancel))?;
    let sources = sources(request.inputs, &given, link)?;
    given.refuse_unknown()?;

    let (told, shared) = (link.clone(), selection.clone());
    let pipeline = Pipeline::new(options).on_diagnostic(move |found| told.send(Message::diagnostic(found)));
    let mut pull =
        Pull::new(pipeline, sources, move |chunk, lines: &mut ChunkLines| shared.select(chunk, lines))?;
    while let Some(lines) = pull.next_result()? {
        let mut sent = 0;
        loop {
            let bad_line = pull.next_diagnostic_line();
            let end = lines.len_through(bad_line.unwrap_or(u64::MAX));
            batches(&lines.bytes()[sent..end]).try_for_each(|batch| link.send(batch))?;
            let Some(line) = bad_line else { break };
            pull.report_before(line + 1)?;
            sent = end;
        }
    }
    selection.warnings().try_for_each(|warning| link.send(Message::diagnostic(&warning)))?;
    Ok(pull.pipeline().summary())
}
