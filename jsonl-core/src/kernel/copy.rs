//! Copies and compares the contents of strings.
//!
//! Strings are mostly short, so this uses only the vectors that every CPU of the target has, which
//! inline where a chosen kernel would cost a call.

use alloc::vec::Vec;

/// Which bytes end a run.
pub(crate) trait Stops {
    /// Quotes and control characters, besides the backslash.
    const MUST_ESCAPE: bool;
    const NON_ASCII: bool;
}

pub(super) struct Backslash;
impl Stops for Backslash {
    const MUST_ESCAPE: bool = false;
    const NON_ASCII: bool = false;
}

pub(crate) struct NeedsEscape<const ASCII: bool>;
impl<const ASCII: bool> Stops for NeedsEscape<ASCII> {
    const MUST_ESCAPE: bool = true;
    const NON_ASCII: bool = ASCII;
}

#[inline(always)]
fn is_stop<S: Stops>(byte: u8) -> bool {
    (byte == b'\\') | (S::MUST_ESCAPE & ((byte == b'"') | (byte < 0x20))) | (S::NON_ASCII & (byte >= 0x80))
}

/// One bit for each byte that is a stop.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline(always)]
fn stops<S: Stops>(bytes: [u8; 16]) -> u32 {
    use core::arch::x86_64::*;
    // SAFETY: the target has SSE2, and the load reads the array's 16 bytes.
    unsafe {
        let bytes = _mm_loadu_si128(bytes.as_ptr().cast());
        let mut found = _mm_cmpeq_epi8(bytes, _mm_set1_epi8(b'\\' as i8));
        if S::MUST_ESCAPE {
            let control = _mm_cmpeq_epi8(_mm_min_epu8(bytes, _mm_set1_epi8(0x1f)), bytes);
            found =
                _mm_or_si128(found, _mm_or_si128(control, _mm_cmpeq_epi8(bytes, _mm_set1_epi8(b'"' as i8))));
        }
        if S::NON_ASCII {
            found = _mm_or_si128(found, bytes);
        }
        _mm_movemask_epi8(found) as u32
    }
}

#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
#[inline(always)]
fn stops<S: Stops>(bytes: [u8; 16]) -> u32 {
    use core::arch::aarch64::*;
    const WEIGHTS: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];
    // SAFETY: the target has NEON, and the loads read the arrays' 16 bytes.
    unsafe {
        let bytes = vld1q_u8(bytes.as_ptr());
        let mut found = vceqq_u8(bytes, vdupq_n_u8(b'\\'));
        if S::MUST_ESCAPE {
            found = vorrq_u8(
                found,
                vorrq_u8(vcltq_u8(bytes, vdupq_n_u8(0x20)), vceqq_u8(bytes, vdupq_n_u8(b'"'))),
            );
        }
        if S::NON_ASCII {
            found = vorrq_u8(found, vcgeq_u8(bytes, vdupq_n_u8(0x80)));
        }
        let bits = vandq_u8(found, vld1q_u8(WEIGHTS.as_ptr()));
        u32::from(vaddv_u8(vget_low_u8(bits))) | u32::from(vaddv_u8(vget_high_u8(bits))) << 8
    }
}

#[cfg(not(any(
    all(target_arch = "x86_64", target_feature = "sse2"),
    all(target_arch = "aarch64", target_feature = "neon")
)))]
#[inline(always)]
fn stops<S: Stops>(bytes: [u8; 16]) -> u32 {
    bytes.iter().rev().fold(0, |bits, &byte| bits << 1 | u32::from(is_stop::<S>(byte)))
}

/// One bit for each stop of a block.
#[inline(always)]
pub(super) fn block_stops<S: Stops>(block: &[u8; 64]) -> u64 {
    let quarters = block.as_chunks::<16>().0;
    (0..4).fold(0, |bits, index| bits | u64::from(stops::<S>(quarters[index])) << (16 * index))
}

/// Copies the first and the last `HALF` bytes of `from`, which overlap to cover it, and finds its
/// first stop or its end.
///
/// # Safety
/// `from` has `HALF` to `2 * HALF` bytes, `HALF` is at most 16, and `to` has room for `from`.
#[inline(always)]
unsafe fn copy_halves<S: Stops, const HALF: usize>(from: &[u8], to: *mut u8) -> usize {
    let second = from.len() - HALF;
    let mut found = 1u64 << from.len();
    for at in [0, second] {
        let mut half = [0; 16];
        // SAFETY: `at + HALF` is within `from`, and so within the room at `to`.
        unsafe {
            half.as_mut_ptr().copy_from_nonoverlapping(from.as_ptr().add(at), HALF);
            to.add(at).copy_from_nonoverlapping(half.as_ptr(), HALF);
        }
        found |= u64::from(stops::<S>(half) & ((1 << HALF) - 1)) << at;
    }
    found.trailing_zeros() as usize
}

/// Appends `from` up to its first stop, and returns how many bytes that was.
#[inline(always)]
pub(crate) fn copy_run<S: Stops>(from: &[u8], out: &mut Vec<u8>) -> usize {
    out.reserve(from.len());
    let to = out.spare_capacity_mut().as_mut_ptr().cast::<u8>();
    // SAFETY: `to` has room for all of `from`, each piece is copied to its own offset, and each call
    // of `copy_halves` follows a test of its piece's length. The run was copied before `set_len`.
    unsafe {
        let run = match from.len() {
            0..4 => {
                let mut run = 0;
                while run < from.len() && !is_stop::<S>(from[run]) {
                    to.add(run).write(from[run]);
                    run += 1;
                }
                run
            }
            4..8 => copy_halves::<S, 4>(from, to),
            8..16 => copy_halves::<S, 8>(from, to),
            16..=32 => copy_halves::<S, 16>(from, to),
            len => {
                let mut at = 0;
                loop {
                    let clean = copy_halves::<S, 16>(from.get_unchecked(at..at + 32), to.add(at));
                    if clean < 32 || at + 32 == len {
                        break at + clean;
                    }
                    at = (at + 32).min(len - 32);
                }
            }
        };
        out.set_len(out.len() + run);
        run
    }
}

/// Appends the first `len` bytes of `from`. For short strings, one fixed copy is faster than `memcpy`.
#[inline(always)]
pub(crate) fn append_prefix(from: &[u8], len: usize, out: &mut Vec<u8>) {
    match from.first_chunk::<32>() {
        Some(block) if len <= 32 => {
            let kept = out.len() + len;
            out.extend_from_slice(block);
            out.truncate(kept);
        }
        _ => out.extend_from_slice(&from[..len]),
    }
}

/// `left == right`. For short strings, two overlapping comparisons are faster than `memcmp`.
#[inline(always)]
pub(crate) fn is_same(left: &[u8], right: &[u8]) -> bool {
    #[inline(always)]
    fn ends_are_same<const HALF: usize>(left: &[u8], right: &[u8]) -> bool {
        left.first_chunk::<HALF>() == right.first_chunk() && left.last_chunk::<HALF>() == right.last_chunk()
    }
    left.len() == right.len()
        && match left.len() {
            0..2 => ends_are_same::<1>(left, right),
            2..4 => ends_are_same::<2>(left, right),
            4..8 => ends_are_same::<4>(left, right),
            8..16 => ends_are_same::<8>(left, right),
            16..=32 => ends_are_same::<16>(left, right),
            _ => left == right,
        }
}
