//! What every job is given, and how it ends.

use jsonl_pipeline::job::{Chunk, Turn};
use jsonl_pipeline::{Pipeline, Record, Result, Sink, Source};
use std::ops::ControlFlow;

/// How a job that ran to its end came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Done,
    /// Lines were bad, and each was reported. The output is complete all the same.
    FoundBadLines,
}

/// The inputs, the policy and the output of one job.
pub struct Job<'a> {
    pub pipeline: Pipeline<'a>,
    pub sources: Vec<Source<'a>>,
    pub sink: Sink<'a>,
}

impl Job<'_> {
    /// Turns each chunk of each input into bytes on some thread, and writes those in order.
    pub fn transform_chunks<S>(
        &mut self,
        init: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, &mut Chunk<'_>, &mut Vec<u8>) -> Result<()> + Sync,
    ) -> Result<()> {
        self.transform_and_write(init, work, |bytes, sink| sink.write_all(bytes))
    }

    /// As `transform_chunks`, with `write` putting each chunk's bytes into the sink.
    pub fn transform_and_write<S>(
        &mut self,
        init: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, &mut Chunk<'_>, &mut Vec<u8>) -> Result<()> + Sync,
        mut write: impl FnMut(&[u8], &mut Sink<'_>) -> Result<()>,
    ) -> Result<()> {
        self.run_chunks(init, work, |bytes, _, sink| write(bytes, sink).map(|()| bytes.clear()))
    }

    /// Turns each chunk of each input into a `T` on some thread. `write` takes those in order, and must
    /// leave each empty.
    pub fn run_chunks<S, T: Default + Send>(
        &mut self,
        init: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, &mut Chunk<'_>, &mut T) -> Result<()> + Sync,
        mut write: impl FnMut(&mut T, &mut Turn<'_, '_>, &mut Sink<'_>) -> Result<()>,
    ) -> Result<()> {
        for source in std::mem::take(&mut self.sources) {
            self.flush_before(&source)?;
            self.pipeline.run(source, &init, &work, |output, turn| {
                write(output, turn, &mut self.sink)?;
                if turn.is_idle() {
                    self.sink.flush()?;
                }
                Ok(ControlFlow::Continue(()))
            })?;
        }
        Ok(())
    }

    /// Flushes the output of earlier inputs if `source` is a pipe, which may keep the job waiting.
    pub fn flush_before(&mut self, source: &Source<'_>) -> Result<()> {
        let follows_input = self.pipeline.summary().lines > 0;
        if follows_input && source.try_clone().is_none() { self.sink.flush() } else { Ok(()) }
    }

    /// Writes what `write` makes of each record, and an LF after it.
    pub fn transform_records(&mut self, write: impl Fn(Record<'_>, &mut Vec<u8>) + Sync) -> Result<()> {
        self.transform_chunks(
            || (),
            |(), chunk, out| {
                chunk.for_each_record(|record| {
                    write(record, out);
                    out.push(b'\n');
                    Ok(())
                })
            },
        )
    }

    /// Writes bytes and an LF.
    pub fn write_line(&mut self, bytes: &[u8]) -> Result<()> {
        self.sink.write_all(bytes).and_then(|()| self.sink.write_all(b"\n"))
    }

    /// Completes the rejects and then the output, so that a failure between the two loses no line.
    /// A job that failed is dropped instead, which leaves files as they were.
    pub fn finish(self) -> Result<()> {
        self.pipeline.finish()?;
        self.sink.finish()
    }
}
