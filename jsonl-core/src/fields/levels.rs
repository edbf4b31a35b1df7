//! Marks how deeply each byte is nested.
//!
//! A byte's depth is that of the bracket pass's stack, plus one in a new container, which is not on
//! the stack. An opener lies outside its container, and a closer inside.

use crate::kernel::{Word, bit_plane};
use crate::scan::{Checked, Mask, Window, rows};

/// The most steps of a path. The byte that describes the stack can distinguish eight depths.
pub(super) const MAX_DEPTH: usize = 7;
/// The levels that the bracket pass leaves in that byte, at two bits each.
const NOTED_LEVELS: usize = 4;

pub(super) struct Levels {
    /// Mask `n` has the bytes in more than `n` containers.
    pub deeper_than: [Mask; MAX_DEPTH + 1],
    /// Where the stack reaches the level last marked.
    stacked: Mask,
    carries: [u32; MAX_DEPTH + 1],
    stack_depth: usize,
}

impl Levels {
    pub fn new() -> Self {
        Levels {
            deeper_than: [Mask::EMPTY; MAX_DEPTH + 1],
            stacked: Mask::EMPTY,
            carries: [0; MAX_DEPTH + 1],
            stack_depth: 0,
        }
    }

    pub fn reset(&mut self) {
        self.carries = [0; MAX_DEPTH + 1];
        self.stack_depth = 0;
    }

    /// Fills the masks up to `depth`, in the words that have tokens.
    #[inline(always)]
    pub fn mark<W: Word>(&mut self, depth: usize, window: &mut Window, checked: Checked<'_>) {
        let bits_a_level = if depth < NOTED_LEVELS { 2 } else { 1 };
        if bits_a_level == 1 {
            self.note_depths::<W>(window, checked.lanes);
        }
        let has_stack = W::splat(if checked.stack_levels > 0 { !0 } else { 0 });
        for index in checked.with_tokens {
            let stacked = has_stack & window.in_stacked_container.word(index);
            self.stacked.set_word(index, stacked);
            self.deeper_than[0].set_word(index, stacked | window.in_new_container.word(index));
        }
        for level in 1..=depth {
            let mut carry = self.carries[level];
            for index in checked.with_tokens {
                let mut stacked = W::splat(0);
                if level < checked.stack_levels {
                    let steps: W = window.stack_steps.word(index);
                    let reaches_level = bit_plane(rows::<W>(&window.stack_tops, index), level * bits_a_level);
                    stacked = (steps & reaches_level).reach(!steps, &mut carry);
                }
                let in_new = self.stacked.word::<W>(index) & window.in_new_container.word(index);
                self.deeper_than[level].set_word(index, stacked | in_new);
                self.stacked.set_word(index, stacked);
            }
            self.carries[level] = carry;
        }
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
