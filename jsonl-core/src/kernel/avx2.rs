//! The kernel for Haswell, Zen and later: 256 bytes a step.
//!
//! `Avx2` is private and only `run` names it, so its methods run only where the features are.

use super::Task;
use super::word::{Word, bit_operators, bit_planes, lane_carries, lane_parities, prefetch_x86};
use core::arch::x86_64::*;

cpufeatures::new!(features, "avx2", "bmi1", "bmi2", "popcnt");

pub(super) fn is_supported() -> bool {
    features::get()
}

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
#[inline(never)]
pub(super) fn run<T: Task>(task: T) -> T::Output {
    task.run::<Avx2>()
}

#[derive(Clone, Copy)]
struct Avx2(__m256i);

bit_operators!(Avx2, _mm256_and_si256, _mm256_or_si256, _mm256_xor_si256);

/// For each four bits, the vector with those lanes all ones.
static LANE_MASKS: [[u8; 32]; 16] = {
    let mut masks = [[0; 32]; 16];
    let mut index = 0;
    while index < 16 * 32 {
        let (lanes, byte) = (index / 32, index % 32);
        masks[lanes][byte] = if (lanes >> (byte / 8)) & 1 == 1 { 0xff } else { 0 };
        index += 1;
    }
    masks
};

impl Avx2 {
    #[inline(always)]
    fn lane_mask(lanes: u32) -> Self {
        Self::load(&LANE_MASKS[lanes as usize % 16])
    }

    #[inline(always)]
    fn lane_signs(self) -> u32 {
        // SAFETY: `run` has AVX2.
        unsafe { _mm256_movemask_pd(_mm256_castsi256_pd(self.0)) as u32 }
    }

    #[inline(always)]
    fn byte_signs(low: __m256i, high: __m256i) -> u64 {
        // SAFETY: `run` has AVX2.
        unsafe {
            u64::from(_mm256_movemask_epi8(low) as u32) | u64::from(_mm256_movemask_epi8(high) as u32) << 32
        }
    }
}

/// Interleaves rows `2n` and `2n + 1` into rows `n` and `n + 4`.
macro_rules! interleave {
    ($rows:ident, $low:ident, $high:ident) => {{
        let [a, b, c, d, e, f, g, h] = $rows;
        [$low(a, b), $low(c, d), $low(e, f), $low(g, h), $high(a, b), $high(c, d), $high(e, f), $high(g, h)]
    }};
}

impl Word for Avx2 {
    const LANES: usize = 4;

    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn run<T: Task>(task: T) -> T::Output {
        // SAFETY: the caller is under `run` too, and so has its features.
        unsafe { run(task) }
    }

    #[inline(always)]
    fn splat(lane: u64) -> Self {
        // SAFETY: `run` has AVX2.
        Self(unsafe { _mm256_set1_epi64x(lane as i64) })
    }

    #[inline(always)]
    fn load(bytes: &[u8]) -> Self {
        // SAFETY: `run` has AVX2, and the slice has the 32 bytes.
        Self(unsafe { _mm256_loadu_si256(bytes[..32].as_ptr().cast()) })
    }

    #[inline(always)]
    fn store(self, bytes: &mut [u8]) {
        // SAFETY: `run` has AVX2, and the slice has the 32 bytes.
        unsafe { _mm256_storeu_si256(bytes[..32].as_mut_ptr().cast(), self.0) }
    }

    #[inline(always)]
    fn planes(bytes: &[u8]) -> [Self; 8] {
        let start = bytes[..256].as_ptr().cast::<__m128i>();
        // SAFETY: `run` has AVX2, and the sixteen loads lie within the 256 bytes sliced above.
        let [r0, r4, r2, r6, r1, r5, r3, r7] = unsafe {
            let pairs = _mm_setr_epi8(0, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15);
            let mut rows = [_mm256_setzero_si256(); 8];
            for (index, row) in rows.iter_mut().enumerate() {
                let halves = _mm256_loadu2_m128i(start.add(index + 8), start.add(index));
                *row = _mm256_shuffle_epi8(halves, _mm256_broadcastsi128_si256(pairs));
            }
            let rows = interleave!(rows, _mm256_unpacklo_epi16, _mm256_unpackhi_epi16);
            let rows = interleave!(rows, _mm256_unpacklo_epi32, _mm256_unpackhi_epi32);
            interleave!(rows, _mm256_unpacklo_epi64, _mm256_unpackhi_epi64)
        };
        bit_planes([Self(r0), Self(r1), Self(r2), Self(r3), Self(r4), Self(r5), Self(r6), Self(r7)])
    }

    #[inline(always)]
    fn any(self) -> bool {
        // SAFETY: `run` has AVX2.
        unsafe { _mm256_testz_si256(self.0, self.0) == 0 }
    }

    #[inline(always)]
    fn marked_lanes(self) -> u32 {
        // SAFETY: `run` has AVX2.
        Self(unsafe { _mm256_cmpeq_epi64(self.0, Self::splat(0).0) }).lane_signs() ^ 0xf
    }

    #[inline(always)]
    fn lanes_shl(self, bits: u32) -> Self {
        // SAFETY: `run` has AVX2.
        Self(unsafe { _mm256_sllv_epi64(self.0, Self::splat(bits.into()).0) })
    }

    #[inline(always)]
    fn lanes_shr(self, bits: u32) -> Self {
        // SAFETY: `run` has AVX2.
        Self(unsafe { _mm256_srlv_epi64(self.0, Self::splat(bits.into()).0) })
    }

    #[inline(always)]
    fn lanes_up(self, previous: Self) -> Self {
        // SAFETY: `run` has AVX2.
        Self(unsafe {
            _mm256_alignr_epi8::<8>(self.0, _mm256_permute2x128_si256::<0x21>(previous.0, self.0))
        })
    }

    #[inline(always)]
    fn add(self, other: Self, carry: &mut u32) -> Self {
        // SAFETY: `run` has AVX2.
        unsafe {
            let sum = Self(_mm256_add_epi64(self.0, other.0));
            let overflowed = ((self & other) | ((self | other) & !sum)).lane_signs();
            let full = Self(_mm256_cmpeq_epi64(sum.0, Self::splat(!0).0)).lane_signs();
            Self(_mm256_sub_epi64(sum.0, Self::lane_mask(lane_carries::<Self>(overflowed, full, carry)).0))
        }
    }

    #[inline(always)]
    fn prefix_xor(self, parity: &mut u32) -> Self {
        let lanes = self.lanes_prefix_xor();
        lanes ^ Self::lane_mask(lane_parities::<Self>(lanes.lane_signs(), parity))
    }

    #[inline(always)]
    fn newlines(block: &[u8; 64]) -> u64 {
        let (low, high) = (Self::load(block).0, Self::load(&block[32..]).0);
        // SAFETY: `run` has AVX2.
        unsafe {
            let newline = _mm256_set1_epi8(0x0a);
            Self::byte_signs(_mm256_cmpeq_epi8(low, newline), _mm256_cmpeq_epi8(high, newline))
        }
    }

    #[inline(always)]
    fn unprintable(block: &[u8; 64]) -> u64 {
        let (low, high) = (Self::load(block).0, Self::load(&block[32..]).0);
        // SAFETY: `run` has AVX2.
        unsafe {
            let printable = _mm256_set1_epi8(0x21);
            Self::byte_signs(_mm256_cmpgt_epi8(printable, low), _mm256_cmpgt_epi8(printable, high))
        }
    }

    #[inline(always)]
    fn prefetch(address: *const u8) {
        prefetch_x86(address);
    }
}
