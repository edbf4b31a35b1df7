//! Works on the pieces of a text on the job's threads, and hands the results on in order.
//!
//! Where a unit starts can depend on all the text before it, so the work is speculative. The job guesses where
//! units end, and each thread works on a piece as if it started with one. The caller takes the pieces in order, and
//! so knows whether that was true: it was if the job has used up all the text before. Otherwise the result is
//! dropped, and the job reads the piece serially. A wrong guess costs time, and never changes a result.

use super::piece_reader::{Piece, PieceReader, WhenIdle};
use super::{TextInput, TextStatus, lock};
use crate::Result;
use crate::engine::thread_builder;
use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

const SLOTS_PER_THREAD: usize = 3;

type Work<'r, T> = &'r (dyn Fn(&[u8], &mut T) + Sync);

/// A piece and its result. It is used again for a later piece.
#[derive(Default)]
struct Slot<T> {
    piece: Piece,
    result: T,
    /// The piece's LFs, if it was worked on.
    newlines: Option<u64>,
}

struct Queue<T> {
    free: Vec<Slot<T>>,
    finished: BTreeMap<u64, Slot<T>>,
    /// The last read found nothing. Only the caller waits for the input, once it has delivered all pieces.
    is_starved: bool,
    is_stopped: bool,
    panic: Option<Box<dyn std::any::Any + Send>>,
}

/// What the threads share.
struct Pool<'r, 'a, T> {
    reader: Mutex<PieceReader<'r, 'a>>,
    /// None if there is only one thread, for which nothing is gained by guessing.
    work: Option<Work<'r, T>>,
    slots: usize,
    queue: Mutex<Queue<T>>,
    changed: Condvar,
}

/// Ends the threads however the caller leaves, a panic included.
struct StopOnDrop<'p, 'r, 'a, T>(&'p Pool<'r, 'a, T>);

impl<T> Drop for StopOnDrop<'_, '_, '_, T> {
    fn drop(&mut self) {
        self.0.change(|queue| queue.is_stopped = true);
    }
}

impl<T> Pool<'_, '_, T> {
    fn change(&self, change: impl FnOnce(&mut Queue<T>)) {
        change(&mut lock(&self.queue));
        self.changed.notify_all();
    }

    fn wait<'q>(&self, queue: MutexGuard<'q, Queue<T>>) -> MutexGuard<'q, Queue<T>> {
        self.changed.wait(queue).unwrap_or_else(PoisonError::into_inner)
    }

    /// Reads a piece and works on it, or says that there is none.
    fn step(&self, mut slot: Slot<T>, when_idle: WhenIdle) -> bool {
        if !lock(&self.reader).read(&mut slot.piece, when_idle) {
            self.change(|queue| {
                queue.free.push(slot);
                queue.is_starved = true;
            });
            return false;
        }
        self.change(|queue| queue.is_starved = false);
        slot.newlines = self.work.filter(|_| slot.piece.is_aligned).map(|work| {
            work(&slot.piece.text, &mut slot.result);
            memchr::memchr_iter(b'\n', &slot.piece.text).count() as u64
        });
        self.change(|queue| {
            queue.finished.insert(slot.piece.index, slot);
            queue.is_starved = false;
        });
        true
    }

    /// The life of a thread other than the caller's.
    fn serve(&self) {
        let mut queue = lock(&self.queue);
        while !queue.is_stopped {
            let Some(slot) = (if queue.is_starved { None } else { queue.free.pop() }) else {
                queue = self.wait(queue);
                continue;
            };
            drop(queue);
            if let Err(panic) = catch_unwind(AssertUnwindSafe(|| self.step(slot, WhenIdle::KeepRest))) {
                return self.change(|queue| queue.panic = Some(panic));
            }
            queue = lock(&self.queue);
        }
    }

    /// The piece with this index; the caller works until it is there. None if the input is idle, and all that was
    /// read has been delivered.
    fn next(&self, index: u64, when_idle: WhenIdle) -> Option<Slot<T>> {
        let mut queue = lock(&self.queue);
        loop {
            if let Some(panic) = queue.panic.take() {
                resume_unwind(panic);
            }
            if let Some(slot) = queue.finished.remove(&index) {
                return Some(slot);
            }
            let is_drained = queue.is_starved && queue.free.len() == self.slots;
            let Some(slot) = (if queue.is_starved && !is_drained { None } else { queue.free.pop() }) else {
                queue = self.wait(queue);
                continue;
            };
            drop(queue);
            if !self.step(slot, if is_drained { when_idle } else { WhenIdle::KeepRest }) && is_drained {
                return None;
            }
            queue = lock(&self.queue);
        }
    }
}

impl TextInput<'_, '_> {
    /// Reads the rest of the input, from the buffer's start on, in pieces of about `piece_len` bytes that the job's
    /// threads work on.
    ///
    /// - `last_end` guesses where the last whole unit ends, in a text that starts with one.
    /// - `work` turns a piece into a `T` on some thread, as if it started with a unit. A `T` is used again for a
    ///   later piece, perhaps without having been taken, so `work` must clear it first.
    /// - `take` is called on this thread whenever text has been added to the buffer, the input is idle, or it has
    ///   ended. It discards what it has dealt with, and must not call [`TextInput::read`]. If the buffer holds just
    ///   one piece, it may get that piece's `T`; otherwise it reads the buffer itself. With one thread it always does.
    pub fn map_pieces<T: Default + Send>(
        &mut self,
        piece_len: usize,
        last_end: impl Fn(&[u8]) -> Option<usize> + Sync,
        work: impl Fn(&[u8], &mut T) + Sync,
        mut take: impl FnMut(&mut Self, Option<&mut T>, TextStatus) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let threads = self.options().thread_count();
        let slots = if threads == 1 { 1 } else { SLOTS_PER_THREAD * threads };
        let decoded = self.decoded.clone();
        let mut spooled_ahead = self.buffer.text.len();
        let start = std::mem::take(&mut self.buffer.text);
        let pool = &Pool {
            reader: Mutex::new(PieceReader::new(
                &decoded,
                start,
                self.damage.take(),
                piece_len.max(1),
                &last_end,
            )),
            work: (threads > 1).then_some(&work),
            slots,
            queue: Mutex::new(Queue {
                free: (0..slots).map(|_| Slot::default()).collect(),
                finished: BTreeMap::new(),
                is_starved: false,
                is_stopped: false,
                panic: None,
            }),
            changed: Condvar::new(),
        };
        thread::scope(|scope| {
            let _stop = StopOnDrop(pool);
            let mut due = 0;
            let mut when_idle = WhenIdle::GiveRest;
            loop {
                let Some(mut slot) = pool.next(due, when_idle) else {
                    if std::mem::replace(&mut when_idle, WhenIdle::Wait) != WhenIdle::Wait {
                        self.pipeline.flush_rejects()?;
                        if take(self, None, TextStatus::Idle)?.is_break() {
                            return Ok(());
                        }
                    }
                    continue;
                };
                when_idle = WhenIdle::GiveRest;
                due += 1;
                // One more thread starts with each piece, so a short input starts few. The work goes on without one
                // that cannot be started.
                if due < threads as u64 && slot.piece.end.is_none() {
                    let _ = thread_builder().spawn_scoped(scope, || pool.serve());
                }
                let has_result = self.add_piece(&mut slot, &mut spooled_ahead)?;
                if take(self, has_result.then_some(&mut slot.result), TextStatus::More)?.is_break() {
                    return Ok(());
                }
                if let Some(end) = slot.piece.end.take() {
                    end.map_err(|error| self.place_at_end(error))?;
                    return take(self, None, TextStatus::End).map(drop);
                }
                pool.change(|queue| queue.free.push(slot));
            }
        })
    }

    /// Adds a piece to the buffer, and says whether its result holds.
    fn add_piece<T>(&mut self, slot: &mut Slot<T>, spooled_ahead: &mut usize) -> Result<bool> {
        let text = &mut slot.piece.text;
        if self.is_replayed {
            self.replay.spool(text.get(*spooled_ahead..).unwrap_or_default())?;
            *spooled_ahead = spooled_ahead.saturating_sub(text.len());
        }
        self.advance(slot.piece.progress)?;
        let newlines = slot.newlines.filter(|_| self.buffer.text.is_empty());
        match newlines {
            Some(newlines) => self.buffer.swap_text(text, newlines),
            None => self.buffer.text.extend_from_slice(text),
        }
        Ok(newlines.is_some())
    }
}
