//! Tells each chunk its first line number, once the chunks before it have counted their lines.

use crate::{Error, Result};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// The wait is mostly far shorter than going to sleep would be.
const YIELDS_BEFORE_SLEEP: usize = 200;

pub(super) struct LineChain {
    state: Mutex<State>,
    advanced: Condvar,
    /// The first chunk whose count is not yet summed.
    frontier: AtomicU64,
}

struct State {
    /// Both are rings over the chunks in flight.
    counts: Vec<Option<u64>>,
    lines_before: Vec<u64>,
    /// Chunks after this one will never know their place.
    broken_at: u64,
    sleepers: usize,
}

impl LineChain {
    pub fn new(in_flight: usize) -> Self {
        let (counts, lines_before) = (vec![None; in_flight + 1], vec![0; in_flight + 1]);
        let state = Mutex::new(State { counts, lines_before, broken_at: u64::MAX, sleepers: 0 });
        LineChain { state, advanced: Condvar::new(), frontier: AtomicU64::new(0) }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn publish(&self, index: u64, lines: u64) {
        let mut state = self.lock();
        let ring = state.counts.len() as u64;
        state.counts[(index % ring) as usize] = Some(lines);
        let mut frontier = self.frontier.load(Ordering::Relaxed);
        while let Some(lines) = state.counts[(frontier % ring) as usize].take() {
            state.lines_before[((frontier + 1) % ring) as usize] =
                state.lines_before[(frontier % ring) as usize] + lines;
            frontier += 1;
        }
        self.frontier.store(frontier, Ordering::Relaxed);
        if state.sleepers > 0 {
            self.advanced.notify_all();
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
        let is_known = || self.frontier.load(Ordering::Relaxed) >= index;
        for _ in (0..YIELDS_BEFORE_SLEEP).take_while(|_| !is_known()) {
            std::thread::yield_now();
        }
        let mut state = self.lock();
        while !is_known() {
            if state.broken_at < index {
                return Err(Error::Cancelled);
            }
            state.sleepers += 1;
            state = self.advanced.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.sleepers -= 1;
        }
        Ok(state.lines_before[(index % state.counts.len() as u64) as usize])
    }
}
