//! Cancels jobs from another thread.

use jsonl::{jsonl_diagnostics, jsonl_diagnostics_cancel};
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering};
use std::sync::{Mutex, PoisonError};

/// Serves one job at a time. Once it is cancelled, so is each later job.
#[derive(Default)]
pub struct Canceller {
    is_cancelled: AtomicBool,
    /// The diagnostics of the job that is running. The lock keeps them from being freed while they are cancelled.
    running: Mutex<AtomicPtr<jsonl_diagnostics>>,
}

impl Canceller {
    pub const fn new() -> Self {
        Canceller {
            is_cancelled: AtomicBool::new(false),
            running: Mutex::new(AtomicPtr::new(std::ptr::null_mut())),
        }
    }

    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::SeqCst)
    }

    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::SeqCst);
        let mut running = self.running.lock().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: `during` clears the pointer, under the lock, before its handle can be freed.
        jsonl_diagnostics_cancel(unsafe { running.get_mut().as_ref() });
    }

    /// Runs `job`, which reports to `handle`.
    pub(super) fn during<T>(&self, handle: Option<&jsonl_diagnostics>, job: impl FnOnce() -> T) -> T {
        self.set_running(handle);
        if self.is_cancelled() {
            self.cancel();
        }
        let result = job();
        self.set_running(None);
        result
    }

    fn set_running(&self, handle: Option<&jsonl_diagnostics>) {
        let pointer = handle.map_or(std::ptr::null(), std::ptr::from_ref).cast_mut();
        *self.running.lock().unwrap_or_else(PoisonError::into_inner).get_mut() = pointer;
    }
}
