//! Reads several inputs at the same time, each with a scheduler of its own.

use super::queue::Item;
use super::scheduler::{Caller, Role, Scheduler, Work};
use super::{Chunk, FinishedChunk, Results, Rules, StopOnDrop, thread_builder};
use crate::pipeline::InputState;
use crate::{Pipeline, Progress, Result, Sink, Source};
use std::mem;

/// More inputs get no threads, since each would need its own.
const MOST_WITH_THREADS: usize = 16;
/// About the chunks that an input has under way, with their results.
const CHUNKS_HELD: usize = 32;
const SMALLEST_CHUNK: usize = 4 << 10;

/// The inputs of [`Job::side_by_side`](crate::job::Job::side_by_side), by their numbers from 0.
pub struct SideBySide<'r, 'a, T> {
    inputs: Vec<Input<'r, 'a>>,
    /// The input whose state the pipeline has.
    active: usize,
    results: &'r Results<T>,
    work: Work<'r>,
    spawn: &'r dyn Fn(usize, Role) -> bool,
    pipeline: &'r mut Pipeline<'a>,
    output: &'r mut Sink<'a>,
}

struct Input<'r, 'a> {
    scheduler: &'r Scheduler<'a>,
    caller: Caller,
    /// The chunk whose result was given last.
    current: Option<Item<'a>>,
    state: InputState,
    /// The sum of these stands for the progress, since that of one input would jump about.
    progress: Progress,
}

/// Each scheduler numbers its slots from 0, and all keep their results in one place.
fn shared_slot(slot: usize, input: usize, inputs: usize) -> usize {
    slot * inputs + input
}

impl<'a> Pipeline<'a> {
    pub(crate) fn side_by_side<S, T: Default + Send, R>(
        &mut self,
        mut sources: Vec<Source<'a>>,
        output: &mut Sink<'a>,
        init: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, &mut Chunk<'_>, &mut T) -> Result<()> + Sync,
        body: impl FnOnce(&mut SideBySide<'_, 'a, T>) -> Result<R>,
    ) -> Result<R> {
        self.prepare(&mut sources)?;
        let count = sources.len().max(1);
        let threads = self.options.thread_count();
        let threads = if count > MOST_WITH_THREADS { 1 } else { (threads / count + 1).max(2).min(threads) };
        let chunk_size = (self.options.get_memory() / CHUNKS_HELD / count).max(SMALLEST_CHUNK);
        let options =
            self.options.clone().threads(threads).chunk_size(chunk_size.min(self.options.chunk_size));
        let schedule = |source| Ok(Scheduler::new(vec![source], Rules::with_options(self, &options)?));
        let schedulers = &sources.into_iter().map(schedule).collect::<Result<Vec<_>>>()?;
        let results = &Results::default();
        let new_work = &|| results.thread_work(&init, &work);
        std::thread::scope(|scope| {
            let _stops: Vec<_> = schedulers.iter().map(StopOnDrop).collect();
            let spawn = |input: usize, role: Role| {
                let serve = move || {
                    let mut work = new_work();
                    schedulers[input]
                        .serve(role, &mut |chunk, slot| work(chunk, shared_slot(slot, input, count)));
                };
                thread_builder().spawn_scoped(scope, serve).is_ok()
            };
            let inputs = schedulers.iter().map(|scheduler| Input {
                scheduler,
                caller: Caller::new(true),
                current: None,
                state: InputState::default(),
                progress: Progress::default(),
            });
            let work = &mut new_work();
            body(&mut SideBySide {
                inputs: inputs.collect(),
                active: 0,
                results,
                work,
                spawn: &spawn,
                pipeline: self,
                output,
            })
        })
    }
}

impl<'a, T: Default> SideBySide<'_, 'a, T> {
    /// The number of inputs, with folders taken apart. An archive is one.
    pub fn count(&self) -> usize {
        self.inputs.len()
    }

    /// The job's output.
    pub fn output(&mut self) -> &mut Sink<'a> {
        self.output
    }

    /// The input's current chunk, to report through, unless it has none.
    pub fn chunk(&mut self, input: usize) -> Option<FinishedChunk<'_, 'a>> {
        self.activate(input);
        Some(self.inputs[input].current.as_mut()?.finished(self.pipeline))
    }

    /// The result for the input's next chunk, which may be empty; or None after its last. It first reports what is
    /// left of the current chunk, and flushes the output if it may have to wait.
    pub fn next_result(&mut self, number: usize) -> Result<Option<T>> {
        self.chunk(number).map_or(Ok(()), |mut chunk| chunk.report_before(u64::MAX))?;
        let mut delivered = self.inputs[number].current.take();
        if let Some(item) = &mut delivered {
            if item.span.progress.bytes > 0 {
                self.inputs[number].progress = item.span.progress;
            }
            let all = || self.inputs.iter().map(|input| input.progress);
            item.span.progress =
                Progress { bytes: all().map(|one| one.bytes).sum(), total: all().map(|one| one.total).sum() };
            if item.span.is_idle {
                self.output.flush()?;
            }
            // Only a second pass breaks.
            let _ = self.pipeline.end_chunk(item)?;
        }
        let count = self.count();
        let Input { scheduler, caller, current, .. } = &mut self.inputs[number];
        let spawn = &mut |role| (self.spawn)(number, role);
        let work: Work<'_> = &mut |chunk, slot| (self.work)(chunk, shared_slot(slot, number, count));
        let Some(mut item) = scheduler.next(caller, delivered, work, spawn, &mut || Ok(()))? else {
            return Ok(None);
        };
        self.pipeline.begin_chunk(&mut item)?;
        Ok(Some(self.results.take(shared_slot(current.insert(item).slot, number, count))))
    }

    fn activate(&mut self, input: usize) {
        if input != self.active {
            mem::swap(&mut self.pipeline.input, &mut self.inputs[self.active].state);
            mem::swap(&mut self.pipeline.input, &mut self.inputs[input].state);
            self.active = input;
        }
    }
}
