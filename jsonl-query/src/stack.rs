//! A segmented stack, which grows on demand.
//!
//! jaq and the operations on values recurse as deep as the filter and the data say. They run on segments that
//! are mapped here, so the room left is known by subtraction. The caller's stack is taken to have none: what
//! the system reports of it is wrong under `ulimit -s unlimited`, and in hosts with stacks of their own.
//!
//! `stacker` does the same job, but relies on that report, maps a segment anew at each crossing, and panics
//! if it cannot.

use corosensei::stack::{DefaultStack, Stack};
use std::cell::{Cell, RefCell};
use std::io;
use std::panic::{self, AssertUnwindSafe};

/// The least and the most that a segment holds beyond the room that was asked for.
const MIN_GROWTH: usize = 1 << 20;
const MAX_GROWTH: usize = 16 << 20;
/// Enough for one level of a recursion through a value.
const ROOM_FOR_A_LEVEL: usize = 64 << 10;

/// The segment that a thread runs on. Stacks grow down.
#[derive(Clone, Copy)]
struct Segment {
    top: usize,
    bottom: usize,
    /// The bytes in use in the segments before this one.
    used_before: usize,
}

const CALLERS_STACK: Segment = Segment { top: 0, bottom: usize::MAX, used_before: 0 };

thread_local! {
    static CURRENT: Cell<Segment> = const { Cell::new(CALLERS_STACK) };
    /// Segments that have been left, the innermost first. A loop at a boundary would otherwise map one each time.
    static SPARE: RefCell<Vec<DefaultStack>> = const { RefCell::new(Vec::new()) };
}

/// The system refused to map a segment.
pub struct MapError(io::Error);

impl From<MapError> for jsonl_pipeline::Error {
    fn from(error: MapError) -> Self {
        Self::io("cannot map a stack for the filter", error.0)
    }
}

#[inline(always)]
fn stack_pointer() -> usize {
    let marker = 0_u8;
    (&raw const marker).addr()
}

/// The bytes left in this segment.
#[inline]
fn remaining() -> usize {
    stack_pointer().saturating_sub(CURRENT.get().bottom)
}

/// The bytes in use in all of this thread's segments.
#[inline]
pub fn used() -> usize {
    let segment = CURRENT.get();
    segment.used_before + segment.top.saturating_sub(stack_pointer())
}

/// Runs `work` with at least `room` bytes of stack, on a further segment if this one has less.
#[inline]
pub fn with_room<T>(room: usize, work: impl FnOnce() -> T) -> Result<T, MapError> {
    if remaining() >= room { Ok(work()) } else { on_next_segment(room, work) }
}

/// Drops what is in `slot` with at least `room` bytes of stack, or leaks it if there are none to be had.
pub fn drop_with_room<T>(room: usize, slot: &mut Option<T>) {
    if with_room(room, || *slot = None).is_err() {
        std::mem::forget(slot.take());
    }
}

/// As [`with_room`], for callers such as `Ord::cmp` that cannot return an error: a failed mapping unwinds to
/// [`catch`], without a panic's message.
#[inline]
pub fn deep_with_room<T>(room: usize, work: impl FnOnce() -> T) -> T {
    with_room(room, work).unwrap_or_else(|error| panic::resume_unwind(Box::new(error)))
}

/// Runs one level of a recursion through a value.
#[inline]
pub fn deep<T>(level: impl FnOnce() -> T) -> T {
    deep_with_room(ROOM_FOR_A_LEVEL, level)
}

/// Must enclose all that may call [`deep`].
#[inline(always)]
pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, MapError> {
    panic::catch_unwind(AssertUnwindSafe(work))
        .map_err(|payload| *payload.downcast().unwrap_or_else(|other| panic::resume_unwind(other)))
}

/// Unmaps this thread's spare segments, all but the outermost `kept`.
pub fn release(kept: usize) {
    let _ = SPARE.try_with(|spare| {
        let mut spare = spare.borrow_mut();
        let released = spare.len().saturating_sub(kept);
        spare.drain(..released);
    });
}

#[inline(never)]
fn on_next_segment<T>(room: usize, work: impl FnOnce() -> T) -> Result<T, MapError> {
    let mut stack = take_segment(room)?;
    let segment = Segment { top: stack.base().get(), bottom: stack.limit().get(), used_before: used() };
    let restore = Restore(CURRENT.replace(segment));
    let result = corosensei::on_stack(&mut stack, work);
    drop(restore);
    // The list is gone if the thread is ending.
    let _ = SPARE.try_with(|spare| spare.borrow_mut().push(stack));
    Ok(result)
}

/// Goes back to the outer segment, also when unwinding.
struct Restore(Segment);

impl Drop for Restore {
    fn drop(&mut self) {
        CURRENT.set(self.0);
    }
}

fn take_segment(room: usize) -> Result<DefaultStack, MapError> {
    let spare = SPARE.try_with(|spare| spare.borrow_mut().pop()).ok().flatten();
    let size_of = |stack: &DefaultStack| stack.base().get() - stack.limit().get();
    if let Some(stack) = spare.filter(|stack| size_of(stack) >= room + MIN_GROWTH) {
        return Ok(stack);
    }
    let growth = (used() / 2).clamp(MIN_GROWTH, MAX_GROWTH);
    // The heap grows along with a recursion, and running out there aborts. So some space must stay free.
    let _headroom = DefaultStack::new(growth).map_err(MapError)?;
    DefaultStack::new(room + growth).map_err(MapError)
}
