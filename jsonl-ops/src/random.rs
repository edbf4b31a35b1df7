//! Random numbers from a seed. They are fixed: a seed must give the same result in every release.

use jsonl_pipeline::job::FileNumber;
use std::hash::{BuildHasher, RandomState};

/// The SplitMix64 generator's output number `index` after `seed`.
pub(crate) fn split_mix(seed: u64, index: u64) -> u64 {
    let mut mixed = seed.wrapping_add(index.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    mixed = (mixed ^ mixed >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ mixed >> 31
}

/// A number for each line of a file, from the seed and the line's place alone, and so not from threads or chunks.
pub(crate) fn for_lines(seed: u64, file: FileNumber) -> impl Fn(u64) -> u64 {
    let file_seed = file.member().map(u64::from).fold(split_mix(seed, file.index() as u64 + 1), split_mix);
    move |line| split_mix(file_seed, line)
}

/// `random`, scaled to lie below `bound`.
pub(crate) fn below(bound: u64, random: u64) -> u64 {
    ((u128::from(random) * u128::from(bound)) >> 64) as u64
}

/// A seed from the system's randomness, for a run that is not to be repeated.
pub fn fresh_seed() -> u64 {
    RandomState::new().hash_one(0)
}
