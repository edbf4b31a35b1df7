//! Marks how deeply each byte is nested.
//!
//! A byte's depth is that of the bracket pass's stack, plus one in a new container, which is not on
//! the stack. An opener lies outside its container, and a closer inside.

use crate::kernel::{Word, bit_planes};
use crate::scan::{Checked, Mask, Window, rows};

/// The most steps of a path. The byte that describes the stack can distinguish eight depths.
pub(super) const MAX_DEPTH: usize = 7;
/// The levels that the bracket pass leaves in that byte, at two bits each.
const NOTED_LEVELS: usize = 4;

pub(super) struct Levels {
    /// Mask `n` has the bytes in more than `n` containers.
    pub deeper_than: [Mask; MAX_DEPTH + 1],
    carries: [u32; MAX_DEPTH + 1],
    stack_depth: usize,
}

impl Levels {
    pub fn new() -> Self {
        Levels { deeper_than: [Mask::EMPTY; MAX_DEPTH + 1], carries: [0; MAX_DEPTH + 1], stack_depth: 0 }
    }

    pub fn reset(&mut self) {
        self.carries = [0; MAX_DEPTH + 1];
        self.stack_depth = 0;
    }

    /// Fills the masks up to `depth`, in the words that have tokens.
    #[inline(always)]
    pub fn mark<W: Word>(&mut self, depth: usize, window: &mut Window, checked: Checked<'_>) {
        if !checked.has_stack {
            for index in checked.with_tokens {
                self.deeper_than[0].set_word(index, window.in_new_container.word::<W>(index));
            }
            for mask in &mut self.deeper_than[1..=depth] {
                for index in checked.with_tokens {
                    mask.set_word(index, W::splat(0));
                }
            }
        } else if depth < NOTED_LEVELS {
            self.spread::<W, 2, NOTED_LEVELS>(depth, window, checked);
        } else {
            self.note_depths::<W>(window, checked.lanes);
            self.spread::<W, 1, { MAX_DEPTH + 1 }>(depth, window, checked);
        }
    }

    /// In the byte for the stack after a step, bit `n * BITS` says that it has more than `n` levels.
    #[inline(always)]
    fn spread<W: Word, const BITS: usize, const LEVELS: usize>(
        &mut self,
        depth: usize,
        window: &Window,
        checked: Checked<'_>,
    ) {
        let mut carries = self.carries;
        for index in checked.with_tokens {
            let steps: W = window.stack_steps.word(index);
            let in_new: W = window.in_new_container.word(index);
            let planes = bit_planes(rows::<W>(&window.stack_tops, index));
            let mut shallower: W = window.in_stacked_container.word(index);
            self.deeper_than[0].set_word(index, shallower | in_new);
            for level in 1..LEVELS {
                if level <= depth {
                    let stacked = (steps & planes[level * BITS]).reach(!steps, &mut carries[level]);
                    self.deeper_than[level].set_word(index, stacked | (shallower & in_new));
                    shallower = stacked;
                }
            }
        }
        self.carries = carries;
    }

    /// Rewrites the bytes for the stack with one bit a level.
    #[inline(always)]
    fn note_depths<W: Word>(&mut self, window: &mut Window, lanes: usize) {
        let count = window.stack_steps.list::<W>(lanes, &mut window.offsets);
        for index in 0..count {
            let at = window.offsets[index] as usize;
            // The last lane may go on past an error, with pops that have no push.
            self.stack_depth = (self.stack_depth + 2 * usize::from(window.openers.has(at))).saturating_sub(1);
            window.set_stack_top(at, !(u32::MAX << self.stack_depth.min(8)) as u8);
        }
    }
}
