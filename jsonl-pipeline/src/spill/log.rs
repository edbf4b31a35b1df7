//! Entries in the order in which they came.

use super::entries::{Entry, Layout, decode, encode};
use crate::input::Store;
use crate::spool::Spool;
use crate::{Cancel, Options, Result};
use std::ops::Range;

/// The bytes that are written or read at once.
pub(super) const BUFFER_SIZE: usize = 128 << 10;
const CONTENTS: &str = "the temporary file of spilled records";

/// Keeps entries in their order: in memory up to a budget, and all in a temporary file once they are more.
pub struct EntryLog {
    spool: Spool,
    /// The entries after those in the spool.
    latest: Vec<u8>,
    budget: usize,
    pub(super) cancel: Cancel,
}

impl EntryLog {
    /// `budget` is in bytes. The options' token ends long reads.
    pub fn new(budget: usize, options: &Options) -> Self {
        Self::with_cancel(budget, &options.cancel)
    }

    pub(super) fn with_cancel(budget: usize, cancel: &Cancel) -> Self {
        EntryLog { spool: Spool::new(CONTENTS.into()), latest: Vec::new(), budget, cancel: cancel.clone() }
    }

    /// Adds an entry, as [`Entries::push`](super::Entries::push) does.
    #[inline]
    pub fn push(&mut self, key: &[&[u8]], value: &[&[u8]]) -> Result<()> {
        encode(key, value, &mut self.latest);
        let limit = if self.spool.len() == 0 { self.budget } else { BUFFER_SIZE };
        if self.latest.len() > limit { self.flush() } else { Ok(()) }
    }

    /// The bytes of all entries.
    pub fn size(&self) -> u64 {
        self.spool.len() + self.latest.len() as u64
    }

    /// Removes all entries.
    pub fn clear(&mut self) {
        self.latest.clear();
        if self.spool.len() > 0 {
            self.spool = Spool::new(CONTENTS.into());
        }
    }

    /// Visits the entries.
    pub fn for_each(&self, mut visit: impl FnMut(Entry<'_>) -> Result<()>) -> Result<()> {
        if let Some(mut reader) = self.read(0..self.spool.len()) {
            while reader.advance()? {
                visit(reader.current())?;
            }
        }
        decode(&self.latest).try_for_each(visit)
    }

    pub(super) fn flush(&mut self) -> Result<()> {
        self.cancel.check()?;
        self.spool.write(&self.latest)?;
        self.latest.clear();
        self.latest.shrink_to(2 * BUFFER_SIZE);
        Ok(())
    }

    /// Adds entries that are encoded already, and flushes.
    pub(super) fn write(&mut self, entries: &[u8]) -> Result<()> {
        self.flush().and_then(|()| self.spool.write(entries))
    }

    /// A reader of the entries in a range that has been flushed. None if nothing ever was.
    pub(super) fn read(&self, range: Range<u64>) -> Option<LogReader> {
        Some(LogReader {
            store: Store::of_range(&self.spool.written()?, range),
            position: 0,
            buffer: Vec::new(),
            unread: 0..0,
            layout: Layout::default(),
            cancel: self.cancel.clone(),
        })
    }
}

pub(super) struct LogReader {
    store: Store<'static>,
    /// How much of the store has been read into the buffer.
    position: u64,
    buffer: Vec<u8>,
    /// The current entry, and what follows it.
    unread: Range<usize>,
    layout: Layout,
    cancel: Cancel,
}

impl LogReader {
    /// Moves to the first entry or the next, and says whether there is one.
    #[inline]
    pub fn advance(&mut self) -> Result<bool> {
        self.unread.start += std::mem::take(&mut self.layout).end;
        loop {
            match Layout::of(&self.buffer[self.unread.clone()]) {
                Some(layout) if layout.end <= self.unread.len() => {
                    self.layout = layout;
                    return Ok(true);
                }
                _ if self.position == self.store.len() => return Ok(false),
                layout => self.fill(layout.map_or(0, |layout| layout.end))?,
            }
        }
    }

    #[inline]
    pub fn current(&self) -> Entry<'_> {
        self.layout.entry(&self.buffer[self.unread.start..])
    }

    /// Reads more, into a buffer of at least `entry_len` bytes.
    fn fill(&mut self, entry_len: usize) -> Result<()> {
        self.cancel.check()?;
        self.buffer.copy_within(self.unread.clone(), 0);
        let len = self.unread.len();
        self.buffer.resize(entry_len.max(self.store.len().min(BUFFER_SIZE as u64) as usize), 0);
        let read = self.store.read_at(&mut self.buffer[len..], self.position);
        let read = read.map_err(|error| Spool::failure_of(CONTENTS, error))?;
        self.position += read as u64;
        self.unread = 0..len + read;
        Ok(())
    }
}
