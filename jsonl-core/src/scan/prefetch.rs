//! Asks for later input while the passes work.
//!
//! A CPU has few loads from memory in flight. A whole window's prefetches at once would stall it, so each
//! pass that visits every word issues a share of them, and memory overlaps with arithmetic.

use super::WINDOW;
use crate::kernel::Word;
use core::ops::Range;

/// The shares of the passes, in eighths of a word.
pub(super) const TRANSPOSE: Range<usize> = 0..2;
pub(super) const STRINGS: Range<usize> = 2..3;
pub(super) const TOKENS: Range<usize> = 3..6;
pub(super) const BRACKETS: Range<usize> = 6..8;

/// The window after the next. It may lie past the input's end.
#[derive(Clone, Copy)]
pub(super) struct Prefetch(*const u8);

impl Prefetch {
    #[inline(always)]
    pub fn ahead_of(window: &[u8]) -> Self {
        Prefetch(window.as_ptr().wrapping_add(2 * WINDOW))
    }

    /// Issues a pass's prefetches for word `index`. Over all passes, the addresses ascend.
    #[inline(always)]
    pub fn issue<W: Word>(self, share: Range<usize>, index: usize) {
        let lines = share.start * W::LANES / 8..share.end * W::LANES / 8;
        let first = lines.start * (WINDOW / W::SPAN) + index * lines.len();
        for line in 0..lines.len() {
            W::prefetch(self.0.wrapping_add((first + line) * 64));
        }
    }
}
