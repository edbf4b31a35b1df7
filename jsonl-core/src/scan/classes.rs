//! Character classes, computed from the eight bit planes of the input.

use super::window::{Window, rows};
use crate::kernel::Word;

/// The bit planes of a word of input. The compiler shares the terms that the classes have in common.
#[derive(Clone, Copy)]
pub(super) struct Bytes<W>(pub [W; 8]);

impl<W: Word> Bytes<W> {
    #[inline(always)]
    pub fn of(window: &Window, index: usize) -> Self {
        Bytes(rows(&window.planes, index))
    }

    /// The bytes whose bit `bit` is as in `pattern`.
    #[inline(always)]
    fn bit_like(self, bit: usize, pattern: u8) -> W {
        if pattern >> bit & 1 == 1 { self.0[bit] } else { !self.0[bit] }
    }

    /// The bytes whose bits `bit` and `bit + 1` are as in `pattern`.
    #[inline(always)]
    fn pair_like(self, bit: usize, pattern: u8) -> W {
        self.bit_like(bit, pattern) & self.bit_like(bit + 1, pattern)
    }

    #[inline(always)]
    pub fn high_nibble_like(self, pattern: u8) -> W {
        self.pair_like(6, pattern) & self.pair_like(4, pattern)
    }

    #[inline(always)]
    pub fn low_nibble_like(self, pattern: u8) -> W {
        self.pair_like(2, pattern) & self.pair_like(0, pattern)
    }

    #[inline(always)]
    pub fn is(self, byte: u8) -> W {
        self.high_nibble_like(byte) & self.low_nibble_like(byte)
    }

    /// `byte` with bit 5 either way: a letter in both cases, or both kinds of a bracket.
    #[inline(always)]
    pub fn is_either_case(self, byte: u8) -> W {
        self.pair_like(6, byte) & self.bit_like(4, byte) & self.low_nibble_like(byte)
    }

    #[inline(always)]
    pub fn control(self) -> W {
        self.pair_like(6, 0) & !self.0[5]
    }

    #[inline(always)]
    pub fn digit(self) -> W {
        let [_, b1, b2, b3, ..] = self.0;
        self.high_nibble_like(b'0') & !(b3 & (b2 | b1))
    }

    #[inline(always)]
    pub fn hex_digit(self) -> W {
        let [b0, b1, b2, b3, b4, ..] = self.0;
        let one_to_six = (b0 ^ b1) | (b1 ^ b2);
        self.digit() | (self.pair_like(6, b'a') & !b4 & !b3 & one_to_six)
    }
}
