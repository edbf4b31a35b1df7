//! The scanner's working memory: the masks of a stretch of input small enough to stay in L1.

use crate::kernel::Word;

/// The bytes of input that each pass covers before the next pass starts.
pub(crate) const WINDOW: usize = 4096;
pub(crate) const WINDOW_LANES: usize = WINDOW / 64;

/// One bit for each byte of the window.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Mask(pub [u8; WINDOW / 8]);

impl Mask {
    const EMPTY: Mask = Mask([0; WINDOW / 8]);

    #[inline(always)]
    pub fn word<W: Word>(&self, index: usize) -> W {
        W::load(&self.0[index % (WINDOW / W::SPAN) * W::LANES * 8..])
    }

    #[inline(always)]
    pub fn set_word<W: Word>(&mut self, index: usize, word: W) {
        word.store(&mut self.0[index % (WINDOW / W::SPAN) * W::LANES * 8..]);
    }

    #[inline(always)]
    pub fn lane(&self, index: usize) -> u64 {
        self.word(index)
    }

    /// Clears the marks from byte `end` to the end of its lane.
    #[inline(always)]
    pub fn cut(&mut self, end: usize) {
        self.set_word(end / 64, self.lane(end / 64) & !(!0 << (end % 64)));
    }

    #[inline(always)]
    pub fn count(&self, lanes: usize) -> u64 {
        let mut marks = 0;
        for lane in self.0[..lanes * 8].chunks_exact(8) {
            marks += u64::from(u64::load(lane).count_ones());
        }
        marks
    }

    /// Lists the marks of the first `lanes` lanes as offsets from `base`, and returns their number.
    /// `out` needs room for `lanes * 64` entries.
    #[inline(always)]
    pub fn list<W: Word, const USUAL: usize>(&self, lanes: usize, base: u32, out: &mut [u32]) -> usize {
        let mut count = 0;
        for lane in 0..lanes {
            let bits = self.lane(lane);
            let Some(room) = out[count..].first_chunk_mut() else { unreachable!("each lane has 64 entries") };
            W::positions::<USUAL>(bits, base + lane as u32 * 64, room);
            count += bits.count_ones() as usize;
        }
        count
    }
}

pub(crate) struct Window {
    pub errors: Mask,
    pub brackets: Mask,
    pub openers: Mask,
    pub object_openers: Mask,
    pub commas: Mask,
    pub colons: Mask,
    pub newlines: Mask,
    /// The LFs that end blank lines.
    pub blanks: Mask,
    pub string_starts: Mask,
    pub atom_starts: Mask,
    /// The first byte of each token of the tape: brackets, strings, atoms and LFs.
    pub token_starts: Mask,
    /// The byte after each such token.
    pub token_ends: Mask,
    pub escaped_string_ends: Mask,
    /// A byte for each bracket that says what is open after it, dealt into rows for `bit_planes`.
    pub contexts: [Mask; 8],
    pub bracket_offsets: [u32; WINDOW],
    pub bracket_count: usize,
}

impl Window {
    pub const fn new() -> Window {
        Window {
            errors: Mask::EMPTY,
            brackets: Mask::EMPTY,
            openers: Mask::EMPTY,
            object_openers: Mask::EMPTY,
            commas: Mask::EMPTY,
            colons: Mask::EMPTY,
            newlines: Mask::EMPTY,
            blanks: Mask::EMPTY,
            string_starts: Mask::EMPTY,
            atom_starts: Mask::EMPTY,
            token_starts: Mask::EMPTY,
            token_ends: Mask::EMPTY,
            escaped_string_ends: Mask::EMPTY,
            contexts: [Mask::EMPTY; 8],
            bracket_offsets: [0; WINDOW],
            bracket_count: 0,
        }
    }
}
