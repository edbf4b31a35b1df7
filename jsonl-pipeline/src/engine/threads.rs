//! Sends a fixed number of slots round: from the cutter to any worker, and to the caller in order.
//!
//! The slots bound the memory. The caller works on chunks whenever no result is due, so that nothing
//! sleeps while there is work. A stream has one more thread, which reads and decompresses.

use super::{Chunk, Slot, Turn, Work, Worker};
use crate::cut::{Cut, CutKind, Cutter, PlainCutter, StreamCutter};
use crate::{Error, Pipeline, Result};
use crossbeam_channel::{Receiver, Sender, bounded, select_biased};
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

pub(super) const SLOTS_PER_THREAD: usize = 6;
/// As much as a main thread has, for work that recurses through the deepest records.
const STACK_SIZE: usize = 8 << 20;

/// Releases every waiting thread however the caller leaves, a panic included.
struct Release<'r, F: Fn()>(&'r AtomicBool, F);

impl<F: Fn()> Drop for Release<'_, F> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
        (self.1)();
    }
}

pub(super) fn run<'h, S, T, I, F>(
    pipeline: &mut Pipeline<'h>,
    cutter: Cutter<'_>,
    threads: usize,
    work: &Work<'_, I, F>,
    consume: &mut impl FnMut(&mut T, &mut Turn<'_, 'h>) -> Result<ControlFlow<()>>,
) -> Result<()>
where
    T: Default + Send,
    I: Fn() -> S + Sync,
    F: Fn(&mut S, &mut Chunk<'_>, &mut T) -> Result<()> + Sync,
{
    let (plain, stream) = match cutter {
        Cutter::Plain(mut plain) => {
            plain.in_flight = (threads * SLOTS_PER_THREAD) as u64 * pipeline.options.chunk_size as u64;
            (Some(plain), None)
        }
        Cutter::Stream(stream) => (None, Some(stream)),
    };
    let (plain, stop, slots) = (plain.as_ref(), &AtomicBool::new(false), threads * SLOTS_PER_THREAD);
    let chunk_size = pipeline.options.chunk_size;
    let new_worker = || {
        let (mut worker, mut buffer) = (Worker::new(), Vec::new());
        move |slot: &mut Slot<T>| work_on(work, &mut worker, slot, plain, &mut buffer)
    };

    thread::scope(|scope| {
        let (task_sender, tasks) = bounded::<Box<Slot<T>>>(slots);
        let (result_sender, results) = bounded(slots);
        let (free_sender, free) = bounded(slots);
        let _release = Release(stop, || work.chain.break_at(0));
        let builder = || thread::Builder::new().name("jsonl".into()).stack_size(STACK_SIZE);

        let refill = if let Some(stream) = stream {
            let tasks = task_sender.clone();
            builder()
                .spawn_scoped(scope, move || read_stream(stream, &free, &tasks, chunk_size, slots, stop))?;
            &free_sender
        } else {
            &task_sender
        };
        for _ in 1..threads {
            let (tasks, results) = (tasks.clone(), result_sender.clone());
            // Where the system refuses a thread, the others do its share.
            let _ = builder().spawn_scoped(scope, move || {
                let mut work_on = new_worker();
                for mut slot in tasks.iter().take_while(|_| !stop.load(Ordering::Relaxed)) {
                    work_on(&mut slot);
                    let _ = results.send(slot);
                }
            });
        }

        // A send fails only after a stream's reader has sent its last slot.
        for index in 0..slots as u64 {
            let _ = refill.send(Box::new(Slot { index, ..Slot::default() }));
        }
        let mut finished: Vec<Option<Box<Slot<T>>>> = (0..slots).map(|_| None).collect();
        let (mut work_on, mut due) = (new_worker(), 0);
        loop {
            let slot = select_biased! {
                recv(results) -> slot => slot,
                recv(tasks) -> slot => slot.map(|mut slot| {
                    work_on(&mut slot);
                    slot
                }),
            };
            let slot = slot.expect("this thread holds a sender of both channels");
            let place = (slot.index % slots as u64) as usize;
            finished[place] = Some(slot);
            while let Some(mut slot) = finished[due].take() {
                if pipeline.deliver(&mut slot, plain, consume)?.is_break() {
                    return Ok(());
                }
                slot.index += slots as u64;
                let _ = refill.send(slot);
                due = (due + 1) % slots;
            }
        }
    })
}

/// Cuts the slot if the input is plain, and works on it. Whatever goes wrong is left in the slot.
fn work_on<S, T, I, F>(
    work: &Work<'_, I, F>,
    worker: &mut Worker<S>,
    slot: &mut Slot<T>,
    plain: Option<&PlainCutter<'_>>,
    buffer: &mut Vec<u8>,
) where
    I: Fn() -> S,
    F: Fn(&mut S, &mut Chunk<'_>, &mut T) -> Result<()>,
{
    if slot.failure.is_none() {
        let result = catch_unwind(AssertUnwindSafe(|| {
            let Some(plain) = plain else { return work.process(worker, slot, None) };
            slot.cut = Cut::default();
            slot.cut = plain.cut(slot.index, buffer)?;
            work.process(worker, slot, Some(plain.memory().unwrap_or(buffer)))
        }));
        slot.failure = result.map(Result::err).transpose();
    }
    if slot.failure.is_some() {
        work.chain.break_at(slot.index);
    }
    if buffer.len() > work.oversize {
        *buffer = Vec::new();
    }
}

fn read_stream<T>(
    mut cutter: StreamCutter<'_>,
    free: &Receiver<Box<Slot<T>>>,
    tasks: &Sender<Box<Slot<T>>>,
    chunk_size: usize,
    slots: usize,
    stop: &AtomicBool,
) {
    // A chunk many times the usual size is followed by as many empty ones, to hold memory down.
    let mut empty_ones_owed = 0;
    for mut slot in free {
        slot.cut = Cut::default();
        if empty_ones_owed > 0 {
            empty_ones_owed -= 1;
            slot.buffer = Vec::new();
        } else {
            match catch_unwind(AssertUnwindSafe(|| cutter.cut(&mut slot.buffer, stop))) {
                Ok(Ok(cut)) => slot.cut = cut,
                Ok(Err(error)) => slot.failure = Some(Ok::<Error, _>(error)),
                Err(panic) => slot.failure = Some(Err(panic)),
            }
            empty_ones_owed = (slot.cut.bytes.len() / chunk_size).saturating_sub(1).min(slots - 1);
        }
        let is_last = slot.failure.is_some() || slot.cut.kind == CutKind::End;
        if tasks.send(slot).is_err() || is_last {
            return;
        }
    }
}
