//! Makes Python strings straight from the scanner's checked UTF-8.
#![allow(unsafe_code)]

use pyo3::ffi;
use pyo3::prelude::*;
use std::mem::MaybeUninit;

const BLOCK: usize = 32;
const HIGH_BITS: u64 = 0x8080_8080_8080_8080;

/// The error is boxed so that the result fits in registers.
pub type Made<'py> = Result<Bound<'py, PyAny>, Box<PyErr>>;

#[inline(always)]
pub fn new<'py>(py: Python<'py>, text: &str) -> Made<'py> {
    // Each range of lengths is covered by two loads, and so by no loop whose end would be mispredicted.
    match text.len() {
        8..=16 => new_from_ends::<8>(py, text),
        17..=32 => new_from_ends::<16>(py, text),
        33..=64 => new_from_ends::<32>(py, text),
        65..=128 => new_from_ends::<64>(py, text),
        _ if !text.is_ascii() => new_past_ascii(py, text),
        // SAFETY: the text is ASCII, and all of it is copied.
        len => unsafe { with_units(py, len, 0x7f, |units| copy(text.as_bytes(), units)) },
    }
}

/// For a text of `N` to twice `N` bytes.
#[inline(always)]
fn new_from_ends<'py, const N: usize>(py: Python<'py>, text: &str) -> Made<'py> {
    let len = text.len();
    let bytes = text.as_bytes();
    assert!((N..=2 * N).contains(&len));
    let (first, last) = (&bytes[..N], &bytes[len - N..]);
    let bits = |end: &[u8]| end.as_chunks().0.iter().fold(0, |bits, &word| bits | u64::from_ne_bytes(word));
    if (bits(first) | bits(last)) & HIGH_BITS != 0 {
        return new_past_ascii(py, text);
    }
    // SAFETY: the text is ASCII, and its two ends cover it.
    unsafe {
        with_units(py, len, 0x7f, |units| {
            copy(first, &mut units[..N]);
            copy(last, &mut units[len - N..]);
        })
    }
}

#[inline(always)]
fn copy(bytes: &[u8], units: &mut [MaybeUninit<u8>]) {
    assert_eq!(bytes.len(), units.len());
    // SAFETY: the lengths are equal, and a `&mut` overlaps nothing.
    unsafe { units.as_mut_ptr().cast::<u8>().copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) }
}

/// Python stores a string in the narrowest of three widths. Its own decoder finds that by starting over.
#[inline(never)]
fn new_past_ascii<'py>(py: Python<'py>, text: &str) -> Made<'py> {
    let mut len = text.len();
    let mut largest = 0;
    // In pieces whose count fits a byte, so that the loop works on whole vectors.
    for piece in text.as_bytes().chunks(224) {
        let mut continuations = 0u8;
        let mut most = 0;
        for &byte in piece {
            continuations = continuations.wrapping_add(u8::from((byte as i8) < -0x40));
            most = most.max(byte);
        }
        (len, largest) = (len - usize::from(continuations), largest.max(most));
    }
    // SAFETY: `len` is the number of characters, the largest first byte tells the widest of them, and
    // `widen` writes a unit for each.
    unsafe {
        match largest {
            ..0xc4 => with_units(py, len, 0xff, |units| widen(text, units, |code| code as u8)),
            0xc4..0xf0 => with_units(py, len, 0xffff, |units| widen(text, units, |code| code as u16)),
            _ => with_units(py, len, 0x10_ffff, |units| widen(text, units, |code| code)),
        }
    }
}

/// # Safety
/// `largest` is the top of the narrowest range that holds the characters, `U` is that range's unit, and
/// `fill` writes all units.
#[inline(always)]
unsafe fn with_units<'py, U>(
    py: Python<'py>,
    len: usize,
    largest: u32,
    fill: impl FnOnce(&mut [MaybeUninit<U>]),
) -> Made<'py> {
    // SAFETY: a new string is ours alone, and has room for `len` units. The empty one is shared, and has none.
    unsafe {
        let string = Bound::from_owned_ptr_or_err(py, ffi::PyUnicode_New(len as isize, largest))?;
        fill(std::slice::from_raw_parts_mut(ffi::PyUnicode_DATA(string.as_ptr()).cast(), len));
        Ok(string)
    }
}

#[inline(always)]
fn widen<U: Copy>(text: &str, mut units: &mut [MaybeUninit<U>], unit: impl Fn(u32) -> U) {
    let mut rest = text.chars();
    while let (Some(block), Some(room)) = (rest.as_str().as_bytes().first_chunk(), units.first_chunk_mut()) {
        // A block is written as if it were ASCII; what was not is then written over.
        let mut written = widen_block(block, room, &unit);
        if written == BLOCK {
            (rest, units) = (rest.as_str()[BLOCK..].chars(), &mut units[BLOCK..]);
            continue;
        }
        rest = rest.as_str()[written..].chars();
        while let Some(character) = rest.next() {
            units[written].write(unit(character.into()));
            written += 1;
            if rest.as_str().as_bytes().first().is_none_or(u8::is_ascii) {
                break;
            }
        }
        units = &mut units[written..];
    }
    for (place, character) in units.iter_mut().zip(rest) {
        place.write(unit(character.into()));
    }
}

/// Writes a unit of 1, 2 or 4 bytes for each byte, and returns how many at the start are ASCII.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn widen_block<U>(block: &[u8; BLOCK], room: &mut [MaybeUninit<U>; BLOCK], _: impl Fn(u32) -> U) -> usize {
    use std::arch::x86_64::*;
    let mut high_bits = 1 << BLOCK;
    let out = room.as_mut_ptr().cast::<__m128i>();
    for half in 0..BLOCK / 16 {
        // SAFETY: every x86-64 has SSE2. Each half reads 16 bytes of `block`, and writes 16 units of `room`.
        unsafe {
            let bytes = _mm_loadu_si128(block.as_ptr().add(16 * half).cast());
            let zero = _mm_setzero_si128();
            let pairs = [_mm_unpacklo_epi8(bytes, zero), _mm_unpackhi_epi8(bytes, zero)];
            let fours = pairs.map(|pairs| [_mm_unpacklo_epi16(pairs, zero), _mm_unpackhi_epi16(pairs, zero)]);
            let widths = [std::slice::from_ref(&bytes), &pairs, fours.as_flattened()];
            let vectors = widths[size_of::<U>() / 2];
            for (index, &vector) in vectors.iter().enumerate() {
                _mm_storeu_si128(out.add(half * vectors.len() + index), vector);
            }
            high_bits |= (_mm_movemask_epi8(bytes) as u64) << (16 * half);
        }
    }
    high_bits.trailing_zeros() as usize
}

#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
fn widen_block<U>(block: &[u8; BLOCK], room: &mut [MaybeUninit<U>; BLOCK], unit: impl Fn(u32) -> U) -> usize {
    *room = block.map(|byte| MaybeUninit::new(unit(byte.into())));
    if block.is_ascii() { BLOCK } else { block.iter().take_while(|byte| byte.is_ascii()).count() }
}
