//! What a kernel provides: a wide word with one bit for each byte of input.

use core::ops::{BitAnd, BitOr, BitXor, Not};

/// A run of 64-bit lanes, read as one little-endian number. Bit `i` stands for input byte `i`.
pub(crate) trait Word:
    Copy + BitAnd<Output = Self> + BitOr<Output = Self> + BitXor<Output = Self> + Not<Output = Self>
{
    const LANES: usize;
    /// The bytes of input that one word covers.
    const SPAN: usize = Self::LANES * 64;

    /// Runs a task on this kernel in a function of its own, which gives its loops all the registers.
    #[cfg(feature = "alloc")]
    fn run<T: super::Task>(task: T) -> T::Output;

    fn splat(lane: u64) -> Self;
    /// Reads `LANES * 8` bytes.
    fn load(bytes: &[u8]) -> Self;
    /// Writes `LANES * 8` bytes.
    fn store(self, bytes: &mut [u8]);
    /// Transposes `SPAN` bytes: word `k` holds bit `k` of each.
    fn planes(bytes: &[u8]) -> [Self; 8];
    fn any(self) -> bool;
    /// One bit for each lane that is not zero.
    fn marked_lanes(self) -> u32;
    fn lanes_shl(self, bits: u32) -> Self;
    fn lanes_shr(self, bits: u32) -> Self;
    /// Moves each lane up by one, taking in the last lane of `previous`.
    fn lanes_up(self, previous: Self) -> Self;
    /// Adds across lanes, with `carry` (0 or 1) going in and coming out.
    fn add(self, other: Self, carry: &mut u32) -> Self;
    /// Each bit becomes the XOR of itself, all lower bits and `parity` (0 or 1), which is updated.
    fn prefix_xor(self, parity: &mut u32) -> Self;

    /// The LFs of a block.
    fn newlines(block: &[u8; 64]) -> u64;
    /// The bytes of a block that are not printable ASCII above space, DEL aside.
    fn unprintable(block: &[u8; 64]) -> u64;
    /// The quotes, backslashes, control characters and bytes past ASCII of a block.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn string_stops(block: &[u8; 64]) -> u64 {
        super::copy::block_stops::<super::copy::NeedsEscape<true>>(block)
    }

    /// As [`Word::string_stops`] for the last `len` bytes of `text`, fewer than 64.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn string_stops_of_tail(text: &[u8], len: usize) -> u64 {
        if let Some(block) = text.last_chunk() {
            return Self::string_stops(block).unbounded_shr(64 - len as u32);
        }
        let mut padded = [b' '; 64];
        padded[..len].copy_from_slice(&text[text.len() - len..]);
        Self::string_stops(&padded)
    }

    /// As [`Word::planes`] for fewer than `SPAN` bytes, padded with LFs.
    #[inline(always)]
    fn planes_of_tail(tail: &[u8]) -> [Self; 8] {
        let mut padded = [b'\n'; 256];
        padded[..tail.len()].copy_from_slice(tail);
        Self::planes(&padded)
    }

    /// Hints that the cache line at `address` will be read soon; it need not exist.
    #[inline(always)]
    fn prefetch(_address: *const u8) {}

    /// Writes `base` plus the index of each set bit. Entries past the last are left with any value.
    /// At least `USUAL` entries are written without a branch.
    #[inline(always)]
    fn positions<const USUAL: usize>(mut bits: u64, base: u32, out: &mut [u32; 64]) {
        for group in out.chunks_exact_mut(USUAL) {
            for slot in group {
                *slot = base + bits.trailing_zeros();
                bits &= bits.wrapping_sub(1);
            }
            if bits == 0 {
                break;
            }
        }
    }

    /// Moves every mark `bytes` further on (1 to 63), taking in those of the word before.
    #[inline(always)]
    fn shifted(self, previous: Self, bytes: u32) -> Self {
        self.lanes_shl(bytes) | self.lanes_up(previous).lanes_shr(64 - bytes)
    }

    /// Moves every mark one byte on, and remembers this word for the next call.
    #[inline(always)]
    fn advance(self, previous: &mut Self) -> Self {
        self.shifted(core::mem::replace(previous, self), 1)
    }

    /// The bytes that follow a mark with nothing but `through` between them.
    #[inline(always)]
    fn reach(self, through: Self, carry: &mut u32) -> Self {
        (self | through).add(self, carry) ^ (through & !self)
    }

    /// The token after each marked token.
    #[inline(always)]
    fn next_of(self, tokens: Self, carry: &mut u32) -> Self {
        (self | !tokens).add(self, carry) & tokens
    }

    /// [`Word::prefix_xor`] within each lane.
    #[inline(always)]
    fn lanes_prefix_xor(mut self) -> Self {
        for bits in [1, 2, 4, 8, 16, 32] {
            self = self ^ self.lanes_shl(bits);
        }
        self
    }
}

/// One step of an 8 by 8 transposition, between the rows that are `distance` apart.
#[inline(always)]
pub(super) fn exchange<W: Word>(rows: &mut [W; 8], distance: usize, bits: u32, low_half: u64) {
    for row in 0..8 {
        if row & distance == 0 {
            let moved = (rows[row].lanes_shr(bits) ^ rows[row | distance]) & W::splat(low_half);
            rows[row | distance] = rows[row | distance] ^ moved;
            rows[row] = rows[row] ^ moved.lanes_shl(bits);
        }
    }
}

/// The bit planes of bytes that are interleaved over eight rows: byte `m` of row `r` is byte `8 * m + r`.
#[inline(always)]
pub(super) fn bit_planes<W: Word>(mut rows: [W; 8]) -> [W; 8] {
    exchange(&mut rows, 4, 4, 0x0f0f_0f0f_0f0f_0f0f);
    exchange(&mut rows, 2, 2, 0x3333_3333_3333_3333);
    exchange(&mut rows, 1, 1, 0x5555_5555_5555_5555);
    rows
}

/// Hides a value from the optimizer. Unlike `black_box`, it stays in its register.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline(always)]
pub(super) fn opaque(mut value: u64) -> u64 {
    // SAFETY: the assembly is empty.
    unsafe {
        core::arch::asm!("/* {0} */", inout(reg) value, options(pure, nomem, nostack, preserves_flags))
    };
    value
}

/// One of the [`bit_planes`]. For a few of them this takes fewer steps, which the compiler shares.
#[inline(always)]
pub(crate) fn bit_plane<W: Word>([a, b, c, d, e, f, g, h]: [W; 8], plane: usize) -> W {
    /// Takes the half with the plane from each group of `2 * BITS` bits of both rows.
    #[inline(always)]
    fn merge<W: Word, const BITS: u32>(low: W, high: W, plane: usize) -> W {
        let low_half = W::splat(u64::MAX / ((1 << BITS) + 1));
        (low.lanes_shr(plane as u32 & BITS) & low_half) | (high.lanes_shl(!plane as u32 & BITS) & !low_half)
    }
    let even = merge::<W, 2>(merge::<W, 4>(a, e, plane), merge::<W, 4>(c, g, plane), plane);
    let odd = merge::<W, 2>(merge::<W, 4>(b, f, plane), merge::<W, 4>(d, h, plane), plane);
    merge::<W, 1>(even, odd, plane)
}

/// Given the lanes whose sum overflowed and those that are all ones, the lanes that take a carry.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline(always)]
pub(super) fn lane_carries<W: Word>(overflowed: u32, full: u32, carry: &mut u32) -> u32 {
    // Otherwise the compiler packs the carries of neighbouring additions into a vector, which is slower.
    let rippled = opaque(u64::from(overflowed * 2 + full + *carry)) as u32;
    *carry = rippled >> W::LANES;
    rippled ^ full
}

/// Given the lanes of odd parity, the lanes that have odd parity before them.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline(always)]
pub(super) fn lane_parities<W: Word>(odd: u32, parity: &mut u32) -> u32 {
    let mut before = odd << 1;
    before ^= before << 1;
    before ^= before << 2;
    before ^= before << 4;
    before ^= parity.wrapping_neg();
    *parity = (before >> W::LANES) & 1;
    before
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline(always)]
pub(super) fn prefetch_x86(address: *const u8) {
    use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
    // SAFETY: SSE is part of x86-64, and a prefetch never faults, whatever the address.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
}

/// Implements the bit operators of a vector type from its intrinsics.
#[allow(unused_macros, reason = "only the portable kernel exists on other CPUs")]
macro_rules! bit_operators {
    ($word:ident, $and:ident, $or:ident, $xor:ident) => {
        bit_operators!($word, BitAnd::bitand = $and);
        bit_operators!($word, BitOr::bitor = $or);
        bit_operators!($word, BitXor::bitxor = $xor);
        impl core::ops::Not for $word {
            type Output = Self;
            #[inline(always)]
            fn not(self) -> Self {
                self ^ Self::splat(!0)
            }
        }
    };
    ($word:ident, $operator:ident::$method:ident = $intrinsic:ident) => {
        impl core::ops::$operator for $word {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                // SAFETY: the type is only used under its module's `run`, which has the CPU features.
                Self(unsafe { $intrinsic(self.0, other.0) })
            }
        }
    };
}
#[allow(unused_imports, reason = "as for the macro")]
pub(super) use bit_operators;
