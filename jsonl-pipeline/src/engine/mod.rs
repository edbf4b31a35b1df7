//! Runs work on chunks, and takes the results in order.

mod chunk;
mod line_chain;
mod log;
mod threads;
mod turn;

use crate::cut::{Cut, CutKind, Cutter, PlainCutter, oversize};
use crate::{OnError, ParseOptions, Parser, Pipeline, Result, Source};
pub use chunk::Chunk;
use chunk::Place;
use jsonl_core::LineCount;
use line_chain::LineChain;
pub use log::Log;
use std::ops::ControlFlow;
pub use turn::Turn;

/// A stream stored in fewer bytes than this is not worth a thread.
const SMALL_STREAM: u64 = 16 << 10;

/// A chunk on its way from the cutter through a worker to the caller, and then round again.
#[derive(Default)]
struct Slot<T> {
    index: u64,
    /// A stream's bytes. Those of a plain input stay with the worker that read them.
    buffer: Vec<u8>,
    cut: Cut,
    count: LineCount,
    output: T,
    log: Log,
    /// The failure to cut the chunk or to work on it, or the worker's panic.
    failure: Option<std::thread::Result<crate::Error>>,
}

/// What all workers of a run share.
struct Work<'w, I, F> {
    options: ParseOptions,
    chain: LineChain,
    stops_at_error: bool,
    keeps_long_lines: bool,
    oversize: usize,
    init: &'w I,
    work: &'w F,
}

/// What one worker keeps from chunk to chunk.
struct Worker<S> {
    state: Option<S>,
    parser: Option<Parser>,
}

impl<S> Worker<S> {
    fn new() -> Self {
        Worker { state: None, parser: None }
    }
}

impl<S, I: Fn() -> S, F> Work<'_, I, F> {
    /// Works on a slot that has been cut. `backing` is what the cut refers to, if not the slot's buffer.
    fn process<T>(&self, worker: &mut Worker<S>, slot: &mut Slot<T>, backing: Option<&[u8]>) -> Result<()>
    where
        F: Fn(&mut S, &mut Chunk<'_>, &mut T) -> Result<()>,
    {
        let (log, cut) = (&mut slot.log, &slot.cut);
        (log.chunk_offset, log.stops_at_error, log.keeps_long_lines) =
            (cut.offset, self.stops_at_error, self.keeps_long_lines);
        let place = Place {
            index: slot.index,
            chain: &self.chain,
            count: None,
            long_lines: cut.starts_long_line().into(),
        };
        let bytes = cut.lines(backing.unwrap_or(&slot.buffer));
        let mut chunk = Chunk { bytes, options: &self.options, parser: &mut worker.parser, log, place };
        let result = match bytes {
            [] => Ok(()),
            _ => (self.work)(worker.state.get_or_insert_with(self.init), &mut chunk, &mut slot.output),
        };
        slot.count = chunk.line_count();
        if bytes.len() > self.oversize {
            worker.parser = None;
        }
        result
    }
}

impl<'h> Pipeline<'h> {
    /// The engine under every job: `work` turns each chunk into a `T` on some thread, with a state of
    /// that thread's from `init`; `consume` takes each `T` on the calling thread, in input order.
    ///
    /// A `T` is used again for a later chunk, so `consume` must leave it empty. When `work` fails,
    /// what it had put in its `T` is still consumed. The calling thread works too.
    #[doc(hidden)]
    pub fn run<S, T: Default + Send>(
        &mut self,
        source: Source<'_>,
        init: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, &mut Chunk<'_>, &mut T) -> Result<()> + Sync,
        mut consume: impl FnMut(&mut T, &mut Turn<'_, 'h>) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let options = self.options.parse_options()?;
        let mut cutter = self.open(source)?;
        let threads = match &cutter {
            Cutter::Plain(plain) if plain.cuts() <= 1 => 1,
            Cutter::Plain(plain) => (self.options.thread_count() as u64).min(plain.cuts()) as usize,
            Cutter::Stream(stream) if stream.decoded.stored_len.is_some_and(|len| len < SMALL_STREAM) => 1,
            Cutter::Stream(_) => self.options.thread_count(),
        };
        let work = Work {
            options,
            chain: LineChain::new(threads * threads::SLOTS_PER_THREAD),
            stops_at_error: self.options.on_error == OnError::Stop,
            keeps_long_lines: self.keeps_rejects(),
            oversize: oversize(self.options.chunk_size),
            init: &init,
            work: &work,
        };
        if threads > 1 {
            return threads::run(self, cutter, threads, &work, &mut consume);
        }
        let (mut worker, mut slot) = (Worker::new(), Slot::default());
        loop {
            slot.cut = cutter.cut(slot.index, &mut slot.buffer).map_err(|error| self.place(error))?;
            let backing = cutter.plain().and_then(PlainCutter::memory);
            slot.failure = work.process(&mut worker, &mut slot, backing).err().map(Ok);
            if self.deliver(&mut slot, cutter.plain(), &mut consume)?.is_break() {
                return Ok(());
            }
            slot.index += 1;
        }
    }

    /// Gives a finished slot its turn, and leaves it ready for another chunk.
    fn deliver<T: Default>(
        &mut self,
        slot: &mut Slot<T>,
        plain: Option<&PlainCutter<'_>>,
        consume: &mut impl FnMut(&mut T, &mut Turn<'_, 'h>) -> Result<ControlFlow<()>>,
    ) -> Result<ControlFlow<()>> {
        let failure =
            slot.failure.take().transpose().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        self.options.cancel.check()?;
        if slot.cut.kind == CutKind::End {
            return Ok(ControlFlow::Break(()));
        }
        let mut turn = Turn {
            pipeline: self,
            log: &slot.log,
            settled: 0,
            count: slot.count,
            is_idle: slot.cut.is_idle,
            precedes_long_line: slot.cut.starts_long_line(),
        };
        let flow = consume(&mut slot.output, &mut turn)?;
        if flow.is_continue() {
            turn.settle(u64::MAX)?;
            if let Some(error) = failure {
                return Err(self.place(error));
            }
        }
        self.pass_lines(&slot.cut, slot.count);
        if flow.is_continue() {
            self.pass_long_line(&slot.cut, plain, &slot.buffer)?;
            self.finish_cut(&slot.cut, plain.map(|plain| plain.progress(slot.index + 1)))?;
        }
        slot.log.clear();
        if slot.cut.bytes.len() > oversize(self.options.chunk_size) {
            *slot = Slot { index: slot.index, ..Slot::default() };
        }
        Ok(flow)
    }
}
