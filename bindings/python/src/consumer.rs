//! Guards what an Arrow consumer calls against a wrong idea of who holds the GIL.
//!
//! If the consumer runs within a call of ours, as in a generator that is being written, PyO3 takes the GIL for held
//! even after the consumer has released it.
#![allow(unsafe_code)]

use pyo3::{Python, ffi};

/// An iterator that is advanced and dropped without the GIL, and with PyO3 aware of that.
pub struct Detached<I: Send>(Option<I>);

impl<I: Send> Detached<I> {
    pub fn new(items: I) -> Self {
        Detached(Some(items))
    }
}

impl<I: Iterator<Item: Send> + Send> Iterator for Detached<I> {
    type Item = I::Item;

    fn next(&mut self) -> Option<I::Item> {
        detached(|| self.0.as_mut()?.next())
    }
}

impl<I: Send> Drop for Detached<I> {
    fn drop(&mut self) {
        detached(|| self.0 = None);
    }
}

fn detached<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    struct Held(ffi::PyGILState_STATE);

    impl Drop for Held {
        fn drop(&mut self) {
            // SAFETY: the state comes from `PyGILState_Ensure` on this thread.
            unsafe { ffi::PyGILState_Release(self.0) };
        }
    }

    // SAFETY: both may be called at any time, without the GIL.
    if unsafe { ffi::Py_IsInitialized() == 0 || ffi::PyGILState_GetThisThreadState().is_null() } {
        // A thread of the consumer's own is within no call of ours, and its creator may hold the GIL while it waits.
        return work();
    }
    // SAFETY: the interpreter is running.
    let _held = Held(unsafe { ffi::PyGILState_Ensure() });
    // SAFETY: this thread holds the GIL until `_held` is dropped.
    unsafe { Python::assume_attached() }.detach(work)
}
