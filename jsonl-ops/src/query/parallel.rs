//! Runs a filter on the records of many chunks at once, and writes the results in order.
//!
//! A worker's results wait in memory until they are due. So where a filter gives very much or runs very long,
//! the worker gives up, and the calling thread runs the rest of that chunk straight into the output.

use super::{Filter, Layout, Runner, Tally};
use crate::Job;
use jsonl_pipeline::job::{Chunk, Excerpt};
use jsonl_pipeline::{Parser, Record, Result};
use std::ops::ControlFlow;

/// The output that a worker may hold: this much, and so many times its chunk.
const OUTPUT_ALLOWANCE: (usize, usize) = (1 << 20, 6);

#[derive(Default)]
struct Results {
    bytes: Vec<u8>,
    tally: Tally,
    /// The lines at the end of the chunk that are still to be run.
    deferred: Option<Excerpt>,
}

pub fn run(job: &mut Job<'_>, filter: &Filter, layout: Layout) -> Result<Tally> {
    let cancel = job.options().get_cancel().clone();
    let new_runner = || filter.runner().layout(layout).cancel(&cancel);
    let mut tally = Tally::default();
    job.fold_chunks(
        || (new_runner(), None),
        |(runner, parser), chunk, results: &mut Results| {
            let result = work(runner, parser, chunk, results);
            results.tally = runner.take_tally();
            result
        },
        |results, chunk, output| {
            output.write_all(&results.bytes)?;
            results.bytes.clear();
            tally.add(std::mem::take(&mut results.tally));
            if let Some(deferred) = results.deferred.take() {
                let mut runner = new_runner();
                chunk.report_before(deferred.first_line())?;
                deferred.for_each_record(chunk.pipeline(), |record| {
                    runner.run_to(&record, |bytes| output.write_all(bytes))
                })?;
                tally.add(runner.take_tally());
            }
            Ok(())
        },
    )?;
    Ok(tally)
}

/// `parser` is for the rows that the filter needs whole.
fn work(
    runner: &mut Runner,
    parser: &mut Option<Parser>,
    chunk: &mut Chunk<'_>,
    results: &mut Results,
) -> Result<()> {
    let limit = OUTPUT_ALLOWANCE.0 + OUTPUT_ALLOWANCE.1 * chunk.bytes().len();
    let out = &mut results.bytes;
    let mut deferred_from = None;
    let mut run_record = |runner: &mut Runner, record: &Record<'_>, out: &mut Vec<u8>| {
        if runner.try_run(record, out, limit)? {
            return Ok(ControlFlow::Continue(()));
        }
        deferred_from = Some((record.line(), record.offset()));
        Ok(ControlFlow::Break(()))
    };
    let result = match runner.fields() {
        Some(paths) => {
            let parser = parser.get_or_insert_with(|| Parser::with_options(chunk.options()));
            chunk.try_for_each_row(&paths, |row| match runner.run_row(&row, out, limit) {
                true => Ok(ControlFlow::Continue(())),
                false => run_record(runner, &row.parse(parser)?, out),
            })
        }
        None => chunk.try_for_each_record(|record| run_record(runner, &record, out)),
    };
    let mut size = results.bytes.capacity();
    if let Some((line, offset)) = deferred_from {
        chunk.copy_from(line, offset, results.deferred.insert(Excerpt::default()));
        size += chunk.bytes().len();
    }
    chunk.set_result_size(size);
    result
}
