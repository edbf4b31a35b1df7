//! An external merge sort.

use super::entries::{Entries, Entry, decode, encode};
use super::log::{BUFFER_SIZE, EntryLog};
use super::merge::Merge;
use super::run::Run;
use crate::{Options, Result};
use std::ops::Range;

/// The runs that are merged at once, however small or large the budget is.
const FAN_IN: Range<usize> = 2..512;
/// A merge may hold this much under any budget, since fewer runs at once mean more passes over the disk.
const SMALLEST_MERGE: usize = 4 << 20;

/// Sorts entries by their keys. Those with equal keys keep their order.
///
/// ```
/// use jsonl_pipeline::{Options, job::Sorter};
///
/// let mut sorter = Sorter::new(1 << 20, &Options::new());
/// sorter.push(&[b"b"], &[b"second"])?;
/// sorter.push(&[b"a"], &[b"first"])?;
/// assert_eq!(sorter.finish()?.current().map(|entry| entry.value), Some(&b"first"[..]));
/// # Ok::<(), jsonl_pipeline::Error>(())
/// ```
pub struct Sorter {
    /// The entries that have not been spilled.
    latest: Run,
    budget: usize,
    threads: usize,
    log: EntryLog,
    runs: Vec<Range<u64>>,
    /// The size of the largest entry in those runs.
    largest: usize,
}

impl Sorter {
    /// `budget` is in bytes. It sorts on the options' threads, and their token ends it.
    pub fn new(budget: usize, options: &Options) -> Self {
        Sorter {
            latest: Run::default(),
            budget,
            threads: options.thread_count(),
            log: EntryLog::new(BUFFER_SIZE, options),
            runs: Vec::new(),
            largest: 0,
        }
    }

    /// Adds an entry, as [`Entries::push`] does.
    #[inline]
    pub fn push(&mut self, key: &[&[u8]], value: &[&[u8]]) -> Result<()> {
        self.latest.push(key, value);
        self.spill_if_full()
    }

    /// Moves all of `entries` here. That copies none of them, unless they are few.
    pub fn append(&mut self, entries: &mut Entries) -> Result<()> {
        match Run::suits(entries) {
            true => self.latest.adopt(entries),
            false => decode(&entries.bytes).try_for_each(|entry| self.push(&[entry.key], &[entry.value]))?,
        }
        entries.clear();
        self.spill_if_full()
    }

    /// The entries in order. If any have been spilled, so are the others, and the result holds little memory.
    pub fn finish(mut self) -> Result<Sorted> {
        if self.runs.is_empty() {
            self.latest.sort(self.threads);
            return Ok(Sorted { size: self.latest.size as u64, source: Source::Memory(self.latest) });
        }
        self.spill()?;
        self.latest = Run::default();
        // A reader holds its largest entry whole, and the heap a copy of the key.
        let per_run = BUFFER_SIZE.max(2 * self.largest);
        let fan_in = (self.budget.max(SMALLEST_MERGE) / per_run).clamp(FAN_IN.start, FAN_IN.end);
        while self.runs.len() > fan_in {
            self.merge_pass(fan_in)?;
        }
        Ok(Sorted { source: Source::Disk(Merge::new(&self.log, &self.runs)?), size: self.log.size() })
    }

    /// Gives `write` the values in order as lines, many at a time, and about the bytes of all of them.
    pub(crate) fn write_lines(self, mut write: impl FnMut(&[u8], u64) -> Result<()>) -> Result<()> {
        let render = |entry: Entry<'_>, lines: &mut Vec<u8>| {
            lines.extend_from_slice(entry.value);
            lines.push(b'\n');
        };
        let threads = self.threads;
        let Sorted { source, size } = self.finish()?;
        let mut merge = match source {
            Source::Memory(run) => return run.write(threads, render, |lines| write(lines, size)),
            Source::Disk(merge) => merge,
        };
        let mut lines = Vec::new();
        while let Some(entry) = merge.current() {
            render(entry, &mut lines);
            if lines.len() >= BUFFER_SIZE {
                write(&lines, size).map(|()| lines.clear())?;
            }
            merge.advance()?;
        }
        write(&lines, size)
    }

    #[inline]
    fn spill_if_full(&mut self) -> Result<()> {
        self.latest.limit_spare(self.budget);
        if self.latest.memory() > self.budget { self.spill() } else { Ok(()) }
    }

    fn spill(&mut self) -> Result<()> {
        let start = self.log.size();
        let run = &mut self.latest;
        run.sort(self.threads);
        run.write(
            self.threads,
            |entry, out| encode(&[entry.key], &[entry.value], out),
            |entries| self.log.write(entries),
        )?;
        self.largest = self.largest.max(run.largest);
        run.clear();
        self.runs.push(start..self.log.size());
        Ok(())
    }

    /// Merges each `fan_in` runs into one, in a new file.
    fn merge_pass(&mut self, fan_in: usize) -> Result<()> {
        let mut log = EntryLog::with_cancel(BUFFER_SIZE, &self.log.cancel);
        for runs in std::mem::take(&mut self.runs).chunks(fan_in) {
            let start = log.size();
            let mut merge = Merge::new(&self.log, runs)?;
            while let Some(Entry { key, value }) = merge.current() {
                log.push(&[key], &[value])?;
                merge.advance()?;
            }
            self.runs.push(start..log.size());
        }
        self.log = log;
        self.log.flush()
    }
}

/// The entries of a [`Sorter`], to be read once.
pub struct Sorted {
    source: Source,
    size: u64,
}

enum Source {
    Memory(Run),
    Disk(Merge),
}

impl Sorted {
    /// The first entry that has not been passed, if any.
    #[inline]
    pub fn current(&self) -> Option<Entry<'_>> {
        match &self.source {
            Source::Memory(run) => run.current(),
            Source::Disk(merge) => merge.current(),
        }
    }

    /// Passes the current entry.
    #[inline]
    pub fn advance(&mut self) -> Result<()> {
        match &mut self.source {
            Source::Memory(run) => run.advance(),
            Source::Disk(merge) => merge.advance()?,
        }
        Ok(())
    }

    /// About the bytes of all keys and values, passed or not.
    pub fn size(&self) -> u64 {
        self.size
    }
}
