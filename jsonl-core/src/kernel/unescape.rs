//! Decodes the escapes of strings that are known to be valid.

use super::Kernel;
use super::copy::{Backslash, block_stops};
use alloc::vec::Vec;

/// Whole blocks are written, so the output needs this much more room than the text.
const SLACK: usize = 64;

/// What the letter of each two-byte escape stands for.
static MEANINGS: [u8; 128] = {
    let mut meanings = [0; 128];
    let (letters, meant) = (b"\"\\/bfnrt", b"\"\\/\x08\x0c\n\r\t");
    let mut index = 0;
    while index < letters.len() {
        meanings[letters[index] as usize] = meant[index];
        index += 1;
    }
    meanings
};

impl Kernel {
    /// Appends the first `len` bytes of `input`, which are the contents of a valid string, decoded.
    #[inline(never)]
    pub(crate) fn unescape(self, input: &[u8], len: usize, out: &mut Vec<u8>) {
        assert!(len <= input.len());
        out.reserve(len + SLACK);
        let to = out.spare_capacity_mut().as_mut_ptr().cast();
        // SAFETY: no escape is shorter than its character, so `to` has the room. A `Kernel` is only made
        // where its CPU features are. Both functions return how many bytes they have written.
        unsafe {
            let written = match self.0 {
                #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
                super::Isa::Avx512 => by_compression(input, len, to),
                _ => by_runs(input, len, to),
            };
            out.set_len(out.len() + written);
        }
    }
}

/// Copies the runs between escapes. The search for backslashes takes fixed steps, so that it never waits
/// for the escapes before it.
///
/// # Safety
/// `to` has room for `len + SLACK` bytes.
unsafe fn by_runs(input: &[u8], len: usize, to: *mut u8) -> usize {
    let (mut read, mut written) = (0, 0);
    // Copying a fixed amount, of which only a part counts, needs no branch on the run's length.
    let copy_block = |read: usize, written: usize| {
        let rest = &input[read..];
        // SAFETY: `written <= read <= len`, and at most 64 bytes are copied.
        unsafe {
            match rest.first_chunk::<64>() {
                Some(block) => to.add(written).cast::<[u8; 64]>().write(*block),
                None => to.add(written).copy_from_nonoverlapping(rest.as_ptr(), rest.len()),
            }
        }
    };
    for start in (0..len).step_by(64) {
        let end = len.min(start + 64);
        let mut found = match input[start..].first_chunk() {
            Some(block) => block_stops::<Backslash>(block) & u64::MAX >> (start + 64 - end),
            None => {
                input[start..end].iter().rev().fold(0, |bits, &byte| bits << 1 | u64::from(byte == b'\\'))
            }
        };
        while found != 0 {
            let at = start + found.trailing_zeros() as usize;
            found &= found - 1;
            if at >= read {
                copy_block(read, written);
                written += at - read;
                let (character, escape_len) = escape(&input[at..]);
                // SAFETY: `written <= at < len`.
                written += unsafe { write_char(character, to.add(written)) };
                read = at + escape_len;
            }
        }
        copy_block(read, written);
        written += end.saturating_sub(read);
        read = read.max(end);
    }
    written
}

/// Translates all two-byte escapes of a block at once, and removes their backslashes with one compress instruction.
///
/// # Safety
/// `input` has `len` bytes, and `to` has room for `len + SLACK`.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512vbmi2,bmi1,bmi2,popcnt")]
unsafe fn by_compression(input: &[u8], len: usize, to: *mut u8) -> usize {
    use core::arch::x86_64::*;
    const EVEN: u64 = 0x5555_5555_5555_5555;
    // SAFETY: the table has 128 bytes.
    let [low, high] =
        [0, 64].map(|at| unsafe { MEANINGS.as_ptr().add(at).cast::<__m512i>().read_unaligned() });
    let find = |block: __m512i, byte: u8| _mm512_cmpeq_epi8_mask(block, _mm512_set1_epi8(byte as i8));
    let write = |block: __m512i, letters: u64, kept: u64, written: usize| {
        let decoded = _mm512_mask2_permutex2var_epi8(low, block, letters, high);
        let packed = _mm512_mask_compress_epi8(decoded, kept, decoded);
        // SAFETY: `written <= read < len`.
        unsafe { _mm512_storeu_si512(to.add(written).cast(), packed) };
    };
    let (mut read, mut written) = (0, 0);
    // 1 if the block starts with the letter of an escape.
    let mut carry = 0;
    while read < len {
        // Most blocks are whole, and have neither `\\` nor `\u`.
        while read + 64 < len {
            // SAFETY: the block lies within the first `len` bytes.
            let block = unsafe { _mm512_loadu_si512(input.as_ptr().add(read).cast()) };
            let backslashes = find(block, b'\\');
            let letters = backslashes << 1 | carry;
            if letters & (backslashes | find(block, b'u')) != 0 {
                break;
            }
            write(block, letters, !backslashes, written);
            written += backslashes.count_zeros() as usize;
            read += 64;
            carry = backslashes >> 63;
        }
        let present = u64::MAX >> 64usize.saturating_sub(len - read);
        // SAFETY: a masked load touches only the bytes that are present.
        let block = unsafe { _mm512_maskz_loadu_epi8(present, input.as_ptr().add(read).cast()) };
        let backslashes = find(block, b'\\') & !carry;
        // Escapes start at every other backslash of a run. The addition clears the runs that start on even bytes.
        let in_odd_runs = backslashes.wrapping_add(backslashes & !(backslashes << 1) & EVEN);
        let starts = backslashes & (in_odd_runs ^ EVEN);
        let letters = starts << 1 | carry;
        let unicode = letters & find(block, b'u');
        let kept = present & !starts;
        write(block, letters, kept, written);
        if unicode == 0 {
            written += kept.count_ones() as usize;
            read += 64;
            carry = starts >> 63;
            continue;
        }
        written += _bzhi_u64(kept, unicode.trailing_zeros()).count_ones() as usize;
        read = read + unicode.trailing_zeros() as usize - 1;
        carry = 0;
        while input[read..len].starts_with(b"\\u") {
            let (character, escape_len) = escape(&input[read..]);
            // SAFETY: `written <= read < len`.
            written += unsafe { write_char(character, to.add(written)) };
            read += escape_len;
        }
    }
    written
}

/// Writes a character, and returns its length.
///
/// # Safety
/// `to` has room for four bytes.
#[inline(always)]
unsafe fn write_char(character: char, to: *mut u8) -> usize {
    // SAFETY: the caller's promise; the bytes are initialized before they are borrowed.
    let room = unsafe {
        to.write_bytes(0, 4);
        &mut *to.cast::<[u8; 4]>()
    };
    character.encode_utf8(room).len()
}

/// The character and the length of the valid escape that starts `bytes`.
#[inline(always)]
pub(crate) fn escape(bytes: &[u8]) -> (char, usize) {
    if bytes[1] != b'u' {
        return (char::from(MEANINGS[usize::from(bytes[1] % 128)] % 128), 2);
    }
    let unit = hex(&bytes[2..6]);
    if let (0xd800..0xdc00, Some([b'\\', b'u', digits @ ..])) = (unit, bytes.get(6..12))
        && let low @ 0xdc00..0xe000 = hex(digits)
    {
        let code = 0x10000 + ((unit - 0xd800) << 10) + (low - 0xdc00);
        return (char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER), 12);
    }
    (char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER), 6)
}

#[inline(always)]
fn hex(digits: &[u8]) -> u32 {
    digits.iter().fold(0, |value, &digit| value << 4 | u32::from((digit & 15) + 9 * (digit >> 6)))
}
