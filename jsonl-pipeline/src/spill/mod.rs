//! Holds entries within a budget of memory, and spills the rest to unnamed files in `TMPDIR`.
//!
//! An entry is a key and a value, both bytes. [`Sorter`] gives entries back by key, with an external merge sort,
//! and [`EntryLog`] in the order in which they came. Every job that needs more than a chunk at a time is built on them.

mod entries;
mod log;
mod merge;
mod run;
mod slots;
mod sorter;

pub use entries::{Entries, Entry};
pub use log::EntryLog;
pub use sorter::{Sorted, Sorter};
