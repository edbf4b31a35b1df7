//! Counts and finds the single marks of a mask, for those who take the scanner's tokens.

use super::window::{Mask, WINDOW};
use crate::kernel::Word;

const LANES: usize = WINDOW / 64;

impl Mask {
    #[inline(always)]
    pub fn insert(&mut self, offset: usize) {
        self.0[offset % WINDOW / 8] |= 1 << (offset % 8);
    }

    /// Clears the marks of word `index` that are not among `kept`.
    #[inline(always)]
    pub fn keep<W: Word>(&mut self, index: usize, kept: W) {
        self.set_word(index, self.word::<W>(index) & kept);
    }

    /// The first mark at or after `offset` in the first `lanes` lanes.
    #[inline(never)]
    pub fn next_mark(&self, offset: usize, lanes: usize) -> Option<usize> {
        (offset / 64..lanes).find_map(|lane| {
            let marks = self.lane(lane) & !0 << offset.saturating_sub(lane * 64);
            (marks != 0).then(|| lane * 64 + marks.trailing_zeros() as usize)
        })
    }

    /// The marks of at least 57 bytes from `offset` on, which is not in the last lane.
    #[inline(always)]
    pub fn marks_from(&self, offset: usize) -> u64 {
        u64::load(&self.0[offset / 8..]) >> (offset % 8)
    }

    /// The first mark after `offset`, or at least `WINDOW`. It takes the marked lanes, and no branch.
    #[inline(always)]
    pub fn next_mark_after(&self, offset: usize, marked_lanes: u64) -> usize {
        let lane = offset % WINDOW / 64;
        let here = self.lane(lane) & !1 << (offset % 64);
        let next_lane = (marked_lanes & !1 << lane).trailing_zeros() as usize;
        let (lane, marks) =
            core::hint::select_unpredictable(here != 0, (lane, here), (next_lane, self.lane(next_lane)));
        lane * 64 + marks.trailing_zeros() as usize
    }
}

/// Numbers the marks of a mask: for each lane, the rank of its first.
pub(crate) struct Ranks([u32; LANES]);

impl Ranks {
    pub const EMPTY: Ranks = Ranks([0; LANES]);

    /// Numbers the marks in the first `lanes` lanes, starting with `first`. Returns the rank after the last.
    #[inline(always)]
    pub fn count(&mut self, mask: &Mask, lanes: usize, first: usize) -> usize {
        let mut next = first as u32;
        for (rank, lane) in self.0[..lanes].iter_mut().zip(mask.0.as_chunks().0) {
            *rank = next;
            next += u64::from_le_bytes(*lane).count_ones();
        }
        next as usize
    }

    #[inline(always)]
    pub fn first_in(&self, lane: usize) -> usize {
        self.0[lane % LANES] as usize
    }

    #[inline(always)]
    pub fn set_first_in(&mut self, lane: usize, rank: usize) {
        self.0[lane % LANES] = rank as u32;
    }

    /// The rank of the first mark at or after `offset`.
    #[inline(always)]
    pub fn of(&self, mask: &Mask, offset: usize) -> usize {
        self.first_in(offset / 64) + (mask.lane(offset / 64) & !(!0 << (offset % 64))).count_ones() as usize
    }
}
