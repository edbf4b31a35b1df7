//! Lets a Python class hold what may move between threads but not be shared by them.

use std::sync::{Mutex, PoisonError};

/// PyO3 gives out one `&mut` at a time, so the lock is never taken.
pub struct Exclusive<T>(Mutex<T>);

impl<T> Exclusive<T> {
    pub fn new(value: T) -> Self {
        Exclusive(Mutex::new(value))
    }

    #[inline]
    pub fn get(&mut self) -> &mut T {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}
