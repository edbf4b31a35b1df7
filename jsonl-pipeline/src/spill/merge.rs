//! Merges sorted runs. Of equal keys, the earlier run's comes first.

use super::entries::Entry;
use super::log::{EntryLog, LogReader};
use crate::Result;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::ops::Range;

pub(super) struct Merge {
    readers: Vec<LogReader>,
    /// The current key and the number of each reader that has not ended.
    heads: BinaryHeap<Reverse<(Vec<u8>, usize)>>,
}

impl Merge {
    /// The runs have been flushed.
    pub fn new(log: &EntryLog, runs: &[Range<u64>]) -> Result<Merge> {
        let mut readers: Vec<LogReader> = runs.iter().filter_map(|run| log.read(run.clone())).collect();
        let mut heads = BinaryHeap::new();
        for (number, reader) in readers.iter_mut().enumerate() {
            if reader.advance()? {
                heads.push(Reverse((reader.current().key.to_vec(), number)));
            }
        }
        Ok(Merge { readers, heads })
    }

    #[inline]
    pub fn current(&self) -> Option<Entry<'_>> {
        self.heads.peek().map(|Reverse((_, number))| self.readers[*number].current())
    }

    #[inline]
    pub fn advance(&mut self) -> Result<()> {
        let Some(mut head) = self.heads.peek_mut() else { return Ok(()) };
        let reader = &mut self.readers[head.0.1];
        if !reader.advance()? {
            PeekMut::pop(head);
        } else if reader.current().key != head.0.0 {
            reader.current().key.clone_into(&mut head.0.0);
        }
        Ok(())
    }
}
