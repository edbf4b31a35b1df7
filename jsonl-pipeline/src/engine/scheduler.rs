//! Does the queue's tasks on the threads of a run, and hands the finished chunks to the caller.
//!
//! Every thread opens, reads, decompresses and works, whichever is due. Only a live input gets one more thread,
//! since reading it may wait for long. Where the system refuses a thread, the others do its share.

use super::chunk::Account;
use super::line_chain::LineChain;
use super::queue::{Abilities, Item, LIVE_READER, Queue, Task, TaskResult, WORKER};
use super::{Chunk, Failure, Rules, WorkItem};
use crate::chunker::{self, PlainChunker, SpanKind, oversize};
use crate::framing::Frame;
use crate::wait::WAIT_INTERVAL;
use crate::{Parser, Result, Source};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

/// Turns a chunk into the result in a slot.
pub(super) type Work<'w> = &'w mut dyn FnMut(&mut Chunk<'_>, usize) -> Result<()>;

#[derive(Clone, Copy)]
pub(super) enum Role {
    /// With the thread's number.
    Worker(usize),
    LiveReader,
}

/// What one thread keeps from chunk to chunk.
struct Worker {
    number: usize,
    parser: Option<Parser>,
    /// For the chunks of plain inputs.
    buffer: Vec<u8>,
}

impl Worker {
    fn new(number: usize) -> Self {
        Worker { number, parser: None, buffer: Vec::new() }
    }
}

/// The thread that takes the results.
pub(super) struct Caller {
    worker: Worker,
    /// Whether it works even though other threads do.
    always_works: bool,
    /// None until threads have been asked for.
    other_workers: Option<usize>,
    has_live_reader: Option<bool>,
}

impl Caller {
    pub fn new(always_works: bool) -> Self {
        Caller { worker: Worker::new(0), always_works, other_workers: None, has_live_reader: None }
    }
}

struct Shared<'a> {
    queue: Queue<'a>,
    is_stopped: bool,
    sleeping_workers: usize,
    is_reader_asleep: bool,
    /// If the caller sleeps, whether it would work.
    sleeping_caller: Option<bool>,
}

pub(super) struct Scheduler<'a> {
    pub rules: Rules,
    shared: Mutex<Shared<'a>>,
    for_workers: Condvar,
    for_reader: Condvar,
    for_caller: Condvar,
}

impl<'a> Scheduler<'a> {
    fn lock(&self) -> MutexGuard<'_, Shared<'a>> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Makes every thread leave `serve` soon.
    pub fn stop(&self) {
        self.rules.options.cancel.cancel();
        self.lock().is_stopped = true;
        self.for_workers.notify_all();
        self.for_reader.notify_all();
    }

    pub fn new(inputs: Vec<Source<'a>>, rules: Rules) -> Self {
        let shared = Shared {
            queue: Queue::new(inputs, rules.options.threads, rules.options.chunk_size),
            is_stopped: false,
            sleeping_workers: 0,
            is_reader_asleep: false,
            sleeping_caller: None,
        };
        let [for_workers, for_reader, for_caller] = Default::default();
        Scheduler { rules, shared: Mutex::new(shared), for_workers, for_reader, for_caller }
    }

    /// Does tasks until the run is stopped.
    pub fn serve(&self, role: Role, work: Work<'_>) {
        let (mut worker, abilities) = match role {
            Role::Worker(number) => (Worker::new(number), WORKER),
            Role::LiveReader => (Worker::new(0), LIVE_READER),
        };
        let mut shared = self.lock();
        while !shared.is_stopped {
            let task = shared.queue.take_task(abilities);
            self.wake(&shared);
            shared = match task {
                Some(task) => self.perform(shared, task, &mut worker, work),
                None if abilities.works => {
                    shared.sleeping_workers += 1;
                    shared.queue.idle_workers += 1;
                    let mut shared = self.for_workers.wait(shared).unwrap_or_else(PoisonError::into_inner);
                    shared.sleeping_workers -= 1;
                    shared.queue.idle_workers -= 1;
                    shared
                }
                None => {
                    shared.is_reader_asleep = true;
                    let mut shared = self.for_reader.wait(shared).unwrap_or_else(PoisonError::into_inner);
                    shared.is_reader_asleep = false;
                    shared
                }
            };
        }
    }

    /// The next chunk in order, or None after the last. Until that is finished, the caller does tasks or sleeps.
    ///
    /// `delivered` is the chunk before. `while_waiting` is called now and then, and its error ends the wait.
    pub fn next(
        &self,
        caller: &mut Caller,
        delivered: Option<Item<'a>>,
        work: Work<'_>,
        spawn: &mut dyn FnMut(Role) -> bool,
        while_waiting: &mut dyn FnMut() -> Result<()>,
    ) -> Result<Option<Item<'a>>> {
        let mut shared = self.lock();
        if let Some(item) = delivered {
            shared.queue.recycle(item);
        }
        loop {
            if let Some(item) = shared.queue.take_finished() {
                self.rules.decoder_threads.set_due_input(shared.queue.due_ticket());
                self.wake(&shared);
                return Ok(Some(item));
            }
            if shared.queue.has_ended() {
                return Ok(None);
            }
            shared = self.start_threads(shared, caller, spawn);
            let works = caller.always_works || caller.other_workers.is_none_or(|others| others == 0);
            // A read that waits must not hold back the chunks before it.
            let reads_live = caller.has_live_reader != Some(true) && shared.queue.is_drained();
            let abilities = Abilities { works, reads_live };
            if let Some(task) = shared.queue.take_task(abilities) {
                self.wake(&shared);
                shared = self.perform(shared, task, &mut caller.worker, work);
            } else if !shared.queue.has_finished() {
                self.wake(&shared);
                shared = self.sleep(shared, works, while_waiting)?;
            }
        }
    }

    /// Starts the threads once it is known that there is enough for them to do.
    fn start_threads<'s>(
        &'s self,
        mut shared: MutexGuard<'s, Shared<'a>>,
        caller: &mut Caller,
        spawn: &mut dyn FnMut(Role) -> bool,
    ) -> MutexGuard<'s, Shared<'a>> {
        let threads = self.rules.options.threads;
        if threads > 1 && caller.has_live_reader.is_none() && shared.queue.is_live() {
            caller.has_live_reader = Some(spawn(Role::LiveReader));
        }
        if threads == 1 || caller.other_workers.is_some() {
            return shared;
        }
        // A caller that must stay responsive never works, however little there is to do.
        let wanted =
            if caller.always_works { 1..threads.min(shared.queue.parallelism()) } else { 0..threads };
        if wanted.is_empty() {
            return shared;
        }
        drop(shared);
        caller.other_workers = Some(wanted.take_while(|&number| spawn(Role::Worker(number))).count());
        self.lock()
    }

    fn sleep<'s>(
        &'s self,
        mut shared: MutexGuard<'s, Shared<'a>>,
        works: bool,
        while_waiting: &mut dyn FnMut() -> Result<()>,
    ) -> Result<MutexGuard<'s, Shared<'a>>> {
        shared.sleeping_caller = Some(works);
        shared.queue.idle_workers += usize::from(works);
        let (mut shared, wait) =
            self.for_caller.wait_timeout(shared, WAIT_INTERVAL).unwrap_or_else(PoisonError::into_inner);
        shared.sleeping_caller = None;
        shared.queue.idle_workers -= usize::from(works);
        if !wait.timed_out() {
            return Ok(shared);
        }
        drop(shared);
        while_waiting().map(|()| self.lock())
    }

    /// Wakes the threads that have something to do. A woken worker that finds a task wakes the next.
    fn wake(&self, shared: &Shared<'a>) {
        let has_work = shared.queue.idle_workers > 0 && shared.queue.has_work();
        if has_work && shared.sleeping_workers > 0 {
            self.for_workers.notify_one();
        }
        let is_needed = has_work && shared.sleeping_workers == 0;
        if shared.sleeping_caller.is_some_and(|works| shared.queue.has_finished() || (works && is_needed)) {
            self.for_caller.notify_one();
        }
        if shared.is_reader_asleep && shared.queue.has_live_task() {
            self.for_reader.notify_one();
        }
    }

    /// Does `task` with the lock released.
    fn perform<'s>(
        &'s self,
        shared: MutexGuard<'s, Shared<'a>>,
        task: Task<'a>,
        worker: &mut Worker,
        work: Work<'_>,
    ) -> MutexGuard<'s, Shared<'a>> {
        self.rules.decoder_threads.set_due_input(shared.queue.due_ticket());
        drop(shared);
        let result = match task {
            Task::Open(ticket, source) => {
                let options = self.rules.decoder_threads.options_for(ticket, &self.rules.options);
                TaskResult::Opened(ticket, attempt(|| chunker::open(*source, &options)))
            }
            Task::Unpack(ticket, archive) => TaskResult::Unpacked(ticket, attempt(|| archive.unpack())),
            Task::Read(mut stream, mut item) => {
                item.failure = attempt(|| stream.read(&mut item.buffer).map(|span| item.span = span)).err();
                TaskResult::Read(stream, item)
            }
            Task::Work(plain, chain, mut item) => {
                item.failure = attempt(|| self.work_on(&mut item, plain, &chain, worker, work)).err();
                if item.failure.is_some() {
                    chain.break_at(item.index);
                }
                TaskResult::Worked(item)
            }
        };
        let mut shared = self.lock();
        shared.queue.complete(result);
        shared
    }

    fn work_on(
        &self,
        item: &mut WorkItem<'a>,
        plain: Option<Arc<PlainChunker<'a>>>,
        chain: &LineChain,
        worker: &mut Worker,
        work: Work<'_>,
    ) -> Result<()> {
        if let Some(plain) = &plain {
            item.span = plain.read(item.index, &mut worker.buffer)?;
            item.plain = (item.span.kind == SpanKind::LinesBeforeLongLine).then(|| plain.clone());
        }
        let backing =
            plain.as_ref().map_or(&item.buffer[..], |plain| plain.memory().unwrap_or(&worker.buffer));
        let bytes = item.span.lines(backing);
        let frame = Frame::of(&mut item.frame, bytes, item.span.offset, &self.rules.options);
        let bytes = frame.map_or(bytes, |frame| &frame.text);
        item.diagnostics.chunk_offset = item.span.offset;
        item.facts.result_size = bytes.len();
        let account = Account {
            rules: &self.rules,
            index: item.index,
            chain,
            is_counted: false,
            long_lines: item.span.long_lines(),
            frame,
            extent: item.input.extent,
            facts: &mut item.facts,
            diagnostics: &mut item.diagnostics,
        };
        let mut chunk =
            Chunk { bytes, input: &item.input, thread: worker.number, parser: &mut worker.parser, account };
        let result = if chunk.original().is_empty() { Ok(()) } else { work(&mut chunk, item.slot) };
        chunk.line_count();
        if bytes.len().max(worker.buffer.len()) > oversize(self.rules.options.chunk_size) {
            *worker = Worker::new(worker.number);
        }
        result
    }
}

fn attempt<R>(task: impl FnOnce() -> Result<R>) -> Result<R, Failure> {
    catch_unwind(AssertUnwindSafe(task)).map_err(Err)?.map_err(Ok)
}
