//! Tells, for each path in the records, how often it is there, with which types, and in what range or with
//! which few values.

mod collect;
mod report;
mod table;
mod tally;
mod tree;

use crate::{Job, Outcome};
use collect::Collector;
use jsonl_pipeline::{Format, Result};
use tally::Names;
use tree::Tree;

pub struct Settings {
    /// Writes a record for each path, instead of a table.
    pub report: bool,
    pub max_paths: usize,
}

/// The keys of one object that are distinguished. More are likely data, not field names, and are pooled.
const KEYS_PER_OBJECT: usize = 1000;

pub fn run(job: &mut Job<'_>, settings: &Settings) -> Result<Outcome> {
    job.writes_report(if settings.report { Format::Records } else { Format::Text })?;
    let mut total = Tree::new(settings.max_paths, KEYS_PER_OBJECT);
    // Only a record far larger than a chunk can fill a chunk's tree, so the merge alone decides what is kept.
    let chunk_paths = settings.max_paths.saturating_add(1 << 18);
    let mut names = Names::new();
    job.fold_chunks(
        || (),
        |(), chunk, tree: &mut Option<Tree>| {
            let file = chunk.file();
            let mut collector = Collector::new(tree.insert(Tree::new(chunk_paths, usize::MAX)));
            chunk.for_each_record(|record| {
                collector.add(record.value(), (file, record.line()));
                Ok(())
            })
        },
        |tree, chunk, _| {
            names.entry(chunk.file()).or_insert_with(|| chunk.file_name().into());
            if let Some(tree) = tree.take() {
                total.merge(tree);
            }
            Ok(())
        },
    )?;
    let write = if settings.report { report::write } else { table::write };
    write(&total, &names, job.output())?;
    Ok(Outcome::Done)
}
