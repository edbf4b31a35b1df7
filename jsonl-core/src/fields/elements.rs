//! Finds the elements of arrays by their index.

use crate::kernel::Word;
use crate::scan::{Checked, Mask, Ranks, Window, WordSet};
use alloc::vec::Vec;

/// The elements of the arrays that one step of the paths leads to, in one window.
pub(super) struct Elements {
    starts: Mask,
    /// The numbers of the elements in this window.
    ranks: Ranks,
    arrays: Vec<Array>,
}

struct Array {
    /// The number of its elements in earlier windows.
    earlier: usize,
    /// The ranks of those in this window.
    first: usize,
    end: usize,
}

impl Elements {
    pub fn new() -> Self {
        Elements { starts: Mask::EMPTY, ranks: Ranks::EMPTY, arrays: Vec::new() }
    }

    /// Counts the tokens in the `region` of some containers; those between two `openers` belong to the
    /// first. `earlier` counts the elements so far of the last container, if that is an array.
    #[inline(always)]
    pub fn count<W: Word>(
        &mut self,
        (openers, region): (&Mask, &Mask),
        earlier: &mut Option<usize>,
        window: &Window,
        checked: Checked<'_>,
    ) {
        for index in 0..checked.lanes.div_ceil(W::LANES) {
            let closers = window.brackets.word::<W>(index) & !window.openers.word::<W>(index);
            let tokens = window.token_starts.word::<W>(index) & !closers;
            self.starts.set_word(index, tokens & region.word(index));
        }
        let count = self.ranks.count(&self.starts, checked.lanes, 0);

        self.arrays.clear();
        let mut array = earlier.map(|earlier| Array { earlier, first: 0, end: count });
        for lane in WordSet(openers.marked_lanes::<W>(checked.lanes)) {
            for bit in WordSet(openers.lane(lane)) {
                let first = self.ranks.of(&self.starts, lane * 64 + bit);
                if let Some(array) = array {
                    self.arrays.push(Array { end: first, ..array });
                }
                let is_array = window.curly::<u64>(lane) >> bit & 1 == 0;
                array = is_array.then_some(Array { earlier: 0, first, end: count });
            }
        }
        *earlier = None;
        if let Some(array) = array {
            *earlier = Some(array.earlier + count - array.first);
            self.arrays.push(array);
        }
    }

    #[inline(always)]
    pub fn arrays(&self) -> usize {
        self.arrays.len()
    }

    /// The offset of element `index` of an array, if that is in this window.
    #[inline(always)]
    pub fn get<W: Word>(&self, array: usize, index: usize) -> Option<usize> {
        let Array { earlier, first, end } = self.arrays[array];
        let rank = first + index.checked_sub(earlier).filter(|&here| here < end - first)?;
        let lane = self.ranks.lane_of(rank);
        Some(lane * 64 + W::nth_bit(self.starts.lane(lane), rank - self.ranks.first_in(lane)))
    }
}
