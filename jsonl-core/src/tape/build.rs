//! Fills a tape from the scanner's masks.

use super::{ESCAPED, LINK, Tape};
use crate::kernel::Word;
use crate::scan::{Checked, Ranks, TokenSink, Window, WordSet};
use alloc::vec::Vec;

pub(crate) struct Builder<'a> {
    tape: &'a mut Tape,
    /// One behind the tape's length while a token runs on into the next window.
    ends_len: usize,
    /// The indices of the open brackets, from entry 1 to entry `depth`.
    open: &'a mut Vec<u32>,
    depth: usize,
    /// The last window had many tokens, so the next one likely has.
    is_dense: bool,
}

impl<'a> Builder<'a> {
    /// Empties the tape for `input`.
    #[inline]
    pub fn new(tape: &'a mut Tape, input: &[u8], open: &'a mut Vec<u32>) -> Self {
        tape.input = input;
        tape.len = 0;
        tape.has_spaces = false;
        Builder { tape, ends_len: 0, open, depth: 0, is_dense: false }
    }

    pub fn len(&self) -> usize {
        self.tape.len
    }
}

#[inline(always)]
fn grow(list: &mut Vec<u32>, len: usize) {
    if list.len() < len {
        list.resize(len, 0);
    }
}

impl TokenSink for Builder<'_> {
    const NEEDS_TOKENS: bool = true;

    #[inline(always)]
    fn take<W: Word>(&mut self, window: &mut Window, checked: Checked<'_>) {
        let Checked { input, offset, lanes, has_escapes, .. } = checked;
        let brackets = window.brackets.list::<W>(lanes, &mut window.offsets);
        let tape = &mut *self.tape;
        let window = &*window;
        grow(&mut tape.starts, tape.len + lanes * 64 + 1);
        grow(&mut tape.ends, tape.len + lanes * 64 + 1);
        grow(self.open, self.depth + brackets + 2);
        let (starts, ends) = (tape.starts.as_mut_ptr(), tape.ends.as_mut_ptr());
        let open = self.open.as_mut_ptr();

        let mut ranks = Ranks::EMPTY;
        let mut marked =
            window.token_starts.marked_lanes::<W>(lanes) | window.token_ends.marked_lanes::<W>(lanes);
        let mut escaped_lanes =
            if has_escapes { window.escaped_string_ends.marked_lanes::<W>(lanes) } else { 0 };
        marked |= escaped_lanes;
        let (mut len, mut ends_len) = (tape.len, self.ends_len);
        // Writing more entries than a lane has costs less than a mispredicted branch.
        macro_rules! list_tokens {
            ($usual:literal) => {
                for lane in WordSet(marked) {
                    let (start_bits, end_bits) =
                        (window.token_starts.lane(lane), window.token_ends.lane(lane));
                    let base = (offset + lane * 64) as u32;
                    // SAFETY: both lists were grown by 64 entries for each lane, and `ends_len <= len`.
                    unsafe {
                        W::positions::<$usual>(start_bits, base, &mut *starts.add(len).cast());
                        W::positions::<$usual>(end_bits, base, &mut *ends.add(ends_len).cast());
                    }
                    ranks.set_first_in(lane, len);
                    len += start_bits.count_ones() as usize;
                    ends_len += end_bits.count_ones() as usize;
                }
            };
        }
        if self.is_dense {
            list_tokens!(16)
        } else {
            list_tokens!(8)
        }
        self.is_dense = len - tape.len > 10 * lanes;
        (tape.len, self.ends_len) = (len, ends_len);

        // Without a branch: an opener links to itself, and its closer then overwrites that.
        let mut depth = self.depth;
        for &at in &window.offsets[..brackets] {
            let index = ranks.of(&window.token_starts, at as usize) as u32;
            // SAFETY: the scanner hands over only brackets that lie in `input` and nest correctly, so
            // `depth` stays within what `open` was grown for, and `opener` is a token on the tape.
            unsafe {
                let is_opener = usize::from(*input.get_unchecked(offset + at as usize) >> 1 & 1);
                open.add(depth + 1).write(index);
                let opener = open.add(depth + is_opener).read();
                ends.add(opener as usize).write(LINK | (index - opener));
                depth = depth + 2 * is_opener - 1;
            }
        }
        self.depth = depth;

        while escaped_lanes != 0 {
            let lane = escaped_lanes.trailing_zeros() as usize;
            let mut string_ends = window.escaped_string_ends.lane(lane);
            while string_ends != 0 {
                tape.starts[ranks
                    .of(&window.token_starts, lane * 64 + string_ends.trailing_zeros() as usize)
                    - 1] |= ESCAPED;
                string_ends &= string_ends - 1;
            }
            escaped_lanes &= escaped_lanes - 1;
        }
    }

    #[inline]
    fn finish(&mut self, offset: usize, has_spaces: bool) {
        let tape = &mut *self.tape;
        while tape.starts[..tape.len].last().is_some_and(|&start| (start & !ESCAPED) as usize >= offset) {
            tape.len -= 1;
        }
        tape.has_spaces |= has_spaces;
        self.ends_len = tape.len;
        self.depth = 0;
    }
}
