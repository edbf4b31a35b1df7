//! Finds the elements of arrays by their index.

use crate::kernel::Word;
use crate::scan::{Checked, Mask, Ranks, WINDOW, Window, WordSet};
use alloc::vec::Vec;

/// The elements of the arrays that one step of the paths leads to, in one window.
pub(super) struct Elements {
    starts: Mask,
    arrays: Vec<Array>,
}

struct Array {
    /// The number of its elements in earlier windows.
    earlier: usize,
    /// Those in this window, as entries of its `offsets`.
    first: usize,
    end: usize,
}

impl Elements {
    pub fn new() -> Self {
        Elements { starts: Mask::EMPTY, arrays: Vec::new() }
    }

    /// Lists the tokens in the `region` of some containers; those between two `openers` belong to the
    /// first. `earlier` counts the elements so far of the last container, if that is an array.
    #[inline(always)]
    pub fn list<W: Word>(
        &mut self,
        (openers, region): (&Mask, &Mask),
        earlier: &mut Option<usize>,
        window: &mut Window,
        checked: Checked<'_>,
    ) {
        for index in 0..checked.lanes.div_ceil(W::LANES) {
            let closers = window.brackets.word::<W>(index) & !window.openers.word::<W>(index);
            let tokens = window.token_starts.word::<W>(index) & !closers;
            self.starts.set_word(index, tokens & region.word(index));
        }
        let mut ranks = Ranks::EMPTY;
        let opener_lanes = openers.marked_lanes::<W>(checked.lanes);
        let mut count = 0;
        for lane in WordSet(self.starts.marked_lanes::<W>(checked.lanes) | opener_lanes) {
            ranks.set_first_in(lane, count);
            count = self.starts.list_lane::<W, 8>(lane, count, &mut window.offsets);
        }

        self.arrays.clear();
        let mut array = earlier.map(|earlier| Array { earlier, first: 0, end: count });
        for lane in WordSet(opener_lanes) {
            for bit in WordSet(openers.lane(lane)) {
                let first = ranks.of(&self.starts, lane * 64 + bit);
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

    /// The offset of element `index` of each array that has it in this window.
    #[inline(always)]
    pub fn at(&self, index: usize, window: &Window) -> impl Iterator<Item = usize> {
        self.arrays.iter().filter_map(move |array| {
            let here = index.checked_sub(array.earlier).filter(|&here| here < array.end - array.first)?;
            Some(window.offsets[(array.first + here) % WINDOW] as usize)
        })
    }
}
