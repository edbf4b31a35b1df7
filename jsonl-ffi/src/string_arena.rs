//! Where decoded strings live, so that C gets every string as a plain borrow.

use crate::boundary::lies_in;
use jsonl_pipeline::Text;
use std::collections::HashMap;
use std::ops::Range;

const FIRST_BLOCK: usize = 256;
/// An arena that has grown past this is freed when it is cleared, so that one huge record is not paid for forever.
const MOST_KEPT: usize = 64 << 20;

/// Escaped strings, decoded. It keeps its memory when it is cleared, so a warm one allocates nothing.
#[derive(Default)]
pub(crate) struct StringArena {
    /// None grows past its capacity, so no string moves.
    blocks: Vec<String>,
    /// The block that is being filled.
    current: usize,
    /// The block and place of each string, by the address of its text, so that asking again takes no more memory.
    places: HashMap<usize, (usize, Range<usize>)>,
    scratch: String,
}

impl StringArena {
    /// The decoded string. It stays in place until the arena is cleared.
    pub fn decode(&mut self, text: Text<'_>) -> &str {
        let StringArena { blocks, current, places, scratch } = self;
        let (block, range) = places.entry(text.raw().as_ptr().addr()).or_insert_with(|| {
            let decoded = text.decode_in(scratch);
            while blocks.get(*current).is_some_and(|block| block.capacity() - block.len() < decoded.len()) {
                *current += 1;
            }
            if *current == blocks.len() {
                let doubled = blocks.last().map_or(FIRST_BLOCK, |last| 2 * last.capacity());
                blocks.push(String::with_capacity(doubled.min(MOST_KEPT).max(decoded.len())));
            }
            let block = &mut blocks[*current];
            block.push_str(decoded);
            (*current, block.len() - decoded.len()..block.len())
        });
        &blocks[*block][range.clone()]
    }

    /// Whether `bytes` are part of a decoded string.
    #[inline]
    pub fn holds(&self, bytes: &[u8]) -> bool {
        !self.places.is_empty() && self.blocks.iter().any(|block| lies_in(bytes, block.as_bytes()))
    }

    /// Ends the life of all strings.
    #[inline]
    pub fn clear(&mut self) {
        if !self.places.is_empty() {
            self.clear_blocks();
        }
    }

    #[inline(never)]
    fn clear_blocks(&mut self) {
        if self.blocks.iter().map(String::capacity).sum::<usize>() > MOST_KEPT {
            *self = Self::default();
        }
        self.places.clear();
        self.blocks.iter_mut().for_each(String::clear);
        self.current = 0;
    }
}
