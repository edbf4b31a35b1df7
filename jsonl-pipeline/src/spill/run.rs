//! A run of entries in memory.

use super::entries::{Entries, Entry, LONGEST_HEADER, encode, total_len};
use super::slots::{self, FETCHED_AT_ONCE, Slot, fetch, is_worth_threads};
use crate::Result;
use crate::engine::thread_builder;
use std::sync::mpsc::sync_channel;

const BLOCK_SIZE: usize = 256 << 10;
const LARGEST_SPARE: usize = 8 * BLOCK_SIZE;
/// The cache lines that are fetched of an entry that is to be read whole. The hardware follows a longer one.
const LINES: usize = 5;
/// One writer keeps up with no more threads that copy.
const MOST_COPIERS: usize = 8;

#[derive(Default)]
pub(super) struct Run {
    blocks: Vec<Vec<u8>>,
    /// Empty blocks from the last run. Freeing and allocating them on several threads would fragment the heaps.
    spare: Vec<Vec<u8>>,
    /// The capacity of the blocks, and of the spare ones.
    allocated: usize,
    spare_allocated: usize,
    slots: Vec<Slot>,
    /// The bytes of all entries, and of the largest.
    pub size: usize,
    pub largest: usize,
    /// The slots that have been passed.
    passed: usize,
}

impl Run {
    pub fn memory(&self) -> usize {
        self.allocated + size_of_val(&self.slots[..])
    }

    /// Removes all entries.
    pub fn clear(&mut self) {
        let mut spare = std::mem::take(&mut self.blocks);
        spare.retain(|block| (BLOCK_SIZE..=LARGEST_SPARE).contains(&block.capacity()));
        spare.iter_mut().for_each(Vec::clear);
        let spare_allocated = spare.iter().map(Vec::capacity).sum();
        *self = Run { spare, spare_allocated, ..Run::default() };
    }

    /// Frees the spare blocks that would take the memory past `budget`.
    #[inline]
    pub fn limit_spare(&mut self, budget: usize) {
        while self.memory() + self.spare_allocated > budget && self.take_spare().is_some() {}
    }

    fn take_spare(&mut self) -> Option<Vec<u8>> {
        self.spare.pop().inspect(|block| self.spare_allocated -= block.capacity())
    }

    fn add_block(&mut self, block: Vec<u8>) {
        self.allocated += block.capacity();
        self.blocks.push(block);
    }

    #[inline]
    pub fn push(&mut self, key: &[&[u8]], value: &[&[u8]]) {
        let most = LONGEST_HEADER + total_len(key) + total_len(value);
        if self.blocks.last().is_none_or(|block| block.len() + most > block.capacity().min(LARGEST_SPARE)) {
            let spare = (most <= BLOCK_SIZE).then(|| self.take_spare()).flatten();
            self.add_block(spare.unwrap_or_else(|| Vec::with_capacity(self.size.min(BLOCK_SIZE).max(most))));
        }
        let number = self.blocks.len() - 1;
        let block = &mut self.blocks[number];
        let position = block.len();
        encode(key, value, block);
        self.slots.push(Slot::new(block, position).in_block(number));
        self.size += block.len() - position;
        self.largest = self.largest.max(block.len() - position);
    }

    /// Whether `entries` make a good block: large enough, and with every position in reach of a slot.
    pub fn suits(entries: &Entries) -> bool {
        (BLOCK_SIZE / 4..u32::MAX as usize).contains(&entries.bytes.len())
    }

    /// Takes over the bytes of entries that suit, and leaves them another block.
    pub fn adopt(&mut self, entries: &mut Entries) {
        self.slots.extend(entries.slots.iter().map(|slot| slot.in_block(self.blocks.len())));
        self.size += entries.bytes.len();
        self.largest = self.largest.max(entries.largest);
        let spare = self.take_spare().unwrap_or_default();
        self.add_block(std::mem::replace(&mut entries.bytes, spare));
    }

    pub fn sort(&mut self, threads: usize) {
        slots::sort_all(&mut self.slots, &self.blocks, threads);
    }

    #[inline]
    pub fn current(&self) -> Option<Entry<'_>> {
        self.slots.get(self.passed).map(|slot| slot.entry(&self.blocks))
    }

    #[inline]
    pub fn advance(&mut self) {
        self.passed += 1;
        if self.passed.is_multiple_of(FETCHED_AT_ONCE) {
            let next = self.slots.get(self.passed..).and_then(|rest| rest.chunks(FETCHED_AT_ONCE).next());
            fetch::<LINES>(next.unwrap_or_default(), &self.blocks);
        }
    }

    /// Gives `write` what `render` makes of all entries, in order. The entries lie all over memory, so threads take
    /// turns to render pieces of them.
    pub fn write(
        &self,
        threads: usize,
        render: impl Fn(Entry<'_>, &mut Vec<u8>) + Sync,
        mut write: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let copiers = if is_worth_threads(&self.slots, threads) { threads.min(MOST_COPIERS) } else { 0 };
        let pieces = self.slots.chunks(self.slots.len() / (self.size / BLOCK_SIZE + 1) + 1);
        let render = &render;
        std::thread::scope(|scope| {
            // None ends a piece. The turn of a thread that the system refuses is the caller's.
            let start = |turn: usize| {
                let (sender, receiver) = sync_channel(4);
                let mut pieces = pieces.clone().skip(turn).step_by(copiers);
                let copy = move || {
                    pieces.try_for_each(|piece| {
                        self.render(piece, render, |bytes| sender.send(Some(bytes)))
                            .and_then(|()| sender.send(None))
                    })
                };
                thread_builder().spawn_scoped(scope, copy).ok().map(|_| receiver)
            };
            let receivers: Vec<_> = (0..copiers).map(start).collect();
            pieces.clone().zip(0..).try_for_each(|(piece, number)| {
                match receivers.get(number % copiers.max(1)) {
                    Some(Some(receiver)) => {
                        receiver.iter().map_while(|bytes| bytes).try_for_each(|bytes| write(&bytes))
                    }
                    _ => self.render(piece, render, |bytes| write(&bytes)),
                }
            })
        })
    }

    /// Hands on the bytes whenever they are many, since a piece may have all the large entries.
    fn render<E>(
        &self,
        piece: &[Slot],
        render: impl Fn(Entry<'_>, &mut Vec<u8>),
        mut take: impl FnMut(Vec<u8>) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut bytes = Vec::with_capacity(self.size.min(2 * BLOCK_SIZE));
        for slots in piece.chunks(FETCHED_AT_ONCE) {
            fetch::<LINES>(slots, &self.blocks);
            for slot in slots {
                render(slot.entry(&self.blocks), &mut bytes);
                if bytes.len() > 2 * BLOCK_SIZE {
                    take(std::mem::take(&mut bytes))?;
                }
            }
        }
        take(bytes)
    }
}
