//! Compares a block of bytes at once, in the vectors that every CPU of its kind has.

use wide::u8x16;

/// `N` vectors of 16 bytes, where `N` is at most 4. Bit `i` of a mask stands for byte `i`.
#[derive(Clone, Copy)]
pub(crate) struct Block<const N: usize>([[u8; 16]; N]);

impl<const N: usize> Block<N> {
    pub const LEN: usize = 16 * N;

    /// The bytes from `at` on, and zeros past the end of `text`.
    #[inline(always)]
    pub fn load(text: &[u8], at: usize) -> Self {
        match text[at..].as_chunks().0.first_chunk() {
            Some(&block) => Block(block),
            None => Self::padded(&text[at..]),
        }
    }

    #[cold]
    fn padded(text: &[u8]) -> Self {
        let mut block = [[0; 16]; N];
        block.as_flattened_mut()[..text.len()].copy_from_slice(text);
        Block(block)
    }

    /// The bytes for which `test` sets its lane.
    #[inline(always)]
    pub fn mask(self, test: impl Fn(u8x16) -> u8x16) -> u64 {
        (0..N).fold(0, |mask, index| {
            mask | u64::from(test(u8x16::new(self.0[index])).to_bitmask()) << (16 * index)
        })
    }
}

#[inline(always)]
pub(crate) fn equals(bytes: u8x16, byte: u8) -> u8x16 {
    bytes.simd_eq(u8x16::splat(byte))
}

#[inline(always)]
pub(crate) fn is_control(bytes: u8x16) -> u8x16 {
    bytes.min(u8x16::splat(0x1f)).simd_eq(bytes)
}

#[cfg(feature = "csv")]
#[inline(always)]
pub(crate) fn is_digit(bytes: u8x16) -> u8x16 {
    let values = bytes - u8x16::splat(b'0');
    values.min(u8x16::splat(9)).simd_eq(values)
}

/// Sets each bit that has an odd number of set bits at or below it.
#[inline(always)]
pub(crate) fn prefix_xor(mask: u64) -> u64 {
    [1, 2, 4, 8, 16, 32].iter().fold(mask, |mask, shift| mask ^ mask << shift)
}

/// Appends the first `len` bytes of `text`, with no call if `text` goes on for a block.
#[cfg(feature = "csv")]
#[inline(always)]
pub(crate) fn append_start(text: &[u8], len: usize, out: &mut Vec<u8>) {
    match text.first_chunk::<{ Block::<2>::LEN }>() {
        Some(block) if len <= block.len() => {
            let end = out.len() + len;
            out.extend_from_slice(block);
            out.truncate(end);
        }
        _ => out.extend_from_slice(&text[..len]),
    }
}
