//! Tells, for each path in the records, how often it is there, with which types, and in what range.

mod collect;
mod report;
mod table;
mod tally;
mod tree;

use crate::{Job, Outcome};
use collect::Collector;
use jsonl_pipeline::Result;
use jsonl_pipeline::job::Chunk;
use std::ops::ControlFlow;
use tree::Tree;

pub struct Settings {
    /// Writes a record for each path, in place of a table.
    pub report: bool,
    pub max_paths: usize,
}

/// The keys of one object that are told apart. More are likely data, not field names, and are pooled.
const KEYS_PER_OBJECT: usize = 1000;

pub fn run(job: &mut Job<'_>, settings: &Settings) -> Result<Outcome> {
    let mut total = Tree::new(settings.max_paths, KEYS_PER_OBJECT);
    // Only a record far larger than a chunk can fill a chunk's tree, so the merge alone decides what is kept.
    let chunk_paths = settings.max_paths.saturating_add(1 << 18);
    let names: Vec<String> = job.sources.iter().map(|source| source.name().into()).collect();
    for (input, source) in std::mem::take(&mut job.sources).into_iter().enumerate() {
        let collect = |(): &mut (), chunk: &mut Chunk<'_>, tree: &mut Option<Tree>| {
            let (records, log) = chunk.parse()?;
            let mut collector = Collector::new(tree.insert(Tree::new(chunk_paths, usize::MAX)));
            for line in records {
                match line {
                    Ok(record) => collector.add(record.value(), (input, record.line())),
                    Err(bad) => log.add(bad.into())?,
                }
            }
            Ok(())
        };
        job.pipeline.run(
            source,
            || (),
            collect,
            |tree, _| {
                if let Some(tree) = tree.take() {
                    total.merge(tree);
                }
                Ok(ControlFlow::Continue(()))
            },
        )?;
    }
    let write = if settings.report { report::write } else { table::write };
    write(&total, &names, &mut job.sink)?;
    Ok(Outcome::Done)
}
