//! The kernel for any CPU: one 64-bit integer is the word.

use super::Task;
use super::word::{Word, bit_planes, exchange};

const ONES: u64 = 0x0101_0101_0101_0101;
const HIGH: u64 = ONES * 0x80;

#[inline(never)]
pub(super) fn run<T: Task>(task: T) -> T::Output {
    task.run::<u64>()
}

/// Packs the high bit of each byte into one byte.
#[inline(always)]
fn gather(high_bits: u64) -> u64 {
    ((high_bits & HIGH) >> 7).wrapping_mul(0x0102_0408_1020_4080) >> 56
}

impl Word for u64 {
    const LANES: usize = 1;

    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn run<T: Task>(task: T) -> T::Output {
        run(task)
    }

    #[inline(always)]
    fn splat(lane: u64) -> Self {
        lane
    }

    #[inline(always)]
    fn load(bytes: &[u8]) -> Self {
        let mut lane = [0; 8];
        lane.copy_from_slice(&bytes[..8]);
        u64::from_le_bytes(lane)
    }

    #[inline(always)]
    fn store(self, bytes: &mut [u8]) {
        bytes[..8].copy_from_slice(&self.to_le_bytes());
    }

    #[inline(always)]
    fn planes(bytes: &[u8]) -> [Self; 8] {
        let mut rows = [0; 8];
        for (row, eight) in rows.iter_mut().zip(bytes[..64].chunks_exact(8)) {
            *row = Self::load(eight);
        }
        exchange(&mut rows, 4, 32, 0x0000_0000_ffff_ffff);
        exchange(&mut rows, 2, 16, 0x0000_ffff_0000_ffff);
        exchange(&mut rows, 1, 8, 0x00ff_00ff_00ff_00ff);
        bit_planes(rows)
    }

    #[inline(always)]
    fn any(self) -> bool {
        self != 0
    }

    #[inline(always)]
    fn marked_lanes(self) -> u32 {
        u32::from(self != 0)
    }

    #[inline(always)]
    fn lanes_shl(self, bits: u32) -> Self {
        self << bits
    }

    #[inline(always)]
    fn lanes_shr(self, bits: u32) -> Self {
        self >> bits
    }

    #[inline(always)]
    fn lanes_up(self, previous: Self) -> Self {
        previous
    }

    #[inline(always)]
    fn add(self, other: Self, carry: &mut u32) -> Self {
        let sum = u128::from(self) + u128::from(other) + u128::from(*carry);
        *carry = (sum >> 64) as u32;
        sum as u64
    }

    #[inline(always)]
    fn prefix_xor(self, parity: &mut u32) -> Self {
        let result = self.lanes_prefix_xor() ^ u64::from(*parity).wrapping_neg();
        *parity = (result >> 63) as u32;
        result
    }

    #[inline(always)]
    fn newlines(block: &[u8; 64]) -> u64 {
        let mut bits = 0;
        for (index, eight) in block.chunks_exact(8).enumerate() {
            let difference = Self::load(eight) ^ (ONES * 0x0a);
            bits |= gather(!(((difference & !HIGH) + !HIGH) | difference)) << (index * 8);
        }
        bits
    }

    #[inline(always)]
    fn unprintable(block: &[u8; 64]) -> u64 {
        let mut bits = 0;
        for (index, eight) in block.chunks_exact(8).enumerate() {
            let bytes = Self::load(eight);
            bits |= gather(!((bytes & !HIGH) + ONES * (0x80 - 0x21)) | bytes) << (index * 8);
        }
        bits
    }
}
