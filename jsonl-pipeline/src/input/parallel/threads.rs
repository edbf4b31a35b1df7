//! The threads and the memory for decompressing, which all inputs of a run share.

use crate::Options;
use crate::pool::Pool;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const MOST_THREADS: usize = 32;
/// The budget for queued segments and their text.
const MEMORY_PER_THREAD: usize = 48 << 20;
const MOST_MEMORY: usize = 256 << 20;

pub(crate) struct DecoderThreads {
    count: usize,
    pool: Pool,
    budget: usize,
    reserved: AtomicUsize,
    /// The input whose results are being delivered.
    due_input: AtomicUsize,
}

/// One input's access to them.
#[derive(Clone)]
pub(crate) struct InputThreads {
    shared: Arc<DecoderThreads>,
    input: usize,
}

/// A part of the budget, until it is dropped.
pub(super) struct Reservation {
    shared: Arc<DecoderThreads>,
    bytes: usize,
}

impl DecoderThreads {
    /// Starts none yet.
    pub fn new(options: &Options) -> Arc<Self> {
        let count = options.thread_count().min(MOST_THREADS);
        Arc::new(DecoderThreads {
            count,
            pool: Pool::new(count),
            budget: (count * MEMORY_PER_THREAD).min(MOST_MEMORY),
            reserved: AtomicUsize::new(0),
            due_input: AtomicUsize::new(0),
        })
    }

    /// The options with which input number `input` is opened.
    pub fn options_for(self: &Arc<Self>, input: usize, options: &Options) -> Options {
        let decoder_threads = (self.count > 1).then(|| InputThreads { shared: self.clone(), input });
        Options { decoder_threads, ..options.clone() }
    }

    pub fn set_due_input(&self, input: usize) {
        self.due_input.store(input, Relaxed);
    }
}

impl InputThreads {
    pub(super) fn count(&self) -> usize {
        self.shared.count
    }

    pub(super) fn pool(&self) -> &Pool {
        &self.shared.pool
    }

    fn is_due(&self) -> bool {
        self.input == self.shared.due_input.load(Relaxed)
    }

    /// Whether the input may hold one segment. Later inputs leave half of the budget to the one that is due.
    pub(super) fn may_start(&self) -> bool {
        self.is_due() || self.shared.reserved.load(Relaxed) < self.shared.budget / 2
    }

    /// Whether it may hold a further one.
    pub(super) fn may_read_ahead(&self) -> bool {
        self.is_due() && self.shared.reserved.load(Relaxed) < self.shared.budget
    }

    pub(super) fn reserve(&self, bytes: usize) -> Reservation {
        self.shared.reserved.fetch_add(bytes, Relaxed);
        Reservation { shared: self.shared.clone(), bytes }
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.shared.reserved.fetch_sub(self.bytes, Relaxed);
    }
}

impl fmt::Debug for InputThreads {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("InputThreads").field("input", &self.input).finish_non_exhaustive()
    }
}
