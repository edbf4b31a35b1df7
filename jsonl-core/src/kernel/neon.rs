//! The kernel for 64-bit Arm: 128 bytes a step. It is compiled only for targets that have NEON.

use super::Task;
use super::word::{Word, bit_operators, bit_planes};
use core::arch::aarch64::*;

#[inline(never)]
pub(super) fn run<T: Task>(task: T) -> T::Output {
    task.run::<Neon>()
}

#[derive(Clone, Copy)]
struct Neon(uint64x2_t);

bit_operators!(Neon, vandq_u64, vorrq_u64, veorq_u64);

/// One bit for each of 64 bytes, from comparisons of the four vectors that `vld4q_u8` gave.
#[inline(always)]
fn byte_bits(a: uint8x16_t, b: uint8x16_t, c: uint8x16_t, d: uint8x16_t) -> u64 {
    // SAFETY: the target has NEON.
    unsafe {
        let high_nibbles = vsriq_n_u8::<2>(vsriq_n_u8::<1>(d, c), vsriq_n_u8::<1>(b, a));
        let both_nibbles = vsriq_n_u8::<4>(high_nibbles, high_nibbles);
        vget_lane_u64::<0>(vreinterpret_u64_u8(vshrn_n_u16::<4>(vreinterpretq_u16_u8(both_nibbles))))
    }
}

impl Word for Neon {
    const LANES: usize = 2;

    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn run<T: Task>(task: T) -> T::Output {
        run(task)
    }

    #[inline(always)]
    fn splat(lane: u64) -> Self {
        // SAFETY: the target has NEON.
        Self(unsafe { vdupq_n_u64(lane) })
    }

    #[inline(always)]
    fn load(bytes: &[u8]) -> Self {
        // SAFETY: the target has NEON, and the slice has the 16 bytes.
        Self(unsafe { vreinterpretq_u64_u8(vld1q_u8(bytes[..16].as_ptr())) })
    }

    #[inline(always)]
    fn store(self, bytes: &mut [u8]) {
        // SAFETY: the target has NEON, and the slice has the 16 bytes.
        unsafe { vst1q_u8(bytes[..16].as_mut_ptr(), vreinterpretq_u8_u64(self.0)) }
    }

    #[inline(always)]
    fn planes(bytes: &[u8]) -> [Self; 8] {
        let mut rows = [Self::splat(0); 8];
        // SAFETY: the target has NEON, and each load reads the 64 bytes of its slice.
        unsafe {
            let (low, high) = (vld4q_u8(bytes[..64].as_ptr()), vld4q_u8(bytes[64..128].as_ptr()));
            let fourths = [(low.0, high.0), (low.1, high.1), (low.2, high.2), (low.3, high.3)];
            for (index, (low, high)) in fourths.into_iter().enumerate() {
                rows[index] = Self(vreinterpretq_u64_u8(vuzp1q_u8(low, high)));
                rows[index + 4] = Self(vreinterpretq_u64_u8(vuzp2q_u8(low, high)));
            }
        }
        bit_planes(rows)
    }

    #[inline(always)]
    fn any(self) -> bool {
        // SAFETY: the target has NEON.
        unsafe { vmaxvq_u32(vreinterpretq_u32_u64(self.0)) != 0 }
    }

    #[inline(always)]
    fn marked_lanes(self) -> u32 {
        // SAFETY: the target has NEON.
        unsafe {
            u32::from(vgetq_lane_u64::<0>(self.0) != 0) | u32::from(vgetq_lane_u64::<1>(self.0) != 0) << 1
        }
    }

    #[inline(always)]
    fn lanes_shl(self, bits: u32) -> Self {
        // SAFETY: the target has NEON.
        Self(unsafe { vshlq_u64(self.0, vdupq_n_s64(bits.into())) })
    }

    #[inline(always)]
    fn lanes_shr(self, bits: u32) -> Self {
        // SAFETY: the target has NEON.
        Self(unsafe { vshlq_u64(self.0, vdupq_n_s64(-i64::from(bits))) })
    }

    #[inline(always)]
    fn lanes_up(self, previous: Self) -> Self {
        // SAFETY: the target has NEON.
        Self(unsafe { vextq_u64::<1>(previous.0, self.0) })
    }

    #[inline(always)]
    fn add(self, other: Self, carry: &mut u32) -> Self {
        // SAFETY: the target has NEON.
        unsafe {
            let sum = vaddq_u64(self.0, other.0);
            let (overflowed, full) = (Self(vcltq_u64(sum, other.0)), Self(vceqq_u64(sum, vdupq_n_u64(!0))));
            let incoming = Self::splat(u64::from(*carry).wrapping_neg());
            let carried = (overflowed | (full & incoming)).lanes_up(incoming);
            *carry = vgetq_lane_u64::<1>((overflowed | (full & carried)).0) as u32 & 1;
            Self(vsubq_u64(sum, carried.0))
        }
    }

    #[inline(always)]
    fn prefix_xor(self, parity: &mut u32) -> Self {
        let lanes = self.lanes_prefix_xor();
        // SAFETY: the target has NEON.
        unsafe {
            let odd = Self(vcltzq_s64(vreinterpretq_s64_u64(lanes.0)));
            let result =
                lanes ^ odd.lanes_up(Self::splat(0)) ^ Self::splat(u64::from(*parity).wrapping_neg());
            *parity = (vgetq_lane_u64::<1>(result.0) >> 63) as u32;
            result
        }
    }

    #[inline(always)]
    fn newlines(block: &[u8; 64]) -> u64 {
        // SAFETY: the target has NEON, and the load reads the block's 64 bytes.
        unsafe {
            let (bytes, lf) = (vld4q_u8(block.as_ptr()), vdupq_n_u8(0x0a));
            byte_bits(
                vceqq_u8(bytes.0, lf),
                vceqq_u8(bytes.1, lf),
                vceqq_u8(bytes.2, lf),
                vceqq_u8(bytes.3, lf),
            )
        }
    }

    #[inline(always)]
    fn unprintable(block: &[u8; 64]) -> u64 {
        // SAFETY: the target has NEON, and the load reads the block's 64 bytes.
        unsafe {
            let (bytes, to) = (vld4q_s8(block.as_ptr().cast()), vdupq_n_s8(0x21));
            byte_bits(
                vcltq_s8(bytes.0, to),
                vcltq_s8(bytes.1, to),
                vcltq_s8(bytes.2, to),
                vcltq_s8(bytes.3, to),
            )
        }
    }
}
