//! Runs work on the chunks of several inputs, on one set of threads, and delivers the results in order.
//!
//! `queue` decides what is done next, `scheduler` does it on the threads, and `delivery` applies the policy to
//! each finished chunk on the calling thread. `results` holds what the work makes.

mod chunk;
mod delivery;
mod diagnostic_buffer;
mod line_chain;
mod pull;
mod queue;
mod results;
mod scheduler;
mod side_by_side;

use crate::chunker::{PlainChunker, Span, oversize};
use crate::framing::Frame;
use crate::input::DecoderThreads;
use crate::pipeline::InputInfo;
use crate::source::Extent;
use crate::{Diagnostic, Error, OnError, Options, ParseOptions, Pipeline, Result, Source};
pub use chunk::Chunk;
use delivery::Consume;
pub use delivery::FinishedChunk;
use diagnostic_buffer::DiagnosticBuffer;
use jsonl_core::LineCount;
pub use pull::Pull;
use results::{Results, ThreadWork};
use scheduler::{Caller, Role, Scheduler};
pub use side_by_side::SideBySide;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;

/// As much as a main thread has, for work that recurses through the deepest records.
const STACK_SIZE: usize = 8 << 20;

/// An error, or a worker's panic.
type Failure = thread::Result<Error>;

/// A chunk on its way from its input through a worker to the caller. It is used again for a later one.
#[derive(Default)]
struct WorkItem<'a> {
    input: Arc<InputInfo>,
    /// By which the queue knows the input.
    ticket: usize,
    /// Set in the first item of an input.
    opening: Option<Opening>,
    index: u64,
    span: Span,
    /// A stream's bytes. Those of a plain input stay with the worker that read them.
    buffer: Vec<u8>,
    /// A plain input, if the line after this chunk is too long to hold and must be read again.
    plain: Option<Arc<PlainChunker<'a>>>,
    frame: Option<Arc<Frame>>,
    facts: ChunkFacts,
    /// Where its result is kept.
    slot: usize,
    diagnostics: DiagnosticBuffer,
    /// How many of the diagnostics have been reported.
    reported: usize,
    failure: Option<Failure>,
}

impl WorkItem<'_> {
    /// Whether its memory, and its result's, is too much to keep for a later chunk.
    fn is_oversize(&self, chunk_size: usize) -> bool {
        self.span.bytes.len() > oversize(chunk_size)
    }
}

#[derive(Default)]
struct Opening {
    encoding_remark: Option<Diagnostic<'static>>,
    warning: Option<Diagnostic<'static>>,
}

#[derive(Clone, Copy, Default)]
struct ChunkFacts {
    count: LineCount,
    accepted: Extent,
    result_size: usize,
}

/// What all workers of a run go by.
struct Rules {
    /// Their token is cancelled when the run ends.
    options: Options,
    decoder_threads: Arc<DecoderThreads>,
    parse: ParseOptions,
    stops_at_error: bool,
    keeps_long_lines: bool,
    warnings_wanted: AtomicU64,
}

impl Rules {
    fn of(pipeline: &Pipeline<'_>) -> Result<Rules> {
        Self::with_options(pipeline, &pipeline.options)
    }

    fn with_options(pipeline: &Pipeline<'_>, options: &Options) -> Result<Rules> {
        let options = options.clone().cancel(&options.cancel.child()).threads(options.thread_count());
        Ok(Rules {
            decoder_threads: DecoderThreads::new(&options),
            parse: options.parse_options()?,
            stops_at_error: options.on_error == OnError::Stop,
            keeps_long_lines: pipeline.keeps_rejects(),
            warnings_wanted: pipeline.warnings_wanted().into(),
            options,
        })
    }
}

pub(crate) fn thread_builder() -> thread::Builder {
    thread::Builder::new().name("jsonl".into()).stack_size(STACK_SIZE)
}

/// Ends the run's threads however the caller leaves, a panic included.
struct StopOnDrop<'s, 'a>(&'s Scheduler<'a>);

impl Drop for StopOnDrop<'_, '_> {
    fn drop(&mut self) {
        self.0.stop();
    }
}

impl<'h> Pipeline<'h> {
    /// `work` turns each chunk into a `T` on some thread, with a state of that thread's from `init`; `consume`
    /// takes each `T` on the calling thread, in input order. The calling thread works too.
    ///
    /// A `T` is used again for a later chunk, so `consume` must leave it empty. When `work` fails, what it had
    /// put in its `T` is still consumed. So is an empty `T` at the end of each input.
    pub(crate) fn run<S, T: Default + Send>(
        &mut self,
        inputs: Vec<Source<'_>>,
        init: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, &mut Chunk<'_>, &mut T) -> Result<()> + Sync,
        mut consume: impl FnMut(&mut T, &mut FinishedChunk<'_, 'h>) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let results = Results::default();
        self.run_in_slots(
            inputs,
            &|| results.thread_work(&init, &work),
            &mut |slot, chunk| results.change(slot, |result| consume(result, chunk)),
            &|slot| drop(results.take(slot)),
        )
    }

    fn run_in_slots<'w>(
        &mut self,
        mut inputs: Vec<Source<'_>>,
        new_work: &(dyn Fn() -> ThreadWork<'w> + Sync),
        consume: Consume<'_, 'h>,
        discard: &dyn Fn(usize),
    ) -> Result<()> {
        self.prepare(&mut inputs)?;
        let scheduler = &Scheduler::new(inputs, Rules::of(self)?);
        thread::scope(|scope| {
            let _stop = StopOnDrop(scheduler);
            let mut spawn = |role: Role| {
                thread_builder().spawn_scoped(scope, move || scheduler.serve(role, &mut new_work())).is_ok()
            };
            let mut caller = Caller::new(true);
            let mut work = new_work();
            let mut delivered = None;
            while let Some(mut item) =
                scheduler.next(&mut caller, delivered, &mut work, &mut spawn, &mut || Ok(()))?
            {
                if self.deliver(&mut item, consume)?.is_break() {
                    break;
                }
                if self.checking.is_some() {
                    scheduler.rules.warnings_wanted.store(self.warnings_wanted(), Ordering::Relaxed);
                }
                if item.is_oversize(scheduler.rules.options.chunk_size) {
                    discard(item.slot);
                }
                delivered = Some(item);
            }
            Ok(())
        })
    }
}
