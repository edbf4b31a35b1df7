//! Runs a filter on the records of many chunks at once, and writes the results in order.
//!
//! A worker's results wait in memory for their turn. So where a filter gives very much or runs very long,
//! the worker gives up, and the rest of its chunk is run at its turn, straight into the sink.

use super::{Filter, Layout, Runner, Tally};
use crate::Job;
use jsonl_pipeline::job::{Chunk, Turn};
use jsonl_pipeline::{Parser, Result, Sink};

/// The output that a worker may hold: this much, and so many times its chunk.
const OUTPUT_ALLOWANCE: (usize, usize) = (1 << 20, 6);

#[derive(Default)]
struct Piece {
    bytes: Vec<u8>,
    tally: Tally,
    deferred: Option<Deferred>,
}

/// The lines at the end of a chunk that are still to be run.
struct Deferred {
    lines: Vec<u8>,
    first_line: u64,
    offset: u64,
}

pub fn run(job: &mut Job<'_>, filter: &Filter, layout: Layout) -> Result<Tally> {
    let cancel = job.pipeline.options().get_cancel().clone();
    let (new_runner, mut tally) = (|| filter.runner().layout(layout).cancel(&cancel), Tally::default());
    job.run_chunks(
        new_runner,
        |runner, chunk, piece: &mut Piece| {
            let result = work(runner, chunk, piece);
            piece.tally = runner.take_tally();
            result
        },
        |piece, turn, sink| {
            sink.write_all(&piece.bytes)?;
            piece.bytes.clear();
            tally.add(std::mem::take(&mut piece.tally));
            if let Some(deferred) = piece.deferred.take() {
                let mut runner = new_runner();
                finish(&mut runner, &deferred, turn, sink)?;
                tally.add(runner.take_tally());
            }
            Ok(())
        },
    )?;
    Ok(tally)
}

fn work(runner: &mut Runner, chunk: &mut Chunk<'_>, piece: &mut Piece) -> Result<()> {
    let (bytes, chunk_offset, out) = (chunk.bytes(), chunk.offset(), &mut piece.bytes);
    let limit = OUTPUT_ALLOWANCE.0 + OUTPUT_ALLOWANCE.1 * bytes.len();
    let (records, log) = chunk.parse()?;
    for line in records {
        let record = match line {
            Ok(record) => record,
            Err(bad) => {
                log.add(bad.into())?;
                continue;
            }
        };
        match runner.try_run(&record, out, limit) {
            Ok(true) => {}
            Ok(false) => {
                let lines = bytes[(record.offset() - chunk_offset) as usize..].to_vec();
                piece.deferred = Some(Deferred { lines, first_line: record.line(), offset: record.offset() });
                break;
            }
            Err(error) => log.refuse(&record, error)?,
        }
    }
    Ok(())
}

fn finish(
    runner: &mut Runner,
    deferred: &Deferred,
    turn: &mut Turn<'_, '_>,
    sink: &mut Sink<'_>,
) -> Result<()> {
    turn.settle(deferred.first_line)?;
    let pipeline = turn.pipeline();
    let mut parser = Parser::with_options(&pipeline.options().parse_options()?);
    for line in parser.parse(&deferred.lines).starting_at(deferred.first_line, deferred.offset) {
        match line {
            Ok(record) => runner
                .run_to(&record, |results| sink.write_all(results))
                .or_else(|error| pipeline.refuse(&record, error))?,
            Err(bad) => pipeline.report(bad.into())?,
        }
    }
    Ok(())
}
