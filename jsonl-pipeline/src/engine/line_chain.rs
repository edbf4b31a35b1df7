//! Tells each chunk of an input its first line number, once the chunks before it have counted their lines.

use crate::{Error, Result};
use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// The wait is mostly far shorter than going to sleep would be.
const YIELDS_BEFORE_SLEEP: usize = 200;

/// A prefix sum over the line counts of the chunks that have not been delivered.
pub(super) struct LineChain {
    state: Mutex<State>,
    advanced: Condvar,
    /// The first chunk whose count is not yet summed.
    frontier: AtomicU64,
}

struct State {
    /// The sums before each undelivered chunk, up to the frontier's.
    sums: VecDeque<u64>,
    /// The counts from the frontier's on.
    counts: VecDeque<Option<u64>>,
    /// Chunks after this one will never know their place.
    broken_at: u64,
    sleepers: usize,
}

impl LineChain {
    pub fn new() -> Self {
        let state = State { sums: [0].into(), counts: VecDeque::new(), broken_at: u64::MAX, sleepers: 0 };
        LineChain { state: Mutex::new(state), advanced: Condvar::new(), frontier: AtomicU64::new(0) }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn publish(&self, index: u64, lines: u64) {
        let mut state = self.lock();
        let mut frontier = self.frontier.load(Ordering::Relaxed);
        let place = (index - frontier) as usize;
        if state.counts.len() <= place {
            state.counts.resize(place + 1, None);
        }
        state.counts[place] = Some(lines);
        while let Some(&Some(lines)) = state.counts.front() {
            let sum = state.sums.back().unwrap_or(&0) + lines;
            state.sums.push_back(sum);
            state.counts.pop_front();
            frontier += 1;
        }
        self.frontier.store(frontier, Ordering::Relaxed);
        if state.sleepers > 0 {
            self.advanced.notify_all();
        }
    }

    /// Drops the sum of the oldest chunk, which has been delivered.
    pub fn forget_oldest(&self) {
        let sums = &mut self.lock().sums;
        if sums.len() > 1 {
            sums.pop_front();
        }
    }

    pub fn break_at(&self, index: u64) {
        let mut state = self.lock();
        state.broken_at = state.broken_at.min(index);
        if state.sleepers > 0 {
            self.advanced.notify_all();
        }
    }

    /// Waits for the chunks before `index`. Those are all with running threads, which count first.
    pub fn lines_before(&self, index: u64) -> Result<u64> {
        let chunks_after = || self.frontier.load(Ordering::Relaxed).checked_sub(index);
        for _ in (0..YIELDS_BEFORE_SLEEP).take_while(|_| chunks_after().is_none()) {
            std::thread::yield_now();
        }
        let mut state = self.lock();
        loop {
            if let Some(after) = chunks_after() {
                return Ok(state.sums[state.sums.len() - 1 - after as usize]);
            }
            if state.broken_at < index {
                return Err(Error::Cancelled);
            }
            state.sleepers += 1;
            state = self.advanced.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.sleepers -= 1;
        }
    }
}
