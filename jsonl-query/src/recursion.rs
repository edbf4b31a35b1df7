//! Keeps jaq's recursion on the segmented stack, and bounds its depth.

use crate::session::{State, Stop};
use crate::stack;
use crate::value::Val;
use jaq_core::{ValX, ValXs};

/// The stack that a filter's recursion may use: enough for 50,000 calls of a small function.
const MAX_STACK: usize = 288 << 20;

/// The results of a call that may recurse.
///
/// jaq recurses through nested iterators as it makes, advances, sizes and drops them. Each of these gets room
/// here for one pass through the filter, which reaches the next such call.
pub struct Guarded<'a, T, K> {
    state: &'a State,
    results: Option<ValXs<'a, T, Val>>,
    size_hint: (usize, Option<usize>),
    failure: Option<Stop>,
    /// Outlives `results`. jaq frees its bindings by recursion, which ends at those that a caller still has.
    _bindings: K,
}

impl<'a, T, K> Guarded<'a, T, K> {
    pub fn new(state: &'a State, bindings: K, call: impl FnOnce() -> ValXs<'a, T, Val>) -> Self {
        let mut guarded =
            Guarded { state, results: None, size_hint: (1, Some(1)), failure: None, _bindings: bindings };
        let started = with_room(state, || {
            let results = call();
            guarded.size_hint = results.size_hint();
            guarded.results = Some(results);
        });
        guarded.failure = started.err();
        guarded
    }
}

#[inline]
fn with_room<T>(state: &State, work: impl FnOnce() -> T) -> Result<T, Stop> {
    if stack::used() > MAX_STACK {
        return Err(too_deep());
    }
    Ok(stack::with_room(state.stack_room, work)?)
}

pub fn too_deep() -> Stop {
    Stop::Failed("the filter recurses too deeply".into())
}

impl<'a, T, K> Iterator for Guarded<'a, T, K> {
    type Item = ValX<'a, T, Val>;

    fn next(&mut self) -> Option<Self::Item> {
        self.size_hint = (0, Some(0));
        let result = match self.failure.take() {
            Some(stop) => Err(stop),
            None => {
                let results = self.results.as_mut()?;
                with_room(self.state, || {
                    let next = results.next();
                    self.size_hint = results.size_hint();
                    next
                })
            }
        };
        result.unwrap_or_else(|stop| {
            self.close();
            Some(Err(self.state.stop(stop)))
        })
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.size_hint
    }
}

impl<T, K> Guarded<'_, T, K> {
    fn close(&mut self) {
        if self.results.is_some() {
            stack::drop_with_room(self.state.stack_room, &mut self.results);
        }
    }
}

impl<T, K> Drop for Guarded<'_, T, K> {
    fn drop(&mut self) {
        self.close();
    }
}
