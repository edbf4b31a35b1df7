//! The results of a run's chunks, by the slots of their items.
//!
//! Only this knows their type, so the rest of the engine is compiled once and not for each job.

use super::Chunk;
use crate::Result;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The work of one thread, which fills the result in a slot.
pub(super) type ThreadWork<'w> = Box<dyn FnMut(&mut Chunk<'_>, usize) -> Result<()> + 'w>;

#[derive(Default)]
pub(super) struct Results<T>(Mutex<Vec<Option<T>>>);

impl<T: Default> Results<T> {
    fn lock(&self) -> MutexGuard<'_, Vec<Option<T>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn take(&self, slot: usize) -> T {
        let kept = self.lock().get_mut(slot).and_then(Option::take);
        kept.unwrap_or_default()
    }

    /// Calls `change` with the lock released.
    pub fn change<R>(&self, slot: usize, change: impl FnOnce(&mut T) -> R) -> R {
        let mut result = self.take(slot);
        let outcome = change(&mut result);
        let mut slots = self.lock();
        if slots.len() <= slot {
            slots.resize_with(slot + 1, || None);
        }
        slots[slot] = Some(result);
        outcome
    }

    /// The thread's state is made for its first chunk.
    pub fn thread_work<'w, S: 'w>(
        &'w self,
        init: &'w impl Fn() -> S,
        work: &'w impl Fn(&mut S, &mut Chunk<'_>, &mut T) -> Result<()>,
    ) -> ThreadWork<'w> {
        let mut state = None;
        Box::new(move |chunk, slot| {
            self.change(slot, |result| work(state.get_or_insert_with(init), chunk, result))
        })
    }
}
