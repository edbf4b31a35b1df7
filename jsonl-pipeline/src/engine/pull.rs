//! Runs work on chunks for a caller who asks for each result, as an iterator or an Arrow stream does.

use super::queue::Item;
use super::scheduler::{Caller, Role, Scheduler};
use super::{Chunk, Results, Rules, thread_builder};
use crate::{Error, Pipeline, Progress, Result, Source};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::{mem, process};

type SharedWork = Arc<dyn Fn(&mut Chunk<'_>, usize) -> Result<()> + Send + Sync>;

/// The results of work on each chunk of some inputs, in order.
///
/// The pipeline's handlers and its policy run within the calls, on the calling thread. With more than one thread,
/// workers run a few chunks ahead, from the first call until the end or the drop.
///
/// ```
/// use jsonl_pipeline::job::Pull;
/// use jsonl_pipeline::{Pipeline, Source};
///
/// let mut pull = Pull::new(Pipeline::default(), vec![Source::slice(b"1\n2\n")], |chunk, sum: &mut u64| {
///     chunk.for_each_record(|record| Ok(*sum += record.as_u64()?))
/// })?;
/// let mut total = 0;
/// while let Some(sum) = pull.next_result()? {
///     total += sum;
/// }
/// assert_eq!(total, 3);
/// # Ok::<(), jsonl_pipeline::Error>(())
/// ```
pub struct Pull<T> {
    /// Before the pipeline, so that the threads end before what its handlers keep alive. None after the end.
    run: Option<Run>,
    /// The chunk whose result was given last.
    current: Option<Item<'static>>,
    results: Arc<Results<T>>,
    progress: Progress,
    pipeline: Pipeline<'static>,
}

struct Run {
    scheduler: Arc<Scheduler<'static>>,
    work: SharedWork,
    caller: Caller,
    threads: Vec<JoinHandle<()>>,
    /// The process that has the threads.
    process: u32,
}

impl<T: Default + Send + 'static> Pull<T> {
    /// Reads nothing yet. `work` turns a chunk into a result, which is given even if it then fails.
    pub fn new(
        mut pipeline: Pipeline<'static>,
        mut inputs: Vec<Source<'static>>,
        work: impl Fn(&mut Chunk<'_>, &mut T) -> Result<()> + Send + Sync + 'static,
    ) -> Result<Self> {
        pipeline.prepare(&mut inputs)?;
        // The caller may go on after a bad line, so the workers must too.
        let rules = Rules { stops_at_error: false, ..Rules::of(&pipeline)? };
        let results = Arc::new(Results::default());
        let filled = results.clone();
        let run = Run {
            scheduler: Arc::new(Scheduler::new(inputs, rules)),
            work: Arc::new(move |chunk, slot| filled.change(slot, |result| work(chunk, result))),
            caller: Caller::new(false),
            threads: Vec::new(),
            process: 0,
        };
        Ok(Pull { run: Some(run), current: None, results, progress: Progress::default(), pipeline })
    }

    /// The pipeline, for its counts.
    pub fn pipeline(&self) -> &Pipeline<'static> {
        &self.pipeline
    }

    /// The line of the current chunk's next diagnostic.
    pub fn next_diagnostic_line(&mut self) -> Option<u64> {
        self.current.as_mut()?.finished(&mut self.pipeline).next_diagnostic_line()
    }

    /// Reports the current chunk's diagnostics that lie before line `line`. `next_result` reports the others.
    #[inline]
    pub fn report_before(&mut self, line: u64) -> Result<()> {
        self.current.as_mut().map_or(Ok(()), |item| item.finished(&mut self.pipeline).report_before(line))
    }

    /// The next chunk's result, which may be empty; or None after the last, once the rejects are complete.
    ///
    /// After a bad line or a handler's error, a further call goes on. Any other error ends the inputs.
    pub fn next_result(&mut self) -> Result<Option<T>> {
        self.report_before(u64::MAX)?;
        let mut delivered = self.current.take();
        if let Some(item) = &mut delivered {
            let is_fatal = item.failure.is_some() || item.input.extent.is_some();
            match self.pipeline.end_chunk(item) {
                Ok(ControlFlow::Continue(())) => {}
                Ok(ControlFlow::Break(())) => return self.finish(),
                Err(error) => {
                    self.run.take_if(|_| is_fatal);
                    return Err(error);
                }
            }
        }
        let Some(run) = &mut self.run else { return Ok(None) };
        let Some(mut item) = run.next(delivered, &mut || self.pipeline.progress(self.progress))? else {
            return self.finish();
        };
        self.pipeline.begin_chunk(&mut item).inspect_err(|_| self.run = None)?;
        self.progress = item.span.progress;
        Ok(Some(self.results.take(self.current.insert(item).slot)))
    }

    fn finish(&mut self) -> Result<Option<T>> {
        self.run = None;
        self.pipeline.finish_rejects().map(|()| None)
    }
}

impl Run {
    fn next(
        &mut self,
        delivered: Option<Item<'static>>,
        while_waiting: &mut dyn FnMut() -> Result<()>,
    ) -> Result<Option<Item<'static>>> {
        if self.has_lost_threads() {
            let message =
                "this reader's threads were started before a fork; start reading after it, or use one thread";
            return Err(Error::Usage(message.into()));
        }
        let Run { scheduler, work, caller, threads, process } = self;
        let mut spawn = |role: Role| {
            let scheduler = scheduler.clone();
            let work = work.clone();
            let serve = move || scheduler.serve(role, &mut |chunk, slot| work(chunk, slot));
            *process = process::id();
            thread_builder().spawn(serve).map(|thread| threads.push(thread)).is_ok()
        };
        scheduler.next(caller, delivered, &mut |chunk, slot| work(chunk, slot), &mut spawn, while_waiting)
    }

    fn has_lost_threads(&self) -> bool {
        !self.threads.is_empty() && self.process != process::id()
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        // After a fork the threads are not there to wait for, and one may have held the lock.
        if self.has_lost_threads() {
            return mem::forget(mem::take(&mut self.threads));
        }
        self.scheduler.stop();
        for thread in self.threads.drain(..) {
            let _ = thread.join();
        }
    }
}
