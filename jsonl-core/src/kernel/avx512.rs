//! The kernel for Ice Lake, Zen 4 and later: 512 bytes a step.
//!
//! `Avx512` is private and only `run` names it, so its methods run only where the features are.

use super::Task;
use super::word::{Word, bit_operators, lane_carries, lane_parities, opaque, prefetch_x86};
use core::arch::x86_64::*;

cpufeatures::new!(
    features,
    "avx2",
    "fma",
    "avx512f",
    "avx512bw",
    "avx512dq",
    "avx512vl",
    "avx512vbmi",
    "avx512vbmi2",
    "gfni",
    "pclmulqdq",
    "vpclmulqdq",
    "bmi1",
    "bmi2",
    "popcnt"
);

pub(super) fn is_supported() -> bool {
    features::get()
}

#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi,avx512vbmi2")]
#[target_feature(enable = "gfni,vpclmulqdq,bmi1,bmi2,popcnt")]
#[inline(never)]
pub(super) fn run<T: Task>(task: T) -> T::Output {
    task.run::<Avx512>()
}

#[derive(Clone, Copy)]
struct Avx512(__m512i);

bit_operators!(Avx512, _mm512_and_si512, _mm512_or_si512, _mm512_xor_si512);

macro_rules! byte_table {
    (|$index:ident| $entry:expr) => {{
        let mut table = [0; 64];
        let mut $index: u8 = 0;
        while $index < 64 {
            table[$index as usize] = $entry;
            $index += 1;
        }
        table
    }};
}

const COUNTING: [u8; 64] = byte_table!(|i| i);
const REVERSE_EIGHTS: [u8; 64] = byte_table!(|i| (i % 16) ^ 7);
/// From two blocks of transposed eights, the planes 0 to 3, one in each 128 bits.
const LOW_PLANES: [u8; 64] = byte_table!(|i| (i % 16) * 8 + i / 16);
const HIGH_PLANES: [u8; 64] = byte_table!(|i| (i % 16) * 8 + i / 16 + 4);

impl Avx512 {
    /// If the compiler saw the value, it would turn each masked operation with it into two.
    #[inline(always)]
    fn ones() -> __m512i {
        Self::splat(opaque(!0)).0
    }

    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn stops(self) -> u64 {
        // SAFETY: `run` has AVX-512 BW.
        unsafe {
            _mm512_cmplt_epi8_mask(self.0, _mm512_set1_epi8(0x20))
                | _mm512_cmpeq_epi8_mask(self.0, _mm512_set1_epi8(b'"' as i8))
                | _mm512_cmpeq_epi8_mask(self.0, _mm512_set1_epi8(b'\\' as i8))
        }
    }

    /// Transposes the bits of each eight bytes.
    #[inline(always)]
    fn transposed_eights(self) -> __m512i {
        // SAFETY: `run` has AVX-512 BW and GFNI.
        unsafe {
            let matrices = _mm512_shuffle_epi8(self.0, Self::load(&REVERSE_EIGHTS).0);
            _mm512_gf2p8affine_epi64_epi8::<0>(Self::splat(0x8040_2010_0804_0201).0, matrices)
        }
    }

    #[inline(always)]
    fn planes_of(blocks: [Self; 8]) -> [Self; 8] {
        let (mut low, mut high) = ([Self::splat(0).0; 4], [Self::splat(0).0; 4]);
        for pair in 0..4 {
            let (first, second) =
                (blocks[2 * pair].transposed_eights(), blocks[2 * pair + 1].transposed_eights());
            // SAFETY: `run` has AVX-512 VBMI.
            unsafe {
                low[pair] = _mm512_permutex2var_epi8(first, Self::load(&LOW_PLANES).0, second);
                high[pair] = _mm512_permutex2var_epi8(first, Self::load(&HIGH_PLANES).0, second);
            }
        }
        let ([a, b, c, d], [e, f, g, h]) = (Self::transposed_quarters(low), Self::transposed_quarters(high));
        [a, b, c, d, e, f, g, h]
    }

    /// Transposes four by four pieces of 128 bits.
    #[inline(always)]
    fn transposed_quarters([a, b, c, d]: [__m512i; 4]) -> [Self; 4] {
        // SAFETY: `run` has AVX-512 F.
        unsafe {
            let (ab_low, ab_high) = (_mm512_shuffle_i64x2::<0x44>(a, b), _mm512_shuffle_i64x2::<0xee>(a, b));
            let (cd_low, cd_high) = (_mm512_shuffle_i64x2::<0x44>(c, d), _mm512_shuffle_i64x2::<0xee>(c, d));
            [
                Self(_mm512_shuffle_i64x2::<0x88>(ab_low, cd_low)),
                Self(_mm512_shuffle_i64x2::<0xdd>(ab_low, cd_low)),
                Self(_mm512_shuffle_i64x2::<0x88>(ab_high, cd_high)),
                Self(_mm512_shuffle_i64x2::<0xdd>(ab_high, cd_high)),
            ]
        }
    }
}

impl Word for Avx512 {
    const LANES: usize = 8;

    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn run<T: Task>(task: T) -> T::Output {
        // SAFETY: the caller is under `run` too, and so has its features.
        unsafe { run(task) }
    }

    #[inline(always)]
    fn splat(lane: u64) -> Self {
        // SAFETY: `run` has AVX-512 F.
        Self(unsafe { _mm512_set1_epi64(lane as i64) })
    }

    #[inline(always)]
    fn load(bytes: &[u8]) -> Self {
        // SAFETY: `run` has AVX-512 F, and the slice has the 64 bytes.
        Self(unsafe { _mm512_loadu_si512(bytes[..64].as_ptr().cast()) })
    }

    #[inline(always)]
    fn store(self, bytes: &mut [u8]) {
        // SAFETY: `run` has AVX-512 F, and the slice has the 64 bytes.
        unsafe { _mm512_storeu_si512(bytes[..64].as_mut_ptr().cast(), self.0) }
    }

    #[inline(always)]
    fn planes(bytes: &[u8]) -> [Self; 8] {
        let mut blocks = [Self::splat(0); 8];
        for (block, bytes) in blocks.iter_mut().zip(bytes[..512].chunks_exact(64)) {
            *block = Self::load(bytes);
        }
        Self::planes_of(blocks)
    }

    #[inline(always)]
    fn planes_of_tail(tail: &[u8]) -> [Self; 8] {
        let mut blocks = [Self::splat(0x0a0a_0a0a_0a0a_0a0a); 8];
        for (index, block) in blocks.iter_mut().enumerate() {
            if let Some(bytes) = tail.get(index * 64..).filter(|bytes| !bytes.is_empty()) {
                let present = u64::MAX >> 64usize.saturating_sub(bytes.len());
                // SAFETY: `run` has AVX-512 BW, and a masked load touches only the bytes that are present.
                block.0 = unsafe { _mm512_mask_loadu_epi8(block.0, present, bytes.as_ptr().cast()) };
            }
        }
        Self::planes_of(blocks)
    }

    #[inline(always)]
    fn any(self) -> bool {
        // SAFETY: `run` has AVX-512 F.
        unsafe { _mm512_test_epi64_mask(self.0, self.0) != 0 }
    }

    #[inline(always)]
    fn marked_lanes(self) -> u32 {
        // SAFETY: `run` has AVX-512 F.
        unsafe { _mm512_test_epi64_mask(self.0, self.0).into() }
    }

    #[inline(always)]
    fn lanes_shl(self, bits: u32) -> Self {
        // SAFETY: `run` has AVX-512 F.
        Self(unsafe { _mm512_sllv_epi64(self.0, Self::splat(bits.into()).0) })
    }

    #[inline(always)]
    fn lanes_shr(self, bits: u32) -> Self {
        // SAFETY: `run` has AVX-512 F.
        Self(unsafe { _mm512_srlv_epi64(self.0, Self::splat(bits.into()).0) })
    }

    #[inline(always)]
    fn lanes_up(self, previous: Self) -> Self {
        // SAFETY: `run` has AVX-512 F.
        Self(unsafe { _mm512_alignr_epi64::<7>(self.0, previous.0) })
    }

    #[inline(always)]
    fn shifted(self, previous: Self, bytes: u32) -> Self {
        // SAFETY: `run` has AVX-512 VBMI2.
        Self(unsafe { _mm512_shldv_epi64(self.0, self.lanes_up(previous).0, Self::splat(bytes.into()).0) })
    }

    #[inline(always)]
    fn add(self, other: Self, carry: &mut u32) -> Self {
        let ones = Self::ones();
        // SAFETY: `run` has AVX-512 F.
        unsafe {
            let sum = _mm512_add_epi64(self.0, other.0);
            let (overflowed, full) =
                (_mm512_cmplt_epu64_mask(sum, other.0), _mm512_cmpeq_epi64_mask(sum, ones));
            let carried = lane_carries::<Self>(overflowed.into(), full.into(), carry);
            Self(_mm512_mask_sub_epi64(sum, carried as u8, sum, ones))
        }
    }

    #[inline(always)]
    fn prefix_xor(self, parity: &mut u32) -> Self {
        let ones = Self::ones();
        // SAFETY: `run` has AVX-512 F and DQ, and VPCLMULQDQ.
        unsafe {
            let even = _mm512_clmulepi64_epi128::<0>(self.0, ones);
            let lanes = _mm512_unpacklo_epi64(even, _mm512_clmulepi64_epi128::<1>(self.0, ones));
            let flipped = lane_parities::<Self>(_mm512_movepi64_mask(lanes).into(), parity);
            Self(_mm512_mask_xor_epi64(lanes, flipped as u8, lanes, ones))
        }
    }

    #[inline(always)]
    fn newlines(block: &[u8; 64]) -> u64 {
        // SAFETY: `run` has AVX-512 BW.
        unsafe { _mm512_cmpeq_epi8_mask(Self::load(block).0, _mm512_set1_epi8(0x0a)) }
    }

    #[inline(always)]
    fn unprintable(block: &[u8; 64]) -> u64 {
        // SAFETY: `run` has AVX-512 BW.
        unsafe { _mm512_cmplt_epi8_mask(Self::load(block).0, _mm512_set1_epi8(0x21)) }
    }

    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn string_stops(block: &[u8; 64]) -> u64 {
        Self::load(block).stops()
    }

    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn string_stops_of_tail(text: &[u8], len: usize) -> u64 {
        let tail = &text[text.len() - len..];
        let present = u64::MAX.unbounded_shr(64 - len as u32);
        // SAFETY: `run` has AVX-512 BW, and a masked load touches only the bytes that are present.
        Self(unsafe { _mm512_maskz_loadu_epi8(present, tail.as_ptr().cast()) }).stops() & present
    }

    #[inline(always)]
    fn prefetch(address: *const u8) {
        prefetch_x86(address);
    }

    #[inline(always)]
    fn positions<const USUAL: usize>(bits: u64, base: u32, out: &mut [u32; 64]) {
        // SAFETY: `run` has AVX-512 F and VBMI2, and each group has room for 16 entries.
        unsafe {
            // Merging, as zeroing would make Zen wait for the register's last value.
            let counting = Self::load(&COUNTING).0;
            let mut indices = _mm512_mask_compress_epi8(counting, bits, counting);
            for (index, group) in out.chunks_exact_mut(16).enumerate() {
                let widened = _mm512_cvtepu8_epi32(_mm512_castsi512_si128(indices));
                let positions = _mm512_add_epi32(widened, _mm512_set1_epi32(base as i32));
                _mm512_storeu_si512(group.as_mut_ptr().cast(), positions);
                if (index + 1) * 8 >= USUAL && bits.count_ones() as usize <= (index + 1) * 16 {
                    break;
                }
                indices = _mm512_alignr_epi64::<2>(indices, indices);
            }
        }
    }
}
