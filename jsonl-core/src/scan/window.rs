//! The scanner's working memory: the masks of a window of input small enough to stay in L1.

use crate::kernel::Word;

/// The bytes of input that each pass covers before the next pass starts.
pub(crate) const WINDOW: usize = 4096;

/// One bit for each byte of the window.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Mask(pub [u8; WINDOW / 8]);

/// Room for the offsets of all marks of a mask, and for the surplus that `Word::positions` writes.
type Offsets = [u32; WINDOW + 64];

impl Mask {
    pub const EMPTY: Mask = Mask([0; WINDOW / 8]);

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

    #[inline(always)]
    pub fn has(&self, offset: usize) -> bool {
        self.lane(offset / 64) >> (offset % 64) & 1 == 1
    }

    /// Clears the marks from byte `end` to the end of its lane.
    #[inline(always)]
    pub fn truncate(&mut self, end: usize) {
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

    /// One bit for each of the first `lanes` lanes that has a mark.
    #[inline(always)]
    pub fn marked_lanes<W: Word>(&self, lanes: usize) -> u64 {
        let mut marked = 0;
        for index in 0..lanes.div_ceil(W::LANES) {
            marked |= u64::from(self.word::<W>(index).marked_lanes()) << (index * W::LANES);
        }
        marked & u64::MAX.unbounded_shr(64 - lanes as u32)
    }

    /// Lists the offsets of the marks in the first `lanes` lanes, and returns their number.
    #[inline(always)]
    pub fn list<W: Word>(&self, lanes: usize, out: &mut Offsets) -> usize {
        let mut count = 0;
        for lane in WordSet(self.marked_lanes::<W>(lanes)) {
            count = self.list_lane::<W, 4>(lane, count, out);
        }
        count
    }

    /// Adds the marks of one lane to a list of `count`, and returns its new length.
    #[inline(always)]
    pub fn list_lane<W: Word, const USUAL: usize>(
        &self,
        lane: usize,
        count: usize,
        out: &mut Offsets,
    ) -> usize {
        let bits = self.lane(lane);
        let Some(room) = out[count % WINDOW..].first_chunk_mut() else {
            unreachable!("the list has spare room")
        };
        W::positions::<USUAL>(bits, lane as u32 * 64, room);
        count + bits.count_ones() as usize
    }
}

/// Word `index` of each of eight masks.
#[inline(always)]
pub(crate) fn rows<W: Word>(masks: &[Mask; 8], index: usize) -> [W; 8] {
    let mut words = [W::splat(0); 8];
    for (word, mask) in words.iter_mut().zip(masks) {
        *word = mask.word(index);
    }
    words
}

/// Some of a window's words. A pass goes through only those that have work for it.
#[derive(Clone, Copy, Default)]
pub(crate) struct WordSet(pub u64);

impl WordSet {
    #[inline(always)]
    pub fn insert_if_any<W: Word>(&mut self, index: usize, marks: W) {
        self.0 |= u64::from(marks.any()) << index;
    }

    /// Adds the word after each, which receives its carries. `carries_over` says that the first word receives
    /// those of the last window, and is updated for the next. This window has `words` words.
    #[inline(always)]
    pub fn and_next(self, words: usize, carries_over: &mut bool) -> Self {
        let first = core::mem::replace(carries_over, self.0 >> (words - 1) != 0);
        WordSet((self.0 | self.0 << 1 | u64::from(first)) & (!0 >> (64 - words)))
    }
}

impl Iterator for WordSet {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let index = core::num::NonZero::new(self.0)?.trailing_zeros();
        self.0 &= self.0 - 1;
        Some(index as usize)
    }
}

pub(crate) struct Window {
    /// Bit `k` of each byte.
    pub planes: [Mask; 8],
    /// At first all quotes, and then those that are not escaped.
    pub quotes: Mask,
    pub backslashes: Mask,
    /// The byte after each backslash that starts an escape.
    pub escaped: Mask,
    /// The `u` of each `\u` escape.
    pub unicode_escapes: Mask,
    /// From each opening quote up to, and without, its closing quote.
    pub in_string: Mask,
    pub brackets: Mask,
    pub openers: Mask,
    pub commas: Mask,
    pub colons: Mask,
    pub newlines: Mask,
    /// The LFs that end blank lines.
    pub blanks: Mask,
    /// The runs of bytes outside strings that must spell a number or a literal.
    pub atoms: Mask,
    pub atom_starts: Mask,
    pub atom_ends: Mask,
    /// The first byte of each token of the tape: brackets, strings, atoms and LFs.
    pub token_starts: Mask,
    /// The byte after each such token.
    pub token_ends: Mask,
    /// The closing quotes of strings that hold an escape.
    pub escaped_string_ends: Mask,
    /// From after each opener up to the next bracket, and those of them that are an object's.
    pub in_new_container: Mask,
    pub in_new_object: Mask,
    /// The brackets that push or pop.
    pub stack_steps: Mask,
    /// Among those, the ones that push or pop an object.
    pub object_steps: Mask,
    /// For each step, a byte with the top four levels of the stack after it, interleaved for `bit_plane`.
    pub stack_tops: [Mask; 8],
    /// Where the stack is not empty, and where an object is on top of it.
    pub in_stacked_container: Mask,
    pub in_stacked_object: Mask,
    /// The first byte of each token of the grammar, which has commas and colons too.
    pub tokens: Mask,
    /// The token after each `{`, and after each comma of an object.
    pub key_places: Mask,
    /// Room for `Mask::list`.
    pub offsets: Offsets,
    /// The offset of the first error, or the window's length.
    pub clean_len: usize,
}

impl Window {
    pub const fn new() -> Window {
        const EMPTY: Mask = Mask::EMPTY;
        Window {
            planes: [EMPTY; 8],
            quotes: EMPTY,
            backslashes: EMPTY,
            escaped: EMPTY,
            unicode_escapes: EMPTY,
            in_string: EMPTY,
            brackets: EMPTY,
            openers: EMPTY,
            commas: EMPTY,
            colons: EMPTY,
            newlines: EMPTY,
            blanks: EMPTY,
            atoms: EMPTY,
            atom_starts: EMPTY,
            atom_ends: EMPTY,
            token_starts: EMPTY,
            token_ends: EMPTY,
            escaped_string_ends: EMPTY,
            in_new_container: EMPTY,
            in_new_object: EMPTY,
            stack_steps: EMPTY,
            object_steps: EMPTY,
            stack_tops: [EMPTY; 8],
            in_stacked_container: EMPTY,
            in_stacked_object: EMPTY,
            tokens: EMPTY,
            key_places: EMPTY,
            offsets: [0; WINDOW + 64],
            clean_len: 0,
        }
    }

    /// Among brackets, the curly ones: `{` and `}` differ from `[` and `]` in bit 5.
    #[inline(always)]
    pub fn curly<W: Word>(&self, index: usize) -> W {
        self.planes[5].word(index)
    }

    #[inline(always)]
    pub fn set_stack_top(&mut self, offset: usize, top: u8) {
        self.stack_tops[offset % 8].0[offset % WINDOW / 8] = top;
    }

    /// Notes the errors of word `index`.
    #[inline(always)]
    pub fn check<W: Word>(&mut self, index: usize, errors: W) {
        if errors.any() {
            let mut bytes = Aligned([0; 64]);
            let lane = errors.marked_lanes().trailing_zeros() as usize % 8;
            errors.store(&mut bytes.0);
            let within = u64::load(&bytes.0[lane * 8..]).trailing_zeros() as usize;
            self.note_error(index * W::SPAN + lane * 64 + within);
        }
    }

    #[inline(always)]
    pub fn note_error(&mut self, offset: usize) {
        self.clean_len = self.clean_len.min(offset);
    }
}

/// Its alignment also aligns the scanner's stack frame, and so every vector that is spilled.
#[repr(align(64))]
struct Aligned([u8; 64]);
