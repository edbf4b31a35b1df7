//! Threads for encoding and decoding, which start when there is work for them and end with their pool.
//!
//! Whoever waits for a result runs tasks meanwhile, so a pool works with any number of threads, none included.
//! `rayon` was passed over: its pools start all their threads at once, and fail if one is refused.

use crate::Cancel;
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

pub(crate) struct Pool {
    shared: Arc<Shared>,
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    has_task: Condvar,
}

#[derive(Default)]
struct State {
    tasks: VecDeque<Box<dyn FnOnce() + Send>>,
    threads: Vec<JoinHandle<()>>,
    /// How many more threads may be started.
    unstarted: usize,
    idle: usize,
    is_stopped: bool,
}

/// The result of a task, once that has run. Dropping it cancels the task.
pub(crate) struct Pending<T> {
    slot: Arc<Slot<T>>,
    cancel: Cancel,
}

struct Slot<T> {
    result: Mutex<Option<thread::Result<T>>>,
    is_filled: Condvar,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Pool {
    /// `threads` counts the caller.
    pub fn new(threads: usize) -> Self {
        let state = State { unstarted: threads.saturating_sub(1), ..State::default() };
        let shared = Shared { state: Mutex::new(state), has_task: Condvar::new() };
        Pool { shared: Arc::new(shared) }
    }

    /// Queues `task`. Its token is cancelled with `cancel`, and when nobody wants the result any more.
    pub fn submit<T: Send + 'static>(
        &self,
        cancel: &Cancel,
        task: impl FnOnce(&Cancel) -> T + Send + 'static,
    ) -> Pending<T> {
        let slot = Arc::new(Slot { result: Mutex::new(None), is_filled: Condvar::new() });
        let pending = Pending { slot, cancel: cancel.child() };
        let slot = Arc::downgrade(&pending.slot);
        let cancel = pending.cancel.clone();
        let mut state = lock(&self.shared.state);
        state.tasks.push_back(Box::new(move || {
            let Some(slot) = slot.upgrade() else { return };
            let result = catch_unwind(AssertUnwindSafe(|| task(&cancel)));
            *lock(&slot.result) = Some(result);
            slot.is_filled.notify_one();
        }));
        if state.idle > 0 {
            self.shared.has_task.notify_one();
        }
        // One task is left for the caller, so that a small job starts no thread.
        if state.unstarted > 0 && state.tasks.len() > state.idle + 1 {
            let shared = self.shared.clone();
            match thread::Builder::new().name("jsonl-codec".into()).spawn(move || shared.serve()) {
                Ok(thread) => {
                    state.threads.push(thread);
                    state.unstarted -= 1;
                }
                Err(_) => state.unstarted = 0,
            }
        }
        pending
    }

    /// Runs tasks until `pending` has its result. A panic of its task goes on here.
    pub fn wait<T>(&self, pending: Pending<T>) -> T {
        while !pending.is_ready() {
            let Some(task) = lock(&self.shared.state).tasks.pop_front() else { break };
            task();
        }
        let mut result = lock(&pending.slot.result);
        loop {
            match result.take() {
                Some(result) => return result.unwrap_or_else(|panic| resume_unwind(panic)),
                None => result = pending.slot.is_filled.wait(result).unwrap_or_else(PoisonError::into_inner),
            }
        }
    }
}

impl Shared {
    fn serve(&self) {
        let mut state = lock(&self.state);
        while !state.is_stopped {
            if let Some(task) = state.tasks.pop_front() {
                drop(state);
                task();
                state = lock(&self.state);
            } else {
                state.idle += 1;
                state = self.has_task.wait(state).unwrap_or_else(PoisonError::into_inner);
                state.idle -= 1;
            }
        }
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        let mut state = lock(&self.shared.state);
        state.is_stopped = true;
        let threads = std::mem::take(&mut state.threads);
        drop(state);
        self.shared.has_task.notify_all();
        for thread in threads {
            let _ = thread.join();
        }
    }
}

impl<T> Pending<T> {
    pub fn is_ready(&self) -> bool {
        lock(&self.slot.result).is_some()
    }
}

impl<T> Drop for Pending<T> {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

/// Tasks on threads of their own, whose results are taken in order. The caller runs tasks while it waits, and a
/// task's panic goes on in the caller.
pub struct OrderedTasks<T> {
    /// Before the pool, so that the tasks are cancelled before their threads are waited for.
    pending: VecDeque<Pending<T>>,
    most_pending: usize,
    cancel: Cancel,
    pool: Pool,
}

impl<T: Send + 'static> OrderedTasks<T> {
    /// `threads` counts the caller. A task's token is cancelled with `cancel`, and when this is dropped.
    pub fn new(threads: usize, cancel: &Cancel) -> Self {
        // While the caller runs a task it submits none, so each other thread needs one in reserve.
        let most_pending = if threads > 1 { 2 * threads - 1 } else { 0 };
        OrderedTasks {
            pending: VecDeque::new(),
            most_pending,
            cancel: cancel.clone(),
            pool: Pool::new(threads),
        }
    }

    /// Queues `task`. Take all that is due afterwards, which bounds the memory.
    pub fn submit(&mut self, task: impl FnOnce(&Cancel) -> T + Send + 'static) {
        self.pending.push_back(self.pool.submit(&self.cancel, task));
    }

    /// As [`OrderedTasks::submit`], for a task whose result comes before all others.
    pub fn submit_first(&mut self, task: impl FnOnce(&Cancel) -> T + Send + 'static) {
        self.pending.push_front(self.pool.submit(&self.cancel, task));
    }

    /// How many results have not been taken.
    pub fn pending(&self) -> usize {
        self.pending.len()
    }

    /// The oldest result, if it is ready.
    pub fn take_ready(&mut self) -> Option<T> {
        if self.pending.front()?.is_ready() { self.take() } else { None }
    }

    /// The oldest result, if it is ready or too many are pending.
    pub fn take_due(&mut self) -> Option<T> {
        let is_due = self.pending.len() > self.most_pending || self.pending.front()?.is_ready();
        if is_due { self.take() } else { None }
    }

    /// The oldest result, however long it takes.
    pub fn take(&mut self) -> Option<T> {
        self.pending.pop_front().map(|pending| self.pool.wait(pending))
    }
}
